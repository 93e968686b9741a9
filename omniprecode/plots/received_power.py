"""Plots of received power, for the link and coverage studies."""

import numpy as np
from matplotlib.axes import Axes

from ..core.errors import InputError
from ..core.shapes import SizeLike
from ..core.types import Span
from ..pattern.emission import PER_AMPLIFIER
from ..results.result import Result
from ..results.tables import Table
from .style import (
    axes_for,
    draw_cdf,
    finish_cdf,
    from_study,
    look,
    power_of,
    rows_to_plot,
    series_of,
    with_colorbar,
    with_power,
)

RANGE_DB = 70  # from the top of a radio map's scale to its foot


def radio_map(
    result: Result,
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """One precoder's ray-traced power, on the scale of the whole study. Grey cells got no ray.

    The colour is the received power in dBm, and a red triangle marks the transmitter.

    Parameters
    ----------
    result : Result
        Of the coverage study.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
    precoder : str, optional
        The label of the precoder to draw, if the result has several.
    colorbar : bool
        Whether to add a colour bar.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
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
    return with_colorbar(axes, colorbar, image, label=power_label(result), extend="both")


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

    Parameters
    ----------
    result : Result
        Of the coverage study, whose powers are in dBm, or of a link study with dropped users, whose
        powers are in dB over what is transmitted.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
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
    >>> config = {"study": "coverage", "sizes": "2x2", "precoders": "golay", "rays": 1e4}
    >>> power_cdf(op.run_study(config)).get_xlabel()
    'Received power (dBm)'
    """
    is_map = from_study(result, "link", "coverage").config["study"] == "coverage"
    if not is_map and "power" not in result.tables:
        raise InputError("this result has no dropped users: set drops in its config")
    table = result.tables.get("power", result.table)
    rows = rows_to_plot(table, "size", size=size, precoder=precoder)
    axes, series = axes_for(ax), series_of(result, table, rows)
    powers = result.arrays["power_dbm" if is_map else "power_db"]
    for number, name, (row,) in series:
        draw_cdf(axes, powers[row][~np.isnan(powers[row])], name, **look(number))
    if is_map:
        limits = top_dbm(result) - RANGE_DB - 20, top_dbm(result) + 5
        return finish_cdf(axes, legend, limits, power_label(result), "reached cells")
    # At least 10 dB wide, so that rounding noise is never stretched into a shape.
    middle, half_width = (powers.min() + powers.max()) / 2, max(0.55 * np.ptp(powers), 5)
    limits = middle - half_width, middle + half_width
    if "users" in table:
        for number, _, (row,) in series:
            _mark_intervals(axes, table, row, number, limits)
    label = with_power("Received over transmitted power (dB)", power_of(result))
    return finish_cdf(axes, legend, limits, label, "users")


def power_label(result: Result) -> str:
    """The name of a coverage study's scale."""
    return with_power("Received power (dBm)", power_of(result), PER_AMPLIFIER)


def top_dbm(result: Result) -> float:
    """The top of the scale that all of a study's maps share."""
    return float(5 * np.ceil(np.nanpercentile(result.arrays["power_dbm"], 99.8) / 5))


def _mark_intervals(ax: Axes, table: Table, row: int, number: int, limits: Span) -> None:
    """Bars for one series' percentiles. An end that too few users leave open runs to the edge."""
    low, high = (
        np.clip([table[f"power_{name}_{end}_db"][row] for name in ("p5", "median", "p95")], *limits)
        for end in ("low", "high")
    )
    # The series are shifted by 0, -1, 1, -2, ... steps, so that no bar hides another.
    heights = np.array([0.05, 0.5, 0.95]) + 0.012 * ((number + 1) // 2) * (-1) ** number
    ax.hlines(heights, low, high, look(number)["color"], linewidth=2)
