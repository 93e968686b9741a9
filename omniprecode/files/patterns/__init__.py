"""Antenna patterns on disk: MSI (Planet) files, and tables of gain over a grid of angles."""

import csv
from dataclasses import replace
from os import PathLike

import numpy as np

from ...antenna.geometry import URA
from ...antenna.metrics import flatness
from ...antenna.pattern import beampattern, decibels
from ...antenna.radiation import port_power
from ...antenna.tables import PatternTable, peak_of, sampled
from ...antenna.views import map_grid
from ...core.checks import check_number, check_path, check_type
from ...core.errors import InputError, blaming, unknown
from ...core.log import log
from ...core.names import choose, plain_signs
from ...core.types import Array
from ...core.weights import WeightsLike
from ...results.result import Result
from ..atomic import replacing
from ..text import read_text
from . import grid_file, msi_file
from .grid_file import AXES
from .quantities import GAIN_UNITS
from .unread_formats import refuse_unread_format

FORMATS = ("msi", "csv")
CARRIER_LIMITS_GHZ = 1e-6, 1e4
CARRIER_WARNING = "MSI needs a frequency and none is known, so it says 3500 MHz: set carrier_ghz."
_USUAL_CARRIER_GHZ = 3.5
# Solvers miss their own power by a few per cent, and tables that were made from two cuts reach 2.8.
_USUAL_MEAN_GAIN, _MOST_MEAN_GAIN = 1.1, 3.0
_MAX_BYTES = 2**27
_MAIN_BEAM_DB = 10


def load_pattern(
    path: str | PathLike[str],
    *,
    column: str | None = None,
    gain_unit: str | None = None,
    boresight: str | None = None,
    up: str | None = None,
    gain_dbi: float | None = None,
) -> PatternTable:
    """Read an MSI (Planet) file or a table of gain over a grid, to use as a `URA`'s element.

    A table's angles are azimuth and elevation, or theta and phi. Where it leaves something open,
    the error asks for the ``column`` of gain, a ``gain_unit`` of ``db`` or ``linear``, or the axis
    of the ``boresight``, such as ``z`` or ``-y``. The axis that is ``up`` is by default z, or y for
    an antenna that faces along z. ``gain_dbi`` scales the peak, for a pattern that was normalised.
    Without it, a column of fields is refused, and so is a table whose mean gain is over 3.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_pattern(f"{folder}/one.msi", op.URA(1, 1, element="tr38901"), [[1]])
    ...     load_pattern(f"{folder}/one.msi")
    PatternTable(two MSI cuts, with a peak of 8.00 dBi at azimuth 0, elevation 0)
    """
    text = read_text(check_path("path", path), _MAX_BYTES, code_page=True)
    choices = grid_file.Choices(
        column=None if column is None else check_type("column", column, str, '"Gain (dBi)"'),
        gain_unit=None if gain_unit is None else choose_axis("gain_unit", gain_unit, GAIN_UNITS),
        boresight=None if boresight is None else choose_axis("boresight", boresight, AXES),
        up=None if up is None else choose_axis("up", up, AXES),
    )
    if gain_dbi is not None:
        gain_dbi = check_number("gain_dbi", gain_dbi, -50, 100)
    with blaming(str(path)):
        # An array's pattern that we saved may well have a mean over 1, and two cuts only guess it.
        is_trusted = grid_file.is_ours(text) or msi_file.is_msi(text) or gain_dbi is not None
        table, said = _read(text, choices, has_peak_gain=gain_dbi is not None)
        peak = table.gain.max()
        if not peak or (gain_dbi is None and peak >= 1e10):
            raise InputError("its peak gain is zero or over 100 dBi: check its unit")
        if gain_dbi is not None:
            table = replace(table, gain=table.gain / peak * 10 ** (gain_dbi / 10))
        peak_db, mean = float(decibels(table.gain.max())), port_power(URA(1, 1, element=table))
        if mean > _MOST_MEAN_GAIN and not is_trusted:
            raise InputError(
                f"its mean gain over the sphere is about {mean:.0f}, where at most 1 is possible: "
                "check that it holds a gain, and in which unit. Or set gain_dbi to its true peak, "
                f"which with no loss is {peak_db - decibels(mean):.1f}; {peak_db:.2f} keeps it"
            )
    azimuth, elevation = peak_of(sampled(table, 180))
    peak_at = f"azimuth {azimuth:g}, elevation {elevation:g}"
    said.append(f"with a peak of {peak_db:z.2f} dBi at {peak_at}")
    if gain_dbi is None and abs(peak_db) < 0.01 and mean < 0.7:
        said.append("which looks normalised, so set gain_dbi")
    if mean > _USUAL_MEAN_GAIN:
        said.append(f"and a mean gain of {mean:.2f}, where at most 1 is possible")
    return replace(table, read_as=", ".join(said))


