"""Plots of error rates, for a simulated curve and for the ber and link studies."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..core.checks import shown
from ..core.errors import InputError
from ..core.names import choose
from ..core.shapes import SizeLike
from ..core.types import Array
from ..results.curve import BerCurve
from ..results.result import Result
from ..results.tables import Table, chosen_rows, distinct, one_value, rows_where
from .fonts import fit_fonts
from .style import (
    AngleLocator,
    axes_for,
    finish,
    from_study,
    log_scale,
    look,
    plain,
    series_label,
    series_of,
    shown_as,
)

EBNO = "$E_b/N_0$"
SWEPT = {
    "ebno_db": f"{EBNO} (dB)",
    "snr_db": "SNR (dB)",
    "azimuth_deg": "Azimuth (degrees)",
    "elevation_deg": "Elevation (degrees)",
}

_RATES = {"ber": "Bit error rate", "bler": "Block error rate", "miss": "Probability of a miss"}

DEEPEST = 1e-20  # of the highest rate; a curve that falls further runs off the axis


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

    An open triangle is an upper bound: no error was seen. A result draws each of its precoders: its
    ``rate``, ``ber``, ``bler`` or ``miss``, ``against`` ``ebno_db``, ``snr_db``, ``azimuth_deg`` or
    ``elevation_deg``. Hold whatever else it varies, as in ``size="8x8", azimuth_deg=30``.

    >>> curve = op.simulate_ber(op.URA(4, 8), op.golay_set((4, 8)), [0, 5, 10], op.Rayleigh())
    >>> error_rates(curve, label="Golay").get_yscale()
    'log'
    """
    if not isinstance(source, BerCurve | Result):
        raise InputError(
            f"error_rates draws one curve from simulate_ber, or a result, not {shown(source)}"
        )
    if label is not None and isinstance(source, Result):
        raise InputError("a result's precoders have their own labels: set them in its config")
    table = (
        dict(vars(source))
        if isinstance(source, BerCurve)
        else from_study(source, "ber", "link", "detection").table
    )
    smooth = table.pop("smooth_theory") if isinstance(source, BerCurve) else None
    rates = [name for name in _RATES if name in table]
    rate = choose("rate", rates[0] if rate is None else rate, rates)
    against, rows = curve_rows(source, table, against, held)
    axes = axes_for(ax)
    drawn = axes.get_ylim() if _shares_data(axes) else (np.inf, 0)
    if isinstance(source, BerCurve):
        series = [(len(axes.containers), label, rows)]
    else:
        series = [
            (n, rate_label(name, table, own), own)
            for n, name, own in series_of(source, table, rows)
        ]
    for number, name, own in series:
        own = own[np.argsort(table[against][own])]
        points = {key: column[own] for key, column in table.items()}
        curve = (
            smooth if isinstance(source, BerCurve) else theory_curve(source, points, rate, against)
        )
        draw_series(axes, points, rate, against, number, name, curve)
    values, lows, highs = (table[rate + end][rows] for end in ("", "_low", "_high"))
    bottom = min(values.min() / 4, max(lows[lows > 0].min(initial=1) / 1.3, values.min() / 100))
    bottom = max(bottom, DEEPEST * values.max())
    top = min(1.3, max(4 * values.max(), 1.3 * highs.max()))
    limits = min(bottom, drawn[0]), max(top, drawn[1])
    if limits[1] < 12 * limits[0]:  # so that two powers of ten are marked
        limits = (
            10 ** np.ceil(np.log10(limits[0]) - 1),
            min(1.3, 1.01 * 10 ** np.ceil(np.log10(limits[1]))),
        )
    log_scale(axes)
    return finish(axes, legend, ylim=limits, xlabel=SWEPT[against], ylabel=_RATES[rate])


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
    swept, rows = swept_columns(source, table), chosen_rows(table, **held)
    levels = [name for name in ("ebno_db", "snr_db") if name in table]
    against = choose("sweep", swept[0] if against is None else against, {*levels, *swept})
    one_value(table, rows, "size", *(own for own in swept[against in levels :] if own != against))
    return against, rows


def served_ebno(result: Result, *, size: SizeLike | None = None, ax: Axes | None = None) -> Axes:
    """A bar for each precoder: the Eb/N0, or the SNR, at which 95% of directions are served.

    >>> config = {"study": "ber", "sizes": "2x4", "channel": "sector", "max_bits": 100}
    >>> len(served_ebno(op.run_study(config, workers=1)).patches)
    3
    """
    table = from_study(result, "ber", "detection").tables.get("served")
    if table is None:
        raise InputError(
            "this result serves one direction: use a sector channel or a sweep of angles"
        )
    rows = chosen_rows(table, size=size)
    one_value(table, rows, "size")
    axes, needed, places = (
        axes_for(ax),
        table[level_of(result)][rows],
        [n for n, _, _ in series_of(result, table, rows)],
    )
    colours = [look(number)["color"] for number in places]
    bars = axes.barh(places, np.nan_to_num(needed, posinf=0), color=colours)
    words = {"inf": "never", "nan": "not known"}
    axes.bar_label(bars, [words.get(str(value), f"{value:.1f}") for value in needed], padding=3)
    labels = [plain(label, 24) for label in shown_as(result)]
    axes.set_yticks(range(len(labels)), labels)
    axes.set(
        axisbelow=True, xmargin=0.25, xlabel=SWEPT[level_of(result)], ylim=(len(labels) - 0.4, -0.6)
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


def _shares_data(ax: Any) -> bool:
    """Whether rates are drawn already, here or on axes with the same scale."""
    return any(other.containers for other in ax.get_shared_y_axes().get_siblings(ax))


def theory_curve(result: Result, points: Table, rate: str, swept: str) -> Array | None:
    """The theory at finer steps than some points of one precoder, if the study worked it out."""
    if (table := result.tables.get("theory")) is None:
        return None
    held = [name for name in ("size", "precoder", *swept_columns(result, table)) if name != swept]
    rows = rows_where(table, along=swept, **{name: points[name][0] for name in held})
    return np.array([table[swept][rows], table[f"{rate}_theory"][rows]]) if rows.size else None


def draw_series(
    ax: Any,
    points: Table,
    rate: str,
    swept: str,
    number: int,
    name: str | None,
    curve: Array | None,
) -> None:
    """Points with their intervals, on the theory if there is any, and else joined."""
    x, y = points[swept], points[rate]
    bound = points.get("upper_bound", np.zeros(y.shape, bool))
    along, line = (x, points.get(f"{rate}_theory", np.nan * y)) if curve is None else curve
    if np.isnan(line).all():
        along, line = x, np.where(bound, np.nan, y)
    style = look(number)
    style["linewidth"] *= 0.8
    ax.plot(along, line.clip(1e-300), label=name and series_label(name), **style)
    style = look(number, marker=True) | {"linestyle": "", "markeredgewidth": 0.9}
    style["markersize"] *= 0.6 if x.size > 25 else 1
    bars = np.array([y - points[f"{rate}_low"], points[f"{rate}_high"] - y])[:, ~bound]
    ax.errorbar(x[~bound], y[~bound], bars.clip(0), elinewidth=0.8, zorder=4, **style)
    ax.plot(x[bound], y[bound], **style | {"marker": "v"})
    if swept.endswith("_deg"):
        ax.xaxis.set_major_locator(AngleLocator())
