"""The half-power widths of a beam."""

import math
from collections.abc import Callable

import numpy as np

from ..core.precoder import Precoder
from ..core.types import Array, Span
from .directions import over_the_poles
from .response import Response
from .survey import Peak

_SAMPLES_A_BEAM = 32
_COARSEST_STEP_DEG = 0.25  # for a small array, whose element shapes the beam
_MOST_SAMPLES = 2**16  # on each side of the peak


def beamwidths(response: Response, precoder: Precoder, near: Peak) -> Span:
    """In azimuth and in elevation, through the peak that lies within a grid step of ``near``."""
    gain = response.gain_function(precoder)
    up_step, across_step = (
        min(_COARSEST_STEP_DEG, math.degrees(1 / side) / _SAMPLES_A_BEAM)
        for side in response.aperture
    )
    offsets = np.arange(-_SAMPLES_A_BEAM // 2, _SAMPLES_A_BEAM // 2 + 1)
    azimuths = near.azimuth_deg + across_step * offsets
    elevations = (near.elevation_deg + up_step * offsets).clip(-90, 90)
    around = gain(azimuths, elevations[:, None])
    row, column = np.unravel_index(around.argmax(), around.shape)
    azimuth, elevation, half = azimuths[column], elevations[row], around.max() / 2
    return (
        _width(lambda turn: gain(azimuth + turn, elevation), across_step, half),
        _width(lambda turn: gain(*over_the_poles(azimuth, elevation + turn)), up_step, half),
    )


def _width(cut: Callable[[Array], Array], step_deg: float, half: float) -> float:
    """The degrees between the points where a cut first falls below ``half``, or else 360."""
    right = _turn_to_half(cut, step_deg, half)
    if right is None:
        return 360.0
    left = _turn_to_half(lambda turn: cut(-turn), step_deg, half)
    return 360.0 if left is None else right + left


def _turn_to_half(cut: Callable[[Array], Array], step_deg: float, half: float) -> float | None:
    # Most beams are narrow, so look nearby before going round the whole circle.
    for count in (4 * _SAMPLES_A_BEAM, min(math.ceil(360 / step_deg), _MOST_SAMPLES)):
        turns = np.linspace(0, count * step_deg if count < _MOST_SAMPLES else 360, count + 1)
        gains = cut(turns)
        first_below = int(np.argmax(gains < half))
        if first_below:
            crossing = [first_below, first_below - 1]
            return float(np.interp(half, gains[crossing], turns[crossing]))
    return None
