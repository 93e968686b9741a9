"""Where a steered beam really peaks, once the element and the subarray have shaped it."""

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
    """Search the panel's direction sines, in which the array factor is a product of two kernels."""
    asked = unit_vectors(np.array(azimuth_deg), np.array(elevation_deg))
    ahead, across, up = tipped(asked, array.downtilt_deg)
    aimed, counts, steps = np.array([up, across]), np.array(array.shape), np.array(array.steps)

    def gains(side: float, ups: Array, acrosses: Array) -> Array:
        """On a grid of sines, in front of the panel or, with a negative ``side``, behind it."""
        down, along = (
            count * diric(2 * np.pi * step * (sines - centre), int(count)) ** 2
            for sines, centre, count, step in zip(
                (ups, acrosses), aimed, counts, steps, strict=True
            )
        )
        depths = 1 - ups[:, None] ** 2 - acrosses**2
        angles = angles_of(side * np.sqrt(depths.clip(0)), acrosses, ups[:, None])
        return np.outer(down, along) * port_field(array, *angles) ** 2 * (depths > -1e-9)

    def peak_on(side: float) -> tuple[float, float, Array]:
        axes = list(map(_sines_to_try, aimed, counts, steps))
        reach = np.minimum(2 / (_EVEN_SINES - 1), np.diff(_ACROSS_A_LOBE)[0] / (counts * steps))
        for _ in range(_ZOOMS):
            found = gains(side, *axes)
            row, column = np.unravel_index(found.argmax(), found.shape)
            best = np.array([axes[0][row], axes[1][column]])
            axes = list(best[:, None] + np.outer(reach, _ACROSS_A_LOBE))
            reach = reach / 4
        return float(found.max()), side, best

    own_side = 1.0 if ahead >= 0 else -1.0
    peak_gain, side, sines = max(peak_on(own_side), peak_on(-own_side), key=lambda peak: peak[0])
    depth = side * np.sqrt(max(0.0, 1 - sines @ sines))
    azimuth, elevation = angles_of(*tipped((depth, sines[1], sines[0]), -array.downtilt_deg))
    # A grating lobe lies a whole number of periods from the beam, on an axis of several ports.
    periods = (sines - aimed) * steps
    is_in_a_lobe = (np.abs(periods - periods.round()) * counts < 1).all()
    is_grating_lobe = bool(is_in_a_lobe and periods.round()[counts > 1].any())
    gain = float(gains(own_side, aimed[:1], aimed[1:])[0, 0])
    return Aim(gain, peak_gain, float(azimuth), float(elevation), is_grating_lobe)


def _sines_to_try(aimed: float, count: int, step: float) -> Array:
    """Even steps, and finer ones across the beam and its grating lobes."""
    lobes = np.append(aimed, aimed % (1 / step) + _LOBES / step)
    fine = np.add.outer(lobes, _ACROSS_A_LOBE / (count * step)).ravel()
    return np.append(np.linspace(-1, 1, _EVEN_SINES), fine[np.abs(fine) <= 1])
