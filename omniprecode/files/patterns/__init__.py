"""Read antenna patterns: MSI (Planet) files, tables of gain, and complex far fields."""

import csv
import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ...antenna.element_tables import PatternTable, peak_of, sampled
from ...antenna.geometry import URA
from ...antenna.response import port_power
from ...core.checks import check_number, check_path, check_type
from ...core.errors import InputError, errors_about
from ...pattern.gain import decibels
from ..far_fields import feko
from ..far_fields.formats import text_of, text_reader
from ..far_fields.realised_gain import POWER_LIMITS_W
from ..far_fields.record import FREQUENCY_LIMITS_GHZ, UnusableFields
from ..orientation import AXES, choose_axis
from ..text import read_text
from . import field_file, grid_file, msi_file
from .quantities import GAIN_UNITS

# A passive antenna's mean gain over the sphere is at most 1. But solvers miss their own power by a
# few per cent, and tables that were made from two cuts reach 2.8.
_REMARK_ABOVE_MEAN_GAIN, _REFUSE_ABOVE_MEAN_GAIN = 1.1, 3.0
_MAX_BYTES = 2**27

# A pattern that marks each format, and the message that refuses it.
_FORMATS = {
    r'\ASource Name\s+File Name|\A\s*<[?\w]|"element_pattern"\s*:': (
        "it is an index or metadata, and holds no pattern itself: give one port's .ffd, or read "
        "them all as port_patterns"
    ),
    r"(?i)alpha\s*\[.*epsi|epsi.*alpha\s*\[": (
        "its angles are CST's Alpha and Epsilon, which are not read: export Theta and Phi, or "
        "Azimuth and Elevation"
    ),
}


def load_pattern(
    path: str | PathLike[str],
    *,
    column: str | None = None,
    gain_unit: str | None = None,
    boresight: str | None = None,
    up: str | None = None,
    gain_dbi: float | None = None,
    frequency_ghz: float | None = None,
    power_w: float | None = None,
) -> PatternTable:
    """Read an MSI (Planet) file, a table of gain or a far field, to use as a `URA`'s element.

    A table's angles are azimuth and elevation, or theta and phi. A far field is one port in any
    format that `load_port_patterns` reads, and the element keeps its phase. Where a file leaves
    something open, the error names the argument to set.

    Parameters
    ----------
    path : str or path
        The file. Its format is told from its text, or by the ending ``.npz`` or ``.mat``.
    column : str, optional
        The heading of a table's column of gain.
    gain_unit : {"db", "linear"}, optional
        That column's unit, if its heading names none.
    boresight : str, optional
        The solver's axis that the antenna faces along, such as ``z`` or ``-y``.
    up : str, optional
        The solver's axis that is up. By default it is z, or y for an antenna that faces along z.
    gain_dbi : float, optional
        The peak gain, in dBi, to scale to, for a pattern that was normalised. Without it, a column
        of fields is refused, and so is a table whose mean gain is over 3.
    frequency_ghz : float, optional
        Which of a far field's frequencies to read, in GHz, if it holds several.
    power_w : float, optional
        The incident power of a far field, in watts, in place of what its file states.

    Returns
    -------
    PatternTable
        The element's linear gain. Its ``read_as`` says how the file was understood.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     op.save_pattern(f"{folder}/one.msi", op.URA(1, 1, element="tr38901"), [[1]])
    ...     load_pattern(f"{folder}/one.msi")
    PatternTable(two MSI cuts, with a peak of 8.00 dBi at azimuth 0, elevation 0)
    """
    text = _text_of(check_path("path", path))
    choices = grid_file.Choices(
        column=None if column is None else check_type("column", column, str, '"Gain (dBi)"'),
        gain_unit=None if gain_unit is None else choose_axis("gain_unit", gain_unit, GAIN_UNITS),
        boresight=None if boresight is None else choose_axis("boresight", boresight, AXES),
        up=None if up is None else choose_axis("up", up, AXES),
    )
    if gain_dbi is not None:
        gain_dbi = check_number("gain_dbi", gain_dbi, -50, 100)
    if frequency_ghz is not None:
        frequency_ghz = check_number("frequency_ghz", frequency_ghz, *FREQUENCY_LIMITS_GHZ)
    if power_w is not None:
        power_w = check_number("power_w", power_w, *POWER_LIMITS_W)
    with errors_about(str(path)):
        # An array's pattern that we saved may well have a mean over 1, and two cuts only guess it.
        is_trusted = gain_dbi is not None or (
            text is not None and (grid_file.is_ours(text) or msi_file.is_msi(text))
        )
        table, read_as = _read(Path(path), text, choices, frequency_ghz, power_w, gain_dbi)
        peak_db, mean_gain = float(decibels(table.gain.max())), port_power(URA(1, 1, element=table))
        if mean_gain > _REFUSE_ABOVE_MEAN_GAIN and not is_trusted:
            raise InputError(
                f"its mean gain over the sphere is about {mean_gain:.0f}, where at most 1 is "
                "possible: check that it holds a gain, and in which unit. Or set gain_dbi to its "
                f"true peak, which with no loss is {peak_db - decibels(mean_gain):.1f}; "
                f"{peak_db:.2f} keeps it"
            )
    azimuth, elevation = peak_of(sampled(table, 180))
    read_as.append(
        f"with a peak of {peak_db:z.2f} dBi at azimuth {azimuth:g}, elevation {elevation:g}"
    )
    # A peak of 0 dBi with a mean well under 1 is a directional pattern, divided by its peak.
    if gain_dbi is None and abs(peak_db) < 0.01 and mean_gain < 0.7:
        read_as.append("which looks normalised, so set gain_dbi")
    if mean_gain > _REMARK_ABOVE_MEAN_GAIN:
        read_as.append(f"and a mean gain of {mean_gain:.2f}, where at most 1 is possible")
    return replace(table, read_as=", ".join(read_as))


