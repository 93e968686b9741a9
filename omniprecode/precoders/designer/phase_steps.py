"""Search among the phases that shifters of a few bits allow.

`quantised` takes free weights to a good guess. `tabu_search` then turns one phase at a time by a
step. It always takes the best move, even uphill, but may not turn a phase again at once, and so it
climbs out of the many local minima that coarse steps make.
"""

from dataclasses import replace

import numpy as np

from ...core.types import Array
from .moves import MOST_WATCHED, Moves
from .problem import Problem
from .search import Clock, Drive, Stage, descend

_FIXING_ROUNDS = 12  # in which phases are fixed, the nearest to a step first
_BETWEEN_ROUNDS = Stage(16, 30), Stage(64, 30)
# The p of each stage, for 1, 2, and more bits. Coarser steps need a smoother cost.
_STAGE_PS = (1, 2, 4, 8, 16), (4, 8, 16, 32), (16, 32, 64)
# A walk may turn all the weights if they are so few, and their table fits a processor's cache.
_MOST_ENTRIES, _TABLE = 128, 2**17
_STEPS_AN_ENTRY = 4
_SOME_ENTRIES = 32  # that it may turn otherwise
_FEWEST_WALKS, _MOST_WALKS = 2, 16  # in a stage
_ENTRIES_A_WALK = 8  # so that a small array gets fewer
_STAGE_WORK = 2**26  # moves times samples
_TABU_SHARE = 0.25  # of a walk's entries: the most steps for which a turned one must rest


def rounded(weights: Array, bits: int) -> Array:
    """Each phase at its nearest step."""
    return np.abs(weights) * _nearest(weights, bits)


def _nearest(weights: Array, bits: int) -> Array:
    step = 2 * np.pi / 2**bits
    return np.exp(1j * step * np.round(np.angle(weights) / step))


def quantised(problem: Problem, drive: Drive, weights: Array, bits: int, clock: Clock) -> Array:
    """Fix the phases a few at a time, and let the rest make up for them."""
    fixed, simply_rounded = np.zeros(weights.shape, complex), rounded(weights, bits)
    for number in range(1, _FIXING_ROUNDS + 1):
        clock.say(f"fixing the phases, round {number} of {_FIXING_ROUNDS}")
        nearest = _nearest(weights, bits)
        misses = np.where(fixed, -1, np.abs(np.angle(weights * nearest.conj())))
        share = 1 - (1 - number / _FIXING_ROUNDS) ** 2  # many at first, and few when few are left
        fixed = np.where(misses <= np.quantile(misses[drive.used], share), nearest, 0)
        weights = descend(problem, replace(drive, fixed=fixed), weights, _BETWEEN_ROUNDS, clock)
    return min(rounded(weights, bits), simply_rounded, key=problem.cost)


def tabu_search(
    problem: Problem,
    drive: Drive,
    weights: Array,
    bits: int,
    rng: np.random.Generator,
    clock: Clock,
) -> Array:
    """The best weights that are met on short walks from these, whose phases are on the steps."""
    if clock.is_over():
        return weights
    turns = np.exp(2j * np.pi / 2**bits * np.array([[1], [-1]][:bits]))  # one bit has one way
    size, steps, walks = _effort(problem, weights, len(turns))
    best, least = weights, problem.cost(weights)
    for p in _STAGE_PS[min(bits, len(_STAGE_PS)) - 1]:
        clock.say("turning single phases")
        cost, gradient = problem.smoothed(weights, p)
        for _ in range(walks):
            if clock.is_over():
                return rounded(best, bits)
            entries = _promising(weights, gradient, turns, rng)[:size]
            smoothest, lowest = _walk(problem, weights, entries, turns, Stage(p, steps), rng, clock)
            # A walk watches only some samples, so all of them have the last word.
            if (lowest_cost := problem.cost(lowest)) < least:
                best, least = lowest, lowest_cost
            if (smoothed := problem.smoothed(smoothest, p))[0] < cost:
                weights, (cost, gradient) = smoothest, smoothed
        weights = _rebalanced(problem, drive, weights, bits, clock)
    tuned = [_rebalanced(problem, drive, best, bits, clock), weights]
    return rounded(min(best, *tuned, key=problem.cost), bits)


