"""Which of a file's variables or columns hold the rays, and in what units."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from ...core.errors import InputError, unknown
from ...core.messages import list_text
from ...core.types import Array
from ..weights.meaning.names import words_of

ANGLE_UNITS, POWER_UNITS, ELEVATION_ORIGINS = (
    ("deg", "rad"),
    ("linear", "db"),
    ("horizon", "zenith"),
)

# The words that name each kind. A name is of the first kind that has one of its words, so that
# aod_el is an elevation, while aod alone is 3GPP's azimuth of departure.
_KINDS = {
    "bearing": {"bearing"},
    "elevation": {"elevation", "elev", "el", "eod", "zenith", "zod", "theta"},
    "azimuth": {"azimuth", "azim", "azi", "az", "aod", "phi"},
    "power": {"power", "powers", "pow", "pwr", "gain", "gains", "pathgain", "loss", "pathloss"},
    "user": {"user", "users", "ue", "rx", "receiver"},
    "base station": {"tx", "bs", "gnb", "transmitter", "site", "cell", "sector"},
}
_ARRIVAL = {"aoa", "zoa", "eoa", "doa", "arrival"}
_AT_THE_RECEIVER = {"r", "rx", "ue"}  # as in theta_r
_OF_A_FIELD = {"amplitude", "amp", "magnitude", "mag"}
_NUMBERING = {"id", "index", "idx", "no", "nr", "number"}
_UNITS = {
    "deg": {"deg", "degs", "degree", "degrees"},
    "rad": {"rad", "rads", "radian", "radians"},
    "db": {"db", "dbm", "dbw"},
    "linear": {"linear", "lin", "w", "mw", "watt", "watts"},
}
_FLOOR_DB = -200  # a whole number at or under this, and under every ray, is padding
_MOST_DB = 30  # of a median ray, even with a transmitter's power in it


def _words(name: str) -> set[str]:
    """Those of a name, or of a struct's field. Two in a row count too, as AoD splits in two."""
    words = words_of(name.rpartition(".")[2] if name.replace(".", "").isidentifier() else name)
    return {*words, *map("".join, pairwise(words))}


def kind_of(name: str) -> str:
    """One of the kinds, or nothing. Angles of arrival are of no kind."""
    words = _words(name)
    kind = next((kind for kind, known in _KINDS.items() if words & known), "")
    if kind in ("azimuth", "elevation") and words & (_ARRIVAL | _AT_THE_RECEIVER):
        return ""
    if kind == "power" and words & _OF_A_FIELD:
        return ""
    is_numbering = kind in ("user", "base station")
    if is_numbering and not set(words_of(name.rpartition(".")[2])) <= _KINDS[kind] | _NUMBERING:
        return ""  # such as a position
    return kind


def named(names: Sequence[str], kind: str) -> str | None:
    """The one name of a kind, if there is one."""
    found = [name for name in names if kind_of(name) == kind]
    if len(found) > 1:
        fix = "keep one" if kind in ("user", "bearing") else _CHOOSE
        raise InputError(f"{list_text(found)} could each be the {kind}: {fix}")
    return found[0] if found else None


_CHOOSE = "set variables to the names of the rays' azimuth, elevation and power, in that order"


def ray_names(names: Sequence[str], variables: Sequence[str]) -> list[str]:
    """Those of the azimuth, the elevation and the power."""
    for name in variables:
        if name not in names:
            raise unknown("variable", name, names)
    found = variables or [named(names, kind) or "" for kind in ("azimuth", "elevation", "power")]
    if len(found) != 3 or not all(found):
        raise InputError(
            f"it holds {list_text(names, most=12) or 'no numbers'}, and rays need names such as "
            "azimuth_deg, elevation_deg and power_db, each an array of (users, rays) and not of "
            f"cells: rename them, or {_CHOOSE}. For channels, set it to their one array"
        )
    return list(found)


def _unit(name: str, units: Sequence[str], option: str, given: str | None) -> str | None:
    """The unit in a name, or else the one that was given. They may not differ."""
    in_name = next((unit for unit in units if _words(name) & _UNITS[unit]), None)
    if in_name and given and in_name != given:
        raise InputError(f"the name {name} says {in_name}, but {option} is {given}: remove that")
    return in_name or given


