"""Find a unit-modulus Golay pair of odd length numerically.

The search is confined to pairs (a, conj a) with a[m + k] = (-1)^k conj a[m - k] about the middle
element a[m] = 1. That symmetry cancels a's autocorrelation at odd lags and the conjugate cancels
its imaginary part, which leaves m real equations in m phases: a quarter of the general problem.
"""

import numpy as np

from ..core.types import Array, Arrays, StatusCallback
from .descent import Equations, solve

_RELATIVE_SIDELOBE = 2e-14  # well under the 1e-12 that a whole set, of several seeds, must meet


def pair_from_phases(phases: Array) -> Arrays:
    """The symmetric pair of length 2m + 1 that m phases, in radians, describe."""
    right = np.exp(1j * phases)
    left = right.conj()
    left[::2] *= -1
    a = np.concatenate([left[::-1], [1], right])
    return a, a.conj()


def solve_phases(length: int, deadline: float, progress: StatusCallback | None = None) -> Array:
    """Phases for `pair_from_phases`. The length seeds the random starts, so they repeat."""
    rng, count = np.random.default_rng(length), length // 2
    problem = Equations(_sidelobes, _jacobian, _RELATIVE_SIDELOBE * count, damping=count)
    return solve(
        problem,
        lambda: rng.uniform(-np.pi, np.pi, count),
        f"any-phase pair of length {length}",
        deadline,
        progress,
    )


def _sidelobes(phases: Array) -> Array:
    """The real part of a's autocorrelation at lags 2, 4, ..., 2m, which must be zero."""
    a, _ = pair_from_phases(phases)
    return np.correlate(a, a, "full")[a.size + 1 :: 2].real


def _jacobian(phases: Array) -> Array:
    """The slopes of `_sidelobes`, as (lags, phases)."""
    a, conjugate = pair_from_phases(phases)
    n, m = a.size, phases.size
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(conjugate, n), m)
    middle, lags = n + m + 1, np.arange(2, n, 2)
    return -2 * (a[m + 1 :] * (windows[middle - lags] + windows[middle + lags])).imag
