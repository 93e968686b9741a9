"""Figures of the sizes study."""

from collections.abc import Iterator
from typing import Any

from ...plots.figures.sheet import Sheet, pages, panel_of
from ...plots.sizes import size_map, size_options
from ...results.result import Result
from ...results.tables import distinct

_COSTS = {
    "pair": "Code rate 1, peaks up to 3 dB",
    "quad": "Code rate 3/4, peaks up to 4.8 dB",
    "balanced": "Code rate 1, peaks up to 3 dB",
    "split": "Code rate 1, constant envelope",
}


def sheets(result: Result) -> Iterator[Sheet]:
    """The map of a range, or the options of listed sizes."""
    for name, kinds in {"size_map": ("pair", "quad"), "feed_map": ("balanced", "split")}.items():
        if kinds[0] in result.arrays:
            yield Sheet(
                name,
                "Which sizes have each kind of set. The legend counts the sizes in each alphabet.",
                [panel_of(_draw_map, result, kind) for kind in kinds],
                panel=(3.5, 3.5),
                narrowest=2.6,
            )
    listed_sizes = [] if result.arrays else distinct(result.table["size"])  # a range has arrays
    for name, sizes in pages("options", listed_sizes, size=10):
        yield Sheet(
            name,
            "Each size's sets, by code rate. The colour is the alphabet, from dark for binary.",
            [panel_of(size_options, result, sizes)],
            panel=(3.2, 1.15 * len(sizes)),
            title="Each size's options, with their peak-to-average power. The choice is in bold.",
            hold_rows=True,
        )


def _draw_map(result: Result, kind: str, ax: Any) -> None:
    size_map(result, kind, ax=ax)
    ax.set_title(f"{ax.get_title()}\n{_COSTS[kind]}")
