"""Numbers in pattern files."""

import math

from ..weights.contents import parse_complex

DIPOLE_DBI = 2.15


def number(text: str) -> float | None:
    """A finite, real number, or None."""
    value = parse_complex(text)
    return (
        value.real if value is not None and not value.imag and math.isfinite(value.real) else None
    )
