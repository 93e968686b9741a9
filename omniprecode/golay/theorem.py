"""Turn a construction into a public function that checks what its theorem assumes."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from ..core.checks import check_integer, check_number, check_numbers, shown
from ..core.errors import InputError, blaming
from ..core.shapes import with_length
from ..core.types import Arrays
from ..core.weights import HoldsWeights
from .assumptions import Assumption, Operand, padded
from .built import GolaySet, stacked
from .recipe import OWN_SEEDS, Recipe
from .verification import TOLERANCE, verify

# Each construction by name and unchecked, for recipes, whose parts are right by planning.
CONSTRUCTIONS: dict[str, Callable[..., Arrays]] = {}

_Parameter = inspect.Parameter


def theorem(
    form: str = "",
    together: Callable[..., None] | None = None,
    any_ranks: bool = False,
    **assumed: Assumption,
) -> Callable[[Callable[..., Arrays]], Callable[..., Any]]:
    """``assumed`` says what each input must be, and ``together`` checks them against each other.

    The public function also takes a ``tolerance``, and its ``axis`` is by default the last. It
    gives a `GolaySet` of the given ``form``, or for an uneven quad a tuple of four arrays.
    """

    def publish(construction: Callable[..., Arrays]) -> Callable[..., Any]:
        name = construction.__name__
        CONSTRUCTIONS[name] = construction
        has_axis = "axis" in inspect.signature(construction).parameters
        parameters = [_Parameter(key, _Parameter.POSITIONAL_OR_KEYWORD) for key in assumed]
        parameters += [_Parameter("axis", _Parameter.POSITIONAL_OR_KEYWORD, default=-1)] * has_axis
        parameters += [_Parameter("tolerance", _Parameter.KEYWORD_ONLY, default=TOLERANCE)]
        signature = inspect.Signature(parameters)

        @wraps(construction, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
        def checked(*arguments: Any, **options: Any) -> GolaySet | Arrays:
            try:
                bound = signature.bind(*arguments, **options)
            except TypeError as error:
                raise InputError(
                    f"{name}{signature} takes each set as one argument: {error}"
                ) from None
            bound.apply_defaults()
            with blaming(name):
                operands = _operands(bound.arguments, assumed, any_ranks)
                if together:
                    together(*operands)
            along = {"axis": operands[0].axis} if has_axis else {}
            made = construction(*(operand.arrays for operand in operands), **along)
            if form == "uneven":
                return tuple(array + 0j for array in made)
            parts = tuple(map(_recipe_of, (bound.arguments[key] for key in assumed), operands))
            return stacked(made, Recipe(name, made[0].shape, len(made), parts, form=form, **along))

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return publish


def _operands(
    given: dict[str, Any], assumed: dict[str, Assumption], any_ranks: bool
) -> list[Operand]:
    tolerance = check_number("tolerance", given["tolerance"], 0, 0.1)
    inputs = {key: _arrays(key, given[key], tolerance) for key in assumed}
    ranks = {key: arrays[0].ndim for key, arrays in inputs.items()}
    if len(set(ranks.values())) > 1 and not any_ranks:
        counts = ", ".join(f"{key} has {rank}" for key, rank in ranks.items())
        raise InputError(
            f"all inputs need the same number of axes, but {counts}. To lay sequences s along a "
            "row, pass s[:, None, :]; down a column, s[:, :, None]"
        )
    rank = min(ranks.values())
    axis = check_integer("axis", given.get("axis", -1), -rank, rank - 1) % rank
    operands = [Operand(arrays, axis, tolerance) for arrays in inputs.values()]
    for (key, assumption), operand in zip(assumed.items(), operands, strict=True):
        try:
            for check in assumption.checks:
                check(operand)
        except InputError as error:
            raise InputError(f"{key} must be {assumption.words}, but {error}") from None
    return operands


def _arrays(name: str, given: Any, tolerance: float) -> Arrays:
    """Complex arrays of one rank. If all entries are near 0, 1, j, -1 or -j, they become exact."""
    is_set = isinstance(given, list | tuple | HoldsWeights) or np.ndim(given) > 0
    arrays = [check_numbers(name, array, complex) for array in given] if is_set else []
    ranks = {array.ndim for array in arrays}
    if len(ranks) != 1 or 0 in ranks or not all(a.size and np.isfinite(a).all() for a in arrays):
        raise InputError(
            f"{name} must be a set of finite arrays with the same number of axes, such as "
            f"[[1, 1], [1, -1]], not {shown(given)}"
        )
    is_exact = all(np.abs(a - a.round()).max() <= max(tolerance, 1e-14) for a in arrays)
    return [array.round() for array in arrays] if is_exact else arrays


def _recipe_of(given: Any, operand: Operand) -> Recipe:
    if isinstance(given, GolaySet):
        return given.recipe
    arrays, rule = operand.arrays, OWN_SEEDS[verify(padded(operand.arrays)).alphabet]
    shape = arrays[0].shape
    if shape == arrays[-1].shape:
        return Recipe(rule, shape, len(arrays))
    both = shape[operand.axis] + arrays[-1].shape[operand.axis]
    return Recipe(rule, with_length(shape, operand.axis, both), 4, form="uneven")
