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
from ..geometry import URA, has_plain_ports, lines_of, port_field
from ..interfaces import Radiation
from ..lag_sums import steering_sums
from ..lines import Line, Lines, lattice_shape

# Lags up to this many wavelengths on each axis are integrated, which takes under a second.
_NEAR_WAVELENGTHS = 360
# Nodes on half a circle that are added for the port's own pattern: one every half degree.
_PORT_NODES = 360
_ROUND_NODES = 32
_RIM_SAMPLES = 3600
_FEW_PORTS = 256  # up to which the matrix itself is quicker than FFTs
_BLOCK = 2**20  # numbers held at once


@dataclass(frozen=True, eq=False)
class LatticeRadiation(Radiation):
    """The matrix B of a lattice, held as the weight of each bin of a zero-padded FFT."""

    lines: Lines
    bin_weights: Array  # twice as long as the lattice on each of its axes

    @classmethod
    def of(cls, array: URA) -> "LatticeRadiation":
        """The matrix of an array. A mechanical tilt turns the pattern, and so does not enter."""
        lines = down, across = lines_of(array)
        bins = [2 * side for side in lattice_shape(lines)]
        z, y = down.lags.places, across.lags.places
        row_bins, column_bins = _lag_bins(down), _lag_bins(across)
        # B is Hermitian, so a real FFT needs only the lags from 0 on the last axis.
        panel_bins, port_bins = np.divmod(column_bins, bins[-1])
        is_kept = port_bins < across.count
        kept_bins = panel_bins * (across.count + 1) + port_bins
        half = [*bins[:-1], across.count + 1]
        entries = np.zeros(half, complex).reshape(math.prod(bins[: len(down.shape)]), -1)
        for rows in np.array_split(np.arange(z.size), 1 + entries.size // _BLOCK):
            far = _far_entries(array, -z[rows, None], y[is_kept])
            entries[np.ix_(row_bins[rows], kept_bins[is_kept])] = far
        if not has_plain_ports(array):
            near_z, near_y = np.abs(z) < _NEAR_WAVELENGTHS, np.abs(y) < _NEAR_WAVELENGTHS
            near = _near_entries(array, z[near_z], y[near_y])[:, is_kept[near_y]]
            entries[np.ix_(row_bins[near_z], kept_bins[near_y & is_kept])] = near
        return cls(lines, np.fft.irfftn(entries.reshape(half), bins, range(len(bins))))

    def power(self, weights: Array) -> float:
        """Radiated over fed power, for weights (streams, rows, columns) at any scale."""
        total, at_once = 0.0, max(1, _BLOCK // self.bin_weights.size)
        for first in range(0, len(weights), at_once):
            spectra = padded_spectra(weights[first : first + at_once], lattice_shape(self.lines))
            total += np.vdot((np.abs(spectra) ** 2).sum(axis=0), self.bin_weights)
        return max(0.0, float(total / np.vdot(weights, weights).real))

    def product_powers(self, down: Array, across: Array) -> Array:
        """Radiated over fed power for each row of ``down`` times each row of ``across``."""
        row_powers, column_powers = (
            np.abs(padded_spectra(weights, line.shape).reshape(len(weights), -1)) ** 2 / line.size
            for weights, line in zip((down, across), self.lines, strict=True)
        )
        return row_powers @ self.bin_weights.reshape(row_powers.shape[1], -1) @ column_powers.T

    def times(self, weights: Array) -> Array:
        """B w, for each stream."""
        if weights[0].size <= _FEW_PORTS:
            return (weights.reshape(len(weights), -1) @ self._columns).reshape(weights.shape)
        return self._convolved(weights)

    @cached_property
    def _columns(self) -> Array:
        return self._convolved(np.eye(math.prod(lattice_shape(self.lines))))

    def _convolved(self, weights: Array) -> Array:
        spectra = padded_spectra(weights, lattice_shape(self.lines))
        return from_padded_spectra(spectra * self.bin_weights).reshape(weights.shape)

    @property
    def most_power(self) -> float:
        """No weights radiate more: B is a corner of a circulant with this largest eigenvalue."""
        return float(self.bin_weights.max() * self.bin_weights.size)


def padded_spectra(weights: Array, shape: tuple[int, ...]) -> Array:
    """Each stream's FFT on a lattice of this shape, padded to twice its size."""
    padded = [2 * side for side in shape]
    return np.fft.fftn(weights.reshape(-1, *shape), padded, range(1, len(shape) + 1))


def from_padded_spectra(spectra: Array) -> Array:
    """The conjugate transpose of `padded_spectra`, on the lattice's own axes."""
    padded = np.fft.ifftn(spectra, axes=range(1, spectra.ndim), norm="forward")
    return padded[:, *(slice(bins // 2) for bins in spectra.shape[1:])]


def _lag_bins(line: Line) -> Array:
    """The flat index of each of a line's lags in its padded FFT, where negative ones wrap round."""
    within = np.arange(1 - line.count, line.count) % (2 * line.count)
    between = np.arange(1 - line.panels, line.panels) % (2 * line.panels)
    return np.add.outer(2 * line.count * between, within).ravel()


def _near_entries(array: URA, z: Array, y: Array) -> Array:
    """The mean of G exp(j 2 pi d . u) over the directions u, at the lags d between near ports.

    Those are all pairs of z, down, and y, across. The rule is Gauss and Legendre's in the sine of
    the elevation, and the midpoint rule in azimuth.
    """
    from scipy.special import roots_legendre

    lines = lines_of(array)
    reach = z.max() + lines[0].step, y.max() + lines[1].step
    height, width = np.minimum(reach, 2 * _NEAR_WAVELENGTHS)
    # A far field is slow to interpolate, so round counts let a band's frequencies share its gains.
    step = _ROUND_NODES if hasattr(array.element, "phase") else 1
    rows, count = (
        _PORT_NODES + step * math.ceil(math.pi * length / step)
        for length in (math.hypot(height, width), width)
    )
    sines, areas = roots_legendre(rows)
    azimuths = 180 * (np.arange(count) + 0.5) / count - 90
    elevations = np.degrees(np.arcsin(sines))[:, None]
    # A direction and its mirror image behind the panel have the same phases.
    gains = sum(port_field(array, side, elevations) ** 2 for side in (azimuths, 180 - azimuths))
    across = np.cos(np.radians(elevations)) * np.sin(np.radians(azimuths))
    shares = gains * areas[:, None] / (4 * count)
    return steering_sums(lines, (z, y), (sines[:, None], across), shares, 1e-9)


def _far_entries(array: URA, z: Array, y: Array) -> Array:
    """B at long lags by stationary phase, with z up: only the two directions along one count.

    For isotropic ports this is sinc(2 d), which is exact at every lag.
    """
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
