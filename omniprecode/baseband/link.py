"""One link at one Eb/N0, and the definition of that."""

from dataclasses import dataclass, replace

import numpy as np

from ..antenna.geometry import URA
from ..channels.fading import Law
from ..channels.models import Channel, LineOfSight, check_channel, effective_channel
from ..channels.user_fading import SampledChannels, antenna_note
from ..core.checks import (
    check_integer,
    check_number,
    check_numbers,
    check_type,
    choose,
    shown,
)
from ..core.errors import InputError
from ..core.messages import log
from ..core.modulation import Modulation, modulation_named
from ..core.types import Array, ArrayLike
from ..sending.precoder import CYCLING, Precoder, with_modulation, with_uncorrelated_streams
from ..stbc import space_time_code
from ..stbc.code import SpaceTimeCode, check_decodable, check_not_replaced
from ..stbc.detectors import DETECTOR_ALIASES, DETECTORS, ML
from .reception import Reception


@dataclass(frozen=True)
class Pilots:
    """A frame that sounds every stream, and then sends data over the same channel.

    The receiver estimates the channel by least squares, and the pilots' energy counts in Eb/N0.

    Parameters
    ----------
    codewords : int
        The codewords in a frame.
    repeats : int
        The pilot slots that each stream gets.

    Examples
    --------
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
    channel: Law
    ebno_db: float
    receive_antennas: int = 1
    pilots: Pilots | None = None
    polarisations: int = 1  # two are the slots of a repeat code, sent at once
    shared_reception: Reception | None = None  # so that links at other Eb/N0 share its quadrature
    detector: str = ML  # for a code that is not orthogonal

    @property
    def reception(self) -> Reception:
        """The law of the collected power."""
        return self.shared_reception or Reception(self.channel, self.receive_antennas)

    @property
    def code_rate(self) -> float:
        """Symbols a channel use."""
        return self.code.rate * self.polarisations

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
        """Information bits a channel use, pilots counted."""
        slots = self.codewords * self.code.slots + self.pilot_slots
        return self.polarisations * self.bits / slots

    @property
    def is_steady(self) -> bool:
        """Whether every trial has the same, known channel, so that only the noise differs."""
        if self.pilots or not self.channel.is_listed:
            return False
        if not self.code.is_orthogonal:  # users of equal power may still differ in their coupling
            return self.reception.fades[0].size == 1
        powers = self.reception.collected(self.reception.fades)
        return bool(np.ptp(powers) <= 1e-9 * powers.max())

    @property
    def noise_power(self) -> float:
        """N0, from Eb = all transmitted energy per information bit."""
        return noise_power(self.ebno_db, self.bits_per_use / self.polarisations)

    @property
    def symbol_snr(self) -> float:
        """The SNR after combining with a known channel, per unit of ||h||^2."""
        return 1 / (self.code.rate * self.noise_power)


def make_link(
    array: URA,
    precoder: Precoder,
    channel: Channel | None,
    modulation: str | Modulation | None = None,
    receive_antennas: int = 1,
    pilots: Pilots | None = None,
    detector: str = ML,
) -> Link:
    """A caller's link, checked, with its Eb/N0 still to be set.

    With no ``modulation``, it is for a rate, whose symbols may be any.
    """
    if precoder.scheme == CYCLING:
        raise InputError("cycling needs a channel code: give this Precoder to the link study")
    channel = check_channel(LineOfSight() if channel is None else channel)
    check_not_replaced(precoder.space_time_code)
    constellation = modulation_named("bpsk" if modulation is None else modulation)
    if modulation is not None:
        precoder = with_modulation(precoder, constellation)
    if not precoder.space_time_code.is_orthogonal:
        check_decodable(precoder.space_time_code)
    precoder = with_uncorrelated_streams(precoder)
    law = effective_channel(channel, array, precoder)
    code, polarisations = precoder.space_time_code, 1
    if precoder.is_dual_polarised:
        code, polarisations = space_time_code("repeat", 2), 2
    if pilots is not None:
        check_type("pilots", pilots, Pilots, "op.Pilots(codewords=10)")
    antennas = check_integer("receive_antennas", receive_antennas, 1, 64)
    if isinstance(law, SampledChannels):
        law.check_antennas(antennas)
        if note := antenna_note(law.fields.shape[2], antennas):
            log.warning("%s", note)
    return Link(
        code=code,
        modulation=constellation,
        channel=law,
        ebno_db=0,
        receive_antennas=antennas,
        pilots=pilots,
        polarisations=polarisations,
        shared_reception=Reception(law, antennas, precoder.takes_best and len(precoder) > 1),
        detector=choose("detector", detector, DETECTORS, **DETECTOR_ALIASES),
    )


def with_more_power(link: Link, direct: float, scattered: float) -> Link:
    """The link whose direct and scattered power are so many times what its Eb/N0 counts."""
    law = link.channel.scaled(direct, scattered)
    return replace(link, channel=law, shared_reception=replace(link.reception, channel=law))


def check_ebno(ebno_db: ArrayLike, name: str = "ebno_db") -> Array:
    """Values of Eb/N0 or SNR, in an array of any shape."""
    values = check_numbers(name, ebno_db)
    if not values.size or not (np.abs(values) <= 300).all():
        raise InputError(f"{name} must be values from -300 to 300, not {shown(ebno_db)}")
    return values


def noise_power(ebno_db: float, bits_per_use: float) -> float:
    r"""The noise density $N_0$ at a given $E_b / N_0$.

    Every channel use carries unit energy over all its streams and antennas, and $E_b$ is all
    transmitted energy per information bit. So with $b$ bits to a use,

    $$N_0 = \frac{1}{b \, (E_b / N_0)}$$

    Parameters
    ----------
    ebno_db : float
        $E_b / N_0$ in dB.
    bits_per_use : float
        Information bits per channel use. It must count every code's rate and any pilots.

    Returns
    -------
    float
        $N_0$, linear and relative to the energy of one channel use.

    Examples
    --------
    >>> noise_power(10, bits_per_use=2)
    0.05
    """
    ebno_db = check_number("ebno_db", ebno_db, -300, 300)
    bits_per_use = check_number("bits_per_use", bits_per_use, 1e-12)
    return 10 ** (-ebno_db / 10) / bits_per_use
