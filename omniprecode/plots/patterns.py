"""Plots of a beampattern. All use a scale of at least 40 dB, so a flat pattern looks flat."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, Normalize
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ..antenna.geometry import URA, as_streams, check_array
from ..antenna.metrics import pattern_metrics
from ..antenna.pattern import beampattern, decibels
from ..antenna.views import CUT_DEG, map_grid, pattern_views, stream_map
from ..core.checks import check_integer, check_number, check_numbers, shown
from ..core.errors import InputError
from ..core.names import choose
from ..core.shapes import SizeLike
from ..core.types import Array, Span
from ..core.weights import WeightsLike
from ..results.result import Result
from ..results.tables import chosen_rows, one_value
from .style import axes_for, draw_cdf, finish, from_study, look, series_label, series_of

GAIN = "Gain (dBi)"
BOUND_LABEL = "Bound on any lowest gain"
BOUND_LOOK: dict[str, Any] = {"color": "0.25", "linestyle": (0, (1, 1)), "linewidth": 1.2}

_SURFACE_STEPS = 72
_CUTS = {"azimuth": "horizontal_cut_db", "elevation": "vertical_cut_db"}


def pattern_map(
    source: URA | Result,
    weights: WeightsLike | None = None,
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    stream: int | None = None,
    scale_db: Span | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The gain over azimuth and elevation: of all streams together, or of one, counting from 0.

    >>> pattern_map(op.URA(9, 10), op.golay_set((9, 10)), stream=0).get_xlabel()
    'Azimuth (degrees)'
    """
    gain_db = _gain_map(source, weights, size, precoder, stream)
    scale, half = gain_scale(source, scale_db, gain_db), 90 / (len(gain_db) - 1)
    axes = axes_for(ax)
    extent = -180 - half, 180 + half, -90 - half, 90 + half
    axes.imshow(gain_db, scale.cmap, scale.norm, extent=extent, origin="lower", aspect="auto")
    axes.set(xticks=range(-180, 181, 90), yticks=range(-90, 91, 45))
    axes.set(xlabel="Azimuth (degrees)", ylabel="Elevation (degrees)")
    if colorbar:
        axes.figure.colorbar(scale, ax=axes, label=GAIN, extend="min")
    return axes