def in_degrees(angles: Mapping[str, Array], given: str | None) -> tuple[list[Array], str]:
    """The azimuths and the elevations, and a phrase on their units."""
    units = {name: _unit(name, ANGLE_UNITS, "angle_unit", given) for name in angles}
    are_large = {name: np.abs(values).max() > 2 * np.pi + 1e-3 for name, values in angles.items()}
    for name, unit in units.items():
        if unit == "rad" and are_large[name]:
            raise InputError(f"{name} passes 2 pi, so it cannot be in radians: correct its unit")
        if not unit and not are_large[name] and angles[name].any():
            raise InputError(
                f"{name} could be in degrees or in radians: set angle_unit to deg or rad, or end "
                "its name in one of those"
            )
    degrees = [
        np.degrees(angles[name]) if units[name] == "rad" else angles[name] for name in angles
    ]
    words = dict.fromkeys("radians" if unit == "rad" else "degrees" for unit in units.values())
    return degrees, f"angles in {list_text(words)}"


def from_the_horizon(name: str, degrees: Array, given: str | None) -> tuple[Array, str]:
    """Elevations, and a phrase on where the file measured them from.

    Authors mean either by theta, and DeepMIMO's aod_el is from the zenith, so those settle nothing
    unless the angles themselves do.
    """
    words, low, high = _words(name), degrees.min(), degrees.max()
    origin = given
    if not origin and words & {"elevation", "eod"} and not words & {"zenith", "zod", "theta"}:
        origin = "horizon"
    elif not origin and (words & {"zenith", "zod"} or (low >= 0 and high > 90.001)):
        origin = "zenith"
    elif not origin and "theta" not in words and low < 0:
        origin = "horizon"
    fits = low >= -1e-3 and high <= 180.001 if origin == "zenith" else max(-low, high) <= 90.001
    if not origin or not fits:
        doubt = (
            f"cannot be from the {origin}" if origin else "may be from the horizon or the zenith"
        )
        raise InputError(
            f"{name} runs from {low:.4g} to {high:.4g} degrees, which {doubt}: set elevation_from "
            "to horizon or zenith. DeepMIMO's and Sionna's are from the zenith"
        )
    elevations = 90 - degrees if origin == "zenith" else degrees
    return elevations.clip(-90, 90), f"elevations from the {origin}"


def linear_power(name: str, values: Array, given: str | None) -> tuple[Array, str]:
    """Path gains, with NaN or 0 for padding, and a phrase on their unit."""
    unit, known = _unit(name, POWER_UNITS, "power_unit", given), values[np.isfinite(values)]
    is_loss = bool(_words(name) & {"loss", "pathloss"})
    if not unit and not is_loss and known.max(initial=0) <= 1:
        unit = "db" if known.min(initial=0) < 0 else "linear"
    if not unit:
        raise InputError(f"{name} could be linear or in dB: set power_unit to linear or db")
    what = "path loss" if is_loss else "power"
    if unit == "linear":
        powers = np.where(values == 0, 0, 1 / values) if is_loss else values
        return powers, f"linear {what}"
    if (known == 0).any() and np.abs(known[known != 0]).min(initial=np.inf) > 20 and known.any():
        raise InputError(
            f"{name} is in dB, and has zeros that would be far its strongest rays: pad with NaN"
        )
    gains_db, phrase = -values if is_loss else values, f"{what} in dB"
    lowest_db = gains_db[np.isfinite(gains_db)].min(initial=0)
    if lowest_db <= _FLOOR_DB and lowest_db % 1 == 0:
        gains_db = np.where(gains_db == lowest_db, np.nan, gains_db)
        phrase += f" and padded with {-lowest_db if is_loss else lowest_db:g}"
    known = gains_db[np.isfinite(gains_db)]
    if known.size and np.median(known) > (0 if is_loss else _MOST_DB):
        raise InputError(
            f"as a {what}, {name} would make the rays gain {np.median(known):.0f} dB on their way: "
            f"name it {'gain_db' if is_loss else 'path_loss_db'} if it is that, or lower its level"
        )
    return 10 ** (gains_db / 10), phrase
