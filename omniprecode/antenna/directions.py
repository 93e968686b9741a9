"""Directions, as angles, as unit vectors and as direction sines, and the outlines of regions."""

from typing import Protocol

import numpy as np

from ..core.checks import check_numbers
from ..core.errors import InputError
from ..core.types import Array, ArrayLike, Span

_OUTLINE_POINTS = 4097  # along each side of a region, before they are thinned

Vectors = tuple[Array, Array, Array]


class Area(Protocol):
    """What the array's sums need to know of a `Region`."""

    @property
    def azimuth_deg(self) -> Span:
        """The ends of its azimuths."""

    @property
    def elevation_deg(self) -> Span:
        """The ends of its elevations."""

    @property
    def u(self) -> Span | None:
        """The ends of its direction sine u, if it was given by sines."""

    @property
    def is_sphere(self) -> bool:
        """Whether it holds every direction."""

    def contains(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        """Whether each direction lies in it."""


def unit_vectors(azimuth_deg: Array, elevation_deg: Array) -> Vectors:
    """The x, y and z of directions, which broadcast against each other."""
    az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)


def angles_of(x: Array, y: Array, z: Array) -> tuple[Array, Array]:
    """The inverse of `unit_vectors`."""
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def tipped(vectors: Vectors, downtilt_deg: float) -> Vectors:
    """Vectors in the frame of a panel that is tipped down."""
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


def map_grid(steps: int) -> tuple[Array, Array]:
    """Azimuths and elevations, with ``steps`` from pole to pole."""
    return np.linspace(-180, 180, 2 * steps + 1), np.linspace(-90, 90, steps + 1)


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
    return horizon_angles((np.sqrt((1 - u**2 - v**2).clip(0)), u, v), downtilt_deg)


def azimuths_of(u: Span, heights: Array | float) -> tuple[Array, Array]:
    """The azimuths, in degrees, of both ends of the span u at each height v."""
    radius = np.sqrt(np.clip(1 - np.square(heights), 1e-30, 1))
    left, right = (np.degrees(np.arcsin(np.clip(end / radius, -1, 1))) for end in u)
    return left, right


def azimuths_across(region: Area, fractions: Array | float, elevation_deg: Array) -> Array:
    """The azimuths at fractions of the way from a region's one side to its other.

    Only for a region in u and v do they depend on the elevations, and so take on their shape.
    """
    if region.u:
        left, right = azimuths_of(region.u, np.sin(np.radians(elevation_deg)))
    else:
        left, right = np.array(region.azimuth_deg)
    return left + (right - left) * fractions


def sine_spans(region: Area, downtilt_deg: float) -> tuple[Span, Span]:
    """The ranges of the panel's direction sines, up and across, that hold a region."""
    _, across, up = np.hstack(region_outlines(region, downtilt_deg))
    return (up.min(), up.max()), (across.min(), across.max())


def horizon_angles(panel_vectors: Vectors, downtilt_deg: float) -> tuple[Array, Array]:
    """The azimuths and elevations of unit vectors in a tilted panel's own frame."""
    return angles_of(*tipped(panel_vectors, -downtilt_deg))


def region_outlines(region: Area, downtilt_deg: float) -> list[Array]:
    """The region's sides, and its part of the panel's own plane, as panel vectors (3, points)."""
    fractions = np.linspace(0, 1, _OUTLINE_POINTS)
    elevations = np.linspace(*region.elevation_deg, _OUTLINE_POINTS)
    sides = [
        unit_vectors(azimuths_across(region, fractions, end), end)
        for end in map(np.array, set(region.elevation_deg))
    ]
    if region.u:
        sides += [unit_vectors(azimuths_across(region, n, elevations), elevations) for n in (0, 1)]
    elif np.ptp(region.azimuth_deg) < 360 or region.is_sphere:
        ends = {end % 360 for end in region.azimuth_deg}
        sides += [unit_vectors(np.array(end), elevations) for end in ends]
    outlines = [np.array(np.broadcast_arrays(*tipped(side, downtilt_deg))) for side in sides]
    turns = np.linspace(-np.pi, np.pi, 2 * _OUTLINE_POINTS - 1)
    rim = np.array([np.zeros_like(turns), np.cos(turns), np.sin(turns)])
    is_in = region.contains(*horizon_angles(tuple(rim), downtilt_deg))
    if is_in.any():
        outlines.append(rim[:, is_in])
    return outlines
