"""What a design is judged by, smoothed so that it has a gradient."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...antenna.geometry import URA
from ...antenna.impairments import Impairments, coupled
from ...antenna.radiation import Radiation
from ...antenna.samples import Samples
from ...core.types import Array


@dataclass(frozen=True, eq=False)
class Problem:
    """A sample's *level* is its array factor times its ``factor``, over max(1, radiated power).

    The factor is a port's gain over the shape. Without the division, a search would hide its nulls
    in the invisible region and claim power that it was never fed. The cost is minus the log of the
    lowest level, plus that of the highest if it ``is_flat``.

    With ``takes_best`` the streams are a sweep, and the strongest stands for their sum. Each is
    divided by its own radiated power, or a beam that radiates nothing would excuse the others.
    """

    array: URA
    radiation: Radiation
    samples: Samples
    factors: Array
    faults: Impairments
    is_flat: bool
    takes_best: bool = False
    # A softer max(1, radiated power) would pull on weights that radiate well under 1.
    least_power_p: float = 32

    def radiated_power(self, weights: Array) -> float:
        """The mean gain over the sphere, for what is set at the ports."""
        return self.radiation.power(coupled(self.array, self.faults, weights))

    def levels(self, weights: Array) -> Array:
        """Streams go one by one, to bound the memory."""
        mixed = coupled(self.array, self.faults, weights)
        streams = mixed[:, np.newaxis] / np.linalg.norm(mixed)
        powers = (np.abs(self.samples.fields(stream)[0]) ** 2 for stream in streams)
        if self.takes_best:
            excesses = self.radiation.beam_powers(mixed).clip(1)
            return self.factors * reduce(np.maximum, map(np.divide, powers, excesses))
        return self.factors * reduce(np.add, powers) / max(1.0, self.radiation.power(mixed))

    def cost(self, weights: Array) -> float:
        """The cost itself, in nepers of power."""
        levels = self.levels(weights).clip(1e-30)
        highest = levels.max() if self.is_flat else 1.0
        return float(np.log(highest / levels.min()))

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with p-norms for the extremes, and its gradient by real and imaginary parts."""
        mixed = coupled(self.array, self.faults, weights)
        fields = self.samples.fields(mixed.astype(np.complex64))
        powers = fields.real**2 + fields.imag**2
        if self.takes_best:
            cost, gradient = self._smoothed_sweep(mixed, fields, powers, p)
            return cost, coupled(self.array, self.faults, gradient, adjoint=True)
        power = powers.sum(axis=0) + np.float32(1e-20)
        logs = np.log(power * self.factors)
        cost, pulls = soft_maximum(-logs, p)
        if self.is_flat:
            highest, pushes = soft_maximum(logs, p)
            cost, pulls = cost + highest, pulls - pushes
        fields *= pulls / power
        gradient = -2 * self.samples.adjoint(fields).astype(complex)
        if not self.is_flat:
            power_cost, power_gradient = self._log_power(mixed, self.radiation.times(mixed), p)
            cost, gradient = cost + power_cost, gradient + power_gradient
        return cost, coupled(self.array, self.faults, gradient, adjoint=True)

    def _smoothed_sweep(
        self, beams: Array, fields: Array, powers: Array, p: float
    ) -> tuple[float, Array]:
        """The same for beams of equal power, where each sample hears the strongest alone."""
        spreads = self.radiation.times(beams)
        terms = [
            self._log_power(beam, spread, p) for beam, spread in zip(beams, spreads, strict=True)
        ]
        log_powers, power_gradients = map(np.array, zip(*terms, strict=True))
        fair = powers * np.exp(-log_powers).astype(np.float32)[:, None] / len(beams)
        best, samples = fair.argmax(axis=0), np.arange(fair.shape[1])
        cost, pulls = soft_maximum(-np.log(fair[best, samples] * self.factors + 1e-20), p)
        heard = np.zeros_like(fields)
        heard[best, samples] = fields[best, samples] * pulls / (powers[best, samples] + 1e-20)
        beam_pulls = np.bincount(best, pulls, len(beams))[:, None, None]
        return cost, beam_pulls * power_gradients - 2 * self.samples.adjoint(heard)

    def _log_power(self, weights: Array, spread: Array, p: float) -> tuple[float, Array]:
        """The log of the larger of the powers fed and radiated, smoothed, and its gradient.

        ``spread`` is B times the weights.
        """
        fed = float(np.vdot(weights, weights).real)
        radiated = max(float(np.vdot(weights, spread).real), 1e-30)
        value, shares = soft_maximum(np.log([fed, radiated]), max(p, self.least_power_p))
        return value, 2 * (shares[0] / fed * weights + shares[1] / radiated * spread)


def soft_maximum(values: Array, p: float) -> tuple[float, Array]:
    """log(sum of exp(p x)) / p, and each value's share in it."""
    top = values.max()
    # The floor keeps single precision out of its slow, subnormal range.
    shares = np.exp((p * (values - top)).clip(-25))
    total = float(shares.sum(dtype=float))
    return float(top) + np.log(total) / p, shares / total
