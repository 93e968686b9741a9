"""Figures of error rates, for the ber and link studies."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import distinct, rows_where
from ..rates import EBNO, SWEPT, error_rates, rate_label
from ..style import shown_as
from .layout import add_legend, label_once, pages, panels

_PHRASES = {
    "ebno_db": EBNO + " {:g} dB",
    "azimuth_deg": "azimuth {:g}°",
    "elevation_deg": "elevation {:g}°",
    "size": "{}",
}
_MAX_SLICES = 3  # of each column that is held still
_BOUND = {"color": "0.35", "marker": "v", "mfc": "none", "ls": ""}


def rate_figures(result: Result, rate: str, note: str) -> Iterator[tuple[str, Figure]]:
    """A figure against each swept column, with a panel for each size and slice of the others."""
    table = result.table
    values = {
        name: sorted(distinct(table[name]))
        for name in SWEPT
        if name in table and not np.isnan(table[name]).any()
    }
    if values.get("elevation_deg") == [0]:
        del values["elevation_deg"]
    for swept in [name for name, own in values.items() if len(own) > 1] or ["ebno_db"]:
        held = {name: _some(own) for name, own in values.items() if name != swept}
        slices = [
            dict(zip(["size", *held], chosen, strict=True))
            for chosen in product(distinct(table["size"]), *held.values())
        ]
        for name, page in pages(f"{rate}_vs_{swept.partition('_')[0]}", slices):
            figure = _figure(result, rate, swept, page)
            figure.suptitle(note, fontsize=9)
            yield name, figure


def _some(values: list[float]) -> list[float]:
    picks = np.linspace(0, len(values) - 1, min(len(values), _MAX_SLICES)).round()
    return [values[int(pick)] for pick in picks]


def _figure(result: Result, rate: str, swept: str, slices: Sequence[dict[str, Any]]) -> Figure:
    table, names = result.table, shown_as(result)
    titles = [
        ", ".join(_PHRASES[key].format(value) for key, value in held.items()) for held in slices
    ]
    figure, axes = panels(titles, len(names) + 2)
    for ax, held in zip(axes, slices, strict=True):
        error_rates(result, rate=rate, against=swept, legend=False, ax=ax, **held)
    label_once(axes)
    has_bounds = any(table["upper_bound"][rows_where(table, **held)].any() for held in slices)
    legend = [
        rate_label(name, table, rows_where(table, precoder=label)) for label, name in names.items()
    ]
    add_legend(figure, legend, True, {"No errors: upper bound": _BOUND} if has_bounds else {})
    return figure
