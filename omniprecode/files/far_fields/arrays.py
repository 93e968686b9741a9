"""Far fields as named arrays, from Python, ``.npz`` or ``.mat``, for one port or for all."""

import hashlib
import re
from collections.abc import Mapping
from itertools import permutations
from typing import Any

import numpy as np

from ...core.checks import check_numbers
from ...core.errors import InputError
from ...core.types import Array
from .record import FREQUENCY_LIMITS_GHZ, GHZ_PER_UNIT, FarField, frequency_index

# Each quantity's spellings, without case or underscores, and the factor to our unit.
_SPELLINGS: dict[str, dict[str, float]] = {
    "theta_deg": {"thetadeg": 1, "theta": 1, "thetarad": 180 / np.pi},
    "phi_deg": {"phideg": 1, "phi": 1, "phirad": 180 / np.pi},
    "e_theta": dict.fromkeys(("etheta", "eth", "ftheta", "retheta"), 1),
    "e_phi": dict.fromkeys(("ephi", "eph", "fphi", "rephi"), 1),
    "frequency_ghz": {
        word + unit: factor
        for word in ("frequency", "frequencies", "freq", "f")
        for unit, factor in GHZ_PER_UNIT.items()
    },
    "power_w": {"powerw": 1, "incidentpowerw": 1, "powermw": 1e-3},
    "positions_m": {"positionsm": 1, "positionm": 1, "positionsmm": 1e-3, "positionmm": 1e-3},
    "positions_wavelengths": {"positionswavelengths": 1, "positionwavelengths": 1},
}
_NEEDED = ("theta_deg", "phi_deg", "e_theta", "e_phi")
# Names that would change the result, but give no unit.
_LACK_UNITS = {
    "f|freqs?|frequency|frequencies": "frequency_ghz or frequency_hz",
    "power|incidentpower": "power_w",
    "pos|positions?|locations?": "positions_m or positions_wavelengths",
}
_AXES = ("frequency", "port", "theta", "phi")


def read(variables: Mapping[str, Any], format: str, frequency_ghz: float | None) -> list[FarField]:
    """Each port's field at one frequency. They are views of the given arrays."""
    values, remarks = _recognised(variables)
    theta, phi, angle_order = _angles(values["theta_deg"], values["phi_deg"])
    held_ghz = tuple(values.get("frequency_ghz", np.empty(0)).ravel().tolist())
    index = frequency_index(frequency_ghz, held_ghz) if held_ghz else 0
    sizes = {"frequency": max(len(held_ghz), 1), "theta": theta.size, "phi": phi.size}
    e_theta, e_phi = (
        _arranged(part, sizes, angle_order)[index]
        for part in _alike(values["e_theta"], values["e_phi"])
    )
    ports = len(e_theta)
    powers = _powers(values.get("power_w"), sizes["frequency"], index, ports)
    metres = _positions(values, "positions_m", ports)
    wavelengths = _positions(values, "positions_wavelengths", ports)
    digest = _digest(values) if len(held_ghz) > 1 else ""
    return [
        FarField(
            format,
            theta,
            phi,
            e_theta[port],
            e_phi[port],
            held_ghz[index] if held_ghz else None,
            held_ghz,
            is_root_gain=powers is None,
            powers_w={} if powers is None else {"incident": float(powers[port])},
            position_m=metres[port],
            position_wavelengths=wavelengths[port],
            remarks=remarks,
            digest=digest,
        )
        for port in range(ports)
    ]


def _digest(values: Mapping[str, Array]) -> str:
    """A name for all the numbers. They are taken a part at a time, so no large array is copied."""
    digest = hashlib.sha256()
    for name in sorted(values):
        for part in np.atleast_2d(values[name]):
            digest.update(part.tobytes())
    return digest.hexdigest()


def _recognised(variables: Mapping[str, Any]) -> tuple[dict[str, Array], tuple[str, ...]]:
    """The arrays under our names and in our units, and a remark on any others."""
    values: dict[str, Array] = {}
    given_as: dict[str, str] = {}
    others = []
    for name, value in variables.items():
        ours = quantity_of(name)
        if ours is None:
            others.append(str(name))
        elif ours in values:
            raise InputError(f"{given_as[ours]} and {name} both give {ours}: keep one")
        elif ours.startswith("e_"):
            given_as[ours], values[ours] = name, _field(name, value)
        else:
            given_as[ours] = name
            values[ours] = check_numbers(name, value) * _SPELLINGS[ours][_folded(name)]
            if not (values[ours].size and np.isfinite(values[ours]).all()):
                raise InputError(f"{name} must hold finite numbers, with no NaN")
    if missing := [key for key in _NEEDED if key not in values]:
        raise InputError(
            f"it has no {missing[0]}, among {', '.join(map(str, variables))[:200] or 'no arrays'}: "
            f"name the arrays {', '.join(_NEEDED)}"
        )
    if "frequency_ghz" in values:
        _check_frequency(given_as["frequency_ghz"], values["frequency_ghz"].max())
    for spellings, fix in _LACK_UNITS.items():
        unitless = [name for name in others if re.fullmatch(spellings, _folded(name))]
        if unitless and not values.keys() & fix.split():
            raise InputError(f"{unitless[0]} names no unit: call it {fix}")
    return values, (f"passing over {', '.join(others)[:200]}",) if others else ()