def _scaled(table: PatternTable, gain_dbi: float | None) -> PatternTable:
    """The pattern with its peak at ``gain_dbi``, or as it is if that is None."""
    peak = table.gain.max()
    if not peak or (gain_dbi is None and peak >= 1e10):
        raise InputError("its peak gain is zero or over 100 dBi: check its unit")
    if gain_dbi is None:
        return table
    return replace(table, gain=table.gain / peak * 10 ** (gain_dbi / 10))


def _text_of(path: Path) -> str | None:
    """A file's text, or None for arrays. Only complex fields may be over `_MAX_BYTES`."""
    text = text_of(path)
    if text is None or text_reader(text):
        return text
    return read_text(path, _MAX_BYTES, code_page=True, unpack=True)


def _read(
    path: Path,
    text: str | None,
    choices: grid_file.Choices,
    frequency_ghz: float | None,
    power_w: float | None,
    gain_dbi: float | None,
) -> tuple[PatternTable, list[str]]:
    """The pattern in any format, and phrases on how it was read."""
    if text is None:
        return field_file.read(path, text, choices, frequency_ghz, power_w, gain_dbi)
    wants_fields = frequency_ghz is not None or power_w is not None
    reader = text_reader(text)
    is_table_too = reader is feko.read  # which lists gains beside its fields
    if reader and not (is_table_too and (choices.column or choices.gain_unit)):
        try:
            return field_file.read(path, text, choices, frequency_ghz, power_w, gain_dbi)
        except UnusableFields:
            if wants_fields or not is_table_too:
                raise
    if wants_fields:
        raise InputError(
            "frequency_ghz and power_w are for complex fields, and not for an MSI file or a "
            "column of gain: drop them"
        )
    table, read_as = _read_gains(text, choices, has_peak_gain=gain_dbi is not None)
    return _scaled(table, gain_dbi), read_as


def _read_gains(
    text: str, choices: grid_file.Choices, has_peak_gain: bool
) -> tuple[PatternTable, list[str]]:
    """An MSI file or a table."""
    if msi_file.is_msi(text):
        if any(choices):
            raise InputError("an MSI file takes no column, gain_unit, boresight or up: drop them")
        return msi_file.read(text)
    _refuse_unread_format(text)
    try:
        return grid_file.read(text, choices, has_peak_gain)
    except csv.Error:
        raise InputError("it is not text: export the pattern as text or as MSI") from None


def _refuse_unread_format(text: str) -> None:
    """Raise an error that names the format, if it is one of these."""
    for mark, message in _FORMATS.items():
        if re.search(mark, text[:2000]):
            raise InputError(message)
