"""How a Monte Carlo point is cut into units, and how its outcome is reported."""

from dataclasses import dataclass
from functools import cached_property

from ..baseband.intervals import Estimate


@dataclass(frozen=True)
class Schedule:
    """Units that double from ``first`` trials to ``largest``, until ``total`` are spent.

    Small units first let an easy point stop early; a cap keeps any lost work small.
    """

    first: int
    largest: int
    total: int

    def trials(self, unit: int) -> int:
        """The trials in a unit."""
        return len(self.numbers(unit))

    def numbers(self, unit: int) -> range:
        """Which trials a unit holds, counting from 0."""
        return range(self._before(unit), min(self._before(unit + 1), self.total))

    @cached_property
    def units(self) -> int:
        """The units that spend the whole budget."""
        ramp = self._ramp
        if self._before(ramp) >= self.total:
            return next(unit for unit in range(1, ramp + 1) if self._before(unit) >= self.total)
        return ramp + -((self._before(ramp) - self.total) // self.largest)

    @property
    def _ramp(self) -> int:
        return (self.largest // self.first).bit_length()

    def _before(self, unit: int) -> int:
        doubling = min(unit, self._ramp)
        return self.first * (2**doubling - 1) + self.largest * (unit - doubling)


def stopped_by(estimate: Estimate, precision: float) -> str:
    """``precision`` or ``budget``."""
    return "precision" if estimate.is_within(precision) else "budget"
