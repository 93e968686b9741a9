"""A sweep of beams over a region, as 5G's synchronisation blocks are sent."""

import math
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..antenna.geometry import URA
from ..antenna.response import Response, response_of
from ..core.checks import check_integer
from ..core.shapes import SizeLike, as_matrix_size, divisors, size_text
from ..core.types import Array, Span
from ..pattern.excess_power import gain_at_power_fed
from ..pattern.region import ALL_AZIMUTHS, ALL_ELEVATIONS, Region, as_region
from ..sending.beam_sweep import BeamSweep
from .broad import tiles
from .designer.problem import SweepProblem
from .designer.search import Clock, Drive, Stage, descend, one_thread

MAX_BEAMS = 256
_JUDGED_DIRECTIONS = 2**12
# The tuning is a short search, so that a rival that is in most studies stays quick to build.
_DENSITY = 4  # samples to a beamwidth
_STAGES = Stage(2, 40), Stage(8, 80), Stage(32, 80)
_TUNED_LAYOUTS = 3
_TUNED_NUMBERS = 2**19  # beams times samples, or times antennas
_WEAKEST_PORT = 10**-1.5  # behind the panel, no beam can make up for the element

SWEEP_HEADING = "beam sweep"  # of a recipe. Saved files hold it, so it cannot change.


class _Candidate(NamedTuple):
    layout: tuple[int, int]
    beams: Array
    p5_gain: float


def beam_sweep(
    array: URA,
    beams: int | SizeLike = 8,
    azimuth_deg: Span = ALL_AZIMUTHS,
    elevation_deg: Span = ALL_ELEVATIONS,
    combining: str = "best",
    *,
    region: Region | None = None,
) -> BeamSweep:
    """Beams that tile a region and are sent in turn, as 5G's synchronisation blocks are.

    Each is a `chirp` over its tile, so every amplifier is at full power. The phases of all are then
    tuned together for the weakest directions, unless the beams times the antennas, or times the
    region's samples, pass half a million. No beam gains in the search by radiating more than it is
    fed.

    Parameters
    ----------
    array : URA
        The antenna array.
    beams : int, str or (int, int)
        (In elevation, in azimuth), or a number of up to 256, which is laid out for the highest
        5th-percentile gain.
    azimuth_deg, elevation_deg : (float, float)
        The ends (low, high) of the region in degrees, as for `Region`.
    combining : {"best", "all"}
        Whether the receiver takes the best beam or combines all.
    region : Region, optional
        In place of the ends of the angles.

    Returns
    -------
    BeamSweep
        Of shape (beams, rows, columns), with modulus 1.

    Examples
    --------
    >>> beam_sweep(op.URA(8, 8), 8, (-60, 60), (-25, 5))
    BeamSweep(8 matrices of 8x8, combining best)
    """
    region, response = as_region(region, azimuth_deg, elevation_deg), response_of(array)
    directions = region.sample(_JUDGED_DIRECTIONS)

    def judged(layout: tuple[int, int], weights: Array) -> _Candidate:
        gains = gain_at_power_fed(response, weights, *directions)
        # Rounding makes ties fall the same way on every machine.
        return _Candidate(layout, weights, float(np.percentile(gains, 5).round(9)))

    candidates = [judged(layout, tiles(response, region, layout)) for layout in layouts(beams)]
    candidates.sort(key=attrgetter("p5_gain"), reverse=True)
    numbers_a_beam = max(math.prod(response.sample_shape(region, _DENSITY)), math.prod(array.shape))
    is_small = len(candidates[0].beams) * numbers_a_beam <= _TUNED_NUMBERS
    if is_small and response.can_sample(numbers_a_beam):
        for layout, weights, _ in candidates[:_TUNED_LAYOUTS]:
            candidates.append(judged(layout, _tuned(response, region, weights)))
    best = max(candidates, key=attrgetter("p5_gain"))
    recipe = f"{SWEEP_HEADING}: {size_text(best.layout)} over {region}"
    return BeamSweep(best.beams, combining, recipe)


def _tuned(response: Response, region: Region, beams: Array) -> Array:
    samples = response.samples(region, _DENSITY)
    port_gain = response.port_gain(samples.azimuth_deg, samples.elevation_deg)
    factors = (port_gain / max(port_gain.max(), 1e-30)).clip(_WEAKEST_PORT).astype(np.float32)
    # A little noise breaks the tiles' symmetry, at which the gradient may vanish.
    start = beams * np.exp(0.1j * np.random.default_rng(0).standard_normal(beams.shape))
    phases_only = Drive(np.ones(start.shape, bool), ())
    with one_thread():
        problem = SweepProblem(response, samples, factors)
        return descend(problem, phases_only, start, _STAGES, Clock(math.inf))


def layouts(beams: int | SizeLike) -> list[tuple[int, int]]:
    """The ways to lay out the beams that were asked for."""
    if isinstance(beams, str | list | tuple):
        size = as_matrix_size(beams)
        check_integer("beams", size[0] * size[1], 1, MAX_BEAMS)
        return [size]
    count = check_integer("beams", beams, 1, MAX_BEAMS)
    return [(rows, count // rows) for rows in divisors(count)]
