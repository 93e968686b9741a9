"""Put a table's weights where its stream, row, column and element columns say."""

import math
from collections.abc import Mapping

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from .contents import MAX_TEXT_WEIGHTS, check_count
from .names import PLACES


def placed(weights: list[Array], places: Mapping[str, Array]) -> Array:
    """Columns of weights as (streams, rows, columns). With no row or column, they make one row."""
    count = len(weights[0])
    stream = _counted(places["stream"]) if "stream" in places else np.zeros(count, int)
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


def runs_along_rows(positions: Mapping[str, Array], order: Array) -> bool | None:
    """Whether the first two antennas lie side by side. None unless positions span two axes."""
    varying = [values[order] for _, values in sorted(positions.items()) if np.ptp(values)]
    if len(varying) != 2:
        return None
    across, up = varying
    return bool(across[0] != across[1] and up[0] == up[1])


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
