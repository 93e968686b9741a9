"""The look that all figures share, and the helpers that give it."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..core.types import Array
from ..precoders.schemes import SCHEMES
from ..results.result import Result
from ..results.tables import Table, distinct, rows_where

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
# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MAX_PANELS = 6  # along either side of a figure; more go on further pages

_MARKERS = "osD^P*Xh"
_DASHES = ("-", "--", "-.", ":")
_Item = TypeVar("_Item")


def plain(text: object, width: int = 34) -> str:
    """A user's text, wrapped and kept from being read as mathematics."""
    return textwrap.fill(str(text), width).replace("$", r"\$")


def shown_as(result: Result) -> dict[str, str]:
    """Each precoder's label in a figure, which says if it has more hardware than the others."""
    return {
        precoder["label"]: precoder["label"]
        + " (twice the amplifiers)" * SCHEMES[precoder["scheme"]].is_dual_polarised
        for precoder in result.config["precoders"]
    }


def look(number: int, marker: bool = False) -> dict[str, Any]:
    """The colour and dashes of a series. Dashes keep coinciding curves visible."""
    style = {"color": COLOURS[number % len(COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}
    return style | ({"marker": _MARKERS[number % len(_MARKERS)]} if marker else {})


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


def label_axes(axes: Sequence[Any], x: str, y: str) -> None:
    """Label every panel's x axis, and the y axis of those on the left."""
    for ax in axes:
        ax.set(xlabel=x, ylabel=y if ax.get_subplotspec().is_first_col() else "")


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


def cdf_figures(
    name: str,
    table: Table,
    names: dict[str, str],
    samples: Sequence[Array],
    x: str,
    y: str,
    limits: Any = None,
) -> Iterator[tuple[str, Figure]]:
    """Cumulative distributions from each row's samples: a panel a size, a curve a precoder."""
    labels = [names[label] for label in distinct(table["precoder"])]
    for page, sizes in pages(name, distinct(table["size"])):
        figure, axes = panels(sizes, len(labels))
        for ax, size in zip(axes, sizes, strict=True):
            for number, row in enumerate(rows_where(table, size=size)):
                fractions = np.linspace(0, 1, 401)
                ax.plot(np.quantile(samples[row], fractions), fractions, **look(number))
            ax.set(ylim=(0, 1), **({"xlim": limits} if limits else {}))
        if not limits:
            _widen(axes[0], 10)
        label_axes(axes, x, y)
        add_legend(figure, labels)
        yield page, figure


def _widen(ax: Any, span: float) -> None:
    """Keep the x axis at least so wide, so that rounding noise is never stretched into a shape."""
    low, high = ax.get_xlim()
    if high - low < span:
        ax.set_xlim((low + high - span) / 2, (low + high + span) / 2)
