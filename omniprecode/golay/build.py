"""Turn a recipe into arrays."""

import math
import time
from numbers import Real

from ..core.checks import check_callback, check_integer, shown
from ..core.errors import InputError, NoConstruction
from ..core.shapes import SizeLike
from ..core.types import Arrays, StatusCallback
from . import seeds
from .built import GolaySet, stacked
from .pair_search import Stock
from .planner import plan
from .recipe import Recipe
from .set_search import nearly_even_quad
from .theorem import CONSTRUCTIONS

TIME_BUDGET_S = 300.0


def golay_set(
    size: SizeLike,
    count: int | None = None,
    alphabet: str = "quaternary",
    *,
    feed: str = "uniform",
    time_budget_s: float = TIME_BUDGET_S,
    progress: StatusCallback | None = None,
) -> GolaySet:
    """Build arrays whose aperiodic autocorrelations sum to a single spike.

    The constructions are those of `omniprecode.golay`. ``size``, ``count``, ``alphabet`` and
    ``feed`` are as for `plan`; note that ``golay_set(8, 8)`` is eight sequences, and not 8x8. An
    any-phase recipe may need a seed longer than the shipped ones. It is then solved within
    ``time_budget_s`` seconds, or `OutOfTime` is raised; ``progress`` is called with a line of text
    meanwhile.

    >>> golay_set((1, 3)).arrays.tolist()
    [[[(1+0j), (1+0j), (-1+0j)]], [[(1+0j), 1j, (1+0j)]]]
    """
    recipe = plan(size, count, alphabet, feed=feed)
    if not (isinstance(time_budget_s, Real) and time_budget_s >= 0):
        raise InputError(f"time_budget_s must be 0 or more seconds, not {shown(time_budget_s)}")
    check_callback("progress", progress)
    return stacked(build(recipe, time.monotonic() + time_budget_s, progress), recipe)


def base_sequences(k: int) -> Arrays:
    """The binary base sequences BS(k + 1, k): an uneven quad of lengths k + 1, k + 1, k and k.

    They are known for k up to 43, and wherever there is a binary pair of length k.

    >>> [len(sequence) for sequence in base_sequences(7)]
    [8, 8, 7, 7]
    """
    k = check_integer("k", k, 1, 2**23)
    recipe = nearly_even_quad((2 * k + 1,), 0, Stock.BINARY)
    if not recipe:
        message = f"BS({k + 1}, {k}) is not known here: use k up to 43, or a binary Golay number"
        raise NoConstruction(message, "not known")
    return tuple(sequence.astype(complex) for sequence in build(recipe))


def build(
    recipe: Recipe, deadline: float = math.inf, progress: StatusCallback | None = None
) -> Arrays:
    """The arrays of any step of a recipe, in the smallest number type that is exact."""
    if recipe.parts:
        parts = [build(part, deadline, progress) for part in recipe.parts]
        along = {} if recipe.axis is None else {"axis": recipe.axis}
        return CONSTRUCTIONS[recipe.rule](*parts, **along)
    length = max(recipe.shape)
    if recipe.rule == "base_sequences":
        sequences = seeds.base_sequences(length // 2)
    elif recipe.rule == "any_phase_seed":
        sequences = seeds.any_phase_pair(length, deadline, progress)
    elif recipe.rule == "balanced_seed":
        sequences = seeds.balanced_seed(length, deadline, progress)
    else:
        sequences = seeds.exact_pair(length)
    return [sequence.reshape([-1 if n > 1 else 1 for n in recipe.shape]) for sequence in sequences]
