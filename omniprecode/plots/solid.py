"""A picture of a pattern as a solid, whose radius in each direction is given.

Directions are measured about the line to the viewer: the tilt away from that line, and the turn
round it. Each turn is a half-plane, and the ray from the viewer through any pixel lies in one. The
ray meets the solid at the least tilt at which the surface is as far from the line as the ray is. So
only what will be seen is ever coloured.
"""

from functools import lru_cache

import numpy as np
from matplotlib.colors import Colormap

from ..antenna.directions import angles_of, unit_vectors
from ..core.types import Array, Span

_LIGHT = np.array([-0.35, 0.5, 0.79], np.float32)  # right, up, and toward the viewer
_AMBIENT = 0.6  # the brightness of a face that the light misses


def screen_axes(view_deg: Span) -> Array:
    """Rows of the directions that are right, up, and toward a viewer at these angles."""
    azimuth, elevation = view_deg
    angles = np.array([(azimuth + 90, 0), (azimuth, elevation + 90), (azimuth, elevation)])
    return np.column_stack(unit_vectors(*angles.T))


def picture_of(radii: Array, colour_map: Colormap, view_deg: Span, pixels: int) -> Array:
    """RGBA bytes over the square from -1 to 1, with row 0 at the bottom.

    ``radii`` run from 0 to 1, on an even grid over (elevation, azimuth).
    """
    radius = _about_viewer(radii, view_deg, pixels)
    tilts, _ = _tilts_and_turns(pixels)
    reach = np.maximum.accumulate(radius * np.sin(tilts), axis=1)  # from the line, up to each tilt
    plane, distance = _pixel_places(pixels)
    is_solid = distance < reach[plane, -1]
    hit, hit_radius = _first_hits(radius, reach, plane[is_solid], distance[is_solid])
    colours = colour_map(hit_radius, bytes=True)
    colours[:, :3] = colours[:, :3] * _brightness(radius.ravel(), hit, hit_radius, pixels)[:, None]
    image = np.full((pixels**2, 4), (255, 255, 255, 0), np.uint8)
    image[is_solid] = colours
    return image.reshape(pixels, pixels, 4)


def _about_viewer(radii: Array, view_deg: Span, pixels: int) -> Array:
    """The radii over (turns, tilts), by bilinear interpolation."""
    corner, up, across = _grid_cells(radii.shape, view_deg, pixels)
    flat, width = radii.astype(np.float32).ravel(), radii.shape[1]
    below, above = (
        flat[left] + across * (flat[left + 1] - flat[left]) for left in (corner, corner + width)
    )
    return below + up * (above - below)


def _first_hits(radius: Array, reach: Array, plane: Array, distance: Array) -> tuple[Array, Array]:
    """Where rays meet the surface: the flat index of the sample just past it, and the radius."""
    # No reach is over 1, so adding 2 for each plane puts them all in order for a single search.
    stacked = reach + 2.0 * np.arange(len(reach))[:, None]
    hit = np.searchsorted(stacked.ravel(), distance + 2.0 * plane, "right").clip(1, radius.size - 1)
    radius, reach = radius.ravel(), reach.ravel()
    share = (distance - reach[hit - 1]) / (reach[hit] - reach[hit - 1]).clip(1e-9)
    return hit, radius[hit - 1] + share.clip(0, 1) * (radius[hit] - radius[hit - 1])


def _brightness(radius: Array, hit: Array, hit_radius: Array, pixels: int) -> Array:
    """Ambient light, plus the cosine between the lamp and the surface's normal at each hit."""
    tilts, turns = _tilts_and_turns(pixels)
    tilt, turn = tilts[hit % tilts.size], turns[hit // tilts.size]
    # The normal leans away from the radius by the radius's slope in each angle.
    by_tilt = (radius[hit] - radius[hit - 1]) / tilts[1]
    across_planes = radius[(hit + tilts.size) % radius.size] - radius[hit - tilts.size]
    by_turn = across_planes / (2 * turns[1] * np.sin(tilt).clip(0.02))
    outward = _LIGHT[0] * np.cos(turn) + _LIGHT[1] * np.sin(turn)
    sideways = _LIGHT[1] * np.cos(turn) - _LIGHT[0] * np.sin(turn)
    cosine = hit_radius * (np.sin(tilt) * outward + np.cos(tilt) * _LIGHT[2])
    cosine -= by_tilt * (np.cos(tilt) * outward - np.sin(tilt) * _LIGHT[2]) + by_turn * sideways
    cosine /= np.sqrt(hit_radius**2 + by_tilt**2 + by_turn**2).clip(1e-9)
    return _AMBIENT + (1 - _AMBIENT) * cosine.clip(0, 1)


def _tilts_and_turns(pixels: int) -> tuple[Array, Array]:
    """The angles that are sampled, in radians. At the rim, turns are about a pixel apart."""
    return (
        np.linspace(0, np.pi, int(0.6 * pixels), dtype=np.float32),
        np.linspace(0, 2 * np.pi, int(2.6 * pixels), endpoint=False, dtype=np.float32),
    )


@lru_cache(maxsize=2)
def _grid_cells(shape: tuple[int, int], view_deg: Span, pixels: int) -> tuple[Array, Array, Array]:
    """The grid's cell at each (turn, tilt): its corner's flat index, and how far up and across."""
    tilts, turns = _tilts_and_turns(pixels)
    on_screen = np.broadcast_arrays(
        np.cos(turns)[:, None] * np.sin(tilts),
        np.sin(turns)[:, None] * np.sin(tilts),
        np.cos(tilts),
    )
    azimuth, elevation = angles_of(
        *np.tensordot(screen_axes(view_deg).T.astype(np.float32), on_screen, 1)
    )
    rows, columns = (elevation + 90) / 180 * (shape[0] - 1), (azimuth + 180) / 360 * (shape[1] - 1)
    row, column = np.floor(rows).clip(0, shape[0] - 2), np.floor(columns).clip(0, shape[1] - 2)
    return row.astype(int) * shape[1] + column.astype(int), rows - row, columns - column


@lru_cache(maxsize=2)
def _pixel_places(pixels: int) -> tuple[Array, Array]:
    """Each pixel's half-plane, and its distance from the middle of the picture."""
    _, turns = _tilts_and_turns(pixels)
    x = np.linspace(-1, 1, 2 * pixels + 1, dtype=np.float32)[1::2]
    plane = np.rint(np.arctan2(x[:, None], x) / turns[1]).astype(int) % turns.size
    return plane.ravel(), np.hypot(x[:, None], x).ravel()
