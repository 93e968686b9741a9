"""Draw the region to cover, and the keep-out regions with their ceilings, on maps and cuts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from ..antenna.directions import azimuths_across, of_sines, over_the_poles
from ..antenna.geometry import URA
from ..core.types import Array, Span
from ..pattern.keep_out import KeepOut, as_keep_outs
from ..pattern.region import SPHERE, Region
from ..pattern.views import CUT_DEG
from ..results.result import Result

MASK_LABEL = "Keep-out ceiling"
MASK_LOOK: dict[str, Any] = {"color": "#B2182B", "linewidth": 1.4}
TAG = {"boxstyle": "round", "facecolor": "white", "alpha": 0.8, "linewidth": 0}
_TURNS = (-360, 0, 360)  # a region may cross 180 degrees
_OUTLINE_POINTS = 181  # on each side


def region_of(source: URA | Result) -> Region | None:
    """A study's region, unless it is the whole sphere."""
    region = Region(**source.config.get("region", {})) if isinstance(source, Result) else SPHERE
    return None if region.is_sphere else region


def keep_outs_of(source: URA | Result, given: Sequence[KeepOut] | None = None) -> list[KeepOut]:
    """The ones that a caller gives, or else those of a study and of its designs."""
    if given is not None or not isinstance(source, Result):
        return list(as_keep_outs(given))
    keep_outs = []
    for section in source.config, *source.config["precoders"]:
        for keys in map(dict, section.get("keep_out", ())):
            ceiling_db = keys.pop("max_gain_db")
            keep_outs.append(KeepOut(Region(**keys), ceiling_db))
    return list(dict.fromkeys(keep_outs))


def outline_of(region: Region) -> Array:
    """The (azimuth, elevation) of points up one side of a region and down the other."""
    elevations = np.linspace(*region.elevation_deg, _OUTLINE_POINTS)
    left, right = (
        np.stack(np.broadcast_arrays(azimuths_across(region, side, elevations), elevations), 1)
        for side in (0, 1)
    )
    return np.concatenate([left, right[::-1]])


def draw_on_map(
    ax: Axes, region: Region | None, keep_outs: Sequence[KeepOut], names_ceilings: bool
) -> None:
    """The region in white, and each keep-out region hatched, with its ceiling if that is wanted."""
    for turn in _TURNS:
        if region:
            outline = outline_of(region) + np.array([turn, 0])
            ax.add_artist(Polygon(outline, fill=False, color="w", lw=1.2))
        for keep_out in keep_outs:
            outline = outline_of(keep_out.region) + np.array([turn, 0])
            ax.add_artist(Polygon(outline, fill=False, hatch="//", color=MASK_LOOK["color"]))
    for keep_out in keep_outs if names_ceilings else ():
        azimuth, elevation = np.mean(
            [keep_out.region.azimuth_deg, keep_out.region.elevation_deg], 1
        )
        # The text stays clear of the frame.
        at = np.clip((azimuth + 180) % 360 - 180, -130, 130), np.clip(elevation, -72, 72)
        text = f"Ceiling {keep_out.max_gain_db:g} dBi".replace("-", "−")
        ax.text(*at, text, size="small", ha="center", va="center", bbox=TAG)


def downtilt_of(source: URA | Result) -> float:
    """The panel's mechanical tilt, in degrees."""
    if isinstance(source, Result):
        return float(source.config["array"].get("downtilt_deg", 0))
    return source.downtilt_deg


def draw_on_sines(
    ax: Axes, region: Region | None, keep_outs: Sequence[KeepOut], downtilt_deg: float
) -> None:
    """The region and the keep-out regions on a map over the panel's own u and v, in front."""
    sines = np.linspace(-1, 1, 2 * _OUTLINE_POINTS - 1)
    directions = of_sines(sines, sines[:, None], downtilt_deg)
    is_real = np.hypot(sines, sines[:, None]) <= 1
    if region and (is_in := is_real & region.contains(*directions)).any():
        ax.contour(sines, sines, is_in, [0.5], colors="w", linewidths=1.2)
    for keep_out in keep_outs:
        if (is_in := is_real & keep_out.region.contains(*directions)).any():
            hatched = ax.contourf(sines, sines, is_in, [0.5, 1.5], colors="none", hatches=["//"])
            hatched.set(edgecolor=MASK_LOOK["color"], linewidth=1)


def spans_along(region: Region, against: str, at_deg: float) -> list[Span]:
    """The stretches of a cut that lie in a region. An elevation runs on over the poles."""
    if against == "azimuth":
        ends_deg = [(end + 180) % 360 - 180 for end in region.azimuth_deg]
    else:
        ends_deg = [
            *region.elevation_deg,
            *np.copysign(180, region.elevation_deg) - region.elevation_deg,
        ]
    angles = np.union1d(CUT_DEG, ends_deg)
    directions = (angles, at_deg) if against == "azimuth" else over_the_poles(at_deg, angles)
    edges = np.diff(region.contains(*directions).astype(int), prepend=0, append=0)
    starts, ends = angles[edges[:-1] == 1], angles[edges[1:] == -1]
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def draw_on_cut(
    ax: Axes, keep_out: KeepOut, spans: Sequence[Span], scale_db: Span, has_level: bool
) -> None:
    """Shade what lies above a ceiling. Without ``has_level``, shade the directions alone."""
    low, high = scale_db
    ceiling_db = np.clip(keep_out.max_gain_db, low, high) if has_level else low
    is_polar = ax.name == "polar"
    turns = (0,) if is_polar else _TURNS
    stretches = [turn + np.linspace(*span, _OUTLINE_POINTS) for span in spans for turn in turns]
    if not stretches:
        return
    # One line with gaps, so that the stretches out of view are not marked as off the scale.
    angles = np.concatenate([np.append(stretch, np.nan) for stretch in stretches])[:-1]
    angles = np.radians(angles) if is_polar else angles
    ax.fill_between(angles, ceiling_db, high, color=MASK_LOOK["color"], alpha=0.1, lw=0)
    if has_level:
        is_named = any(line.get_label() == MASK_LABEL for line in ax.lines)
        level_db = ceiling_db if is_polar else keep_out.max_gain_db
        label = None if is_named else MASK_LABEL
        ax.plot(angles, np.full_like(angles, level_db), label=label, **MASK_LOOK)
