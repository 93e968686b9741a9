"""A cell of a pattern file as a number."""

import math

from ..weights.contents import parse_complex


def number(text: str) -> float | None:
    """A finite, real number, or None."""
    value = parse_complex(text)
    return (
        value.real if value is not None and not value.imag and math.isfinite(value.real) else None
    )
