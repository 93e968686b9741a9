"""Stage 3: from the `Meaning` of a file's numbers to an array of (streams, rows, columns).

`table` puts the lines of a table where its indices say. `pairs` decides whether a last axis of two
is [re, im], and `streams` which numbers are which stream. No name in the file reaches this stage.
"""

from dataclasses import replace

from ....core.types import Array
from ..records import Matrices, Meaning, Table
from .pairs import read_pairs
from .streams import are_flat_lists, as_streams, filling_order, join_blocks
from .streams import check_not_stacked as check_not_stacked
from .table import matrix_of_table, stack_of_table


def arrange(meaning: Meaning) -> tuple[Array, list[str]]:
    """The weights with the streams first, and phrases on how they were arranged."""
    found, options = meaning.weights, meaning.options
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
    if paired and not meaning.conversion:  # else the file's pairs were amplitude and phase
        phrases.append("as pairs [re, im]")
    if was_flat or are_flat_lists(listed, options.size, is_paired=bool(paired)):
        phrases.append(filling_order(options))
    return stack, phrases