def _read(
    text: str, choices: grid_file.Choices, has_peak_gain: bool
) -> tuple[PatternTable, list[str]]:
    if msi_file.is_msi(text):
        if any(choices):
            raise InputError("an MSI file takes no column, gain_unit, boresight or up: drop them")
        return msi_file.read(text)
    refuse_unread_format(text)
    try:
        return grid_file.read(text, choices, has_peak_gain)
    except csv.Error:
        raise InputError("it is not text: export the pattern as text or as MSI") from None


def choose_axis(what: str, word: object, names: tuple[str, ...]) -> str:
    """`choose` would drop a minus sign."""
    text = plain_signs(str(word)).lower().removeprefix("+")
    if text not in names:
        raise unknown(what, word, names)
    return text


def save_pattern(
    path: str | PathLike[str],
    array: URA,
    weights: WeightsLike,
    step_deg: float = 1.0,
    *,
    carrier_ghz: float | None = None,
) -> None:
    """Write the pattern of some weights for a planning tool, as ``.msi``, ``.pln`` or ``.csv``.

    A CSV has a line for each direction, ``step_deg`` apart. An MSI file holds only two cuts through
    the peak, so a logged warning says when they misrepresent the rest of the main beam. Its
    FREQUENCY is ``carrier_ghz``, or that of the element's own file, or else 3.5 GHz with a warning.
    A different file in the way is kept beside the new one.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_pattern(f"{folder}/beam.csv", op.URA(2, 4), np.ones((2, 4)), step_deg=5)
    ...     float(load_pattern(f"{folder}/beam.csv")(0, 0).round(3))
    8.0
    """
    path = check_path("path", path)
    kind = choose("pattern file ending", path.suffix, FORMATS, pln="msi")
    steps = round(180 / check_number("step_deg", step_deg, 0.2, 30))
    if carrier_ghz is not None:
        check_number("carrier_ghz", carrier_ghz, *CARRIER_LIMITS_GHZ)
    azimuths, elevations = map_grid(180 if kind == "msi" else steps)
    gain = beampattern(array, weights, azimuths, elevations[:, None])
    if kind == "msi" and (warning := msi_warning(gain)):
        log.warning("%s: %s", path.name, warning)
    if warning := peak_warning(gain, flatness(array, weights).peak_gain_db):
        log.warning("%s: %s", path.name, warning)
    carrier_ghz = carrier_ghz or getattr(array.element, "frequency_ghz", None)
    if kind == "msi" and not carrier_ghz:
        log.warning("%s: %s", path.name, CARRIER_WARNING)
    with replacing(path, is_ours=lambda _: False) as file:
        file.write(_written(kind, gain, path.stem, carrier_ghz))


def _written(kind: str, gain: Array, name: str, carrier_ghz: float | None) -> bytes:
    if kind == "msi":
        return msi_file.write(gain, name, carrier_ghz or _USUAL_CARRIER_GHZ)
    return grid_file.write(gain)


def peak_warning(gain: Array, peak_db: float) -> str:
    """Words for a grid that is too coarse for the beam; else nothing."""
    if (miss := peak_db - decibels(gain.max())) < 0.2:
        return ""
    return f"the exported grid misses the beam's peak by {miss:.1f} dB: use CSV with a finer step."


def msi_warning(gain: Array) -> str:
    """Words for a pattern that its two cuts misrepresent; else nothing."""
    table, _ = msi_file.read(_written("msi", gain, "", None).decode().replace("\r", ""))
    true_db, back_db = decibels(gain), decibels(sampled(table, len(gain) - 1))
    # The poles are left out, since an element's formula may have many values there.
    in_beam = (true_db > true_db.max() - _MAIN_BEAM_DB) & (np.abs(map_grid(len(gain) - 1)[1]) < 80)[
        :, None
    ]
    miss = np.abs(true_db - back_db)[in_beam].max(initial=0)
    if miss <= 1:
        return ""
    return (
        f"MSI holds two cuts, and away from them it is off by up to {miss:.1f} dB where the "
        f"gain is within {_MAIN_BEAM_DB} dB of the peak. CSV holds every direction."
    )


def exported_patterns(result: Result, carrier_ghz: float | None) -> dict[str, bytes]:
    """The files that a study's ``export`` asks for, numbered by precoder as its figures are."""
    files = {}
    for kind in result.config.get("export", ()):
        labels = [precoder["label"] for precoder in result.config["precoders"]]
        for row, (size, label) in enumerate(
            zip(result.table["size"], result.table["precoder"], strict=True)
        ):
            gain = 10 ** (result.arrays[f"gain_db_{row}"].astype(float) / 10)
            name = f"pattern_{size}_{labels.index(label) + 1}.{kind}"
            files[name] = _written(kind, gain, f"{label} {size}", carrier_ghz)
    return files
