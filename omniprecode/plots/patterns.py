"""A beampattern over the sphere. The scale spans many dB, so a flat pattern looks flat."""

import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Rectangle

from ..antenna.geometry import URA
from ..antenna.pattern import beampattern, decibels
from ..antenna.region import Region
from ..antenna.response import Response
from ..antenna.views import map_grid, stream_map
from ..core.checks import check_integer, check_numbers, shown
from ..core.errors import InputError
from ..core.shapes import SizeLike
from ..core.types import Array, Span
from ..core.weights import WeightsLike, unit_power
from ..results.result import Result
from .solid import picture_of, screen_axes
from .style import (
    AngleLocator,
    axes_for,
    from_study,
)

GAIN = "Gain (dBi)"
# Shading takes up lightness, so hue carries the gain; most of it near the top, as most surface is.
SOLID_COLOURS = ListedColormap(colormaps["turbo"](0.05 + 0.85 * np.linspace(0, 1, 256) ** 2))
VIEW_DEG = 55.0, 20.0
_TAG = {"boxstyle": "round", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
_AXIS_LENGTH, _SQUARE = 1.1, 1.22  # in units of the largest radius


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

    A study's region is outlined.

    >>> pattern_map(op.URA(9, 10), op.golay_set((9, 10)), stream=0).get_xlabel()
    'Azimuth (degrees)'
    """
    gain_db = _gain_map(source, weights, size, precoder, stream)
    scale, half = gain_scale(source, scale_db, gain_db), 90 / (len(gain_db) - 1)
    axes = axes_for(ax)
    extent = -180 - half, 180 + half, -90 - half, 90 + half
    axes.imshow(
        gain_db,
        scale.cmap,
        scale.norm,
        extent=extent,
        origin="lower",
        aspect="auto",
        interpolation_stage="data",
    )
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(AngleLocator())
    if np.ptp(gain_db) < 0.01:
        axes.text(0, 0, f"Flat at {gain_db.mean():z.1f} dBi", ha="center", va="center", bbox=_TAG)
    if region := region_of(source):
        (left, right), (low, high) = region.azimuth_deg, region.elevation_deg
        for turn in (-360, 0, 360):  # it may cross 180 degrees
            corner = left + turn, low
            axes.add_artist(
                Rectangle(corner, right - left, high - low, fill=False, color="white", lw=1.2)
            )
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
    view_deg: Span = VIEW_DEG,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The same as a solid, whose radius is the gain above the foot of the scale, on ordinary axes.

    It is seen from the azimuth and elevation ``view_deg``. The x axis is the boresight.

    >>> len(pattern_surface(op.URA(4, 8), op.precoders.zadoff_chu(op.URA(4, 8))).images)
    1
    """
    gain_db, view = (
        _gain_map(source, weights, size, precoder, stream),
        check_numbers("view_deg", view_deg),
    )
    if view.shape != (2,) or not np.isfinite(view).all():
        raise InputError(
            f"view_deg must be (azimuth, elevation), as in (55, 20), not {shown(view_deg)}"
        )
    scale, axes = gain_scale(source, scale_db, gain_db, SOLID_COLOURS), axes_for(ax)
    low, high = scale.get_clim()
    radii = ((gain_db - low) / (high - low)).clip(0, 1)
    pixels = int(np.clip(1.25 * axes.bbox.width / _SQUARE, 120, 1000))
    picture = picture_of(radii, partial(scale.cmap, bytes=True), (view[0], view[1]), pixels)
    axes.imshow(picture, extent=(-1, 1, -1, 1), origin="lower", interpolation="bilinear")
    # Each axis is drawn from where it leaves the solid. One that points away lies behind it.
    middle, quarter = len(radii) // 2, radii.shape[1] // 4
    exits = radii[middle, radii.shape[1] // 2], radii[middle, -1 - quarter], radii[-1].mean()
    for name, (x, y, near), start in zip(
        "xyz", screen_axes((view[0], view[1])).T, exits, strict=True
    ):
        ends = np.array([start, _AXIS_LENGTH / max(np.hypot(x, y), 0.5)])
        axes.plot(x * ends, y * ends, color="0.15", linewidth=0.8, zorder=2 if near >= 0 else -1)
        tip = (1.09 * ends[1] * x, 1.09 * ends[1] * y)
        axes.text(*tip, name, size="small", ha="center", va="center")
    axes.text(0, 0, "x: boresight", size="small", color="0.3", transform=axes.transAxes)
    axes.set(xlim=(-_SQUARE, _SQUARE), ylim=(-1.16, 1.28), aspect="equal")
    axes.set_axis_off()
    if colorbar:
        axes.figure.colorbar(scale, ax=axes, label=GAIN, extend="min", shrink=0.85)
    return axes


def gain_scale(
    source: URA | Result, scale_db: Span | None = None, gain_db: Any = 0, colours: Any = "viridis"
) -> ScalarMappable:
    """The chosen scale, or else from -30 dB to above the highest peak."""
    if isinstance(source, Result):
        scale_db = source.config.get("scale_db") if scale_db is None else scale_db
        # The table's peaks are the region's, and a plot shows what lies outside it too.
        gain_db = [*source.table["peak_gain_db"]] + [
            own.max() - 1e-3
            for name, own in source.arrays.items()
            if name.startswith(("gain_db_", "horizontal_cut_db_", "vertical_cut_db_"))
        ]
    if scale_db is None:
        scale_db = -30, max(10, 5 * math.ceil(np.max(gain_db) / 5 - 1e-6))
    ends = check_numbers("scale_db", scale_db)
    if ends.shape != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
        raise InputError(f"scale_db must be (low, high), as in (-30, 20), not {shown(scale_db)}")
    return ScalarMappable(Normalize(*ends), colours)


def _gain_map(
    source: URA | Result, weights: Any, size: Any, precoder: Any, stream: int | None
) -> Array:
    if isinstance(source, Result):
        views = saved(source, weights).arrays_for(size, precoder)
        maps = views.get("stream_gain_db", [views["gain_db"]])
        return (
            views["gain_db"]
            if stream is None
            else maps[check_integer("stream", stream, 0, len(maps) - 1)]
        )
    response = Response(source)
    streams = unit_power(weights, response.shape)
    # Three samples to a beamwidth, and at least one a degree.
    steps = int(np.clip(10 * max(response.aperture), 180, 1440))
    if stream is None:
        azimuths, elevations = map_grid(steps)
        return decibels(beampattern(source, weights, azimuths, elevations[:, None]))
    return decibels(
        stream_map(response, streams[check_integer("stream", stream, 0, len(streams) - 1)], steps)
    )


def region_of(source: URA | Result) -> Region | None:
    """A study's region, unless it is the whole sphere."""
    if not isinstance(source, Result):
        return None
    region = Region(**source.config.get("region", {}))
    return None if region.is_sphere else region


def saved(result: Result, weights: Any) -> Result:
    """Refuse weights beside a result, and a result of another study."""
    if weights is not None:
        raise InputError("a result holds its own weights: pick from them with size= and precoder=")
    return from_study(result, "beampattern")
