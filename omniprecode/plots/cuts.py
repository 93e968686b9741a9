"""Curves of a beampattern: cuts, the distribution of gain, and sizes side by side."""

from fractions import Fraction
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..antenna.geometry import URA
from ..antenna.metrics import pattern_metrics
from ..antenna.region import Region
from ..antenna.response import Response
from ..antenna.views import CUT_DEG, pattern_views
from ..core.checks import check_number
from ..core.errors import InputError
from ..core.names import choose
from ..core.precoder import as_precoder
from ..core.shapes import SizeLike
from ..core.types import Array, Span
from ..core.weights import WeightsLike
from ..results.result import Result
from ..results.tables import chosen_rows, distinct, one_value
from .patterns import GAIN, gain_scale, region_of, saved
from .style import AngleLocator, axes_for, draw_cdf, finish, look, series_label, series_of

BOUND_LABEL = "Bound on any lowest gain"
BOUND_LOOK: dict[str, Any] = {"color": "0.25", "linestyle": (0, (1, 1)), "linewidth": 1.2}
_CUTS = {"azimuth": "horizontal_cut_db", "elevation": "vertical_cut_db"}
_ROUNDING_DB = 0.01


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
    """The gain ``against`` azimuth or elevation, with the other angle ``at_deg``, by default 0.

    The axes are polar unless Cartesian ones are given. A result draws each of its precoders, at
    the angle that its config set. Its region is marked, and Cartesian axes zoom to it.

    >>> array = op.URA(4, 8)
    >>> ax = pattern_cut(array, op.golay_set((4, 8)), label="Golay")
    >>> len(pattern_cut(array, op.precoders.steered(array, 30), label="Beam", ax=ax).lines)
    2
    """
    against = choose("angle", against, _CUTS)
    held = "elevation" if against == "azimuth" else "azimuth"
    if isinstance(source, Result) and at_deg is not None:
        raise InputError(f"a result holds one cut: set cut_{held}_deg in its config, not at_deg")
    at = check_number("at_deg", 0 if at_deg is None else at_deg)
    if isinstance(source, Result):
        series = _series(source, weights, size, precoder, _CUTS[against])
        at = source.config[f"cut_{held}_deg"]
    else:
        response = Response(source)
        sent = as_precoder(weights, response.shape)  # type: ignore[arg-type]
        views = pattern_views(response, sent, 2, (0, at) if against == "azimuth" else (at, 0))
        series = [(views[_CUTS[against]], label, {})]
    low, high = gain_scale(source, scale_db, series[0][0]).get_clim()
    axes = axes_for(ax, "polar", "rectilinear")
    if axes.lines and scale_db is None:
        high = max(high, axes.get_ylim()[1])
    # On Cartesian axes, the cut goes on past 180 degrees for a region that does.
    is_polar = axes.name == "polar"
    turned = (0,) if is_polar or not region_of(source) else (-360, 0, 360)
    angles = np.radians(CUT_DEG) if is_polar else np.add.outer(turned, CUT_DEG).ravel()
    for gain_db, name, style in series:
        # A large array's lobes would merge into a block of colour.
        steps = np.sign(np.diff(gain_db.clip(low).round(2)))
        lobes = np.count_nonzero(np.diff(steps[steps != 0])) // 2
        style |= {
            "linewidth": style.get("linewidth", 1.4) * (0.4 if lobes > 50 else 0.8),
            "zorder": 2 - (lobes > 50),
            "label": name and series_label(name),
        }
        axes.plot(
            angles, gain_db.clip(low, high) if is_polar else np.tile(gain_db, len(turned)), **style
        )
    bound = bound_of(source, size, precoder)
    if isinstance(source, Result) and bound is not None:
        low_end, high_end = source.config["region"][f"{against}_deg"]
        arc = np.linspace(low_end, high_end, 181)
        axes.plot(
            np.radians(arc) if is_polar else arc, 0 * arc + bound, label=BOUND_LABEL, **BOUND_LOOK
        )
    title = f"Against {against}, at {held} {at:g}°"
    span = None
    if region := region_of(source):
        span, held_span = getattr(region, f"{against}_deg"), getattr(region, f"{held}_deg")
        if (at - held_span[0]) % 360 > np.ptp(held_span):
            title += ", outside the region"
    if axes.name != "polar":
        axes.xaxis.set_major_locator(AngleLocator())
        reach = 180 if against == "azimuth" else 90
        ends = span or (-reach, reach)
        if span:
            axes.axvspan(*span, color="0.5", alpha=0.12, linewidth=0)
            margin = max(0.15 * np.ptp(span), 3)
            ends = (span[0] - margin, span[1] + margin)
            ends = ends if against == "azimuth" else (max(ends[0], -90), min(ends[1], 90))
        if span and scale_db is None and not getattr(source, "config", {}).get("scale_db"):
            inside = np.array(
                [own[(CUT_DEG - span[0] + 0.2) % 360 <= np.ptp(span) + 0.4] for own, _, _ in series]
            )
            high = float(np.ceil(max(inside.max(), -np.inf if bound is None else bound) + 1))
            low = float(np.clip(np.floor(inside.min() - 3), high - 30, high - 10))
        x_label = f"{against.capitalize()} (degrees)"
        return finish(
            axes, legend, title=title, xlim=ends, ylim=(low, high), xlabel=x_label, ylabel=GAIN
        )
    for end in span or ():
        axes.axvline(np.radians(end), color="0.3", linewidth=0.7)
    is_small = axes.bbox.width / axes.figure.dpi * 72 < 18 * mpl.rcParams["font.size"]
    turns = np.arange(0, 360, 90 if is_small else 30)
    marks: Any = 180 - (180 - turns) % 360
    if against == "elevation":
        marks = np.degrees(np.arcsin(np.sin(np.radians(turns)))).round().astype(int)
    axes.set_thetagrids(turns, [f"{mark}°" for mark in marks])
    axes.tick_params("x", pad=1)
    axes.yaxis.set_major_locator(MaxNLocator(2 if is_small else 4, prune="both"))
    return finish(axes, legend, title=title, ylim=(low, high), rlabel_position=105)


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

    >>> gain_cdf(op.URA(4, 8), np.ones((4, 8)), azimuth_deg=(-60, 60)).get_xlim()[0].item()
    -30.0
    """
    given = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg, "region": region}
    where = {name: value for name, value in given.items() if value is not None}
    if not isinstance(source, Result):
        series = [(pattern_metrics(source, weights, **where).gain_percentiles_db, label, {})]  # type: ignore[arg-type, var-annotated]
    elif where:
        raise InputError("a result holds one region's gains: set region in its config")
    else:
        series = _series(source, weights, size, precoder, "gain_percentiles_db")
    low, high = gain_scale(source, scale_db, series[0][0]).get_clim()
    axes = axes_for(ax)
    if axes.lines and scale_db is None:
        high = max(high, axes.get_xlim()[1])
    for percentiles, name, style in series:
        draw_cdf(axes, percentiles, name, **style)
    if (bound := bound_of(source, size, precoder)) is not None:
        axes.axvline(bound, label=BOUND_LABEL, **BOUND_LOOK)
    return finish(
        axes,
        legend,
        xlim=(low, high),
        ylim=(0, 1),
        xlabel=GAIN,
        ylabel="Fraction of directions below",
    )


def size_comparison(result: Result, *, legend: bool = True, ax: Axes | None = None) -> Axes:
    """Every size on one axis: each precoder's 5th-percentile gain, on a bar from lowest to peak.

    Each code rate is written beside its bar.

    >>> result = op.run_study({"study": "beampattern", "sizes": ["4x4", "3x3"]}, workers=1)
    >>> [text.get_text() for text in size_comparison(result).texts][:2]
    ['1', '3/4']
    """
    table, axes = saved(result, None).table, axes_for(ax)
    sizes, (low, high) = distinct(table["size"]), gain_scale(result).get_clim()
    series = list(series_of(result, table, np.arange(len(table["size"]))))
    for place, (number, name, rows) in enumerate(series):
        y = np.array([sizes.index(size) for size in table["size"][rows]])
        y = y + 0.8 * (place - (len(series) - 1) / 2) / len(series)
        lowest, floor, peak = (
            table[f"{key}_gain_db"][rows].clip(low, high) for key in ("min", "p5", "peak")
        )
        style = look(number, marker=True) | {
            "linestyle": "",
            "label": series_label(name),
            "clip_on": False,
        }
        axes.hlines(y, lowest, peak, style["color"], linewidth=1.2)
        axes.plot(floor, y, **style)
        for at, rate in zip(y, table["code_rate"][rows], strict=True):
            text = str(Fraction(rate).limit_denominator(2**24))
            axes.text(
                1.02,
                at,
                text,
                size="small",
                va="center",
                color=style["color"],
                transform=axes.get_yaxis_transform(),
            )
    axes.set_yticks(range(len(sizes)), sizes)
    axes.text(1.02, 1.01, "Code\nrate", size="small", va="bottom", transform=axes.transAxes)
    finish(
        axes, legend, xlim=(low, high), ylim=(len(sizes) - 0.5, -0.5), xlabel=GAIN, ylabel="Size"
    )
    axes.grid(False, axis="y")
    return axes


def bound_of(
    source: URA | Result, size: SizeLike | None = None, precoder: str | None = None
) -> float | None:
    """A design's proven bound on the lowest gain, if it binds every precoder that is shown.

    It does not bind one that radiates from an antenna that is dead in the design, nor one whose
    pattern passes it by radiating more than it is fed.
    """
    if not isinstance(source, Result) or "bound_db" not in source.table:
        return None
    table = source.table
    shown = chosen_rows(table, size=size, precoder=precoder)
    highest_floor = table["min_gain_db"][shown].max()

    def radiating(row: int) -> Array:
        return np.abs(source.arrays[f"weights_{row}"]).sum(axis=0) > 0

    bounds = []
    for design in chosen_rows(table, size=size):
        bound = table["bound_db"][design]
        if not highest_floor <= bound + _ROUNDING_DB:  # NaN for a row that is no design
            continue
        if not any((radiating(row) & ~radiating(design)).any() for row in shown):
            bounds.append(float(bound))
    return min(bounds, default=None)


def _series(
    result: Result, weights: Any, size: Any, precoder: Any, name: str
) -> list[tuple[Array, str | None, dict[str, Any]]]:
    table = saved(result, weights).table
    rows = chosen_rows(table, size=size, precoder=precoder)
    one_value(table, rows, "size")
    return [
        (result.arrays[f"{name}_{own[0]}"], label, look(number))
        for number, label, own in series_of(result, table, rows)
    ]
