"""One link at one Eb/N0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..antenna.geometry import URA
from ..core.checks import check_integer, check_numbers, check_type, shown
from ..core.errors import InputError
from ..core.types import Array
from ..core.weights import WeightsLike
from .channels import Channel, LineOfSight, effective_channel
from .codes import SpaceTimeCode, check_modulation, code_for
from .energy import noise_power
from .fading import EffectiveChannel
from .modulation import Modulation


@dataclass(frozen=True)
class Pilots:
    """Each frame sounds every stream for ``repeats`` slots, then sends ``codewords``.

    The receiver estimates the channel by least squares, and the pilots' energy counts in Eb/N0.

    >>> array, pair = op.URA(8, 8), op.golay_set((8, 8))
    >>> op.simulate_ber(array, pair, 5, pilots=Pilots(codewords=9)).bits_per_use
    array([1.8])
    """

    codewords: int = 10
    repeats: int = 1

    def __post_init__(self) -> None:
        for name, count in vars(self).items():
            object.__setattr__(self, name, check_integer(name, count, 1, 1000))


@dataclass(frozen=True, eq=False)
class Link:
    """Every slot carries unit energy on average, pilot or data.

    A *trial* is the stretch over which the channel stays put: one codeword, or one frame when
    there are pilots. Trials are independent.
    """

    code: SpaceTimeCode
    modulation: Modulation
    channel: EffectiveChannel
    ebno_db: float
    receive_antennas: int = 1
    pilots: Pilots | None = None

    @property
    def codewords(self) -> int:
        """Codewords in a trial."""
        return self.pilots.codewords if self.pilots else 1

    @property
    def pilot_slots(self) -> int:
        """Pilot slots in a trial."""
        return self.pilots.repeats * self.code.streams if self.pilots else 0

    @property
    def bits(self) -> int:
        """Information bits in a trial."""
        return self.codewords * self.code.symbols * self.modulation.bits

    @property
    def bits_per_use(self) -> float:
        """Information bits a slot, pilots counted."""
        return self.bits / (self.codewords * self.code.slots + self.pilot_slots)

    @property
    def is_steady(self) -> bool:
        """Whether every trial has the same, known channel, so that only the noise differs."""
        return not (self.pilots or self.channel.variances.size) and self.channel.users_are_alike

    @property
    def noise_power(self) -> float:
        """N0, from Eb = all transmitted energy per information bit."""
        return noise_power(self.ebno_db, self.bits_per_use)

    @property
    def symbol_snr(self) -> float:
        """The SNR after combining with a known channel, per unit of ||h||^2."""
        return 1 / (self.code.rate * self.noise_power)


def make_link(
    array: URA,
    weights: WeightsLike,
    channel: Channel | None,
    modulation: str | Modulation,
    code: str | SpaceTimeCode | None,
    receive_antennas: int,
    pilots: Pilots | None,
) -> Link:
    """A caller's link, checked, with its Eb/N0 still to be set."""
    law = effective_channel(LineOfSight() if channel is None else channel, array, weights)
    code = code_for(code, law.means.shape[1])
    if pilots is not None:
        check_type("pilots", pilots, Pilots, "op.Pilots(codewords=10)")
    antennas = check_integer("receive_antennas", receive_antennas, 1, 64)
    return Link(code, check_modulation(code, modulation), law, 0, antennas, pilots)


def check_ebno(ebno_db: ArrayLike) -> Array:
    """Values of Eb/N0, in an array of any shape."""
    values = check_numbers("ebno_db", ebno_db)
    if not values.size or not (np.abs(values) <= 300).all():
        raise InputError(f"ebno_db must be values from -300 to 300, not {shown(ebno_db)}")
    return values
