"""The kinds of set that the sizes study chooses among, and what it notes of them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core.shapes import size_text
from ...golay.feeds import FEEDS, feeds_on
from ...golay.panels import Layout
from ...golay.recipe import alphabet_name, fed_name
from ...results.notes import SINGLE_CARRIER_NOTE
from ...stbc import QUASI_ORTHOGONAL, space_time_code
from ...stbc.code import SpaceTimeCode
from .config import SizesConfig

MAX_NAMED = 12  # sizes, in the verdict and in the notes


class SetKind(NamedTuple):
    """A kind of set, and the highest peak-to-average power that PSK gives it."""

    streams: int
    feed: str
    papr_db: float
    matched: bool = False

    @property
    def code(self) -> SpaceTimeCode:
        """The code that it carries."""
        return QUASI_ORTHOGONAL if self.matched else space_time_code(streams=self.streams)

    def alphabets(self, allowed: Sequence[str]) -> list[str]:
        """Those of the ``allowed`` alphabets that its feed can use."""
        return [name for name in allowed if name == "any" or not FEEDS[self.feed].needs_any_phase]

    def label(self, alphabet: str) -> str:
        """Its name in a table, with the alphabet unless the feed implies that."""
        name = fed_name(self.streams, self.feed, self.matched)
        return name if FEEDS[self.feed].needs_any_phase else f"{alphabet_name(alphabet)} {name}"


# Each key also names that kind's array and column in a map of sizes.
KINDS = {
    "pair": SetKind(2, "uniform", 10 * math.log10(2)),
    "quad": SetKind(4, "uniform", 10 * math.log10(3)),
    "balanced": SetKind(2, "balanced", 10 * math.log10(2)),
    "split": SetKind(2, "split", 0.0),
    "matched": SetKind(4, "uniform", 10 * math.log10(4), matched=True),
}
_BEST_FIRST = "split", "pair", "balanced", "matched", "quad"


def usable_kinds(config: SizesConfig) -> list[str]:
    """The kinds that the hardware can feed, best first."""
    return [name for name in _BEST_FIRST if KINDS[name].feed in feeds_on(config.hardware)]


# What a list of sizes and a map of sizes both say.


def choice_notes(config: SizesConfig) -> Iterator[str]:
    """What the hardware and the alphabet rule out, and what the peaks mean."""
    usable = feeds_on(config.hardware)
    others = [f"{name} needs {feed.hardware}" for name, feed in FEEDS.items() if name not in usable]
    choice = f"The choice is for hardware: {config.hardware}"
    yield f"{choice}; the feed {', and '.join(others)}." if others else f"{choice}, with any feed."
    yield f"papr_db is the worst antenna's peak-to-average power with QPSK. {SINGLE_CARRIER_NOTE}"
    if "uniform" in usable:
        yield (
            "A matched quad has rate 1 with stbc: quasi-orthogonal, which needs four pilots and a "
            "receiver that detects two symbols together."
        )
    if config.alphabet != "any":
        reach = "most layouts" if config.array.panel_spacing else "every size"
        yield f"The balanced feed, which gives {reach} a pair, needs alphabet: any."


def panel_notes(config: SizesConfig, layouts: Sequence[Layout]) -> Iterator[str]:
    """Say where the sets are those of evenly spaced ports, although there are panels."""
    if config.array.panels == (1, 1):
        return
    if not config.array.panel_spacing:
        yield "With no panel_spacing the panels abut, so these sets need not be flat across gaps."
        return
    abutting = [size_text(layout.size) for layout in layouts if abuts(layout)]
    if abutting:
        more = " and more" if len(abutting) > MAX_NAMED else ""
        yield (
            f"At {', '.join(abutting[:MAX_NAMED])}{more} the panels abut on one side or both, so "
            "those sets need not be flat at another panel_spacing."
        )


def abuts(layout: Layout) -> bool:
    """Whether its set has fewer axes than the same panels need at any spacing."""
    return layout.shape != Layout(layout.panels, layout.ports).shape
