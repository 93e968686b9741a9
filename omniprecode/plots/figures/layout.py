"""Panels, pages and legends for whole figures."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...core.types import Array
from ...results.result import Result
from ...results.tables import distinct
from ..style import look, plain, shown_as

STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "figure.titlesize": 11,
    "grid.alpha": 0.35,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "text.usetex": False,
    "text.parse_math": True,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "omniprecode",
}
MAX_PANELS = 6  # along either side of a figure; more go on further pages

_Item = TypeVar("_Item")


def grid_of(
    rows: int, columns: int, panel: tuple[float, float], margin: float = 0.6, **options: Any
) -> tuple[Figure, Array]:
    """A figure and its 2-D array of axes, given each panel's size in inches."""
    size = panel[0] * columns + 0.9, panel[1] * rows + margin
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def columns_for(count: int) -> int:
    """Panels to a row: up to three, but four make a square."""
    return 2 if count == 4 else min(count, 3)


def panels(titles: Sequence[str], legend_entries: int) -> tuple[Figure, list[Any]]:
    """Titled panels on shared scales, three to a row, with room for a legend below."""
    columns = columns_for(len(titles))
    panel = (5.4, 3.5) if len(titles) == 1 else (3.5, 2.9)
    margin = 0.4 + 0.22 * math.ceil(legend_entries / 2)
    rows = math.ceil(len(titles) / columns)
    figure, axes = grid_of(rows, columns, panel, margin, sharex=True, sharey=True)
    for spare in axes.flat[len(titles) :]:
        spare.remove()
    for ax, title in zip(axes.flat, titles, strict=False):
        ax.set_title(title)
        ax.grid(True)
        ax.tick_params(labelbottom=True)
    return figure, list(axes.flat[: len(titles)])


def label_once(axes: Sequence[Any]) -> None:
    """Keep the y label on the panels at the left alone."""
    for ax in axes:
        if not ax.get_subplotspec().is_first_col():
            ax.set_ylabel("")


def add_legend(
    figure: Figure, labels: Sequence[str], marker: bool = False, keys: dict[str, Any] | None = None
) -> None:
    """One legend below the panels: a series for each label, then any other keys."""
    entries = [(plain(label, 46), look(n, marker)) for n, label in enumerate(labels)]
    entries += list((keys or {}).items())
    longest = max(len(line) for text, _ in entries for line in text.splitlines())
    fit = int(figure.get_figwidth() / (0.6 + 0.072 * longest))
    columns = math.ceil(len(entries) / math.ceil(len(entries) / max(1, fit)))
    handles = [Line2D([], [], **style) for _, style in entries]
    figure.legend(handles, [text for text, _ in entries], loc="outside lower center", ncols=columns)


def pages(
    name: str, items: Sequence[_Item], size: int = MAX_PANELS
) -> Iterator[tuple[str, Sequence[_Item]]]:
    """Items in groups that fit a figure, each with its file name."""
    for page, start in enumerate(range(0, len(items), size), 1):
        yield name if page == 1 else f"{name}_page{page}", items[start : start + size]


def by_size(
    name: str, result: Result, plot: Callable[..., Any], keys: dict[str, Any] | None = None
) -> Iterator[tuple[str, Figure]]:
    """A panel for each size, with a series for each precoder."""
    labels = list(shown_as(result).values())
    for page, sizes in pages(name, distinct(result.table["size"])):
        figure, axes = panels(sizes, len(labels))
        for ax, size in zip(axes, sizes, strict=True):
            plot(result, size=size, ax=ax, legend=False)
        label_once(axes)
        add_legend(figure, labels, keys=keys)
        yield page, figure
