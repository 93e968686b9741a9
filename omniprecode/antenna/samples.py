"""Directions over a region at which fields, and their gradients, are cheap to sum many times.

On a grid that is even in the panel's direction sines, the array factor is two matrix products. A
region's edge cuts across that grid, and a beam is weakest there, so the edge has samples of its
own.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.types import Array, Span
from .directions import Vectors, angles_of, tipped, unit_vectors
from .geometry import URA, has_plain_ports

_FEWEST = 4  # beamwidths' worth of samples on each axis, which a small array's element needs
_OUTLINE = 4097


@dataclass(frozen=True, eq=False)
class Samples:
    """The grid's directions that lie in the region, then the edge's. Angles are from the horizon.

    A direction and its mirror image behind the panel share a point of the grid.
    """

    azimuth_deg: Array
    elevation_deg: Array
    index: Array  # of each of the grid's directions, in the flattened grid
    grid: tuple[Array, Array]  # steering phases: (ups, rows) and (columns, acrosses)
    edge: tuple[Array, Array]  # and (rows, directions) and (columns, directions)

    def fields(self, weights: Array) -> Array:
        """Each stream's array factor, as (streams, directions)."""
        on_grid = (self.grid[0] @ weights @ self.grid[1]).reshape(len(weights), -1)
        on_edge = (weights @ self.edge[1] * self.edge[0]).sum(axis=1)
        return np.concatenate([on_grid.take(self.index, axis=1), on_edge], axis=1)

    def adjoint(self, values: Array) -> Array:
        """The conjugate transpose of `fields`."""
        (down, across), count = self.grid, self.index.size
        conjugates = values.conj()
        on_grid = np.zeros((len(values), len(down) * across.shape[1]), values.dtype)
        for grid, own in zip(on_grid, conjugates, strict=True):
            np.add.at(grid, self.index, own[:count])
        sums = down.T @ (on_grid.reshape(len(values), len(down), -1) @ across.T)
        return (sums + conjugates[:, None, count:] * self.edge[0] @ self.edge[1].T).conj()


def sine_spans(array: URA, azimuth_deg: Span, elevation_deg: Span) -> tuple[Span, Span]:
    """The ranges of the panel's direction sines, up and across, that hold a region."""
    outlines = _outlines(array, azimuth_deg, elevation_deg)
    up, across = (np.concatenate([own[axis] for own in outlines]) for axis in (2, 1))
    return (up.min(), up.max()), (across.min(), across.max())


def grid_shape(array: URA, region: tuple[Span, Span], density: float) -> list[int]:
    """Points up and across, at so many to a beamwidth."""
    beams = np.ptp(sine_spans(array, *region), axis=1) * array.shape * array.steps
    return [1 + math.ceil(density * max(own, _FEWEST)) for own in beams]


def sample_region(array: URA, region: tuple[Span, Span], density: float) -> Samples:
    """Samples at ``density`` to a beamwidth on each axis."""
    spans, shape = sine_spans(array, *region), grid_shape(array, region, density)
    ups, acrosses = (np.linspace(*span, count) for span, count in zip(spans, shape, strict=True))
    depths = 1 - ups[:, None] ** 2 - acrosses**2
    front, back = (
        _in_region(array, (side * np.sqrt(depths.clip(0)), acrosses, ups[:, None]), region)
        for side in (1, -1)
    )
    wanted = [front[0], back[0] & ~front[0] if has_plain_ports(array) else back[0]]
    wanted = [own & (depths > 0) for own in wanted]
    steps = (np.ptp(spans, axis=1) / np.subtract(shape, 1)).clip(1e-9)
    edge = np.hstack([_thinned(own, steps) for own in _outlines(array, *region)])
    _, *edge_angles = _in_region(array, tuple(edge), region)
    azimuths, elevations = (
        np.concatenate([ahead[wanted[0]], behind[wanted[1]], own])
        for ahead, behind, own in zip(front[1:], back[1:], edge_angles, strict=True)
    )

    def phases(places: Array, sines: Array) -> Array:
        return np.exp(2j * np.pi * np.outer(places, sines)).astype(np.complex64)

    return Samples(
        azimuths,
        elevations.clip(*region[1]),
        np.concatenate([np.flatnonzero(own) for own in wanted]),
        (phases(ups, array.z), phases(array.y, acrosses)),
        (phases(array.z, edge[2]), phases(array.y, edge[1])),
    )


def _in_region(array: URA, vectors: Vectors, region: tuple[Span, Span]) -> Vectors:
    """Whether each of the panel's vectors is in the region, and its angles from the horizon."""
    azimuth, elevation = angles_of(*tipped(vectors, -array.downtilt_deg))
    (left, right), (low, high) = region
    is_in = ((azimuth - left) % 360 <= right - left) & (low <= elevation) & (elevation <= high)
    return is_in, azimuth, elevation


def _outlines(array: URA, azimuth_deg: Span, elevation_deg: Span) -> list[Array]:
    """The region's sides, and its part of the panel's own plane, as the panel's vectors."""
    azimuths, elevations = (np.linspace(*span, _OUTLINE) for span in (azimuth_deg, elevation_deg))
    sides: list[Any] = [(azimuths, end) for end in set(elevation_deg)]
    if np.ptp(azimuth_deg) < 360 or np.ptp(elevation_deg) == 180:
        sides += [(end, elevations) for end in {end % 360 for end in azimuth_deg}]
    outlines = [
        np.array(np.broadcast_arrays(*tipped(unit_vectors(*side), array.downtilt_deg)))
        for side in sides
    ]
    turns = np.linspace(-np.pi, np.pi, 2 * _OUTLINE - 1)
    rim = np.array([0 * turns, np.cos(turns), np.sin(turns)])
    is_in = _in_region(array, tuple(rim), (azimuth_deg, elevation_deg))[0]
    return [*outlines, rim[:, is_in]] if is_in.any() else outlines


def _thinned(line: Array, steps: Array) -> Array:
    """Points of a line about a grid step apart, with both of its ends."""
    lengths = np.hypot(*np.diff(line[[2, 1]]) / steps[:, None])
    marks = np.concatenate([[0], np.cumsum(lengths)]).astype(int)
    return line[:, np.unique([*np.unique(marks, return_index=True)[1], len(marks) - 1])]
