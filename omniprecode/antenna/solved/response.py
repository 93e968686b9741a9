"""The response of an array whose ports each have a pattern of their own."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np

from ...core.errors import InputError
from ...core.types import Array, ArrayLike, Span
from ...core.weights import WeightsLike, unit_power
from ...sending.precoder import Precoder, at_unit_power
from ..directions import Area, azimuths_across, checked_angles
from ..geometry import panel_angles
from ..interfaces import (
    BatchDirections,
    BatchFigures,
    FactorFunction,
    GainFunction,
    Response,
    Samples,
    fifth_percentile,
)
from ..port_patterns import SILENT_DB
from .placement import Placement, placement_of
from .radiation import PortRadiation

_FEWEST_WAVELENGTHS = 3  # across an array, for the sampling of a small one's own ports
_MAX_PORT_FIELDS = 2**25  # ports times directions, at 16 bytes each
_BLOCK = 2**18  # directions times ports, so that the work stays near the cache


@dataclass(frozen=True)
class SolvedResponse(Response):
    """The ports that a precoder drives: both polarisations', or else the first's alone.

    On two polarisations, each pair of matrices is one stream, whose fields add as vectors.
    """

    only_squints = False

    def sending(self, precoder: Precoder) -> Self:
        if precoder.is_dual_polarised == self.is_dual_polarised:
            return self
        return replace(self, is_dual_polarised=precoder.is_dual_polarised)

    @cached_property
    def placement(self) -> Placement:
        """The patterns of all the array's ports."""
        placement = placement_of(self.array)
        if self.is_dual_polarised and len(placement.numbers) == 1:
            raise InputError(
                "the scheme dual-polarised needs the ports of both polarisations, and "
                "port_patterns has one at each place: load both, with dual_polarised and no "
                "polarisation, or remove scheme"
            )
        return placement

    @property
    def count(self) -> int:
        """The ports that are driven."""
        return self.placement.numbers[: 1 + self.is_dual_polarised].size

    @property
    def aperture(self) -> Span:
        """At least that between the outermost phase centres, in case the spacing is too small."""
        down, across = super().aperture
        _, width, height = np.ptp(self.placement.centres.reshape(-1, 3), axis=0)
        return max(down, float(height)), max(across, float(width))

    def twin_directions(
        self, azimuth_deg: Array, elevation_deg: Array
    ) -> list[tuple[Array, Array]]:
        return [(azimuth_deg, elevation_deg)]

    @cached_property
    def radiation(self) -> PortRadiation:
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

    def polarised_fields(
        self, precoder: Precoder, azimuth_deg: Array, elevation_deg: Array
    ) -> Array:
        """Each stream as one antenna, as (streams, vertical or horizontal, *angles).

        The angles are the panel's own, for a channel model that tilts the panel itself.
        """
        weights = unit_power(precoder, self.shape)
        return self.sending(precoder)._vector_fields(weights, azimuth_deg, elevation_deg)

    def _vector_fields(self, weights: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        azimuths, elevations = np.broadcast_arrays(azimuth_deg, elevation_deg)
        columns = self.by_port(weights)
        fields = np.empty((columns.shape[1], 2, azimuths.size), complex)
        for block, steering in self.steering(azimuths.ravel(), elevations.ravel()):
            fields[..., block] = _product(steering, columns).T
        return fields.reshape(*fields.shape[:2], *azimuths.shape)

    def field_parts(
        self, weights: WeightsLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> Array:
        """As (matrices, parts, *angles), along the first ports' main polarisation and across it.

        A dual-polarised stream has one part for each matrix: see `_on_two_branches`.
        """
        weights = unit_power(weights, self.shape)
        if self.is_dual_polarised:  # the fields of each polarisation's ports, fed alone
            weights = np.eye(2)[:, :, None, None] * weights
        fields = self._vector_fields(weights, *self._own_angles(azimuth_deg, elevation_deg))
        vertical, horizontal = self.placement.means.co_polar
        rotation = np.array([[vertical.conj(), horizontal.conj()], [horizontal, -vertical]])
        parts = np.einsum("pq,nq...->np...", rotation, fields)
        return _on_two_branches(*parts)[:, np.newaxis] if self.is_dual_polarised else parts

    def gain_function(self, precoder: Precoder) -> GainFunction:
        ports, precoder = self.sending(precoder), at_unit_power(precoder)
        return lambda azimuths, elevations: ports._gains(precoder, azimuths, elevations)[0]

    def factor_function(self, precoder: Precoder) -> FactorFunction:
        ports, precoder = self.sending(precoder), at_unit_power(precoder)

        def factors(azimuth_deg: Array, elevation_deg: Array) -> tuple[Array, Array]:
            gains, port_gains = ports._gains(precoder, azimuth_deg, elevation_deg)
            return gains / port_gains.clip(1e-30), port_gains

        return factors

    def _gains(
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

    def port_field(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        azimuths, elevations = self._own_angles(azimuth_deg, elevation_deg)
        gains = np.empty(azimuths.size)
        for block, steering in self.steering(azimuths.ravel(), elevations.ravel()):
            gains[block] = _mean_gain(steering)
        return np.sqrt(gains.reshape(azimuths.shape))

    def has_factor(self, port_gain: Array) -> Array:
        """Where the ports' mean gain is within `SILENT_DB` of its peak."""
        return port_gain > self.placement.means.peak_port_gain * 10 ** (-SILENT_DB / 10)

    def samples(self, region: Area, density: float, needs_factor: bool = False) -> Samples:
        """Rows of directions at even angles, from edge to edge.

        A lattice's grid of direction sines would be too coarse along the panel, where a real port's
        pattern changes fastest.
        """
        rows, most = self.sample_shape(region, density)
        elevations = np.linspace(*region.elevation_deg, rows)
        counts = 1 + np.ceil((most - 1) * np.cos(np.radians(elevations))).astype(int)
        fractions = np.concatenate([np.linspace(0, 1, count) for count in counts])
        elevations = np.repeat(elevations, counts)
        azimuths = azimuths_across(region, fractions, elevations)
        if needs_factor:
            is_kept = self.has_factor_within(region, self.port_gain(azimuths, elevations))
            azimuths, elevations = azimuths[is_kept], elevations[is_kept]
        return PortSamples(self, azimuths, elevations)

    def sample_shape(self, region: Area, density: float) -> list[int]:
        per_radian = density * max(math.hypot(*self.aperture), _FEWEST_WAVELENGTHS)
        spans = np.radians([np.ptp(region.elevation_deg), np.ptp(region.azimuth_deg)])
        return [1 + math.ceil(per_radian * span) for span in spans]

    def can_sample(self, directions: int) -> bool:
        return directions * self.count <= _MAX_PORT_FIELDS

    def scattered(self, azimuth_deg: Array, elevation_deg: Array) -> Samples:
        return PortSamples(self, azimuth_deg, elevation_deg)

    def most_users(self, rays: float) -> int:
        return int(_MAX_PORT_FIELDS / self.count / rays)

    def batch_numbers(self, precoder: Precoder, directions: int) -> int:
        return directions * len(precoder) // 2 if self.can_sample(2 * directions) else 0

    def batch_figures(
        self, weights: Array, directions: BatchDirections, is_near_flat: bool
    ) -> BatchFigures:
        plan = _batch_plan(self, directions)
        streams = np.concatenate([unit_power(transmitter) for transmitter in weights])
        fields = plan.samples.fields(streams).reshape(len(weights), -1, plan.port_gains.size)
        factors = _squared(fields).sum(axis=1).astype(float)
        gains, factors = factors * plan.port_gains, factors.compress(plan.has_factor, axis=1)
        mean, lowest_gain = factors @ plan.areas, gains.min(axis=1)
        variance = (factors - mean[:, None]) ** 2 @ plan.areas
        p5_gain = fifth_percentile(gains[:, directions.areas.size :])
        lowest, highest = factors.min(axis=1), factors.max(axis=1)
        return BatchFigures(lowest, highest, mean, variance, lowest_gain, p5_gain)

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

    ports: SolvedResponse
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


class _BatchPlan(NamedTuple):
    """A batch's directions in one list: the grid's, and then the scattered ones."""

    samples: Samples
    port_gains: Array
    has_factor: Array
    areas: Array  # of those with a factor. They add to 1, and the scattered ones have none.


@lru_cache(maxsize=1)
def _batch_plan(response: SolvedResponse, directions: BatchDirections) -> _BatchPlan:
    on_grid = np.broadcast_arrays(*directions.grid_deg)
    scattered = np.broadcast_arrays(*directions.scattered_deg)
    angles = list(map(np.append, on_grid, scattered))
    port_gains = response.port_gain(*angles)
    has_factor = response.has_factor_within(directions.region, port_gains)
    areas = np.append(directions.areas, np.zeros(scattered[0].size))[has_factor]
    return _BatchPlan(PortSamples(response, *angles), port_gains, has_factor, areas / areas.sum())
