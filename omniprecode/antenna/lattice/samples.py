"""Directions over a region at which fields, and their gradients, are cheap to sum many times.

On a grid that is even in the panel's direction sines, the array factor is two matrix products. A
region's edge cuts across that grid, and a beam is weakest there, so the edge has samples of its
own. A *panel vector* is a unit vector (ahead, across, up) in the tilted panel's own frame.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.types import Array
from ..directions import (
    Area,
    Vectors,
    horizon_angles,
    region_outlines,
    sine_spans,
    tipped,
    unit_vectors,
)
from ..geometry import URA, has_plain_ports, lines_of

_FEWEST_BEAMS = 4  # on each axis, since a small array's element needs that many samples' worth
_INSET = 1e-9  # of a sine, so that rounding leaves the grid's outer rows within the region


@dataclass(frozen=True, eq=False)
class LatticeSamples:
    """The grid's directions that lie in the region, then the edge's. Angles are from the horizon.

    A direction and its mirror image behind the panel share a point of the grid. The last four
    fields hold the phase that each row or column of ports has toward each direction.
    """

    azimuth_deg: Array
    elevation_deg: Array
    index: Array  # of each of the grid's directions, in the flattened grid
    grid_rows: Array  # (ups, rows)
    grid_columns: Array  # (columns, acrosses)
    edge_rows: Array  # (rows, directions)
    edge_columns: Array  # (columns, directions)

    def fields(self, weights: Array) -> Array:
        """Each stream's array factor, as (streams, directions)."""
        on_grid = (self.grid_rows @ weights @ self.grid_columns).reshape(len(weights), -1)
        on_edge = (weights @ self.edge_columns * self.edge_rows).sum(axis=1)
        return np.concatenate([on_grid.take(self.index, axis=1), on_edge], axis=1)

    def adjoint(self, values: Array) -> Array:
        """The conjugate transpose of `fields`, from (streams, directions) to weights."""
        conjugates, grid_count = values.conj(), self.index.size
        shape = len(values), len(self.grid_rows), self.grid_columns.shape[1]
        on_grid = np.zeros(shape, values.dtype)
        for grid, stream in zip(on_grid, conjugates, strict=True):
            np.add.at(grid.ravel(), self.index, stream[:grid_count])
        from_grid = self.grid_rows.T @ (on_grid @ self.grid_columns.T)
        from_edge = conjugates[:, None, grid_count:] * self.edge_rows @ self.edge_columns.T
        return (from_grid + from_edge).conj()

    def powers(self, weights: Array) -> Array:
        """The summed powers of `fields`. Streams go one by one, to bound the memory."""
        powers = np.zeros(self.azimuth_deg.size)
        for stream in weights[:, np.newaxis]:
            powers += np.abs(self.fields(stream)[0]) ** 2
        return powers


def grid_shape(array: URA, region: Area, density: float) -> list[int]:
    """Points up and across, at so many to a beamwidth."""
    spans = sine_spans(region, array.downtilt_deg)
    beams = np.ptp(spans, axis=1) * [line.length for line in lines_of(array)]
    return [1 + math.ceil(density * max(count, _FEWEST_BEAMS)) for count in beams]


def sample_region(array: URA, region: Area, density: float) -> LatticeSamples:
    """Samples at ``density`` to a beamwidth on each axis."""
    spans, shape = sine_spans(region, array.downtilt_deg), grid_shape(array, region, density)
    (low, high), outlines = spans[0], region_outlines(region, array.downtilt_deg)
    if high - low > 2 * _INSET:
        # A level side is the grid's own first or last row, which is far cheaper to sum.
        outlines = [line for line in outlines if not _is_along(line, low, high)] or outlines
        low, high = low + _INSET, high - _INSET
    ups, acrosses = np.linspace(low, high, shape[0]), np.linspace(*spans[1], shape[1])
    index, grid_azimuths, grid_elevations = _grid_in_region(array, region, ups, acrosses)
    steps = (np.ptp(spans, axis=1) / np.subtract(shape, 1)).clip(1e-9)
    edge = tuple(np.hstack([_thinned(line, steps) for line in outlines]))
    edge_azimuths, edge_elevations = horizon_angles(edge, array.downtilt_deg)
    _, edge_across, edge_up = edge
    return LatticeSamples(
        azimuth_deg=np.append(grid_azimuths, edge_azimuths),
        elevation_deg=np.append(grid_elevations, edge_elevations).clip(*region.elevation_deg),
        index=index,
        grid_rows=_phases(ups, array.z),
        grid_columns=_phases(array.y, acrosses),
        edge_rows=_phases(array.z, edge_up),
        edge_columns=_phases(array.y, edge_across),
    )


