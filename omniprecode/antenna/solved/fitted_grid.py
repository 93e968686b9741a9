"""Which samples of a solver's grid the splines pass through.

A spline needs a smooth field. Behind an infinite ground plane the field is zero, so it has a corner
or a step at the plane, at which a spline would ring. The grid is cut off there. A grid that goes
all the way round is carried on past its ends instead, so that it has no seam.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.types import Array
from ..port_patterns import ROUNDING_DEG, PortPatterns

_WRAP = 5  # samples that are repeated beyond each end of a whole turn
_NO_FIELD = 1e-5  # of the largest field, which is 100 dB down


class FittedAxis(NamedTuple):
    """The samples to fit along theta or phi."""

    samples: Array  # in the solver's grid
    angles_deg: Array  # rising
    covered_deg: Array  # the same, less any that are repeated. There is no field outside them.


def fitted_axes(patterns: PortPatterns) -> tuple[FittedAxis, FittedAxis]:
    """Along theta, and along phi."""
    sizes = sum(np.abs(field).max(axis=-1) for field in patterns.fields)
    has_field: Any = sizes > _NO_FIELD * np.max(sizes)
    theta, phi = patterns.theta_deg, patterns.phi_deg
    down = _in_front_of_ground(theta, has_field.any(axis=1), starts_deg=(0, 90), span_deg=90)
    down = down or FittedAxis(np.arange(theta.size), theta, theta)
    if np.ptp(phi) < 360 - ROUNDING_DEG:
        return down, FittedAxis(np.arange(phi.size), phi, phi)
    is_off_pole = np.abs(theta - 90) < 90 - ROUNDING_DEG  # a pole has every phi
    by_phi = has_field[is_off_pole, :-1].any(axis=0)
    across = _in_front_of_ground(phi[:-1], by_phi, starts_deg=(0, 90, 180, 270), span_deg=180)
    turns, index = np.divmod(np.arange(-_WRAP, phi.size + _WRAP), phi.size - 1)
    return down, across or FittedAxis(index, phi[index] + 360 * turns, phi)


def _in_front_of_ground(
    angles_deg: Array, has_field: Array, starts_deg: tuple[float, ...], span_deg: float
) -> FittedAxis | None:
    """The half of an axis that holds all the field, if one does and has a sample at each end."""
    for start_deg in starts_deg:
        offsets = (angles_deg - start_deg + ROUNDING_DEG) % 360 - ROUNDING_DEG
        index = np.flatnonzero(offsets < span_deg + ROUNDING_DEG)
        index = index[np.argsort(offsets[index])]
        is_whole_half = index.size > 1 and np.ptp(offsets[index]) > span_deg - ROUNDING_DEG
        if is_whole_half and has_field[index].sum() == has_field.sum():
            kept_deg = start_deg + offsets[index]
            return FittedAxis(index, kept_deg, kept_deg)
    return None
