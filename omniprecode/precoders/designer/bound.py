"""The most that any precoder could reach, as its lowest gain over max(1, radiated power).

Let q = a a^H for the steering vector a toward a direction, at any frequency of the band. Take
shares m_i that add to 1 in the region, whose samples have the factors f_i. Those at frequency k add
to M_k. Put any prices mu_j >= 0 on keep-out directions, whose ceilings are c_j, and nu_k >= 0 on
each frequency's radiated power w^H B_k w. Let

    T = the largest eigenvalue of (sum m_i f_i q_i - sum mu_j q_j - sum nu_k B_k)
        + sum mu_j c_j + sum nu_k.

Take any number of streams, with any amplitudes that keep the ceilings. Let t be their lowest level,
and x_k >= 0 each frequency's excess, max(1, radiated power) - 1. A minimum is at most a weighted
mean, so t (1 + sum M_k x_k) <= T + sum nu_k x_k. Hence t is at most the largest of T and the
nu_k / M_k.

For users, take shares s_u that add to 1, none over one k-th for the weakest k, and any levels c_u
whose mean log under those shares is log C. By Jensen's inequality, the geometric mean of the k
weakest gains g_u is at most C sum s_u g_u / c_u. So m_u = M_k C s_u / c_u gives the same proof.

Every choice gives a true bound. A good one comes from what holds back the best streams whose
amplitudes are free. Those searches, and the eigenvalues, raise `OutOfTime` when the time is up.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...antenna.impairments import Impairments
from ...antenna.response import Response
from ...core.types import Array
from .problem import (
    Coverage,
    Excess,
    Problem,
    Sampled,
    smoothed_worst,
    soft_maximum,
    soft_positive_part,
    soft_top_mean,
)
from .request import Request, Setup
from .search import Clock, Drive, Stage, descend
from .starts import complex_noise

_EXACT_UP_TO = 1024  # antennas
# From a random start, so many Lanczos steps miss the largest eigenvalue by more than this margin
# with a probability under 1e-9 over all of a design's runs (Kuczynski and Wozniakowski, 1992).
_LANCZOS_STEPS, _MARGIN = 315, 0.002

_Operator = Callable[[Array], Array]

# The search with free amplitudes. More streams or steps could only tighten the bound.
_STREAMS = 6
_ROUGH, _FINE, _FINEST = Stage(p=8, steps=60), Stage(p=32, steps=200), Stage(p=128, steps=400)
_FOR_USERS, _POWER_P_FOR_USERS = 6 * [Stage(p=16, steps=70)], 256
_TIGHT = 0.015  # nepers over what those streams reach, within which a bound for users is final
_SMALL = 256  # antennas, up to which the finest stage is cheap enough
_LANCZOS_MARKUPS = 1, 1.015, 1.05  # on the price, since too low a one costs far more than too high
_ROUNDING = 1e-5  # the steering phases are held in single precision
_IDLE_SHARE = 1e-3  # of the cost's gradient, below which the radiated power holds nothing back


# The largest eigenvalue of a weighted sum of Hermitian maps on the ports, never too low.


class Pencil:
    """The map ``gain`` less a price times each of the ``costs``, on the ``live`` ports.

    None of those maps has a negative eigenvalue. ``noise`` is a random stream to start from, and
    ``by_lags`` is as for `Response.dense_matrix`.
    """

    def __init__(
        self,
        response: Response,
        live: Array,
        noise: Array,
        gain: _Operator,
        costs: Sequence[_Operator],
        by_lags: bool = True,
    ) -> None:
        self.is_exact = noise.size <= _EXACT_UP_TO
        self._live, self._noise, self._gain, self._costs = live, noise, gain, costs
        if self.is_exact:
            self._matrices = [response.dense_matrix(each, live, by_lags) for each in (gain, *costs)]
        else:
            self._most_costs = [self._by_lanczos(cost) for cost in costs]

    def largest_eigenvalue(self, prices: Sequence[float]) -> float:
        """With one price, of 0 or more, for each cost."""
        if self.is_exact:
            gain, *costs = self._matrices
            return _largest_eigenvalue(gain - sum(map(np.multiply, prices, costs)))
        shift = np.dot(prices, self._most_costs)  # the margin holds with no negative eigenvalue

        def shifted(vectors: Array) -> Array:
            paid = sum(p * cost(vectors) for p, cost in zip(prices, self._costs, strict=True))
            return self._gain(vectors) - paid + shift * vectors

        return self._by_lanczos(shifted) - shift

    def _by_lanczos(self, times: _Operator) -> float:
        live = self._live
        return _lanczos(lambda vectors: times(vectors * live) * live, self._noise) / (1 - _MARGIN)


def _largest_eigenvalue(matrix: Array) -> float:
    from scipy.linalg import eigvalsh

    return float(eigvalsh(matrix, subset_by_index=[len(matrix) - 1] * 2, check_finite=False)[0])


def _lanczos(times: _Operator, start: Array) -> float:
    """The largest eigenvalue by plain Lanczos steps.

    ARPACK would not do: it restarts, which voids the margin, and it stalls on this cluster of
    eigenvalues.
    """
    from scipy.linalg import eigvalsh_tridiagonal

    previous, vector = np.zeros_like(start), start / np.linalg.norm(start)
    diagonal: list[float] = []
    off_diagonal = [0.0]
    while len(diagonal) < _LANCZOS_STEPS and (not diagonal or off_diagonal[-1] > 1e-12):
        rest = times(vector) - off_diagonal[-1] * previous
        diagonal.append(np.vdot(vector, rest).real)
        rest -= diagonal[-1] * vector
        off_diagonal.append(float(np.linalg.norm(rest)))
        previous, vector = vector, rest / max(off_diagonal[-1], 1e-300)
    return float(eigvalsh_tridiagonal(diagonal, off_diagonal[1:-1]).max())


class _Multipliers(NamedTuple):
    shares: list[Array]  # m, for each coverage
    masses: Array  # M, for each coverage
    power_prices: Array  # nu, for each coverage
    ceiling_prices: list[Array]  # mu c, for each ceiling


def energy_bound(request: Request) -> float:
    """The gain if all the power were spread evenly over the region: 1 for the whole sphere."""
    share = request.region.share_of_sphere
    return 1 / share if share and request.is_level and not request.audience else math.inf


def coherent_bound(request: Request, density: float) -> float:
    """The lowest level if all ports added in phase toward each direction: loose, but quick."""
    ports = _radiating(request).sum() * request.response.matrices_a_stream
    coverage = request.coverage(request.band.centre, density)
    return float(ports * coverage.lowest(coverage.factors)) * (1 + _ROUNDING)


def level_bounds(
    request: Request, setup: Setup, weights: Array, rng: np.random.Generator, clock: Clock
) -> Iterator[float]:
    """Linear levels that no precoder under the setup's aims can pass, from a design's weights."""
    live = _radiating(request)
    by_lags = not request.audience or request.audience.users.rays is not None
    for problem in _uncoupled_problems(request, setup, clock):
        start, noise = _noisy_start(request, weights, rng)
        drive = Drive(np.broadcast_to(live, start.shape), None)
        streams = descend(problem, drive, start, [_ROUGH], clock)
        stages = [_FINE, _FINEST] if live.size <= _SMALL else [_FINE]
        for stage in _FOR_USERS if request.is_smooth else stages:
            streams = descend(problem, drive, streams, [stage], clock)
            clock.check()
            multipliers = _multipliers(problem.near(streams), streams, stage.p)
            yield (bound := _bound(problem, multipliers, live, noise, clock, by_lags))
            if request.is_smooth and math.log(bound) + problem.cost(streams) < _TIGHT:
                break


def least_overshoot(
    request: Request, setup: Setup, weights: Array, rng: np.random.Generator, clock: Clock
) -> float:
    """A factor by which every precoder passes one of the aims, with all amplifiers at full power.

    For shares mu_j that add to 1, the highest gain over its ceiling is at least w^H Q w, where
    Q = sum mu_j q_j / c_j. With equal power at each antenna, that is at least the mean of any d_k
    plus the least eigenvalue of Q - diag(d). Coupling makes those powers unequal, so d is then 0.
    """
    live, factors = _radiating(request), []
    for problem in _uncoupled_problems(request, setup, clock):
        start, noise = _noisy_start(request, weights, rng)
        drive = Drive(np.broadcast_to(live, start.shape), None if request.is_coupled else 0)
        streams = descend(_Highest(problem.ceilings), drive, start, [_ROUGH, _FINE], clock)
        clock.check()
        prices = _slopes(problem.ceilings, streams, _FINE.p, 1)
        total = sum(map(np.sum, prices))
        times_q = _summed(problem.ceilings, [price / total for price in prices], clock)
        loads = np.zeros(live.shape)  # d, as the streams' own optimum has it
        if not request.is_coupled:
            loads = (streams.conj() * times_q(streams)).real.sum(axis=0).clip(0)
        times_d = partial(np.multiply, loads)
        pencil = Pencil(request.response, live, noise, times_d, [times_q], by_lags=False)
        factors.append(loads[live].mean() - pencil.largest_eigenvalue([1]))
    return max(factors) * (1 - _ROUNDING)


@dataclass(frozen=True)
class _Highest:
    """The cost of some ceilings alone."""

    ceilings: Sequence[Sampled]

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        return smoothed_worst(self.ceilings, weights, p)


def _radiating(request: Request) -> Array:
    """Through coupling, even a dead antenna radiates."""
    return request.live | request.is_coupled


def _uncoupled_problems(request: Request, setup: Setup, clock: Clock) -> Iterator[Problem]:
    """The problem for what is radiated, which may be anything that coupling could make.

    Coupling makes that differ between frequencies, so each is then a problem of its own. The
    ceilings bind only the mean over the slots: whatever keeps them in each slot keeps those too.
    """
    groups, ideal = [setup.frequencies], Impairments()
    if request.is_coupled and len(request.responses) > 1:
        groups = [(setup.frequencies[0],), (request.band.centre,), (setup.frequencies[-1],)]
    for frequencies in dict.fromkeys(groups):
        clock.check()
        problem = request.problem(setup._replace(frequencies=frequencies))
        regions = [replace(each.region, faults=ideal) for each in problem.coverages]
        # A design smooths its radiated power with a p of 32 or more. Without that floor all of the
        # cost's terms have the stage's p, so the prices settle along with the shares.
        # A mean over users is smooth at any p, so only that power needs a high one.
        least_p = _POWER_P_FOR_USERS if request.audience else 1
        coverages = [Coverage(each, Excess(each.response, ideal, least_p)) for each in regions]
        ceilings = [replace(each, faults=ideal, airtime=None) for each in problem.ceilings]
        yield Problem(tuple(coverages), tuple(ceilings), problem.penalty)


def _noisy_start(request: Request, weights: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Many streams near a design's, and one of noise alone."""
    matrices = request.response.matrices_a_stream
    noise = complex_noise(rng, ((_STREAMS + 1) * matrices, *request.live.shape))
    near = np.resize(weights, noise[matrices:].shape) / np.abs(weights).max()
    return near + 0.1 * noise[matrices:], noise[:matrices]


