"""Plots of the sizes study."""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from ..core.errors import InputError
from ..core.names import choose
from ..core.shapes import SizeLike
from ..golay.recipe import ALPHABETS, alphabet_name
from ..results.result import Result
from ..results.tables import chosen_rows, distinct, length, rows_where
from .style import axes_for, from_study

_COLOURS = dict(
    zip([*ALPHABETS, "none"], ("#0b3c5d", "#E69F00", "#a6d8f0", "#ffffff"), strict=True)
)


_NAMES = {"pair": "pair", "quad": "quad", "balanced": "balanced pair", "split": "split pair"}


def size_map(result: Result, kind: str = "pair", *, ax: Axes | None = None) -> Axes:
    """The smallest alphabet that has a ``pair``, ``quad``, ``balanced`` or ``split`` pair, by size.

    >>> size_map(op.run_study({"study": "sizes", "sizes": {"up_to": 8}}, workers=1)).get_title()
    'The smallest alphabet with a pair'
    """
    if not from_study(result, "sizes").arrays:
        raise InputError("this result lists sizes: use size_options, or sizes: {up_to: 64}")
    kind = choose("kind of set", kind, result.arrays)
    levels, axes = result.arrays[kind], axes_for(ax)
    ends, colours = (0.5, len(levels) + 0.5), ListedColormap(list(_COLOURS.values()))
    axes.imshow(
        levels,
        colours,
        vmin=-0.5,
        vmax=3.5,
        extent=(*ends, *ends[::-1]),
        origin="upper",
        interpolation="nearest",
        aspect="auto",
    )
    axes.locator_params(integer=True, min_n_ticks=1)
    axes.set(title=f"The smallest alphabet with a {_NAMES[kind]}", xlabel="Columns", ylabel="Rows")
    names = [*map(alphabet_name, ALPHABETS), "none known"]
    handles = [
        Patch(fc=colour, ec="0.3", label=f"{name}: {(levels == n).sum():,}")
        for n, (name, colour) in enumerate(zip(names, _COLOURS.values(), strict=True))
    ]
    below = offset_copy(
        axes.transAxes, axes.figure, y=-3.4 * mpl.rcParams["font.size"], units="points"
    )
    spacing = {"handlelength": 1, "columnspacing": 0.8, "handletextpad": 0.4, "borderaxespad": 0}
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=2,
        **spacing,
    )
    return axes


def size_options(
    result: Result, sizes: Sequence[SizeLike] | None = None, *, ax: Axes | None = None
) -> Axes:
    """The code rate of each listed size's options, with its peaks, and the choice in bold.

    >>> len(size_options(op.run_study({"study": "sizes", "sizes": "7x7"}, workers=1)).patches)
    4
    """
    if from_study(result, "sizes").arrays:
        raise InputError("this result maps a range of sizes: use size_map")
    table = result.table
    if sizes is None:
        sizes = distinct(table["size"])
    wanted = sizes if isinstance(sizes, list | tuple) else [sizes]
    sizes, axes = [table["size"][chosen_rows(table, size=size)[0]] for size in wanted], axes_for(ax)
    feeds = table.get("feed", np.full(length(table), "uniform"))
    places: list[float] = []
    rows: list[int] = []
    for number, size in enumerate(sizes):
        # The last row of each kind is the one that works, if any does.
        for row in {
            (feeds[n], table["streams"][n]): n for n in rows_where(table, size=size)
        }.values():
            places.append(len(rows) + 0.6 * number)
            rows.append(row)
    exists = table["status"][rows] == "exists"
    bars = axes.barh(
        places,
        table["code_rate"][rows] * exists,
        color=[_COLOURS[own] for own in table["alphabet"][rows]],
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
    return axes
