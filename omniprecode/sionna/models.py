"""What each of Sionna's channel models assumes, as plain data. Each assumption is a config key."""

import math
from collections.abc import Mapping
from typing import Any

from ..core.errors import KeyProblem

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
