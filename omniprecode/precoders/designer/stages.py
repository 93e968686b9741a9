"""The search, from rough starts on a coarse grid to the final weights on a fine one."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.types import Array
from .bound import energy_bound, level_bound
from .problem import Problem
from .request import Request
from .search import Clock, Drive, Stage, Start, descend
from .starts import golay_start, starts

MAX_SAMPLES = 2**20

# Every start gets the first stages, and the best of them the last. With these steps and densities
# the seed moves a design by up to 0.05 dB, and more steps did not help. benchmarks/designs.py shows
# what they reach beside the bound.
_FIRST_STAGES = Stage(1, 40), Stage(4, 60), Stage(16, 150)
_LAST_STAGES = {
    "floor": (Stage(64, 400), Stage(256, 300)),
    "flat": (Stage(64, 400), Stage(256, 500), Stage(1024, 300)),
}
COARSE_DENSITY, FINE_DENSITY = 4, 7  # samples to a beamwidth
_MOST_STARTS, _STARTED_ANTENNAS = 10, 2**10  # a larger array gets fewer starts
_UNSEEN = 0.012  # the nepers, 0.05 dB, that a finer grid may find without a further round
_JUDGED_SAMPLES = 2**22
_ROUNDING = 1e-4  # nepers, since the steering phases are held in single precision


class Found(NamedTuple):
    """Weights, their drive, and the samples to a beamwidth at which they were refined."""

    drive: Drive
    weights: Array
    density: float


def best_weights(request: Request, rng: np.random.Generator, clock: Clock) -> Found:
    """What the search finds, or a Golay set where that is as good."""
    golay = golay_start(request, clock)
    attempts = starts(request, golay, rng)
    if not golay:
        return _refined(request, _best_start(request, attempts, clock), clock)
    plain = Found(golay.drive, golay.drive.weights(golay.weights), FINE_DENSITY)
    plain_cost = judge(request, plain.density).cost(plain.weights)
    least_cost = 0.0 if request.is_flat else -math.log(_energy_bound(request))
    if plain_cost <= least_cost + _ROUNDING:
        return plain
    found = _refined(request, _best_start(request, attempts, clock), clock)
    return found if judge(request, found.density).cost(found.weights) < plain_cost else plain


def _best_start(request: Request, attempts: Iterator[Start], clock: Clock) -> Start:
    """Descend a little way from several starts, on a coarse grid, and keep the lowest."""
    coarse = request.problem(COARSE_DENSITY)
    tries = max(1, min(_MOST_STARTS, _STARTED_ANTENNAS // request.live.size))
    reached, costs = [], []
    for number, (drive, weights) in enumerate(islice(attempts, tries), 1):
        clock.say(f"start {number} of {tries}")
        weights = descend(coarse, drive, weights, _FIRST_STAGES, clock)
        cost, _ = coarse.smoothed(weights, _FIRST_STAGES[-1].p)
        reached.append(Start(drive, weights))
        costs.append(cost)
    return reached[int(np.argmin(costs))]


def _refined(request: Request, start: Start, clock: Clock) -> Found:
    """Descend on finer grids, since the array factor may dip unseen between samples."""
    drive, weights = start
    stages = last_stages = _LAST_STAGES[request.goal]
    for density in _densities(request):
        clock.say(f"refining at {density:g} samples to a beamwidth")
        fine = request.problem(density)
        weights = descend(fine, drive, weights, stages, clock)
        if judge(request, density).cost(weights) - fine.cost(weights) < _UNSEEN or clock.is_over():
            break
        stages = (_FIRST_STAGES[-1], *last_stages)
    return Found(drive, weights, density)


def _densities(request: Request) -> Iterator[float]:
    """The fine grid, then up to three doublings of it while they stay quick."""
    yield FINE_DENSITY
    for density in (2 * FINE_DENSITY, 4 * FINE_DENSITY, 8 * FINE_DENSITY):
        samples = math.prod(request.response.sample_shape(request.region, density))
        if samples <= MAX_SAMPLES // 8 and request.response.can_sample(8 * samples):
            yield density


def judge(request: Request, density: float) -> Problem:
    """The problem on a grid 3.5 times as fine as a search's, or as fine as memory allows."""
    beams = math.prod(request.response.sample_shape(request.region, 1))
    return request.problem(min(3.5 * density, math.sqrt(_JUDGED_SAMPLES / beams)))


def proven_bound(request: Request, weights: Array, rng: np.random.Generator, clock: Clock) -> float:
    """The lower of the two bounds. Weights that reach the first need no other."""
    coarse, bound = request.problem(COARSE_DENSITY), _energy_bound(request)
    if coarse.cost(weights) <= -math.log(bound) + _ROUNDING:
        return bound
    clock.say("proving the bound")
    radiating = request.live | request.is_coupled  # through coupling, even a dead antenna does
    return min(bound, level_bound(coarse, weights, radiating, rng, clock))


def _energy_bound(request: Request) -> float:
    return energy_bound(request.region) if request.is_level else math.inf
