"""The half-power widths of a beam."""

import math
from collections.abc import Callable

import numpy as np

from ..core.types import Array, Span
from .directions import over_the_poles
from .geometry import URA

_SAMPLES_A_BEAM = 32
_MOST_SAMPLES = 2**16  # on each side of the peak


def beamwidths(array: URA, gain: Callable[[Array, Array], Array], near: Span) -> Span:
    """In azimuth and in elevation, through the peak that lies within a grid step of ``near``."""
    heights, widths = np.multiply(array.shape, array.steps)
    across, up = (min(0.25, math.degrees(1 / side) / _SAMPLES_A_BEAM) for side in (widths, heights))
    offsets = np.arange(-16, 17)
    azimuths, elevations = near[0] + across * offsets, (near[1] + up * offsets).clip(-90, 90)
    around = gain(azimuths, elevations[:, None])
    row, column = np.unravel_index(around.argmax(), around.shape)
    azimuth, elevation, half = azimuths[column], elevations[row], around.max() / 2
    return (
        _width(lambda turn: gain(azimuth + turn, elevation), across, half),
        _width(lambda turn: gain(*over_the_poles(azimuth, elevation + turn)), up, half),
    )


def _width(cut: Callable[[Array], Array], step_deg: float, half: float) -> float:
    width = 0.0
    for sign in (1, -1):
        # Most beams are narrow, so look nearby first.
        for count in (4 * _SAMPLES_A_BEAM, min(math.ceil(360 / step_deg), _MOST_SAMPLES)):
            turns = np.linspace(0, count * step_deg if count < _MOST_SAMPLES else 360, count + 1)
            gains = cut(sign * turns)
            if end := int(np.argmax(gains < half)):
                width += np.interp(half, gains[[end, end - 1]], turns[[end, end - 1]])
                break
        else:
            return 360.0
    return float(width)