def _check_frequency(name: str, highest_ghz: float) -> None:
    """Refuse a frequency that is likely in a smaller unit than its name says."""
    if highest_ghz > FREQUENCY_LIMITS_GHZ[1] and not _folded(name).endswith("thz"):
        raise InputError(
            f"{name} gives {highest_ghz:g} GHz, over the limit of {FREQUENCY_LIMITS_GHZ[1]:g}: "
            "name it for the unit that it holds, such as frequency_hz or frequency_mhz"
        )


def quantity_of(name: str) -> str | None:
    """Our name for an array, or None if it is none of ours."""
    return next((key for key in _SPELLINGS if _folded(name) in _SPELLINGS[key]), None)


def _folded(name: str) -> str:
    """Without case, underscores, or the struct that it is a field of."""
    return re.sub(r".*\.|[\s_-]", "", str(name)).lower()


def _field(name: str, value: Any) -> Array:
    """Numbers of any type. A large array is not copied."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "iufc":
        return np.ma.filled(value, np.nan) if np.ma.is_masked(value) else np.asarray(value)
    return check_numbers(name, value, complex)


def _angles(theta: Array, phi: Array) -> tuple[Array, Array, tuple[str, str] | None]:
    """Each angle as a list. Meshgrids also tell which of the two comes first in the fields."""
    theta, phi = theta.squeeze(), phi.squeeze()
    if theta.ndim < 2 and phi.ndim < 2:
        return theta.ravel(), phi.ravel(), None
    if theta.ndim == 2 and theta.shape == phi.shape:
        if (theta == theta[:, :1]).all() and (phi == phi[:1]).all():
            return theta[:, 0], phi[0], ("theta", "phi")
        if (theta == theta[:1]).all() and (phi == phi[:, :1]).all():
            return theta[0], phi[:, 0], ("phi", "theta")
    raise InputError("theta_deg and phi_deg must be two lists of angles, or their two meshgrids")


def _alike(e_theta: Array, e_phi: Array) -> tuple[Array, ...]:
    """The two parts in one shape. A single 0 stands for a part that is absent."""
    is_absent = any(part.size == 1 and not part.any() for part in (e_theta, e_phi))
    if e_theta.shape != e_phi.shape and not is_absent:
        raise InputError(
            f"e_theta has the shape {e_theta.shape} and e_phi {e_phi.shape}: give both in one "
            "shape, or 0 for one that is absent"
        )
    return np.broadcast_arrays(e_theta, e_phi)


def _arranged(part: Array, sizes: dict[str, int], angle_order: tuple[str, str] | None) -> Array:
    """A field as (frequencies, ports, thetas, phis), if its axes can be told by their lengths."""
    lengths = [length for length in part.shape if length != 1]
    names = [name for name in _AXES if sizes.get(name) != 1]
    if len(lengths) < len(names):
        names.remove("port")
    orders = [
        order
        for order in permutations(names)
        if len(order) == len(lengths)
        and all(sizes.get(name, n) == n for name, n in zip(order, lengths, strict=True))
        and _has_angles_in_turn(order, angle_order)
    ]
    if not orders or not part.size:
        raise InputError(
            f"e_theta has the shape {part.shape}, which does not fit {sizes['theta']} thetas and "
            f"{sizes['phi']} phis: give it as (ports, thetas, phis), or with frequency_ghz as "
            "(frequencies, ports, thetas, phis)"
        )
    if len(orders) > 1:
        raise InputError(
            f"the axes of e_theta, {part.shape}, could be ({', '.join(orders[0])}) or "
            f"({', '.join(orders[1])}): give theta_deg and phi_deg as meshgrids, with their axes "
            "in the fields' order, or keep one frequency"
        )
    order = [*orders[0], *(name for name in _AXES if name not in names)]
    padded = part.reshape(lengths + [1] * (len(_AXES) - len(lengths)))
    return padded.transpose([order.index(name) for name in _AXES])


def _has_angles_in_turn(order: tuple[str, ...], angle_order: tuple[str, str] | None) -> bool:
    """Whether the two angles' axes are side by side, and in the order of any meshgrids."""
    if not {"theta", "phi"} <= set(order):
        return True
    first, second = angle_order or ("theta", "phi")
    apart = order.index(second) - order.index(first)
    return apart == 1 or (apart == -1 and angle_order is None)


def _powers(power_w: Array | None, frequencies: int, index: int, ports: int) -> Array | None:
    """Each port's incident power at the chosen frequency."""
    if power_w is None:
        return None
    if power_w.shape == (frequencies, ports):
        power_w = power_w[index]
    if power_w.squeeze().shape not in ((), (ports,)) or power_w.min() <= 0:
        raise InputError(
            "power_w must be over 0, and one number, one for each port, or (frequencies, ports)"
        )
    return np.broadcast_to(power_w.ravel(), ports)


def _positions(values: dict[str, Array], name: str, ports: int) -> list[Array | None]:
    """Each port's x, y and z, or None for each."""
    if name not in values:
        return [None] * ports
    positions = np.atleast_2d(values[name])
    if positions.shape != (ports, 3):
        positions = positions.T
    if positions.shape != (ports, 3):
        raise InputError(f"{name} must have the shape ({ports}, 3), not {values[name].shape}")
    return list(positions)
