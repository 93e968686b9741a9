"""The array's response: the one thing that metrics, channels and the designer ask for fields.

They see ports, directions and weights, and never rows, columns or spacings. `Response` is the
interface, and the rest is what it takes and hands out.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from ..core.errors import InputError
from ..core.types import Array, ArrayLike, Span
from ..core.weights import WeightsLike
from ..sending.precoder import Precoder
from .directions import Area, sine_spans
from .geometry import URA, has_plain_ports, lines_of

_COLUMNS_AT_ONCE = 32  # of a dense matrix

GainFunction = Callable[[ArrayLike, ArrayLike], Array]  # of azimuths and elevations in degrees
FactorFunction = Callable[[Array, Array], tuple[Array, Array]]


class BatchFigures(NamedTuple):
    """Each has a value for each of many transmitters. A *factor* is the linear array factor."""

    lowest_factor: Array
    highest_factor: Array
    mean_factor: Array
    factor_variance: Array
    lowest_gain: Array
    p5_gain: Array


@dataclass(frozen=True, eq=False)
class BatchDirections:
    """Where many transmitters are sampled. Each pair holds azimuths and a column of elevations."""

    region: Area
    grid_deg: tuple[Array, Array]  # for the extremes and the moments
    areas: Array  # the solid angle of each point of the grid, at any scale
    scattered_deg: tuple[Array, Array]  # for the percentile


def fifth_percentile(values: Array) -> Array:
    """Along the last axis, which it reorders."""
    rank = round(0.05 * (values.shape[-1] - 1))
    values.partition(rank, axis=-1)
    return values[..., rank].astype(float)


class Fields(Protocol):
    """Fixed directions or users, at which fields and their gradients are cheap to sum many times.

    The fields are over that of a port, so their powers add to the array factor.
    """

    def fields(self, weights: Array) -> Array:
        """A column for each direction, and a row for each stream, or for each part of each."""

    def adjoint(self, values: Array) -> Array:
        """The conjugate transpose of `fields`, which gives weights."""

    def powers(self, weights: Array) -> Array:
        """The summed powers of `fields`, in bounded memory."""


class Samples(Fields, Protocol):
    """Those of a region, with their directions."""

    @property
    def azimuth_deg(self) -> Array:
        """Each direction's azimuth."""

    @property
    def elevation_deg(self) -> Array:
        """Each direction's elevation, from the horizon."""


class Covariances(Protocol):
    """For each of some users, the matrix R by which weights w give it the power w^H R w."""

    def powers_and_times(self, weights: Array) -> tuple[Array, Callable[[Array], Array]]:
        """Each user's power, summed over the streams, and `times` for these weights."""

    def times(self, loads: Array, weights: Array) -> Array:
        """The sum of each user's R times its load, applied to each stream."""


class Radiation(ABC):
    """The matrix B by which weights w radiate the power w^H B w.

    It is the sphere's mean of conj(a) a^T, where a holds the ports' fields toward a direction.
    """

    @abstractmethod
    def power(self, weights: Array) -> float:
        """Radiated over fed power, for weights (streams, rows, columns) at any scale."""

    def beam_powers(self, beams: Array) -> Array:
        """Radiated over fed power for each beam of a sweep, alone in its slot; 0 if silent."""
        return np.array([self.power(beam[np.newaxis]) if beam.any() else 0.0 for beam in beams])

    @abstractmethod
    def product_powers(self, down: Array, across: Array) -> Array:
        """Radiated over fed power for each row of ``down`` times each row of ``across``.

        Those hold weights of modulus 1, for the array's rows and for its columns.
        """

    @abstractmethod
    def times(self, weights: Array) -> Array:
        """B w, for each stream."""

    @property
    @abstractmethod
    def most_power(self) -> float:
        """No weights radiate more than this."""


