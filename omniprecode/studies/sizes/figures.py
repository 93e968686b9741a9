"""Figures of the sizes study."""

from collections.abc import Iterator, Sequence
from functools import partial

from ...plots.figures.sheet import Sheet, pages, panel_of, with_rows
from ...plots.sizes import size_map, size_options
from ...results.result import Result
from ...results.tables import distinct

_KINDS = {
    "size_map": ("pair", "quad"),
    "feed_map": ("balanced", "split"),
    "matched_map": ("matched",),
}
_COSTS = {
    "size_map": "A pair has code rate 1 and peaks of up to 3 dB, and a quad has 3/4 and 4.8 dB.",
    "feed_map": "Both have code rate 1. A balanced pair peaks by up to 3 dB, and a split pair has "
    "a constant envelope.",
    "matched_map": "A matched quad has code rate 1 with the quasi-orthogonal code, and peaks of up "
    "to 6 dB.",
}


def sheets(result: Result) -> Iterator[Sheet]:
    """The map of a range, or the options of listed sizes."""
    for name, kinds in _KINDS.items():
        if kinds[0] in result.arrays:
            yield Sheet(
                name,
                "The smallest alphabet in which each size has a set. The legend counts the sizes. "
                + _COSTS[name],
                [panel_of(size_map, result, kind) for kind in kinds],
                panel=(3.5, 3.5),
                shares_axes=False,
                narrowest=1.9,
            )
    listed_sizes = [] if result.arrays else distinct(result.table["size"])  # a range has arrays
    for name, sizes in pages("options", listed_sizes, size=10):
        yield with_rows(partial(_options, name, result), sizes)


def _options(name: str, result: Result, sizes: Sequence[str]) -> Sheet:
    return Sheet(
        name,
        "Each size's sets by code rate, each with its peak-to-average power. The choice is in "
        "bold. The colour is the alphabet, from dark for binary.",
        [panel_of(size_options, result, sizes)],
        panel=(3.2, 0.85 * len(sizes)),
        hold_rows=True,
    )
