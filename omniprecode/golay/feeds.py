"""The feeds: the ways in which streams can load every amplifier alike.

An amplifier carries the sum of its antenna's streams. Each feed has a search for its recipes, which
works on sizes alone, and a test of whether given weights fit it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from ..core.checks import choose
from ..core.shapes import Shape, divisors, factorisations, with_length
from ..core.types import Array
from .pair_search import SeedFamily, find_disjoint_pair, find_pair
from .recipe import Recipe
from .set_search import find_set

_Families = Sequence[SeedFamily]  # those allowed, narrowest first


@dataclass(frozen=True)
class Feed:
    """One way of loading the amplifiers.

    ``find`` plans a set with this feed. ``misfit`` takes magnitudes of shape (streams, antennas),
    scaled so that the whole set peaks at 1, and gives zero for each antenna that is fed in this
    way. ``hardware`` is the simplest that can do it.
    """

    name: str
    find: Callable[[Shape, int, _Families], Recipe | None]
    misfit: Callable[[Array], Array]
    hardware: str
    needs_any_phase: bool = False


def _find_uniform(shape: Shape, count: int, families: _Families) -> Recipe | None:
    """A set of unit modulus, from the narrowest family of seeds that has one."""
    return _first_found(find_set(shape, count, family) for family in families)


def _find_balanced(shape: Shape, count: int, families: _Families) -> Recipe | None:
    """The ordinary set if there is one, else a pair with a balanced seed on the longest side."""
    if (ordinary := _find_uniform(shape, count, families)) or count != 2:
        return ordinary
    for family, axis in product(families, _longest_first(shape)):
        seed_lengths = [n for n in divisors(shape[axis]) if n % 2 and 1 < n <= family]
        for length in reversed(seed_lengths):
            if pair := find_pair(with_length(shape, axis, shape[axis] // length), family):
                seed = Recipe("balanced_seed", _along(shape, axis, length), 2)
                return Recipe("balance_pair", shape, 2, (seed, pair), form="balanced")
    return None


def _find_split(shape: Shape, count: int, families: _Families) -> Recipe | None:
    """A disjoint set. A pair's streams are the two halves of the array wherever they can be."""
    if count > 2:
        for outer, inner in factorisations(shape):
            first = _find_split(outer, 2, families)
            if first and (second := _find_split(inner, count // 2, families)):
                return Recipe("cross_sets", shape, count, (first, second), form="disjoint")
        return None
    even_axes = [axis for axis in _longest_first(shape) if shape[axis] % 2 == 0]
    for family, axis in product(families, even_axes):
        if half := find_pair(with_length(shape, axis, shape[axis] // 2), family):
            binary = Recipe("binary_seed", _along(shape, axis, 2), 2)
            return Recipe("disjoint_pair", shape, 2, (binary, half), form="disjoint")
    return _first_found(find_disjoint_pair(shape, family) for family in families)


def _first_found(recipes: Iterable[Recipe | None]) -> Recipe | None:
    return next(filter(None, recipes), None)


def _longest_first(shape: Shape) -> list[int]:
    """The axes by falling length. Of two equal ones, the later comes first."""
    return sorted(range(len(shape)), key=lambda axis: (-shape[axis], -axis))


def _along(shape: Shape, axis: int, length: int) -> Shape:
    """The shape, of the same rank, of a sequence that lies along one axis."""
    return with_length((1,) * len(shape), axis, length)


def _second_strongest(magnitudes: Array) -> Array:
    """At each antenna. It is zero where the antenna carries one stream alone."""
    return np.sort(magnitudes, axis=0)[:-1].max(axis=0, initial=0)


# Narrowest first, since weights that fit either of the others are balanced too.
FEEDS = {
    feed.name: feed
    for feed in (
        Feed("uniform", _find_uniform, partial(np.ptp, axis=0), "shifter-per-stream"),
        Feed("split", _find_split, _second_strongest, "one-shifter"),
        # Any mix of streams fits. That the antennas are equal in power is checked for every feed.
        Feed("balanced", _find_balanced, np.zeros_like, "digital", needs_any_phase=True),
    )
}
HARDWARE = tuple(feed.hardware for feed in FEEDS.values())


def feed_named(name: object) -> Feed:
    """The feed of that name, or an `InputError` that lists the feeds."""
    return FEEDS[choose("feed", name, FEEDS)]


def feeds_on(hardware: str) -> list[str]:
    """The feeds that some hardware can drive."""
    return [feed.name for feed in FEEDS.values() if hardware in (feed.hardware, "digital")]
