"""Search among the phases that shifters of a few bits allow.

`quantised` takes free weights to a good guess. `tabu_search` then turns one phase at a time by a
step. It always takes the best move, even uphill, but may not turn a phase again at once, and so it
climbs out of the many local minima that coarse steps make.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...channels.users import weakest_mean
from ...core.types import Array
from .problem import Coverage, Problem, Sampled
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

_MOST_WATCHED = 4096  # samples, at each extreme that counts
_MOST_USER_FIELDS = 2**16  # of one stream. With more, a walk is too slow for the little it gains.
_AT_ONCE = 2**20  # fields, while a table is made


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
    if clock.is_over() or _user_fields(problem) > _MOST_USER_FIELDS:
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


def _user_fields(problem: Problem) -> int:
    """The users times the rays or fades of each, or 0 for a region."""
    region = problem.coverages[0].region
    return region.depth * region.factors.size if region.share else 0


def _effort(problem: Problem, weights: Array, ways: int) -> tuple[int, int, int]:
    """A walk's entries and steps, and a stage's walks. They go by sizes, so that a seed repeats."""
    regions = [coverage.region for coverage in problem.coverages]
    # A taper leaves only those values equal that always are, as in the repeated rows of a line.
    tapered = weights * np.linspace(1, 2, weights.size).reshape(weights.shape) ** 2
    values = regions[0].values(tapered.repeat(problem.copies, axis=0))
    watched = len(regions) * min(np.unique(values.astype(np.float32)).size, _MOST_WATCHED)
    watched = max(watched, len(regions) * _user_fields(problem))
    ceiling_samples = sum(ceiling.factors.size for ceiling in problem.ceilings)
    watched += min(ceiling_samples, len(regions) * _MOST_WATCHED)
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


# A problem's cost after each of many moves, where a move changes one weight alone.
#
# Fields are linear in the weights, and powers are quadratic. So once a table holds what each weight
# adds to them, a move needs no new sum over the antennas. The tables hold only some of the weights,
# and the samples that are nearest to setting the cost, so their size is bounded on any array.


class Moves:
    """The moves of some ``entries`` of the flattened weights, of which `make` keeps track."""

    def __init__(self, problem: Problem, weights: Array, entries: Array) -> None:
        matrices = problem.coverages[0].region.response.matrices_a_stream
        sent = weights.repeat(problem.copies, axis=0).reshape(-1, matrices, *weights.shape[1:])
        streams, places = np.divmod(entries, weights.size // len(sent))
        units = np.zeros((len(entries), weights.size // len(sent)), np.complex64)
        units[range(len(entries)), places] = 1
        units = np.tile(units, problem.copies).reshape(-1, *sent.shape[1:])
        each = len(problem.ceilings) // len(problem.coverages)
        self._penalty = problem.penalty
        self._frequencies = [
            _Frequency(coverage, problem.ceilings[n * each : (n + 1) * each], sent, units, streams)
            for n, coverage in enumerate(problem.coverages)
        ]

    def costs(self, changes: Array, p: int) -> Array:
        """The cost after each change alone: with p-norms, then without.

        The changes are (ways, entries), and the costs (2, ways, entries). ``p`` is a power of 2.
        """
        by_frequency = [each.costs(changes, p) for each in self._frequencies]
        costs = _worst([coverage for coverage, *_ in by_frequency], p)
        if highest := [ceiling for _, *ceilings in by_frequency for ceiling in ceilings]:
            costs += self._penalty * _worst([np.zeros_like(costs), *highest], p)
        return costs

    def make(self, number: int, change: complex) -> None:
        """Change the weight of the entry with this number."""
        for frequency in self._frequencies:
            for table in frequency.tables:
                table.make(number, change)


class _Frequency:
    """All that a cost needs at one frequency.

    ``sent`` is (streams, matrices, rows, columns). For each entry, ``units`` has a stream in which
    it alone is 1, and ``streams`` says which stream that is.
    """

    def __init__(
        self,
        coverage: Coverage,
        ceilings: Sequence[Sampled],
        sent: Array,
        units: Array,
        streams: Array,
    ) -> None:
        region, shape = coverage.region, (-1, *sent.shape[2:])
        weights = sent.reshape(shape)
        sent, units = (region.radiated(x.reshape(shape)).reshape(x.shape) for x in (sent, units))
        self._is_flat, self._share = region.lowers_highest, region.share
        self._region = _Fields([region], weights, sent, units, streams)
        self._ceilings = _Fields(ceilings, weights, sent, units, streams) if ceilings else None
        self._powers = [_Power(np.asarray, sent, units, streams)]  # fed, then radiated
        if coverage.excess:
            self._powers.append(_Power(region.response.radiation.times, sent, units, streams))
        self.tables: list[_Fields | _Power] = [
            self._region,
            *self._powers,
            *filter(None, [self._ceilings]),
        ]

    def costs(self, changes: Array, p: int) -> list[Array]:
        """The coverage's cost, then the log of the highest gain over its ceiling, if any."""
        powers = np.log([power.after(changes) for power in self._powers])
        values = self._region.after(changes)
        if self._share:  # a mean needs no smoothing
            coverage = -np.array(2 * [weakest_mean(np.log(values), self._share)], float)
        else:
            coverage = _log_highest(np.reciprocal(values), p)
        coverage += _log_highest(values, p) if self._is_flat else powers.max(axis=0)
        if not self._ceilings:
            return [coverage]
        return [coverage, _log_highest(self._ceilings.after(changes), p) - powers[0]]


