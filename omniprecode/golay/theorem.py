"""What the theorems assume, and the wrapper by which a public construction checks that."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, wraps
from inspect import Parameter, Signature, signature
from typing import Any

import numpy as np

from ..core.checks import check_integer, check_number, check_numbers, shown
from ..core.errors import InputError, errors_about
from ..core.shapes import size_text, with_length
from ..core.types import Array, Arrays
from ..core.weights import HoldsWeights
from .built import GolaySet, as_golay_set
from .recipe import USER_SEED_RULES, Recipe
from .verification import ROUNDING, TOLERANCE, verify

# Each construction by name and unchecked, for recipes, whose parts are right by planning.
CONSTRUCTIONS: dict[str, Callable[..., Arrays]] = {}


# What the theorems assume of their inputs. Each check raises `InputError`, naming what failed.


@dataclass(frozen=True)
class _Operand:
    """A user's arrays, with the construction's axis and the tolerance for their entries."""

    arrays: Arrays
    axis: int
    tolerance: float


@dataclass(frozen=True)
class _Assumption:
    """A kind of input, in ``words``, and the checks that make it one."""

    words: str
    checks: tuple[Callable[[_Operand], None], ...]


def _count(wanted: int, given: _Operand) -> None:
    if len(given.arrays) != wanted:
        raise InputError(f"it has {len(given.arrays)} arrays, not {wanted}")


def _even_count(given: _Operand) -> None:
    if len(given.arrays) % 2:
        raise InputError(f"it has an odd number of arrays, {len(given.arrays)}")


def _sizes(given: _Operand) -> str:
    return ", ".join(size_text(array.shape) for array in given.arrays)


def _one_size(given: _Operand) -> None:
    if len({array.shape for array in given.arrays}) > 1:
        raise InputError(f"its arrays differ in size: {_sizes(given)}")


def _two_lengths(given: _Operand) -> None:
    a, b, c, d = (array.shape for array in given.arrays)
    if (a, c) != (b, d) or with_length(a, given.axis, 1) != with_length(c, given.axis, 1):
        raise InputError(f"its sizes are {_sizes(given)}, with axis {given.axis} as the free one")


def _one_longer(given: _Operand) -> None:
    if given.arrays[0].shape[given.axis] != given.arrays[2].shape[given.axis] + 1:
        raise InputError(f"its sizes are {_sizes(given)}")


def _along_the_axis(given: _Operand) -> None:
    if given.arrays[0].size != given.arrays[0].shape[given.axis]:
        raise InputError(f"its size is {size_text(given.arrays[0].shape)}, for axis {given.axis}")


def _nontrivial(given: _Operand) -> None:
    if given.arrays[0].size == 1:
        raise InputError("it has just one element")


def _first_position(is_wrong: Array) -> tuple[int, ...]:
    """The index of the first true entry, or an empty tuple if there is none."""
    return tuple(np.argwhere(is_wrong)[:1].ravel().tolist())


def _entries(distance: Callable[[Array], Array], what: str, given: _Operand) -> None:
    """Every entry is ``what``, judged by its ``distance`` from an allowed value."""
    for number, array in enumerate(given.arrays):
        if at := _first_position(distance(array) > max(given.tolerance, ROUNDING)):
            entry = np.real_if_close(array[at])
            raise InputError(f"array {number} has {entry:.6g} at {at}, which is not {what}")


_unit_modulus = partial(_entries, lambda x: np.abs(np.abs(x) - 1), "of modulus 1")
_unit_or_zero = partial(_entries, lambda x: np.abs(np.abs(x) - 1) * (x != 0), "0 or of modulus 1")
_binary = partial(_entries, lambda x: np.minimum(np.abs(x - 1), np.abs(x + 1)), "+1 or -1")


def _disjoint(given: _Operand) -> None:
    """Arrays 0 and 1 fill each position once between them, and so do 2 and 3."""
    for first in range(0, len(given.arrays), 2):
        a, b = (array != 0 for array in given.arrays[first : first + 2])
        if at := _first_position(a == b):
            both = "nonzero" if a[at] else "zero"
            raise InputError(f"arrays {first} and {first + 1} are both {both} at {at}")


def _symmetric_supports(given: _Operand) -> None:
    e, _, g, _ = (array != 0 for array in given.arrays)
    if (e != g).any():
        raise InputError("arrays 0 and 2 do not have their zeros in the same places")
    if (e != np.flip(e)).any():
        raise InputError("the zeros of array 0 move when it is flipped")


def _balances(given: _Operand) -> None:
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


def _complementary(given: _Operand) -> None:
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


def alike_off_axis(first: _Operand, second: _Operand) -> None:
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

ANY_SET = _Assumption("a complementary set of unit modulus", _GOLAY)
EVEN_SET = _Assumption("a complementary set of unit modulus and even count", (_even_count, *_GOLAY))
PAIR = _Assumption("a Golay pair", (partial(_count, 2), *_GOLAY))
SEQUENCE_PAIR = _Assumption(
    "a Golay pair of sequences along the axis", (*PAIR.checks, _along_the_axis)
)
BINARY_PAIR = _Assumption("a binary Golay pair", (partial(_count, 2), _binary, *_GOLAY))
NONTRIVIAL_BINARY_PAIR = _Assumption(
    "a binary Golay pair of more than one element", (*BINARY_PAIR.checks, _nontrivial)
)
DISJOINT_PAIR = _Assumption("a disjoint pair", (partial(_count, 2), *_WITH_ZEROS, _complementary))
BALANCED_SEED = _Assumption(
    "a balanced seed", (partial(_count, 2), _one_size, _balances, _complementary)
)
UNEVEN_QUAD = _Assumption("an uneven quad, of lengths u, u, v, v on the axis", _UNEVEN)
BASE_QUAD = _Assumption(
    "an uneven quad, of lengths k + 1, k + 1, k, k on the axis", (*_UNEVEN, _one_longer)
)
SPARSE_QUAD = _Assumption(
    "a sparse quad", (partial(_count, 4), *_WITH_ZEROS, _symmetric_supports, _complementary)
)


def theorem(
    form: str = "",
    check_together: Callable[..., None] | None = None,
    any_ranks: bool = False,
    **assumed: _Assumption,
) -> Callable[[Callable[..., Arrays]], Callable[..., Any]]:
    """Decorate a construction, so that it checks its inputs and records its recipe.

    ``assumed`` says what each input must be, and ``check_together`` compares them with each other.
    They must have one rank, unless ``any_ranks`` is set.

    The public function also takes a ``tolerance``, and its ``axis`` is by default the last. It
    gives a `GolaySet` of the given ``form``, or for an uneven quad a tuple of four arrays. The
    bare construction goes into `CONSTRUCTIONS`.
    """

    def publish(construction: Callable[..., Arrays]) -> Callable[..., Any]:
        name = construction.__name__
        CONSTRUCTIONS[name] = construction
        public = _public_signature(construction)

        @wraps(construction, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        def checked(*arguments: Any, **options: Any) -> GolaySet | Arrays:
            try:
                bound = public.bind(*arguments, **options)
            except TypeError as error:
                raise InputError(
                    f"{name}{public} takes each set as one argument: {error}"
                ) from None
            bound.apply_defaults()
            with errors_about(name):
                operands = _checked_operands(bound.arguments, assumed, any_ranks)
                if check_together:
                    check_together(*operands)
            along = {"axis": operands[0].axis} if "axis" in public.parameters else {}
            made = construction(*(operand.arrays for operand in operands), **along)
            if form == "uneven":
                return tuple(array + 0j for array in made)  # complex, with no -0.0
            parts = tuple(map(_recipe_of, (bound.arguments[key] for key in assumed), operands))
            return as_golay_set(
                made, Recipe(name, made[0].shape, len(made), parts, form=form, **along)
            )

        checked.__signature__ = public  # type: ignore[attr-defined]
        return checked

    return publish


def _public_signature(construction: Callable[..., Arrays]) -> Signature:
    """The construction's parameters, with a default for ``axis``, and then ``tolerance``."""
    parameters = [
        Parameter(
            name, Parameter.POSITIONAL_OR_KEYWORD, default=-1 if name == "axis" else Parameter.empty
        )
        for name in signature(construction).parameters
    ]
    tolerance = Parameter("tolerance", Parameter.KEYWORD_ONLY, default=TOLERANCE)
    return Signature([*parameters, tolerance])


