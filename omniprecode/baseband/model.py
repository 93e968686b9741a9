"""One link at one Eb/N0."""

from dataclasses import dataclass

from .codes import SpaceTimeCode
from .energy import noise_power
from .fading import EffectiveChannel
from .modulation import Modulation


@dataclass(frozen=True)
class Pilots:
    """Each frame sounds every stream for ``repeats`` slots, then sends ``codewords``."""

    codewords: int
    repeats: int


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
