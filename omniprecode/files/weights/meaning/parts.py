"""Make complex numbers from their named parts, in their named units."""

from collections.abc import Mapping

import numpy as np

from ....core.errors import InputError
from ....core.shapes import size_text
from ....core.types import Array
from ....core.weights import without_negative_zeros
from ..contents import could_be_indices
from ..options import Options, option
from .names import MAGNITUDES, PARTS, UNNAMED, Role, hints_at_codes, says_phase

# The variables that make one stream, by their kind of part, as in {"real": "I", "imag": "Q"}.
Group = dict[str, str]

_DEGREES_IN = {"deg": 1.0, "rad": 180 / np.pi, "mrad": 0.18 / np.pi, "pi": 180.0, "turns": 360.0}


def groups_of(roles: Mapping[str, Role]) -> list[Group]:
    """The names that belong together. A name that says nothing is a group by itself."""
    groups: dict[object, Group] = {}
    has_phase = any(role.kind == "phase" and says_phase(name) for name, role in roles.items())
    for name, role in roles.items():
        if role.kind == "phase" and has_phase and not says_phase(name):
            continue  # beside a phase, an angle is a direction
        if role.kind not in PARTS:
            groups[UNNAMED, name] = {UNNAMED: name}
            continue
        kind = "amplitude" if role.kind in MAGNITUDES else role.kind
        # A part may be given twice, in two units. The first will do.
        first = groups.setdefault(role.group, {}).setdefault(kind, name)
        if first != name and roles[first] == role:
            raise InputError(f"{first} and {name} both name one part: rename or delete one")
    return _with_lone_parts_joined(list(groups.values()))


def _with_lone_parts_joined(groups: list[Group]) -> list[Group]:
    """A lone amplitude serves every lone phase, and a lone real part one lone imaginary part."""
    for shared, needed in (("amplitude", "phase"), ("real", "imag")):
        lone = [group for group in groups if group.keys() == {shared}]
        lacking = [group for group in groups if group.keys() == {needed}]
        if len(lone) == 1 and lacking and (shared == "amplitude" or len(lacking) == 1):
            groups.remove(lone[0])
            for group in lacking:  # the shared part goes first, as messages list them in order
                group.update({shared: lone[0][shared], needed: group.pop(needed)})
    return groups


def combined(
    group: Group, values: Mapping[str, Array], roles: Mapping[str, Role], options: Options
) -> tuple[Array, str]:
    """A group's complex numbers, and in words what they were made from."""
    if len({values[name].shape for name in group.values() if values[name].size > 1}) > 1:
        sizes = ", ".join(f"{name} is {size_text(values[name].shape)}" for name in group.values())
        raise InputError(f"weights are ragged: {sizes}. Give the parts one size")
    if "real" in group or "imag" in group:
        return _from_rectangular(group, values, roles)
    numbers, words = np.ones(()), []
    for kind, convert in (("amplitude", _amplitudes), ("phase", _phasors)):
        if name := group.get(kind):
            factor, unit = convert(name, values[name].astype(float), roles[name], options)
            numbers = without_negative_zeros(numbers * factor)
            words.append(name if roles[name].unit else f"{name} ({unit})")
    return numbers, " and ".join(words)


def _from_rectangular(
    group: Group, values: Mapping[str, Array], roles: Mapping[str, Role]
) -> tuple[Array, str]:
    if "real" not in group:
        raise InputError(
            f"{group['imag']} has no real part: add one with the same name, as in w_real and w_imag"
        )
    if "imag" not in group and len(group) > 1:
        raise InputError(
            f"{group['real']} has no imaginary part: add it, or use {option('variables')}"
        )
    units = {group[kind]: unit for kind, unit in (("real", 1 + 0j), ("imag", 1j)) if kind in group}
    numbers = np.asarray(sum(values[name] * unit for name, unit in units.items()))
    if "amplitude" in group and "phase" in group:
        _check_agreement(numbers, values[group["phase"]], roles[group["phase"]].unit, group)
    return numbers, " and ".join(units)


