"""Plain descriptions of Sionna's work. A study makes them without importing Sionna."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ..antenna.geometry import URA
from ..baseband.modulation import Modulation
from ..sending.precoder import Precoder
from ..stbc.code import SpaceTimeCode
from .models import CDL_MODELS, LDPC_ITERATIONS, SCENARIOS

SUBCARRIERS_A_BLOCK = 12
SECTOR_DEG = 120  # over which users spread if no azimuth is given
MAX_RAY_SAMPLES = 2**27  # for one slot: about 4 GB at Sionna's peak

# Larger batches of users take fewer calls and more memory. These two also decide which users a
# seed gives, so changing either changes results.
_BATCH_RAY_SAMPLES = 2**23
_MAX_BATCH = 64
_RAYS = 24 * 20  # the most in any TR 38.901 model
_INTERPOLATION_ERROR = 1e-4  # of a ray's amplitude
_SPEED_OF_LIGHT = 299_792_458.0


def has_built_in_pattern(array: URA) -> bool:
    """Whether Sionna has the pattern of the array's ports. If not, it is given ours."""
    return array.element in ("isotropic", "tr38901") and array.subarray == (1, 1)


def batch_size(budget: int, item_size: int, most: int) -> int:
    """The largest power of two of items that fit in a budget, from 1 up to ``most``."""
    return min(most, 2 ** max((budget // item_size).bit_length() - 1, 0))


@dataclass(frozen=True)
class Grid:
    """The resource grid of one OFDM slot. With no pilots, the receiver knows the channel."""

    subcarriers: int
    symbols: int
    spacing_hz: float
    pilot_symbols: tuple[int, ...]


@dataclass(frozen=True)
class Propagation:
    """The channel and both of its ends. With no azimuth, users spread over a 120-degree sector.

    ``chosen`` holds those of the model's `assumptions` that are not left to Sionna.
    """

    model: str
    array: URA
    dual_polarised: bool
    receive_antennas: int
    carrier_hz: float
    delay_spread_s: float
    speed_m_s: float
    azimuth_deg: float | None
    elevation_deg: float
    chosen: tuple[tuple[str, Any], ...] = ()

    def batch(self, grid: Grid) -> int:
        """How many users are drawn at once: a power of two.

        Another batch size would draw other users. So that every precoder meets the same ones, the
        size is always worked out for two polarisations, and as if there were no port patterns.
        """
        plain = replace(self, array=URA(*self.array.shape), dual_polarised=True)
        return batch_size(_BATCH_RAY_SAMPLES, plain.ray_samples(grid), _MAX_BATCH)

    def time_samples(self, grid: Grid) -> int:
        """The fewest evenly spaced samples from which a polynomial gives every symbol's channel.

        Each ray turns through at most x radians in a slot, so interpolating between n samples
        errs by at most x^n / (4 n (n - 1)^n) of its amplitude.
        """
        doppler_hz = self.speed_m_s * self.carrier_hz / _SPEED_OF_LIGHT
        x = 2 * math.pi * doppler_hz * (grid.symbols - 1) / grid.spacing_hz
        if x == 0:
            return 1
        counts = range(2, min(grid.symbols, 9))  # a higher degree would amplify rounding
        enough = (n for n in counts if (x / (n - 1)) ** n / (4 * n) < _INTERPOLATION_ERROR)
        return next(enough, grid.symbols)

    def ray_samples(self, grid: Grid) -> int:
        """The size of Sionna's largest tensor for one slot."""
        antennas = self.array.rows * self.array.columns * (2 if self.dual_polarised else 1)
        if self.array.port_patterns is not None:
            antennas *= 2  # for the real and the imaginary part of each port's field
        rays = _RAYS if self.model in CDL_MODELS + SCENARIOS else 1
        # Below two samples, Sionna's per-antenna geometry takes more memory than the result.
        return rays * antennas * self.receive_antennas * max(2, self.time_samples(grid))


@dataclass(frozen=True)
class Transmission:
    """What a slot carries: as many whole blocks as fit, and random filler after them."""

    grid: Grid
    code: SpaceTimeCode
    modulation: Modulation
    coding: str
    info_bits: int
    coded_bits: int
    iterations: int = LDPC_ITERATIONS

    @property
    def capacity(self) -> int:
        """Coded bits that fit in a slot."""
        elements = self.grid.subcarriers * (self.grid.symbols - len(self.grid.pilot_symbols))
        return elements // self.code.slots * self.code.symbols * self.modulation.bits

    @property
    def blocks(self) -> int:
        """Blocks in a slot."""
        return self.capacity // self.coded_bits

    @property
    def bits_per_use(self) -> float:
        """Information bits a resource element. Pilots count as overhead, and filler as data."""
        elements = self.grid.subcarriers * self.grid.symbols
        return self.capacity * self.info_bits / (self.coded_bits * elements)


@dataclass(frozen=True)
class Link:
    """All that a worker needs to simulate a link, but for the noise and the seed."""

    transmission: Transmission
    precoder: Precoder
    propagation: Propagation
