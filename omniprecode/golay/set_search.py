"""Which sizes have a quad or a larger set, and by what recipe. Sizes only: no arrays."""

import math
from collections.abc import Callable

from ..core.shapes import Shape, factorisations, with_length
from .pair_search import SeedFamily, find_disjoint_pair, find_pair, find_two_pairs, memoised
from .recipe import Recipe
from .seeds import has_base_sequences

# A product rule seeks a set of `count` arrays whose size is `outer` times `inner`. It gives the two
# inputs of its construction and the axis that it works along, or None if it does not apply.
_Inputs = tuple[Recipe, Recipe, int | None] | None


@memoised
def find_set(shape: Shape, count: int, family: SeedFamily) -> Recipe | None:
    """The recipe of a set of ``count`` arrays, if the rules reach one.

    Even factorisations come first: their streams are closer to orthogonal, which gives more
    diversity in fading.
    """
    if count == 2:
        return find_pair(shape, family)
    for outer, inner in factorisations(shape):
        for name, rule in PRODUCT_RULES.items():
            if inputs := rule(outer, inner, count, family):
                first, second, axis = inputs
                return Recipe(name, shape, count, (first, second), axis)
    return None


def _set_times_set(outer: Shape, inner: Shape, count: int, family: SeedFamily) -> _Inputs:
    if count == 4 and 1 in (math.prod(outer), math.prod(inner)):
        return None  # it would only repeat each stream of a pair
    for m in (2, 4):  # the smaller of the two counts
        if (
            m * m <= count
            and (first := find_set(outer, m, family))
            and (second := find_set(inner, count // m, family))
        ):
            return first, second, None
    return None


def _sparse_times_sparse(outer: Shape, inner: Shape, count: int, family: SeedFamily) -> _Inputs:
    if (
        count == 4
        and (first := _sparse_quad(outer, family))
        and (second := _sparse_quad(inner, family))
    ):
        return first, second, None
    return None


def _set_times_disjoint(outer: Shape, inner: Shape, count: int, family: SeedFamily) -> _Inputs:
    if (second := find_disjoint_pair(inner, family)) and (first := find_set(outer, count, family)):
        return first, second, None
    return None


def _uneven_times_set(outer: Shape, inner: Shape, count: int, family: SeedFamily) -> _Inputs:
    if second := find_set(inner, count // 2, family):
        for axis in range(len(outer)):
            if first := _uneven_quad(outer, axis, family):
                return first, second, axis
    return None


def _sparse_times_set(outer: Shape, inner: Shape, count: int, family: SeedFamily) -> _Inputs:
    if (
        count > 4
        and (first := _sparse_quad(outer, family))
        and (second := find_set(inner, count // 2, family))
    ):
        return first, second, None
    return None


# By the name of its construction, in the order of preference.
PRODUCT_RULES: dict[str, Callable[[Shape, Shape, int, SeedFamily], _Inputs]] = {
    "cross_sets": _set_times_set,
    "multiply_sparse_quads": _sparse_times_sparse,
    "multiply_by_disjoint": _set_times_disjoint,
    "join_uneven_quad": _uneven_times_set,
    "join_sparse_quad": _sparse_times_set,
}


@memoised
def _sparse_quad(shape: Shape, family: SeedFamily) -> Recipe | None:
    """A sparse quad, from the first layout of zeros that fits along some axis."""

    def sparse(rule: str, *parts: Recipe, axis: int | None = None) -> Recipe:
        return Recipe(rule, shape, 4, parts, axis, "sparse")

    for axis, length in enumerate(shape):
        if length % 2:
            if uneven := find_base_quad(shape, axis, family):
                return sparse("interleave_with_zeros", uneven, axis=axis)
        elif uneven := _uneven_quad(with_length(shape, axis, length // 2), axis, family):
            return sparse("concatenate_with_zeros", uneven, axis=axis)
        if pairs := find_two_pairs(shape, axis, 2, family):
            return sparse("centre_with_zeros", *pairs, axis=axis)
    pair = find_pair(shape, family)
    return sparse("pair_with_zeros", pair) if pair else None


@memoised
def _uneven_quad(shape: Shape, axis: int, family: SeedFamily) -> Recipe | None:
    """An uneven quad whose two lengths sum to the shape's."""
    half, odd = divmod(shape[axis], 2)
    if odd and (base := find_base_quad(shape, axis, family)):
        return base
    if pairs := find_two_pairs(shape, axis, 1, family):
        return Recipe("two_pairs", shape, 4, pairs, form="uneven")
    # An ordinary quad is an uneven one whose two lengths are equal.
    return None if odd else find_set(with_length(shape, axis, half), 4, family)


@memoised
def find_base_quad(shape: Shape, axis: int, family: SeedFamily) -> Recipe | None:
    """Base sequences or arrays: an uneven quad (k + 1, k), for a shape of length 2k + 1."""
    k = shape[axis] // 2
    if k == 0:
        return None
    is_sequence = math.prod(shape) == shape[axis]
    if is_sequence and has_base_sequences(k):
        return Recipe("base_sequences", shape, 4, form="uneven")
    short = find_pair(with_length(shape, axis, k), family)
    if short and (long := find_pair(with_length(shape, axis, k + 1), family)):
        return Recipe("two_pairs", shape, 4, (long, short), form="uneven")
    if short and is_sequence:
        return Recipe("extend_pair", shape, 4, (short,), axis, "uneven")
    return None
