"""The response of a lattice of equal ports: one port's pattern times an array factor."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.types import Array, ArrayLike
from ...core.weights import WeightsLike, unit_power
from ...sending.precoder import Precoder
from ..directions import Area, angles_of, tipped, unit_vectors
from ..geometry import URA, has_gaps, isotropic_array, lines_of, panel_angles, port_field
from ..interfaces import (
    BatchDirections,
    BatchFigures,
    Covariances,
    FactorFunction,
    GainFunction,
    Response,
    Samples,
)
from . import batches, covariances, fields, samples
from .radiation import LatticeRadiation


@dataclass(frozen=True)
class LatticeResponse(Response):
    """Its two polarisations never mix, so it is the same for every scheme."""

    only_squints = True

    @property
    def _factor_array(self) -> URA:
        """Isotropic antennas in the places of the ports."""
        return isotropic_array(lines_of(self.array), self.array.downtilt_deg)

    def twin_directions(
        self, azimuth_deg: Array, elevation_deg: Array
    ) -> list[tuple[Array, Array]]:
        tilt_deg = self.array.downtilt_deg
        ahead, across, up = tipped(unit_vectors(azimuth_deg, elevation_deg), tilt_deg)
        return [(azimuth_deg, elevation_deg), angles_of(*tipped((-ahead, across, up), -tilt_deg))]

    def port_field(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return port_field(self.array, *panel_angles(self.array, azimuth_deg, elevation_deg))

    def has_factor(self, port_gain: Array) -> Array:
        return np.ones(port_gain.shape, bool)

    def field_parts(
        self, weights: WeightsLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> Array:
        streams = unit_power(weights, self.shape)
        return fields.stream_fields(self.array, streams, azimuth_deg, elevation_deg)[:, np.newaxis]

    def gain_function(self, precoder: Precoder) -> GainFunction:
        return fields.gain_function(self.array, precoder)

    def factor_function(self, precoder: Precoder) -> FactorFunction:
        factor = fields.gain_function(self._factor_array, precoder)
        return lambda *angles: (factor(*angles), self.port_gain(*angles))

    @cached_property
    def radiation(self) -> LatticeRadiation:
        return LatticeRadiation.of(self.array)

    def samples(self, region: Area, density: float, needs_factor: bool = False) -> Samples:
        return samples.sample_region(self.array, region, density)

    def sample_shape(self, region: Area, density: float) -> list[int]:
        return samples.grid_shape(self.array, region, density)

    def can_sample(self, directions: int) -> bool:
        return True

    def scattered(self, azimuth_deg: Array, elevation_deg: Array) -> Samples:
        return samples.sample_directions(self.array, azimuth_deg, elevation_deg)

    def covariances(self, azimuth_deg: Array, elevation_deg: Array, power: Array) -> Covariances:
        return covariances.LatticeCovariances.of(self.array, azimuth_deg, elevation_deg, power)

    def most_users(self, rays: float) -> int:
        return covariances.most_users(self.array)

    def dense_matrix(
        self, operator: Callable[[Array], Array], live: Array, by_lags: bool = True
    ) -> Array:
        if by_lags and not has_gaps(self.array):
            return samples.dense_matrix(operator, live)
        return super().dense_matrix(operator, live)

    def batch_numbers(self, precoder: Precoder, directions: int) -> int:
        return directions if batches.fits(self.array, directions) else 0

    def batch_figures(
        self, weights: Array, directions: BatchDirections, is_near_flat: bool
    ) -> BatchFigures:
        dtype = np.float32 if is_near_flat else np.float64
        return batches.figures(self, self._factor_array, weights, directions, dtype)
