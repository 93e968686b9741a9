"""Turn a recipe into arrays."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.shapes import SizeLike
from ..core.types import Arrays, Say
from . import pairs, quads, seeds, sets
from .planner import plan
from .recipe import Recipe

TIME_BUDGET_S = 300.0

_CONSTRUCTIONS: tuple[Callable[..., Arrays], ...] = (
    pairs.multiply_by_binary,
    pairs.concatenate_pairs,
    pairs.disjoint_pair,
    pairs.glue_pairs,
    quads.two_pairs,
    quads.extend_pair,
    quads.pair_with_zeros,
    quads.interleave_with_zeros,
    quads.concatenate_with_zeros,
    quads.centre_with_zeros,
    quads.multiply_sparse_quads,
    sets.cross_sets,
    sets.multiply_by_disjoint,
    sets.join_sparse_quad,
    sets.join_uneven_quad,
)
_BY_NAME = {construction.__name__: construction for construction in _CONSTRUCTIONS}


@dataclass(frozen=True, eq=False)
class GolaySet:
    """Unit-modulus ``arrays`` of shape (count, *size), read-only, and their ``recipe``.

    >>> quad = golay_set((3, 3))
    >>> quad.arrays.shape, quad.recipe.alphabet
    ((4, 3, 3), 'binary')
    """

    arrays: NDArray[np.complex128]
    recipe: Recipe


def golay_set(
    size: SizeLike,
    count: int | None = None,
    alphabet: str = "quaternary",
    *,
    time_budget_s: float = TIME_BUDGET_S,
    progress: Say | None = None,
) -> GolaySet:
    """Build unit-modulus arrays whose aperiodic autocorrelations sum to a single spike.

    The constructions are those of Du and Jiang, "Constructions of Polyphase Golay Complementary
    Arrays". ``size``, ``count`` and ``alphabet`` are as for `plan`. An any-phase recipe may need
    a seed longer than the shipped ones. It is then solved within ``time_budget_s`` seconds, or
    `OutOfTime` is raised; ``progress`` is called with a line of text meanwhile.

    >>> golay_set((1, 3)).arrays.tolist()
    [[[(1+0j), (1+0j), (-1+0j)]], [[(1+0j), 1j, (1+0j)]]]
    """
    recipe = plan(size, count, alphabet)
    if not time_budget_s >= 0:
        raise InputError(f"time_budget_s must be 0 or more seconds, not {time_budget_s!r}")
    parts = build(recipe, time.monotonic() + time_budget_s, progress)
    arrays = np.empty((recipe.count, *recipe.shape), np.complex128)
    for array, part in zip(arrays, parts, strict=True):
        array[...] = part + 0  # adding zero clears the -0.0 that would read as -180 degrees
    arrays.flags.writeable = False
    return GolaySet(arrays, recipe)


def build(recipe: Recipe, deadline: float = math.inf, progress: Say | None = None) -> Arrays:
    """The arrays of any step of a recipe, in the smallest number type that is exact."""
    if recipe.parts:
        parts = [build(part, deadline, progress) for part in recipe.parts]
        along = {} if recipe.axis is None else {"axis": recipe.axis}
        return _BY_NAME[recipe.rule](*parts, **along)
    length = max(recipe.shape)
    if recipe.rule == "base_sequences":
        sequences = seeds.base_sequences(length // 2)
    elif recipe.rule == "any_phase_seed":
        sequences = seeds.any_phase_pair(length, deadline, progress)
    else:
        sequences = seeds.exact_pair(length)
    return [sequence.reshape([-1 if n > 1 else 1 for n in recipe.shape]) for sequence in sequences]
