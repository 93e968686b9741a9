"""The geometry of a rectangle in the direction sines u = cos(el) sin(az) and v = sin(el).

Directions fill the disc u^2 + v^2 <= 1, so only the rectangle's part within it counts. That part is
taken in front of the array.
"""

import numpy as np

from ..core.types import Array, Span

ALL_SINES = -1.0, 1.0


def nearest_to_zero(span: Span) -> float:
    """The value in a span that has the least size."""
    return float(np.clip(0, *span))


def visible_heights(u: Span, v: Span) -> Span:
    """The part of the span v at which some of the span u lies within the disc."""
    reach = np.sqrt(1 - nearest_to_zero(u) ** 2)
    low, high = np.clip(v, -reach, reach)
    return float(low), float(high)


def solid_angle(u: Span, low: float, high: Array | float) -> Array:
    """The steradians within the span u, and between two heights v."""
    left, right = u
    below_high = _from_boresight(right, high) - _from_boresight(left, high)
    below_low = _from_boresight(right, low) - _from_boresight(left, low)
    return below_high - below_low


def _from_boresight(u: float, v: Array | float) -> Array:
    """The integral of du dv / sqrt(1 - u^2 - v^2), from the origin to a corner (u, v)."""
    ahead = np.sqrt(np.clip(1 - u**2 - np.square(v), 0, 1))
    return u * np.arctan2(v, ahead) + v * np.arctan2(u, ahead) - np.arctan2(u * v, ahead)
