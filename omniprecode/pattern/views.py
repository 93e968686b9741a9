"""A pattern, or each port's own, on the grids that plots show: maps, and cuts through them."""

from dataclasses import dataclass

import numpy as np

from ..antenna.directions import map_grid, over_the_poles
from ..antenna.interfaces import GainFunction
from ..antenna.response import Response, response_of
from ..antenna.solved.placement import Placement
from ..core.types import Array, ArrayLike, Span, Tally
from ..core.weights import unit_power
from ..sending.precoder import Precoder, with_weights
from .emission import Emission
from .gain import decibels

STREAMS_SHOWN = 4
CUT_DEG = np.linspace(-180, 180, 2881)

AZIMUTH_DEG, ELEVATION_DEG = np.arange(-180.0, 181), np.arange(-90.0, 91)  # of the two cuts
_PEAK_STEP = 2  # the peak is sought at every second one of those angles


def stream_gain(response: Response, precoder: Precoder, number: int) -> GainFunction:
    """One matrix's linear gain, at its share of the precoder's power."""
    streams = unit_power(precoder)
    share = np.vdot(streams[number], streams[number]).real
    if not share:
        return lambda azimuth, elevation: np.zeros(np.broadcast(azimuth, elevation).shape)
    alone = Precoder(streams[number])
    if response.sending(precoder).is_dual_polarised:  # it must keep the ports of its polarisation
        alone = with_weights(precoder, streams * (np.arange(2) == number)[:, None, None])
    gain = response.gain_function(alone)
    return lambda azimuth, elevation: share * gain(azimuth, elevation)


def pattern_views(emission: Emission, steps: int, cuts_at_deg: Span) -> Tally:
    """Gains in dB: the map, the cuts through (azimuth, elevation), and the first streams' own."""
    response, precoder, factor = (
        response_of(emission.array),
        emission.radiated,
        emission.power_factor,
    )
    azimuths, elevations = map_grid(steps)
    cut_azimuth, cut_elevation = cuts_at_deg
    directions: dict[str, tuple[ArrayLike, ArrayLike]] = {
        "gain_db": (azimuths, elevations[:, None]),
        "horizontal_cut_db": (CUT_DEG, cut_elevation),
        "vertical_cut_db": over_the_poles(cut_azimuth, CUT_DEG),
    }
    gain = response.gain_function(precoder)
    views = {name: gain(*angles) for name, angles in directions.items()}
    if len(precoder) > 1:
        shown = range(min(len(precoder), STREAMS_SHOWN))
        gains = [stream_gain(response, precoder, number) for number in shown]
        for name, angles in directions.items():
            views[f"stream_{name}"] = np.array([gain(*angles) for gain in gains])
    return {name: decibels(factor * linear).astype(np.float32) for name, linear in views.items()}


# Each port's own gain, where the ports have patterns of their own, in the panel's own angles.


@dataclass(frozen=True, eq=False)
class _PortViews:
    """Gains in dBi, with the ports on the first axis in the order of their `Placement`."""

    horizontal_cut_db: Array
    vertical_cut_db: Array
    boresight_gain_db: Array
    peak_gain_db: Array


def port_views(placement: Placement) -> _PortViews:
    """Each port's cuts through boresight, and its peak, when it alone is fed."""
    horizontal, vertical = _gains(placement, AZIMUTH_DEG, 0), _gains(placement, 0, ELEVATION_DEG)
    peaks = np.hstack([horizontal, vertical]).max(axis=1)
    for elevation in ELEVATION_DEG[::_PEAK_STEP]:
        ring = _gains(placement, AZIMUTH_DEG[::_PEAK_STEP], elevation)
        peaks = np.maximum(peaks, ring.max(axis=1))
    boresight = vertical[:, ELEVATION_DEG.size // 2]
    return _PortViews(*map(decibels, (horizontal, vertical, boresight, peaks)))


def _gains(placement: Placement, azimuth_deg: Array | float, elevation_deg: Array | float) -> Array:
    """Linear gains along a line of directions, as (ports, directions)."""
    fields = placement.splines.toward(*np.broadcast_arrays(azimuth_deg, elevation_deg))
    return (np.abs(fields) ** 2).sum(axis=1, dtype=float).T
