"""A sweep of beams over a region, as 5G's synchronisation blocks are sent."""

import math

import numpy as np

from ..antenna.directions import SPHERE, checked_region, even_directions, region_text
from ..antenna.geometry import URA, check_array, port_gain
from ..antenna.impairments import Impairments
from ..antenna.pattern import beampattern
from ..antenna.radiation import Radiation
from ..antenna.samples import grid_shape, sample_region, sine_spans
from ..core.checks import check_integer
from ..core.shapes import SizeLike, as_matrix_size, divisors, size_text
from ..core.types import Array, Span
from ..core.weights import BeamSweep
from .broad import tiles
from .designer.problem import Problem
from .designer.search import Clock, Drive, descend, one_thread

MAX_BEAMS = 256
_JUDGES = 2**12  # directions
_DENSITY, _STAGES = 4, ((2, 40), (8, 80), (32, 80))
_TUNED_LAYOUTS = 3
_TUNED_NUMBERS = 2**19  # beams times samples, or times antennas
_WEAKEST_PORT = 10**-1.5  # behind the panel, no beam can make up for the element


def beam_sweep(
    array: URA,
    beams: int | SizeLike = 8,
    azimuth_deg: Span = SPHERE[0],
    elevation_deg: Span = SPHERE[1],
    combining: str = "best",
) -> BeamSweep:
    """Beams that tile a region and are sent in turn, as 5G's synchronisation blocks are.

    Each is a `chirp` over its tile, so every amplifier is at full power. The phases of all are
    then tuned together for the weakest directions, unless the beams times the antennas, or times
    the region's samples, pass half a million. ``beams`` is (in
    elevation, in azimuth), or a number, which is laid out for the highest 5th-percentile gain. With
    ``combining``, the receiver takes the ``best`` beam or combines ``all``. No beam gains in the
    search by radiating more than it is fed.

    >>> beam_sweep(op.URA(8, 8), 8, (-60, 60), (-25, 5))
    BeamSweep(8 matrices of 8x8, combining best)
    """
    region = checked_region(azimuth_deg, elevation_deg)
    spans, judges = sine_spans(check_array(array), *region), even_directions(*region, _JUDGES)
    radiation = Radiation.of(array)

    def floor(weights: Array) -> float:
        gains = gain_at_power_fed(array, weights, radiation.beam_powers(weights), *judges)
        return float(np.percentile(gains, 5).round(9))

    sweeps = sorted(
        ((own, tiles(array, radiation, spans, own)) for own in layouts(beams)),
        key=lambda own: -floor(own[1]),
    )
    size = max(math.prod(grid_shape(array, region, _DENSITY)), array.rows * array.columns)
    if len(sweeps[0][1]) * size <= _TUNED_NUMBERS:
        sweeps += [
            (own, _tuned(array, radiation, region, weights))
            for own, weights in sweeps[:_TUNED_LAYOUTS]
        ]
    layout, weights = max(sweeps, key=lambda own: floor(own[1]))
    return BeamSweep(
        weights, combining, f"beam sweep: {size_text(layout)} over {region_text(*region)}"
    )


def gain_at_power_fed(
    array: URA, beams: Array, beam_powers: Array, azimuth_deg: Array, elevation_deg: Array
) -> Array:
    """The best beam's gain, once each that radiates more than it is fed is turned down to that."""
    fair = beams / np.sqrt(beam_powers.clip(1))[:, None, None]
    power_left = np.vdot(fair, fair).real / np.vdot(beams, beams).real
    return power_left * beampattern(array, BeamSweep(fair), azimuth_deg, elevation_deg)


def _tuned(array: URA, radiation: Radiation, region: tuple[Span, Span], weights: Array) -> Array:
    samples = sample_region(array, region, _DENSITY)
    port = port_gain(array, samples.azimuth_deg, samples.elevation_deg) + 0 * samples.azimuth_deg
    factors = (port / max(port.max(), 1e-30)).clip(_WEAKEST_PORT).astype(np.float32)
    problem = Problem(
        array, radiation, samples, factors, Impairments(), is_flat=False, takes_best=True
    )
    start = weights * np.exp(0.1j * np.random.default_rng(0).standard_normal(weights.shape))
    with one_thread():
        return descend(
            problem, Drive(np.ones(start.shape, bool), ()), start, _STAGES, Clock(math.inf)
        )


def layouts(beams: int | SizeLike) -> list[tuple[int, int]]:
    """The ways to lay out the beams that were asked for."""
    if isinstance(beams, str | list | tuple):
        size = as_matrix_size(beams)
        check_integer("beams", size[0] * size[1], 1, MAX_BEAMS)
        return [size]
    count = check_integer("beams", beams, 1, MAX_BEAMS)
    return [(rows, count // rows) for rows in divisors(count)]