class _Fields:
    """The watched samples of some regions, whose fields are scaled so that a power is a value."""

    def __init__(
        self, terms: Sequence[Sampled], weights: Array, sent: Array, units: Array, streams: Array
    ) -> None:
        watched = _watched(terms, weights)
        self._fields, self._table = (_fields_at(terms, watched, x) for x in (sent, units))
        self._streams = streams
        self._boosts = terms[0].boosts if terms[0].airtime else np.ones((1, len(sent)), np.float32)

    def after(self, changes: Array) -> Array:
        """The values times the power fed, as (ways, entries, slots and samples)."""
        moved = changes.astype(np.complex64)[..., None, None] * self._table
        moved += self._fields[self._streams]
        powers = (np.abs(self._fields) ** 2).sum(axis=1)
        others = (self._boosts @ powers - self._boosts.T[..., None] * powers[:, None]).clip(1e-12)
        squares = np.square(moved.view(np.float32), out=moved.view(np.float32))
        values = squares[..., ::2] + squares[..., 1::2]
        if values.shape[2] > 1:  # the parts' powers add
            values = values.sum(axis=2, keepdims=True)
        if len(self._boosts) > 1:
            values = values * self._boosts.T[self._streams, :, None]
        values += others[self._streams]
        return values.reshape(*changes.shape, -1)

    def make(self, number: int, change: complex) -> None:
        """Change an entry's weight."""
        self._fields[self._streams[number]] += change * self._table[number]


class _Power:
    """The sum of w^H M w over the streams, for the Hermitian map M that ``times`` applies."""

    def __init__(
        self, times: Callable[[Array], Array], sent: Array, units: Array, streams: Array
    ) -> None:
        spreads, unit_spreads = (
            times(x.reshape(-1, *x.shape[2:])).reshape(len(x), -1) for x in (sent, units)
        )
        rows = units.reshape(len(units), -1)
        self._power = np.vdot(sent, spreads).real
        self._slopes = np.vecdot(rows, spreads[streams])
        self._overlaps = rows.conj() @ unit_spreads.T * (streams[:, None] == streams)

    def after(self, changes: Array) -> Array:
        """The power, as (ways, entries)."""
        rises = changes.conj() * (2 * self._slopes + changes * self._overlaps.diagonal())
        return (self._power + rises.real).clip(1e-30)

    def make(self, number: int, change: complex) -> None:
        """Change an entry's weight."""
        overlaps = self._overlaps[:, number]
        self._power += (
            np.conj(change) * (2 * self._slopes[number] + change * overlaps[number])
        ).real
        self._slopes += change * overlaps


def _watched(terms: Sequence[Sampled], weights: Array) -> list[Array]:
    """Each term's samples that are among the most extreme of all. Of equal ones, one is enough."""
    values = [np.atleast_2d(term.values(weights)).max(axis=0) for term in terms]
    _, rising = np.unique(np.concatenate(values).astype(np.float32), return_index=True)
    is_watched = np.full(sum(map(len, values)), bool(terms[0].share))  # a mean needs every user
    is_watched[rising[:_MOST_WATCHED]] |= terms[0].raises_lowest
    is_watched[rising[-_MOST_WATCHED:]] |= terms[0].lowers_highest
    return np.split(is_watched, np.cumsum(list(map(len, values)))[:-1])


def _fields_at(terms: Sequence[Sampled], watched: Sequence[Array], streams: Array) -> Array:
    """As (streams, parts, watched samples)."""
    tables = []
    for term, is_watched in zip(terms, watched, strict=True):
        if not is_watched.any():
            continue
        step, blocks = max(1, _AT_ONCE // is_watched.size), []
        for first in range(0, len(streams), step):
            block = streams[first : first + step].astype(np.complex64)
            fields = term.samples.fields(block.reshape(-1, *block.shape[2:]))[:, is_watched]
            blocks.append(fields.reshape(len(block), -1, fields.shape[-1]))
        tables.append(np.concatenate(blocks) * np.sqrt(term.factors[is_watched]))
    return np.ascontiguousarray(np.concatenate(tables, axis=-1))


def _log_highest(values: Array, p: int) -> Array:
    """The logs of the p-norm along the last axis, and of the highest value."""
    highest = values.max(axis=-1)
    # The floor keeps single precision out of its slow, subnormal range.
    shares = values / highest[..., None]
    np.maximum(shares, 1e-30 ** (1 / p), out=shares)
    for _ in range(p.bit_length() - 1):  # far quicker than a power
        shares *= shares
    return np.log([highest * shares.sum(axis=-1) ** (1 / p), highest], dtype=float)


def _worst(costs: Sequence[Array], p: int) -> Array:
    """The soft maximum of the costs with p-norms, and the maximum of those without."""
    if len(costs) == 1:
        return costs[0]
    soft, exact = np.swapaxes(costs, 0, 1)
    return np.array([np.logaddexp.reduce(p * soft) / p, exact.max(axis=0)])
