"""Where a steered beam really peaks, once the element and the subarray have shaped it."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.special import diric

from ..core.types import Array
from .directions import angles_of, tipped, unit_vectors
from .geometry import URA, port_field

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
    aimed = np.array([up, across])
    side = 1.0 if ahead >= 0 else -1.0
    peak = max(_peak(array, aimed, side), _peak(array, aimed, -side), key=attrgetter("gain"))
    peak_up, peak_across = peak.sines
    peak_ahead = peak.side * np.sqrt(max(0.0, 1 - peak.sines @ peak.sines))
    azimuth, elevation = angles_of(*tipped((peak_ahead, peak_across, peak_up), -array.downtilt_deg))
    # A grating lobe lies a whole number of periods from the beam, on an axis of several ports.
    periods, counts = (peak.sines - aimed) * array.steps, np.array(array.shape)
    is_in_a_lobe = (np.abs(periods - periods.round()) * counts < 1).all()
    is_grating_lobe = bool(is_in_a_lobe and periods.round()[counts > 1].any())
    gain = _gains(array, aimed, side, aimed[:1], aimed[1:]).item()
    return Aim(gain, peak.gain, float(azimuth), float(elevation), is_grating_lobe)


class _Peak(NamedTuple):
    gain: float
    side: float  # 1 in front of the panel, and -1 behind
    sines: Array


def _peak(array: URA, aimed: Array, side: float) -> _Peak:
    """Find the strongest of many sines, then zoom in on it."""
    ups, acrosses = map(_sines_to_try, aimed, array.shape, array.steps)
    lobe_steps = np.diff(_ACROSS_A_LOBE)[0] / np.multiply(array.shape, array.steps)
    reach = np.minimum(2 / (_EVEN_SINES - 1), lobe_steps)
    for _ in range(_ZOOMS):
        gains = _gains(array, aimed, side, ups, acrosses)
        row, column = np.unravel_index(gains.argmax(), gains.shape)
        best = np.array([ups[row], acrosses[column]])
        ups, acrosses = best[:, None] + np.outer(reach, _ACROSS_A_LOBE)
        reach = reach / 4
    return _Peak(float(gains.max()), side, best)


def _gains(array: URA, aimed: Array, side: float, ups: Array, acrosses: Array) -> Array:
    """On a grid of sines, where the array factor is a product of two Dirichlet kernels."""
    (rows, columns), (vertical, horizontal) = array.shape, array.steps
    down = rows * diric(2 * np.pi * vertical * (ups - aimed[0]), rows) ** 2
    along = columns * diric(2 * np.pi * horizontal * (acrosses - aimed[1]), columns) ** 2
    ahead_squared = 1 - ups[:, None] ** 2 - acrosses**2
    angles = angles_of(side * np.sqrt(ahead_squared.clip(0)), acrosses, ups[:, None])
    return np.where(
        ahead_squared > -1e-9, np.outer(down, along) * port_field(array, *angles) ** 2, 0
    )


def _sines_to_try(aimed: float, count: int, step: float) -> Array:
    """Even steps, and finer ones across the beam and its grating lobes."""
    lobes = np.append(aimed, aimed % (1 / step) + _LOBES / step)
    fine = np.add.outer(lobes, _ACROSS_A_LOBE / (count * step)).ravel()
    return np.append(np.linspace(-1, 1, _EVEN_SINES), fine[np.abs(fine) <= 1])