def _checked_operands(
    given: dict[str, Any], assumed: dict[str, _Assumption], any_ranks: bool
) -> list[_Operand]:
    """The caller's sets, once each has passed the checks of its assumption."""
    tolerance = check_number("tolerance", given["tolerance"], 0, 0.1)
    inputs = {key: _as_arrays(key, given[key], tolerance) for key in assumed}
    ranks = {key: arrays[0].ndim for key, arrays in inputs.items()}
    if len(set(ranks.values())) > 1 and not any_ranks:
        counts = ", ".join(f"{key} has {rank}" for key, rank in ranks.items())
        raise InputError(
            f"all inputs need the same number of axes, but {counts}. To lay sequences s along a "
            "row, pass s[:, None, :]; down a column, s[:, :, None]"
        )
    rank = min(ranks.values())
    axis = check_integer("axis", given.get("axis", -1), -rank, rank - 1) % rank
    operands = [_Operand(arrays, axis, tolerance) for arrays in inputs.values()]
    for (key, assumption), operand in zip(assumed.items(), operands, strict=True):
        try:
            for check in assumption.checks:
                check(operand)
        except InputError as error:
            raise InputError(f"{key} must be {assumption.words}, but {error}") from None
    return operands


def _as_arrays(name: str, given: Any, tolerance: float) -> Arrays:
    """Complex arrays of one rank. If all entries are near 0, 1, j, -1 or -j, they become exact."""
    is_set = isinstance(given, list | tuple | HoldsWeights) or np.ndim(given) > 0
    arrays = [check_numbers(name, array, complex) for array in given] if is_set else []
    ranks = {array.ndim for array in arrays}
    if len(ranks) != 1 or 0 in ranks or not all(a.size and np.isfinite(a).all() for a in arrays):
        raise InputError(
            f"{name} must be a set of finite arrays with the same number of axes, such as "
            f"[[1, 1], [1, -1]], not {shown(given)}"
        )
    is_exact = all(np.abs(a - a.round()).max() <= max(tolerance, ROUNDING) for a in arrays)
    return [array.round() for array in arrays] if is_exact else arrays


def _recipe_of(given: Any, operand: _Operand) -> Recipe:
    """The recipe that an input came with, or else one that calls it the user's seed."""
    if isinstance(given, GolaySet):
        return given.recipe
    arrays, rule = operand.arrays, USER_SEED_RULES[verify(padded(operand.arrays)).alphabet]
    shape = arrays[0].shape
    if shape == arrays[-1].shape:
        return Recipe(rule, shape, len(arrays))
    summed_length = shape[operand.axis] + arrays[-1].shape[operand.axis]
    return Recipe(rule, with_length(shape, operand.axis, summed_length), 4, form="uneven")
