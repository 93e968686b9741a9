"""Refuse numbers that index or count the weights, but have no name that says so."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from ....core.errors import InputError
from ....core.shapes import size_text
from ....core.types import Array
from ..contents import could_be_indices
from ..header import OUR_COLUMNS
from ..options import Options
from ..records import Value

_MOST_INDEX_COLUMNS = 4


def check_no_numbering(value: Value, is_text: bool, options: Options) -> None:
    """Check a file's one unnamed value. Outside text, only a matrix's columns are in doubt."""
    if str(options.phase_unit).endswith("-bit"):  # a shifter's states are small whole numbers too
        return
    if is_text:
        check_not_indexed(value[0], options)
    elif isinstance(value, np.ndarray) and value.ndim == 2 and value.size:
        matrix = value + 0.0  # turns booleans and integers into floats
        if not could_be_indices(matrix):
            _check_columns(matrix, options)


def check_not_indexed(block: Array, options: Options) -> None:
    """Refuse a block of text whose first row or first columns number or count the rest."""
    first = block[0]
    if len(first) > 2 and first[0] in (0, 1) and (first == first[0] + np.arange(len(first))).all():
        raise InputError("its first row numbers the columns: delete it, or start it with #")
    if block.shape != options.size and _counts_the_rest(first, block[1:]):
        raise InputError(
            f"its first row, {first_numbers(first)}, seems to count the weights: delete it, or "
            f"start it with #. {_to_keep(block)}"
        )
    _check_columns(block, options)


def check_no_unread_order(
    unnamed: Mapping[str, Array], weights: list[Array], indices: Mapping[str, Array]
) -> None:
    """Refuse columns of unknown meaning that number the weights otherwise than they are read."""
    count = len(weights[0]) // len(np.unique(indices.get("stream", 0)))  # in each stream
    counters = {  # they hold every whole number from 0 or 1 up to their largest
        name: column
        for name, column in unnamed.items()
        if not any(np.array_equal(column, used) for used in weights)
        and could_be_indices(column)
        and column.min() <= 1 < len(np.unique(column)) == np.ptp(column) + 1
    }
    for name, column in counters.items():
        is_in_order = (np.diff(column[:count]) >= 0).all()
        if np.ptp(column) + 1 == count and not is_in_order and "element" not in indices:
            raise InputError(f"{name} seems to number the weights: rename it element, or delete it")
    for (first, a), (second, b) in combinations(counters.items(), 2):
        if (np.ptp(a) + 1) * (np.ptp(b) + 1) == count == len(np.unique([a, b], axis=1).T):
            raise InputError(
                f"{first} and {second} seem to place the weights: rename them row and column, "
                "whichever is which, or delete them"
            )


def first_numbers(numbers: Array) -> str:
    """A few real numbers, to show what was seen."""
    return ", ".join(f"{number:g}" for number in numbers.real.flat[:6])


def _check_columns(matrix: Array, options: Options) -> None:
    if matrix.shape == options.size:
        return
    for count in range(1, min(matrix.shape[1], _MOST_INDEX_COLUMNS + 1)):
        if _are_indices(matrix[:, :count], matrix[:, count:]):
            which = f"{count} columns only number" if count > 1 else "column only numbers"
            raise InputError(
                f"its first {which} the weights, it seems, starting "
                f"{first_numbers(matrix[0, :count])}: delete those, or add a row of headings, such "
                f"as element,real,imag or {','.join(OUR_COLUMNS)}. {_to_keep(matrix)}"
            )


def _to_keep(matrix: Array) -> str:
    return f"If they are weights, ask for the size {size_text(matrix.shape)}"


def _counts_the_rest(first: Array, rest: Array) -> bool:
    """Whether a first row gives the number of rows or weights below, and is larger than those."""
    if not rest.size or first.imag.any() or not could_be_indices(first.real):
        return False
    counts = {*first.real, first.real.prod()}
    return bool(first.real.max() > max(1, np.abs(rest).max()) and counts & {len(rest), rest.size})


def _are_indices(leading: Array, rest: Array) -> bool:
    """Whether the leading columns of a matrix look like the indices of the weights beside them."""
    index, height, moduli = leading.real, len(rest), np.abs(rest)
    if leading.imag.any() or not could_be_indices(index):
        return False
    counts = np.ptp(index, axis=0) + 1
    is_whole_grid = len(np.unique(index, axis=0)) == height == counts.prod()
    is_whole_grid &= bool((index.min(axis=0) <= 1).all())
    if is_whole_grid and counts.max() > 2:
        return True
    # Anything less must stand out from the weights, as it would not in a taper of whole numbers.
    is_taper = could_be_indices(rest) and np.ptp(moduli) > 0
    if is_taper or leading.shape[1] > rest.shape[1]:
        return False
    if is_whole_grid and height == 2 and index[0, -1] < index[1, -1]:
        return bool(moduli.size > 2 and moduli.all())  # a split feed has zeros elsewhere too
    may_be_degrees = rest.shape[1] == 1 and index.max() >= 45
    return bool(index.max() > max(1, 1.5 * moduli.max()) and not may_be_degrees)
