"""Cuts through a beampattern, on polar or Cartesian axes."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..antenna.directions import over_the_poles
from ..antenna.geometry import URA
from ..antenna.response import response_of
from ..core.checks import check_number, check_type, choose
from ..core.errors import InputError
from ..core.shapes import SizeLike
from ..core.types import Array, Span
from ..core.weights import WeightsLike
from ..pattern.gain import beampattern, decibels
from ..pattern.keep_out import KeepOut
from ..pattern.region import Region
from ..pattern.views import CUT_DEG, STREAMS_SHOWN, stream_gain
from ..results.result import Result
from ..results.tables import one_row
from ..sending.precoder import as_precoder, with_uncorrelated_streams
from .levels import BOUND_LABEL, BOUND_LOOK, Curve, Level, bound_of, saved_curves
from .masks import draw_on_cut, keep_outs_of, region_of, spans_along
from .style import (
    AngleLocator,
    axes_for,
    finish,
    has_shape,
    look,
    series_label,
    stream_names,
)

_CUTS = {"azimuth": "horizontal_cut_db", "elevation": "vertical_cut_db"}
_WHOLE = {"azimuth": (-180, 180), "elevation": (-90, 90)}
_MANY_LOBES = 50  # beyond this, a cut at the usual width merges into a block of colour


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
    power: str | None = None,
    amplifier_dbm: float | None = None,
    keep_out: Sequence[KeepOut] | None = None,
    streams: bool = False,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The gain against azimuth or elevation, with the other angle held.

    The curve is `beampattern` in dBi. A result draws each of its precoders, at the angle that its
    config set. Its region is marked, and Cartesian axes zoom to it unless there are keep-out
    regions to show. Over a band, the cut is that of the centre frequency. On polar axes an
    elevation runs on over the poles, so that 180 degrees is the horizon behind the array.

    Parameters
    ----------
    source : URA or Result
        The antenna array, or a result of the beampattern study.
    weights : array_like, GolaySet or Precoder, optional
        With an array only. Of shape (streams, rows, columns), at any scale.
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
    power : {"total", "per-amplifier", "radiated"}, optional
        With an array only. How the weights are scaled, as for `beampattern`: by default ``total``.
    amplifier_dbm : float, optional
        The strongest amplifier's power. With it, the plot shows the EIRP in dBm.
    keep_out : list of KeepOut, optional
        Regions to mark with their ceilings. By default those of a result. A ceiling is a gain, so
        a plot of the EIRP marks the directions alone.
    streams : bool
        Whether to draw each of one precoder's first four streams too, at its share of the power.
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
    level = Level.of(source, weights, power, amplifier_dbm)
    if not isinstance(source, Result):
        at_deg = check_number("at_deg", 0 if at_deg is None else at_deg)
        cut_db = _cut_db(source, weights, against, at_deg) + float(level.offsets_db[0])
        curves: list[Curve] = [(cut_db, label, {})]
    elif at_deg is not None:
        raise InputError(f"a result holds one cut: set cut_{held}_deg in its config, not at_deg")
    else:
        curves = saved_curves(source, level.offsets_db, size, precoder, _CUTS[against])
        at_deg = float(source.config[f"cut_{held}_deg"])
    if check_type("streams", streams, bool, "True or False"):
        curves = _with_streams(curves[0][0], level, weights, against, at_deg, size, precoder)
    cuts_db = np.array([gain_db for gain_db, _, _ in curves])
    low, high = level.scale(scale_db, cuts_db).get_clim()
    axes, region = axes_for(ax, ("polar", "rectilinear")), region_of(source)
    if axes.lines and scale_db is None:  # keep room for the curves that are there
        high = max(high, axes.get_ylim()[1])
    masks = {
        each: spans_along(each.region, against, at_deg) for each in keep_outs_of(source, keep_out)
    }
    masks = {each: spans for each, spans in masks.items() if spans}

    for curve in curves:
        _draw_cut(axes, *curve, (low, high), repeats=region is not None)
    span, is_inside = _region_span(region, against, at_deg)
    bound = None if level.is_eirp else cut_bound_of(source, size, precoder)
    if bound is not None:
        _draw_bound(axes, span or _WHOLE[against], bound)
    for each, spans in masks.items():
        draw_on_cut(axes, each, spans, (low, high), has_level=not level.is_eirp)

    title = f"Against {against}, at {held} {at_deg:g}°".replace("-", "−")
    if not is_inside:
        title += ", outside the region"
    if axes.name == "polar":
        _set_polar_angles(axes, span)
        axes.set_xlabel(level.label)  # of the radius, below the plot where there is room
        return finish(axes, legend, title=title, ylim=(low, high), rlabel_position=105)
    _set_cartesian_angles(axes, against, span, zooms=not masks)
    has_scale = scale_db is not None or (
        isinstance(source, Result) and source.config.get("scale_db")
    )
    if span and span[0] < span[1] and not masks and not has_scale:
        low, high = _zoomed_scale(cuts_db, span, bound)
    return finish(axes, legend, title=title, ylim=(low, high), ylabel=level.label)


def _with_streams(
    total_db: Array,
    level: Level,
    weights: Any,
    against: str,
    at_deg: float,
    size: SizeLike | None,
    precoder: str | None,
) -> list[Curve]:
    """The cut of all streams together, and then the cut of each."""
    source = level.source
    if isinstance(source, Result):
        row = one_row(source.table, size=size, precoder=precoder)
        cuts_db = source.arrays.get(f"stream_{_CUTS[against]}_{row}")
        if cuts_db is None:
            raise InputError(
                "this result has no cuts of that precoder's streams: choose one with several, or "
                "run the study again if an earlier release saved it"
            )
        *names, together = stream_names(source, row, len(cuts_db))
    else:
        row, sent = 0, with_uncorrelated_streams(as_precoder(weights, source.shape))
        shown, angles = range(min(len(sent), STREAMS_SHOWN)), _cut_angles(against, at_deg)
        cuts_db = decibels([stream_gain(response_of(source), sent, n)(*angles) for n in shown])
        names, together = [f"Stream {n + 1}" for n in shown], "All together"
    levels_db = [total_db, *(cuts_db + float(level.offsets_db[row]))]
    return list(zip(levels_db, [together, *names], map(look, range(len(levels_db))), strict=True))


def cut_bound_of(
    source: URA | Result, size: SizeLike | None, precoder: str | None = None
) -> float | None:
    """A design's bound, unless it is for a shape or a band's worst, which a cut does not show."""
    has_band = isinstance(source, Result) and source.config.get("fractional_bandwidth")
    return None if has_band or has_shape(source) else bound_of(source, size, precoder)


def _region_span(region: Region | None, against: str, at_deg: float) -> tuple[Span | None, bool]:
    """The region's ends along a cut, and whether the cut passes through it at all."""
    if region is None:
        return None, True
    ends = getattr(region, f"{against}_deg")
    if not region.u:
        held_ends = region.elevation_deg if against == "azimuth" else region.azimuth_deg
        return ends, bool(_is_within(at_deg, held_ends))
    spans = [span for span in spans_along(region, against, at_deg) if max(map(abs, span)) <= 90]
    if not spans:
        return ends, False
    return max(spans, key=lambda span: span[1] - span[0]), True


