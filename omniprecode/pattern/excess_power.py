"""Power that the standards' pattern formula radiates, though it was never fed."""

from dataclasses import dataclass

import numpy as np

from ..antenna.response import Response, response_of
from ..core.types import Array
from ..sending.precoder import Precoder
from .emission import RADIATED, Emission
from .gain import decibels
from .wanted_shape import ShapeFunction

EXCESS_DB = 0.1  # of radiated power over the power fed, from which a study says so and discounts it


@dataclass(frozen=True, eq=False)
class ExcessPower:
    """A transmitter, and the power that it radiates over the power that it is fed."""

    emission: Emission
    radiated_powers: Array  # one number, or one for each beam if the best beam is taken

    @classmethod
    def of(cls, emission: Emission, response: Response) -> "ExcessPower":
        """With the response of the emission's array, which many transmitters may share."""
        radiated = emission.radiated
        if radiated.takes_best:
            return cls(emission, response.radiation.beam_powers(radiated.weights))
        return cls(emission, np.array([response.radiated_power(radiated)]))

    @property
    def most_db(self) -> float:
        """How much more it radiates than it is fed, in its strongest beam.

        It is 0 if that is slight, or if the power radiated is what is held equal.
        """
        excess_db = float(decibels(self.radiated_powers.max()))
        counts = self.emission.power != RADIATED and not self.emission.is_silent
        return excess_db if counts and excess_db > EXCESS_DB else 0.0

    def gained_db(
        self,
        directions: tuple[Array, Array],
        direct_share: float = 1.0,
        shape: ShapeFunction | None = None,
    ) -> float:
        """What that excess adds to the 5th-percentile gain over some azimuths and elevations.

        Only the ``direct_share`` of a channel's power has a direction, and so meets the pattern.
        """
        if not self.most_db:
            return 0.0
        excess = self.radiated_powers.max()
        if self.radiated_powers.size > 1:  # the beams that serve the weakest users may have none
            response, sweep = response_of(self.emission.array), self.emission.radiated
            credited = response.gain_function(sweep)(*directions)
            fair = gain_at_power_fed(response, sweep.weights, *directions)
            levels = np.divide([credited, fair], shape(directions[1]) if shape else 1)
            credited_db, fair_db = decibels(np.percentile(levels, 5, axis=1))
            excess = 10 ** ((credited_db - fair_db) / 10)
        return float(decibels(1 + direct_share * (excess - 1)))


def gain_at_power_fed(
    response: Response, beams: Array, azimuth_deg: Array, elevation_deg: Array
) -> Array:
    """The best beam's gain, once each that radiates more than it is fed is turned down to that."""
    fair = beams / np.sqrt(response.radiation.beam_powers(beams).clip(1))[:, None, None]
    power_left = np.vdot(fair, fair).real / np.vdot(beams, beams).real
    gain = response.gain_function(Precoder(fair, combining="best"))
    return power_left * gain(azimuth_deg, elevation_deg)