def _multipliers(problem: Problem, streams: Array, p: float) -> _Multipliers:
    """Each term's weight in the smoothed cost's gradient, since those balance at its optimum."""
    costs = [coverage.smoothed(streams, p)[0] for coverage in problem.coverages]
    _, parts = soft_maximum(np.array(costs), p)  # each frequency's
    tangents = [_tangent(coverage.region, streams, p) for coverage in problem.coverages]
    slopes = [part * slope for part, (slope, _) in zip(parts, tangents, strict=True)]
    radiated = np.array([_radiated(coverage, streams) for coverage in problem.coverages])
    power_p = max([p, *(each.excess.least_p for each in problem.coverages if each.excess)])
    pulls = np.array([soft_positive_part(math.log(power), power_p)[1] for power in radiated])
    power_slopes = parts * np.where(pulls > _IDLE_SHARE, pulls / radiated, 0)
    # No nu / M may pass the frequencies' mean level, or one with gain to spare would set the bound.
    sums = parts * [mass for _, mass in tangents]
    mean_level = parts @ (parts / sums / radiated.clip(1))
    power_slopes, ceiling_slopes = power_slopes.clip(max=sums * mean_level), []
    if problem.ceilings:
        _, share = soft_positive_part(smoothed_worst(problem.ceilings, streams, p)[0], p)
        pull = problem.penalty * share
        ceiling_slopes = [pull * slope for slope in _slopes(problem.ceilings, streams, p, 1)]
    total = sums.sum()
    return _Multipliers(
        [slope / total for slope in slopes],
        sums / total,
        power_slopes / total,
        [slope / total for slope in ceiling_slopes],
    )


