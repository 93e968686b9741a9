"""Where a steered beam really peaks, once the element and the subarray have shaped it."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.special import diric

from ..antenna.directions import angles_of, tipped, unit_vectors
from ..antenna.geometry import URA, lines_of, port_field
from ..antenna.lines import Line, Lines
from ..antenna.response import response_of
from ..core.types import Array
from ..sending.precoder import Precoder
from .gain import beampattern
from .region import SPHERE
from .survey import survey

_EVEN_SINES = 201  # on each axis, which is enough for a port's own pattern
_LOBES = np.arange(-15, 16)  # those nearest to boresight
_ACROSS_A_LOBE = np.linspace(-1, 1, 13)  # from null to null
_ZOOMS = 4


class Aim(NamedTuple):
    """A uniform beam's linear gain where it was steered, and its peak, from the horizon."""

    gain: float
    peak_gain: float
    peak_azimuth_deg: float
    peak_elevation_deg: float
    peak_is_grating_lobe: bool


def aim_of(array: URA, azimuth_deg: float, elevation_deg: float) -> Aim:
    """Search the panel's direction sines (up, across), in front of it and behind."""
    asked = unit_vectors(np.array(azimuth_deg), np.array(elevation_deg))
    ahead, across, up = tipped(asked, array.downtilt_deg)
    aimed, lines = np.array([up, across]), lines_of(array)
    if array.port_patterns:
        return _surveyed_aim(array, aimed, azimuth_deg, elevation_deg)
    side = 1.0 if ahead >= 0 else -1.0
    peak = max(_peak(array, aimed, side), _peak(array, aimed, -side), key=attrgetter("gain"))
    peak_up, peak_across = peak.sines
    peak_ahead = peak.side * np.sqrt(max(0.0, 1 - peak.sines @ peak.sines))
    azimuth, elevation = angles_of(*tipped((peak_ahead, peak_across, peak_up), -array.downtilt_deg))
    is_grating_lobe = _is_grating_lobe(peak.sines - aimed, lines)
    gain = _gains(array, aimed, side, aimed[:1], aimed[1:]).item()
    return Aim(gain, peak.gain, float(azimuth), float(elevation), is_grating_lobe)


def _surveyed_aim(array: URA, aimed: Array, azimuth_deg: float, elevation_deg: float) -> Aim:
    """Where ports differ the pattern is no product, so the whole sphere is sampled."""
    beam = Precoder(np.exp(-2j * np.pi * (array.z[:, None] * aimed[0] + array.y * aimed[1])))
    peak_gain, azimuth, elevation = map(float, survey(response_of(array), beam, SPHERE).grid_peak)
    _, across, up = tipped(unit_vectors(np.array(azimuth), np.array(elevation)), array.downtilt_deg)
    is_grating_lobe = _is_grating_lobe(np.array([up, across]) - aimed, lines_of(array))
    gain = float(beampattern(array, beam, azimuth_deg, elevation_deg))
    return Aim(gain, peak_gain, azimuth, elevation, is_grating_lobe)


def _is_grating_lobe(offsets: Array, lines: Lines) -> bool:
    """Whether sines so far from the beam are whole periods away, on an axis of several ports.

    Between panels, the periods are those of the panels' spacing.
    """
    periods = offsets * [line.steps[0] for line in lines]
    counts = np.array([line.shape[0] for line in lines])
    is_in_a_lobe = (np.abs(periods - periods.round()) * counts < 1).all()
    return bool(is_in_a_lobe and periods.round()[counts > 1].any())


class _Peak(NamedTuple):
    gain: float
    side: float  # 1 in front of the panel, and -1 behind
    sines: Array


def _peak(array: URA, aimed: Array, side: float) -> _Peak:
    """Find the strongest of many sines, then zoom in on it."""
    lines = lines_of(array)
    ups, acrosses = map(_sines_to_try, aimed, lines)
    lobe_steps = np.diff(_ACROSS_A_LOBE)[0] / np.array([line.length for line in lines])
    reach = np.minimum(2 / (_EVEN_SINES - 1), lobe_steps)
    for _ in range(_ZOOMS):
        gains = _gains(array, aimed, side, ups, acrosses)
        row, column = np.unravel_index(gains.argmax(), gains.shape)
        best = np.array([ups[row], acrosses[column]])
        ups, acrosses = best[:, None] + np.outer(reach, _ACROSS_A_LOBE)
        reach = reach / 4
    return _Peak(float(gains.max()), side, best)


def _gains(array: URA, aimed: Array, side: float, ups: Array, acrosses: Array) -> Array:
    """On a grid of sines, where the array factor is a product of Dirichlet kernels."""
    down, along = map(_line_factor, (ups - aimed[0], acrosses - aimed[1]), lines_of(array))
    ahead_squared = 1 - ups[:, None] ** 2 - acrosses**2
    angles = angles_of(side * np.sqrt(ahead_squared.clip(0)), acrosses, ups[:, None])
    return np.where(
        ahead_squared > -1e-9, np.outer(down, along) * port_field(array, *angles) ** 2, 0
    )


def _line_factor(offsets: Array, line: Line) -> Array:
    """A uniform line's array factor, at direction sines so far from its beam."""
    within = diric(2 * np.pi * line.step * offsets, line.count)
    between = diric(2 * np.pi * line.panel_step * offsets, line.panels)
    return line.size * (within * between) ** 2


def _sines_to_try(aimed: float, line: Line) -> Array:
    """Even steps, and finer ones across the beam and its grating lobes."""
    lobes = np.append(aimed, [aimed % (1 / step) + _LOBES / step for step in line.steps])
    fine = np.add.outer(lobes, _ACROSS_A_LOBE / line.length).ravel()
    return np.append(np.linspace(-1, 1, _EVEN_SINES), fine[np.abs(fine) <= 1])
