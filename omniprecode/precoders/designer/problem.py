"""What a design is judged by, smoothed so that it has a gradient."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...antenna.geometry import URA
from ...antenna.impairments import Impairments, coupled
from ...antenna.samples import Samples
from ...core.types import Array


@dataclass(frozen=True, eq=False)
class Problem:
    """A sample's *level* is its array factor times its ``factor``: a port's gain over the shape.

    The cost is minus the log of the lowest level, plus that of the highest if it ``is_flat``.
    """

    array: URA
    samples: Samples
    factors: Array
    faults: Impairments
    is_flat: bool
    takes_best: bool = False  # the strongest stream stands for their sum

    def levels(self, weights: Array) -> Array:
        """At total radiated power 1. Streams go one by one, to bound the memory."""
        radiated = coupled(self.array, self.faults, weights)
        streams = radiated[:, np.newaxis] / np.linalg.norm(radiated)
        powers = (np.abs(self.samples.fields(own)[0]) ** 2 for own in streams)
        return self.factors * reduce(np.maximum if self.takes_best else np.add, powers)

    def cost(self, weights: Array) -> float:
        """The cost itself, in nepers of power."""
        levels = self.levels(weights).clip(1e-30)
        return float(self.is_flat * np.log(levels.max()) - np.log(levels.min()))

    def smoothed(self, weights: Array, p: float) -> tuple[float, Array]:
        """The cost with p-norms for the extremes, and its gradient by real and imaginary parts."""
        radiated = coupled(self.array, self.faults, weights)
        fields = self.samples.fields(radiated.astype(np.complex64))
        powers = fields.real**2 + fields.imag**2
        if self.takes_best:
            fields *= (is_best := powers == powers.max(axis=0))
            powers *= is_best
        power = powers.sum(axis=0) + np.float32(1e-20)
        logs = np.log(power * self.factors)
        cost, pulls = soft_maximum(-logs, p)
        if self.is_flat:
            highest, pushes = soft_maximum(logs, p)
            cost, pulls = cost + highest, pulls - pushes
        fields *= pulls / power
        gradient = -2 * self.samples.adjoint(fields).astype(complex)
        if not self.is_flat:
            total = np.vdot(radiated, radiated).real
            cost, gradient = cost + np.log(total), gradient + 2 * radiated / total
        return cost, coupled(self.array, self.faults, gradient, adjoint=True)


def soft_maximum(values: Array, p: float) -> tuple[float, Array]:
    """log(sum of exp(p x)) / p, and each value's share in it."""
    top = values.max()
    # The floor keeps single precision out of its slow, subnormal range.
    shares = np.exp((p * (values - top)).clip(-25))
    total = float(shares.sum(dtype=float))
    return float(top) + np.log(total) / p, shares / total