def sample_directions(array: URA, azimuth_deg: Array, elevation_deg: Array) -> LatticeSamples:
    """A list of directions, which are summed as an edge's are, beside a grid that none uses."""
    _, across, up = tipped(unit_vectors(azimuth_deg, elevation_deg), array.downtilt_deg)
    grid = np.zeros(0, int), _phases(np.zeros(1), array.z), _phases(array.y, np.zeros(1))
    edge = _phases(array.z, up), _phases(array.y, across)
    return LatticeSamples(azimuth_deg, elevation_deg, *grid, *edge)


def _is_along(line: Array, *ups: float) -> bool:
    """Whether all of a line has one of these sines upward."""
    return any(np.abs(line[2] - up).max() < _INSET for up in ups)


def _grid_in_region(array: URA, region: Area, ups: Array, acrosses: Array) -> Vectors:
    """The flat index, azimuth and elevation of the grid's directions in front, then behind."""
    ahead_squared = 1 - ups[:, None] ** 2 - acrosses**2
    is_wanted = ahead_squared > 0
    sides = []
    for side in (1, -1):
        vectors = side * np.sqrt(ahead_squared.clip(0)), acrosses, ups[:, None]
        azimuths, elevations = np.broadcast_arrays(*horizon_angles(vectors, array.downtilt_deg))
        is_in = is_wanted & region.contains(azimuths, elevations)
        sides.append((np.flatnonzero(is_in), azimuths[is_in], elevations[is_in]))
        if has_plain_ports(array):  # the gain behind is that in front, so one of them is enough
            is_wanted = is_wanted & ~is_in
    index, azimuths, elevations = map(np.concatenate, zip(*sides, strict=True))
    return index, azimuths, elevations


def _phases(first: Array, second: Array) -> Array:
    """exp(j 2 pi place x sine), for every place and sine, in either order."""
    return np.exp(2j * np.pi * np.outer(first, second)).astype(np.complex64)


def _thinned(line: Array, steps: Array) -> Array:
    """Points of a line about a grid step apart, with both of its ends."""
    _, across, up = line
    lengths = np.hypot(np.diff(up) / steps[0], np.diff(across) / steps[1])
    steps_gone = np.concatenate([[0], np.cumsum(lengths)]).astype(int)
    _, first_of_each_step = np.unique(steps_gone, return_index=True)
    return line[:, np.union1d(first_of_each_step, len(steps_gone) - 1)]


def dense_matrix(operator: Callable[[Array], Array], live: Array) -> Array:
    """The matrix, or a real one with its eigenvalues, of a Hermitian map on the live ports.

    An entry must depend only on the lag between two ports. Then the map's answers to the two top
    corners hold every entry.
    """
    rows, columns = live.shape
    corners = np.zeros((2, rows, columns), complex)
    corners[0, 0, 0] = corners[1, 0, -1] = 1
    from_left, from_right = operator(corners)
    lags_down = np.hstack([from_right[:, :-1], from_left])
    lags = np.vstack([np.flip(lags_down[1:]).conj(), lags_down])
    row, column = np.nonzero(live)
    matrix = lags[row[:, None] - row + rows - 1, column[:, None] - column + columns - 1]
    if live.all():  # flipping conjugates it, so this real matrix has the same eigenvalues
        return matrix.real - matrix.imag[:, ::-1]
    return matrix