def _cut_db(array: URA, weights: Any, against: str, at_deg: float) -> Array:
    """The gain at each of ``CUT_DEG``, as a study would save it."""
    return decibels(beampattern(array, weights, *_cut_angles(against, at_deg))).astype(np.float32)


def _cut_angles(against: str, at_deg: float) -> tuple[Any, Any]:
    return (CUT_DEG, at_deg) if against == "azimuth" else over_the_poles(at_deg, CUT_DEG)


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
        ax.plot(np.radians(CUT_DEG), gain_db.clip(scale_db[0]), **style)  # to the middle
    else:
        turns = (-360, 0, 360) if repeats else (0,)
        ax.plot(np.add.outer(turns, CUT_DEG).ravel(), np.tile(gain_db, len(turns)), **style)


def _draw_bound(ax: Axes, span: Span, bound_db: float) -> None:
    """A level line across the region, which is an arc on polar axes."""
    arc = np.linspace(*span, num=181)
    angles = np.radians(arc) if ax.name == "polar" else arc
    ax.plot(angles, np.full_like(arc, bound_db), label=BOUND_LABEL, **BOUND_LOOK)


def _set_polar_angles(ax: Any, span: Span | None) -> None:
    """Mark the region's ends, and as many angles and rings as have room."""
    for end in span or ():
        ax.axvline(np.radians(end), color="0.3", linewidth=0.7)
    is_small = ax.bbox.width / ax.figure.dpi * 72 < 18 * mpl.rcParams["font.size"]  # in points
    turns = np.arange(0, 360, 90 if is_small else 30)
    # An elevation runs on over the poles, so both kinds of angle reach 180 degrees behind.
    ax.set_thetagrids(turns, [f"{turn}°" if turn <= 180 else f"−{360 - turn}°" for turn in turns])
    ax.tick_params("x", pad=1)
    ax.yaxis.set_major_locator(MaxNLocator(2 if is_small else 4, prune="both"))


def _set_cartesian_angles(ax: Axes, against: str, span: Span | None, zooms: bool) -> None:
    """Shade any region, and show every angle or else zoom to the region with a margin."""
    ax.xaxis.set_major_locator(AngleLocator())
    left, right = -180.0, 180.0
    if span:
        ax.axvspan(*span, color="0.5", alpha=0.12, linewidth=0)
        left, right = min(left, span[0]), max(right, span[1])
    if span and zooms and span[0] < span[1]:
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
