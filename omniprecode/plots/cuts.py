"""Curves of a beampattern: cuts, the distribution of gain, and sizes side by side."""

from fractions import Fraction
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..antenna.directions import in_front, over_the_poles
from ..antenna.geometry import URA
from ..antenna.metrics import pattern_metrics
from ..antenna.pattern import beampattern, decibels
from ..antenna.region import Region
from ..antenna.views import CUT_DEG
from ..core.checks import check_number
from ..core.errors import InputError
from ..core.names import choose
from ..core.shapes import SizeLike
from ..core.types import Array, Span
from ..core.weights import WeightsLike
from ..results.result import Result
from ..results.tables import chosen_rows, distinct
from .patterns import GAIN, gain_scale, pattern_result, region_of
from .style import (
    AngleLocator,
    axes_for,
    draw_cdf,
    finish,
    finish_cdf,
    look,
    rows_to_plot,
    series_label,
    series_of,
)

BOUND_LABEL = "Bound on any lowest gain"
BOUND_LOOK: dict[str, Any] = {"color": "0.25", "linestyle": (0, (1, 1)), "linewidth": 1.2}
_CUTS = {"azimuth": "horizontal_cut_db", "elevation": "vertical_cut_db"}
_ROUNDING_DB = 0.01  # by which a lowest gain may pass a bound that still holds
_MANY_LOBES = 50  # beyond this, a cut at the usual width merges into a block of colour

_Curve = tuple[Array, str | None, dict[str, Any]]  # gains in dBi, a name, and a line's style


