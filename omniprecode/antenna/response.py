"""The array's response: the one thing that metrics, channels and the designer ask for fields.

They see ports, directions and weights, and never rows, columns or spacings. Behind the response
stand the fast sums of `lattice`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..core.precoder import Precoder
from ..core.types import Array, Span
from ..core.weights import WeightsLike, unit_power
from .geometry import URA, check_array, has_plain_ports, panel_angles, port_field
from .lattice import batches, fields, samples
from .lattice.batches import BatchSampler
from .lattice.radiation import Radiation
from .lattice.samples import Samples
from .region import Region

EXCESS_DB = 0.1  # of radiated power over the power fed, from which a study says so and discounts it

GainFunction = Callable[[ArrayLike, ArrayLike], Array]  # of azimuths and elevations in degrees


@dataclass(frozen=True)
class Response:
    """The field of each of an array's ports toward any direction, and sums of those fields.

    Angles are in degrees from the horizon, whatever the tilt. Weights are (streams, rows, columns).
    """

    array: URA

    def __post_init__(self) -> None:
        check_array(self.array)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of one stream's weights."""
        return self.array.shape

    @property
    def aperture(self) -> Span:
        """The height and the width in wavelengths. One over each is a beamwidth in radians."""
        vertical, horizontal = self.array.steps
        return self.array.rows * vertical, self.array.columns * horizontal

    def beams_across(self, region: Region) -> Span:
        """How many beamwidths a region spans in azimuth, and in the sine of the elevation."""
        # Counting a spacing as at least half a wavelength keeps a dense array's grids fine enough
        # to hold the 2 n - 1 independent values that the pattern of n ports has on each axis.
        height, width = np.multiply(self.shape, np.maximum(self.array.steps, 0.5))
        leaning = height * abs(math.sin(math.radians(self.array.downtilt_deg)))
        across = np.radians(np.ptp(region.azimuth_deg)) * (width + leaning)
        up = np.ptp(np.sin(np.radians(region.elevation_deg))) * height
        return across, up + np.radians(np.ptp(region.elevation_deg)) * leaning

    # One port.

    @property
    def has_plain_ports(self) -> bool:
        """Whether each port is one isotropic antenna."""
        return has_plain_ports(self.array)

    @property
    def array_factor(self) -> "Response":
        """The response of isotropic antennas in the places of the ports."""
        array = self.array
        return Response(URA(*array.shape, array.steps, downtilt_deg=float(array.downtilt_deg)))

    def port_field(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """The real field that every port has, less the phase of its place."""
        return port_field(self.array, *panel_angles(self.array, azimuth_deg, elevation_deg))

    def port_gain(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """One port's power gain, in the shape of the angles."""
        shape = np.broadcast_shapes(np.shape(azimuth_deg), np.shape(elevation_deg))
        return np.broadcast_to(self.port_field(azimuth_deg, elevation_deg) ** 2, shape)

    # Weights, toward any directions.

    def fields(
        self, weights: WeightsLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> Array:
        """Each stream's complex field at a total power of 1, as (streams, *angles)."""
        streams = unit_power(weights, self.shape)
        return fields.stream_fields(self.array, streams, azimuth_deg, elevation_deg)

    def gain_function(self, precoder: Precoder) -> GainFunction:
        """The linear gain at a total power of 1, as a function that can be called many times."""
        return fields.gain_function(self.array, precoder)

    @cached_property
    def radiation(self) -> Radiation:
        """What gives the power that weights radiate, over the power that they are fed."""
        return Radiation.of(self.array)

    # Many weights, toward fixed directions.

    def samples(self, region: Region, density: float) -> Samples:
        """Fields and their adjoint over a region, at ``density`` directions to a beamwidth."""
        return samples.sample_region(self.array, region, density)

    def sample_shape(self, region: Region, density: float) -> list[int]:
        """How many directions `samples` would take, up and across."""
        return samples.grid_shape(self.array, region, density)

    def sine_spans(self, region: Region) -> tuple[Span, Span]:
        """The ranges of the panel's own direction sines, up and across, that hold a region."""
        return samples.sine_spans(self.array, region)

    def dense_matrix(self, operator: Callable[[Array], Array], live: Array) -> Array:
        """A matrix with the eigenvalues of a sum of terms a a^H, on the ``live`` ports alone.

        Each a holds the ports' fields toward some direction. ``operator`` applies the sum.
        """
        return samples.dense_matrix(operator, live)

    def can_batch(self, directions: int) -> bool:
        """Whether `batch_sampler` serves this array at so many directions."""
        return batches.fits(self.array, directions)

    def batch_sampler(self, azimuth_deg: Array, elevation_deg: Array, dtype: type) -> BatchSampler:
        """The array factor of many transmitters, at a column of elevations and their azimuths."""
        return BatchSampler.toward(self.array, azimuth_deg, elevation_deg, dtype)


def port_power(array: URA) -> float:
    """What one port radiates alone, which is also what any complementary set does."""
    one_port = replace(array, rows=1, columns=1)
    return Response(one_port).radiation.power(np.ones((1, 1, 1)))
