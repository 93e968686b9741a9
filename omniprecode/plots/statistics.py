"""Statistics of the gain over a region: its distribution, by size, and over a band."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..antenna.geometry import URA
from ..core.errors import InputError
from ..core.shapes import SizeLike, as_shape
from ..core.types import Array, Span
from ..core.weights import WeightsLike
from ..pattern.emission import TOTAL
from ..pattern.metrics import NULL_DB, PatternMetrics, pattern_metrics
from ..pattern.region import Region
from ..results.result import Result
from ..results.tables import chosen_rows, distinct
from .levels import (
    BAND_BOUND_LABEL,
    BOUND_LABEL,
    BOUND_LOOK,
    Curve,
    Level,
    bound_of,
    gain_scale,
    pattern_result,
    saved_curves,
)
from .style import (
    axes_for,
    draw_cdf,
    finish,
    finish_cdf,
    has_shape,
    look,
    power_of,
    rows_to_plot,
    series_label,
    series_of,
    with_power,
    with_shape,
)

_FEW_FREQUENCIES = 9  # with fewer, each is marked, since the line between them is a guess
_MOST_SIZE_LABELS, _MOST_LEVEL_LETTERS = 20, 28  # along a column's width


def gain_cdf(
    source: URA | Result,
    weights: WeightsLike | None = None,
    *,
    azimuth_deg: Span | None = None,
    elevation_deg: Span | None = None,
    region: Region | None = None,
    size: SizeLike | None = None,
    precoder: str | None = None,
    label: str | None = None,
    scale_db: Span | None = None,
    power: str | None = None,
    fractional_bandwidth: float | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The share of directions below each gain, by solid angle, over a region or the sphere.

    The curve joins the ``gain_percentiles_db`` of `pattern_metrics`. A result draws each of its
    precoders, over the region that its config set.

    Parameters
    ----------
    source : URA or Result
        The antenna array, or a result of the beampattern study.
    weights : array_like, GolaySet or Precoder, optional
        With an array only. Of shape (streams, rows, columns), at any scale.
    azimuth_deg, elevation_deg : (float, float), optional
        With an array only. The ends (low, high) of the region in degrees, as for `Region`.
    region : Region, optional
        In place of those ends.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
    precoder : str, optional
        The label of one of the result's precoders, to draw it alone.
    label : str, optional
        The curve's name in the legend. A result's precoders have their own.
    scale_db : (float, float), optional
        The ends (low, high) of the gain scale, in dBi. By default those of a result's config, or
        else from -30, or a result's lowest gain, to above the highest peak.
    power : {"total", "per-amplifier", "radiated"}, optional
        With an array only. How the weights are scaled, as for `beampattern`: by default ``total``.
    fractional_bandwidth : float, optional
        With an array only. Each percentile is then the lowest over that band.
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
    >>> gain_cdf(op.URA(4, 8), np.ones((4, 8)), azimuth_deg=(-60, 60)).get_xlim()[0].item()
    -30.0
    """
    given = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg, "region": region}
    where: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    level = Level.of(source, weights, power)
    if not isinstance(source, Result):
        settings = where | {"power": power or TOTAL, "fractional_bandwidth": fractional_bandwidth}
        metrics = pattern_metrics(source, weights, **settings)  # type: ignore[arg-type]
        curves: list[Curve] = [(metrics.gain_percentiles_db, label, {})]
    elif where:
        raise InputError("a result holds one region's gains: set region in its config")
    else:
        result = pattern_result(source, weights, fractional_bandwidth=fractional_bandwidth)
        curves = saved_curves(result, level.offsets_db, size, precoder, "gain_percentiles_db")
    low, high = gain_scale(source, scale_db, [gain_db for gain_db, _, _ in curves]).get_clim()
    if isinstance(source, Result) and scale_db is None and not source.config.get("scale_db"):
        low, high = _fitted_scale(source)
    axes = axes_for(ax)
    if axes.lines and scale_db is None:  # keep room for the curves that are there
        low, high = min(low, axes.get_xlim()[0]), max(high, axes.get_xlim()[1])
    for percentiles, name, style in curves:
        draw_cdf(axes, percentiles, name, **style)
    if (bound := bound_of(source, size, precoder)) is not None:
        axes.axvline(bound, label=BOUND_LABEL, **BOUND_LOOK)
    return finish_cdf(axes, legend, (low, high), with_shape(level.label, source), "directions")


def _fitted_scale(result: Result) -> Span:
    """Whole steps of 5 dB that hold a study's gains, down to -30 dBi."""
    table = result.table
    peaks_db = table["peak_gain_db"]
    if has_shape(result):
        peaks_db = np.array(
            [result.arrays[f"gain_percentiles_db_{n}"] for n in range(len(peaks_db))]
        )
    high = 5 * math.ceil((peaks_db.max() + 0.2) / 5)
    return min(high - 10, max(-30, 5 * math.floor((table["min_gain_db"].min() - 0.2) / 5))), high


