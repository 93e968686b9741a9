"""The fields and the gain of a weighted lattice, in any set of directions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.types import Array, ArrayLike
from ...golay.verification import summed_autocorrelation
from ...sending.precoder import Precoder, at_unit_power
from ..directions import checked_angles, in_front
from ..geometry import URA, has_plain_ports, lines_of, panel_angles, port_field
from ..lines import Lines, lattice_shape
from .mirrored import MAX_SIDE_WITH_GAPS, mirrored_powers
from .sums import phased_sums

_STREAMS_AT_ONCE = 4  # which bounds the memory of their fields
_MANY_STREAMS = 16  # above which one sum over lags is quicker than a sum for each stream
_MIRRORED_AZIMUTHS = 8  # below which folding the weights costs more than it saves


def stream_fields(
    array: URA, streams: Array, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
) -> Array:
    """Each stream's field, as (streams, *angles), with phases from the middle of the array."""
    directions = _Directions.of(array, azimuth_deg, elevation_deg)
    sums = directions.centred_sums(streams, lines_of(array))
    fields = np.array([directions.pick(stream) for stream in sums]) * directions.port_field
    if phase := getattr(array.element, "phase", None):  # an element from a solver's fields has one
        azimuth, elevation, _ = checked_angles(azimuth_deg, elevation_deg)
        fields *= np.exp(1j * phase(*panel_angles(array, azimuth, elevation)))
    return fields


def gain_function(array: URA, precoder: Precoder) -> Callable[[ArrayLike, ArrayLike], Array]:
    """The gain at a total power of 1, by the quickest of three sums."""
    precoder, lines = at_unit_power(precoder), lines_of(array)
    has_many_streams = len(precoder) > _MANY_STREAMS
    is_too_wide = lines[1].has_gaps and array.columns > MAX_SIDE_WITH_GAPS
    can_mirror = not (has_many_streams or is_too_wide)
    lags, lag_lines = None, (lines[0].lags, lines[1].lags)
    if has_many_streams and not precoder.takes_best:
        # The streams' summed power is the transform of their summed autocorrelation.
        lags = summed_autocorrelation(precoder.weights.reshape(-1, *lattice_shape(lines)))
        lags = lags.reshape(1, lag_lines[0].size, -1)

    def gain(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        directions = _Directions.of(array, azimuth_deg, elevation_deg, can_mirror)
        if directions.is_negative is not None:
            powers = mirrored_powers(precoder, lines, directions.per_row, directions.per_column)
        elif lags is not None:
            powers = directions.centred_sums(lags, lag_lines)[0].real.clip(0)
        else:
            powers = _stream_by_stream(precoder, lines, directions)
        factor = directions.pick(powers)
        return factor if has_plain_ports(array) else factor * directions.port_field**2

    return gain


def _stream_by_stream(precoder: Precoder, lines: Lines, directions: "_Directions") -> Array:
    combine = np.maximum if precoder.takes_best else np.add
    powers = np.zeros(directions.per_column.shape)
    for start in range(0, len(precoder), _STREAMS_AT_ONCE):
        group = precoder.weights[start : start + _STREAMS_AT_ONCE]
        for field in phased_sums(group, lines, directions.per_row, directions.per_column):
            combine(powers, field.real**2 + field.imag**2, out=powers)
    return powers


@dataclass(frozen=True)
class _Directions:
    """Directions as phase steps between ports. Those of a grid are each worked out just once."""

    per_row: Array  # (elevations,)
    per_column: Array  # (elevations, azimuths)
    row: Array  # where each requested direction lies in `per_column`
    column: Array
    shape: tuple[int, ...]  # of the requested directions
    port_field: Array
    # If the steps are those of the angles' sizes: 1 for each negative azimuth, and elevation.
    is_negative: tuple[Array, Array] | None

    @classmethod
    def of(
        cls, array: URA, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, can_mirror: bool = False
    ) -> "_Directions":
        azimuth, elevation, shape = checked_angles(azimuth_deg, elevation_deg)
        azimuth, elevation = panel_angles(array, azimuth, elevation)
        field, is_negative = port_field(array, azimuth, elevation), None
        is_grid = azimuth.size * elevation.size <= math.prod(shape)
        if is_grid:
            azimuth = in_front(azimuth)
            sizes, column = _distinct(np.abs(azimuth))
            if can_mirror and sizes.size >= _MIRRORED_AZIMUTHS:
                is_negative = (azimuth < 0).astype(int), (elevation < 0).astype(int)
                azimuth, elevation = sizes, np.abs(elevation)
            else:
                azimuth, column = _distinct(azimuth)
            elevation, row = _distinct(elevation)
        else:  # each direction is an elevation of its own, with one azimuth
            azimuth, elevation = np.broadcast_arrays(azimuth, elevation)
            row, column = np.arange(azimuth.size).reshape(azimuth.shape), np.zeros((), int)
            azimuth = azimuth.reshape(-1, 1)
        az, el = np.radians(azimuth), np.radians(elevation).ravel()
        vertical, horizontal = (line.step for line in lines_of(array))
        per_row = -2 * np.pi * vertical * np.sin(el)
        per_column = 2 * np.pi * horizontal * np.cos(el)[:, None] * np.sin(az)
        return cls(per_row, per_column, row, column, shape, field, is_negative)

    def pick(self, values: Array) -> Array:
        """The requested directions' values, from those of `per_column` or of `mirrored_powers`."""
        row, column = self.row, self.column
        if self.is_negative is not None:
            # Lay the four mirror images out as one table, with the negative angles second.
            elevations, azimuths = self.per_column.shape
            azimuth_is_negative, elevation_is_negative = self.is_negative
            row = row + elevations * elevation_is_negative
            column = column + azimuths * azimuth_is_negative
            values = values.reshape(2 * elevations, 2 * azimuths)
        is_plain_grid = self.shape == (row.size, column.size) and row.shape == (row.size, 1)
        if is_plain_grid:
            return values.take(row.ravel(), axis=0).take(column.ravel(), axis=1)
        return values.take(np.broadcast_to(row * values.shape[1] + column, self.shape))

    def centred_sums(self, weights: Array, lines: Lines) -> Array:
        """`phased_sums`, with phases measured from the middle of the weights."""
        height, width = (line.count - 1 + (line.panels - 1) * line.stride for line in lines)
        sums = phased_sums(weights, lines, self.per_row, self.per_column)
        corner = height * self.per_row[:, None] + width * self.per_column
        sums *= np.exp(-0.5j * corner)
        return sums


def _distinct(angles: Array) -> tuple[Array, Array]:
    """The angles that differ by more than rounding, and which of them each angle is."""
    _, first, which = np.unique(angles.round(12), return_index=True, return_inverse=True)
    return angles.ravel()[first], which.reshape(angles.shape)
