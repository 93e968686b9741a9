"""The field and gain of a weighted array in any set of directions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import check_numbers
from ..core.errors import InputError
from ..core.types import Array
from ..core.weights import WeightsLike, takes_best
from ..golay.verification import summed_autocorrelation
from .geometry import URA, as_streams, check_array, has_plain_ports, panel_angles, port_field
from .mirrored import MAX_SIDE, mirrored_powers
from .sums import phased_sums

FLOOR_DB = -120.0

_STREAMS_AT_ONCE = 4
_MANY_STREAMS = 16
_MIRRORED_AZIMUTHS = 8


def beampattern(
    array: URA, weights: WeightsLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
) -> Array:
    """Linear gain over one isotropic antenna: the sum over streams of abs(g_n)^2.

    ``weights`` is a Golay set, loaded weights, or an array of shape (streams, rows, columns) or
    (rows, columns), and is scaled to total power 1; `stream_fields` defines g_n. The angles
    broadcast against each other, and the result has their shape.

    A grid of angles, broadcast or from ``meshgrid``, is the fastest. For a `BeamSweep` whose
    receiver takes the best beam, the largest term stands for the sum.

    >>> pair = op.golay_set((9, 10))
    >>> beampattern(URA(9, 10), pair, azimuth_deg=[0, 17, 60], elevation_deg=-10).round(9)
    array([1., 1., 1.])
    >>> float(beampattern(URA(9, 10), np.ones((9, 10)), 0, 0).round(9))
    90.0
    """
    return gain_function(array, weights)(azimuth_deg, elevation_deg)


def gain_function(array: URA, weights: WeightsLike) -> Callable[[ArrayLike, ArrayLike], Array]:
    """`beampattern` as a function of the angles alone, for weights that are used again."""
    streams = as_streams(weights, check_array(array))
    # The gain is the transform of the summed autocorrelation: one sum, however many streams.
    is_best = takes_best(weights)
    is_summed = len(streams) > _MANY_STREAMS and not is_best
    can_mirror = len(streams) <= _MANY_STREAMS and max(array.shape) <= MAX_SIDE
    lags = summed_autocorrelation(streams)[np.newaxis] if is_summed else None
    combine = np.maximum if is_best else np.add

    def gain(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        directions = _Directions.of(array, azimuth_deg, elevation_deg, can_mirror)
        if directions.is_mirrored:
            total = mirrored_powers(streams, directions.per_row, directions.per_column, is_best)
        elif lags is not None:
            total = directions.centred_sums(lags)[0].real.clip(0)
        else:
            total = np.zeros(directions.per_column.shape)
            for start in range(0, len(streams), _STREAMS_AT_ONCE):
                group = streams[start : start + _STREAMS_AT_ONCE]
                for field in phased_sums(group, directions.per_row, directions.per_column):
                    combine(total, field.real**2 + field.imag**2, out=total)
        picked = directions.pick(total)
        return picked if has_plain_ports(array) else picked * directions.element**2

    return gain


def stream_fields(
    array: URA, weights: WeightsLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
) -> Array:
    """The complex far field of each stream, of shape (streams, *angles).

    g_n = element x sum of W_n[r, c] exp(+j 2 pi (y_c cos(el) sin(az) + z_r sin(el))), with the
    weights scaled to total power 1 and not conjugated. Azimuth runs from +x toward +y and
    elevation up from the horizon.

    >>> abs(stream_fields(URA(1, 2), [[[1, 1]], [[1, -1]]], azimuth_deg=[0, 90])).round(9)
    array([[1., 0.],
           [0., 1.]])
    """
    directions = _Directions.of(check_array(array), azimuth_deg, elevation_deg)
    fields = directions.centred_sums(as_streams(weights, array))
    return np.array([directions.pick(own) for own in fields]) * directions.element


def decibels(gain: ArrayLike) -> Array:
    """10 log10, floored so that a null reads the same whatever its rounding noise."""
    return 10 * np.log10(np.maximum(gain, 10 ** (FLOOR_DB / 10)))


@dataclass(frozen=True)
class _Directions:
    """Directions as phase steps between elements, grouped by elevation."""

    per_row: Array  # (elevations,)
    per_column: Array  # (elevations, azimuths)
    row: Array  # where each requested direction lies in `per_column`
    column: Array
    shape: tuple[int, ...]
    element: Array  # one port's field
    signs: tuple[Array, Array] | None = None  # if both angles are folded: 1 where each was negative

    @classmethod
    def of(
        cls, array: URA, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, can_mirror: bool = False
    ) -> "_Directions":
        azimuth, elevation, shape = _checked_angles(azimuth_deg, elevation_deg)
        azimuth, elevation = panel_angles(array, azimuth, elevation)
        element, signs = port_field(array, azimuth, elevation), None
        if azimuth.size * elevation.size <= math.prod(shape):
            # A grid. The array factor behind the array mirrors the one in front.
            azimuth = 90 - abs((azimuth + 90) % 360 - 180)
            sizes = [_levels(np.abs(own)) for own in (azimuth, elevation)]
            if can_mirror and len(sizes[0][0]) >= _MIRRORED_AZIMUTHS:
                signs = (azimuth < 0).astype(int), (elevation < 0).astype(int)
            else:
                sizes = [_levels(own) for own in (azimuth, elevation)]
            (azimuth, column), (elevation, row) = sizes
        else:
            azimuth, elevation = np.broadcast_arrays(azimuth, elevation)
            row, column = np.arange(azimuth.size).reshape(azimuth.shape), np.zeros((), int)
            azimuth = azimuth.reshape(-1, 1)
        az, el = np.radians(azimuth), np.radians(elevation).ravel()
        vertical, horizontal = array.steps
        per_column = 2 * np.pi * horizontal * np.cos(el)[:, None] * np.sin(az)
        return cls(
            -2 * np.pi * vertical * np.sin(el), per_column, row, column, shape, element, signs
        )

    @property
    def is_mirrored(self) -> bool:
        return self.signs is not None

    def pick(self, values: Array) -> Array:
        """The requested directions' values, from those of `per_column` or of `mirrored_powers`."""
        row, column, (count, across) = self.row, self.column, self.per_column.shape
        if self.signs:
            row, column = row + count * self.signs[1], column + across * self.signs[0]
            values = np.concatenate(values.reshape(2, 2 * count, across), axis=1)
        if self.shape == (row.size, column.size) and row.shape == (row.size, 1):
            return values.take(column.ravel(), axis=1).take(row.ravel(), axis=0)
        return values.take(np.broadcast_to(row * values.shape[1] + column, self.shape))

    def centred_sums(self, weights: Array) -> Array:
        """`phased_sums`, with phases measured from the middle of the weights."""
        _, rows, columns = weights.shape
        sums = phased_sums(weights, self.per_row, self.per_column)
        corner = (rows - 1) * self.per_row[:, None] + (columns - 1) * self.per_column
        sums *= np.exp(-0.5j * corner)
        return sums


def _checked_angles(
    azimuth_deg: ArrayLike, elevation_deg: ArrayLike
) -> tuple[Array, Array, tuple[int, ...]]:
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


def _levels(angles: Array) -> tuple[Array, Array]:
    """The distinct angles, less rounding, and which of them each one is."""
    _, first, which = np.unique(angles.round(12), return_index=True, return_inverse=True)
    return angles.ravel()[first], which.reshape(angles.shape)


def _without_repeats(angles: Array) -> Array:
    """Shrink to length 1 each axis along which nothing changes, which undoes ``meshgrid``."""
    for axis in range(angles.ndim if angles.size else 0):
        first = angles.take([0], axis)
        if (angles.take([-1], axis) == first).all() and (angles == first).all():
            angles = first
    return angles
