"""95% confidence intervals: for error rates whose errors come in bursts, and for percentiles."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.types import Array

_TAIL = 0.025  # the probability beyond each end of an interval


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
    """(trials, sum of errors, sum of squared errors), from the errors in each trial.

    The moments of separate batches can be added.
    """
    errors = errors.astype(float)
    return np.array([errors.size, errors.sum(), errors @ errors])


def counted_rate(moments: Sequence[float], size: int) -> Estimate:
    """The error rate and its interval, from the `moments_of` trials of ``size`` bits each.

    This is Korn and Graubard's interval: Clopper-Pearson for the number of independent bits that
    would give the variance seen between trials. With no errors the variance is unknown, so each
    trial counts as one bit. It trusts that variance, so in fading use `bounded_rate`.
    """
    trials = moments[0]
    rate, variance = _mean_and_variance(moments, size)
    effective_bits = min(rate * (1 - rate) / variance, trials * size) if variance > 0 else trials
    wrong, right = rate * effective_bits, (1 - rate) * effective_bits
    low = float(special.betaincinv(wrong, right + 1, _TAIL)) if wrong else 0.0
    high = float(special.betaincinv(wrong + 1, right, 1 - _TAIL)) if right else 1.0
    return Estimate(rate or high, low, high)


def bounded_rate(moments: Sequence[float], size: int) -> Estimate:
    """A rate and its interval, where one rare trial, such as a deep fade, may hold most errors.

    The trials so far may include no such one, so the upper end adds one trial that is all wrong,
    and the lower end one that is all right. Gaffke's bound takes each end from the trials' mean
    under uniformly random weights. This approximates that law by a beta law of the same mean and
    variance, so its coverage is measured and not proved. For trials of one bit, it is exactly
    Clopper-Pearson.
    """
    trials, total, squares = moments[0], moments[1] / size, moments[2] / size**2

    def end(unseen_rate: int, probability: float) -> float:
        """A quantile of that beta law, with one more trial whose error rate is 0 or 1."""
        mean = (total + unseen_rate) / (trials + 1)
        variance = ((squares + unseen_rate) / (trials + 1) - mean**2) / (trials + 2)
        if variance <= 0:
            return float(mean)
        concentration = mean * (1 - mean) / variance - 1
        return float(
            special.betaincinv(mean * concentration, (1 - mean) * concentration, probability)
        )

    high = end(1, 1 - _TAIL)
    return Estimate(float(total / trials) or high, end(0, _TAIL), high)


def averaged_rate(moments: Sequence[float], size: int) -> Estimate:
    """The mean of weighted error probabilities, with the normal interval."""
    rate, variance = _mean_and_variance(moments, size)
    if rate == 0:  # the rate is too small for a double
        return Estimate(1e-300, 0.0, 1e-300)
    # The floor covers rounding where nothing is random, as in line of sight.
    margin = max(-special.ndtri(_TAIL) * math.sqrt(variance), 1e-9 * rate)
    return Estimate(rate, float(max(rate - margin, 0)), float(rate + margin))


def _mean_and_variance(moments: Sequence[float], size: int) -> tuple[float, float]:
    """The error rate, and the variance of that estimate."""
    trials, total, squares = map(float, moments)
    trial_variance = max(squares - total**2 / trials, 0) / max(trials - 1, 1)
    return total / (trials * size), trial_variance / (trials * size**2)


def percentile_interval(samples: Array, percent: float) -> tuple[Array, Array]:
    """The interval for a percentile of independent samples, which lie on the last axis.

    The number of samples under the true percentile is binomial whatever their distribution, so the
    ends are order statistics. An end that too few samples leave open is infinite.
    """
    low_rank, high_rank = _ranks(samples.shape[-1], percent)
    infinity = np.full((*samples.shape[:-1], 1), np.inf)
    ordered = np.concatenate([-infinity, np.sort(samples), infinity], axis=-1)
    return ordered[..., low_rank], ordered[..., high_rank]


@cache
def _ranks(count: int, percent: float) -> tuple[int, int]:
    cdf = special.bdtr(np.arange(count + 1), count, percent / 100)
    return int((cdf <= _TAIL).sum()), int((cdf < 1 - _TAIL).sum()) + 1
