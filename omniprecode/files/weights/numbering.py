"""Refuse a matrix with no headings whose first row or columns number or count the others."""

import numpy as np

from ...core.errors import InputError
from ...core.shapes import size_text
from ...core.types import Array
from .cells import OWN_COLUMNS
from .options import Options
from .table import is_counting

_MOST_INDEX_COLUMNS = 4


def check_no_numbering(value: Array | list[Array], is_text: bool, options: Options) -> None:
    """For a file's one unnamed value. Outside text, only a matrix's columns are in doubt."""
    if str(options.phase_unit).endswith("-bit"):  # a shifter's states are small whole numbers too
        return
    if is_text:
        check_not_indexed(value[0], options)
    elif isinstance(value, np.ndarray) and value.ndim == 2 and value.size:
        matrix = value + 0.0
        if not is_counting(matrix):
            _check_columns(matrix, options)


def check_not_indexed(block: Array, options: Options) -> None:
    """For a block of text."""
    first = block[0]
    if len(first) > 2 and first[0] in (0, 1) and (first == first[0] + np.arange(len(first))).all():
        raise InputError("its first row numbers the columns: delete it, or start it with #")
    if block.shape != options.size and _counts_the_rest(first, block[1:]):
        raise InputError(
            f"its first row, {first_numbers(first)}, seems to count the weights: delete it, or "
            f"start it with #. {_to_keep(block)}"
        )
    _check_columns(block, options)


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
                f"as element,real,imag or {','.join(OWN_COLUMNS)}. {_to_keep(matrix)}"
            )


def _to_keep(matrix: Array) -> str:
    return f"If they are weights, ask for the size {size_text(matrix.shape)}"


def _counts_the_rest(first: Array, rest: Array) -> bool:
    if not rest.size or first.imag.any() or not is_counting(first.real):
        return False
    counts = {*first.real, first.real.prod()}
    return bool(first.real.max() > max(1, np.abs(rest).max()) and counts & {len(rest), rest.size})


def _are_indices(leading: Array, rest: Array) -> bool:
    index, height, sizes = leading.real, len(rest), np.abs(rest)
    if leading.imag.any() or not is_counting(index):
        return False
    counts = np.ptp(index, axis=0) + 1
    is_whole_grid = len(np.unique(index, axis=0)) == height == counts.prod()
    is_whole_grid &= bool((index.min(axis=0) <= 1).all())
    if is_whole_grid and counts.max() > 2:
        return True
    # Anything less must stand out from the weights, as it would not in a taper of whole numbers.
    is_taper = is_counting(rest) and np.ptp(sizes) > 0
    if is_taper or leading.shape[1] > rest.shape[1]:
        return False
    if is_whole_grid and height == 2 and index[0, -1] < index[1, -1]:
        return bool(sizes.size > 2 and sizes.all())  # a split feed has zeros elsewhere too
    may_be_degrees = rest.shape[1] == 1 and index.max() >= 45
    return bool(index.max() > max(1, 1.5 * sizes.max()) and not may_be_degrees)
