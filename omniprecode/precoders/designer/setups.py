"""How finely a search looks, and how that is amended when the judge sees what it missed.

A pattern may dip or peak unseen between two directions, or between two frequencies. Looking at all
of them from the start would be slow, so the search takes on only those that turn out to matter.
"""

import math
from itertools import pairwise

import numpy as np

from ...core.types import Array
from ...pattern.band import squint_beams
from .judging import Reached
from .problem import Problem
from .request import Request, Setup

MAX_SAMPLES = 2**20
COARSE_DENSITY, FINE_DENSITY = 4, 7  # samples to a beamwidth
_FINEST_DENSITY = 8 * FINE_DENSITY
_BEAMS_A_STEP = 1.0  # of squint, between the frequencies that a search begins with
_MOST_FIRST_FREQUENCIES = 9
_UNSEEN_DB = 0.05  # that the judge may find without a further round
_FIRST_MARGIN_DB = 0.1  # under each ceiling, for the peaks between samples
_SLACK_DB = 0.02  # that is added whenever an aim is lowered
# A penalty holds a ceiling if it passes the dB that the region gains for each dB of overshoot.
_FIRST_PENALTY, _PENALTY_STEP, _MOST_PENALTY = 1.0, 4, 64.0
_DB_A_NEPER = 10 / math.log(10)


def first_setup(request: Request, density: float) -> Setup:
    """The band's edges, with as many frequencies between as its squint calls for."""
    steps = math.ceil(squint_beams(request.response.array, request.band.width) / _BEAMS_A_STEP)
    if request.is_coupled or not request.response.only_squints:
        steps = max(steps, 2)
    count = min(1 + steps, _MOST_FIRST_FREQUENCIES)
    numbers = np.unique(np.linspace(0, len(request.responses) - 1, count).round().astype(int))
    aims_db = request.ceilings_db - _FIRST_MARGIN_DB
    return Setup(density, tuple(numbers.tolist()), tuple(aims_db.tolist()), _FIRST_PENALTY)


def amended(
    request: Request, setup: Setup, problem: Problem, weights: Array, reached: Reached
) -> Setup:
    """The setup for another round, which is the same one if no other would help."""
    if _DB_A_NEPER * problem.overshoot(weights) > _UNSEEN_DB and reached.overshoot_db:
        if setup.penalty >= _MOST_PENALTY:
            return setup  # the search sees the overshoot, and cannot mend it
        return setup._replace(penalty=_PENALTY_STEP * setup.penalty)
    searched = list(setup.frequencies)
    unseen_db = reached.costs_db[searched].max() - _DB_A_NEPER * problem.coverage_cost(weights)
    if unseen_db > _UNSEEN_DB and _is_quick(request, setup._replace(density=2 * setup.density)):
        setup = setup._replace(density=2 * setup.density)
    missed = _missed_frequencies(reached.costs_db, searched, _UNSEEN_DB)
    for overshoots_db in reached.overshoots_db.T:
        if overshoots_db.max() > 0:
            missed |= _missed_frequencies(overshoots_db, searched, 10 * _UNSEEN_DB)
    wider = setup._replace(frequencies=tuple(sorted({*searched, *missed})))
    if missed and _fits(request, wider):
        return wider
    return lowered(setup, reached)


def lowered(setup: Setup, reached: Reached) -> Setup:
    """The same setup, with each aim lowered by as much as its ceiling was passed."""
    overshoots_db = reached.overshoots_db.max(axis=0)
    aims_db = setup.aims_db - np.where(overshoots_db > 0, overshoots_db + _SLACK_DB, 0)
    return setup._replace(aims_db=tuple(aims_db.tolist()))


def _missed_frequencies(costs_db: Array, searched: list[int], unseen_db: float) -> set[int]:
    """Between each two frequencies that were searched, the worst one, if it is worse than all."""
    missed = set()
    for low, high in pairwise(searched):
        worst = low + int(costs_db[low:high].argmax())
        if costs_db[worst] > costs_db[searched].max() + unseen_db:
            missed.add(worst)
    return missed


def _samples(request: Request, setup: Setup) -> int:
    """The directions at one frequency."""
    regions = [request.region, *(keep_out.region for keep_out in request.keep_outs)]
    return sum(math.prod(request.response.sample_shape(r, setup.density)) for r in regions)


def _fits(request: Request, setup: Setup) -> bool:
    samples = len(setup.frequencies) * _samples(request, setup)
    return samples <= 8 * MAX_SAMPLES and request.response.can_sample(samples // 4)


def _is_quick(request: Request, setup: Setup) -> bool:
    samples = len(setup.frequencies) * _samples(request, setup)
    is_small = setup.density <= _FINEST_DENSITY and samples <= MAX_SAMPLES // 8
    return is_small and request.response.can_sample(8 * samples)
