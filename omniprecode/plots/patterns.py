"""A beampattern over the sphere. The scale spans many dB, so a flat pattern looks flat."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from ..antenna.directions import map_grid, of_sines
from ..antenna.geometry import URA
from ..antenna.response import response_of
from ..core.checks import check_numbers, check_type, shown
from ..core.errors import InputError
from ..core.shapes import SizeLike
from ..core.types import Array, Span
from ..core.weights import WeightsLike
from ..pattern.gain import beampattern, decibels
from ..pattern.keep_out import KeepOut
from ..pattern.views import stream_gain
from ..results.result import Result
from ..results.tables import one_row
from ..sending.precoder import as_precoder, with_uncorrelated_streams
from .levels import Level, open_ends
from .masks import TAG, downtilt_of, draw_on_map, draw_on_sines, keep_outs_of, region_of
from .solid import picture_of, screen_axes
from .style import AngleLocator, axes_for, one_stream, with_colorbar

# On a solid, shading uses up lightness, so hue shows the gain. Most of a surface lies near the top
# of the scale, so the square gives most of the hues to that end.
SOLID_COLOURS = ListedColormap(colormaps["turbo"](0.05 + 0.85 * np.linspace(0, 1, 256) ** 2))
_AXIS_LENGTH, _HALF_WIDTH = 1.1, 1.22  # of a solid's picture, in units of the largest radius


def pattern_map(
    source: URA | Result,
    weights: WeightsLike | None = None,
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    stream: int | None = None,
    scale_db: Span | None = None,
    power: str | None = None,
    amplifier_dbm: float | None = None,
    keep_out: Sequence[KeepOut] | None = None,
    uv: bool = False,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The gain over azimuth and elevation, or over u and v: of all streams together, or of one.

    The colour is `beampattern` in dBi. A study's region is outlined.

    Parameters
    ----------
    source : URA or Result
        The antenna array, or a result of the beampattern study.
    weights : array_like, GolaySet or Precoder, optional
        With an array only. Of shape (streams, rows, columns), at any scale.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
    precoder : str, optional
        The label of the precoder to draw, if the result has several.
    stream : int, optional
        One stream to draw alone, counting from 0, at its share of the power. A result holds the
        first four.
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
    uv : bool
        Whether to draw the front alone, over the direction sines u and v of `Region`. Those of a
        tilted panel are measured from its own boresight, which so stays in the middle.
    colorbar : bool
        Whether to add a colour bar.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> pattern_map(op.URA(9, 10), op.golay_set((9, 10)), stream=0).get_xlabel()
    'Azimuth (degrees)'
    """
    level = Level.of(source, weights, power, amplifier_dbm)
    gain_db = _gain_map(level, weights, size, precoder, stream)
    scale, axes = level.scale(scale_db, gain_db), axes_for(ax)
    region, keep_outs = region_of(source), keep_outs_of(source, keep_out)
    look: dict[str, Any] = {"origin": "lower", "interpolation_stage": "data"}
    if check_type("uv", uv, bool, "True or False"):
        tilt_deg = downtilt_of(source)
        gain_db = _over_sines(gain_db, tilt_deg)
        axes.imshow(gain_db, scale.cmap, scale.norm, extent=(-1, 1, -1, 1), **look)
        draw_on_sines(axes, region, keep_outs, tilt_deg)
        v_label = "v, of the tilted panel" if tilt_deg else "v"
        axes.set(xlabel="u", ylabel=v_label, xticks=(-0.5, 0, 0.5), yticks=(-0.5, 0, 0.5))
    else:
        half_step = 90 / (len(gain_db) - 1)
        extent = -180 - half_step, 180 + half_step, -90 - half_step, 90 + half_step
        axes.imshow(gain_db, scale.cmap, scale.norm, extent=extent, aspect="auto", **look)
        draw_on_map(axes, region, keep_outs, not level.is_eirp)
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_locator(AngleLocator())
        axes.set(xlabel="Azimuth (degrees)", ylabel="Elevation (degrees)")
    if np.nanmax(gain_db) - np.nanmin(gain_db) < 0.01:
        flat = f"Flat at {np.nanmean(gain_db):z.1f} {'dBm' if level.is_eirp else 'dBi'}"
        height = 0.15 if region else 0.5  # clear of its outline
        axes.text(0.5, height, flat, ha="center", va="center", bbox=TAG, transform=axes.transAxes)
    ends = open_ends(gain_db, scale.get_clim())
    return with_colorbar(axes, colorbar, scale, label=level.label, extend=ends)


def _over_sines(gain_db: Array, downtilt_deg: float) -> Array:
    """A map's nearest sample at the middle of each cell in v and u; NaN where no direction is."""
    steps = len(gain_db) - 1
    u = np.linspace(-1, 1, 4 * steps + 1)[1::2]
    azimuths, elevations = of_sines(u, u[:, None], downtilt_deg)
    rows, columns = (elevations + 90) * steps / 180, (azimuths + 180) * steps / 180
    nearest = gain_db[rows.round().astype(int), columns.round().astype(int)]
    return np.where(np.hypot(u, u[:, None]) <= 1, nearest, np.nan)


