"""The array factor of many transmitters of one array at once.

The array factor is a trigonometric polynomial, so its samples on one period, on a grid of
(2 rows - 1) x (2 columns - 1), give it everywhere through two real matrices. That takes the same
time whatever the number of streams. A line of panels has a period for its panels, and one for the
ports within each.
"""

from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from ...core.types import Array
from ..directions import in_front
from ..geometry import URA, lines_of
from ..interfaces import BatchDirections, BatchFigures, Response, fifth_percentile
from ..lines import Line, Lines

_MAX_TABLE = 2**24  # numbers in `BatchSampler.across`
_MAX_ROWS = 512


def fits(array: URA, directions: int) -> bool:
    """Whether the tables are small enough. A tilt would make the two axes inseparable."""
    down, across = (line.lags.size + 1 for line in lines_of(array))
    is_small = directions * across <= _MAX_TABLE and down <= 2 * _MAX_ROWS
    return is_small and not array.downtilt_deg


def figures(
    response: Response, factor_array: URA, weights: Array, directions: BatchDirections, dtype: type
) -> BatchFigures:
    """The transmitters' figures. ``factor_array`` is the response's array with isotropic ports."""
    plan = _batch_plan(factor_array, directions, dtype)
    period = plan.on_grid.period(weights / abs(weights).max())
    # Both hold the array factor less 1.
    grid = plan.on_grid.departures(period)  # (elevations, transmitters, azimuths)
    scattered = plan.on_scatter.departures(period).swapaxes(0, 1).reshape(len(weights), -1)
    lowest = 1 + np.minimum(grid.min(axis=0).min(axis=1), scattered.min(axis=1)).astype(float)
    highest = 1 + np.maximum(grid.max(axis=0).max(axis=1), scattered.max(axis=1)).astype(float)
    mean = plan.mean_over_grid(grid)
    variance = (plan.mean_over_grid(grid**2) - mean**2).clip(0)
    if response.has_plain_ports:
        p5_gain = 1 + fifth_percentile(scattered)
        return BatchFigures(lowest, highest, 1 + mean, variance, lowest, p5_gain)
    port_gains = plan.weaker_port_gain(response.port_gain(*directions.grid_deg))
    grid_gains = (1 + grid) * port_gains[:, None]
    scattered_gains = (1 + scattered) * response.port_gain(*directions.scattered_deg).ravel()
    lowest_gain = np.minimum(grid_gains.min(axis=(0, 2)), scattered_gains.min(axis=1))
    p5_gain = fifth_percentile(scattered_gains)
    return BatchFigures(lowest, highest, 1 + mean, variance, lowest_gain, p5_gain)


@dataclass(frozen=True, eq=False)
class BatchSampler:
    """Interpolates from one period to fixed directions.

    It works on the array factor's departure from 1. For a nearly flat pattern, single precision
    is then enough.
    """

    lines: Lines
    down: Array  # (elevations, 2 rows - 1)
    across: Array  # (elevations, 2 columns - 1, azimuths)

    @classmethod
    def toward(
        cls, array: URA, azimuth_deg: Array, elevation_deg: Array, dtype: type
    ) -> "BatchSampler":
        """For a column of elevations, and one row of azimuths or a row for each elevation."""
        az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
        lines = lines_of(array)
        down = _line_kernel(-np.sin(el[:, 0]), lines[0])
        across = _line_kernel(np.cos(el) * np.sin(az), lines[1])
        return cls(lines, down.astype(dtype), across.swapaxes(1, 2).astype(dtype, order="C"))

    def period(self, weights: Array) -> Array:
        """The departures on one period, for weights (transmitters, streams, rows, columns).

        They are (2 rows - 1, transmitters, 2 columns - 1), and suit any sampler of this array.
        """
        columns = weights.shape[-1]
        down, across = map(_padded_dft, self.lines)
        fields = down.T @ (weights.reshape(-1, columns) @ across).reshape(*weights.shape[:-1], -1)
        powers = (fields.real**2 + fields.imag**2).sum(axis=1)
        departures = powers / powers.mean(axis=(1, 2), keepdims=True) - 1
        return departures.swapaxes(0, 1).astype(self.down.dtype, order="C")

    def departures(self, period: Array) -> Array:
        """The array factor less 1, as (elevations, transmitters, azimuths)."""
        by_elevation = self.down @ period.reshape(len(period), -1)
        return by_elevation.reshape(len(by_elevation), *period.shape[1:]) @ self.across


@dataclass(frozen=True, eq=False)
class _BatchPlan:
    """A batch's directions. The grid's rear half is folded onto the front, which mirrors it."""

    on_grid: BatchSampler
    folded_column: Array  # of each azimuth of the unfolded grid
    row_areas: Array
    column_areas: Array
    on_scatter: BatchSampler

    def mean_over_grid(self, values: Array) -> Array:
        """Each transmitter's mean by solid angle, from (elevations, transmitters, azimuths)."""
        return np.tensordot(self.row_areas, values, 1) @ self.column_areas

    def weaker_port_gain(self, port_gains: Array) -> Array:
        """At each point of the folded grid, the lower of a port's gains in front and behind."""
        gains = np.full((self.row_areas.size, self.column_areas.size), np.inf)
        np.minimum.at(gains.T, self.folded_column, port_gains.T)
        return gains


@lru_cache(maxsize=2)
def _batch_plan(array: URA, directions: BatchDirections, dtype: type) -> _BatchPlan:
    (azimuths, elevations), areas = directions.grid_deg, directions.areas
    if directions.region.u:  # it lies in front already
        front, folded_column = azimuths, np.arange(areas.shape[1])
    else:
        front, folded_column = np.unique(in_front(azimuths).round(9), return_inverse=True)
    row_areas = areas.sum(axis=1)
    column_areas = np.bincount(folded_column, areas.sum(axis=0))
    return _BatchPlan(
        on_grid=BatchSampler.toward(array, front, elevations, dtype),
        folded_column=folded_column,
        row_areas=(row_areas / row_areas.sum()).astype(dtype),
        column_areas=(column_areas / column_areas.sum()).astype(dtype),
        on_scatter=BatchSampler.toward(array, *directions.scattered_deg, dtype),
    )


def _padded_dft(line: Line) -> Array:
    """The matrix from a line's weights to its field on one period."""
    return reduce(np.kron, [np.fft.fft(np.eye(2 * side - 1)[:side]) for side in line.shape])


def _line_kernel(sines: Array, line: Line) -> Array:
    """Weights, on a new last axis, that take a line's power on one period to direction sines."""
    within = _dirichlet_kernel(line.step * sines, line.count)
    between = _dirichlet_kernel(line.panel_step * sines, line.panels)
    return (between[..., None] * within[..., None, :]).reshape(*sines.shape, -1)


def _dirichlet_kernel(turns: Array, side: int) -> Array:
    """Weights, on a new last axis, that take an FFT's 2 side - 1 samples to these phase turns."""
    count = 2 * side - 1
    offsets = (turns[..., None] + np.arange(count) / count + 0.5) % 1 - 0.5
    return np.sinc(count * offsets) / np.sinc(offsets)
