"""The array factor of many transmitters of one array at once.

The array factor is a trigonometric polynomial, so its samples on one period, on a grid of
(2 rows - 1) x (2 columns - 1), give it everywhere through two real matrices. That takes the same
time whatever the number of streams.
"""

from dataclasses import dataclass

import numpy as np

from ...core.types import Array
from ..geometry import URA

_MAX_TABLE = 2**24  # numbers in `BatchSampler.across`
_MAX_ROWS = 512


def fits(array: URA, directions: int) -> bool:
    """Whether the tables are small enough. A tilt would make the two axes inseparable."""
    is_small = directions * 2 * array.columns <= _MAX_TABLE and array.rows <= _MAX_ROWS
    return is_small and not array.downtilt_deg


@dataclass(frozen=True, eq=False)
class BatchSampler:
    """Interpolates from one period to fixed directions.

    It works on the array factor's departure from 1. For a nearly flat pattern, single precision
    is then enough.
    """

    down: Array  # (elevations, 2 rows - 1)
    across: Array  # (elevations, 2 columns - 1, azimuths)

    @classmethod
    def toward(
        cls, array: URA, azimuth_deg: Array, elevation_deg: Array, dtype: type
    ) -> "BatchSampler":
        """For a column of elevations, and one row of azimuths or a row for each elevation."""
        az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
        vertical, horizontal = array.steps
        down = _dirichlet_kernel(-vertical * np.sin(el[:, 0]), array.rows)
        across = _dirichlet_kernel(horizontal * np.cos(el) * np.sin(az), array.columns)
        return cls(down.astype(dtype), across.swapaxes(1, 2).astype(dtype, order="C"))

    def period(self, weights: Array) -> Array:
        """The departures on one period, for weights (transmitters, streams, rows, columns).

        They are (2 rows - 1, transmitters, 2 columns - 1), and suit any sampler of this array.
        """
        rows, columns = weights.shape[-2:]
        down = np.fft.fft(np.eye(2 * rows - 1)[:rows])
        across = np.fft.fft(np.eye(2 * columns - 1)[:columns])
        fields = down.T @ (weights.reshape(-1, columns) @ across).reshape(*weights.shape[:-1], -1)
        powers = (fields.real**2 + fields.imag**2).sum(axis=1)
        departures = powers / powers.mean(axis=(1, 2), keepdims=True) - 1
        return departures.swapaxes(0, 1).astype(self.down.dtype, order="C")

    def departures(self, period: Array) -> Array:
        """The array factor less 1, as (elevations, transmitters, azimuths)."""
        by_elevation = self.down @ period.reshape(len(period), -1)
        return by_elevation.reshape(len(by_elevation), *period.shape[1:]) @ self.across


def _dirichlet_kernel(turns: Array, side: int) -> Array:
    """Weights, on a new last axis, that take an FFT's 2 side - 1 samples to these phase turns."""
    count = 2 * side - 1
    offsets = (turns[..., None] + np.arange(count) / count + 0.5) % 1 - 0.5
    return np.sinc(count * offsets) / np.sinc(offsets)
