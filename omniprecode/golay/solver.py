"""Find a unit-modulus Golay pair of odd length numerically.

The search is confined to pairs (a, conj a) with a[m + k] = (-1)^k conj a[m - k] about the middle
element a[m] = 1. That symmetry cancels a's autocorrelation at odd lags and the conjugate cancels
its imaginary part, which leaves m real equations in m phases: a quarter of the general problem.
Levenberg-Marquardt solves them from random starts. It is written out here because a search
lives on abandoning stalled starts early, which SciPy's version cannot do.
"""

import time
from itertools import count

import numpy as np

from ..core.errors import OutOfTime
from ..core.types import Array, Arrays, Say

_RELATIVE_SIDELOBE = 2e-14
_STALL_STEPS = 20


def pair_from_phases(phases: Array) -> Arrays:
    """The symmetric pair of length 2m + 1 that m phases, in radians, describe."""
    right = np.exp(1j * phases)
    left = right.conj()
    left[::2] *= -1
    a = np.concatenate([left[::-1], [1], right])
    return a, a.conj()


def solve_phases(length: int, deadline: float, progress: Say | None = None) -> Array:
    """Phases for `pair_from_phases`, seeded by the length. ``deadline`` is on `time.monotonic`."""
    rng = np.random.default_rng(length)
    attempts = count(1)
    while time.monotonic() < deadline:
        if progress:
            progress(f"Solving an any-phase pair of length {length}, start {next(attempts)}")
        phases = _descend(rng.uniform(-np.pi, np.pi, length // 2), deadline)
        if phases is not None:
            return phases
    raise OutOfTime(
        f"no any-phase pair of length {length} was found within the time budget: "
        "raise time_budget_s (--time-budget-s), or ask for a quad with count 4"
    )


def _sidelobes(phases: Array) -> Array:
    a, _ = pair_from_phases(phases)
    return np.correlate(a, a, "full")[a.size + 1 :: 2].real


def _jacobian(phases: Array) -> Array:
    a, conjugate = pair_from_phases(phases)
    n, m = a.size, phases.size
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(conjugate, n), m)
    middle, lags = n + m + 1, np.arange(2, n, 2)
    return -2 * (a[m + 1 :] * (windows[middle - lags] + windows[middle + lags])).imag


def _descend(phases: Array, deadline: float) -> Array | None:
    """Follow one start to a solution, or give None once it stalls."""
    identity = np.eye(phases.size)
    damping = float(phases.size)
    residual = _sidelobes(phases)
    costs = [residual @ residual]
    while np.abs(residual).max() > _RELATIVE_SIDELOBE * phases.size:
        stalled = len(costs) > _STALL_STEPS and costs[-1] > 0.9 * costs[-_STALL_STEPS]
        if stalled or time.monotonic() > deadline:
            return None
        jacobian = _jacobian(phases)
        normal = jacobian.T @ jacobian + damping * identity
        trial = phases - np.linalg.solve(normal, jacobian.T @ residual)
        trial_residual = _sidelobes(trial)
        if trial_residual @ trial_residual < costs[-1]:
            phases, residual, damping = trial, trial_residual, max(damping / 3, 1e-10)
        else:
            damping *= 4
        costs.append(residual @ residual)
    return phases
