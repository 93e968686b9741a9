"""The flatness of many transmitters of one array at once.

The gain is a trigonometric polynomial, so its samples on a (2 rows - 1) x (2 columns - 1) grid give
it everywhere through two real matrices, whatever the number of streams.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..core.types import Array, Span, Tally
from .directions import elevations_by_area
from .geometry import URA, has_plain_ports, port_gain
from .metrics import dense_grid, grid_size, trapezoid
from .pattern import FLOOR_DB, decibels

_MAX_TABLE = 2**24
_LATTICE = 256, 64  # elevations, and azimuths at each
_GOLDEN = (math.sqrt(5) - 1) / 2


class _Sampler(NamedTuple):
    down: Array  # (elevations, 2 rows - 1)
    across: Array  # (elevations, 2 columns - 1, azimuths)

    def __call__(self, samples: Array) -> Array:
        """From (down, transmitters, across) to (elevations, transmitters, azimuths)."""
        partial = self.down @ samples.reshape(len(samples), -1)
        return partial.reshape(len(partial), *samples.shape[1:]) @ self.across


def batch_size(array: URA, streams: int, region: tuple[Span, Span]) -> int:
    """How many transmitters to take at once; 0 if the tables would be too large, or are tilted."""
    across, up = grid_size(array, *region)
    directions = max(across * up, math.prod(_LATTICE))
    if array.downtilt_deg or directions * 2 * array.columns > _MAX_TABLE or array.rows > 512:
        return 0
    return max(1, 2**20 // max(directions, 4 * streams * array.rows * array.columns))


def ensemble_flatness(
    array: URA, weights: Array, region: tuple[Span, Span], is_near_flat: bool
) -> Tally:
    """`flatness`'s ripples and low gains, for weights (transmitters, streams, rows, columns).

    Patterns near 1 are worked as their departure from it, for which single precision is enough.
    """
    kind = np.float32 if is_near_flat else np.float64
    (grid, folds, areas, grid_angles), (lattice, lattice_angles) = _samplers(
        array.shape, array.steps, region, kind
    )
    down, across = (np.fft.fft(np.eye(2 * side - 1)[:side]) for side in array.shape)
    fields = down.T @ (weights.reshape(-1, array.columns) @ across).reshape(*weights.shape[:-1], -1)
    powers = (fields.real**2 + fields.imag**2).sum(axis=1)
    samples = (
        (powers / powers.mean(axis=(1, 2), keepdims=True) - 1)
        .swapaxes(0, 1)
        .astype(kind, order="C")
    )
    on_grid, spread = grid(samples), lattice(samples).swapaxes(0, 1).reshape(len(weights), -1)
    lowest = 1 + np.minimum(on_grid.min(axis=0).min(axis=1), spread.min(axis=1)).astype(float)
    highest = 1 + np.maximum(on_grid.max(axis=0).max(axis=1), spread.max(axis=1)).astype(float)
    mean, square = (np.tensordot(areas[0], own, 1) @ areas[1] for own in (on_grid, on_grid**2))
    floor, offset = lowest, 1
    if not has_plain_ports(array):
        ports = np.full(grid.across.shape[::2], np.inf)
        unfolded = np.broadcast_to(port_gain(array, *grid_angles), (len(ports), folds.size))
        np.minimum.at(ports.T, folds, unfolded.T)
        spread, offset = (1 + spread) * port_gain(array, *lattice_angles).ravel(), 0
        floor = np.minimum(((1 + on_grid) * ports[:, None]).min(axis=(0, 2)), spread.min(axis=1))
    rank = round(0.05 * (spread.shape[1] - 1))
    spread.partition(rank, axis=1)
    return {
        "ripple_db": decibels(highest) - decibels(lowest),
        "min_gain_db": decibels(floor),
        "rms_ripple": np.sqrt((square - mean**2).clip(0)) / (1 + mean).clip(10 ** (FLOOR_DB / 10)),
        "p5_gain_db": decibels(offset + spread[:, rank].astype(float)).round(3) + 0.0,
    }


@lru_cache(maxsize=2)
def _samplers(shape: tuple[int, int], steps: Span, region: tuple[Span, Span], kind: type) -> Any:
    """The front half of `dense_grid` for extremes and moments, and a lattice for percentiles."""

    def sampler(azimuths: Array, elevations: Array) -> _Sampler:
        az, el = np.radians(azimuths), np.radians(elevations)
        down = _kernel(-steps[0] * np.sin(el[:, 0]), shape[0])
        across = _kernel(steps[1] * np.cos(el) * np.sin(az), shape[1]).swapaxes(1, 2)
        return _Sampler(down.astype(kind), across.astype(kind, order="C"))

    azimuths, elevations = dense_grid(URA(*shape, steps), *region)
    front, folds = np.unique((90 - abs((azimuths + 90) % 360 - 180)).round(9), return_inverse=True)
    areas = trapezoid(elevations.size), np.bincount(folds, trapezoid(azimuths.size))
    grid = (
        sampler(front, elevations[:, None]),
        folds,
        [(own / own.sum()).astype(kind) for own in areas],
        (azimuths, elevations[:, None]),
    )
    # Uneven rows and staggered azimuths cannot line up with nulls.
    rows, columns = np.arange(_LATTICE[0])[:, None], np.arange(_LATTICE[1])
    angles = (
        region[0][0] + np.ptp(region[0]) * (columns + (rows + 0.5) * _GOLDEN % 1) / columns.size,
        elevations_by_area(region[1], (rows + (rows + 0.5) * math.sqrt(2) % 1) / rows.size),
    )
    return grid, (sampler(*angles), angles)


def _kernel(turns: Array, side: int) -> Array:
    """Dirichlet's kernel, from an FFT's 2 side - 1 samples, on a last axis, to these turns."""
    count = 2 * side - 1
    offsets = (turns[..., None] + np.arange(count) / count + 0.5) % 1 - 0.5
    return np.sinc(count * offsets) / np.sinc(offsets)
