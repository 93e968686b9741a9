"""Which sizes have a set with each feed, and by what recipe. Sizes only: no arrays."""

from collections.abc import Sequence

from ..core.shapes import Shape, divisors, factorisations, with_length
from .pair_search import Stock, find_disjoint_pair, find_pair
from .recipe import Recipe
from .set_search import find_set

_Stocks = Sequence[Stock]  # those allowed, narrowest first


def find_uniform(shape: Shape, count: int, stocks: _Stocks) -> Recipe | None:
    """A set of unit modulus, from the narrowest stock that has one."""
    return next(filter(None, (find_set(shape, count, stock) for stock in stocks)), None)


def find_balanced(shape: Shape, count: int, stocks: _Stocks) -> Recipe | None:
    """The ordinary set if there is one. Else a seed lies along the longest side it can."""
    if (ordinary := find_uniform(shape, count, stocks)) or count != 2:
        return ordinary
    for stock in stocks:
        for axis in _longest_first(shape):
            for length in (n for n in divisors(shape[axis])[::-1] if n % 2 and 1 < n <= stock):
                if pair := find_pair(with_length(shape, axis, shape[axis] // length), stock):
                    seed = Recipe("balanced_seed", _along(shape, axis, length), 2)
                    return Recipe("balance_pair", shape, 2, (seed, pair), form="balanced")
    return None


def find_split(shape: Shape, count: int, stocks: _Stocks) -> Recipe | None:
    """A disjoint set. A pair's streams are the two halves of the array wherever they can be."""
    if count > 2:
        for outer, inner in factorisations(shape):
            first = find_split(outer, 2, stocks)
            if first and (second := find_split(inner, count // 2, stocks)):
                return Recipe("cross_sets", shape, count, (first, second), form="disjoint")
        return None
    for stock in stocks:
        for axis in (axis for axis in _longest_first(shape) if shape[axis] % 2 == 0):
            if half := find_pair(with_length(shape, axis, shape[axis] // 2), stock):
                binder = Recipe("binary_seed", _along(shape, axis, 2), 2)
                return Recipe("disjoint_pair", shape, 2, (binder, half), form="disjoint")
    return next(filter(None, (find_disjoint_pair(shape, stock) for stock in stocks)), None)


def _longest_first(shape: Shape) -> list[int]:
    return sorted(range(len(shape)), key=lambda axis: (-shape[axis], -axis))


def _along(shape: Shape, axis: int, length: int) -> Shape:
    return with_length((1,) * len(shape), axis, length)
