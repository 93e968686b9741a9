"""Fields and gains of weights on the ports' own patterns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InputError
from ...core.precoder import Precoder
from ...core.types import Array, Span
from ..directions import checked_angles
from ..geometry import URA, panel_angles, placement_of
from ..port_patterns import SILENT_DB
from ..region import Region, azimuths_across
from .placement import Placement
from .radiation import PortRadiation

_FEWEST_WAVELENGTHS = 3  # across an array, for the sampling of a small one's own ports
_BLOCK = 2**18  # directions times ports, so that the work stays near the cache


@dataclass(frozen=True)
class SolvedPorts:
    """The ports that a precoder drives: both polarisations', or else the first's alone.

    On two polarisations, each pair of matrices is one stream, whose fields add as vectors.
    """

    array: URA
    is_dual: bool = False

    @cached_property
    def placement(self) -> Placement:
        """The patterns of all the array's ports."""
        placement = placement_of(self.array)
        if self.is_dual and len(placement.numbers) == 1:
            raise InputError(
                "the scheme dual-polarised needs the ports of both polarisations, and "
                "port_patterns has one at each place: load both, with dual_polarised and no "
                "polarisation, or remove scheme"
            )
        return placement

    @property
    def count(self) -> int:
        """The ports that are driven."""
        return self.placement.numbers[: 1 + self.is_dual].size

    @property
    def extent(self) -> Span:
        """The height and the width between the outermost phase centres, in wavelengths."""
        _, width, height = np.ptp(self.placement.centres.reshape(-1, 3), axis=0)
        return float(height), float(width)

    @property
    def radiation(self) -> PortRadiation:
        """The power that these ports radiate."""
        return PortRadiation(self.placement.means.overlaps[: self.count, : self.count])

    def steering(self, azimuth_deg: Array, elevation_deg: Array) -> Iterator[tuple[slice, Array]]:
        """Blocks of a list of the panel's own angles, each with its (directions, 2, ports)."""
        step = max(1, _BLOCK // self.count)
        for start in range(0, azimuth_deg.size, step):
            block = slice(start, start + step)
            fields = self.placement.splines.toward(azimuth_deg[block], elevation_deg[block])
            yield block, fields[..., : self.count]

    def by_port(self, weights: Array) -> Array:
        """Weights as (ports, streams), in the single precision of the patterns."""
        return weights.reshape(-1, self.count).T.astype(np.complex64)

    def polarised_fields(self, weights: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Toward the panel's own angles, as (streams, vertical or horizontal, *angles)."""
        azimuths, elevations = np.broadcast_arrays(azimuth_deg, elevation_deg)
        columns = self.by_port(weights)
        fields = np.empty((columns.shape[1], 2, azimuths.size), complex)
        for block, steering in self.steering(azimuths.ravel(), elevations.ravel()):
            fields[..., block] = _product(steering, columns).T
        return fields.reshape(*fields.shape[:2], *azimuths.shape)

    def field_parts(
        self, weights: Array, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> Array:
        """As (matrices, parts, *angles), along the first ports' main polarisation and across it.

        A dual-polarised stream has one part for each matrix: see `_on_two_branches`.
        """
        if self.is_dual:  # the fields of each polarisation's ports, fed alone
            weights = np.eye(2)[:, :, None, None] * weights
        fields = self.polarised_fields(weights, *self._own_angles(azimuth_deg, elevation_deg))
        vertical, horizontal = self.placement.means.co_polar
        rotation = np.array([[vertical.conj(), horizontal.conj()], [horizontal, -vertical]])
        parts = np.einsum("pq,nq...->np...", rotation, fields)
        return _on_two_branches(*parts)[:, np.newaxis] if self.is_dual else parts

    def gains(
        self, precoder: Precoder, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> tuple[Array, Array]:
        """The gain of a precoder at a total power of 1, and the mean of the ports' own gains."""
        azimuths, elevations = self._own_angles(azimuth_deg, elevation_deg)
        columns = self.by_port(precoder.weights)
        combine = np.max if precoder.takes_best else np.sum
        gains, port_gains = np.empty((2, azimuths.size))
        for block, steering in self.steering(azimuths.ravel(), elevations.ravel()):
            powers = _squared(_product(steering, columns))
            gains[block] = combine(powers[:, 0] + powers[:, 1], axis=1)
            port_gains[block] = _mean_gain(steering)
        return gains.reshape(azimuths.shape), port_gains.reshape(azimuths.shape)

    def port_gain(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        """The mean of the ports' own gains."""
        azimuths, elevations = self._own_angles(azimuth_deg, elevation_deg)
        gains = np.empty(azimuths.size)
        for block, steering in self.steering(azimuths.ravel(), elevations.ravel()):
            gains[block] = _mean_gain(steering)
        return gains.reshape(azimuths.shape)

    def is_heard(self, port_gain: Array) -> Array:
        """Where that mean is within `SILENT_DB` of its peak."""
        return port_gain > self.placement.means.peak_port_gain * 10 ** (-SILENT_DB / 10)

    def _own_angles(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> tuple[Array, Array]:
        """A caller's angles as the panel sees them, both in the shape that they broadcast to."""
        azimuth, elevation, shape = checked_angles(azimuth_deg, elevation_deg)
        azimuth, elevation = panel_angles(self.array, azimuth, elevation)
        return np.broadcast_to(azimuth, shape), np.broadcast_to(elevation, shape)


def _on_two_branches(first: Array, second: Array) -> Array:
    """The sum of two fields (2, *angles), along two orthogonal polarisations.

    In each direction those are the pair that best keeps the fields apart. So orthogonal fields each
    stay whole on a branch, and so does a field that is alone. Any fixed pair would split it, and
    give it a diversity in fading that the same field under another scheme does not get.
    """
    difference = np.einsum("p...,q...->...pq", first, first.conj())
    difference -= np.einsum("p...,q...->...pq", second, second.conj())
    along, across = np.moveaxis(np.linalg.eigh(difference).eigenvectors[..., -1], -1, 0)
    along, across = np.abs(along), across * np.exp(-1j * np.angle(along))
    co_polar, cross_polar = first + second
    return np.array(
        [along * co_polar + across.conj() * cross_polar, along * cross_polar - across * co_polar]
    )


def _product(steering: Array, columns: Array) -> Array:
    """From (directions, 2, ports) to (directions, 2, streams), in one matrix product."""
    return (steering.reshape(-1, len(columns)) @ columns).reshape(len(steering), 2, -1)


def _squared(fields: Array) -> Array:
    return fields.real**2 + fields.imag**2


def _mean_gain(steering: Array) -> Array:
    parts = np.ascontiguousarray(steering).reshape(len(steering), -1).view(np.float32)
    return np.einsum("dk,dk->d", parts, parts) / steering.shape[-1]


@dataclass(frozen=True, eq=False)
class PortSamples:
    """`Samples` toward any list of directions. A stream's vertical part, then its horizontal."""

    ports: SolvedPorts
    azimuth_deg: Array
    elevation_deg: Array

    def fields(self, weights: Array) -> Array:
        """As (streams x 2, directions)."""
        return (self.ports.by_port(weights).T @ self._matrix).reshape(-1, self.azimuth_deg.size)

    def adjoint(self, values: Array) -> Array:
        """The conjugate transpose of `fields`, which gives weights."""
        conjugates = values.reshape(-1, self._matrix.shape[1]).conj().astype(np.complex64)
        return (conjugates @ self._matrix.T).conj().reshape(-1, *self.ports.array.shape)

    def powers(self, weights: Array) -> Array:
        """The summed powers of `fields`. It needs no matrix, so it serves on the finest grids."""
        columns = self.ports.by_port(weights)
        powers = np.empty(self.azimuth_deg.size)
        for block, steering in self._blocks():
            powers[block] = _squared(_product(steering, columns)).sum(axis=(1, 2))
        return powers

    @cached_property
    def _matrix(self) -> Array:
        """As (ports, 2 x directions)."""
        matrix = np.empty((self.ports.count, 2, self.azimuth_deg.size), np.complex64)
        for block, steering in self._blocks():
            matrix[..., block] = steering.T
        return matrix.reshape(len(matrix), -1)

    def _blocks(self) -> Iterator[tuple[slice, Array]]:
        angles = panel_angles(self.ports.array, self.azimuth_deg, self.elevation_deg)
        for block, steering in self.ports.steering(*angles):
            yield block, steering / np.sqrt(_mean_gain(steering).clip(1e-20))[:, None, None]


def grid_shape(aperture: Span, region: Region, density: float) -> list[int]:
    """Elevations, and the most azimuths in a row, at so many to a beamwidth."""
    per_radian = density * max(math.hypot(*aperture), _FEWEST_WAVELENGTHS)
    spans = np.radians([np.ptp(region.elevation_deg), np.ptp(region.azimuth_deg)])
    return [1 + math.ceil(per_radian * span) for span in spans]


def region_directions(aperture: Span, region: Region, density: float) -> tuple[Array, Array]:
    """Rows of directions at even angles, from edge to edge.

    A lattice's grid of direction sines would be too coarse along the panel, where a real port's
    pattern changes fastest.
    """
    rows, most = grid_shape(aperture, region, density)
    elevations = np.linspace(*region.elevation_deg, rows)
    counts = 1 + np.ceil((most - 1) * np.cos(np.radians(elevations))).astype(int)
    fractions = np.concatenate([np.linspace(0, 1, count) for count in counts])
    elevations = np.repeat(elevations, counts)
    return azimuths_across(region, fractions, elevations), elevations
