"""Stage 3: from the `Meaning` of a file's numbers to an array of (streams, rows, columns).

`table` puts the lines of a table where its indices say. `pairs` decides whether a last axis of two
is [re, im], and `streams` which numbers are which stream. `positions` turns them the right way up.
No name in the file reaches this stage.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....core.errors import InputError
from ....core.types import Array
from ..options import Options, option
from ..records import Matrices, Meaning, Table
from .pairs import read_pairs
from .positions import backward_axes
from .streams import are_flat_lists, as_streams, filling_order, join_blocks
from .streams import check_not_stacked as check_not_stacked
from .table import matrix_of_table, stack_of_table


def arrange(meaning: Meaning) -> tuple[Array, list[str]]:
    """The weights with the streams first, and phrases on how they were arranged."""
    options = meaning.options
    stack, phrases = _in_file_order(meaning.weights, options, bool(meaning.conversion))
    backward = _backward_axes(meaning, options)
    if backward is None and not options.size and 1 in stack.shape[1:]:
        return stack, [*phrases, "as a flat list, whose positions count only once it has a size"]
    if backward is None and _is_indexed(meaning) and "z" not in meaning.positions:
        return stack, [*phrases, "with row 0 on top, since x and y do not say which way is up"]
    if backward is None:
        raise _misplaced(meaning)
    axes = tuple(3 - axis if options.transpose else axis for axis in backward)
    return np.flip(stack, axes), [*phrases, *backward.values()]


def _is_indexed(meaning: Meaning) -> bool:
    return isinstance(meaning.weights, Table) and {"row", "column"} <= set(meaning.weights.indices)


def _backward_axes(meaning: Meaning, options: Options) -> dict[int, str] | None:
    """Arrange each coordinate as the weights are, to see where in the array each position falls."""
    positions = {}
    for name, found in meaning.positions.items():
        stack = _in_file_order(found, options)[0].real
        if stack.ndim == 3 and np.isfinite(stack).any():  # and so is no empty column
            positions[name] = stack.swapaxes(1, 2) if options.transpose else stack
    return backward_axes(positions) if positions else {}


def _misplaced(meaning: Meaning) -> InputError:
    """The error for positions that contradict the layout, with any option that makes them fit."""
    size, transpose = meaning.options.size, meaning.options.transpose
    turned = replace(meaning.options, size=size and size[::-1], transpose=not transpose)
    with suppress(InputError):
        if _backward_axes(meaning, turned) is not None:
            way = "down its columns" if transpose else "along its rows"
            fix = "drop transpose" if transpose else f"add {option('transpose')}"
            if _is_indexed(meaning):
                fix += ", or delete x, y and z if row and column are right"
            return InputError(f"its positions list the antennas {way}: {fix}")
    return InputError(
        "its positions do not make this array in order: check the size, or delete x, y and z and "
        "place the weights by row and column, with row 0 on top"
    )


def _in_file_order(
    found: Table | Matrices, options: Options, is_converted: bool = False
) -> tuple[Array, list[str]]:
    """The stack as the file's order and indices give it, and phrases on that."""
    was_flat = False
    if isinstance(found, Table) and found.is_matrix:
        matrix = matrix_of_table(found)
        found = Matrices(matrix, "first", is_certain=matrix.ndim == 3)
        options = replace(options, pairs=bool(options.pairs))  # headed columns only if asked
    elif isinstance(found, Table):
        stack, was_flat = stack_of_table(found, options)
        found = Matrices(stack, "first", is_certain=True)
    listed = found.value
    if found.are_blocks:
        found = found._replace(value=join_blocks(list(listed), options.size))
    paired = read_pairs(found, options)
    stack = as_streams(paired or found, options)
    phrases = []
    if paired and not is_converted:  # else the file's pairs were amplitude and phase
        phrases.append("as pairs [re, im]")
    if was_flat or are_flat_lists(listed, options.size, is_paired=bool(paired)):
        phrases.append(filling_order(options))
    return stack, phrases