def gain_over_band(
    source: PatternMetrics | Result,
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    label: str | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The lowest gain over the region, against frequency. A result draws each of its precoders.

    A curve whose pattern has nulls lies far down, so the scale stops 30 dB below the highest.

    Parameters
    ----------
    source : PatternMetrics or Result
        From `pattern_metrics` or the beampattern study, with a ``fractional_bandwidth``.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
    precoder : str, optional
        The label of one of the result's precoders, to draw it alone.
    label : str, optional
        The curve's name in the legend. A result's precoders have their own.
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
    >>> metrics = op.pattern_metrics(op.URA(2, 2), op.golay_set((2, 2)), fractional_bandwidth=0.2)
    >>> gain_over_band(metrics, label="Golay").lines[0].get_xdata()[[0, -1]].round(9)
    array([-10.,  10.])
    """
    curves: list[tuple[Array, Array, str | None, dict[str, Any]]]
    if isinstance(source, PatternMetrics):
        curves = [(source.frequency_ratios, source.min_gain_by_frequency_db, label, {})]
        power, bound = source.power, None
    elif table := pattern_result(source, None).tables.get("band"):
        rows = rows_to_plot(table, "size", size=size, precoder=precoder)
        curves = [
            (table["frequency_ratio"][own], table["min_gain_db"][own], name, look(number))
            for number, name, own in series_of(source, table, rows)
        ]
        power, bound = power_of(source), bound_of(source, size, precoder)
    else:
        raise InputError("this result has one frequency: set fractional_bandwidth in its config")
    axes = axes_for(ax)
    for ratios, gains_db, name, style in curves:
        marker = "o" if ratios.size < _FEW_FREQUENCIES else ""
        axes.plot(100 * (ratios - 1), gains_db, label=series_label(name), marker=marker, **style)
    if bound is not None:
        axes.axhline(bound, label=BAND_BOUND_LABEL, **BOUND_LOOK)
    drawn_db = np.concatenate([line.get_ydata() for line in axes.lines])
    return finish(
        axes,
        legend,
        ylim=_without_nulls(drawn_db),
        xlabel="Frequency from the centre (%)",
        ylabel=with_power(with_shape("Lowest gain (dBi)", source), power),
    )


def size_comparison(result: Result, *, legend: bool = True, ax: Axes | None = None) -> Axes:
    """Each precoder's 5th-percentile gain against the array's size, from the fewest antennas up.

    A code rate under 1 is written beside its point, or in the legend if no size changes it.

    Parameters
    ----------
    result : Result
        Of the beampattern study.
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
    >>> result = op.run_study({"study": "beampattern", "sizes": ["4x4", "3x3"]}, workers=1)
    >>> [text.get_text() for text in size_comparison(result).texts]
    ['rate 3/4']
    """
    table, axes = pattern_result(result, None).table, axes_for(ax)
    sizes = sorted(distinct(table["size"]), key=lambda size: math.prod(as_shape(size)))
    for number, name, unsorted in series_of(result, table, chosen_rows(table)):
        rows = np.array(sorted(unsorted, key=lambda row: sizes.index(table["size"][row])))
        places, gains_db = list(map(sizes.index, table["size"][rows])), table["p5_gain_db"][rows]
        rates, style = table["code_rate"][rows], look(number, marker=True)
        axes.plot(places, gains_db, label=series_label(with_rate(name, rates)), **style)
        for place, gain_db, rate in zip(places, gains_db, rates, strict=True):
            if rate < 1 and np.ptp(rates):
                axes.annotate(
                    _rate_text(rate),
                    (place, gain_db),
                    (0, 6),
                    textcoords="offset points",
                    size="small",
                    ha="center",
                    color=style["color"],
                )
    step = math.ceil(len(sizes) / _MOST_SIZE_LABELS)
    is_crowded = sum(map(len, sizes[::step])) > _MOST_LEVEL_LETTERS
    axes.set_xticks(range(0, len(sizes), step), sizes[::step], rotation=90 if is_crowded else 0)
    return finish(
        axes,
        legend,
        xlim=(-0.5, len(sizes) - 0.5),
        ylim=result.config.get("scale_db") or _without_nulls(table["p5_gain_db"]),
        xlabel="Size (rows x columns)",
        ylabel=with_power(with_shape("5th-percentile gain (dBi)", result), power_of(result)),
    )


def with_rate(name: str, code_rates: Array) -> str:
    """A precoder's name, with its code rate if that is under 1 and the same at every size."""
    is_constant = code_rates.max() < 1 and not np.ptp(code_rates)
    return f"{name}, {_rate_text(code_rates[0])}" if is_constant else name


def _rate_text(code_rate: float) -> str:
    return f"rate {Fraction(code_rate).limit_denominator(2**24)}"


def _without_nulls(gains_db: Array) -> Span:
    """Limits that hold all gains within 30 dB of the highest, with a margin."""
    shown_db = gains_db[gains_db > gains_db.max() - NULL_DB]
    margin_db = max(1, 0.12 * np.ptp(shown_db))
    return shown_db.min() - margin_db, shown_db.max() + margin_db
