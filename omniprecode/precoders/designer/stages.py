"""The search, from rough starts on a coarse grid to the final weights on a fine one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from ...core.types import Array
from .bound import energy_bound
from .judging import Reached, amended, first_setup, judge, lowered
from .phase_steps import quantised, rounded, tabu_search
from .request import COARSE_DENSITY, FINE_DENSITY, Request, Setup
from .search import Clock, Drive, Stage, Start, descend
from .starts import golay_start, product_start, starts

# Every start gets the first stages, and the best of them the last. With these steps and densities
# the seed moves a design by up to 0.05 dB, and more steps did not help. docs/bound.md shows
# what they reach beside the bound.
_FIRST_STAGES = Stage(1, 40), Stage(4, 60), Stage(16, 150)
_LAST_STAGES = {
    "floor": (Stage(64, 400), Stage(256, 300)),
    "flat": (Stage(64, 400), Stage(256, 500), Stage(1024, 300)),
}
_LAST_OVER_A_BAND = (*_LAST_STAGES["floor"], Stage(1024, 300))  # which levels the frequencies
# Ceilings make the way longer, and more starts end badly. So the best few all go a stage further.
_FIRST_STAGES_UNDER_CEILINGS = Stage(1, 40), Stage(4, 150), Stage(16, 200)
_PLAY_OFF, _FINALISTS = (Stage(16, 200), Stage(64, 200)), 3
# A mean over users is smoother than a lowest gain, so it needs fewer starts and steps.
_FIRST_FOR_USERS, _LAST_FOR_USERS = (Stage(1, 30), Stage(4, 40)), (Stage(16, 80), Stage(64, 80))
_TOUCH_UP = (Stage(256, 150),)  # after only the aims were lowered
_MOST_STARTS, _STARTED_ANTENNAS = 10, 2**10  # a larger array gets fewer starts
_MOST_ROUNDS, _QUANTISED_ROUNDS = 12, 5
_LEAST_STEPPED_PENALTY = 4.0  # since coarse phases make a ceiling cost the region more
_ROUNDING_DB = 5e-4  # since the steering phases are held in single precision


@dataclass(frozen=True, eq=False)
class Found:
    """Weights for a request, their drive, and the setup in which they were last refined."""

    request: Request
    drive: Drive
    weights: Array
    setup: Setup

    @cached_property
    def reached(self) -> Reached:
        """What they reach. The clock cannot stop a judging, so none is begun without need."""
        return judge(self.request, self.setup, self.weights)


def best_weights(request: Request, rng: np.random.Generator, clock: Clock) -> Found:
    """What the search finds, or a Golay set where that is as good."""
    golay, candidates = golay_start(request, clock), []
    if golay:
        weights, setup = golay.drive.weights(golay.weights), first_setup(request, FINE_DENSITY)
        candidates.append(Found(request, golay.drive, weights, setup))
    if not (candidates and (is_optimal(request, candidates[0].reached) or clock.is_over())):
        start = _best_start(request, starts(request, golay, rng), clock)
        candidates.append(_refined(request, start, clock))
    found = _best(candidates)
    if bits := request.faults.phase_bits:
        return _on_phase_steps(request, found, bits, rng, clock)
    return found


def is_optimal(request: Request, reached: Reached) -> bool:
    """Whether weights keep their ceilings, and are as flat or as strong as any could be."""
    least_cost_db = 0.0 if request.is_flat else -10 * math.log10(energy_bound(request))
    return reached.keeps_ceilings and reached.costs_db.max() <= least_cost_db + _ROUNDING_DB


def _best(candidates: list[Found]) -> Found:
    if len(candidates) == 1:
        return candidates[0]
    return min(candidates, key=lambda found: found.reached.rank)


def _best_start(request: Request, attempts: Iterator[Start], clock: Clock) -> Start:
    """Descend a little way from several starts, on a coarse grid, and keep the lowest."""
    coarse = request.problem(first_setup(request, COARSE_DENSITY))
    tries = max(1, min(_MOST_STARTS, _STARTED_ANTENNAS // request.live.size))
    stages: tuple[Stage, ...] = _FIRST_STAGES_UNDER_CEILINGS if request.keep_outs else _FIRST_STAGES
    if request.is_smooth:
        stages, tries = _FIRST_FOR_USERS, math.ceil(tries / 4)
    reached = []
    for number, (drive, weights) in enumerate(islice(attempts, tries), 1):
        clock.say(f"start {number} of {tries}")
        reached.append(Start(drive, descend(coarse, drive, weights, stages, clock)))
        if clock.is_over():
            break
    reached.sort(key=lambda start: coarse.smoothed(start.weights, stages[-1].p)[0])
    if not request.keep_outs or clock.is_over():
        return reached[0]
    finalists = [
        Start(drive, descend(coarse, drive, weights, _PLAY_OFF, clock))
        for drive, weights in reached[:_FINALISTS]
    ]
    return min(finalists, key=lambda start: coarse.smoothed(start.weights, _PLAY_OFF[-1].p)[0])


def _refined(request: Request, start: Start, clock: Clock) -> Found:
    """Descend, judge, and go on in an amended setup for as long as the judge sees more."""
    (drive, weights), setup = start, first_setup(request, FINE_DENSITY)
    is_band_floor = len(request.responses) > 1 and not request.is_flat
    last_stages = _LAST_OVER_A_BAND if is_band_floor else _LAST_STAGES[request.goal]
    if request.is_smooth:
        last_stages = _LAST_FOR_USERS
    stages: tuple[Stage, ...] = last_stages
    if clock.is_over():
        return Found(request, drive, weights, setup)
    rounds = []
    for _ in range(_MOST_ROUNDS):
        clock.say(f"refining at {setup.density:g} samples to a beamwidth")
        problem = request.problem(setup)
        weights = descend(problem, drive, weights, stages, clock)
        rounds.append(Found(request, drive, weights, setup))
        if clock.is_over():
            break
        better = amended(request, setup, problem, weights, rounds[-1].reached)
        if better == setup or clock.is_over():
            break
        if better._replace(aims_db=setup.aims_db) == setup:
            stages = _TOUCH_UP
        elif better.density == setup.density and better.penalty == setup.penalty:
            stages = last_stages
        else:
            stages = (_FIRST_STAGES[-1], *last_stages)
        setup = better
    # A coarser round was judged less strictly, so it cannot stand against a finer one.
    return _best([found for found in rounds if found.setup.density == rounds[-1].setup.density])


def _on_phase_steps(
    request: Request, found: Found, bits: int, rng: np.random.Generator, clock: Clock
) -> Found:
    """Quantise the phases. That raises the sidelobes, so aim lower until the ceilings hold."""
    drive, weights, setup = found.drive, found.weights, found.setup
    if np.abs(rounded(weights, bits) - weights).max() < 1e-12 and is_optimal(
        request, found.reached
    ):
        return found
    if clock.is_over():
        return replace(found, weights=rounded(weights, bits))
    product = product_start(request, bits, rng, clock)
    rounds: list[Found] = []
    for number in range(_QUANTISED_ROUNDS):
        problem = request.problem(setup)
        if number:
            weights = descend(problem, drive, weights, _TOUCH_UP, clock)
        guesses = [quantised(problem, drive, weights, bits, clock)]
        if product is not None:
            guesses.append(drive.weights(product))
        strict = replace(problem, penalty=max(problem.penalty, _LEAST_STEPPED_PENALTY))
        guess = min(guesses, key=strict.cost)
        guesses.append(tabu_search(strict, drive, guess, bits, rng, clock))
        if clock.is_over():
            return _best([*rounds, Found(request, drive, guesses[-1], setup)])
        # Coarse phases can hide a null between the samples, so the judge sees the guesses too.
        rounds.append(_best([Found(request, drive, each, setup) for each in guesses]))
        if rounds[-1].reached.keeps_ceilings or clock.is_over():
            break
        setup = lowered(setup, rounds[-1].reached)
    return _best(rounds)
