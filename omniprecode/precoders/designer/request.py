"""What a design is asked for, and the problem that this poses on a grid of directions."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...antenna.elements import checked_power
from ...antenna.impairments import Impairments
from ...antenna.interfaces import Samples
from ...antenna.region import Region
from ...antenna.response import Response
from ...core.errors import InputError
from ...core.types import Array
from .problem import Problem


@dataclass(frozen=True, eq=False)
class Request:
    """An array with its known faults, and the shape that its gain should follow over a region."""

    response: Response
    region: Region
    count: int
    feed: str
    goal: str
    shape: str | Callable[[Array], Array]
    faults: Impairments
    scheme: str

    @property
    def is_flat(self) -> bool:
        """Whether the goal is to lower the ripple."""
        return self.goal == "flat"

    @cached_property
    def live(self) -> Array:
        """Which antennas are not known to be dead, as (rows, columns)."""
        dead = Impairments(dead_antennas=self.faults.dead_antennas)
        return dead.apply(self.response.array, np.ones(self.response.shape))[0] != 0

    @property
    def is_coupled(self) -> bool:
        """Whether the antennas are known to couple."""
        return self.faults.coupling_db is not None or self.faults.coupling_matrix is not None

    @property
    def is_level(self) -> bool:
        """Whether the shape is the same in every direction, so that a level is a gain in dBi."""
        return self.shape == "level" or (self.shape == "element" and self.response.has_plain_ports)

    def problem(self, density: float) -> Problem:
        """The problem at so many samples to a beamwidth."""
        samples = self.response.samples(self.region, density, self.shape == "element")
        if self.shape == "element":
            factors = np.ones(samples.elevation_deg.shape)
        else:
            wanted = self._wanted(samples.elevation_deg)
            factors = self._port_gain(samples) * wanted.max() / wanted
        factors = factors.astype(np.float32)
        return Problem(self.response, samples, factors, self.faults, self.is_flat)

    def _wanted(self, elevations: Array) -> Array:
        """The shape, at any scale."""
        if self.shape == "cosecant-squared":
            if max(self.region.elevation_deg) >= 0:
                raise InputError(
                    "cosecant-squared needs a region below the horizon: end elevation_deg at the "
                    "edge of the cell, as in [-30, -3]"
                )
            return np.sin(np.radians(elevations)) ** -2
        if not callable(self.shape):
            return np.ones(elevations.shape)
        wanted = checked_power("shape", self.shape, "elevation_deg", elevations)
        if not wanted.all():
            raise InputError("shape must be above 0 all over the region: narrow elevation_deg")
        return wanted

    def _port_gain(self, samples: Samples) -> Array:
        """One port's gain toward each sample, unless it has a null among them."""
        azimuths, elevations = samples.azimuth_deg, samples.elevation_deg
        field = self.response.port_field(azimuths, elevations)
        gain = np.broadcast_to(field**2, elevations.shape)
        # A subarray's field changes sign at a null, wherever the samples fall.
        if field.min() < 0 < field.max() or gain.min() <= 1e-6 * gain.max():
            weakest = gain.argmin()
            raise InputError(
                f"a port sends almost nothing toward azimuth {azimuths[weakest]:.0f}, "
                f"elevation {elevations[weakest]:.0f}, and no weights can mend that: "
                "narrow the region, or use the shape element"
            )
        return gain
