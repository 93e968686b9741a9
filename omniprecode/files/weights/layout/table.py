"""Put a table's weights where its stream, row, column and element columns say."""

import math
from collections.abc import Mapping

import numpy as np

from ....antenna.geometry import from_antennas
from ....core.errors import InputError
from ....core.shapes import size_text
from ....core.types import Array
from ..contents import MAX_TEXT_WEIGHTS, check_count, could_be_indices
from ..options import Options
from ..records import Table


def stack_of_table(table: Table, options: Options) -> tuple[Array, bool]:
    """The streams, and whether each was a flat list that had to be folded into the array.

    Each column of weights is a stream, unless together they are just the matrix asked for.
    """
    stack, size = _placed(table.columns, table.indices), options.size
    if table.promised_shape not in ("", size_text(stack.shape)):
        raise InputError(
            f"its comment gives the shape {table.promised_shape}, but the rows make "
            f"{size_text(stack.shape)}: restore the missing rows, or delete that comment"
        )
    if not size or {"row", "column"} <= table.indices.keys() or 1 not in stack.shape[1:]:
        return stack, False
    flat = stack.reshape(len(stack), -1)
    if flat.T.shape == size and len(table.columns) == len(flat) > 1:
        return flat.T[np.newaxis], False
    if math.prod(size) != flat.shape[1] or 1 in size:
        return stack, False
    return from_antennas(flat, size), True


def matrix_of_table(table: Table) -> Array:
    """The matrix or the stack of a table whose lines are each a row, or a whole stream."""
    matrix = np.column_stack(table.columns)
    if not table.indices:
        return matrix
    lines = _placed([np.arange(len(matrix))], table.indices)  # which line goes where
    stack = matrix[lines.real.astype(int).reshape(len(lines), -1)]
    return stack[0] if len(stack) == 1 else stack


def _placed(weights: list[Array], indices: Mapping[str, Array]) -> Array:
    """Columns of weights as (streams, rows, columns). Each place must be filled just once."""
    stream, row, column = _coordinates(indices, len(weights[0]))
    shape = tuple(int(index.max()) + 1 for index in (stream, row, column))
    check_count(shape, MAX_TEXT_WEIGHTS)
    seen = np.bincount(
        np.ravel_multi_index((stream, row, column), shape), minlength=math.prod(shape)
    )
    if (seen != 1).any():
        n, r, c = np.unravel_index(np.argmax(seen != 1), shape)
        where = f"row {r}, column {c}" if {"row", "column"} & indices.keys() else f"element {c}"
        raise InputError(
            f"weights are ragged: stream {n}, {where} (counting from 0) is missing or repeated. "
            "List each weight once"
        )
    stack = np.empty((len(weights), *shape), complex)
    stack[:, stream, row, column] = weights
    return stack.reshape(-1, *shape[1:])


def _coordinates(indices: Mapping[str, Array], count: int) -> tuple[Array, Array, Array]:
    """Each line's stream, row and column, from 0. What no index gives follows the lines' order."""
    stream = indices.get("stream", np.zeros(count, int))
    if np.isin(np.abs(stream), (0, 45, 90)).all() and stream.any():  # polarisations, by their slant
        stream = (stream != stream[0]).astype(int)
    stream = _from_zero(stream)
    if "row" in indices and "column" in indices:
        return stream, _from_zero(indices["row"]), _from_zero(indices["column"])
    offset = stream * (count + 1)  # keeps the rows or columns of different streams apart
    if "row" in indices:
        row = _from_zero(indices["row"])
        return stream, row, _order_within(offset + row)
    if "column" in indices:
        column = _from_zero(indices["column"])
        return stream, _order_within(offset + column), column
    element = _from_zero(indices["element"]) if "element" in indices else _order_within(stream)
    return stream, np.zeros(count, int), element


def _from_zero(values: Array) -> Array:
    """Each column of indices counts from 0 or from 1, whatever the others do."""
    if not could_be_indices(values):
        raise InputError(
            "stream, row, column and element must be whole numbers, counting from 0 or 1"
        )
    return values.astype(int) - (1 if values.min() == 1 else 0)


def _order_within(groups: Array) -> Array:
    """For each line, how many earlier lines are of its group."""
    order = np.argsort(groups, kind="stable")
    ranks = np.empty(len(groups), int)
    ranks[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return ranks
