"""Which sizes have a quad or a larger set, and by what recipe. Sizes only: no arrays."""

import math
from collections.abc import Callable

from ..core.shapes import Shape, factorisations, with_length
from .pair_search import Stock, find_disjoint_pair, find_pair, find_two_pairs, memoised
from .recipe import Recipe
from .seeds import has_base_sequences

# A rule offers the parts of a set of `count` whose size is outer times inner, and its axis.
_Offer = tuple[Recipe, Recipe, int | None] | None


@memoised
def find_set(shape: Shape, count: int, stock: Stock) -> Recipe | None:
    """The recipe of a set of ``count`` arrays, if the rules reach one.

    Even factorisations come first: their streams are closer to orthogonal, which gives more
    diversity in fading.
    """
    if count == 2:
        return find_pair(shape, stock)
    for outer, inner in factorisations(shape):
        for name, rule in PRODUCT_RULES.items():
            if offer := rule(outer, inner, count, stock):
                return Recipe(name, shape, count, offer[:2], offer[2])
    return None


def _cross(outer: Shape, inner: Shape, count: int, stock: Stock) -> _Offer:
    if count == 4 and 1 in (math.prod(outer), math.prod(inner)):
        return None  # it would only repeat each stream of a pair
    for m in (2, 4):
        first = find_set(outer, m, stock) if m * m <= count else None
        if first and (second := find_set(inner, count // m, stock)):
            return first, second, None
    return None


def _sparse_times_sparse(outer: Shape, inner: Shape, count: int, stock: Stock) -> _Offer:
    first = _sparse_quad(outer, stock) if count == 4 else None
    second = first and _sparse_quad(inner, stock)
    return (first, second, None) if first and second else None


def _set_times_disjoint(outer: Shape, inner: Shape, count: int, stock: Stock) -> _Offer:
    second = find_disjoint_pair(inner, stock)
    first = second and find_set(outer, count, stock)
    return (first, second, None) if first and second else None


def _uneven_times_set(outer: Shape, inner: Shape, count: int, stock: Stock) -> _Offer:
    if second := find_set(inner, count // 2, stock):
        for axis in range(len(outer)):
            if first := _uneven_quad(outer, axis, stock):
                return first, second, axis
    return None


def _sparse_times_set(outer: Shape, inner: Shape, count: int, stock: Stock) -> _Offer:
    first = _sparse_quad(outer, stock) if count > 4 else None
    second = first and find_set(inner, count // 2, stock)
    return (first, second, None) if first and second else None


PRODUCT_RULES: dict[str, Callable[[Shape, Shape, int, Stock], _Offer]] = {
    "cross_sets": _cross,
    "multiply_sparse_quads": _sparse_times_sparse,
    "multiply_by_disjoint": _set_times_disjoint,
    "join_uneven_quad": _uneven_times_set,
    "join_sparse_quad": _sparse_times_set,
}


@memoised
def _sparse_quad(shape: Shape, stock: Stock) -> Recipe | None:
    def sparse(rule: str, *parts: Recipe, axis: int | None = None) -> Recipe:
        return Recipe(rule, shape, 4, parts, axis, "sparse")

    for axis, length in enumerate(shape):
        if length % 2:
            if uneven := nearly_even_quad(shape, axis, stock):
                return sparse("interleave_with_zeros", uneven, axis=axis)
        elif uneven := _uneven_quad(with_length(shape, axis, length // 2), axis, stock):
            return sparse("concatenate_with_zeros", uneven, axis=axis)
        if pairs := find_two_pairs(shape, axis, 2, stock):
            return sparse("centre_with_zeros", *pairs, axis=axis)
    pair = find_pair(shape, stock)
    return pair and sparse("pair_with_zeros", pair)


@memoised
def _uneven_quad(shape: Shape, axis: int, stock: Stock) -> Recipe | None:
    """An uneven quad whose two lengths sum to the shape's."""
    half, odd = divmod(shape[axis], 2)
    if odd and (base := nearly_even_quad(shape, axis, stock)):
        return base
    if pairs := find_two_pairs(shape, axis, 1, stock):
        return Recipe("two_pairs", shape, 4, pairs, form="uneven")
    return None if odd else find_set(with_length(shape, axis, half), 4, stock)


@memoised
def nearly_even_quad(shape: Shape, axis: int, stock: Stock) -> Recipe | None:
    """An uneven quad (k + 1, k) for a shape of length 2k + 1."""
    k = shape[axis] // 2
    if k == 0:
        return None
    is_sequence = math.prod(shape) == shape[axis]
    if is_sequence and has_base_sequences(k):
        return Recipe("base_sequences", shape, 4, form="uneven")
    short = find_pair(with_length(shape, axis, k), stock)
    if short and (long := find_pair(with_length(shape, axis, k + 1), stock)):
        return Recipe("two_pairs", shape, 4, (long, short), form="uneven")
    if short and is_sequence:
        return Recipe("extend_pair", shape, 4, (short,), axis, "uneven")
    return None
