"""What weights truly reach, on a finer grid and all over the band, and what a search missed."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.types import Array
from ...pattern.band import squint_beams
from ...pattern.gain import decibels
from ...pattern.keep_out import TOLERANCE_DB, highest_gains
from ...sending.precoder import DUAL_POLARISED, Precoder
from ...stbc.code import CODED
from .problem import Problem
from .request import FINE_DENSITY, Request, Setup

_FINER = 3.5  # than the search's grid
_SAMPLES = 2**22  # at a frequency that was searched at, and at all the others together

MAX_SAMPLES = 2**20
_FINEST_DENSITY = 8 * FINE_DENSITY
_BEAMS_A_STEP = 1.0  # of squint, between the frequencies that a search begins with
_MOST_FIRST_FREQUENCIES = 9
_UNSEEN_DB = 0.05  # that the judge may find without a further round
_FIRST_MARGIN_DB = 0.1  # under each ceiling, for the peaks between samples
_SLACK_DB = 0.02  # that is added whenever an aim is lowered
# A penalty holds a ceiling if it passes the dB that the region gains for each dB of overshoot.
_FIRST_PENALTY, _PENALTY_STEP, _MOST_PENALTY = 1.0, 4, 64.0
_DB_A_NEPER = 10 / math.log(10)


class Reached(NamedTuple):
    """Figures in dB, each with a first axis for the band's frequencies."""

    lowest_db: Array  # over the shape or an audience's level, less any excess of radiated power
    radiated_db: Array  # over the power fed
    ripple_db: Array
    keep_out_db: Array  # the highest gain in any slot, with a column for each keep-out region
    costs_db: Array  # what the goal lowers: the ripple, or minus the lowest level
    overshoots_db: Array  # those highest gains less their ceilings
    median_db: Array  # of a design's users, less the same excess; else NaN

    @property
    def overshoot_db(self) -> float:
        """The most by which any ceiling is passed, and else 0."""
        return float(self.overshoots_db.max(initial=0))

    @property
    def keeps_ceilings(self) -> bool:
        """Whether none is passed by more than the tolerance."""
        return self.overshoot_db <= TOLERANCE_DB

    @property
    def rank(self) -> tuple[float, float]:
        """The lower is the better design: first by its ceilings, and then by its goal."""
        return max(self.overshoot_db, TOLERANCE_DB / 2), float(self.costs_db.max())


def judge(request: Request, setup: Setup, weights: Array) -> Reached:
    """Measure the weights that a search with this setup found."""
    weights = weights.repeat(request.copies, axis=0)
    scheme = DUAL_POLARISED if request.response.is_dual_polarised else CODED
    extremes_db, keep_out_db = [], np.empty((len(request.responses), len(request.keep_outs)))
    medians_db = []
    for number, response in enumerate(request.responses):
        coverage = request.coverage(number, _density(request, setup, number))
        values = coverage.values(weights)
        extremes_db.append(decibels([coverage.lowest(values), values.max()]))
        medians_db.append(decibels(np.median(values)) if request.audience else math.nan)
        if request.keep_outs:
            sent = Precoder(coverage.radiated(weights), scheme)
            highest = highest_gains(response, sent, request.keep_outs, request.airtime)
            keep_out_db[number] = decibels(highest)
    numbers = range(len(request.responses))
    radiated_db = decibels([request.excess(number).radiated_power(weights) for number in numbers])
    ripple_db = np.ptp(extremes_db, axis=1)
    lowest_db = np.min(extremes_db, axis=1) - radiated_db.clip(0)
    costs_db = ripple_db if request.is_flat else -lowest_db
    overshoots_db = keep_out_db - request.ceilings_db
    median_db = np.array(medians_db) - radiated_db.clip(0)
    return Reached(
        lowest_db, radiated_db, ripple_db, keep_out_db, costs_db, overshoots_db, median_db
    )


def _density(request: Request, setup: Setup, number: int) -> float:
    """As fine as memory allows. The frequencies in between overlap, so they may share that."""
    if request.audience:
        return FINE_DENSITY
    beams = math.prod(request.responses[number].sample_shape(request.region, 1))
    density = min(_FINER * setup.density, math.sqrt(_SAMPLES / beams))
    if number in setup.frequencies:
        return density
    shared = math.sqrt(_SAMPLES / beams / len(request.responses))
    return min(density, max(shared, setup.density))


# How finely a search looks, and how that is amended when the judge sees what it missed.
#
# A pattern may dip or peak unseen between two directions, or between two frequencies. Looking at
# all of them from the start would be slow, so the search takes on only those that turn out to
# matter.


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
