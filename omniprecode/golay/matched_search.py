"""Which sizes have a matched quad, and by what recipe."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..core.shapes import Shape, factorisations
from .assembly import build
from .matched import orthogonality
from .pair_search import SeedFamily, find_pair, find_two_pairs, memoised
from .recipe import MATCHED, Recipe

_MAX_COUPLING = Fraction(1, 3)
_MAX_COMPARED = 2**22  # elements in all the quads that are built only to be compared


def find_matched(shape: Shape, families: Sequence[SeedFamily]) -> Recipe | None:
    """A crossed quad from the narrowest family that has any, or else the least coupled other."""
    for family in families:
        if crossed := next(_crossed(shape, family), None):
            return crossed
    couplings = {}
    for family in families:
        for axis, length in enumerate(shape):
            if pairs := find_two_pairs(shape, axis, 1, family):
                recipe = Recipe("pairs_side_by_side", shape, 4, pairs, axis, MATCHED)
                couplings[recipe] = Fraction(abs(2 * pairs[0].shape[axis] - length), length)
    best = min(couplings, key=couplings.__getitem__, default=None)
    return best if best and couplings[best] <= _MAX_COUPLING else None


def _crossed(shape: Shape, family: SeedFamily) -> Iterator[Recipe]:
    for outer, inner in factorisations(shape):
        if (first := find_pair(outer, family)) and (second := find_pair(inner, family)):
            yield Recipe("cross_pairs", shape, 4, (first, second), form=MATCHED)


@memoised
def most_orthogonal(found: Recipe, families: Sequence[SeedFamily]) -> Recipe:
    """Of the crossed quads from the same family of seeds as this, the one that is best in fading.

    Two pairs that each have an even number of elements give an orthogonal quad. Without such pairs
    the quads are built and compared, unless that would be slow.
    """
    if found.rule != "cross_pairs":
        return found
    family = next(each for each in families if any(_crossed(found.shape, each)))
    recipes = list(_crossed(found.shape, family))
    for recipe in recipes:
        if not any(math.prod(pair.shape) % 2 for pair in recipe.parts):
            return recipe
    compared = recipes[: _MAX_COMPARED // math.prod(found.shape)]
    if family > SeedFamily.SHIPPED or not compared:
        return found
    return max(compared, key=lambda recipe: orthogonality(build(recipe)))
