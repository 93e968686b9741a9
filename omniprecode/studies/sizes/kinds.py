"""The kinds of set that the sizes study chooses among."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...golay.feeds import FEEDS, feeds_on
from ...golay.recipe import alphabet_name, fed_name
from .config import SizesConfig


class SetKind(NamedTuple):
    """A kind of set, and the highest peak-to-average power that PSK gives it."""

    streams: int
    feed: str
    papr_db: float

    def alphabets(self, allowed: Sequence[str]) -> list[str]:
        """Those of the ``allowed`` alphabets that its feed can use."""
        return [name for name in allowed if name == "any" or not FEEDS[self.feed].needs_any_phase]

    def label(self, alphabet: str) -> str:
        """Its name in a table, with the alphabet unless the feed implies that."""
        name = fed_name(self.streams, self.feed)
        return name if FEEDS[self.feed].needs_any_phase else f"{alphabet_name(alphabet)} {name}"


# Each key also names that kind's array and column in a map of sizes.
KINDS = {
    "pair": SetKind(2, "uniform", 10 * math.log10(2)),
    "quad": SetKind(4, "uniform", 10 * math.log10(3)),
    "balanced": SetKind(2, "balanced", 10 * math.log10(2)),
    "split": SetKind(2, "split", 0.0),
}
_BEST_FIRST = "split", "pair", "balanced", "quad"


def usable_kinds(config: SizesConfig) -> list[str]:
    """The kinds that the hardware can feed, best first."""
    return [name for name in _BEST_FIRST if KINDS[name].feed in feeds_on(config.hardware)]
