"""Plots of the sizes study."""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from ..core.checks import choose
from ..core.errors import InputError
from ..core.shapes import SizeLike, as_matrix_size, size_text
from ..golay.recipe import ALPHABETS, alphabet_name
from ..results.result import Result
from ..results.tables import Table, chosen_rows, distinct, length, rows_where
from .style import axes_for, from_study

_COLOURS = dict(
    zip([*ALPHABETS, "none"], ("#0b3c5d", "#E69F00", "#a6d8f0", "#ffffff"), strict=True)
)
_NAMES = {
    "pair": "pair",
    "quad": "quad",
    "balanced": "balanced pair",
    "split": "split pair",
    "matched": "matched quad",
}


def size_map(result: Result, kind: str = "pair", *, ax: Axes | None = None) -> Axes:
    """The smallest alphabet that has a kind of set, for each number of rows and columns.

    The legend counts the sizes of each alphabet. In an array of panels, the axes count the rows and
    columns of one panel.

    Parameters
    ----------
    result : Result
        Of the sizes study, for a range of sizes such as ``{"up_to": 64}``.
    kind : {"pair", "quad", "balanced", "split", "matched"}
        The kind of set: a pair, a quad, a pair with one of the other feeds, or a matched quad.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> size_map(op.run_study({"study": "sizes", "sizes": {"up_to": 8}}, workers=1)).get_title()
    'The smallest alphabet with a pair'
    """
    if not from_study(result, "sizes").arrays:
        raise InputError("this result lists sizes: use size_options, or sizes: {up_to: 64}")
    kind = choose("kind of set", kind, result.arrays)
    levels, axes = result.arrays[kind], axes_for(ax)
    (rows, columns), colours = levels.shape, ListedColormap(list(_COLOURS.values()))
    axes.imshow(
        levels,
        colours,
        vmin=-0.5,
        vmax=3.5,
        extent=(0.5, columns + 0.5, rows + 0.5, 0.5),
        origin="upper",
        interpolation="nearest",
        aspect="auto",
    )
    axes.locator_params(integer=True, min_n_ticks=1)
    axes.set(title=f"The smallest alphabet with a {_NAMES[kind]}", xlabel="Columns", ylabel="Rows")
    if panels := _panels(result):
        axes.set(xlabel=f"Columns in each of {panels} panels", ylabel="Rows in each panel")
    names = [*map(alphabet_name, ALPHABETS), "none known"]
    handles = [
        Patch(fc=colour, ec="0.3", label=f"{name}: {(levels == level).sum():,}")
        for level, (name, colour) in enumerate(zip(names, _COLOURS.values(), strict=True))
    ]
    below = offset_copy(
        axes.transAxes, axes.figure, y=-3.4 * mpl.rcParams["font.size"], units="points"
    )
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=2,
        handlelength=1,
        columnspacing=0.8,
        handletextpad=0.4,
        borderaxespad=0,
    )
    return axes


def size_options(
    result: Result, sizes: Sequence[SizeLike] | None = None, *, ax: Axes | None = None
) -> Axes:
    """The code rate of each listed size's options, with its peaks, and the choice in bold.

    The peaks are the worst antenna's peak-to-average power in dB. An option that cannot be built
    has no bar, and shows its status.

    Parameters
    ----------
    result : Result
        Of the sizes study, for listed sizes.
    sizes : sequence of str or of tuple of int, optional
        Which sizes to draw, as in ``["7x7", (9, 10)]``. By default all.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> len(size_options(op.run_study({"study": "sizes", "sizes": "7x7"}, workers=1)).patches)
    5
    """
    if from_study(result, "sizes").arrays:
        raise InputError("this result maps a range of sizes: use size_map")
    table = result.table
    rows, places = _options_shown(table, distinct(table["size"]) if sizes is None else sizes)
    axes, exists = axes_for(ax), table["status"][rows] == "exists"
    bars = axes.barh(
        places,
        np.where(exists, table["code_rate"][rows], 0),
        color=[_COLOURS[alphabet] for alphabet in table["alphabet"][rows]],
    )
    peaks = table.get("papr_db", np.full(length(table), np.nan))
    words = [
        table["status"][row] if np.isnan(peaks[row]) else f"{peaks[row]:.1f} dB" for row in rows
    ]
    axes.bar_label(bars, words, padding=3, size="small")
    axes.set_yticks(places, [f"{table['size'][row]} {table['precoder'][row]}" for row in rows])
    for label, row in zip(axes.get_yticklabels(), rows, strict=True):
        label.set_fontweight("bold" if table["chosen"][row] else "normal")
    axes.set(
        xlim=(0, 1.5),
        xticks=(0, 0.5, 1),
        xlabel="Code rate",
        ylim=(max(places, default=0) + 0.8, -0.8),
    )
    if panels := _panels(result):
        axes.set_ylabel(f"Ports over all {panels} panels")
    return axes


def _panels(result: Result) -> str | None:
    """The study's panels, as in ``3x3``, if it has several."""
    panels = as_matrix_size(result.config.get("array", {}).get("panels", (1, 1)))
    return None if panels == (1, 1) else size_text(panels)


def _options_shown(table: Table, sizes: Sequence[SizeLike]) -> tuple[list[int], list[float]]:
    """A row for each size and kind of set, and its place on the y axis, with gaps between sizes."""
    feeds = table.get("feed", np.full(length(table), "uniform"))
    rows: list[int] = []
    places: list[float] = []
    for number, size in enumerate(sizes if isinstance(sizes, list | tuple) else [sizes]):
        of_size = rows_where(table, size=table["size"][chosen_rows(table, size=size)[0]])
        # A kind's alphabets are listed up to the first that works, so its last row is kept.
        for row in {(feeds[row], table["stbc"][row]): row for row in of_size}.values():
            places.append(len(rows) + 0.6 * number)
            rows.append(row)
    return rows, places
