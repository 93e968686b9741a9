"""Make complex numbers from their named parts, in their named units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.shapes import size_text
from ...core.types import Array
from .names import PARTS, Role, says_phase
from .options import Options, option

_DEGREES_IN = {"deg": 1.0, "rad": 180 / np.pi, "mrad": 0.18 / np.pi, "pi": 180.0, "turns": 360.0}
_SIZES = ("amplitude", "power", "attenuation")

_Named = dict[str, Array]
_Group = dict[str, str]  # a name for each kind of part


def groups_of(roles: Mapping[str, Role]) -> list[_Group]:
    """The names that belong together. A name that says nothing is a group by itself."""
    groups: dict[object, _Group] = {}
    is_sure = any(role.kind == "phase" and says_phase(name) for name, role in roles.items())
    for name, role in roles.items():
        if role.kind == "phase" and is_sure and not says_phase(name):
            continue  # beside a phase, an angle is a direction
        kind = "amplitude" if role.kind in _SIZES else role.kind if role.kind in PARTS else ""
        group = groups.setdefault(role.group if kind else (name,), {})
        # A part may be given twice, in two units. The first will do.
        if (first := group.setdefault(kind, name)) != name and roles[first] == role:
            raise InputError(f"{first} and {name} both name one part: rename or delete one")
    found = list(groups.values())
    for shared, needed in (("amplitude", "phase"), ("real", "imag")):
        lone = [group for group in found if group.keys() == {shared}]
        lacking = [group for group in found if group.keys() == {needed}]
        if len(lone) == 1 and lacking and (shared == "amplitude" or len(lacking) == 1):
            found.remove(lone[0])
            for group in lacking:
                group.update({shared: lone[0][shared], needed: group.pop(needed)})
    return found


def combined(
    group: _Group, values: _Named, roles: Mapping[str, Role], options: Options
) -> tuple[Array, str]:
    """A group's complex numbers, and in words what they were made from."""
    if "" in group:
        return values[group[""]], group[""]
    if len({values[name].shape for name in group.values() if values[name].size > 1}) > 1:
        sizes = ", ".join(f"{name} is {size_text(values[name].shape)}" for name in group.values())
        raise InputError(f"weights are ragged: {sizes}. Give the parts one size")
    if "imag" in group and "real" not in group:
        raise InputError(
            f"{group['imag']} has no real part: add one with the same name, as in w_real and w_imag"
        )
    if "imag" in group or group.keys() == {"real"}:
        parts = [group[kind] for kind in ("real", "imag") if kind in group]
        number: Any = sum(
            values[name] * unit for name, unit in zip(parts, (1 + 0j, 1j), strict=False)
        )
        if {"amplitude", "phase"} <= group.keys():
            phase = group["phase"]
            _check_agreement(np.asarray(number), values[phase], roles[phase].unit, group)
        return np.asarray(number), " and ".join(parts)
    if "real" in group:
        raise InputError(
            f"{group['real']} has no imaginary part: add it, or use {option('variables')}"
        )
    number, words = np.ones(()), []
    for kind, convert in (("amplitude", _amplitudes), ("phase", _phasors)):
        if name := group.get(kind):
            factor, unit = convert(name, values[name].astype(float), roles[name], options)
            number = number * factor + 0
            words.append(name if roles[name].unit else f"{name} ({unit})")
    return number, " and ".join(words)


def _unit(name: str, role: Role, chosen: str | None, key: str) -> str:
    if role.unit == "steps" and chosen and chosen.endswith("-bit"):
        return chosen
    if role.unit == "steps":
        other = f", or give {option(key, '6-bit')} with your bits" if role.kind == "phase" else ""
        raise InputError(f"{name} holds a device's codes: convert them to degrees or dB{other}")
    if role.unit and chosen not in (None, role.unit):
        raise InputError(
            f"{name} names its own unit, which is not {chosen}: drop {key}, or rename it"
        )
    return role.unit or chosen or ""


def _amplitudes(name: str, values: Array, role: Role, options: Options) -> tuple[Array, str]:
    unit = _unit(name, role, options.amplitude_unit, "amplitude_unit")
    if unit == "db" or (role.kind == "attenuation" and not unit):
        return 10 ** ((-values if role.kind == "attenuation" else values) / 20), "dB"
    if role.kind == "attenuation" or (role.kind == "power" and (values < 0).any() and unit):
        raise InputError(f"{name} must be in dB, or a power of 0 or more")
    if not unit and ((values < 0).any() or not values.any()):
        raise InputError(
            f"{name} holds {values.min():g}, so it may be in dB: add dB to its name, or say which "
            f"with {option('amplitude_unit')}"
        )
    return (np.sqrt(values) if role.kind == "power" else values), "linear"


def _phasors(name: str, values: Array, role: Role, options: Options) -> tuple[Array, str]:
    unit = _unit(name, role, options.phase_unit, "phase_unit") or (
        "deg" if _can_only_be_degrees(values) else ""
    )
    if unit.endswith("-bit"):
        return phasors_of_codes(values, unit), unit
    if unit not in _DEGREES_IN:
        raise InputError(
            f"{name} could be in degrees or in radians: add deg or rad to its name, or say which "
            f"with {option('phase_unit')}"
        )
    return _turned(np.where(np.isfinite(values), values, np.nan) * _DEGREES_IN[unit]), unit


def phasors_of_codes(codes: Array, unit: str) -> Array:
    """exp(j 2 pi code / 2^n), for a unit such as ``2-bit``."""
    states = 2 ** int(unit.removesuffix("-bit"))
    if (wrong := codes[~np.isin(codes, np.arange(states))]).size:
        raise InputError(
            f"{unit} phases are whole numbers from 0 to {states - 1}, not {wrong[0]:g}: give "
            "another phase_unit"
        )
    return _turned(codes * (360 / states))


def _turned(degrees: Array) -> Array:
    from scipy.special import cosdg, sindg  # exact at quarter turns

    return cosdg(degrees) + 1j * sindg(degrees) + 0  # adding zero clears -0.0


def _can_only_be_degrees(values: Array) -> bool:
    """Radians pass 2 pi only when they are unwrapped, and then they creep and are not round."""
    values = values[np.isfinite(values)] if np.isnan(values).any() else values
    reach = np.abs(values).max(initial=0)
    if reach <= 2 * np.pi + 0.05:
        return bool(reach == 0)
    if not (values * 8 % 1).any():
        return bool(reach >= 22.5)
    steps = [np.abs(np.diff(values, axis=axis)) for axis in range(values.ndim)]
    creeps = any(step.any() and np.median(step[step > 0]) <= 4 * np.pi for step in steps)
    return bool(reach >= 45 and values.size > 1 and not creeps)


def _check_agreement(number: Array, phases: Array, unit: str, group: _Group) -> None:
    """A table may give both forms. If their phases differ, one of them is stale."""
    radiates = np.abs(number) > 0.05 * np.abs(number).max()
    misses = (
        np.abs(np.angle(number * np.exp(-1j * np.radians(phases * scale))))
        for scale in map(_DEGREES_IN.__getitem__, [unit] if unit in _DEGREES_IN else ["deg", "rad"])
    )
    if np.isfinite(number).all() and not any((miss[radiates] < 0.2).all() for miss in misses):
        first, second = (
            ",".join(group[kind] for kind in pair)
            for pair in (("real", "imag"), ("amplitude", "phase"))
        )
        raise InputError(
            f"{first} and {second} disagree: pick one of them with {option('variables')}"
        )
