"""Turn a recipe into arrays."""

import math

from ..core.types import Arrays, StatusCallback
from . import seeds
from .recipe import Recipe
from .theorem import CONSTRUCTIONS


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
    along_its_axis = [-1 if n > 1 else 1 for n in recipe.shape]
    return [sequence.reshape(along_its_axis) for sequence in sequences]
