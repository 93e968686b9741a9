"""The most that any precoder could reach, as its lowest gain over max(1, radiated power).

Take any directions in the region, with steering vectors a_i and a `Problem`'s factors f_i, and any
shares m_i that add to 1. A minimum is at most a weighted mean, which is w^H A w for
A = sum of m_i f_i a_i a_i^H. Put any price nu >= 0 on the radiated power w^H B w. Then, for any
number of streams and any amplitudes, the lowest level is at most

    max(0, the largest eigenvalue of (A - nu B)) + nu.

Every choice gives a true bound. A good one comes from what holds back the best unconstrained
streams.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...antenna.impairments import Impairments
from ...antenna.region import Region
from ...core.types import Array
from .problem import Problem, soft_maximum
from .search import Clock, Drive, Stage, descend
from .starts import complex_noise

# The unconstrained search. More streams or steps could only tighten the bound, and cost time.
_STREAMS = 6
_ROUGH, _FINE, _FINEST = Stage(p=8, steps=60), Stage(p=32, steps=200), Stage(p=128, steps=400)
_SMALL = 256  # antennas, up to which the finest stage is cheap enough
_EXACT_UP_TO = 1024  # antennas
# From a random start, so many Lanczos steps miss the largest eigenvalue by more than this margin
# with a probability under 1e-9 at all prices together (Kuczynski and Wozniakowski, 1992).
_LANCZOS_STEPS, _MARGIN = 315, 0.002
_LANCZOS_MARKUPS = 1, 1.015, 1.05  # on the price, since too low a one costs far more than too high
_ROUNDING = 1e-5  # the steering phases are held in single precision
_IDLE_SHARE = 1e-3  # of the cost's gradient, below which the radiated power holds nothing back

Operator = Callable[[Array], Array]


def energy_bound(region: Region) -> float:
    """The gain if all the power were spread evenly over a region: 1 for the whole sphere."""
    return 1 / region.share_of_sphere if region.share_of_sphere else math.inf


def level_bound(
    problem: Problem, weights: Array, live: Array, rng: np.random.Generator, clock: Clock
) -> float:
    """A linear level that no weights on the ``live`` antennas can pass, from a design's weights."""
    # A design smooths its radiated power with a p of 32 or more. Without that floor both of the
    # cost's terms have the stage's p, so the price settles along with the shares.
    problem = replace(problem, faults=Impairments(), least_power_p=1)
    matrices = problem.response.matrices_a_stream
    noise = complex_noise(rng, (_STREAMS * matrices, *live.shape))
    start = np.resize(weights, noise.shape) / np.abs(weights).max() + 0.1 * noise
    drive = Drive(np.broadcast_to(live, start.shape), None)
    streams, bounds = descend(problem, drive, start, [_ROUGH], clock), []
    for stage in [_FINE, _FINEST] if live.size <= _SMALL else [_FINE]:
        streams = descend(problem, drive, streams, [stage], clock)
        shares, price = _multipliers(problem, streams, stage.p)
        bounds.append(_bound(problem, shares, price, live, noise[:matrices]))
    return min(bounds)


def _multipliers(problem: Problem, streams: Array, p: float) -> tuple[Array, float]:
    """The shares m and the price nu, from each term's weight in the smoothed cost's gradient."""
    levels, radiated = problem.levels(streams).clip(1e-30), problem.radiated_power(streams)
    _, level_shares = soft_maximum(-np.log(levels), p)
    _, (_, radiated_share) = soft_maximum(np.log([1, max(radiated, 1e-30)]), p)
    slopes = level_shares / levels  # of the cost, by each level
    if radiated_share < _IDLE_SHARE:
        return slopes / slopes.sum(), 0.0
    # At the optimum, slopes.sum() A w balances radiated_share B w / radiated. The slopes are by
    # levels, which have been divided by max(1, radiated) already.
    return slopes / slopes.sum(), radiated_share * max(1, 1 / radiated) / slopes.sum()


def _bound(problem: Problem, shares: Array, price: float, live: Array, noise: Array) -> float:
    """The least bound for these shares, over prices near the given one."""
    from scipy.optimize import minimize_scalar

    loads, radiation = shares * problem.factors, problem.response.radiation
    is_exact = noise.size <= _EXACT_UP_TO

    def times_a(vectors: Array) -> Array:
        return problem.samples.adjoint(loads * problem.samples.fields(vectors))

    if is_exact:
        a_matrix = problem.response.dense_matrix(times_a, live)
        b_matrix = problem.response.dense_matrix(radiation.times, live)

    def largest_eigenvalue(price: float) -> float:
        if is_exact:
            return _largest_eigenvalue(a_matrix - price * b_matrix)
        shift = price * radiation.most_power  # the margin holds only with no negative eigenvalue

        def shifted(vectors: Array) -> Array:
            vectors = vectors * live
            return (times_a(vectors) - price * radiation.times(vectors) + shift * vectors) * live

        return _lanczos(shifted, noise) / (1 - _MARGIN) - shift

    def bound_at(price: float) -> float:
        return (max(0, largest_eigenvalue(price)) + price) * (1 + _ROUNDING)

    if not price:
        return bound_at(0)
    if not is_exact:
        return min(bound_at(price * markup) for markup in _LANCZOS_MARKUPS)
    best = minimize_scalar(bound_at, bounds=(0, 2 * price), options={"xatol": 1e-3 * price})
    return min(best.fun, bound_at(price))


def _largest_eigenvalue(matrix: Array) -> float:
    from scipy.linalg import eigvalsh

    return float(eigvalsh(matrix, subset_by_index=[len(matrix) - 1] * 2, check_finite=False)[0])


def _lanczos(times: Operator, start: Array) -> float:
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
