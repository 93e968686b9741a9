"""Plots of error rates, for a simulated curve and for the ber and link studies."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..core.checks import choose, shown
from ..core.errors import InputError
from ..core.shapes import SizeLike
from ..core.types import Array, Span
from ..results.curve import BerCurve
from ..results.result import Result
from ..results.tables import Table, distinct, rows_where
from .fonts import fit_fonts
from .style import (
    AngleLocator,
    axes_for,
    finish,
    from_study,
    log_scale,
    look,
    plain,
    points_along,
    power_of,
    rows_to_plot,
    series_label,
    series_of,
    shown_as,
    with_power,
)

EBNO = "$E_b/N_0$"
SWEPT = {
    "ebno_db": f"{EBNO} (dB)",
    "snr_db": "SNR (dB)",
    "azimuth_deg": "Azimuth (degrees)",
    "elevation_deg": "Elevation (degrees)",
}

_RATES = {"ber": "Bit error rate", "bler": "Block error rate", "miss": "Probability of a miss"}

DEEPEST = 1e-20  # the lowest that an axis goes, as a share of the highest rate on it


def error_rates(
    source: BerCurve | Result,
    *,
    rate: str | None = None,
    against: str | None = None,
    label: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
    **held: Any,
) -> Axes:
    """Simulated points with their 95% intervals, on a line that is the theory where it is known.

    An open triangle is an upper bound: no error was seen. A result draws each of its precoders.

    Parameters
    ----------
    source : BerCurve or Result
        One curve from `simulate_ber`, or a result of the ber, link or detection study.
    rate : {"ber", "bler", "miss"}, optional
        Which rate. By default the first of these that the source has.
    against : {"ebno_db", "snr_db", "azimuth_deg", "elevation_deg"}, optional
        The column on the x axis. By default the Eb/N0 or the SNR, whichever was asked for.
    label : str, optional
        The curve's name in the legend. A result's precoders have their own.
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
    >>> curve = op.simulate_ber(op.URA(4, 8), op.golay_set((4, 8)), [0, 5, 10], op.Rayleigh())
    >>> error_rates(curve, label="Golay").get_yscale()
    'log'
    """
    if isinstance(source, BerCurve):
        table = {name: column for name, column in vars(source).items() if name != "smooth_theory"}
    elif not isinstance(source, Result):
        raise InputError(
            f"error_rates draws one curve from simulate_ber, or a result, not {shown(source)}"
        )
    elif label is not None:
        raise InputError("a result's precoders have their own labels: set them in its config")
    else:
        table = from_study(source, "ber", "link", "detection").table
    rates = [name for name in _RATES if name in table]
    rate = choose("rate", rates[0] if rate is None else rate, rates)
    against, rows = curve_rows(source, table, against, held)
    axes = axes_for(ax)
    has_rates = any(other.containers for other in axes.get_shared_y_axes().get_siblings(axes))
    earlier_limits = axes.get_ylim() if has_rates else (np.inf, 0)  # or else an empty range
    if isinstance(source, BerCurve):
        points, number = points_along(table, rows, against), len(axes.containers)
        _draw_series(axes, points, rate, against, number, label, source.smooth_theory)
    else:
        draw_precoders(axes, source, rows, rate, against)
    log_scale(axes)
    return finish(
        axes,
        legend,
        ylim=_rate_limits(table, rows, rate, earlier_limits),
        xlabel=SWEPT[against],
        ylabel=with_power(_RATES[rate], power_of(source)),
    )


def _rate_limits(table: Table, rows: Array, rate: str, earlier: Span) -> Span:
    """Limits that hold the ``earlier`` ones, and the rates with their intervals.

    An interval is cut off at a hundredth of the lowest rate, since it may reach down to zero.
    """
    values, lows, highs = (table[rate + end][rows] for end in ("", "_low", "_high"))
    bottom = min(values.min() / 4, max(lows[lows > 0].min(initial=1) / 1.3, values.min() / 100))
    bottom = min(max(bottom, DEEPEST * values.max()), earlier[0])
    top = max(min(1.3, max(4 * values.max(), 1.3 * highs.max())), earlier[1])
    if top < 12 * bottom:  # widen it, so that two powers of ten are marked
        return 10 ** np.ceil(np.log10(bottom) - 1), min(1.3, 1.01 * 10 ** np.ceil(np.log10(top)))
    return bottom, top


def level_of(source: BerCurve | Result) -> str:
    """The column of Eb/N0 or SNR that was asked for."""
    return "snr_db" if isinstance(source, Result) and "snr_db" in source.config else "ebno_db"


def swept_columns(source: BerCurve | Result, table: Table) -> list[str]:
    """The columns that a curve could run along."""
    angles = (name for name in ("azimuth_deg", "elevation_deg") if name in table)
    return [level_of(source), *(name for name in angles if not np.isnan(table[name]).any())]


def curve_rows(
    source: BerCurve | Result, table: Table, against: str | None, held: dict[str, Any]
) -> tuple[str, Array]:
    """The column to run along, and the rows, once all else is held to one value."""
    swept = swept_columns(source, table)
    levels = [name for name in ("ebno_db", "snr_db") if name in table]
    against = choose("sweep", swept[0] if against is None else against, {*levels, *swept})
    varying = levels if against in levels else [against]  # Eb/N0 and SNR vary together
    fixed = [name for name in swept if name not in varying]
    return against, rows_to_plot(table, "size", *fixed, **held)


def served_ebno(result: Result, *, size: SizeLike | None = None, ax: Axes | None = None) -> Axes:
    """A bar for each precoder: the Eb/N0, or the SNR, at which 95% of directions are served.

    A direction is served if it reaches the config's ``target_ber`` or ``target_miss``, and
    directions count by solid angle.

    Parameters
    ----------
    result : Result
        Of the ber or detection study, with a sector or a sweep of angles.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> config = {"study": "ber", "sizes": "2x4", "channel": "sector", "max_bits": 100}
    >>> len(served_ebno(op.run_study(config, workers=1)).patches)
    3
    """
    table = from_study(result, "ber", "detection").tables.get("served")
    if result.config.get("csi") == "estimated":
        raise InputError("this plot rests on theory for a known channel: use csi: perfect")
    if table is None:
        raise InputError(
            "this result serves one direction: use a sector channel or a sweep of angles"
        )
    rows = rows_to_plot(table, "size", size=size)
    axes, needed = axes_for(ax), table[level_of(result)][rows]
    places = [number for number, _, _ in series_of(result, table, rows)]
    colours = [look(number)["color"] for number in places]
    bars = axes.barh(places, np.nan_to_num(needed, posinf=0), color=colours)
    words = {"inf": "never", "nan": "not known"}
    axes.bar_label(bars, [words.get(str(value), f"{value:.1f}") for value in needed], padding=3)
    labels = [plain(label, 24) for label in shown_as(result)]
    axes.set_yticks(range(len(labels)), labels)
    axes.set(
        axisbelow=True,
        xmargin=0.25,
        xlabel=with_power(SWEPT[level_of(result)], power_of(result)),
        ylim=(len(labels) - 0.4, -0.6),
    )
    axes.grid(False, axis="y")
    return fit_fonts(axes)


def rate_label(name: str, table: Table, rows: Array) -> str:
    """A series' name, with the bits that it carries or the slots that it takes."""
    if "bits_per_use" not in table:
        slots = table["slots"][rows].max()
        return f"{name}, {slots} slots" if slots > 1 else name
    rates = " or ".join(f"{rate:.3g}" for rate in distinct(table["bits_per_use"][rows])[:3])
    return f"{name}, {rates} bit/use"


