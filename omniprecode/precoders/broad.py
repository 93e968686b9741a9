"""Broad beams over a region, in closed form."""

import numpy as np

from ..antenna.geometry import URA
from ..core.types import Array, Span
from ..golay.ring import star


def chirp_along(places: Array, step: float, sines: Span) -> Array:
    """Quadratic phases, with which each antenna of a line points at its own part of the sines."""
    spread = min(sines[1] - sines[0], 1 / step)  # the pattern repeats beyond that
    turns = np.mean(sines) * places + spread * places**2 / (2 * places.size * step)
    return np.exp(-2j * np.pi * turns)


def chirps(array: URA, up: Span, across: Span) -> Array:
    """Four matrices with one pattern: each axis is swept one way or the other."""
    rows, columns = map(chirp_along, (array.z, array.y), array.steps, (up, across))
    a, b = np.outer(rows, columns), np.outer(rows, star(columns))
    return np.array([a, star(a), b, star(b)])
