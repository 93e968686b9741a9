"""Figures of the sizes study."""

from collections.abc import Iterator, Sequence

from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...golay.recipe import ALPHABETS, alphabet_name
from ...results.result import Result
from ...results.tables import Table, distinct, rows_where
from ..style import grid_of, pages

_COLOURS = dict(
    zip([*ALPHABETS, "none"], ("#0b3c5d", "#E69F00", "#a6d8f0", "#ffffff"), strict=True)
)


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """The map of a range, or the options of listed sizes."""
    if "pair" in result.arrays:
        yield "size_map", _map(result)
    else:
        for name, sizes in pages("options", distinct(result.table["size"]), 20):
            yield name, _options(result.table, sizes)


def _map(result: Result) -> Figure:
    figure, axes = grid_of(1, 2, (3.9, 4.1), 1.1, sharey=True)
    colours = ListedColormap(list(_COLOURS.values()))
    names = [*map(alphabet_name, ALPHABETS), "none known"]
    for ax, kind in zip(axes.flat, ("pair", "quad"), strict=True):
        levels = result.arrays[kind]
        ends = 0.5, len(levels) + 0.5
        ax.imshow(
            levels,
            colours,
            vmin=-0.5,
            vmax=3.5,
            extent=(*ends, *ends[::-1]),
            interpolation="nearest",
            aspect="auto",
        )
        ax.locator_params(integer=True, min_n_ticks=1)
        ax.set(title=f"The smallest alphabet with a {kind}", xlabel="Columns")
        handles = [
            Patch(fc=colour, ec="0.3", label=f"{name}: {(levels == n).sum():,} sizes")
            for n, (name, colour) in enumerate(zip(names, _COLOURS.values(), strict=True))
        ]
        ax.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2)
    axes[0, 0].set_ylabel("Rows")
    return figure


def _options(table: Table, sizes: Sequence[str]) -> Figure:
    figure, axes = grid_of(1, 1, (6.2, 0.55 * len(sizes)), 1.3)
    ax = axes[0, 0]
    for place, size in enumerate(sizes):
        for streams, offset in ((2, -0.2), (4, 0.2)):
            row = rows_where(table, size=size, streams=streams)[-1]
            exists = table["status"][row] == "exists"
            rate = table["code_rate"][row] * exists
            ax.barh(place + offset, rate, 0.36, color=_COLOURS[table["alphabet"][row]])
            outcome = table["stbc" if exists else "status"][row]
            ax.text(
                rate + 0.015,
                place + offset,
                f"{table['precoder'][row]}, {outcome}",
                va="center",
                weight="bold" if table["chosen"][row] else "normal",
            )
    ax.set(yticks=range(len(sizes)), yticklabels=sizes, ylim=(len(sizes) - 0.4, -0.6))
    ax.set(xlim=(0, 1.55), xticks=(0, 0.25, 0.5, 0.75, 1), xlabel="Code rate", ylabel="Size")
    ax.set_title("The options at each size, with the one to choose in bold")
    return figure