def _tangent(region: Sampled, streams: Array, p: float) -> tuple[Array, float]:
    """Slopes and a mass, such that for any weights, slopes @ values >= mass * the lowest level."""
    if not region.share:
        (slopes,) = _slopes([region], streams, p, -1)
        return slopes, slopes.sum()
    values = region.values(streams).clip(1e-30)
    _, shares = soft_top_mean(-np.log(values), region.share, p)
    return shares / values, math.exp(-shares @ np.log(values))


def _radiated(coverage: Coverage, streams: Array) -> float:
    """The power radiated over the power fed, or next to none where the excess is left out."""
    return max(coverage.excess.radiated_power(streams) if coverage.excess else 0, 1e-30)


def _slopes(terms: Sequence[Sampled], streams: Array, p: float, sign: int) -> list[Array]:
    """By each sample's value, of the log of the soft highest (``sign`` 1) or lowest (-1) of all."""
    values = [term.values(streams).clip(1e-30) for term in terms]
    joined = np.concatenate(values)
    _, shares = soft_maximum(sign * np.log(joined), p)
    slopes = np.where(shares > 1e-9 * shares.max(), shares / joined, 0)
    return np.split(slopes, np.cumsum(list(map(len, values)))[:-1])


def _summed(terms: Sequence[Sampled], multipliers: Sequence[Array], clock: Clock) -> _Operator:
    """The map of the sum of each sample's q, times its factor and its multiplier."""
    loads = [term.factors * each for term, each in zip(terms, multipliers, strict=True)]

    def times(vectors: Array) -> Array:
        clock.check()
        parts = [term.times(load, vectors) for term, load in zip(terms, loads, strict=True)]
        return np.sum(parts, axis=0)

    return times


