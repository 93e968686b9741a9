"""Figures of the sizes study."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import distinct
from ..sizes import size_map, size_options
from .layout import grid_of, label_once, pages

_COSTS = {
    "pair": "Code rate 1, peaks up to 3 dB",
    "quad": "Code rate 3/4, peaks up to 4.8 dB",
    "balanced": "Code rate 1, peaks up to 3 dB",
    "split": "Code rate 1, constant envelope",
}


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """The map of a range, or the options of listed sizes."""
    if result.arrays:
        yield "size_map", _maps(result, "pair", "quad")
        if "split" in result.arrays:
            yield "feed_map", _maps(result, "balanced", "split")
        return
    for name, sizes in pages("options", distinct(result.table["size"]), 10):
        figure, axes = grid_of(1, 1, (6.2, 0.85 * len(sizes)), 1.1)
        size_options(result, sizes, ax=axes[0, 0])
        yield name, figure


def _maps(result: Result, *kinds: str) -> Figure:
    figure, axes = grid_of(1, 2, (3.9, 4.1), 1.1, sharey=True)
    label_once([size_map(result, kind, ax=ax) for ax, kind in zip(axes.flat, kinds, strict=True)])
    for ax, kind in zip(axes.flat, kinds, strict=True):
        ax.set_title(f"{ax.get_title()}\n{_COSTS[kind]}")
    return figure
