"""Directions, as angles and as unit vectors."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import check_numbers
from ..core.errors import InputError
from ..core.types import Array

Vectors = tuple[Array, Array, Array]


def unit_vectors(azimuth_deg: Array, elevation_deg: Array) -> Vectors:
    """The x, y and z of directions, which broadcast against each other."""
    az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)


def angles_of(x: Array, y: Array, z: Array) -> tuple[Array, Array]:
    """The inverse of `unit_vectors`."""
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def tipped(vectors: Vectors, downtilt_deg: float) -> Vectors:
    """The same vectors in the frame of a panel that is tipped down."""
    (x, y, z), tilt = vectors, np.radians(downtilt_deg)
    return x * np.cos(tilt) - z * np.sin(tilt), y, x * np.sin(tilt) + z * np.cos(tilt)


def over_the_poles(azimuth_deg: float | Array, turn_deg: Array) -> tuple[Array, Array]:
    """Azimuths and elevations round the upright circle that starts on the horizon at an azimuth."""
    turn = (turn_deg + 180) % 360 - 180
    behind = np.abs(turn) > 90
    return azimuth_deg + 180 * behind, np.where(behind, np.sign(turn) * 180 - turn, turn)


def in_front(azimuth_deg: Array) -> Array:
    """The azimuths from -90 to 90 that a plane array cannot tell from these."""
    return 90 - abs((azimuth_deg + 90) % 360 - 180)


def checked_angles(
    azimuth_deg: ArrayLike, elevation_deg: ArrayLike
) -> tuple[Array, Array, tuple[int, ...]]:
    """A caller's angles with any ``meshgrid`` undone, and the shape that they broadcast to."""
    azimuth = check_numbers("azimuth_deg", azimuth_deg)
    elevation = check_numbers("elevation_deg", elevation_deg)
    try:
        shape = np.broadcast_shapes(azimuth.shape, elevation.shape)
    except ValueError:
        raise InputError(
            f"azimuth_deg {azimuth.shape} and elevation_deg {elevation.shape} must broadcast; "
            "for a grid, pass elevation_deg[:, None]"
        ) from None
    azimuth, elevation = _without_repeats(azimuth), _without_repeats(elevation)
    if not np.isfinite(azimuth).all():
        raise InputError("azimuth_deg must be finite, but holds NaN or infinity")
    outside = elevation[~(np.abs(elevation) <= 90 + 1e-9)]
    if outside.size:
        raise InputError(f"elevation_deg must lie between -90 and 90, not {outside[0]}")
    return azimuth, elevation, shape


def _without_repeats(angles: Array) -> Array:
    """Shrink to length 1 each axis along which nothing changes."""
    if not angles.size:
        return angles
    for axis in range(angles.ndim):
        first = angles.take([0], axis)
        # Comparing the two ends first spares most axes the comparison of everything.
        if (angles.take([-1], axis) == first).all() and (angles == first).all():
            angles = first
    return angles


def of_sines(u: Array, v: Array, downtilt_deg: float) -> tuple[Array, Array]:
    """The azimuths and elevations in front of a panel, from its own direction sines.

    Any beyond 1 go to the rim.
    """
    return angles_of(*tipped((np.sqrt((1 - u**2 - v**2).clip(0)), u, v), -downtilt_deg))
