"""The half-power widths of a beam."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..antenna.directions import over_the_poles, tipped, unit_vectors
from ..antenna.response import Response
from ..core.types import Array
from ..sending.precoder import Precoder
from .survey import Peak

_SAMPLES_A_BEAM = 32
_COARSEST_STEP_DEG = 0.25  # for a small array, whose element shapes the beam
_MOST_SAMPLES = 2**16  # on each side of the peak
_OUTER_STEPS = 2  # between the samples that look for lobes all round a cut
_EDGE_SAMPLES = 33  # within one such step, at each end of the arc
_ON_THE_RIM = 1e-9  # of a direction's part along the boresight

_Path = Callable[[Array], tuple[Any, Any]]


class Beamwidths(NamedTuple):
    """Between the half-power points nearest to the peak, and between the outermost ones."""

    azimuth_beamwidth_deg: float = math.nan
    elevation_beamwidth_deg: float = math.nan
    azimuth_outer_beamwidth_deg: float = math.nan
    elevation_outer_beamwidth_deg: float = math.nan


def beamwidths(response: Response, precoder: Precoder, near: Peak) -> Beamwidths:
    """On the two cuts through the peak that lies within a grid step of ``near``."""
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
    peak, half = (azimuths[column], elevations[row]), around.max() / 2
    across, up = _cuts(*peak)
    nearest = (
        _width(lambda turn: gain(*across(turn)), across_step, half),
        _width(lambda turn: gain(*up(turn)), up_step, half),
    )

    def ahead(azimuth_deg: Any, elevation_deg: Any) -> Array:
        return tipped(unit_vectors(azimuth_deg, elevation_deg), response.array.downtilt_deg)[0]

    # Isotropic ports radiate alike toward a direction behind them and its mirror image in front.
    for twin in response.twin_directions(*peak):
        if ahead(*twin) > ahead(*peak) and gain(*twin) >= (2 - 1e-6) * half:
            peak = twin
    side = -1 if ahead(*peak) < -_ON_THE_RIM else 1

    def on_its_side(azimuth_deg: Array, elevation_deg: Array) -> Array:
        is_on_it = side * ahead(azimuth_deg, elevation_deg) >= -_ON_THE_RIM
        return gain(azimuth_deg, elevation_deg) * is_on_it

    across, up = _cuts(*peak)
    return Beamwidths(
        *nearest,
        _outer_width(lambda turn: on_its_side(*across(turn)), across_step, half),
        _outer_width(lambda turn: on_its_side(*up(turn)), up_step, half),
    )


def _cuts(azimuth_deg: float, elevation_deg: float) -> tuple[_Path, _Path]:
    """From a turn in degrees to its direction, round the level and the upright circle."""
    return (
        lambda turn: (azimuth_deg + turn, elevation_deg),
        lambda turn: over_the_poles(azimuth_deg, elevation_deg + turn),
    )


def _outer_width(cut: Callable[[Array], Array], step_deg: float, half: float) -> float:
    """The degrees of the shortest arc that holds all of a cut that is above ``half``.

    It is NaN if the lobes are too narrow to look for all round the circle.
    """
    count = math.ceil(360 / (_OUTER_STEPS * step_deg))
    if count > _MOST_SAMPLES:
        return math.nan
    turns = np.linspace(0, 360, count + 1)
    above = np.append(turns[:-1][cut(turns[:-1]) >= half], 360)
    if above.size > count:
        return 360.0
    widest = np.diff(above).argmax()  # of the gaps, which is what the arc leaves out
    ends = []
    for start, way in (above[widest], 1), (above[widest + 1], -1):
        outward = start + way * np.linspace(0, turns[1], _EDGE_SAMPLES)
        gains = cut(outward)
        below = int(np.argmax(gains < half))
        crossing = [below, below - 1]
        # At the rim the cut drops to nothing at once, so the last sample inside it is the end.
        ends.append(np.interp(half if gains[below] else np.inf, gains[crossing], outward[crossing]))
    return float(360 - (ends[1] - ends[0]))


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
