"""Each port's own gain, where the ports have patterns of their own, in the panel's own angles."""

from dataclasses import dataclass

import numpy as np

from ..antenna.solved.placement import Placement
from ..core.types import Array
from .gain import decibels

AZIMUTH_DEG, ELEVATION_DEG = np.arange(-180.0, 181), np.arange(-90.0, 91)  # of the two cuts
_PEAK_STEP = 2  # the peak is sought at every second one of those angles


@dataclass(frozen=True, eq=False)
class PortViews:
    """Gains in dBi, with the ports on the first axis in the order of their `Placement`."""

    horizontal_cut_db: Array
    vertical_cut_db: Array
    boresight_gain_db: Array
    peak_gain_db: Array


def port_views(placement: Placement) -> PortViews:
    """Each port's cuts through boresight, and its peak, when it alone is fed."""
    horizontal, vertical = _gains(placement, AZIMUTH_DEG, 0), _gains(placement, 0, ELEVATION_DEG)
    peaks = np.hstack([horizontal, vertical]).max(axis=1)
    for elevation in ELEVATION_DEG[::_PEAK_STEP]:
        ring = _gains(placement, AZIMUTH_DEG[::_PEAK_STEP], elevation)
        peaks = np.maximum(peaks, ring.max(axis=1))
    boresight = vertical[:, ELEVATION_DEG.size // 2]
    return PortViews(*map(decibels, (horizontal, vertical, boresight, peaks)))


def _gains(placement: Placement, azimuth_deg: Array | float, elevation_deg: Array | float) -> Array:
    """Linear gains along a line of directions, as (ports, directions)."""
    fields = placement.splines.toward(*np.broadcast_arrays(azimuth_deg, elevation_deg))
    return (np.abs(fields) ** 2).sum(axis=1, dtype=float).T
