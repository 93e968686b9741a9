"""95% confidence intervals for an error rate whose errors come in bursts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ..golay.ring import Array

_TAIL = 0.025


class Estimate(NamedTuple):
    """A rate and its interval. With no errors seen, ``rate`` is the upper bound."""

    rate: float
    low: float
    high: float

    @property
    def is_bound(self) -> bool:
        """Whether nothing is known but the upper bound."""
        return self.low == 0 and self.rate == self.high

    def is_within(self, precision: float) -> bool:
        """Whether the interval's half-width is at most this fraction of the rate."""
        return not self.is_bound and (self.high - self.low) / 2 <= precision * self.rate


def moments_of(errors: Array) -> Array:
    """(trials, sum of errors, sum of squared errors). Those of separate batches add."""
    errors = errors.astype(float)
    return np.array([errors.size, errors.sum(), errors @ errors])


def counted_rate(moments: Sequence[float], size: int) -> Estimate:
    """The rate from `moments_of` the errors in trials of ``size`` bits.

    This is Korn and Graubard's interval: Clopper-Pearson for the number of independent bits that
    would give the variance seen between trials. With no errors the variance is unknown, so each
    trial counts as one bit.
    """
    trials = moments[0]
    rate, variance = _mean_and_variance(moments, size)
    effective = min(rate * (1 - rate) / variance, trials * size) if variance > 0 else trials
    wrong, right = rate * effective, (1 - rate) * effective
    low = float(special.betaincinv(wrong, right + 1, _TAIL)) if wrong else 0.0
    high = float(special.betaincinv(wrong + 1, right, 1 - _TAIL)) if right else 1.0
    return Estimate(rate or high, low, high)


def averaged_rate(moments: Sequence[float], size: int) -> Estimate:
    """The same for weighted error probabilities in place of counts, by the normal interval."""
    rate, variance = _mean_and_variance(moments, size)
    if rate == 0:  # the rate is too small for a double
        return Estimate(1e-300, 0.0, 1e-300)
    # The floor covers rounding where nothing is random, as in line of sight.
    margin = max(-special.ndtri(_TAIL) * math.sqrt(variance), 1e-9 * rate)
    return Estimate(rate, float(max(rate - margin, 0)), float(rate + margin))


def _mean_and_variance(moments: Sequence[float], size: int) -> tuple[float, float]:
    trials, total, squares = map(float, moments)
    spread = max(squares - total**2 / trials, 0) / max(trials - 1, 1)
    return total / (trials * size), spread / (trials * size**2)
