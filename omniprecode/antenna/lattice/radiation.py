"""The power that weights radiate, over the power that they are fed.

The standards' pattern, a port's gain G times abs(sum of w a)^2, does not conserve energy. Its mean
over the sphere is w^H B w, where B is the mean of G conj(a) a^T. A passive array has at most 1.
On a lattice, an entry of B depends only on the lag between two ports, so FFTs apply it at any size.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.types import Array
from ..geometry import URA, has_plain_ports, port_field

# Lags up to this many wavelengths on each axis are integrated, which takes under a second.
_NEAR_WAVELENGTHS = 360
# Nodes on half a circle that are added for the port's own pattern: one every half degree.
_PORT_NODES = 360
_RIM_SAMPLES = 3600
_FEW_PORTS = 256  # up to which the matrix itself is quicker than FFTs
_BLOCK = 2**20  # numbers held at once


@dataclass(frozen=True, eq=False)
class Radiation:
    """The matrix B of an array, held as the weight of each bin of a zero-padded 2-D FFT."""

    bin_weights: Array

    @classmethod
    def of(cls, array: URA) -> "Radiation":
        """The matrix of an array. A mechanical tilt turns the pattern, and so does not enter."""
        height, width = 2 * array.rows, 2 * array.columns
        row_lags, column_lags = np.arange(1 - array.rows, array.rows), np.arange(array.columns)
        entries = np.zeros((height, array.columns + 1), complex)
        for block in np.array_split(row_lags, 1 + entries.size // _BLOCK):
            entries[block, :-1] = _far_entries(array, block, column_lags)
        if not has_plain_ports(array):
            near = _near_entries(array)
            reach = len(near) // 2
            entries[np.arange(-reach, reach + 1), : near.shape[1]] = near
        return cls(np.fft.irfft2(entries, (height, width)))

    def power(self, weights: Array) -> float:
        """Radiated over fed power, for weights (streams, rows, columns) at any scale."""
        total, at_once = 0.0, max(1, _BLOCK // self.bin_weights.size)
        for first in range(0, len(weights), at_once):
            spectra = np.fft.fft2(weights[first : first + at_once], self.bin_weights.shape)
            total += np.vdot((np.abs(spectra) ** 2).sum(axis=0), self.bin_weights)
        return max(0.0, float(total / np.vdot(weights, weights).real))

    def beam_powers(self, beams: Array) -> Array:
        """The same for each beam of a sweep, which is alone in its slot. A silent one has 0."""
        return np.array([self.power(beam[np.newaxis]) if beam.any() else 0.0 for beam in beams])

    def times(self, weights: Array) -> Array:
        """B w, for each stream."""
        if weights[0].size <= _FEW_PORTS:
            return (weights.reshape(len(weights), -1) @ self._columns).reshape(weights.shape)
        return self._convolved(weights)

    @cached_property
    def _columns(self) -> Array:
        rows, columns = (side // 2 for side in self.bin_weights.shape)
        ports = np.eye(rows * columns)
        return self._convolved(ports.reshape(-1, rows, columns)).reshape(ports.shape)

    def _convolved(self, weights: Array) -> Array:
        spectra = np.fft.fft2(weights, self.bin_weights.shape) * self.bin_weights
        _, rows, columns = weights.shape
        return np.fft.ifft2(spectra, norm="forward")[:, :rows, :columns]

    @property
    def most_power(self) -> float:
        """No weights radiate more: B is a corner of a circulant with this largest eigenvalue."""
        return float(self.bin_weights.max() * self.bin_weights.size)


def _near_entries(array: URA) -> Array:
    """The mean of G exp(j 2 pi d . u) over the directions u, at the lags d between near ports.

    Row lags run from negative to positive, and column lags from 0. The rule is Gauss and
    Legendre's in the sine of the elevation, and the midpoint rule in azimuth.
    """
    import finufft
    from scipy.special import roots_legendre

    vertical, horizontal = array.steps
    rows = min(array.rows, math.ceil(_NEAR_WAVELENGTHS / vertical))
    columns = min(array.columns, math.ceil(_NEAR_WAVELENGTHS / horizontal))
    height, width = np.minimum([rows * vertical, columns * horizontal], 2 * _NEAR_WAVELENGTHS)
    sines, areas = roots_legendre(_PORT_NODES + math.ceil(math.pi * math.hypot(height, width)))
    count = _PORT_NODES + math.ceil(math.pi * width)
    azimuths = 180 * (np.arange(count) + 0.5) / count - 90
    elevations = np.degrees(np.arcsin(sines))[:, None]
    # A direction and its mirror image behind the panel have the same phases.
    gains = sum(port_field(array, side, elevations) ** 2 for side in (azimuths, 180 - azimuths))
    across = np.cos(np.radians(elevations)) * np.sin(np.radians(azimuths))
    row_turns, column_turns, shares = np.broadcast_arrays(
        -vertical * sines[:, None], horizontal * across, gains * areas[:, None] / (4 * count)
    )
    entries = finufft.nufft2d1(
        2 * np.pi * (row_turns.ravel() % 1),
        2 * np.pi * (column_turns.ravel() % 1),
        shares.ravel().astype(complex),
        (2 * rows - 1, 2 * columns - 1),
        eps=1e-9,
        isign=1,
        nthreads=1,
    )
    return entries[:, columns - 1 :]


def _far_entries(array: URA, row_lags: Array, column_lags: Array) -> Array:
    """The same by stationary phase: only the two directions along a long lag count.

    For isotropic ports this is sinc(2 d), which is exact at every lag.
    """
    z, y = -array.steps[0] * row_lags[:, None], array.steps[1] * column_lags
    distance = np.hypot(z, y)
    if has_plain_ports(array):
        return np.sinc(2 * distance)
    rim = np.linspace(-90, 90, _RIM_SAMPLES + 1)
    elevation = np.degrees(np.arctan2(z, y))

    def gain(azimuth_deg: float, elevation_deg: Array) -> Array:
        on_rim = port_field(array, np.full(rim.shape, azimuth_deg), rim) ** 2
        return np.interp(elevation_deg, rim, np.broadcast_to(on_rim, rim.shape))

    phase = 2 * np.pi * distance.clip(_NEAR_WAVELENGTHS)  # nearer lags are integrated instead
    along, against = gain(90, elevation), gain(-90, -elevation)
    return (along * np.exp(1j * phase) - against * np.exp(-1j * phase)) / (2j * phase)
