"""The most that any precoder could reach.

Take the steering vectors a_i of any directions in the region, and any shares m_i that add to 1. The
lowest level is at most the mean under m, which at total power 1 is at most the largest eigenvalue
of the sum of m_i a_i a_i^H, for any number of streams and any amplitudes. Every m gives a true
bound. A good one comes from the directions that hold back the best unconstrained streams.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...antenna.impairments import Impairments
from ...core.types import Array
from .problem import Problem, soft_maximum
from .search import Clock, Drive, descend

_STREAMS = 6
_STAGES = (8, 60), (32, 200), (128, 400)
_SMALL = 256  # antennas, up to which the last stage is cheap enough
_EXACT_UP_TO = 1024  # antennas
# From a random start, so many Lanczos steps miss the largest eigenvalue by more than this margin
# with a probability under 1e-9 (Kuczynski and Wozniakowski, 1992).
_LANCZOS_STEPS, _MARGIN = 300, 0.002
_ROUNDING = 1e-5  # the steering phases are held in single precision


def level_bound(
    problem: Problem, weights: Array, live: Array, rng: np.random.Generator, clock: Clock
) -> float:
    """A linear level that no weights on the ``live`` antennas can pass, from a design's weights."""
    problem = replace(problem, faults=Impairments())
    noise = rng.standard_normal((_STREAMS, *live.shape, 2)).view(complex)[..., 0]
    start = np.resize(weights, noise.shape) / np.abs(weights).max() + 0.1 * noise
    drive = Drive(np.broadcast_to(live, start.shape), None)
    streams, bounds = descend(problem, drive, start, _STAGES[:1], clock), []
    for p, steps in _STAGES[1 : None if live.size <= _SMALL else 2]:
        streams = descend(problem, drive, streams, [(p, steps)], clock)
        levels = problem.levels(streams).clip(1e-30)
        shares = soft_maximum(-np.log(levels), p)[1] / levels
        bounds.append(_bound(problem, shares, live, noise[:1]))
    return min(bounds)


def _bound(problem: Problem, shares: Array, live: Array, noise: Array) -> float:
    loads = shares / shares.sum() * problem.factors

    def times(vectors: Array) -> Array:
        return problem.samples.adjoint(loads * problem.samples.fields(vectors * live)) * live

    if live.size > _EXACT_UP_TO:
        return _lanczos(times, noise) / (1 - _MARGIN) * (1 + _ROUNDING)
    return _largest_eigenvalue(problem, loads, live) * (1 + _ROUNDING)


def _largest_eigenvalue(problem: Problem, loads: Array, live: Array) -> float:
    """The matrix depends on differences of place alone, so two corners' columns give all of it."""
    from scipy.linalg import eigvalsh

    rows, columns = live.shape
    corners = np.zeros((2, rows, columns), complex)
    corners[0, 0, 0] = corners[1, 0, -1] = 1
    left, right = problem.samples.adjoint(loads * problem.samples.fields(corners))
    below = np.hstack([right[:, :-1], left])
    lags = np.vstack([np.flip(below[1:]).conj(), below])
    row, column = np.nonzero(live)
    matrix = lags[row[:, None] - row + rows - 1, column[:, None] - column + columns - 1]
    if live.all():  # flipping conjugates it, so this real matrix has the same eigenvalues
        matrix = matrix.real - matrix.imag[:, ::-1]
    return float(eigvalsh(matrix, subset_by_index=[row.size - 1] * 2, check_finite=False)[0])


def _lanczos(times: Callable[[Array], Array], start: Array) -> float:
    """ARPACK restarts, which voids the margin, and it stalls on this cluster of eigenvalues."""
    from scipy.linalg import eigvalsh_tridiagonal

    previous, vector = 0 * start, start / np.linalg.norm(start)
    diagonal: list[float] = []
    beside = [0.0]
    while len(diagonal) < _LANCZOS_STEPS and (not diagonal or beside[-1] > 1e-12):
        rest = times(vector) - beside[-1] * previous
        diagonal.append(np.vdot(vector, rest).real)
        rest -= diagonal[-1] * vector
        beside.append(float(np.linalg.norm(rest)))
        previous, vector = vector, rest / max(beside[-1], 1e-300)
    return float(eigvalsh_tridiagonal(diagonal, beside[1:-1]).max())