def pattern_cut(
    source: URA | Result,
    weights: WeightsLike | None = None,
    *,
    against: str = "azimuth",
    at_deg: float | None = None,
    size: SizeLike | None = None,
    precoder: str | None = None,
    label: str | None = None,
    scale_db: Span | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The gain against azimuth or elevation, with the other angle held.

    The curve is `beampattern` in dBi. A result draws each of its precoders, at the angle that its
    config set. Its region is marked, and Cartesian axes zoom to it.

    Parameters
    ----------
    source : URA or Result
        The antenna array, or a result of the beampattern study.
    weights : array_like, GolaySet or Precoder, optional
        With an array only. Of shape (streams, rows, columns), and used at a total power of 1.
    against : {"azimuth", "elevation"}
        The angle that varies.
    at_deg : float, optional
        With an array only. The other angle, in degrees: by default 0.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
    precoder : str, optional
        The label of one of the result's precoders, to draw it alone.
    label : str, optional
        The curve's name in the legend. A result's precoders have their own.
    scale_db : (float, float), optional
        The ends (low, high) of the gain scale, in dBi. By default those of a result's config, or
        else from -30 to above the highest peak.
    legend : bool
        Whether to add a legend.
    ax : matplotlib.axes.Axes, optional
        Polar or Cartesian axes to draw on. By default polar ones, on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> array = op.URA(4, 8)
    >>> ax = pattern_cut(array, op.golay_set((4, 8)), label="Golay")
    >>> len(pattern_cut(array, op.precoders.steered(array, 30), label="Beam", ax=ax).lines)
    2
    """
    against = choose("angle", against, _CUTS)
    held = "elevation" if against == "azimuth" else "azimuth"
    if not isinstance(source, Result):
        at_deg = check_number("at_deg", 0 if at_deg is None else at_deg)
        curves: list[_Curve] = [(_cut_db(source, weights, against, at_deg), label, {})]
    elif at_deg is not None:
        raise InputError(f"a result holds one cut: set cut_{held}_deg in its config, not at_deg")
    else:
        curves = _saved_curves(source, weights, size, precoder, _CUTS[against])
        at_deg = float(source.config[f"cut_{held}_deg"])
    cuts_db = np.array([gain_db for gain_db, _, _ in curves])
    low, high = gain_scale(source, scale_db, cuts_db).get_clim()
    axes, region = axes_for(ax, ("polar", "rectilinear")), region_of(source)
    if axes.lines and scale_db is None:  # keep room for the curves that are there
        high = max(high, axes.get_ylim()[1])

    for curve in curves:
        _draw_cut(axes, *curve, (low, high), repeats=region is not None)
    config = source.config if isinstance(source, Result) else {}
    if (bound := bound_of(source, size, precoder)) is not None:
        _draw_bound(axes, config["region"][f"{against}_deg"], bound)

    title = f"Against {against}, at {held} {at_deg:g}°"
    if region and not _is_within(at_deg, getattr(region, f"{held}_deg")):
        title += ", outside the region"
    span = getattr(region, f"{against}_deg") if region else None
    if axes.name == "polar":
        _set_polar_angles(axes, against, span)
        return finish(axes, legend, title=title, ylim=(low, high), rlabel_position=105)
    _set_cartesian_angles(axes, against, span)
    if span and scale_db is None and not config.get("scale_db"):
        low, high = _zoomed_scale(cuts_db, span, bound)
    return finish(axes, legend, title=title, ylim=(low, high), ylabel=GAIN)


def _cut_db(array: URA, weights: Any, against: str, at_deg: float) -> Array:
    """The gain at each of ``CUT_DEG``, as a study would save it."""
    angles = (CUT_DEG, at_deg) if against == "azimuth" else over_the_poles(at_deg, CUT_DEG)
    return decibels(beampattern(array, weights, *angles)).astype(np.float32)


def _draw_cut(
    ax: Axes, gain_db: Array, name: str | None, style: dict[str, Any], scale_db: Span, repeats: bool
) -> None:
    """One cut, which is thinner and behind the others if it has many lobes.

    On Cartesian axes, one that ``repeats`` goes on past 180 degrees, since a region may.
    """
    slopes = np.sign(np.diff(gain_db.clip(scale_db[0]).round(2)))
    is_dense = np.count_nonzero(np.diff(slopes[slopes != 0])) // 2 > _MANY_LOBES
    style = style | {
        "linewidth": style.get("linewidth", 1.4) * (0.4 if is_dense else 0.8),
        "zorder": 1 if is_dense else 2,
        "label": series_label(name),
    }
    if ax.name == "polar":
        ax.plot(np.radians(CUT_DEG), gain_db.clip(*scale_db), **style)
    else:
        turns = (-360, 0, 360) if repeats else (0,)
        ax.plot(np.add.outer(turns, CUT_DEG).ravel(), np.tile(gain_db, len(turns)), **style)


def _draw_bound(ax: Axes, span: Span, bound_db: float) -> None:
    """A level line across the region, which is an arc on polar axes."""
    arc = np.linspace(*span, num=181)
    angles = np.radians(arc) if ax.name == "polar" else arc
    ax.plot(angles, np.full_like(arc, bound_db), label=BOUND_LABEL, **BOUND_LOOK)


def _set_polar_angles(ax: Any, against: str, span: Span | None) -> None:
    """Mark the region's ends, and as many angles and rings as have room."""
    for end in span or ():
        ax.axvline(np.radians(end), color="0.3", linewidth=0.7)
    is_small = ax.bbox.width / ax.figure.dpi * 72 < 18 * mpl.rcParams["font.size"]  # in points
    turns = np.arange(0, 360, 90 if is_small else 30)
    # An azimuth runs up to 180 degrees. An elevation turns back at each pole.
    marks = 180 - (180 - turns) % 360 if against == "azimuth" else in_front(turns)
    ax.set_thetagrids(turns, [f"{mark}°" for mark in marks])
    ax.tick_params("x", pad=1)
    ax.yaxis.set_major_locator(MaxNLocator(2 if is_small else 4, prune="both"))


def _set_cartesian_angles(ax: Axes, against: str, span: Span | None) -> None:
    """Show every angle, or else shade the region and zoom to it with a margin."""
    ax.xaxis.set_major_locator(AngleLocator())
    left, right = -180.0, 180.0
    if span:
        ax.axvspan(*span, color="0.5", alpha=0.12, linewidth=0)
        margin = max(0.15 * (span[1] - span[0]), 3)
        left, right = span[0] - margin, span[1] + margin
    ends = (left, right) if against == "azimuth" else (max(left, -90), min(right, 90))
    ax.set(xlim=ends, xlabel=f"{against.capitalize()} (degrees)")


def _zoomed_scale(cuts_db: Array, span: Span, bound_db: float | None) -> Span:
    """A scale of 10 to 30 dB that fits the cuts inside the region, and any bound."""
    inside = cuts_db[:, _is_within(CUT_DEG, span, slack_deg=0.2)]  # never empty, with the slack
    high = float(np.ceil(max(inside.max(), -np.inf if bound_db is None else bound_db) + 1))
    return float(np.clip(np.floor(inside.min() - 3), high - 30, high - 10)), high


def _is_within(angle_deg: Any, span: Span, slack_deg: float = 0) -> Any:
    """Whether angles, which repeat every 360 degrees, lie in a span or within a slack of it."""
    return (angle_deg - span[0] + slack_deg) % 360 <= np.ptp(span) + 2 * slack_deg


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
        With an array only. Of shape (streams, rows, columns), and used at a total power of 1.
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
        else from -30 to above the highest peak.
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
    if not isinstance(source, Result):
        metrics = pattern_metrics(source, weights, **where)  # type: ignore[arg-type]
        curves: list[_Curve] = [(metrics.gain_percentiles_db, label, {})]
    elif where:
        raise InputError("a result holds one region's gains: set region in its config")
    else:
        curves = _saved_curves(source, weights, size, precoder, "gain_percentiles_db")
    low, high = gain_scale(source, scale_db, [gain_db for gain_db, _, _ in curves]).get_clim()
    axes = axes_for(ax)
    if axes.lines and scale_db is None:  # keep room for the curves that are there
        high = max(high, axes.get_xlim()[1])
    for percentiles, name, style in curves:
        draw_cdf(axes, percentiles, name, **style)
    if (bound := bound_of(source, size, precoder)) is not None:
        axes.axvline(bound, label=BOUND_LABEL, **BOUND_LOOK)
    return finish_cdf(axes, legend, (low, high), GAIN, "directions")


def size_comparison(result: Result, *, legend: bool = True, ax: Axes | None = None) -> Axes:
    """Every size on one axis: each precoder's 5th-percentile gain, on a bar from lowest to peak.

    Each code rate is written beside its bar.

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
    >>> [text.get_text() for text in size_comparison(result).texts][:2]
    ['1', '3/4']
    """
    table, axes = pattern_result(result, None).table, axes_for(ax)
    sizes, (low, high) = distinct(table["size"]), gain_scale(result).get_clim()
    series = series_of(result, table, chosen_rows(table))
    for place, (number, name, rows) in enumerate(series):
        offset = 0.8 * (place - (len(series) - 1) / 2) / len(series)  # within each size's band
        heights = [sizes.index(size) + offset for size in table["size"][rows]]
        lowest, fifth, peak = (
            table[f"{key}_gain_db"][rows].clip(low, high) for key in ("min", "p5", "peak")
        )
        style = look(number, marker=True) | {"linestyle": "", "clip_on": False}
        axes.hlines(heights, lowest, peak, style["color"], linewidth=1.2)
        axes.plot(fifth, heights, label=series_label(name), **style)
        for height, rate in zip(heights, table["code_rate"][rows], strict=True):
            axes.text(
                1.02,
                height,
                str(Fraction(rate).limit_denominator(2**24)),
                size="small",
                va="center",
                color=style["color"],
                transform=axes.get_yaxis_transform(),
            )
    axes.set_yticks(range(len(sizes)), sizes)
    axes.text(1.02, 1.01, "Code\nrate", size="small", va="bottom", transform=axes.transAxes)
    axes.grid(False, axis="y")
    return finish(
        axes,
        legend,
        grid="x",
        xlim=(low, high),
        ylim=(len(sizes) - 0.5, -0.5),
        xlabel=GAIN,
        ylabel="Size",
    )


def bound_of(
    source: URA | Result, size: SizeLike | None = None, precoder: str | None = None
) -> float | None:
    """A design's proven bound on the lowest gain, if it binds every precoder that is shown.

    A precoder escapes the bound if it uses an antenna that is dead in the design, or if its lowest
    gain is above the bound, which it can be only by radiating more than it is fed.
    """
    if not isinstance(source, Result) or "bound_db" not in source.table:
        return None
    table = source.table
    shown = chosen_rows(table, size=size, precoder=precoder)
    highest_floor = table["min_gain_db"][shown].max()
    radiating = {
        row: source.arrays[f"weights_{row}"].any(axis=0) for row in chosen_rows(table, size=size)
    }
    bounds = [
        float(table["bound_db"][design])
        for design in radiating
        if highest_floor <= table["bound_db"][design] + _ROUNDING_DB  # NaN unless it is a design
        and not any((radiating[row] & ~radiating[design]).any() for row in shown)
    ]
    return min(bounds, default=None)


def _saved_curves(
    result: Result, weights: Any, size: SizeLike | None, precoder: str | None, array_name: str
) -> list[_Curve]:
    """One of the arrays that a result holds for each chosen precoder."""
    table = pattern_result(result, weights).table
    rows = rows_to_plot(table, "size", size=size, precoder=precoder)
    return [
        (result.arrays[f"{array_name}_{row}"], name, look(number))
        for number, name, (row, *_) in series_of(result, table, rows)
    ]
