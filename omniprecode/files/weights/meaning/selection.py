"""Pick the variables or columns that hold the weights, and group those that make one stream."""

from collections.abc import Iterable, Mapping
from string import digits

import numpy as np

from ....core.errors import InputError, unknown
from ..contents import could_be_indices
from ..options import CHOICES, Options, option
from ..records import NamedValues, Value
from .names import NOT_WEIGHTS, PARTS, UNNAMED, Role, role_of, roles_of, says_phase
from .numbering import check_not_indexed
from .parts import Group, groups_of


def select(named: NamedValues, options: Options) -> tuple[dict[str, Role], list[Group]]:
    """The role of each variable, and the groups that hold weights, in the order of the streams."""
    roles = _roles(_without_scalars(named, options), named.form)
    if options.variables:
        chosen = [name for wanted in options.variables for name in _matches(wanted, roles, named)]
    else:
        chosen = [name for name, role in roles.items() if role.kind not in NOT_WEIGHTS]
    groups = groups_of({name: roles[name] for name in chosen})
    if not options.variables and len(groups) != 1:
        if named.form == "variables":
            groups = _in_series(groups, roles)
        else:
            groups = _streams_of_table(groups, named)
    used = [name for group in groups for name in group.values()]
    check_no_faults(used, named)
    for name in used:
        _check_name_is_obeyed(name, roles[name], named, options)
    return roles, groups


def check_no_faults(names: Iterable[str], named: NamedValues) -> None:
    """Refuse to use a column that has a bad cell."""
    for name in names:
        if name in named.faults:
            raise InputError(named.faults[name])


def _without_scalars(named: NamedValues, options: Options) -> Mapping[str, Value]:
    """A lone number beside arrays is a setting, unless it is asked for."""
    if not named.variables:
        others = f" Its {', '.join(named.unread[:6])} cannot be read as numbers."
        raise InputError(
            "weights are empty: no numeric matrix, cell array or struct is in it."
            f"{others if named.unread else ''} "
            "Save plain arrays, as in save('w.mat', 'a', 'b', '-v7')"
        )
    kept = {
        name: value
        for name, value in named.variables.items()
        if isinstance(value, list) or value.size != 1 or name in options.variables
    }
    return kept if kept and named.form == "variables" else named.variables


def _roles(variables: Mapping[str, Value], form: str) -> dict[str, Role]:
    """What each name says, unless its numbers show that it cannot mean that."""
    roles = roles_of(list(variables))
    for name, role in roles.items():
        if _is_contradicted(role, variables[name], form):
            roles[name] = Role()
    if all(role.kind in NOT_WEIGHTS for role in roles.values()):
        return dict.fromkeys(roles, Role())
    return roles


def _is_contradicted(role: Role, value: Value, form: str) -> bool:
    numbers = np.hstack([[], *map(np.ravel, value)]) if isinstance(value, list) else value
    if role.kind == "several" or (np.iscomplexobj(numbers) and numbers.imag.any()):
        return True
    if form == "columns" or role.kind not in NOT_WEIGHTS:
        return False
    if role.kind == "position":  # x and y may well be a binary pair
        return bool((np.abs(numbers) == 1).all())
    return not could_be_indices(numbers)


def _matches(wanted: str, roles: Mapping[str, Role], named: NamedValues) -> list[str]:
    """The user may name a variable, a field, a struct, or what the names of some parts share."""
    if wanted in roles:
        return [wanted]
    group = role_of(wanted).group
    fields = [name for name in roles if f".{wanted}." in f".{name}."]
    parts = [name for name, role in roles.items() if role.kind in PARTS and role.group == group]
    if not fields and not parts:
        raise unknown("variable", wanted, named.variables)
    return fields or parts


def _streams_of_table(groups: list[Group], named: NamedValues) -> list[Group]:
    """The groups of named parts, or all if there is none. A stray half of a stream is refused."""
    with_parts = [group for group in groups if UNNAMED not in group]
    halves = [name for group in with_parts if len(group) == 1 for name in group.values()]
    wholes = [name for group in with_parts if len(group) > 1 for name in group.values()]
    unnamed = [group[UNNAMED] for group in groups if UNNAMED in group]
    numeric = [name for name in unnamed if name not in named.faults]
    if halves and numeric:
        raise InputError(
            f"it has {halves[0]}, but {numeric[0]!r} does not say what it is: rename "
            "it as real, imag, amplitude or phase, with its unit, or delete it"
        )
    if halves and wholes:
        raise InputError(
            f"{halves[0]} is half of a further stream: add its other half, or leave "
            f"it out with {option('variables', repr(','.join(wholes)))}"
        )
    return with_parts or groups


def _in_series(groups: list[Group], roles: Mapping[str, Role]) -> list[Group]:
    """Several variables are streams only if their names count up, as a, b or q1 to q4 do."""
    series = {}
    for group in groups:
        last_part = list(group.values())[-1]
        series[_place_in_series(group.get(UNNAMED) or roles[last_part].group)] = group
    stem, first = min(series)
    if set(series) != {(stem, first + n) for n in range(len(groups))}:
        listed = "; ".join(",".join(group.values()) for group in groups[:12])
        raise InputError(
            f"it holds the variables {listed}, and the streams are ambiguous: name those that "
            f"hold the weights with {option('variables')}"
        )
    return [series[key] for key in sorted(series)]


def _place_in_series(name: str) -> tuple[str, int]:
    """A name's stem, and the number of up to six digits, or else the letter, that ends it."""
    stem = name[:-6] + name[-6:].rstrip(digits)
    if stem != name:
        return stem, int(name.removeprefix(stem))
    return name[:-1], ord(name[-1:] or " ")


def _check_name_is_obeyed(name: str, role: Role, named: NamedValues, options: Options) -> None:
    """Refuse where something in the file says more than the reading would follow."""
    values, key = named.variables[name], f"{role.kind}_unit"
    if role_of(name).kind == "several" and says_phase(name) and np.isrealobj(values):
        raise InputError(f"{name} holds two parts: save each by itself, as amp and phase_deg")
    if named.form == "blocks" and role.kind:
        check_not_indexed(np.asarray(values), options)
    if named.form == "variables" and key in CHOICES and not (role.unit or getattr(options, key)):
        for text in named.unread:
            if "unit" in text.lower():
                raise InputError(f"{text} is not read, so give {name}'s unit with {option(key)}")
