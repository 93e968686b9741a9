"""Which sizes have a pair, and by what recipe. Sizes only: no arrays are made here.

The length of each axis is a product of seed lengths. *Binary* seeds have length 2, 10 or 26, and
*polyphase* seeds have odd lengths. One binary seed joins two polyphase pairs (Theorems IV.2 and
IV.3), so n polyphase seeds need n - 1 binary ones, on any axes. A size's *surplus* is its number of
binary seeds less its number of polyphase seeds: a pair needs a surplus of -1 or more.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from ..core.shapes import Shape, divisors, with_length
from .recipe import Recipe

BINARY_SEEDS = (26, 10, 2)
QUATERNARY_SEEDS = (3, 5, 11, 13)

memoised = lru_cache(maxsize=2**18)

# The surplus of a length that is no product of seeds: so low that no other axis can make up for it.
_UNREACHABLE = -1000
_Seed = tuple[int, int]  # the axis that it lies along, and its length


class SeedFamily(IntEnum):
    """The seeds that a search may use. Each family includes those before it.

    The last three allow any phase, and their value is the longest such seed. Those of ``SHIPPED``
    are in ``data/``. Longer ones take time to solve, so the shorter of them are tried first.
    """

    BINARY = 0
    QUATERNARY = 1
    SHIPPED = 127
    SOLVED_SHORT = 255
    SOLVED_LONG = 511


@memoised
def find_pair(shape: Shape, family: SeedFamily) -> Recipe | None:
    """The recipe of a pair, if the rules reach one."""
    if sum(_surplus(n, family) for n in shape) < -1:
        return None
    return _compose(len(shape), *_seeds_of(shape, family))


@memoised
def find_disjoint_pair(shape: Shape, family: SeedFamily) -> Recipe | None:
    """The recipe of a disjoint pair, which takes one binary seed more than a pair does."""
    if sum(_surplus(n, family) for n in shape) < 0 or math.prod(shape) == 1:
        return None
    (spare, *binary), polyphase = _seeds_of(shape, family)
    parts = _compose(len(shape), [spare], []), _compose(len(shape), binary, polyphase)
    return Recipe("disjoint_pair", shape, 2, parts, form="disjoint")


@memoised
def _factorise(n: int, family: SeedFamily) -> Shape | None:
    """Seed lengths whose product is n, with as few and as short polyphase seeds as possible."""
    if n == 1:
        return ()
    options = []
    for seed in _next_seeds(n, family):
        if n % seed == 0 and (rest := _factorise(n // seed, family)) is not None:
            options.append((seed, *rest))
    return min(options, key=_polyphase_cost, default=None)


def _next_seeds(n: int, family: SeedFamily) -> Sequence[int]:
    """The seed lengths to try as a factor of n. Binary ones come first, until n is odd."""
    if n % 2 == 0:
        return BINARY_SEEDS
    if family == SeedFamily.QUATERNARY:
        return QUATERNARY_SEEDS
    return [seed for seed in divisors(n)[1:] if seed <= family]  # none for the binary family


def _polyphase_cost(lengths: Shape) -> tuple[int, int]:
    """The number of polyphase seeds, then the longest of them."""
    polyphase = [length for length in lengths if length % 2]
    return len(polyphase), max(polyphase, default=0)


@memoised
def _surplus(n: int, family: SeedFamily) -> int:
    """The binary seeds of one length less its polyphase seeds."""
    lengths = _factorise(n, family)
    if lengths is None:
        return _UNREACHABLE
    return sum(-1 if length % 2 else 1 for length in lengths)


def _seeds_of(shape: Shape, family: SeedFamily) -> tuple[list[_Seed], list[_Seed]]:
    """The binary seeds and the polyphase seeds of all axes."""
    seeds = [(axis, n) for axis, side in enumerate(shape) for n in _factorise(side, family) or ()]
    return [(axis, n) for axis, n in seeds if n % 2 == 0], [(axis, n) for axis, n in seeds if n % 2]


def _compose(rank: int, binary: Sequence[_Seed], polyphase: Sequence[_Seed]) -> Recipe:
    """The recipe of the pair that uses all these seeds, halving them at each step."""
    seeds = [*binary, *polyphase]
    shape = tuple(math.prod(n for along, n in seeds if along == axis) for axis in range(rank))
    if len(seeds) <= 1 and not polyphase:
        return Recipe("binary_seed", shape, 2)
    if len(seeds) == 1:
        is_quaternary = math.prod(shape) in QUATERNARY_SEEDS
        return Recipe("quaternary_seed" if is_quaternary else "any_phase_seed", shape, 2)

    # The binary seeds that no join needs form one binary pair, itself built from two even halves.
    needed = len(polyphase) - 1 if polyphase else len(binary) // 2
    if needed < len(binary):
        parts = _compose(rank, binary[:needed], polyphase), _compose(rank, binary[needed:], [])
        return Recipe("multiply_by_binary", shape, 2, parts)

    # The first binary seed joins two pairs, which share the other seeds between them.
    half = len(polyphase) // 2
    parts = (
        _compose(rank, binary[1:half], polyphase[:half]),
        _compose(rank, binary[half:], polyphase[half:]),
    )
    axis, length = binary[0]
    if length == 2:
        return Recipe("concatenate_pairs", shape, 2, parts, axis)
    return Recipe("glue_pairs", shape, 2, (_compose(rank, binary[:1], []), *parts))


def find_two_pairs(
    shape: Shape, axis: int, copies: int, family: SeedFamily
) -> tuple[Recipe, ...] | None:
    """Two pairs of lengths u and v on one axis, where u + copies * v is the shape's length."""
    least_surplus = -1 - sum(_surplus(n, family) for n in with_length(shape, axis, 1))
    lengths = _two_lengths(shape[axis], copies, least_surplus, family)
    if not lengths:
        return None
    # Both pairs exist, since their lengths have the surplus. The filter only tells mypy so.
    return tuple(filter(None, (find_pair(with_length(shape, axis, n), family) for n in lengths)))


@memoised
def _two_lengths(
    total: int, copies: int, least_surplus: int, family: SeedFamily
) -> tuple[int, int] | None:
    """Lengths with u + copies * v = total, and with those two terms as even as can be."""
    if least_surplus >= total.bit_length():  # each binary seed at least doubles a length
        return None
    usable = _usable_lengths(total.bit_length(), least_surplus, family)
    options = [v for v in usable if total - copies * v in usable]
    v = min(options, key=lambda v: (abs(total - 2 * copies * v), v), default=None)
    return None if v is None else (total - copies * v, v)


@memoised
def _usable_lengths(bits: int, least_surplus: int, family: SeedFamily) -> frozenset[int]:
    """Lengths under 2^bits that have the surplus.

    To keep the search short, only smooth lengths are tried past 8 times the longest any-phase seed.
    """
    lengths = {*smooth_lengths(bits), *range(1, min(2**bits, 8 * family))}
    return frozenset(n for n in lengths if _surplus(n, family) >= least_surplus)


@memoised
def smooth_lengths(bits: int) -> tuple[int, ...]:
    """The lengths under 2^bits that are products of the exact seeds' primes."""
    lengths = [1]
    for prime in (2, *QUATERNARY_SEEDS):
        for n in lengths:  # grows as it is read, which appends each power in turn
            if n * prime < 2**bits:
                lengths.append(n * prime)
    return tuple(lengths)
