"""The ways in which streams can load every amplifier alike. An amplifier carries their sum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.names import choose
from ..core.shapes import Shape
from ..core.types import Array
from .feed_search import find_balanced, find_split, find_uniform
from .pair_search import Stock
from .recipe import Recipe


@dataclass(frozen=True)
class Feed:
    """``misfit`` takes the streams' magnitudes at some antennas, with a peak of 1 over all
    antennas, and is zero where the antenna is fed in this way. ``hardware`` is the simplest that
    can do it.
    """

    name: str
    find: Callable[[Shape, int, Sequence[Stock]], Recipe | None]
    misfit: Callable[[Array], Array]
    hardware: str
    needs_any_phase: bool = False


def _runner_up(magnitudes: Array) -> Array:
    return np.sort(magnitudes, axis=0)[:-1].max(axis=0, initial=0)


# Narrowest first, since weights that fit either of the others are balanced too.
FEEDS = {
    feed.name: feed
    for feed in (
        Feed("uniform", find_uniform, lambda own: np.ptp(own, axis=0), "shifter-per-stream"),
        Feed("split", find_split, _runner_up, "one-shifter"),
        Feed("balanced", find_balanced, lambda own: 0 * own[0], "digital", needs_any_phase=True),
    )
}
HARDWARE = tuple(feed.hardware for feed in FEEDS.values())


def feed_named(name: object) -> Feed:
    """A caller's feed."""
    return FEEDS[choose("feed", name, FEEDS)]


def feeds_on(hardware: str) -> list[str]:
    """The feeds that some hardware can drive."""
    return [feed.name for feed in FEEDS.values() if hardware in (feed.hardware, "digital")]