def _unit(name: str, values: Array, role: Role, chosen: str | None, key: str) -> str:
    """The unit in a name, or the one ``chosen`` with the option ``key``. They must not differ."""
    if role.unit == "steps" and chosen and chosen.endswith("-bit"):
        return chosen
    if role.unit == "steps":
        other = f", or give {option(key, '6-bit')} with your bits" if role.kind == "phase" else ""
        raise InputError(f"{name} holds a device's codes: convert them to degrees or dB{other}")
    if not (role.unit or chosen) and hints_at_codes(name) and could_be_indices(values):
        fix = f"give {option(key, '6-bit')} with your bits"
        raise InputError(
            f"{name} may hold a device's codes: {fix if role.kind == 'phase' else 'convert them'}. "
            f"If it does not, name its unit with {option(key)}"
        )
    if role.unit and chosen not in (None, role.unit):
        raise InputError(
            f"{name} names its own unit, which is not {chosen}: drop {key}, or rename it"
        )
    return role.unit or chosen or ""


def _amplitudes(name: str, values: Array, role: Role, options: Options) -> tuple[Array, str]:
    unit = _unit(name, values, role, options.amplitude_unit, "amplitude_unit")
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
    unit = _unit(name, values, role, options.phase_unit, "phase_unit")
    if not unit and _can_only_be_degrees(values):
        unit = "deg"
    if unit.endswith("-bit"):
        return phasors_of_codes(values, unit), unit
    if unit not in _DEGREES_IN:
        raise InputError(
            f"{name} could be in degrees or in radians: add deg or rad to its name, or say which "
            f"with {option('phase_unit')}"
        )
    return _phasors_of_degrees(
        np.where(np.isfinite(values), values, np.nan) * _DEGREES_IN[unit]
    ), unit


def phasors_of_codes(codes: Array, unit: str) -> Array:
    """exp(j 2 pi code / 2^n), for a unit such as ``2-bit``."""
    states = 2 ** int(unit.removesuffix("-bit"))
    wrong = codes[~np.isin(codes, np.arange(states))]
    if wrong.size:
        raise InputError(
            f"{unit} phases are whole numbers from 0 to {states - 1}, not {wrong[0]:g}: give "
            "another phase_unit"
        )
    return _phasors_of_degrees(codes * (360 / states))


def _phasors_of_degrees(degrees: Array) -> Array:
    from scipy.special import cosdg, sindg  # exact at quarter turns

    return without_negative_zeros(cosdg(degrees) + 1j * sindg(degrees))


def _can_only_be_degrees(values: Array) -> bool:
    """Whether phases with no unit cannot be radians, or are all zero so that it does not matter.

    Radians pass 2 pi only when they are unwrapped. Then they change in small steps, and are not
    round numbers.
    """
    values = values[np.isfinite(values)] if np.isnan(values).any() else values
    peak = np.abs(values).max(initial=0)
    if peak <= 2 * np.pi + 0.05:
        return bool(peak == 0)
    if not (values * 8 % 1).any():  # whole eighths, as a 6-bit shifter's 5.625 degrees are
        return bool(peak >= 22.5)
    steps = [np.abs(np.diff(values, axis=axis)) for axis in range(values.ndim)]
    is_gradual = any(step.any() and np.median(step[step > 0]) <= 4 * np.pi for step in steps)
    return bool(peak >= 45 and values.size > 1 and not is_gradual)


def _check_agreement(numbers: Array, phases: Array, unit: str, group: Group) -> None:
    """A table may give both forms. If their phases differ by 0.2 rad, one of them is stale."""
    radiates = np.abs(numbers) > 0.05 * np.abs(numbers).max()  # rounding spoils a weak one's phase

    def agree_in(unit: str) -> bool:
        errors = np.angle(numbers * np.exp(-1j * np.radians(phases * _DEGREES_IN[unit])))
        return bool((np.abs(errors)[radiates] < 0.2).all())

    units = [unit] if unit in _DEGREES_IN else ["deg", "rad"]
    if np.isfinite(numbers).all() and not any(map(agree_in, units)):
        raise InputError(
            f"{group['real']},{group['imag']} and {group['amplitude']},{group['phase']} disagree: "
            f"pick one of them with {option('variables')}"
        )
