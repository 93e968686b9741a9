"""Sionna's work and its models' assumptions, as plain data that needs no import of Sionna."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..antenna.geometry import URA
from ..core.errors import KeyProblem
from ..core.modulation import Modulation
from ..sending.precoder import Precoder
from ..stbc.code import SpaceTimeCode

# Where each table's strongest path leaves the array, as (azimuth, elevation) in degrees
# (TR 38.901, 7.7.1). In CDL-D and CDL-E that is the direct ray.
CDL_CENTRES = {
    "cdl-a": (-4.2, -3.2),
    "cdl-b": (9.3, -15.8),
    "cdl-c": (0.3, -9.2),
    "cdl-d": (0.0, -8.5),
    "cdl-e": (0.0, -9.6),
}
CDL_MODELS = tuple(CDL_CENTRES)
SCENARIOS = ("umi", "uma", "rma")
CHANNEL_MODELS = ("los", "rayleigh", *CDL_MODELS, *SCENARIOS)

MAX_RMA_CARRIER_GHZ = 30
MAX_BANDWIDTH_HZ = 2e9
LDPC_ITERATIONS = 20
POLAR_LIST_SIZE = 8
PBCH_BITS = 32, 864  # the broadcast channel's information bits and coded bits

_POLAR_INFO_BITS = 140  # the most on the 5G downlink
_POLAR_CODED_BITS = 8192  # the most in 5G
_SIONNA_POLAR_CODED_BITS = 576  # the most that Sionna's downlink encoder gives

# The default assumptions: first those that models share, then each model's.
_CDL = {"downtilt_deg": 0.0, "handset": "upright", "centred": False}
_SCENARIO = {
    "downtilt_deg": None,  # it follows from the cell's size
    "handset": "random",
    "user_height_m": 1.5,
    "tr38901_version": "19.2",
}
_URBAN = _SCENARIO | {"indoor_fraction": 0.8, "building_loss": "low"}
_RURAL = {"indoor_fraction": 0.5, "cars": "ordinary", "street_width_m": 20, "building_height_m": 5}
_DEFAULTS: dict[str, dict[str, Any]] = dict.fromkeys(CDL_MODELS, _CDL) | {
    "umi": _URBAN | {"mast_height_m": 10, "site_distance_m": 200, "min_distance_m": 10},
    "uma": _URBAN | {"mast_height_m": 25, "site_distance_m": 500, "min_distance_m": 35},
    "rma": _SCENARIO
    | _RURAL
    | {"mast_height_m": 35, "site_distance_m": 5000, "min_distance_m": 35},
}
ASSUMPTIONS = tuple(dict.fromkeys(key for defaults in _DEFAULTS.values() for key in defaults))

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


# What each of Sionna's channel models assumes, as plain data. Each assumption is a config key.


def assumptions(model: str, chosen: Mapping[str, Any]) -> dict[str, Any]:
    """Every assumption of a model: the chosen value, or else Sionna's own."""
    values = _DEFAULTS.get(model, {}) | dict(chosen)
    if model in SCENARIOS and values["downtilt_deg"] is None:  # aim at the middle of the cell
        middle_m = (values["min_distance_m"] + values["site_distance_m"] / 2) / 2
        values["downtilt_deg"] = math.degrees(math.atan2(values["mast_height_m"], middle_m))
    return values


def models_with(key: str) -> list[str]:
    """The models that make an assumption."""
    return [model for model, defaults in _DEFAULTS.items() if key in defaults]


def check_cell(model: str, values: Mapping[str, Any]) -> None:
    """Refuse heights and distances that a scenario cannot have."""
    mast, user, nearest = values["mast_height_m"], values["user_height_m"], values["min_distance_m"]
    if model == "rma" and mast < 10:
        raise KeyProblem("mast_height_m", f"RMa holds from 10 to 150 m, not {mast:g}")
    if model == "rma" and user > 10:
        raise KeyProblem("user_height_m", f"RMa holds up to 10 m, not {user:g}")
    if user >= mast:
        raise KeyProblem("user_height_m", f"it must be below mast_height_m, which is {mast:g}")
    if values["site_distance_m"] <= 2 * nearest:
        raise KeyProblem(
            "site_distance_m", f"it must be over twice min_distance_m, which is {nearest:g}"
        )


def check_code(kind: str, k: int, n: int) -> None:
    """Refuse a code of k bits in n that 5G lacks."""
    if kind == "polar" and k > _POLAR_INFO_BITS:
        raise KeyProblem(
            "info_bits",
            f"5G's downlink Polar code takes up to {_POLAR_INFO_BITS} bits, not {k}: "
            "shorten the block, or use ldpc",
        )
    if kind == "polar" and n > _POLAR_CODED_BITS:
        raise KeyProblem("rate", f"5G's Polar code has up to {_POLAR_CODED_BITS:,} bits: raise it")


def unrepeated_bits(kind: str, k: int, n: int) -> int:
    """How many of n coded bits are new. The rest repeat them in turn, as in 5G's rate matching."""
    if kind == "polar":
        return n if n <= _SIONNA_POLAR_CODED_BITS else 512  # the downlink's longest mother code
    # LDPC's base graph 2, for short blocks, goes down to rate 1/5, and base graph 1 to rate 1/3.
    has_graph_2 = k <= 3824 or (k <= 3840 and n >= 4 * k)
    return min(n, 5 * k if has_graph_2 else 3 * k)  # with no code n is k, so nothing repeats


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
    detector: str | None = None  # in place of the combiner, which needs an orthogonal code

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
