"""What a `Response` hands out, whether a lattice's sums or a table of ports stands behind it."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from ..core.types import Array


class Samples(Protocol):
    """Fixed directions, at which fields and their gradients are cheap to sum many times.

    The fields are over that of a port, so their powers add to the array factor.
    """

    @property
    def azimuth_deg(self) -> Array:
        """Each direction's azimuth."""

    @property
    def elevation_deg(self) -> Array:
        """Each direction's elevation, from the horizon."""

    def fields(self, weights: Array) -> Array:
        """A column for each direction, and a row for each stream, or for each part of each."""

    def adjoint(self, values: Array) -> Array:
        """The conjugate transpose of `fields`, which gives weights."""

    def powers(self, weights: Array) -> Array:
        """The summed powers of `fields`, in bounded memory."""


class Radiation(ABC):
    """The matrix B by which weights w radiate the power w^H B w.

    It is the sphere's mean of conj(a) a^T, where a holds the ports' fields toward a direction.
    """

    @abstractmethod
    def power(self, weights: Array) -> float:
        """Radiated over fed power, for weights (streams, rows, columns) at any scale."""

    def beam_powers(self, beams: Array) -> Array:
        """The same for each beam of a sweep, which is alone in its slot. A silent one has 0."""
        return np.array([self.power(beam[np.newaxis]) if beam.any() else 0.0 for beam in beams])

    @abstractmethod
    def product_powers(self, down: Array, across: Array) -> Array:
        """The same for every outer product of a row of ``down`` with a row of ``across``.

        Those hold weights of modulus 1, for the array's rows and for its columns.
        """

    @abstractmethod
    def times(self, weights: Array) -> Array:
        """B w, for each stream."""

    @property
    @abstractmethod
    def most_power(self) -> float:
        """No weights radiate more than this."""
