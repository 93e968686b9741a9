"""Figures of a rate against SNR or angle, for every study that has one."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import distinct, rows_where
from ..rates import EBNO, error_rates, level_of, rate_label, served_ebno, swept_columns
from ..style import shown_as
from .layout import add_legend, label_once, pages, panels

_PHRASES = {
    "ebno_db": EBNO + " {:g} dB",
    "snr_db": "SNR {:g} dB",
    "azimuth_deg": "azimuth {:g}°",
    "elevation_deg": "elevation {:g}°",
    "size": "{}",
}
SIMULATED = "Points: simulated, with 95% intervals. Lines: theory."
_MAX_SLICES = 3  # of each column that is held still
_BOUND = {"color": "0.35", "marker": "v", "mfc": "none", "ls": ""}


def rate_figures(
    result: Result, rate: str, note: str, plot: Callable[..., Any] = error_rates
) -> Iterator[tuple[str, Figure]]:
    """A figure against each swept column, with a panel for each size and slice of the others."""
    table = result.table
    values = {name: sorted(distinct(table[name])) for name in swept_columns(result, table)}
    if values.get("elevation_deg") == [0]:
        del values["elevation_deg"]
    for swept in [name for name, own in values.items() if len(own) > 1] or list(values)[:1]:
        held = {name: some_of(own) for name, own in values.items() if name != swept}
        slices = [
            dict(zip(["size", *held], chosen, strict=True))
            for chosen in product(distinct(table["size"]), *held.values())
        ]
        for name, page in pages(f"{rate}_vs_{swept.partition('_')[0]}", slices):
            figure = _figure(result, partial(plot, rate=rate, against=swept), page)
            figure.suptitle(note, fontsize=9)
            yield name, figure


def some_of(values: list[float]) -> list[float]:
    """The first, the middle and the last."""
    picks = np.linspace(0, len(values) - 1, min(len(values), _MAX_SLICES)).round()
    return [values[int(pick)] for pick in picks]


def _figure(result: Result, plot: Callable[..., Any], slices: Sequence[dict[str, Any]]) -> Figure:
    table, names = result.table, shown_as(result)
    titles = [
        ", ".join(_PHRASES[key].format(value) for key, value in held.items()) for held in slices
    ]
    figure, axes = panels(titles, len(names) + 2)
    for ax, held in zip(axes, slices, strict=True):
        plot(result, legend=False, ax=ax, **held)
    label_once(axes)
    has_bounds = "upper_bound" in table and any(
        table["upper_bound"][rows_where(table, **held)].any() for held in slices
    )
    legend = [
        rate_label(name, table, rows_where(table, precoder=label)) for label, name in names.items()
    ]
    add_legend(figure, legend, True, {"No errors: upper bound": _BOUND} if has_bounds else {})
    return figure


def served_figures(result: Result, title: str) -> Iterator[tuple[str, Figure]]:
    """The level that serves most directions, if the study worked it out."""
    table = result.tables.get("served")
    stem = f"{level_of(result).removesuffix('_db')}_to_serve"
    for name, sizes in pages(stem, distinct(table["size"])) if table else ():
        figure, axes = panels(sizes, 0)
        for ax, size in zip(axes, sizes, strict=True):
            served_ebno(result, size=size, ax=ax)
        figure.suptitle(title)
        yield name, figure
