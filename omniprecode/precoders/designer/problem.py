"""What a search lowers, smoothed so that it has a gradient.

Every cost is in nepers of power. A gradient holds the derivatives by the weights' real and
imaginary parts as one complex array.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...antenna.impairments import Impairments, coupled, coupled_adjoint
from ...antenna.interfaces import Samples
from ...antenna.response import Response
from ...core.types import Array

# The least p for max(1, radiated power). A softer one would pull on weights that radiate well
# under 1.
_LEAST_POWER_P = 32


class Smooth(Protocol):
    """What `descend` can lower."""

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with p-norms for its extremes, and its gradient."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A design's cost: minus the log of the lowest level, plus that of the highest if ``is_flat``.

    A sample's *level* is its array factor times its ``factor``, over max(1, radiated power). The
    factor is a port's gain over the wanted shape. Without the division, a search would hide its
    nulls in the invisible region and claim power that it was never fed.
    """

    response: Response
    samples: Samples
    factors: Array
    faults: Impairments
    is_flat: bool
    least_power_p: float = _LEAST_POWER_P

    def radiated_power(self, weights: Array) -> float:
        """The mean gain over the sphere, for what is set at the ports."""
        return self.response.radiation.power(self._radiated(weights))

    def levels(self, weights: Array) -> Array:
        """Each sample's level."""
        radiated = self._radiated(weights)
        power = self.samples.powers(radiated / np.linalg.norm(radiated))
        return self.factors * power / max(1.0, self.response.radiation.power(radiated))

    def cost(self, weights: Array) -> float:
        """The cost itself."""
        levels = self.levels(weights).clip(1e-30)
        highest = levels.max() if self.is_flat else 1.0
        return float(np.log(highest / levels.min()))

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with p-norms for its extremes, and its gradient."""
        radiated = self._radiated(weights)
        fields = self.samples.fields(radiated.astype(np.complex64))
        power = (fields.real**2 + fields.imag**2).sum(axis=0) + np.float32(1e-20)
        log_levels = np.log(power * self.factors)
        cost, shares = soft_maximum(-log_levels, p)
        if self.is_flat:
            peak_cost, peak_shares = soft_maximum(log_levels, p)
            cost, shares = cost + peak_cost, shares - peak_shares
        fields *= shares / power
        gradient = -2 * self.samples.adjoint(fields).astype(complex)
        if not self.is_flat:
            spread = self.response.radiation.times(radiated)
            power_cost, power_gradient = _log_power(radiated, spread, max(p, self.least_power_p))
            cost, gradient = cost + power_cost, gradient + power_gradient
        return cost, coupled_adjoint(self.response.array, self.faults, gradient)

    def _radiated(self, weights: Array) -> Array:
        return coupled(self.response.array, self.faults, weights)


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
        by_beam = [
            _log_power(beam, spread, max(p, _LEAST_POWER_P))
            for beam, spread in zip(weights, spreads, strict=True)
        ]
        log_powers, power_gradients = map(np.array, zip(*by_beam, strict=True))
        gains = powers * np.exp(-log_powers).astype(np.float32)[:, None] / len(weights)
        best_beam = gains.argmax(axis=0)
        every_sample = np.arange(best_beam.size)
        best = best_beam, every_sample
        cost, shares = soft_maximum(-np.log(gains[best] * self.factors + 1e-20), p)
        heard = np.zeros_like(fields)
        best_parts = best_beam, slice(None), every_sample
        heard[best_parts] = fields[best_parts] * shares[:, None] / (powers[best][:, None] + 1e-20)
        pull = self.samples.adjoint(heard.reshape(-1, best_beam.size))
        beam_shares = np.bincount(best_beam, shares, len(weights))[:, None, None]
        return cost, beam_shares * power_gradients - 2 * pull


def _log_power(weights: Array, spread: Array, p: float) -> tuple[float, Array]:
    """The log of the larger of the powers fed and radiated, smoothed, and its gradient.

    The radiated power is w^H B w, and ``spread`` is B w.
    """
    fed = float(np.vdot(weights, weights).real)
    radiated = max(float(np.vdot(weights, spread).real), 1e-30)
    value, (fed_share, radiated_share) = soft_maximum(np.log([fed, radiated]), p)
    return value, 2 * (fed_share / fed * weights + radiated_share / radiated * spread)


def soft_maximum(values: Array, p: float) -> tuple[float, Array]:
    """log(sum of exp(p x)) / p, and each value's share in it, which is its derivative."""
    top = values.max()
    # The floor keeps single precision out of its slow, subnormal range.
    shares = np.exp((p * (values - top)).clip(-25))
    total = float(shares.sum(dtype=float))
    return float(top) + np.log(total) / p, shares / total
