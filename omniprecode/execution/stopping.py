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
        """The number of trials in a unit."""
        return len(self.numbers(unit))

    def numbers(self, unit: int) -> range:
        """Which trials a unit holds, counting from 0."""
        return range(self._trials_before(unit), min(self._trials_before(unit + 1), self.total))

    @cached_property
    def units(self) -> int:
        """The number of units that spend the whole budget."""
        for units in range(1, self._doubling_units + 1):
            if self._trials_before(units) >= self.total:
                return units
        trials_left = self.total - self._trials_before(self._doubling_units)
        return self._doubling_units + (trials_left + self.largest - 1) // self.largest

    @property
    def _doubling_units(self) -> int:
        """How many of the sizes first, 2 first, 4 first, ... are within ``largest``."""
        return (self.largest // self.first).bit_length()

    def _trials_before(self, unit: int) -> int:
        doubling = min(unit, self._doubling_units)
        return self.first * (2**doubling - 1) + self.largest * (unit - doubling)


def stopped_by(estimate: Estimate, precision: float) -> str:
    """Why a point ended: it reached its ``precision``, or it spent its ``budget``."""
    return "precision" if estimate.is_within(precision) else "budget"