def _radiation_times(regions: Sequence[Sampled], prices: Array, vectors: Array) -> Array:
    """The map of the sum of each frequency's B, times its price."""
    priced = zip(regions, prices, strict=True)
    return np.sum([nu * each.response.radiation.times(vectors) for each, nu in priced if nu], 0)


def _bound(
    problem: Problem,
    multipliers: _Multipliers,
    live: Array,
    noise: Array,
    clock: Clock,
    by_lags: bool,
) -> float:
    """The least bound for these multipliers, over prices of power near the given ones."""
    from scipy.optimize import minimize_scalar

    shares, masses, power_prices, ceiling_prices = multipliers
    regions = [coverage.region for coverage in problem.coverages]
    costs = [_summed(problem.ceilings, ceiling_prices, clock)] if problem.ceilings else []
    fixed_prices, allowed = [1.0] * len(costs), sum(map(np.sum, ceiling_prices))
    if regions[0].share and not power_prices.any():  # users' prices are rough, so try one anyway
        power_prices = 1e-6 * masses
    price = power_prices.sum()
    parts = power_prices / (price or 1)  # of the whole price, at each frequency
    if price:
        costs.append(partial(_radiation_times, regions, parts))
    gain = _summed(regions, shares, clock)
    pencil = Pencil(regions[0].response, live, noise, gain, costs, by_lags)
    steepest = max(parts / masses)  # nu_k / M_k, at a price of 1

    def bound_at(tried: float) -> float:
        clock.check()
        largest = pencil.largest_eigenvalue([*fixed_prices, tried] if price else fixed_prices)
        return max(largest + allowed + tried, steepest * tried) * (1 + _ROUNDING)

    if not price:
        return bound_at(0)
    if not pencil.is_exact:
        return min(bound_at(price * markup) for markup in _LANCZOS_MARKUPS)
    # For users the price is found only roughly. None over the bound itself can help.
    at_price = bound_at(price)
    most = at_price / steepest if regions[0].share else 2 * price
    return min(
        minimize_scalar(bound_at, bounds=(0, most), options={"xatol": 5e-4 * most}).fun, at_price
    )
