"""Which sizes have a pair, and by what recipe. Sizes only: no arrays are made here.

Each axis factorises into *binders* (binary seeds of length 2, 10 or 26) and odd *seeds*. One
binder joins two polyphase pairs, so a pair exists when the binders, over all axes, number at
least the seeds less one. The binders less the seeds are the size's *slack*.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from ..core.shapes import Shape, divisors, with_length
from .recipe import Recipe

BINDERS = (26, 10, 2)
QUATERNARY_SEEDS = (3, 5, 11, 13)

memoised = lru_cache(maxsize=2**18)

_NO_SLACK = -1000
_Factor = tuple[int, int]  # axis, length


class Stock(IntEnum):
    """The seeds that a search may use. Above QUATERNARY, the longest any-phase seed."""

    BINARY = 0
    QUATERNARY = 1
    SHIPPED = 127
    SOLVED_SHORT = 255
    SOLVED_LONG = 511


@memoised
def _factorise(n: int, stock: Stock) -> tuple[Shape, Shape] | None:
    """The binders and seeds of one length, with as few and as short seeds as possible."""
    if n == 1:
        return (), ()
    if n % 2 == 0:
        rests = [(b, _factorise(n // b, stock)) for b in BINDERS if n % b == 0]
        options = [((b, *rest[0]), rest[1]) for b, rest in rests if rest]
    else:
        rests = [(s, _factorise(n // s, stock)) for s in _seed_divisors(n, stock)]
        options = [((), (s, *rest[1])) for s, rest in rests if rest]
    return min(options, key=lambda o: (len(o[1]), max(o[1], default=0)), default=None)


def _seed_divisors(n: int, stock: Stock) -> list[int]:
    if stock == Stock.BINARY:
        return []
    if stock == Stock.QUATERNARY:
        return [seed for seed in QUATERNARY_SEEDS if n % seed == 0]
    return [seed for seed in divisors(n)[1:] if seed <= stock]


@memoised
def _slack(n: int, stock: Stock) -> int:
    factors = _factorise(n, stock)
    return len(factors[0]) - len(factors[1]) if factors else _NO_SLACK


def _factors(shape: Shape, stock: Stock, slack: int) -> tuple[list[_Factor], list[_Factor]] | None:
    if sum(_slack(n, stock) for n in shape) < slack:
        return None
    binders: list[_Factor] = []
    seeds: list[_Factor] = []
    for axis, n in enumerate(shape):
        for found, lengths in zip((binders, seeds), _factorise(n, stock) or (), strict=True):
            found += [(axis, length) for length in lengths]
    return binders, seeds


@memoised
def find_pair(shape: Shape, stock: Stock) -> Recipe | None:
    """The recipe of a pair, if the rules reach one."""
    factors = _factors(shape, stock, slack=-1)
    return _compose(len(shape), *factors) if factors else None


@memoised
def find_disjoint_pair(shape: Shape, stock: Stock) -> Recipe | None:
    """The recipe of a disjoint pair: a pair that has a binder to spare."""
    factors = _factors(shape, stock, slack=0)
    if not factors or not factors[0]:
        return None
    (spare, *binders), seeds = factors
    parts = _compose(len(shape), [spare], []), _compose(len(shape), binders, seeds)
    return Recipe("disjoint_pair", shape, 2, parts, form="disjoint")


def _compose(rank: int, binders: Sequence[_Factor], seeds: Sequence[_Factor]) -> Recipe:
    factors = [*binders, *seeds]
    shape = tuple(math.prod(n for on, n in factors if on == axis) for axis in range(rank))
    if len(factors) <= 1:
        kind = "quaternary" if math.prod(shape) in QUATERNARY_SEEDS else "any_phase"
        return Recipe(f"{kind if seeds else 'binary'}_seed", shape, 2)
    # The binders that the seeds do not need form one binary pair, built from two even halves.
    needed = len(seeds) - 1 if seeds else len(binders) // 2
    if needed < len(binders):
        parts = _compose(rank, binders[:needed], seeds), _compose(rank, binders[needed:], [])
        return Recipe("multiply_by_binary", shape, 2, parts)
    half = len(seeds) // 2
    parts = (
        _compose(rank, binders[1:half], seeds[:half]),
        _compose(rank, binders[half:], seeds[half:]),
    )
    axis, length = binders[0]
    if length == 2:
        return Recipe("concatenate_pairs", shape, 2, parts, axis)
    return Recipe("glue_pairs", shape, 2, (_compose(rank, binders[:1], []), *parts))


def find_two_pairs(shape: Shape, axis: int, copies: int, stock: Stock) -> tuple[Recipe, ...] | None:
    """Pairs of lengths u and v on one axis, as even as can be, with u + copies v the shape's."""
    slack = -1 - sum(_slack(n, stock) for n in with_length(shape, axis, 1))
    lengths = _two_lengths(shape[axis], copies, slack, stock)
    if not lengths:
        return None
    return tuple(filter(None, (find_pair(with_length(shape, axis, n), stock) for n in lengths)))


@memoised
def _two_lengths(total: int, copies: int, slack: int, stock: Stock) -> tuple[int, int] | None:
    if slack >= total.bit_length():
        return None
    usable = _usable_lengths(total.bit_length(), slack, stock)
    options = [(total - copies * v, v) for v in usable if total - copies * v in usable]
    return min(options, key=lambda o: (abs(o[0] - copies * o[1]), o[1]), default=None)


@memoised
def _usable_lengths(bits: int, slack: int, stock: Stock) -> frozenset[int]:
    lengths = {*smooth_lengths(bits), *range(1, min(2**bits, 8 * stock))}
    return frozenset(n for n in lengths if _slack(n, stock) >= slack)


@memoised
def smooth_lengths(bits: int) -> tuple[int, ...]:
    """The lengths under 2^bits that are products of the exact seeds' primes."""
    lengths = [1]
    for prime in (2, *QUATERNARY_SEEDS):
        for n in lengths:  # grows as it is read, which appends each power in turn
            if n * prime < 2**bits:
                lengths.append(n * prime)
    return tuple(lengths)