@dataclass(frozen=True)
class Response(ABC):
    """The field of each of an array's ports toward any direction, and sums of those fields.

    Angles are in degrees from the horizon, whatever the tilt. Weights are (streams, rows, columns).

    An ideal array's two polarisations never mix, so its response is the same for every scheme. That
    of port patterns is not: take `sending` for a precoder that may be dual-polarised.
    """

    array: URA
    is_dual_polarised: bool = False  # so that each pair of matrices is one stream

    def sending(self, precoder: Precoder) -> Self:
        """The response of the ports that a precoder drives: both polarisations', or the first's."""
        return self

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of one matrix of weights."""
        return self.array.shape

    @property
    def matrices_a_stream(self) -> int:
        """How many matrices add as fields, where the rest add as powers."""
        return 2 if self.is_dual_polarised else 1

    @property
    def aperture(self) -> Span:
        """The height and the width in wavelengths. One over each is a beamwidth in radians."""
        down, across = lines_of(self.array)
        return down.length, across.length

    def beams_across(self, region: Area) -> Span:
        """How many beamwidths a region spans in azimuth, and in the sine of the elevation."""
        # Counting a spacing as at least half a wavelength keeps a dense array's grids fine enough
        # to hold the 2 n - 1 independent values that the pattern of n ports has on each axis.
        height, width = np.maximum(self.aperture, np.multiply(self.shape, 0.5))
        leaning = height * abs(math.sin(math.radians(self.array.downtilt_deg)))
        across = np.radians(np.ptp(region.azimuth_deg)) * (width + leaning)
        up = np.ptp(np.sin(np.radians(region.elevation_deg))) * height
        return across, up + np.radians(np.ptp(region.elevation_deg)) * leaning

    def sine_spans(self, region: Area) -> tuple[Span, Span]:
        """The ranges of the panel's own direction sines, up and across, that hold a region."""
        return sine_spans(region, self.array.downtilt_deg)

    @abstractmethod
    def twin_directions(
        self, azimuth_deg: Array, elevation_deg: Array
    ) -> list[tuple[Array, Array]]:
        """Some directions, and any mirror images of them whose array factor is the same."""

    @property
    @abstractmethod
    def only_squints(self) -> bool:
        """Whether a band changes nothing but the spacings in wavelengths."""

    # One port.

    @property
    def has_plain_ports(self) -> bool:
        """Whether each port is one isotropic antenna."""
        return has_plain_ports(self.array)

    @abstractmethod
    def port_field(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """The real field that every port has, less the phase of its place, or else their rms."""

    def port_gain(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """One port's power gain, or the mean of those that differ, in the shape of the angles."""
        shape = np.broadcast_shapes(np.shape(azimuth_deg), np.shape(elevation_deg))
        return np.broadcast_to(self.port_field(azimuth_deg, elevation_deg) ** 2, shape)

    @abstractmethod
    def has_factor(self, port_gain: Array) -> Array:
        """Where there is an array factor: everywhere, unless ports that differ are all silent."""

    def has_factor_within(self, region: Area, port_gain: Array) -> Array:
        """Which of a region's samples have an array factor. A region with none is refused."""
        has_factor = self.has_factor(port_gain)
        if not has_factor.any():
            raise InputError(
                f"the ports send almost nothing toward {region}: check the region, and the "
                "boresight of port_patterns"
            )
        return has_factor

    # Weights, toward any directions.

    @abstractmethod
    def field_parts(
        self, weights: WeightsLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> Array:
        """Each matrix's complex field at a total power of 1, as (matrices, parts, *angles).

        The parts' powers add. There is one, unless port patterns add a cross-polar part. A
        dual-polarised stream on those has two orthogonal branches in the place of its matrices.
        """

    def fields(
        self, weights: WeightsLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike
    ) -> Array:
        """Each matrix's field as (matrices, *angles): all parts' size, with the first's phase."""
        parts = self.field_parts(weights, azimuth_deg, elevation_deg)
        if parts.shape[1] == 1:
            return parts[:, 0]
        return np.linalg.norm(parts, axis=1) * np.exp(1j * np.angle(parts[:, 0]))

    @abstractmethod
    def gain_function(self, precoder: Precoder) -> GainFunction:
        """The linear gain at a total power of 1, as a function that can be called many times."""

    @abstractmethod
    def factor_function(self, precoder: Precoder) -> FactorFunction:
        """A function that gives the array factor and the `port_gain`, whose product is the gain."""

    @property
    @abstractmethod
    def radiation(self) -> Radiation:
        """What gives the power that weights radiate, over the power that they are fed."""

    def radiated_power(self, precoder: Precoder) -> float:
        """The power that a precoder radiates over the power fed, with all its streams added."""
        return self.sending(precoder).radiation.power(precoder.weights)

    # Many weights, toward fixed directions.

    @abstractmethod
    def samples(self, region: Area, density: float, needs_factor: bool = False) -> Samples:
        """Fields and their adjoint over a region, at ``density`` directions to a beamwidth.

        ``needs_factor`` leaves out the directions that have no array factor.
        """

    @abstractmethod
    def sample_shape(self, region: Area, density: float) -> list[int]:
        """How many directions `samples` would take, up and across."""

    @abstractmethod
    def can_sample(self, directions: int) -> bool:
        """Whether so many samples fit in memory."""

    @abstractmethod
    def scattered(self, azimuth_deg: Array, elevation_deg: Array) -> Samples:
        """Fields and their adjoint toward a list of directions."""

    def covariances(
        self, azimuth_deg: Array, elevation_deg: Array, power: Array
    ) -> Covariances | None:
        """Those of (users, rays), if they are quicker than the rays' own fields.

        Each ray's ``power`` multiplies the array factor.
        """
        return None

    @abstractmethod
    def most_users(self, rays: float) -> int:
        """How many users with so many rays on average fit in memory, in the quicker form."""

    def dense_matrix(
        self, operator: Callable[[Array], Array], live: Array, by_lags: bool = True
    ) -> Array:
        """A matrix with the eigenvalues of a sum of terms a a^H, on the ``live`` ports alone.

        Each a holds the ports' fields toward some direction. ``operator`` applies the sum. Without
        ``by_lags`` it may be any Hermitian map, whose entries are then each worked out.
        """
        is_live = np.tile(live.ravel(), self.matrices_a_stream)
        units = np.eye(is_live.size, dtype=complex)[is_live]
        blocks = np.array_split(units, math.ceil(len(units) / _COLUMNS_AT_ONCE))
        columns = np.concatenate([operator(block.reshape(-1, *self.shape)) for block in blocks])
        return columns.reshape(units.shape)[:, is_live].T.astype(complex)

    @abstractmethod
    def batch_numbers(self, precoder: Precoder, directions: int) -> int:
        """How many numbers `batch_figures` holds for each such transmitter; 0 if it cannot."""

    @abstractmethod
    def batch_figures(
        self, weights: Array, directions: BatchDirections, is_near_flat: bool
    ) -> BatchFigures:
        """Sample the patterns of weights (transmitters, matrices, rows, columns) all at once."""
