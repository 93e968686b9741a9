"""Turn a construction into a public function that checks what its theorem assumes."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any

import numpy as np

from ..core.checks import check_integer, check_number, check_numbers, shown
from ..core.errors import InputError, blaming
from ..core.shapes import with_length
from ..core.types import Arrays
from ..core.weights import HoldsWeights
from .assumptions import Assumption, Operand, padded
from .built import GolaySet, as_golay_set
from .recipe import USER_SEED_RULES, Recipe
from .verification import ROUNDING, TOLERANCE, verify

# Each construction by name and unchecked, for recipes, whose parts are right by planning.
CONSTRUCTIONS: dict[str, Callable[..., Arrays]] = {}


def theorem(
    form: str = "",
    check_together: Callable[..., None] | None = None,
    any_ranks: bool = False,
    **assumed: Assumption,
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
            with blaming(name):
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
    given: dict[str, Any], assumed: dict[str, Assumption], any_ranks: bool
) -> list[Operand]:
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
    operands = [Operand(arrays, axis, tolerance) for arrays in inputs.values()]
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


def _recipe_of(given: Any, operand: Operand) -> Recipe:
    """The recipe that an input came with, or else one that calls it the user's seed."""
    if isinstance(given, GolaySet):
        return given.recipe
    arrays, rule = operand.arrays, USER_SEED_RULES[verify(padded(operand.arrays)).alphabet]
    shape = arrays[0].shape
    if shape == arrays[-1].shape:
        return Recipe(rule, shape, len(arrays))
    summed_length = shape[operand.axis] + arrays[-1].shape[operand.axis]
    return Recipe(rule, with_length(shape, operand.axis, summed_length), 4, form="uneven")
