"""Grids of directions over a region, with their solid angles, fine enough for an array."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..antenna.directions import azimuths_across
from ..antenna.geometry import has_gaps
from ..antenna.response import Response
from ..core.errors import InputError
from ..core.shapes import size_text
from ..core.types import Array
from .region import Region, elevations_up, widths_deg

MAX_DIRECTIONS = 2**26
QUICK_DIRECTIONS = 2**22  # above which a grid is thinned, as far as flatness allows
BLOCK = 2**19  # directions that are held at once

_FEWEST_STEPS = 180  # on each axis, for the element's own pattern


class Strip(NamedTuple):
    """Some rows of a grid."""

    azimuth_deg: Array  # (azimuths,), or (elevations, azimuths) for a region in u and v
    elevation_deg: Array  # (elevations, 1)
    areas: Array  # each direction's solid angle, at any scale


def grid_size(response: Response, region: Region) -> tuple[int, int]:
    """How many azimuths and elevations `dense_grid` takes."""
    # Two samples to a beamwidth are the fewest that prove a pattern flat.
    for density in (8, 4, 2):
        across, up = (_points(density * beams) for beams in response.beams_across(region))
        if across * up <= QUICK_DIRECTIONS:
            break
    return across, up


def _points(steps: float) -> int:
    """A multiple of four steps puts samples on boresight and along both ends of the array."""
    return 4 * math.ceil(max(steps, _FEWEST_STEPS) / 4) + 1


def checked_grid_size(response: Response, region: Region) -> tuple[int, int]:
    """The grid's azimuths and elevations, counted. Too large a grid is refused."""
    across, up = grid_size(response, region)
    if across * up > MAX_DIRECTIONS:
        fix = "narrow the region or the array"
        if has_gaps(response.array):
            fix = "narrow the region, or lower panel_spacing"
        raise InputError(
            f"measuring the pattern of a {size_text(response.shape)} array takes {across * up:,} "
            f"directions, over the limit of {MAX_DIRECTIONS:,}: {fix}"
        )
    return across, up


def dense_grid(region: Region, size: tuple[int, int]) -> Strip:
    """The whole grid, of the azimuths and elevations that `grid_size` counts."""
    return next(_strips(region, *size, MAX_DIRECTIONS))


def grid_strips(response: Response, region: Region) -> Iterator[Strip]:
    """The grid in strips, so that memory stays bounded."""
    return _strips(region, *checked_grid_size(response, region), BLOCK)


def _strips(region: Region, across: int, up: int, most: int) -> Iterator[Strip]:
    elevations = elevations_up(region, np.linspace(0, 1, up))[:, None]
    row_areas = trapezoid(up)[:, None]
    if region.u and region.share_of_sphere:
        row_areas = row_areas * widths_deg(region, elevations)
    step = max(1, most // across)
    for start in range(0, up, step):
        rows = slice(start, start + step)
        azimuths = azimuths_across(region, np.linspace(0, 1, across), elevations[rows])
        yield Strip(azimuths, elevations[rows], row_areas[rows] * trapezoid(across))


def trapezoid(count: int) -> Array:
    """The trapezoid rule's weights."""
    return np.concatenate([[0.5], np.ones(count - 2), [0.5]])
