"""A picture of a pattern as a solid, whose radius in each direction is given.

Every ray from the viewer lies in one half-plane through the solid's middle. Within that plane, the
visible point is the first, counted from the viewer's own direction, that reaches as far from the
axis as the ray does. So only what will be seen is ever coloured.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ..antenna.directions import angles_of, unit_vectors
from ..core.types import Array, Span

_LIGHT = np.array([-0.35, 0.5, 0.79], np.float32)  # right, up, and toward the viewer
_AMBIENT = 0.6


def screen_axes(view_deg: Span) -> Array:
    """Rows of the directions that are right, up, and toward a viewer at these angles."""
    azimuth, elevation = np.array(view_deg)
    return np.array(
        [
            unit_vectors(*own)
            for own in (
                (azimuth + 90, 0 * azimuth),
                (azimuth, elevation + 90),
                (azimuth, elevation),
            )
        ]
    )


def picture_of(
    radii: Array, colour: Callable[[Array], Array], view_deg: Span, pixels: int
) -> Array:
    """RGBA bytes over the square from -1 to 1, with row 0 at the bottom.

    ``radii`` run from 0 to 1 on an even grid over the sphere, and ``colour`` maps them to RGBA
    bytes.
    """
    (corner, down, along), (plane, distance), tilts, turns = _geometry(
        radii.shape, view_deg, pixels
    )
    flat, width = radii.astype(np.float32).ravel(), radii.shape[1]
    low, high = (
        flat[own] + along * (flat[own + 1] - flat[own]) for own in (corner, corner + width)
    )
    radius = low + down * (high - low)  # (half-planes, angles from the viewer)
    reach = np.maximum.accumulate(radius * np.sin(tilts), axis=1)
    is_seen = distance < reach[plane, -1]
    plane, distance = plane[is_seen], distance[is_seen]
    # One search serves all the planes, once each is raised above the one before.
    after = np.searchsorted(
        (reach + 2.0 * np.arange(len(reach))[:, None]).ravel(), distance + 2.0 * plane, "right"
    )
    after, radius, reach = after.clip(1, radius.size - 1), radius.ravel(), reach.ravel()
    share = ((distance - reach[after - 1]) / (reach[after] - reach[after - 1]).clip(1e-9)).clip(
        0, 1
    )
    seen = radius[after - 1] + share * (radius[after] - radius[after - 1])
    tilt, turn = tilts[after % tilts.size], turns[plane]
    # The normal leans away from the radius by the radius's slope in each angle.
    by_tilt = (radius[after] - radius[after - 1]) / tilts[1]
    beside = radius[(after + tilts.size) % radius.size] - radius[after - tilts.size]
    by_turn = beside / (2 * turns[1] * np.sin(tilt).clip(0.02))
    outward, sideways = (
        _LIGHT[0] * np.cos(turn) + _LIGHT[1] * np.sin(turn),
        _LIGHT[1] * np.cos(turn) - _LIGHT[0] * np.sin(turn),
    )
    lit = seen * (np.sin(tilt) * outward + np.cos(tilt) * _LIGHT[2])
    lit -= by_tilt * (np.cos(tilt) * outward - np.sin(tilt) * _LIGHT[2]) + by_turn * sideways
    lit /= np.sqrt(seen**2 + by_tilt**2 + by_turn**2).clip(1e-9)
    colours, image = colour(seen), np.full((pixels**2, 4), (255, 255, 255, 0), np.uint8)
    colours[:, :3] = colours[:, :3] * (_AMBIENT + (1 - _AMBIENT) * lit.clip(0, 1))[:, None]
    image[is_seen] = colours
    return image.reshape(pixels, pixels, 4)


@lru_cache(maxsize=2)
def _geometry(shape: tuple[int, int], view_deg: Span, pixels: int) -> Any:
    """Where each direction about the viewer lies in the grid, and where each pixel lies."""
    tilts = np.linspace(0, np.pi, int(0.6 * pixels), dtype=np.float32)
    turns = np.linspace(0, 2 * np.pi, int(2.6 * pixels), endpoint=False, dtype=np.float32)
    local = np.broadcast_arrays(
        np.cos(turns)[:, None] * np.sin(tilts),
        np.sin(turns)[:, None] * np.sin(tilts),
        np.cos(tilts),
    )
    azimuth, elevation = angles_of(
        *np.tensordot(screen_axes(view_deg).T.astype(np.float32), local, 1)
    )
    rows, columns = (elevation + 90) / 180 * (shape[0] - 1), (azimuth + 180) / 360 * (shape[1] - 1)
    row, column = (
        np.floor(own).clip(0, size - 2) for own, size in zip((rows, columns), shape, strict=True)
    )
    places = (row.astype(int) * shape[1] + column.astype(int), rows - row, columns - column)
    x = np.linspace(-1, 1, 2 * pixels + 1, dtype=np.float32)[1::2]
    plane = np.rint(np.arctan2(x[:, None], x) / turns[1]).astype(int) % turns.size
    return places, (plane.ravel(), np.hypot(x[:, None], x).ravel()), tilts, turns
