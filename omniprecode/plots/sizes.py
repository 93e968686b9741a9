"""Plots of the sizes study."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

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
        Patch(fc=colour, ec="0.3", label=f"{name}: {(levels == n).sum():,} sizes")
        for n, (name, colour) in enumerate(zip(names, _COLOURS.values(), strict=True))
    ]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2)
    return axes


def size_options(
    result: Result, sizes: Sequence[SizeLike] | None = None, *, ax: Axes | None = None
) -> Axes:
    """The code rate of each listed size's options, with the one to choose in bold.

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
    for place, size in enumerate(sizes):
        # The last row of each kind is the one that works, if any does.
        rows = list(
            {(feeds[n], table["streams"][n]): n for n in rows_where(table, size=size)}.values()
        )
        for number, row in enumerate(rows):
            step, exists = 0.84 / len(rows), table["status"][row] == "exists"
            y, rate = (
                place + step * (number - (len(rows) - 1) / 2),
                table["code_rate"][row] * exists,
            )
            axes.barh(y, rate, 0.9 * step, color=_COLOURS[table["alphabet"][row]])
            words = [table["precoder"][row], table["stbc" if exists else "status"][row]]
            if exists and "papr_db" in table:
                words.append(f"peaks {table['papr_db'][row]:.1f} dB")
            weight = "bold" if table["chosen"][row] else "normal"
            axes.text(rate + 0.015, y, ", ".join(words), va="center", weight=weight)
    axes.set(yticks=range(len(sizes)), yticklabels=sizes, ylim=(len(sizes) - 0.4, -0.6))
    axes.set(xlim=(0, 2.3), xticks=(0, 0.25, 0.5, 0.75, 1), xlabel="Code rate", ylabel="Size")
    axes.set_title("The options at each size, with the one to choose in bold")
    return axes
