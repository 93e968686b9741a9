"""Plots of the impairments study."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..antenna.impairments import FAULTS
from ..core.checks import check_integer, check_numbers, choose
from ..core.shapes import SizeLike
from ..pattern.metrics import NULL_DB
from ..results.result import Result
from ..results.tables import Table, distinct, length
from .style import (
    axes_for,
    finish,
    from_study,
    look,
    plain,
    points_along,
    power_of,
    rows_to_plot,
    series_label,
    series_of,
    shown_as,
    with_power,
    with_shape,
)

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
    """What one swept fault does to the pattern, for each size and precoder.

    Parameters
    ----------
    result : Result
        Of the impairments study.
    impairment : str, optional
        Which fault, as in ``"phase_error_deg"``, if the study swept several.
    outcome : {"ripple", "min_gain", "rms_ripple"}
        What to draw. The first two are medians in dB and dBi, with a band from the 5th to the 95th
        percentile. The last is in percent of the mean gain, and crosses on it are the closed form.
    size : str or tuple of int, optional
        One size, as in ``"4x8"``, to draw it alone.
    precoder : str, optional
        The label of one of the result's precoders, to draw it alone.
    legend : bool
        Whether to add a legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> config = {"study": "impairments", "sizes": "4x4", "trials": 3}
    >>> fault_sweep(op.run_study(config, workers=1), "phase_error_deg").get_xlabel()
    'Phase error (degrees rms)'
    """
    table, outcome = from_study(result, "impairments").table, choose("outcome", outcome, OUTCOMES)
    rows = rows_to_plot(table, "impairment", impairment=impairment, size=size, precoder=precoder)
    axes, fault = axes_for(ax), FAULTS[table["impairment"][rows[0]]]
    for case_size in distinct(table["size"][rows]):
        of_size = rows[table["size"][rows] == case_size]
        for number, name, case_rows in series_of(result, table, of_size):
            style = case_look(result, number, case_size) | {
                "label": series_label(f"{name}, {case_size}")
            }
            _draw_case(axes, points_along(table, case_rows, "value"), outcome, style)
    axes.locator_params(axis="x", integer=fault.is_whole)
    axes.autoscale(axis="y")
    low, high = axes.get_ylim()
    # The axis spans at least one unit, so that rounding noise stays invisible.
    limits = (min(low, high - 1), high) if outcome == "min_gain" else (0, max(high, 1))
    y_label = OUTCOMES[outcome]
    if outcome == "min_gain":
        y_label = with_power(with_shape(y_label, result), power_of(result))
    if outcome == "ripple" and high > NULL_DB:
        limits = 0, NULL_DB  # any more says only that there are nulls
    return finish(axes, legend, ylim=limits, xlabel=fault.axis_label, ylabel=y_label)


def papr(result: Result, *, rows: Sequence[int] | None = None, ax: Axes | None = None) -> Axes:
    r"""The median antenna's peak-to-average power, and the range over the antennas.

    For an antenna that sends $x$, it is $10 \log_{10} (\max |x|^2 / \mathrm{E} |x|^2)$, at the
    symbol rate.

    Parameters
    ----------
    result : Result
        Of the impairments study.
    rows : sequence of int, optional
        Which rows of its ``papr`` table to draw, counting from 0. By default all.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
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
        table = {name: column[picked] for name, column in table.items()} if picked else table
    axes, count, median = axes_for(ax), length(table), table["papr_median_db"]
    spread = np.array([median - table["papr_min_db"], table["papr_max_db"] - median])
    colours = [look(list(shown_as(result)).index(label))["color"] for label in table["precoder"]]
    axes.errorbar(median, range(count), xerr=spread, fmt=",", ecolor=colours)
    axes.scatter(median, range(count), color=colours, zorder=3)
    names = zip(*(table[key] for key in ("precoder", "size", "stbc", "modulation")), strict=True)
    axes.set_yticks(range(count), [plain(", ".join(parts), 44) for parts in names])
    return finish(
        axes,
        legend=False,
        grid="x",
        ylim=(count - 0.5, -0.5),
        xlim=(-0.3, max(1, table["papr_max_db"].max()) + 0.5),
        xlabel="Peak-to-average power (dB)",
    )


def case_look(result: Result, number: int, size: str) -> dict[str, Any]:
    """The precoder's own colour, with dashes and a marker that differ for each size too."""
    sizes = distinct(result.table["size"])
    case = number + len(result.config["precoders"]) * sizes.index(size)
    return look(case, marker=True) | {"color": look(number)["color"]}


def _draw_case(ax: Axes, points: Table, outcome: str, style: dict[str, Any]) -> None:
    """One size and precoder, with the closed form or the band of percentiles."""
    x = points["value"]
    if outcome == "rms_ripple":
        ax.plot(x, 100 * points["rms_ripple"], **style)
        ax.plot(x, 100 * points["rms_ripple_theory"], "kx", zorder=5)
    else:
        ax.plot(x, points[f"{outcome}_db"], **style)
        band = points[f"{outcome}_p5_db"], points[f"{outcome}_p95_db"]
        ax.fill_between(x, *band, color=style["color"], alpha=0.15, linewidth=0)
