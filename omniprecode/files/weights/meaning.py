"""From a file's named values to its weights. A name that says what the numbers are is obeyed."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...antenna.geometry import from_antennas
from ...core.errors import InputError, unknown
from ...core.shapes import size_text
from ...core.types import Array
from .contents import Contents
from .digits import weights_of_digits
from .layout import PAIRS, filling_order, find_streams
from .names import NOT_WEIGHTS, PARTS, PLACES, Role, axis_of, role_of, roles_of, says_phase
from .numbering import check_no_numbering, check_not_indexed
from .options import CHOICES, Options, option
from .parts import combined, groups_of
from .table import check_no_unread_order, check_positions, is_counting, placed
from .unnamed import Value, read_unnamed


def interpret(contents: Contents, options: Options) -> tuple[Array, list[str]]:
    """The weights, with the streams first, and phrases that say where they came from."""
    if contents.is_certain:
        return find_streams(contents.variables["weights"], contents, options)[0], []
    if contents.form == "digits":  # a line is a beam, unless the lines make just the size asked for
        weights, words = weights_of_digits(np.asarray(contents.variables["digits"]), options)
        if np.iscomplexobj(weights):
            options = replace(options, stream_axis=options.stream_axis or "first")
        stack, said = find_streams(weights, contents, options)
        return stack, [words, *said]
    variables = _without_scalars(contents, options)
    roles = _roles(variables, contents.form)
    chosen = _chosen(contents, roles, options)
    groups = _weight_groups({name: roles[name] for name in chosen}, contents, options)
    used = [name for group in groups for name in group.values()]
    if fault := next((contents.faults[name] for name in used if name in contents.faults), None):
        raise InputError(fault)
    _check_names_are_obeyed(used, roles, contents, options)
    made = [_numbers(group, variables, roles, options) for group in groups]
    values = [value for value, _ in made]
    places = {
        role.kind: name
        for name, role in reversed(roles.items())
        if role.kind in PLACES and _are_columns([variables[name], *values])
    }
    is_named = any("" not in group for group in groups)
    unnamed_as: list[str] = []
    if not is_named:
        if len(values) == 1:
            check_no_numbering(values[0], contents.form == "blocks", options)
        values, options, unnamed_as = read_unnamed(values, options)
    if (places or contents.form == "columns") and (
        is_named or places.keys() - {"row", "stream"} or len(values) == 1
    ):
        stack, said = _from_table(values, places, variables, roles, contents, options)
    else:
        stack, said = _from_arrays(
            values, {kind: variables[name] for kind, name in places.items()}, contents, options
        )
    phrases = []
    if is_named or contents.form != "blocks":
        phrases.append(f"from the {contents.form} {_listed([words for _, words in made])}")
    if unnamed_as:
        said = [*unnamed_as, *(words for words in said if words != PAIRS)]
    if places:
        phrases.append(f"placed by {_listed([places[kind] for kind in PLACES if kind in places])}")
    unread = [name for name in contents.variables if name and name not in (*used, *places.values())]
    if quoted := [repr(text[:40]) for text in (*unread, *contents.unread)]:
        said.append(f"passing over {_listed(quoted)}")
    return stack, phrases + said


def _listed(texts: list[str]) -> str:
    return ", ".join(texts if len(texts) <= 8 else [*texts[:8], "..."])


def _without_scalars(contents: Contents, options: Options) -> dict[str, Value]:
    """A lone number beside arrays is a setting, unless it is asked for."""
    variables = contents.variables
    kept = {
        n: v
        for n, v in variables.items()
        if isinstance(v, list) or v.size != 1 or n in options.variables
    }
    if not variables:
        others = (
            f" Its {', '.join(contents.unread[:6])} cannot be read as numbers."
            if contents.unread
            else ""
        )
        raise InputError(
            f"weights are empty: no numeric matrix, cell array or struct is in it.{others} "
            "Save plain arrays, as in save('w.mat', 'a', 'b', '-v7')"
        )
    return kept if kept and contents.form == "variables" else dict(variables)


def _roles(variables: Mapping[str, Value], form: str) -> dict[str, Role]:
    """What each name says, unless its numbers show that it cannot mean that."""
    roles = roles_of(list(variables))
    for name, role in roles.items():
        own = variables[name]
        values = np.hstack([[], *map(np.ravel, own)]) if isinstance(own, list) else own
        is_wrong = role.kind == "several" or (np.iscomplexobj(values) and values.imag.any())
        if form != "columns" and role.kind in NOT_WEIGHTS:  # x and y may well be a binary pair
            is_wrong |= bool(
                (np.abs(values) == 1).all() if role.kind == "position" else not is_counting(values)
            )
        if is_wrong:
            roles[name] = Role()
    if all(role.kind in NOT_WEIGHTS for role in roles.values()):
        return dict.fromkeys(roles, Role())
    return roles


def _chosen(contents: Contents, roles: Mapping[str, Role], options: Options) -> list[str]:
    """A name may be a variable's, a field's, a struct's, or what its parts' names share."""
    if not options.variables:
        return [name for name, role in roles.items() if role.kind not in NOT_WEIGHTS]
    chosen = []
    for wanted in options.variables:
        matches = (
            [name for name in roles if name == wanted]
            or [name for name in roles if f".{wanted}." in f".{name}."]
            or [
                name
                for name, role in roles.items()
                if role.kind in PARTS and role.group == role_of(wanted).group
            ]
        )
        if not matches:
            raise unknown("variable", wanted, contents.variables)
        chosen += matches
    return chosen


def _weight_groups(
    roles: Mapping[str, Role], contents: Contents, options: Options
) -> list[dict[str, str]]:
    groups = groups_of(roles)
    named = [group for group in groups if "" not in group]
    if options.variables or len(groups) == 1:
        return groups
    if contents.form != "variables":
        others = [group[""] for group in groups if "" in group and group[""] not in contents.faults]
        if others and (lone := next((group for group in named if len(group) == 1), None)):
            raise InputError(
                f"it has {min(lone.values())}, but {others[0]!r} does not say what it is: rename "
                "it as real, imag, amplitude or phase, with its unit, or delete it"
            )
        whole = [name for group in named if len(group) > 1 for name in group.values()]
        if whole and (lone := next((group for group in named if len(group) == 1), None)):
            raise InputError(
                f"{min(lone.values())} is half of a further stream: add its other half, or leave "
                f"it out with {option('variables', repr(','.join(whole)))}"
            )
        return named or groups
    keys = [group.get("") or roles[list(group.values())[-1]].group for group in groups]
    if (order := _in_series(keys)) is None:
        listed = "; ".join(",".join(group.values()) for group in groups[:12])
        raise InputError(
            f"it holds the variables {listed}, and the streams are ambiguous: name those that "
            f"hold the weights with {option('variables')}"
        )
    return [groups[n] for n in order]


def _check_names_are_obeyed(
    used: list[str], roles: Mapping[str, Role], contents: Contents, options: Options
) -> None:
    """Refuse where something in the file says more than the reading would follow."""
    told = [text for text in contents.unread if "unit" in text.lower()]
    for name in used:
        values, key = contents.variables[name], f"{roles[name].kind}_unit"
        if role_of(name).kind == "several" and says_phase(name) and np.isrealobj(values):
            raise InputError(f"{name} holds two parts: save each by itself, as amp and phase_deg")
        if contents.form == "blocks" and roles[name].kind:
            check_not_indexed(np.asarray(values), options)
        is_open = key in CHOICES and not roles[name].unit and not getattr(options, key)
        if is_open and told and contents.form == "variables":
            raise InputError(f"{told[0]} is not read, so give {name}'s unit with {option(key)}")


def _in_series(names: list[str]) -> list[int] | None:
    """The order of names that count up, as a, b or q1 to q4 do."""
    series = {}
    for number, name in enumerate(names):
        stem, digits = re.fullmatch(r"(?s)(.*?)([0-9]{0,6})", name).groups()  # type: ignore[union-attr]
        series[(stem, int(digits)) if digits else (name[:-1], ord(name[-1:] or " "))] = number
    stem, first = min(series)
    is_series = set(series) == {(stem, first + n) for n in range(len(names))}
    return [series[key] for key in sorted(series)] if is_series else None


def _numbers(
    group: dict[str, str],
    variables: Mapping[str, Value],
    roles: Mapping[str, Role],
    options: Options,
) -> tuple[Value, str]:
    if "" in group:
        return variables[group[""]], group[""]
    parts = {name: np.real(np.asarray(variables[name])) for name in group.values()}
    if _are_columns(list(parts.values())):  # one may be a row and the other a column
        parts = {
            name: own.reshape(min(map(np.shape, parts.values()))) for name, own in parts.items()
        }
    value, words = combined(group, parts, roles, options)
    return list(value) if isinstance(variables[next(iter(parts))], list) else value, words


def _are_columns(values: list[Value]) -> bool:
    is_vector = all(isinstance(v, np.ndarray) and v.size == max(v.shape, default=0) for v in values)
    return is_vector and len({np.size(value) for value in values}) == 1


def _from_table(
    values: list[Value],
    places: dict[str, str],
    variables: Mapping[str, Any],
    roles: Mapping[str, Role],
    contents: Contents,
    options: Options,
) -> tuple[Array, list[str]]:
    """Each column of weights is a stream, unless together they are just the matrix asked for."""
    if fault := next((contents.faults[n] for n in places.values() if n in contents.faults), None):
        raise InputError(fault)
    columns = list(map(np.ravel, values))
    indices = {kind: np.ravel(variables[name]) for kind, name in places.items()}
    for name in (name for name, role in roles.items() if role.kind == "index" and name.strip()):
        index, count = np.ravel(variables[name]), len(columns[0])
        is_order = any(np.array_equal(np.sort(index), np.arange(count) + n) for n in (0, 1))
        if is_order and not indices and not name.lower().startswith("unnamed"):
            indices["element"] = index
    if not {"row", "column"} & indices.keys():
        unread = {
            name: np.ravel(variables[name])
            for name, role in roles.items()
            if role.kind in ("", "position") and _are_columns([variables[name], columns[0]])
        }
        check_no_unread_order(unread, roles, columns, indices)
    stack, said = placed(columns, indices), []
    if contents.shape not in ("", size_text(stack.shape)):
        raise InputError(
            f"its comment gives the shape {contents.shape}, but the rows make "
            f"{size_text(stack.shape)}: restore the missing rows, or delete that comment"
        )
    size, flat = options.size, stack.reshape(len(stack), -1)
    is_flat = not {"row", "column"} <= indices.keys() and 1 in stack.shape[1:]
    if size and is_flat and flat.T.shape == size and len(columns) == len(flat) > 1:
        stack = flat.T[np.newaxis]
    elif size and is_flat and math.prod(size) == flat.shape[1] and 1 not in size:
        order = np.argsort(indices.get("element", np.arange(len(columns[0]))), kind="stable")
        if "stream" in indices:
            order = order[indices["stream"][order] == indices["stream"][0]]
        positions = {
            axis_of(n): np.ravel(variables[n])
            for n, role in roles.items()
            if role.kind == "position" and _are_columns([variables[n], columns[0]])
        }
        check_positions(positions, order, size, options.transpose)
        stack = from_antennas(flat, size)
        said = [filling_order(options)]
    streams_first = replace(contents, is_certain=True, stream_axis="first")
    return find_streams(stack, streams_first, options)[0], said


def _from_arrays(
    values: list[Value], places: Mapping[str, Any], contents: Contents, options: Options
) -> tuple[Array, list[str]]:
    """Matrices and stacks, or the columns of one matrix whose headings say nothing."""
    value: Value = values[0] if len(values) == 1 else [np.asarray(own) for own in values]
    if places or contents.form == "columns":
        matrix = np.column_stack(list(map(np.ravel, values)))
        if places:  # each line is a row, or a whole stream
            lines = placed(
                [np.arange(len(matrix))], {kind: np.ravel(own) for kind, own in places.items()}
            )
            matrix = matrix[lines.real.astype(int).reshape(len(lines), -1)]
        value = matrix[0] if matrix.ndim == 3 and len(matrix) == 1 else matrix
        contents = replace(contents, is_certain=value.ndim == 3, stream_axis="first")
        options = replace(options, pairs=bool(options.pairs))
    elif contents.form == "blocks" and len(values) == 1:
        value = value if isinstance(value, list) else [value]
    return find_streams(value, contents, options)
