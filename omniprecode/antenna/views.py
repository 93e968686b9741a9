"""A pattern on the grids that plots show: maps over the sphere, and two cuts through it."""

import numpy as np

from ..core.types import Array, Span, Tally
from ..core.weights import WeightsLike
from .directions import over_the_poles
from .geometry import URA, as_streams
from .pattern import beampattern, decibels, gain_function

STREAMS_SHOWN = 4
CUT_DEG = np.linspace(-180, 180, 2881)


def map_grid(steps: int) -> tuple[Array, Array]:
    """Azimuths and elevations, with ``steps`` from pole to pole."""
    return np.linspace(-180, 180, 2 * steps + 1), np.linspace(-90, 90, steps + 1)


def stream_map(array: URA, stream: Array, steps: int) -> Array:
    """One stream's linear gain, at the share of the power that its weights hold."""
    share, (azimuths, elevations) = np.vdot(stream, stream).real, map_grid(steps)
    return share * beampattern(
        array, stream if share else stream + 1, azimuths, elevations[:, None]
    )


def pattern_views(array: URA, weights: WeightsLike, steps: int, cuts_at_deg: Span) -> Tally:
    """Gains in dB: the map, the first streams' maps, and the cuts through (azimuth, elevation)."""
    gain, streams = gain_function(array, weights), as_streams(weights, array)
    azimuths, elevations = map_grid(steps)
    views = {
        "gain_db": gain(azimuths, elevations[:, None]),
        "horizontal_cut_db": gain(CUT_DEG, cuts_at_deg[1]),
        "vertical_cut_db": gain(*over_the_poles(cuts_at_deg[0], CUT_DEG)),
    }
    if len(streams) > 1:
        views["stream_gain_db"] = np.array(
            [stream_map(array, own, steps) for own in streams[:STREAMS_SHOWN]]
        )
    return {name: decibels(linear).astype(np.float32) for name, linear in views.items()}