def theory_curve(result: Result, points: Table, rate: str, swept: str) -> Array | None:
    """The finely sampled theory behind one precoder's points, as (2, steps), if there is one."""
    if (table := result.tables.get("theory")) is None:
        return None
    held = [name for name in ("size", "precoder", *swept_columns(result, table)) if name != swept]
    rows = rows_where(table, along=swept, **{name: points[name][0] for name in held})
    return np.array([table[swept][rows], table[f"{rate}_theory"][rows]]) if rows.size else None


def draw_precoders(ax: Axes, result: Result, rows: Array, rate: str, against: str) -> None:
    """A series for each precoder among some rows of a result's table."""
    for number, name, series_rows in series_of(result, result.table, rows):
        points = points_along(result.table, series_rows, against)
        label = rate_label(name, result.table, series_rows)
        theory = theory_curve(result, points, rate, against)
        _draw_series(ax, points, rate, against, number, label, theory)


def _draw_series(
    ax: Any,
    points: Table,
    rate: str,
    against: str,
    number: int,
    name: str | None,
    theory: Array | None,
) -> None:
    """Points with their intervals, on the theory if there is any, and else joined."""
    x, y = points[against], points[rate]
    is_bound = points.get("upper_bound", np.zeros(y.shape, bool))
    line_x, line_y = (x, points.get(f"{rate}_theory", np.nan)) if theory is None else theory
    if np.isnan(line_y).all():
        line_x, line_y = x, np.where(is_bound, np.nan, y)
    line = look(number)
    line["linewidth"] *= 0.8
    ax.plot(line_x, np.maximum(line_y, 1e-300), label=series_label(name), **line)  # 0 has no log
    marks: dict[str, Any] = look(number, marker=True) | {"linestyle": "", "markeredgewidth": 0.9}
    marks["markersize"] *= 0.6 if x.size > 25 else 1
    bars = np.array([y - points[f"{rate}_low"], points[f"{rate}_high"] - y])[:, ~is_bound]
    ax.errorbar(x[~is_bound], y[~is_bound], bars.clip(0), elinewidth=0.8, zorder=4, **marks)
    ax.plot(x[is_bound], y[is_bound], **marks | {"marker": "v"})
    if against.endswith("_deg"):
        ax.xaxis.set_major_locator(AngleLocator())
