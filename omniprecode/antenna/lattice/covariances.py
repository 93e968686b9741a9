"""The gains of many users of a lattice, at a cost that their rays and the streams do not enter.

A pattern is the transform of the weights' autocorrelation. So the power toward any direction is a
weighted sum of the bins of their zero-padded FFT, and so is that over all of a user's rays.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.types import Array
from ..directions import tipped, unit_vectors
from ..geometry import URA, lines_of
from ..lines import Line, Lines, lattice_shape
from .radiation import from_padded_spectra, padded_spectra
from .sums import blocks, successive_powers

_MAX_BINS = 2**27  # over all users, at 4 bytes each
_BLOCK = 2**18  # bins that are worked out at once


@dataclass(frozen=True, eq=False)
class LatticeCovariances:
    """Each user's covariance, held as the weight of each bin: (users, bins)."""

    lines: Lines
    table: Array

    @classmethod
    def of(
        cls, array: URA, azimuth_deg: Array, elevation_deg: Array, power: Array
    ) -> "LatticeCovariances":
        """From (users, rays), with angles that are measured from the horizon."""
        lines = down, across = lines_of(array)
        table = np.empty((len(power), math.prod(_bins(lines))), np.float32)
        for users in blocks(len(power), _BLOCK // (power.shape[1] * max(_bins(lines)))):
            vectors = unit_vectors(azimuth_deg[users], elevation_deg[users])
            _, sideways, up = tipped(vectors, array.downtilt_deg)
            by_row = _bin_weights(down, -up) * power[users, :, None]  # rows count downward
            by_bin = by_row.swapaxes(1, 2) @ _bin_weights(across, sideways)
            table[users] = by_bin.reshape(len(by_bin), -1)
        return cls(lines, table)

    def powers_and_times(self, weights: Array) -> tuple[Array, Callable[[Array], Array]]:
        """Each user's w^H R w, with a floor for the rounding in a deep null, and `times`."""
        spectra = padded_spectra(weights, lattice_shape(self.lines))
        bins = (spectra.real**2 + spectra.imag**2).sum(axis=0).ravel().astype(np.float32)
        powers = (self.table @ bins).clip(1e-7 * bins.mean())
        return powers, lambda loads: self._times(loads, spectra).reshape(weights.shape)

    def times(self, loads: Array, weights: Array) -> Array:
        """The sum of each user's R times its load, applied to each stream."""
        spectra = padded_spectra(weights, lattice_shape(self.lines))
        return self._times(loads, spectra).reshape(weights.shape)

    def _times(self, loads: Array, spectra: Array) -> Array:
        bin_weights = (loads.astype(np.float32) @ self.table).reshape(spectra.shape[1:])
        return from_padded_spectra(spectra * bin_weights)


def most_users(array: URA) -> int:
    """How many fit in a table."""
    return _MAX_BINS // math.prod(_bins(lines_of(array)))


def _bins(lines: Lines) -> list[int]:
    return [2 * side for side in lattice_shape(lines)]


def _bin_weights(line: Line, sines: Array) -> Array:
    """Of one line toward each direction, on a new last axis: the transform of its lags' phases."""
    weights = np.ones((*sines.shape, 1))
    for count, step in zip(line.shape, line.steps, strict=True):
        phases = np.moveaxis(successive_powers(2 * np.pi * step * sines, count), 0, -1)
        of_axis = np.fft.irfft(phases, 2 * count)
        weights = (weights[..., None] * of_axis[..., None, :]).reshape(*sines.shape, -1)
    return weights
