"""A pattern on the grids that plots show: maps over the sphere, and two cuts through it."""

import numpy as np
from numpy.typing import ArrayLike

from ..antenna.directions import map_grid, over_the_poles
from ..antenna.interfaces import GainFunction
from ..antenna.response import Response, response_of
from ..core.types import Span, Tally
from ..core.weights import unit_power
from ..sending.precoder import Precoder, with_weights
from .emission import Emission
from .gain import decibels

STREAMS_SHOWN = 4
CUT_DEG = np.linspace(-180, 180, 2881)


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
