"""What the theorems assume of their inputs. Each check raises `InputError`, naming what failed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.errors import InputError
from ..core.shapes import size_text, with_length
from ..core.types import Array, Arrays
from .verification import ROUNDING, verify


@dataclass(frozen=True)
class Operand:
    """A user's arrays, with the construction's axis and the tolerance for their entries."""

    arrays: Arrays
    axis: int
    tolerance: float


@dataclass(frozen=True)
class Assumption:
    """A kind of input, in ``words``, and the checks that make it one."""

    words: str
    checks: tuple[Callable[[Operand], None], ...]


def _count(wanted: int, given: Operand) -> None:
    if len(given.arrays) != wanted:
        raise InputError(f"it has {len(given.arrays)} arrays, not {wanted}")


def _even_count(given: Operand) -> None:
    if len(given.arrays) % 2:
        raise InputError(f"it has an odd number of arrays, {len(given.arrays)}")


def _sizes(given: Operand) -> str:
    return ", ".join(size_text(array.shape) for array in given.arrays)


def _one_size(given: Operand) -> None:
    if len({array.shape for array in given.arrays}) > 1:
        raise InputError(f"its arrays differ in size: {_sizes(given)}")


def _two_lengths(given: Operand) -> None:
    a, b, c, d = (array.shape for array in given.arrays)
    if (a, c) != (b, d) or with_length(a, given.axis, 1) != with_length(c, given.axis, 1):
        raise InputError(f"its sizes are {_sizes(given)}, with axis {given.axis} as the free one")


def _one_longer(given: Operand) -> None:
    if given.arrays[0].shape[given.axis] != given.arrays[2].shape[given.axis] + 1:
        raise InputError(f"its sizes are {_sizes(given)}")


def _along_the_axis(given: Operand) -> None:
    if given.arrays[0].size != given.arrays[0].shape[given.axis]:
        raise InputError(f"its size is {size_text(given.arrays[0].shape)}, for axis {given.axis}")


def _nontrivial(given: Operand) -> None:
    if given.arrays[0].size == 1:
        raise InputError("it has just one element")


def _first_position(is_wrong: Array) -> tuple[int, ...]:
    """The index of the first true entry, or an empty tuple if there is none."""
    return tuple(np.argwhere(is_wrong)[:1].ravel().tolist())


def _entries(distance: Callable[[Array], Array], what: str, given: Operand) -> None:
    """Every entry is ``what``, judged by its ``distance`` from an allowed value."""
    for number, array in enumerate(given.arrays):
        if at := _first_position(distance(array) > max(given.tolerance, ROUNDING)):
            entry = np.real_if_close(array[at])
            raise InputError(f"array {number} has {entry:.6g} at {at}, which is not {what}")


_unit_modulus = partial(_entries, lambda x: np.abs(np.abs(x) - 1), "of modulus 1")
_unit_or_zero = partial(_entries, lambda x: np.abs(np.abs(x) - 1) * (x != 0), "0 or of modulus 1")
_binary = partial(_entries, lambda x: np.minimum(np.abs(x - 1), np.abs(x + 1)), "+1 or -1")


def _disjoint(given: Operand) -> None:
    """Arrays 0 and 1 fill each position once between them, and so do 2 and 3."""
    for first in range(0, len(given.arrays), 2):
        a, b = (array != 0 for array in given.arrays[first : first + 2])
        if at := _first_position(a == b):
            both = "nonzero" if a[at] else "zero"
            raise InputError(f"arrays {first} and {first + 1} are both {both} at {at}")


def _symmetric_supports(given: Operand) -> None:
    e, _, g, _ = (array != 0 for array in given.arrays)
    if (e != g).any():
        raise InputError("arrays 0 and 2 do not have their zeros in the same places")
    if (e != np.flip(e)).any():
        raise InputError("the zeros of array 0 move when it is flipped")


def _balances(given: Operand) -> None:
    """The two conditions on a seed that `balance_pair` states."""
    a, b = given.arrays
    power, cross = np.abs(a) ** 2 + np.abs(b) ** 2, a * b.conj()
    misses = {
        "its power and its power flipped do not add to 2": power + np.flip(power) - 2,
        "A conj(B) changes when it is flipped": cross - np.flip(cross),
    }
    for fault, miss in misses.items():
        if at := _first_position(np.abs(miss) > max(given.tolerance, ROUNDING)):
            raise InputError(f"{fault}, at {at}")


def _complementary(given: Operand) -> None:
    report = verify(padded(given.arrays), given.tolerance)
    if not report.complementary:
        hint = "; if they were rounded, raise tolerance" if report.worst_sidelobe < 0.01 else ""
        raise InputError(
            f"its arrays are not complementary: their summed autocorrelation is "
            f"{report.worst_sidelobe:.3g} of the peak at lag {report.worst_lag}{hint}"
        )


def padded(arrays: Arrays) -> Array:
    """Arrays of different sizes in one stack. Zeros leave an autocorrelation as it is."""
    largest = np.max([array.shape for array in arrays], axis=0)
    return np.array([np.pad(a, [(0, n) for n in largest - a.shape]) for a in arrays])


def alike_off_axis(first: Operand, second: Operand) -> None:
    """Check that two inputs differ in length on the construction's axis alone."""
    a, b = first.arrays[0].shape, second.arrays[0].shape
    if with_length(a, first.axis, 1) != with_length(b, first.axis, 1):
        raise InputError(
            f"the two pairs may differ only on axis {first.axis}, but they are {size_text(a)} and "
            f"{size_text(b)}"
        )


_GOLAY = _one_size, _unit_modulus, _complementary
_UNEVEN = partial(_count, 4), _two_lengths, _unit_modulus, _complementary
_WITH_ZEROS = _one_size, _unit_or_zero, _disjoint

ANY_SET = Assumption("a complementary set of unit modulus", _GOLAY)
EVEN_SET = Assumption("a complementary set of unit modulus and even count", (_even_count, *_GOLAY))
PAIR = Assumption("a Golay pair", (partial(_count, 2), *_GOLAY))
SEQUENCE_PAIR = Assumption(
    "a Golay pair of sequences along the axis", (*PAIR.checks, _along_the_axis)
)
BINARY_PAIR = Assumption("a binary Golay pair", (partial(_count, 2), _binary, *_GOLAY))
NONTRIVIAL_BINARY_PAIR = Assumption(
    "a binary Golay pair of more than one element", (*BINARY_PAIR.checks, _nontrivial)
)
DISJOINT_PAIR = Assumption("a disjoint pair", (partial(_count, 2), *_WITH_ZEROS, _complementary))
BALANCED_SEED = Assumption(
    "a balanced seed", (partial(_count, 2), _one_size, _balances, _complementary)
)
UNEVEN_QUAD = Assumption("an uneven quad, of lengths u, u, v, v on the axis", _UNEVEN)
BASE_QUAD = Assumption(
    "an uneven quad, of lengths k + 1, k + 1, k, k on the axis", (*_UNEVEN, _one_longer)
)
SPARSE_QUAD = Assumption(
    "a sparse quad", (partial(_count, 4), *_WITH_ZEROS, _symmetric_supports, _complementary)
)
