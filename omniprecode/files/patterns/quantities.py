"""What the columns of a pattern table hold. A field is never taken for a gain."""

import math
import re

import numpy as np

from ...core.errors import InputError, unknown
from ...core.types import Array
from ..weights.contents import parse_complex

GAIN_UNITS = ("db", "linear")
MAY_BE_GAIN = re.compile(r"(?i)gain|grlz|dir|dbi|\bdb\b|_db\b")

_SAYS_GAIN = re.compile(r"(?i)gain|grlz|directiv|(?<![a-z])(dir|db[id])(?![a-z])")
# One polarisation, a phase or a ratio: anything less than the total.
_NOT_A_TOTAL = re.compile(
    r"(?i)theta|phi|phase|ratio|[lr]hcp|cross|copol|co-pol|horiz|verti|left|right|l3[xy]"
    r"|\((azimu|eleva)"
)
_SAYS_LOSS = re.compile(r"(?i)loss|atten")
# Each of these must stand apart from other letters.
_FIELD_UNIT = re.compile(r"(?i)(?<![a-z])(volts?|db ?\(?[muµμ]?v|[kmuµμ]?[va]/m)(?![a-z]|.?pol)")
_POWER_UNIT = re.compile(r"(?i)(?<![a-z])(db\(?[mw]|m?w/m|eirp)(?![a-z])")
# As HFSS's rETotal, CST's Abs(V), COMSOL's normEfar, and E_total or |E|. A V-pol is no volt.
_FIELD_NAME = re.compile(
    r"(?i)(?<![a-z])((r|near|norm)?e(far|tot|total|abs|mag|theta|phi)?|[kmuµμ]?v(rms)?)"
    r"(?![a-z]|.?pol)|\(h ?\)|(?<!far)(?<!far.)field"
)
_IN_VOLTS = re.compile(r"(?i)volt|[\[(] ?[kmuµμ]?[va](/m)? ?[\])]")
_SAYS_PHASE = re.compile(r"(?i)phase|\bim ?\(|ang_(deg|rad)")

DIPOLE_DBI = 2.15  # the gain of a half-wave dipole, which is 0 dBd


def total_column(names: list[str], column: str | None) -> str:
    """The heading of the total gain, or of the total field in a table that has no gain."""
    if column is not None:
        if " ".join(column.split()) not in names:
            raise unknown("column", column, names)
        return " ".join(column.split())
    totals = [name for name in names if not _NOT_A_TOTAL.search(name)]
    gains = [name for name in totals if MAY_BE_GAIN.search(name) and not _is_field(name)]
    found = gains or [name for name in totals if _is_field(name)]
    if len(found) != 1:
        raise InputError(
            f"say with column which holds the total gain: {', '.join(found or names)[:300]}"
        )
    return found[0]


def linear_power(
    name: str, values: Array, gain_unit: str | None, has_peak_gain: bool
) -> tuple[Array, str]:
    """A column as linear power, and how it was read.

    A field or a power has no scale without the power that was fed, so it needs a given peak gain.
    """
    if _SAYS_LOSS.search(name):
        raise InputError(f"{name} is not a gain: export the gain or the directivity, in dBi")
    is_field = _is_field(name)
    if (is_field or _POWER_UNIT.search(name)) and not has_peak_gain:
        raise InputError(
            f"{name} is a {'field' if is_field else 'power'}, and is not a gain: its level depends "
            "on the power fed. Export the gain or the directivity in dBi, or set gain_dbi to the "
            "peak gain to use its shape"
        )
    if _unit(name, values, gain_unit, is_field) == "linear":
        return (values**2, "a field, squared") if is_field else (values, "linear")
    if "dbd" in name.lower():
        values = values + DIPOLE_DBI
    if factor := re.search(r"(?i)db([12]0)", name):  # HFSS's 10 or 20 log10, whatever the quantity
        values = values * (20 if is_field else 10) / int(factor[1])
    # A level of -120 dB or less stands for a null. The upper limit only prevents an overflow.
    return np.where(values > -120, 10 ** (values.clip(max=300) / 10), 0.0), "dB"


def has_phases(headings: list[str]) -> bool:
    """Whether a table also holds the field's phase."""
    return any(map(_SAYS_PHASE.search, headings))


def _is_field(name: str) -> bool:
    is_named = _FIELD_NAME.search(name) and not _SAYS_GAIN.search(name)
    return bool(_FIELD_UNIT.search(name) or is_named)


def _unit(name: str, values: Array, gain_unit: str | None, is_field: bool) -> str:
    """The unit, db or linear, by the heading, by the user's word, or by a negative value."""
    stated = None
    if "db" in name.lower():
        stated = "db"
    elif re.search(r"(?i)\blin|^mag\(", name) or (is_field and _IN_VOLTS.search(name)):
        stated = "linear"
    if stated and gain_unit not in (None, stated):
        raise InputError(f"{name} names its own unit: drop gain_unit")
    unit, is_negative = stated or gain_unit, values.min() < 0
    if unit == "db" or (unit is None and is_negative):
        return "db"
    if unit is None or is_negative:
        raise InputError(
            f"{name} could be in dB or linear power: set gain_unit, or add dBi to its name"
        )
    return unit


def number(text: str) -> float | None:
    """A finite, real number, or None."""
    value = parse_complex(text)
    if value is None or value.imag or not math.isfinite(value.real):
        return None
    return value.real
