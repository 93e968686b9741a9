"""Plots of the impairments study."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..antenna.impairments import FAULTS
from ..antenna.metrics import NULL_DB
from ..core.checks import check_integer, check_numbers
from ..core.names import choose
from ..core.shapes import SizeLike
from ..results.result import Result
from ..results.tables import Table, chosen_rows, distinct, length, one_value
from .fonts import fit_fonts
from .style import axes_for, finish, from_study, look, plain, series_label, series_of, shown_as

OUTCOMES = {
    "ripple": "Ripple (dB)",
    "min_gain": "Worst gain (dBi)",
    "rms_ripple": "Rms ripple (% of mean gain)",
}


def fault_sweep(
    result: Result,
    impairment: str | None = None,
    outcome: str = "ripple",
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """``ripple``, ``min_gain`` or ``rms_ripple`` against one swept fault, for each case.

    The first two are medians, with a band from the 5th to the 95th percentile. Crosses on the
    last are the closed form.

    >>> config = {"study": "impairments", "sizes": "4x4", "trials": 3}
    >>> fault_sweep(op.run_study(config, workers=1), "phase_error_deg").get_xlabel()
    'Phase error (degrees rms)'
    """
    table, outcome = from_study(result, "impairments").table, choose("outcome", outcome, OUTCOMES)
    rows = chosen_rows(table, impairment=impairment, size=size, precoder=precoder)
    one_value(table, rows, "impairment")
    axes, fault = axes_for(ax), FAULTS[table["impairment"][rows[0]]]
    for own_size in distinct(table["size"][rows]):
        for number, name, own in series_of(result, table, rows[table["size"][rows] == own_size]):
            own = own[np.argsort(table["value"][own])]
            style = case_look(result, number, own_size) | {
                "label": series_label(f"{name}, {own_size}")
            }
            _series(axes, {key: column[own] for key, column in table.items()}, outcome, style)
    axes.locator_params(axis="x", integer=fault.is_whole)
    axes.autoscale(axis="y")
    low, high = axes.get_ylim()  # at least one unit, so that rounding noise stays invisible
    limits, y_label = (
        (min(low, high - 1), high) if outcome == "min_gain" else (0, max(high, 1)),
        OUTCOMES[outcome],
    )
    if outcome == "ripple" and high > NULL_DB:
        limits, y_label = (0, NULL_DB), f"{y_label}; above 30, nulls"
    return finish(axes, legend, ylim=limits, xlabel=fault.axis_label, ylabel=y_label)


def papr(result: Result, *, rows: Sequence[int] | None = None, ax: Axes | None = None) -> Axes:
    """The median antenna's peak-to-average power, and the range, for ``rows`` of the papr table.

    >>> config = {"study": "impairments", "sizes": "4x4", "trials": 1}
    >>> papr(op.run_study(config, workers=1)).get_xlabel()
    'Peak-to-average power (dB)'
    """
    table = from_study(result, "impairments").tables["papr"]
    if rows is not None:
        picked = [
            check_integer("rows", row, 0, length(table) - 1)
            for row in check_numbers("rows", rows).flat
        ]
        table = {name: column[picked or slice(None)] for name, column in table.items()}
    axes, count, median = axes_for(ax), length(table), table["papr_median_db"]
    spread = np.array([median - table["papr_min_db"], table["papr_max_db"] - median])
    colours = [look(list(shown_as(result)).index(label))["color"] for label in table["precoder"]]
    axes.errorbar(median, range(count), xerr=spread, fmt=",", ecolor=colours)
    axes.scatter(median, range(count), color=colours, zorder=3)
    names = zip(*(table[key] for key in ("precoder", "size", "stbc", "modulation")), strict=True)
    axes.set_yticks(range(count), [plain(", ".join(parts), 44) for parts in names])
    axes.set(ylim=(count - 0.5, -0.5), xlim=(-0.3, max(1, table["papr_max_db"].max()) + 0.5))
    axes.set(xlabel="Peak-to-average power (dB)")
    axes.grid(True, axis="x")
    return fit_fonts(axes)


def case_look(result: Result, number: int, size: str) -> dict[str, Any]:
    """The precoder's own colour, with dashes and a marker for each case."""
    sizes = distinct(result.table["size"])
    case = number + len(result.config["precoders"]) * sizes.index(size)
    return look(case, marker=True) | {"color": look(number)["color"]}


def _series(ax: Any, points: Table, outcome: str, style: dict[str, Any]) -> None:
    x = points["value"]
    if outcome == "rms_ripple":
        ax.plot(x, 100 * points["rms_ripple"], **style)
        ax.plot(x, 100 * points["rms_ripple_theory"], "kx", zorder=5)
    else:
        ax.plot(x, points[f"{outcome}_db"], **style)
        band = points[f"{outcome}_p5_db"], points[f"{outcome}_p95_db"]
        ax.fill_between(x, *band, color=style["color"], alpha=0.15, linewidth=0)
