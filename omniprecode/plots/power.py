"""Plots of received power, for the link and coverage studies."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..core.errors import InputError
from ..core.shapes import SizeLike
from ..core.types import Span
from ..results.result import Result
from ..results.tables import chosen_rows, one_value
from .style import axes_for, draw_cdf, finish, from_study, look, series_of

POWER = "Received power (dBm)"

RANGE_DB = 70


def radio_map(
    result: Result,
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """One precoder's ray-traced power, on the scale of the whole study. Grey cells got no ray.

    >>> config = {"study": "coverage", "sizes": "2x2", "precoders": "golay", "rays": 1e4}
    >>> radio_map(op.run_study(config)).get_xlabel()
    'x (m)'
    """
    arrays = from_study(result, "coverage").arrays_for(size, precoder)
    axes, top = axes_for(ax), top_dbm(result)
    image = axes.imshow(
        arrays["power_dbm"],
        "viridis",
        extent=arrays["extent_m"],
        origin="lower",
        vmin=top - RANGE_DB,
        vmax=top,
    )
    axes.plot(*arrays["position_m"][:2], "^", color="red", markeredgecolor="white", markersize=7)
    axes.set(xlabel="x (m)", ylabel="y (m)", facecolor="0.88")
    if colorbar:
        axes.figure.colorbar(image, ax=axes, label=POWER, extend="both")
    return axes


def power_cdf(
    result: Result,
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The share of dropped users, or of reached cells, below each power.

    For users, bars are the 95% intervals of the 5th, 50th and 95th percentiles.

    >>> config = {"study": "coverage", "sizes": "2x2", "precoders": "golay", "rays": 1e4}
    >>> power_cdf(op.run_study(config)).get_xlabel()
    'Received power (dBm)'
    """
    is_map = from_study(result, "link", "coverage").config["study"] == "coverage"
    if not is_map and "power" not in result.tables:
        raise InputError("this result has no dropped users: set drops in its config")
    table = result.tables.get("power", result.table)
    rows = chosen_rows(table, size=size, precoder=precoder)
    one_value(table, rows, "size")
    axes, series = axes_for(ax), list(series_of(result, table, rows))
    powers = result.arrays["power_dbm" if is_map else "power_db"]
    for number, name, (row,) in series:
        draw_cdf(axes, powers[row][~np.isnan(powers[row])], name, **look(number))
    if is_map:
        limits = top_dbm(result) - RANGE_DB - 20, top_dbm(result) + 5
        return finish(
            axes,
            legend,
            xlim=limits,
            ylim=(0, 1),
            xlabel=POWER,
            ylabel="Fraction of reached cells below",
        )
    # At least 10 dB wide, so that rounding noise is never stretched into a shape.
    middle, half = (powers.min() + powers.max()) / 2, max(0.55 * np.ptp(powers), 5)
    limits = middle - half, middle + half
    for number, _, (row,) in series if "users" in table else ():
        _mark_intervals(axes, {name: column[row] for name, column in table.items()}, number, limits)
    x_label = "Received over transmitted power (dB)"
    return finish(
        axes, legend, xlim=limits, ylim=(0, 1), xlabel=x_label, ylabel="Fraction of users below"
    )


def top_dbm(result: Result) -> float:
    """The top of the scale that all of a study's maps share."""
    return float(5 * np.ceil(np.nanpercentile(result.arrays["power_dbm"], 99.8) / 5))


def _mark_intervals(ax: Any, row: dict[str, Any], number: int, limits: Span) -> None:
    """An end that too few users leave open runs to the edge. No series' bars hide another's."""
    low, high = (
        np.clip([row[f"power_{name}_{end}_db"] for name in ("p5", "median", "p95")], *limits)
        for end in ("low", "high")
    )
    heights = np.array([0.05, 0.5, 0.95]) + 0.012 * ((number + 1) // 2) * (-1) ** number
    ax.hlines(heights, low, high, look(number)["color"], linewidth=2)
