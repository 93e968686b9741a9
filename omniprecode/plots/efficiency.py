"""Plots of the rate and detection studies."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..core.checks import choose
from ..core.shapes import SizeLike
from ..results.result import Result
from .link_curves import SWEPT, curve_rows, draw_precoders
from .style import (
    axes_for,
    draw_cdf,
    finish,
    finish_cdf,
    from_study,
    log_scale,
    look,
    power_of,
    rows_to_plot,
    series_label,
    series_of,
    with_power,
)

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
    r"""The ergodic or outage rate of each precoder: simulated points on the theory.

    An orthogonal code of rate $R$ carries $R \log_2(1 + \mathrm{snr} \, \|h\|^2 / R)$ bit/s/Hz. The
    ergodic rate is its mean over users and fades. The outage rate is what all but the config's
    share ``outage`` of them reach.

    Parameters
    ----------
    result : Result
        Of the rate study.
    rate : {"ergodic", "outage"}
        Which rate.
    against : {"snr_db", "azimuth_deg", "elevation_deg"}, optional
        The column on the x axis. By default the SNR.
    legend : bool
        Whether to add a legend.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.
    **held
        One value of each other column that the result varies, as in ``size="8x8", azimuth_deg=30``.
        With ``precoder``, that one is drawn alone.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> result = op.run_study({"study": "rate", "sizes": "2x4", "trials": 1000}, workers=1)
    >>> spectral_efficiency(result, "outage").get_ylabel()
    'Outage rate (bit/s/Hz)'
    """
    table, rate = from_study(result, "rate").table, choose("rate", rate, RATES)
    against, rows = curve_rows(result, table, against, held)
    axes = axes_for(ax)
    draw_precoders(axes, result, rows, f"{rate}_rate", against)
    axes.autoscale(axis="y")
    top = max(1.1 * table[f"{rate}_rate"][rows].max(), axes.get_ylim()[1], 0.1)
    return finish(
        axes,
        legend,
        ylim=(0, top),
        xlabel=SWEPT[against],
        ylabel=with_power(RATES[rate], power_of(result)),
    )


def rate_cdf(
    result: Result,
    *,
    size: SizeLike | None = None,
    snr_db: float | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The share of users below each ergodic rate. Toward one direction, it is the share of fades.

    Parameters
    ----------
    result : Result
        Of the rate study.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
    snr_db : float, optional
        Which SNR, in dB, if the result has several.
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
    >>> config = {"study": "rate", "sizes": "2x4", "channel": "sector", "snr_db": 10}
    >>> rate_cdf(op.run_study(config, workers=1)).get_ylabel()
    'Fraction of users below'
    """
    table = from_study(result, "rate").tables["users"]
    rows = rows_to_plot(table, "size", "snr_db", size=size, snr_db=snr_db)
    axes = axes_for(ax)
    for number, name, (row,) in series_of(result, table, rows):
        draw_cdf(axes, result.arrays[f"rate_percentiles_{row}"], name, **look(number))
    top = max(1.05 * max(line.get_xdata()[-1] for line in axes.lines), axes.get_xlim()[1], 0.1)
    return finish_cdf(
        axes, legend, (0, top), with_power("Rate (bit/s/Hz)", power_of(result)), table["over"][0]
    )


def detection_time(
    result: Result, *, size: SizeLike | None = None, legend: bool = True, ax: Axes | None = None
) -> Axes:
    r"""The slots that each precoder needs to reach 95% of directions, against one slot's SNR.

    A burst that needs the linear SNR $S$ in all, and gets $s$ from each slot, takes

    $$B \left\lceil \frac{S}{B s} \right\rceil$$

    slots, where $B$ is the number of beams of a sweep, and else 1.

    Parameters
    ----------
    result : Result
        Of the detection study.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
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
    >>> config = {"study": "detection", "sizes": "2x4", "precoders": "golay", "max_trials": 10}
    >>> detection_time(op.run_study(config, workers=1)).get_ylabel()
    'Time (slots)'
    """
    from ..baseband.detection import time_slots  # it loads SciPy, which most figures do not need

    table = from_study(result, "detection").tables["served"]
    rows = rows_to_plot(table, "size", size=size)
    known_db = table["snr_db"][np.isfinite(table["snr_db"])]
    least_db = known_db.min() if known_db.size else 60  # as no precoder may ever serve
    axes, levels = axes_for(ax), np.linspace(least_db - 25, least_db + 15, 801)
    for number, name, (row,) in series_of(result, table, rows):
        slots = time_slots(table["snr_db"][row], levels, table["slots"][row])
        axes.plot(levels, slots, label=series_label(name), **look(number))
    log_scale(axes)
    return finish(
        axes,
        legend,
        xlim=levels[[0, -1]],
        ylim=(0.8, max(2000, 2 * table["slots"].max())),
        xlabel="SNR of one slot (dB)",
        ylabel=with_power("Time (slots)", power_of(result)),
    )