def pattern_surface(
    source: URA | Result,
    weights: WeightsLike | None = None,
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    stream: int | None = None,
    scale_db: Span | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The same as a surface on 3-D axes. Its radius is the gain above the foot of the scale.

    >>> pattern_surface(op.URA(4, 8), op.precoders.zadoff_chu(op.URA(4, 8))).name
    '3d'
    """
    gain_db = _gain_map(source, weights, size, precoder, stream)
    scale, axes = gain_scale(source, scale_db, gain_db), axes_for(ax, "3d")
    step = max(1, (len(gain_db) - 1) // _SURFACE_STEPS)
    rows, columns = (np.unique([*range(0, n, step), n - 1]) for n in gain_db.shape)
    el = np.pi * (rows[:, None] / rows[-1] - 0.5)
    az = np.pi * (2 * columns / columns[-1] - 1)
    gain_db = gain_db[np.ix_(rows, columns)]
    radius = np.asarray(scale.norm(gain_db, clip=True))
    axes.plot_surface(
        radius * np.cos(el) * np.cos(az),
        radius * np.cos(el) * np.sin(az),
        radius * np.sin(el),
        facecolors=scale.to_rgba(gain_db),
        lightsource=LightSource(azdeg=140, altdeg=30),  # from near the viewer
        rstride=1,
        cstride=1,
        linewidth=0,
        antialiased=False,
        rasterized=True,
    )
    reach = radius.max() or 1
    axes.set(**dict.fromkeys(("xlim", "ylim", "zlim"), (-reach, reach)))
    axes.set_box_aspect((1, 1, 1), zoom=1.6)
    axes.view_init(elev=18, azim=-35)
    axes.set_axis_off()
    if colorbar:
        axes.figure.colorbar(scale, ax=axes, label=GAIN, extend="min", shrink=0.85)
    return axes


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
    the angle that its config set.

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
        series = _saved_series(source, weights, size, precoder, _CUTS[against])
        at = source.config[f"cut_{held}_deg"]
    else:
        views = pattern_views(source, weights, 2, (0, at) if against == "azimuth" else (at, 0))  # type: ignore[arg-type]
        series = [(views[_CUTS[against]], label, {})]
    low, high = gain_scale(source, scale_db, series[0][0]).get_clim()
    axes = axes_for(ax, "polar", "rectilinear")
    if axes.lines and scale_db is None:
        high = max(high, axes.get_ylim()[1])
    angles = np.radians(CUT_DEG) if axes.name == "polar" else CUT_DEG
    for number, (gain_db, name, style) in enumerate(series):
        style |= {
            "linewidth": 1.1,
            "zorder": 3 - number / 100,
            "label": name and series_label(name),
        }
        axes.plot(angles, gain_db.clip(low, high), **style)
    if isinstance(source, Result) and (bound := bound_of(source, size)) is not None:
        low_end, high_end = source.config["region"][f"{against}_deg"]
        span = np.linspace(low_end, high_end, 181)
        span = np.radians(span) if axes.name == "polar" else span
        axes.plot(span, 0 * span + bound, label=BOUND_LABEL, **BOUND_LOOK)
    title = f"Against {against}, at {held} {at:g}°"
    if axes.name != "polar":
        reach, x_label = 180 if against == "azimuth" else 90, f"{against.capitalize()} (degrees)"
        return finish(
            axes,
            legend,
            title=title,
            xlim=(-reach, reach),
            ylim=(low, high),
            xlabel=x_label,
            ylabel=GAIN,
        )
    turns = np.arange(0, 360, 30)
    marks: Any = (turns + 180) % 360 - 180
    if against == "elevation":
        marks = np.degrees(np.arcsin(np.sin(np.radians(turns)))).round().astype(int)
    axes.set_thetagrids(turns, [f"{mark}°" for mark in marks])
    axes.yaxis.set_major_locator(MaxNLocator(5))
    return finish(axes, legend, title=title, ylim=(low, high), rlabel_position=100)


def gain_cdf(
    source: URA | Result,
    weights: WeightsLike | None = None,
    *,
    azimuth_deg: Span | None = None,
    elevation_deg: Span | None = None,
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
    spans = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg}
    region = {name: span for name, span in spans.items() if span is not None}
    if not isinstance(source, Result):
        series = [(pattern_metrics(source, weights, **region).gain_percentiles_db, label, {})]  # type: ignore[arg-type, var-annotated]
    elif region:
        raise InputError("a result holds one region's gains: set region in its config")
    else:
        series = _saved_series(source, weights, size, precoder, "gain_percentiles_db")
    low, high = gain_scale(source, scale_db, series[0][0]).get_clim()
    axes = axes_for(ax)
    if axes.lines and scale_db is None:
        high = max(high, axes.get_xlim()[1])
    for percentiles, name, style in series:
        draw_cdf(axes, percentiles, name, **style)
    if (bound := bound_of(source, size)) is not None:
        axes.axvline(bound, label=BOUND_LABEL, **BOUND_LOOK)
    return finish(
        axes,
        legend,
        xlim=(low, high),
        ylim=(0, 1),
        xlabel=GAIN,
        ylabel="Fraction of directions below",
    )


def weight_phases(
    weights: WeightsLike, stream: int = 0, *, colorbar: bool = True, ax: Axes | None = None
) -> Axes:
    """The phase of each antenna in one stream, with row 0 on top. Zeros are hatched.

    >>> weight_phases(op.golay_set((9, 10)), stream=1).get_ylabel()
    'Row'
    """
    stack = as_streams(weights, scale=False)
    matrix, axes = stack[check_integer("stream", stream, 0, len(stack) - 1)], axes_for(ax)
    is_silent = np.abs(matrix) <= 1e-12 * np.abs(stack).max()
    phases = np.ma.masked_where(is_silent, np.angle(matrix, deg=True))
    if is_silent.any():  # plain white would pass for 180 degrees
        hatch: Any = {"hatch": "////", "facecolor": "white", "edgecolor": "0.6", "linewidth": 0}
        axes.add_artist(Rectangle((0, 0), 1, 1, transform=axes.transAxes, zorder=-1, **hatch))
    image = axes.imshow(
        phases,
        "twilight",
        Normalize(-180, 180),
        origin="upper",
        aspect="auto",
        interpolation="nearest",
    )
    axes.locator_params(integer=True, min_n_ticks=1, nbins=5)
    axes.set(xlabel="Column", ylabel="Row")
    if colorbar:
        axes.figure.colorbar(image, ax=axes, label="Phase (degrees)", ticks=range(-180, 181, 90))
    return axes


def bound_of(source: URA | Result, size: SizeLike | None = None) -> float | None:
    """The proven bound on the lowest gain over a study's region, if a design gave one."""
    if not isinstance(source, Result) or "bound_db" not in source.table:
        return None
    bounds = source.table["bound_db"][chosen_rows(source.table, size=size)]
    # With dead antennas a bound is lower, and holds for that precoder's array alone.
    return float(np.nanmax(bounds)) if np.isfinite(bounds).any() else None


def gain_scale(
    source: URA | Result, scale_db: Span | None = None, gain_db: Any = 0
) -> ScalarMappable:
    """The chosen scale, or else from -30 dB to above the highest peak."""
    if isinstance(source, Result):
        scale_db = source.config.get("scale_db") if scale_db is None else scale_db
        gain_db = source.table["peak_gain_db"]
    if scale_db is None:
        scale_db = -30, max(10, 5 * math.ceil(np.max(gain_db) / 5 - 1e-6))
    ends = check_numbers("scale_db", scale_db)
    if ends.shape != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
        raise InputError(f"scale_db must be (low, high), as in (-30, 20), not {shown(scale_db)}")
    return ScalarMappable(Normalize(*ends), "viridis")


def _gain_map(
    source: URA | Result, weights: Any, size: Any, precoder: Any, stream: int | None
) -> Array:
    if isinstance(source, Result):
        views = _saved(source, weights).arrays_for(size, precoder)
        maps = views.get("stream_gain_db", [views["gain_db"]])
        return (
            views["gain_db"]
            if stream is None
            else maps[check_integer("stream", stream, 0, len(maps) - 1)]
        )
    streams = as_streams(weights, check_array(source))
    # Three samples to a beamwidth, and at least one a degree.
    steps = int(np.clip(10 * np.multiply(source.shape, source.steps).max(), 180, 1440))
    if stream is None:
        azimuths, elevations = map_grid(steps)
        return decibels(beampattern(source, weights, azimuths, elevations[:, None]))
    return decibels(
        stream_map(source, streams[check_integer("stream", stream, 0, len(streams) - 1)], steps)
    )


def _saved(result: Result, weights: Any) -> Result:
    if weights is not None:
        raise InputError("a result holds its own weights: pick from them with size= and precoder=")
    return from_study(result, "beampattern")


def _saved_series(
    result: Result, weights: Any, size: Any, precoder: Any, name: str
) -> list[tuple[Array, str | None, dict[str, Any]]]:
    table = _saved(result, weights).table
    rows = chosen_rows(table, size=size, precoder=precoder)
    one_value(table, rows, "size")
    return [
        (result.arrays[f"{name}_{own[0]}"], label, look(number))
        for number, label, own in series_of(result, table, rows)
    ]
