"""How the gain over a region should vary with the elevation."""

from collections.abc import Callable

import numpy as np

from ..antenna.elements import checked_power
from ..core.checks import choose
from ..core.errors import InputError
from ..core.types import Array
from .region import Region

LEVEL, COSECANT_SQUARED = ELEVATION_SHAPES = ("level", "cosecant-squared")
SHAPE_ALIASES = {"csc2": COSECANT_SQUARED}

_ELEVATIONS = 1025  # among which a shape's peak is looked for

ShapeFunction = Callable[[Array], Array]  # from elevations in degrees to linear power


def wanted_gain(shape: str | ShapeFunction, region: Region, elevation_deg: Array) -> Array:
    """A shape toward some of a region's elevations, at any scale."""
    if shape == COSECANT_SQUARED:
        if max(region.elevation_deg) >= 0:
            raise InputError(
                "cosecant-squared needs a region below the horizon: end elevation_deg at the "
                "edge of the cell, as in [-30, -3]"
            )
        return np.sin(np.radians(elevation_deg)) ** -2
    if not callable(shape):
        return np.ones(elevation_deg.shape)
    wanted = checked_power("shape", shape, "elevation_deg", elevation_deg)
    if not wanted.all():
        raise InputError("shape must be above 0 all over the region: narrow elevation_deg")
    return wanted


def shape_function(shape: str | ShapeFunction, region: Region) -> ShapeFunction | None:
    """A caller's shape, checked, with a peak of 1 over the region. None if it is level."""
    if not callable(shape):
        shape = choose("shape", shape, ELEVATION_SHAPES, **SHAPE_ALIASES)
    if shape == LEVEL:
        return None
    peak = wanted_gain(shape, region, np.linspace(*region.elevation_deg, _ELEVATIONS)).max()
    return lambda elevation_deg: wanted_gain(shape, region, elevation_deg) / peak