def _effort(problem: Problem, weights: Array, ways: int) -> tuple[int, int, int]:
    """A walk's entries and steps, and a stage's walks. They go by sizes, so that a seed repeats."""
    regions = [coverage.region for coverage in problem.coverages]
    # A taper leaves only those values equal that always are, as in the repeated rows of a line.
    tapered = weights * np.linspace(1, 2, weights.size).reshape(weights.shape) ** 2
    values = regions[0].values(tapered.repeat(problem.copies, axis=0))
    watched = len(regions) * min(np.unique(values.astype(np.float32)).size, MOST_WATCHED)
    ceiling_samples = sum(ceiling.factors.size for ceiling in problem.ceilings)
    watched += min(ceiling_samples, len(regions) * MOST_WATCHED)
    entries = int(np.count_nonzero(weights))
    most_walks = min(entries // _ENTRIES_A_WALK, _MOST_WALKS)
    if entries <= _MOST_ENTRIES and entries * watched <= _TABLE:
        steps = _STEPS_AN_ENTRY * entries
    else:  # short walks, each with other entries
        entries = min(entries, _SOME_ENTRIES)
        steps = entries // 2
    samples = len(regions) * values.size + ceiling_samples
    work = entries * (ways * steps * watched + 2 * samples)  # the moves, and their tables
    return entries, steps, max(min(_STAGE_WORK // work, most_walks), _FEWEST_WALKS)


def _promising(weights: Array, gradient: Array, turns: Array, rng: np.random.Generator) -> Array:
    """The entries in use, with those that the gradient favours first. Noise varies the order."""
    entries = np.flatnonzero(weights)
    slopes = ((gradient.conj() * weights).ravel()[entries] * (turns - 1)).real.min(axis=0)
    return entries[np.argsort(slopes + rng.normal(0, slopes.std() / 2, entries.size))]


def _walk(
    problem: Problem,
    start: Array,
    entries: Array,
    turns: Array,
    stage: Stage,
    rng: np.random.Generator,
    clock: Clock,
) -> tuple[Array, Array]:
    """The weights with the least smoothed cost on a walk, and those with the least true cost."""
    moves, now = Moves(problem, start, entries), start.ravel()[entries]
    p = int(stage.p)
    records = moves.costs(np.zeros((1, entries.size)), p)[:, 0, 0]
    holders = np.array([now, now])
    rests_until = np.zeros(entries.size)
    for step in range(stage.steps):
        if clock.is_over():
            break
        changes = now * (turns - 1)
        costs = moves.costs(changes, p)
        for kind, each in enumerate(costs):
            way, number = np.unravel_index(each.argmin(), each.shape)
            if each[way, number] < records[kind]:
                records[kind], holders[kind] = each[way, number], now
                holders[kind, number] += changes[way, number]
        allowed = np.where((rests_until <= step) | (costs[0] <= records[0]), costs[0], np.inf)
        way, number = np.unravel_index(allowed.argmin(), allowed.shape)
        moves.make(int(number), changes[way, number])
        now[number] += changes[way, number]
        rests_until[number] = step + 2 + rng.integers(1 + int(_TABU_SHARE * entries.size))
    smoothest, lowest = start.copy(), start.copy()
    smoothest.flat[entries], lowest.flat[entries] = holders
    return smoothest, lowest


def _rebalanced(problem: Problem, drive: Drive, weights: Array, bits: int, clock: Clock) -> Array:
    """A balanced feed can still shift each antenna's power between its streams."""
    if drive.axis != 0 or len(weights) == 1:
        return weights
    on_steps = replace(drive, fixed=_nearest(weights, bits))
    return descend(problem, on_steps, weights, _BETWEEN_ROUNDS, clock)
