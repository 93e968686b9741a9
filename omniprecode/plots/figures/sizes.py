"""Figures of the sizes study."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import distinct
from ..sizes import size_map, size_options
from .layout import grid_of, label_once, pages


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """The map of a range, or the options of listed sizes."""
    if result.arrays:
        figure, axes = grid_of(1, 2, (3.9, 4.1), 1.1, sharey=True)
        label_once(
            [
                size_map(result, kind, ax=ax)
                for ax, kind in zip(axes.flat, ("pair", "quad"), strict=True)
            ]
        )
        yield "size_map", figure
        return
    for name, sizes in pages("options", distinct(result.table["size"]), 20):
        figure, axes = grid_of(1, 1, (6.2, 0.55 * len(sizes)), 1.3)
        size_options(result, sizes, ax=axes[0, 0])
        yield name, figure
