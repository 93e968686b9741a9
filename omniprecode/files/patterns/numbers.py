"""Numbers in pattern files."""

import math

from ..weights.contents import parse_complex

DIPOLE_DBI = 2.15  # the gain of a half-wave dipole, which is 0 dBd


def number(text: str) -> float | None:
    """A finite, real number, or None."""
    value = parse_complex(text)
    if value is None or value.imag or not math.isfinite(value.real):
        return None
    return value.real
