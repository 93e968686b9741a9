"""Error rates against Eb/N0 or angle, for the ber and link studies."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..core.types import Array
from ..results.result import Result
from ..results.tables import Table, distinct, rows_where
from .style import add_legend, label_axes, look, pages, panels, shown_as

EBNO = "$E_b/N_0$"

# Each swept column: its word in a file name, its axis label, and its phrase in a title.
_SWEEPS = {
    "ebno_db": ("ebno", f"{EBNO} (dB)", EBNO + " {:g} dB"),
    "azimuth_deg": ("azimuth", "Azimuth (degrees)", "azimuth {:g}°"),
    "elevation_deg": ("elevation", "Elevation (degrees)", "elevation {:g}°"),
}
_MAX_SLICES = 3  # of each column that is held still
_GREY = "0.35"


def rate_figures(
    result: Result, rate: str, y_label: str, note: str
) -> Iterator[tuple[str, Figure]]:
    """A figure against each swept column, with a panel for each size and slice of the others."""
    table = result.table
    values = {
        name: sorted(distinct(table[name]))
        for name in _SWEEPS
        if name in table and not np.isnan(table[name]).any()
    }
    if "elevation_deg" in values and values["elevation_deg"] == [0]:
        del values["elevation_deg"]
    for swept in [name for name, own in values.items() if len(own) > 1] or ["ebno_db"]:
        held = {name: _some(own) for name, own in values.items() if name != swept}
        slices = [
            dict(zip(["size", *held], chosen, strict=True))
            for chosen in product(distinct(table["size"]), *held.values())
        ]
        for name, page in pages(f"{rate}_vs_{_SWEEPS[swept][0]}", slices):
            figure = _figure(result, rate, swept, page, y_label)
            figure.suptitle(note, fontsize=9)
            yield name, figure


def _some(values: list[float]) -> list[float]:
    picks = np.linspace(0, len(values) - 1, min(len(values), _MAX_SLICES)).round()
    return [values[int(pick)] for pick in picks]


def _figure(
    result: Result, rate: str, swept: str, slices: Sequence[dict[str, Any]], y_label: str
) -> Figure:
    table, names = result.table, shown_as(result)
    labels = distinct(table["precoder"])
    titles = [
        ", ".join(_SWEEPS[k][2].format(v) if k in _SWEEPS else v for k, v in held.items())
        for held in slices
    ]
    figure, axes = panels(titles, len(labels) + 2)
    shown = []
    for (ax, held), (number, label) in product(zip(axes, slices, strict=True), enumerate(labels)):
        rows = rows_where(table, precoder=label, **held)
        rows = rows[np.argsort(table[swept][rows])]
        _series(ax, {name: column[rows] for name, column in table.items()}, rate, swept, number)
        shown += rows.tolist()
    rates, highest = table[rate][shown], 1.3 * table[f"{rate}_high"][shown].max()
    lows = table[f"{rate}_low"][shown]
    lowest = min(rates.min() / 4, max(lows[lows > 0].min(initial=1) / 1.3, rates.min() / 100))
    axes[0].set(yscale="log", ylim=(lowest, min(1.3, max(4 * rates.max(), highest))))
    label_axes(axes, _SWEEPS[swept][1], y_label)
    keys: dict[str, Any] = {}
    if table["upper_bound"][shown].any():
        keys["No errors: upper bound"] = {"color": _GREY, "marker": "v", "mfc": "none", "ls": ""}
    legend = [f"{names[label]}, {_rates(table, label)} bit/use" for label in labels]
    add_legend(figure, legend, marker=True, keys=keys)
    return figure


def _series(ax: Any, points: Table, rate: str, swept: str, number: int) -> None:
    x, y, bound = points[swept], points[rate], points["upper_bound"]
    theory: Array = points.get(f"{rate}_theory", np.full(x.shape, np.nan))
    line = np.where(bound, np.nan, y) if np.isnan(theory).all() else theory.clip(1e-300)
    ax.plot(x, line, linewidth=1.1, **look(number))
    style = look(number, marker=True) | {"linestyle": "", "markersize": 3 if x.size > 25 else 4.5}
    bars = np.array([y - points[f"{rate}_low"], points[f"{rate}_high"] - y])[:, ~bound]
    ax.errorbar(x[~bound], y[~bound], bars, elinewidth=0.8, zorder=4 - number / 100, **style)
    ax.plot(x[bound], y[bound], **style | {"marker": "v", "markerfacecolor": "none"})


def _rates(table: Table, label: str) -> str:
    rates = distinct(table["bits_per_use"][rows_where(table, precoder=label)])
    return " or ".join(f"{rate:.3g}" for rate in rates[:3])
