"""Plots of the rate and detection studies."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..baseband.detection import time_slots
from ..core.names import choose
from ..core.shapes import SizeLike
from ..results.result import Result
from ..results.tables import chosen_rows, one_value
from .rates import SWEPT, curve_rows, draw_series, rate_label, theory_curve
from .style import axes_for, draw_cdf, finish, from_study, log_scale, look, series_label, series_of

RATES = {"ergodic": "Ergodic rate (bit/s/Hz)", "outage": "Outage rate (bit/s/Hz)"}


def spectral_efficiency(
    result: Result,
    rate: str = "ergodic",
    *,
    against: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
    **held: Any,
) -> Axes:
    """The ``ergodic`` or ``outage`` rate of each precoder: simulated points on the theory.

    ``against`` and whatever is held are as for `error_rates`.

    >>> result = op.run_study({"study": "rate", "sizes": "2x4", "trials": 1000}, workers=1)
    >>> spectral_efficiency(result, "outage").get_ylabel()
    'Outage rate (bit/s/Hz)'
    """
    table, rate = from_study(result, "rate").table, choose("rate", rate, RATES)
    against, rows = curve_rows(result, table, against, held)
    axes = axes_for(ax)
    for number, name, own in series_of(result, table, rows):
        label, own = rate_label(name, table, own), own[np.argsort(table[against][own])]
        points = {key: column[own] for key, column in table.items()}
        curve = theory_curve(result, points, f"{rate}_rate", against)
        draw_series(axes, points, f"{rate}_rate", against, number, label, curve)
    axes.autoscale(axis="y")
    top = max(1.1 * table[f"{rate}_rate"][rows].max(), axes.get_ylim()[1], 0.1)
    return finish(axes, legend, ylim=(0, top), xlabel=SWEPT[against], ylabel=RATES[rate])


def rate_cdf(
    result: Result,
    *,
    size: SizeLike | None = None,
    snr_db: float | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The share of users below each ergodic rate. Toward one direction, it is the share of fades.

    >>> config = {"study": "rate", "sizes": "2x4", "channel": "sector", "snr_db": 10}
    >>> rate_cdf(op.run_study(config, workers=1)).get_ylabel()
    'Fraction of users below'
    """
    table = from_study(result, "rate").tables["users"]
    rows = chosen_rows(table, size=size, snr_db=snr_db)
    one_value(table, rows, "size", "snr_db")
    axes = axes_for(ax)
    for number, name, (row,) in series_of(result, table, rows):
        draw_cdf(axes, result.arrays[f"rate_percentiles_{row}"], name, **look(number))
    top = max(1.05 * max(line.get_xdata()[-1] for line in axes.lines), axes.get_xlim()[1], 0.1)
    labels = {"xlabel": "Rate (bit/s/Hz)", "ylabel": f"Fraction of {table['over'][0]} below"}
    return finish(axes, legend, xlim=(0, top), ylim=(0, 1), **labels)


def detection_time(
    result: Result, *, size: SizeLike | None = None, legend: bool = True, ax: Axes | None = None
) -> Axes:
    """The slots that each precoder needs to reach 95% of directions, against one slot's SNR.

    >>> config = {"study": "detection", "sizes": "2x4", "precoders": "golay", "max_trials": 10}
    >>> detection_time(op.run_study(config, workers=1)).get_ylabel()
    'Time (slots)'
    """
    table = from_study(result, "detection").tables["served"]
    rows = chosen_rows(table, size=size)
    one_value(table, rows, "size")
    best = min(table["snr_db"].min(), 60)
    axes, levels = axes_for(ax), np.linspace(best - 25, best + 15, 801)
    for number, name, (row,) in series_of(result, table, rows):
        slots = time_slots(table["snr_db"][row], levels, table["slots"][row])
        axes.plot(levels, slots, label=series_label(name), **look(number))
    log_scale(axes)
    limits = {"xlim": levels[[0, -1]], "ylim": (0.8, max(2000, 2 * table["slots"].max()))}
    return finish(axes, legend, xlabel="SNR of one slot (dB)", ylabel="Time (slots)", **limits)
