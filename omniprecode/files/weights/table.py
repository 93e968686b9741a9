"""Put a table's weights where its stream, row, column and element columns say."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from ...core.errors import InputError
from ...core.shapes import Shape
from ...core.types import Array
from .contents import MAX_TEXT_WEIGHTS, check_count
from .names import PLACES, Role
from .options import option


def placed(weights: list[Array], places: Mapping[str, Array]) -> Array:
    """Columns of weights as (streams, rows, columns). With no row or column, they make one row."""
    count = len(weights[0])
    stream = places.get("stream", np.zeros(count, int))
    if np.isin(np.abs(stream), (0, 45, 90)).all() and stream.any():  # polarisations, by their slant
        stream = (stream != stream[0]).astype(int)
    stream = _counted(stream)
    if "row" in places or "column" in places:
        row, column = (_counted(places[kind]) if kind in places else None for kind in PLACES[1:3])
        rest = _order_within(stream * (count + 1) + (column if row is None else row))
        row, column = rest if row is None else row, rest if column is None else column
    else:
        row = np.zeros(count, int)
        column = _counted(places["element"]) if "element" in places else _order_within(stream)
    shape = tuple(int(index.max()) + 1 for index in (stream, row, column))
    check_count(shape, MAX_TEXT_WEIGHTS)
    seen = np.bincount(
        np.ravel_multi_index((stream, row, column), shape), minlength=math.prod(shape)
    )
    if (seen != 1).any():
        n, r, c = np.unravel_index(np.argmax(seen != 1), shape)
        where = f"row {r}, column {c}" if {"row", "column"} & places.keys() else f"element {c}"
        raise InputError(
            f"weights are ragged: stream {n}, {where} (counting from 0) is missing or repeated. "
            "List each weight once"
        )
    stack = np.empty((len(weights), *shape), complex)
    stack[:, stream, row, column] = weights
    return stack.reshape(-1, *shape[1:])


def is_counting(values: Array) -> bool:
    """Whether numbers could be indices."""
    is_real = not np.iscomplexobj(values) and values.dtype != bool
    return is_real and bool(
        ((values >= 0) & (values <= MAX_TEXT_WEIGHTS) & (values == values.round())).all()
    )


def check_positions(
    positions: Mapping[str, Array], order: Array, size: Shape, transpose: bool
) -> None:
    """Refuse a flat list whose positions on two axes do not make the array that it fills."""
    varying = [values[order] for _, values in sorted(positions.items()) if np.ptp(values)]
    if len(varying) != 2:
        return

    def fits(along_rows: bool) -> bool:
        shape = size[::-1] if transpose else size
        across, up = (own.reshape(shape, order="C" if along_rows else "F") for own in varying)
        return _is_in_order(across.T) and _is_in_order(up)

    if fits(transpose):
        return
    if not fits(not transpose):
        raise InputError("its positions do not make this array in order: add row and column")
    way = "down its columns" if transpose else "along its rows"
    fix = "drop transpose" if transpose else f"add {option('transpose')}"
    raise InputError(f"its positions list the antennas {way}: {fix}, or add row and column")


def _is_in_order(coordinates: Array) -> bool:
    """Whether each row has one value, and those rise or fall throughout."""
    steps = np.diff(coordinates[:, 0])
    is_level = np.ptp(coordinates, axis=1).max() <= 0.01 * np.ptp(coordinates)
    return bool(is_level and ((steps > 0).all() or (steps < 0).all()))


def check_no_unread_order(
    unread: Mapping[str, Array],
    roles: Mapping[str, Role],
    weights: list[Array],
    places: Mapping[str, Array],
) -> None:
    """Refuse columns of unknown meaning that number the weights otherwise than they are read."""
    count = len(weights[0]) // len(np.unique(places.get("stream", 0)))
    counting = {
        name: own
        for name, own in unread.items()
        if not roles[name].kind
        and not any(np.array_equal(own, used) for used in weights)
        and is_counting(own)
        and own.min() <= 1 < len(np.unique(own)) == np.ptp(own) + 1
    }
    for name, own in counting.items():
        is_plain = (np.diff(own[:count]) >= 0).all()
        if np.ptp(own) + 1 == count and not is_plain and "element" not in places:
            raise InputError(f"{name} seems to number the weights: rename it element, or delete it")
    for (first, a), (second, b) in combinations(counting.items(), 2):
        if (np.ptp(a) + 1) * (np.ptp(b) + 1) == count == len(np.unique([a, b], axis=1).T):
            raise InputError(
                f"{first} and {second} seem to place the weights: rename them row and column, "
                "whichever is which, or delete them"
            )


def _counted(values: Array) -> Array:
    """Each column counts from 0 or from 1, whatever the others do."""
    if not is_counting(values):
        raise InputError(
            "stream, row, column and element must be whole numbers, counting from 0 or 1"
        )
    return values.astype(int) - (values.min() == 1)


def _order_within(groups: Array) -> Array:
    """For each line, how many earlier lines are of its group."""
    order = np.argsort(groups, kind="stable")
    ranks = np.empty(len(groups), int)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return ranks