def pattern_surface(
    source: URA | Result,
    weights: WeightsLike | None = None,
    *,
    size: SizeLike | None = None,
    precoder: str | None = None,
    stream: int | None = None,
    scale_db: Span | None = None,
    view_deg: Span = (55.0, 20.0),
    power: str | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    r"""The pattern as a solid, drawn as a picture on ordinary axes.

    Its colour and its radius both show the gain $G$ in dBi. On a scale from $G_1$ to $G_2$, the
    radius is $(G - G_1) / (G_2 - G_1)$, kept between 0 and 1. The x axis is the boresight.

    Parameters
    ----------
    source : URA or Result
        The antenna array, or a result of the beampattern study.
    weights : array_like, GolaySet or Precoder, optional
        With an array only. Of shape (streams, rows, columns), at any scale.
    size : str or tuple of int, optional
        Which size, as in ``"4x8"``, if the result has several.
    precoder : str, optional
        The label of the precoder to draw, if the result has several.
    stream : int, optional
        One stream to draw alone, counting from 0, at its share of the power. A result holds the
        first four.
    scale_db : (float, float), optional
        The ends (low, high) of the gain scale, in dBi. By default those of a result's config, or
        else from -30 to above the highest peak.
    view_deg : (float, float)
        The azimuth and the elevation from which it is seen, in degrees.
    power : {"total", "per-amplifier", "radiated"}, optional
        With an array only. How the weights are scaled, as for `beampattern`: by default ``total``.
    colorbar : bool
        Whether to add a colour bar.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> len(pattern_surface(op.URA(4, 8), op.precoders.zadoff_chu(op.URA(4, 8))).images)
    1
    """
    level = Level.of(source, weights, power)
    gain_db = _gain_map(level, weights, size, precoder, stream)
    view = check_numbers("view_deg", view_deg)
    if view.shape != (2,) or not np.isfinite(view).all():
        raise InputError(
            f"view_deg must be (azimuth, elevation), as in (55, 20), not {shown(view_deg)}"
        )
    scale, axes = level.scale(scale_db, gain_db, SOLID_COLOURS), axes_for(ax)
    low, high = scale.get_clim()
    radii = ((gain_db - low) / (high - low)).clip(0, 1)
    pixels = int(np.clip(1.25 * axes.bbox.width / _HALF_WIDTH, 120, 1000))
    picture = picture_of(radii, scale.cmap, tuple(view), pixels)
    axes.imshow(picture, extent=(-1, 1, -1, 1), origin="lower", interpolation="bilinear")
    _draw_xyz(axes, radii, tuple(view))
    axes.set(xlim=(-_HALF_WIDTH, _HALF_WIDTH), ylim=(-1.16, 1.28), aspect="equal")
    axes.set_axis_off()
    return with_colorbar(
        axes,
        colorbar,
        scale,
        label=level.label,
        extend=open_ends(gain_db, (low, high)),
        shrink=0.85,
    )


def _draw_xyz(ax: Axes, radii: Array, view_deg: Span) -> None:
    """Each axis from where it leaves the solid. One that points away is drawn behind the solid."""
    horizon, columns = radii[len(radii) // 2], radii.shape[1]
    starts = horizon[columns // 2], horizon[-1 - columns // 4], radii[-1].mean()  # on x, y and z
    for name, (right, up, near), start in zip("xyz", screen_axes(view_deg).T, starts, strict=True):
        end = _AXIS_LENGTH / max(np.hypot(right, up), 0.5)
        ends = np.array([start, end])
        ax.plot(right * ends, up * ends, color="0.15", linewidth=0.8, zorder=2 if near >= 0 else -1)
        ax.text(1.09 * end * right, 1.09 * end * up, name, size="small", ha="center", va="center")


def _gain_map(level: Level, weights: Any, size: Any, precoder: Any, stream: int | None) -> Array:
    """The level in dB over (elevation, azimuth), saved in a result or worked out for weights."""
    source = level.source
    if isinstance(source, Result):
        views = source.arrays_for(size, precoder)
        offset_db = level.offsets_db[one_row(source.table, size=size, precoder=precoder)]
        if stream is None:
            return views["gain_db"] + offset_db
        return one_stream(views.get("stream_gain_db", [views["gain_db"]]), stream) + offset_db
    response = response_of(source)
    # Three samples to a beamwidth, and at least one a degree.
    steps = int(np.clip(10 * max(response.aperture), 180, 1440))
    azimuths, elevations = map_grid(steps)
    if stream is None:
        gain = beampattern(source, weights, azimuths, elevations[:, None])
    else:
        sent = with_uncorrelated_streams(as_precoder(weights, response.shape))
        alone = stream_gain(response, sent, one_stream(range(len(sent)), stream))
        gain = alone(azimuths, elevations[:, None])
    return decibels(gain) + level.offsets_db
