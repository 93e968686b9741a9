"""Stage 2: from a file's `NamedValues` to the `Meaning` of its numbers.

A name that says what the numbers are is obeyed. `names` reads each name, `selection` picks the
variables that hold the weights, and `parts` joins them into complex numbers. Numbers with no name
go to `unnamed`, and `numbering` refuses indices that would be taken for weights.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ....core.types import Array
from ..options import Options
from ..records import Matrices, Meaning, NamedValues, Table, Value
from .names import PLACES, UNNAMED, Role, axis_of
from .numbering import check_no_numbering, check_no_unread_order
from .parts import Group, combined
from .selection import check_no_faults, select
from .unnamed import read_digits, read_unnamed

_MOST_NAMES_LISTED = 8


def interpret(named: NamedValues, options: Options) -> Meaning:
    """Find the weights among a file's numbers, and whatever says where each belongs."""
    if named.is_certain:
        return Meaning(_as_matrices([named.variables["weights"]], named), options)
    if named.form == "digits":
        return read_digits(np.asarray(named.variables["digits"]), options)
    roles, groups = select(named, options)
    joined = [_joined(group, named.variables, roles, options) for group in groups]
    values = [value for value, _ in joined]
    places = {  # the first variable of each kind that has an index for each weight
        role.kind: name
        for name, role in reversed(roles.items())
        if role.kind in PLACES and _are_columns([named.variables[name], *values])
    }
    has_parts = any(UNNAMED not in group for group in groups)
    conversion: list[str] = []
    if not has_parts:
        if len(values) == 1:
            check_no_numbering(values[0], named.form == "blocks", options)
        values, options, conversion = read_unnamed(values, options)
    weights: Table | Matrices
    if places or named.form == "columns":
        weights = _as_table(values, has_parts, places, roles, named)
    else:
        weights = _as_matrices(values, named)
    source = []
    if has_parts or named.form != "blocks":
        source.append(f"from the {named.form} {_listed([words for _, words in joined])}")
    if places:
        source.append(f"placed by {_listed([places[kind] for kind in PLACES if kind in places])}")
    coordinates = {
        axis_of(name): name
        for name, role in roles.items()
        if role.kind == "position"
        and axis_of(name)
        and _has_one_each(named.variables[name], values)
    }
    positions = {
        axis: _in_place_of(weights, np.real(named.variables[name]))
        for axis, name in sorted(coordinates.items())
    }
    passed_over = _passed_over(named, [*groups, places, coordinates])
    return Meaning(weights, options, source, conversion, passed_over, positions)


def _has_one_each(coordinate: Value, values: list[Value]) -> bool:
    """Whether a variable has a number for each weight of each of the values."""
    shapes = {v.shape if isinstance(v, np.ndarray) else None for v in (coordinate, *values)}
    return _are_columns([coordinate, *values]) or (len(shapes) == 1 and None not in shapes)


def _in_place_of(weights: Table | Matrices, coordinate: Array) -> Table | Matrices:
    """The same record, with a coordinate where each weight was."""
    if isinstance(weights, Table):
        return weights._replace(columns=[coordinate.ravel() for _ in weights.columns])
    if isinstance(weights.value, list):
        return weights._replace(value=[coordinate.reshape(v.shape) + 0j for v in weights.value])
    return weights._replace(value=coordinate.reshape(weights.value.shape) + 0j)


def _joined(
    group: Group, variables: Mapping[str, Value], roles: Mapping[str, Role], options: Options
) -> tuple[Value, str]:
    """A group's numbers, and in words what they were made from."""
    if UNNAMED in group:
        return variables[group[UNNAMED]], group[UNNAMED]
    parts = {name: np.real(np.asarray(variables[name])) for name in group.values()}
    if _are_columns(list(parts.values())):  # one may be a row and the other a column
        shape = min(part.shape for part in parts.values())
        parts = {name: part.reshape(shape) for name, part in parts.items()}
    numbers, words = combined(group, parts, roles, options)
    are_streams = isinstance(variables[next(iter(parts))], list)
    return (list(numbers) if are_streams else numbers), words


def _are_columns(values: list[Value]) -> bool:
    """Whether all are vectors of one length, as the columns of a table are."""
    is_vector = all(isinstance(v, np.ndarray) and v.size == max(v.shape, default=0) for v in values)
    return is_vector and len({np.size(value) for value in values}) == 1


def _as_table(
    values: list[Value],
    has_parts: bool,
    places: Mapping[str, str],
    roles: Mapping[str, Role],
    named: NamedValues,
) -> Table:
    """Columns of weights, with the columns that place them."""
    columns = list(map(np.ravel, values))
    indices = {kind: np.ravel(named.variables[name]) for kind, name in places.items()}
    if len(columns) > 1 and not has_parts and places.keys() <= {"row", "stream"}:
        return Table(columns, indices, is_matrix=True)
    check_no_faults(places.values(), named)
    for name, role in roles.items():
        # A column such as "No." numbers the elements, if nothing else places the lines.
        if role.kind == "index" and name.strip():
            index, in_order = np.ravel(named.variables[name]), np.arange(len(columns[0]))
            is_order = any(np.array_equal(np.sort(index), in_order + first) for first in (0, 1))
            if is_order and not indices and not name.lower().startswith("unnamed"):
                indices["element"] = index
    if not {"row", "column"} & indices.keys():
        unnamed = {
            name: np.ravel(named.variables[name])
            for name, role in roles.items()
            if role.kind == UNNAMED and _are_columns([named.variables[name], columns[0]])
        }
        check_no_unread_order(unnamed, columns, indices)
    return Table(columns, indices, promised_shape=named.promised_shape)


def _as_matrices(values: list[Value], named: NamedValues) -> Matrices:
    """One variable as it stands, or several as a stream each."""
    value = values[0] if len(values) == 1 else list(map(np.asarray, values))
    are_blocks = named.form == "blocks"
    if are_blocks and not isinstance(value, list):
        value = [value]
    return Matrices(
        value,
        named.stream_axis,
        named.is_certain,
        named.favours_pairs,
        are_blocks,
        has_unread_text=bool(named.unread),
    )


def _passed_over(named: NamedValues, groups: list[Group]) -> list[str]:
    """A phrase that quotes the variables in none of the groups, and the unread text, if any."""
    used = {name for group in groups for name in group.values()}
    unused = [name for name in named.variables if name and name not in used]
    quoted = [repr(text[:40]) for text in (*unused, *named.unread)]
    return [f"passing over {_listed(quoted)}"] if quoted else []


def _listed(texts: Sequence[str]) -> str:
    if len(texts) > _MOST_NAMES_LISTED:
        texts = [*texts[:_MOST_NAMES_LISTED], "..."]
    return ", ".join(texts)
