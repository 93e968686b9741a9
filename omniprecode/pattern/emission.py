"""What one transmitter puts on the air: in each slot, and at which meaning of equal power."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..antenna.geometry import URA
from ..antenna.impairments import Impairments, coupled
from ..antenna.interfaces import GainFunction
from ..antenna.response import Response, response_of
from ..core.checks import choose
from ..core.types import Array, ArrayLike
from ..core.weights import unit_power
from ..sending.precoder import (
    Airtime,
    Precoder,
    amplifier_powers,
    at_unit_power,
    with_uncorrelated_streams,
    with_weights,
)

TOTAL, PER_AMPLIFIER, RADIATED = POWERS = ("total", "per-amplifier", "radiated")
POWER_ALIASES = {"perantenna": PER_AMPLIFIER, "directivity": RADIATED}

_SILENCE = 1e-20  # a power under the floor of every gain, by which a link can still divide


def power_named(power: str) -> str:
    """A caller's ``power``, checked."""
    return choose("power", power, POWERS, **POWER_ALIASES)


@dataclass(frozen=True, eq=False)
class Emission:
    """The one account of a transmitter, which gains, ceilings, EIRP and exports all read.

    Both precoders have a total power of 1. If every antenna that they use is dead, the transmitter
    ``is_silent``. They are then the ideal ones, and `power_factor` leaves nothing of them.
    """

    array: URA
    driven: Precoder  # by the amplifiers
    radiated: Precoder  # after any coupling
    airtime: Airtime
    power: str  # what is equal
    is_silent: bool = False

    @classmethod
    def ideal(cls, array: URA, precoder: Precoder, power: str = TOTAL) -> "Emission":
        """From hardware with no faults."""
        sent = at_unit_power(with_uncorrelated_streams(precoder))
        return cls(array, sent, sent, Airtime.of(sent), power)

    @classmethod
    def drawn(
        cls,
        array: URA,
        faults: Impairments,
        ideal: Precoder,
        airtime: Airtime,
        power: str,
        seed: int | np.random.Generator = 1,
    ) -> "Emission":
        """From one draw of a transmitter with these faults."""
        driven = replace(faults, coupling_db=None, coupling_matrix=None).apply(array, ideal, seed)
        is_silent = not driven.weights.any()
        driven = at_unit_power(with_uncorrelated_streams(ideal if is_silent else driven))
        return cls(array, driven, driven, airtime, power, is_silent).on(array, faults)

    def on(self, array: URA, faults: Impairments) -> "Emission":
        """The same drive, on the array and with the coupling of some frequency."""
        radiated = with_weights(self.driven, coupled(array, faults, self.driven.weights))
        return replace(self, array=array, radiated=at_unit_power(radiated))

    # Power.

    @cached_property
    def amplifier_utilisation(self) -> float:
        """The amplifiers' mean power over the largest. A sweep's is the largest in any slot."""
        takes_turns = self.airtime.turns > 1
        powers = np.abs(self.driven.weights) ** 2 if takes_turns else amplifier_powers(self.driven)
        return float(powers.mean() / powers.max())

    @cached_property
    def power_change(self) -> float:
        """The power that is fed under this meaning of equal power, where ``total`` feeds 1."""
        if self.power == PER_AMPLIFIER:
            return self.amplifier_utilisation
        if self.power == RADIATED:
            return 1 / max(response_of(self.array).radiated_power(self.radiated), 1e-30)
        return 1.0

    @property
    def power_factor(self) -> float:
        """What multiplies the gains of `radiated`."""
        return _SILENCE if self.is_silent else self.power_change

    @property
    def scatter_factor(self) -> float:
        """What multiplies scatter with no direction. It meets no pattern, so all of it radiates."""
        return 1.0 if self.power == RADIATED and not self.is_silent else self.power_factor

    @property
    def total_power(self) -> float:
        """The power of all amplifiers, over that of the strongest."""
        return self.driven.amplifiers * self.amplifier_utilisation

    @property
    def eirp_factor(self) -> float:
        """The EIRP over the strongest amplifier's power, where the gain at total power is 0 dBi.

        That is the total power. But the gain of a sweep's best beam counts only its share of the
        time, while its EIRP is that of its own slot.
        """
        return self.total_power * (self.airtime.boost if self.driven.takes_best else 1)

    # Patterns, at this meaning of equal power.

    def gain(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        """The linear gain that a receiver collects."""
        gain = response_of(self.array).gain_function(self.radiated)
        return self.power_factor * gain(azimuth_deg, elevation_deg)

    def envelope(self) -> GainFunction:
        """The highest linear gain in any slot or resource block, as a function of the angles."""
        gain = envelope(response_of(self.array), self.radiated, self.airtime)
        return lambda *angles: self.power_factor * gain(*angles)


def envelope(response: Response, precoder: Precoder, airtime: Airtime) -> GainFunction:
    """The highest linear gain in any slot or resource block, at a mean total power of 1."""
    if airtime.is_steady:
        return response.gain_function(precoder)
    streams = unit_power(precoder)
    if airtime.is_one_at_a_time:  # one sum serves any number of beams
        sent = [Precoder(streams, combining="best")]
    else:
        groups = [streams[list(group)] for group in airtime.groups]
        sent = [Precoder(group) for group in groups if group.any()]
    gains = [
        (airtime.boost * np.vdot(each.weights, each.weights).real, response.gain_function(each))
        for each in sent
    ]
    return lambda *angles: np.max([power * gain(*angles) for power, gain in gains], axis=0)
