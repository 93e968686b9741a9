"""What a search lowers, smoothed so that it has a gradient.

Every cost is in nepers of power. A gradient holds the derivatives by the weights' real and
imaginary parts as one complex array.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from ...antenna.impairments import Impairments, coupled, coupled_adjoint
from ...antenna.interfaces import Covariances, Fields, Samples
from ...antenna.response import Response
from ...channels.users import weakest_mean
from ...core.types import Array
from ...sending.precoder import Airtime

# The least p for max(1, radiated power). A softer one would pull on weights that radiate well
# under 1.
_LEAST_POWER_P = 32
_IDLE_POWER = 0.95  # radiated, under which a search near those weights need not count it


class Smooth(Protocol):
    """What `descend` can lower."""

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with p-norms for its extremes, and its gradient."""


@dataclass(frozen=True, eq=False)
class Sampled:
    """Directions at one frequency. A sample's *value* is its array factor times its factor.

    For the region to cover, the factor is a port's gain over the wanted shape. For a keep-out
    region, it is a port's gain over the ceiling. The cost is the log of the highest value if
    ``lowers_highest``, less the log of the lowest if ``raises_lowest``. With an ``airtime``, each
    direction has a value in each slot or resource block. Without one, all streams are added.

    With a ``share``, the samples are users, and the mean log of that lowest share of their values
    stands for the log of the lowest.
    """

    response: Response
    faults: Impairments
    samples: Fields
    factors: Array
    raises_lowest: bool
    lowers_highest: bool
    airtime: Airtime | None = None
    share: float | None = None
    depth: int = 1  # the most rays or fades of any user
    covariances: Covariances | None = None  # of the same users, which are quicker than their fields

    @cached_property
    def boosts(self) -> Array:
        """Each stream's power in each slot over its mean power, as (slots, streams)."""
        assert self.airtime
        groups = self.airtime.groups
        streams = np.arange(1 + max(map(max, groups)))
        return np.float32(self.airtime.boost) * np.array([np.isin(streams, on) for on in groups])

    def radiated(self, weights: Array) -> Array:
        """What coupling makes of the weights at the ports."""
        return coupled(self.response.array, self.faults, weights)

    def values(self, weights: Array) -> Array:
        """At a mean total power of 1."""
        radiated = self.radiated(weights)
        radiated = radiated / np.linalg.norm(radiated)
        if not self.airtime:
            return self.factors * (
                self._powers(radiated)[0] if self.covariances else self.samples.powers(radiated)
            )
        by_stream = [self.samples.powers(stream) for stream in radiated[:, np.newaxis]]
        return self.factors * (self.boosts @ by_stream)

    def cost(self, weights: Array) -> float:
        """The cost itself."""
        values = self.values(weights).clip(1e-30)
        highest = values.max() if self.lowers_highest else 1.0
        lowest = self.lowest(values) if self.raises_lowest else 1.0
        return float(np.log(highest / lowest))

    def lowest(self, values: Array) -> float:
        """The lowest value, or the geometric mean of the lowest share."""
        if not self.share:
            return float(values.min())
        return math.exp(weakest_mean(np.log(values.clip(1e-30)), self.share))

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with p-norms for its extremes, and its gradient."""
        radiated = self.radiated(weights)
        fed = float(np.vdot(radiated, radiated).real)
        power, times = self._powers(radiated)
        power += np.float32(1e-20)
        logs = np.log(power * self.factors + np.float32(1e-30))
        cost, slopes = soft_maximum(logs, p) if self.lowers_highest else (0.0, np.float32(0))
        if self.raises_lowest:
            low_cost, low_shares = (
                soft_top_mean(-logs, self.share, p) if self.share else soft_maximum(-logs, p)
            )
            cost, slopes = cost + low_cost, slopes - low_shares
        net = self.lowers_highest - self.raises_lowest  # times that the cost divides by ``fed``
        gradient = 2 * times(slopes / power) - 2 * net / fed * radiated
        return cost - net * math.log(fed), coupled_adjoint(
            self.response.array, self.faults, gradient
        )

    def _powers(self, radiated: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The array factors, and what gives half the gradient of their sum under any loads."""
        if self.covariances:
            return self.covariances.powers_and_times(radiated)
        fields = self.samples.fields(radiated.astype(np.complex64))
        squares = fields.real**2 + fields.imag**2
        if not self.airtime:
            return squares.sum(axis=0), lambda loads: self.samples.adjoint(fields * loads)
        boosts = self.boosts.repeat(len(fields) // len(radiated), axis=1)  # for a stream's parts
        return boosts @ squares, lambda loads: self.samples.adjoint(fields * (boosts.T @ loads))

    def times(self, loads: Array, weights: Array) -> Array:
        """The sum of each sample's matrix times its load, applied to each stream."""
        if self.covariances:
            return self.covariances.times(loads, weights)
        return self.samples.adjoint(loads * self.samples.fields(weights))


@dataclass(frozen=True, eq=False)
class Excess:
    """The log of max(1, radiated power).

    Without this cost, a search would hide its nulls in the invisible region, and claim power that
    it was never fed.
    """

    response: Response
    faults: Impairments
    least_p: float = _LEAST_POWER_P

    def radiated_power(self, weights: Array) -> float:
        """The mean gain over the sphere, for what is set at the ports."""
        return self.response.radiation.power(coupled(self.response.array, self.faults, weights))

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with a p-norm for the maximum, and its gradient."""
        radiated = coupled(self.response.array, self.faults, weights)
        fed = float(np.vdot(radiated, radiated).real)
        spread = self.response.radiation.times(radiated)
        (cost,), (gradient,) = _log_powers(radiated[None], spread[None], max(p, self.least_p))
        gradient -= 2 / fed * radiated
        return cost - np.log(fed), coupled_adjoint(self.response.array, self.faults, gradient)


@dataclass(frozen=True, eq=False)
class Coverage:
    """The cost of the region to cover at one frequency, with that frequency's own excess."""

    region: Sampled
    excess: Excess | None  # a ripple has none

    def cost(self, weights: Array) -> float:
        """The cost itself."""
        excess = max(1.0, self.excess.radiated_power(weights)) if self.excess else 1.0
        return self.region.cost(weights) + math.log(excess)

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with p-norms for its extremes, and its gradient."""
        cost, gradient = self.region.smoothed(weights, p)
        if not self.excess:
            return cost, gradient
        excess, slope = self.excess.smoothed(weights, p)
        return cost + excess, gradient + slope

    def near(self, weights: Array) -> "Coverage":
        """The problem itself, or a quicker one with no excess if the weights are far from any."""
        if self.region.share:  # a search for users moves far in each stage, and would run twice
            return self
        is_idle = self.excess and self.excess.radiated_power(weights) < _IDLE_POWER
        return replace(self, excess=None) if is_idle else self


@dataclass(frozen=True, eq=False)
class Problem:
    """A design's cost: the coverage's at its worst frequency, and any overshoot.

    The *overshoot* is the log of the most by which a ceiling is passed, and else 0. It counts
    ``penalty`` times. No excess is taken off it, so a ceiling holds for the plotted pattern too.
    Each matrix is sent on so many ``copies`` of the ports: 2 for one stream on two polarisations.
    """

    coverages: tuple[Coverage, ...]  # one for each frequency
    ceilings: tuple[Sampled, ...] = ()  # each keep-out region, at each frequency
    penalty: float = 0.0
    copies: int = 1

    def near(self, weights: Array) -> "Problem":
        """The problem without the excess of those frequencies where the weights are far from it."""
        weights = weights.repeat(self.copies, axis=0)
        return replace(self, coverages=tuple(each.near(weights) for each in self.coverages))

    @property
    def with_excess(self) -> set[int]:
        """Which of the coverages count their excess."""
        return {number for number, each in enumerate(self.coverages) if each.excess}

    def overshoot(self, weights: Array) -> float:
        """In nepers."""
        weights = weights.repeat(self.copies, axis=0)
        return max([0.0, *(ceiling.cost(weights) for ceiling in self.ceilings)])

    def coverage_cost(self, weights: Array) -> float:
        """The cost without the overshoot."""
        weights = weights.repeat(self.copies, axis=0)
        return max(coverage.cost(weights) for coverage in self.coverages)

    def cost(self, weights: Array) -> float:
        """The cost itself."""
        return self.coverage_cost(weights) + self.penalty * self.overshoot(weights)

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with p-norms for its extremes, and its gradient."""
        if self.copies > 1:
            weights = weights.repeat(self.copies, axis=0)
        cost, gradient = smoothed_worst(self.coverages, weights, p)
        if self.ceilings:
            highest, slope = smoothed_worst(self.ceilings, weights, p)
            overshoot, share = soft_positive_part(highest, p)
            cost += self.penalty * overshoot
            gradient += self.penalty * share * slope
        if self.copies > 1:
            gradient = gradient.sum(axis=0, keepdims=True)
        return cost, gradient


def smoothed_worst(terms: Sequence[Smooth], weights: Array, p: float) -> tuple[float, Array]:
    """The soft maximum of several costs, and its gradient."""
    if len(terms) == 1:
        return terms[0].smoothed(weights, p)
    costs, gradients = zip(*(term.smoothed(weights, p) for term in terms), strict=True)
    worst, shares = soft_maximum(np.array(costs), p)
    return worst, np.einsum("t,t...->...", shares, gradients)


@dataclass(frozen=True, eq=False)
class SweepProblem:
    """Minus the log of the lowest level, where each sample hears a sweep's strongest beam alone.

    Each beam is divided by its own max(1, radiated power), or a beam that radiates nothing would
    excuse the others.
    """

    response: Response
    samples: Samples
    factors: Array

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with a p-norm for the lowest level, and its gradient."""
        fields = self.samples.fields(weights.astype(np.complex64))
        fields = fields.reshape(len(weights), -1, fields.shape[-1])  # (beams, parts, samples)
        powers = (fields.real**2 + fields.imag**2).sum(axis=1)
        spreads = self.response.radiation.times(weights)
        log_powers, power_gradients = _log_powers(weights, spreads, max(p, _LEAST_POWER_P))
        gains = powers * (np.exp(-log_powers) / len(weights)).astype(np.float32)[:, None]
        best_gains = gains.max(axis=0)
        cost, shares = soft_maximum(-np.log(best_gains * self.factors + 1e-20), p)
        heard = (gains == best_gains) * shares  # by each beam, at each sample
        fields *= (heard / (powers + 1e-20))[:, None]
        pull = self.samples.adjoint(fields.reshape(-1, fields.shape[-1]))
        return cost, heard.sum(axis=1)[:, None, None] * power_gradients - 2 * pull


def _log_powers(weights: Array, spreads: Array, p: float) -> tuple[Array, Array]:
    """The log of the larger of the powers fed and radiated, smoothed, and its gradient.

    There is one for each w along the first axis. It radiates w^H B w, and its spread is B w.
    """
    flat, flat_spreads = weights.reshape(len(weights), -1), spreads.reshape(len(weights), -1)
    fed, radiated = np.vecdot(flat, flat).real, np.vecdot(flat, flat_spreads).real + 1e-30
    log_powers = np.logaddexp(p * np.log(fed), p * np.log(np.abs(radiated))) / p
    fed_shares = np.exp(p * (np.log(fed) - log_powers))
    gradients = (2 * fed_shares / fed)[:, None] * flat
    gradients += (2 * (1 - fed_shares) / radiated)[:, None] * flat_spreads
    return log_powers, gradients.reshape(weights.shape)


def soft_positive_part(value: float, p: float) -> tuple[float, float]:
    """The smooth maximum of 0 and a value, and that value's share in it."""
    softened = max(value, 0) + math.log1p(math.exp(-p * abs(value))) / p
    return softened, math.exp(p * (value - softened))


def soft_maximum(values: Array, p: float) -> tuple[float, Array]:
    """log(sum of exp(p x)) / p, and each value's share in it, which is its derivative."""
    top = values.max()
    # The floor keeps single precision out of its slow, subnormal range.
    shares = np.exp(np.maximum(p * (values - top), -25))
    total = float(shares.sum(dtype=float))
    return float(top) + math.log(total) / p, shares / total


def soft_top_mean(values: Array, share: float, p: float) -> tuple[float, Array]:
    """The smoothed mean of the highest share of the values, and each value's share in it.

    For the k highest, that mean is the least over t of t + sum of max(0, x - t) / k. Here the
    maximum is soft. At the best t, the values' shares add to 1, and none is over 1 / k.
    """
    count, scaled = share * values.size, p * values.astype(float)
    if count >= values.size * (1 - 1e-9):
        return float(values.mean()), np.full_like(values, 1 / values.size)
    # Newton's method finds t from the value at which the k highest end, within a bracket.
    rank = values.size - math.ceil(count)
    t, low, high = np.partition(scaled, rank)[rank], scaled.min() - 40, scaled.max() + 40
    for _ in range(100):
        # The floor keeps single precision out of its slow, subnormal range.
        shares = 1 / (1 + np.exp((t - scaled).clip(-30, 30)))
        if abs(surplus := shares.sum() - count) < 1e-8 * count:
            break
        low, high = (t, high) if surplus > 0 else (low, t)
        t += surplus / (shares @ (1 - shares))
        t = t if low < t < high else (low + high) / 2
    mean = (t + np.logaddexp(0, scaled - t).sum() / count) / p
    return float(mean), (shares / count).astype(values.dtype)
