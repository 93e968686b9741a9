"""Error rates, spectral efficiency and missed detection for given weights, with no simulation."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..antenna.geometry import URA
from ..core.checks import check_number
from ..core.errors import InputError
from ..core.types import Array
from ..core.weights import WeightsLike
from .channels import Channel
from .codes import SpaceTimeCode
from .detection import misses
from .model import Pilots, check_ebno, make_link
from .modulation import Modulation
from .rates import efficiency, ergodic_by_user
from .theory import least_ebno, mean_ber


def exact_ber(
    array: URA,
    weights: WeightsLike,
    ebno_db: ArrayLike,
    channel: Channel | None = None,
    *,
    modulation: str | Modulation = "qpsk",
    code: str | SpaceTimeCode | None = None,
    receive_antennas: int = 1,
    pilots: Pilots | None = None,
    dual_polarised: bool = False,
) -> Array:
    """The uncoded bit error rate at each Eb/N0, from Craig's integral averaged over the channel.

    The channel is by default line of sight at boresight, and the code the usual one for the number
    of streams. Receive antennas are combined by maximum ratio. With ``pilots``, the rate is known
    only for orthogonal streams in Rayleigh fading, a code with as many slots as streams, and PSK.
    With ``dual_polarised``, a pair is one stream on two polarisations, which fade apart and are
    both received. The best of a sweep's fading beams has no closed form, so it is integrated
    numerically, to 2% or better.

    >>> exact_ber(op.URA(8, 8), op.golay_set((8, 8)), [0, 10], op.Rayleigh()).round(4)
    array([0.1151, 0.0055])
    """
    link = make_link(
        array, weights, channel, modulation, code, receive_antennas, pilots, dual_polarised
    )
    values = check_ebno(ebno_db)
    rates = [mean_ber(replace(link, ebno_db=value)) for value in values.flat]
    if None in rates:
        raise InputError("no exact rate is known for this link: use simulate_ber")
    return np.array(rates).reshape(values.shape)[()]


def ebno_to_serve(
    array: URA,
    weights: WeightsLike,
    channel: Channel | None = None,
    target_ber: float = 1e-3,
    share: float = 0.95,
    *,
    modulation: str | Modulation = "qpsk",
    code: str | SpaceTimeCode | None = None,
    receive_antennas: int = 1,
) -> float:
    """The least Eb/N0 in dB at which a share of the channel's users reach an error rate.

    It is infinite if 80 dB is not enough. Toward one direction it is exact to 0.001 dB. A sector is
    16,384 evenly spread users, so the share that is really served may differ by about 0.002. That
    is about 0.02 dB for a smooth pattern, and 0.1 to 0.4 dB among a narrow beam's nulls. For the
    best of fading beams it is good to about 0.3 dB, and NaN for too rare a target. The other
    arguments are as for `exact_ber`.

    >>> round(ebno_to_serve(op.URA(8, 8), op.golay_set((8, 8)), op.SectorOfUsers()), 1)
    6.8
    """
    link = make_link(array, weights, channel, modulation, code, receive_antennas, None)
    target_ber = check_number("target_ber", target_ber, 1e-15, 0.4)
    return least_ebno([link], target_ber, check_number("share", share, 0.001, 1))


def exact_rate(
    array: URA,
    weights: WeightsLike,
    snr_db: ArrayLike,
    channel: Channel | None = None,
    *,
    outage: float | None = None,
    code: str | SpaceTimeCode | None = None,
    receive_antennas: int = 1,
    dual_polarised: bool = False,
) -> Array:
    """The spectral efficiency R log2(1 + snr abs(h)^2 / R) in bit/s/Hz, for a code of rate R.

    It is the mean over users and fades, or else the rate that all but a share ``outage`` of them
    reach. ``snr_db`` is the mean transmitted power over the noise, as one isotropic antenna would
    deliver it. The other arguments are as for `exact_ber`.

    >>> array, pair = op.URA(8, 8), op.golay_set((8, 8))
    >>> exact_rate(array, pair, [0, 10], op.Rayleigh()).round(4)
    array([0.9214, 3.1663])
    >>> float(exact_rate(array, pair, 10, op.Rayleigh(), outage=0.05).round(4))
    1.4734
    """
    link = make_link(array, weights, channel, "bpsk", code, receive_antennas, None, dual_polarised)
    values = check_ebno(snr_db, "snr_db")
    if outage is None:
        rates = [ergodic_by_user(link, value).mean() for value in values.flat]
    else:
        power = link.reception.quantile(check_number("outage", outage, 1e-4, 0.9))
        rates = [efficiency(link, value, power) for value in values.flat]
    return np.array(rates).reshape(values.shape)[()]


def exact_miss(
    array: URA,
    weights: WeightsLike,
    snr_db: ArrayLike,
    channel: Channel | None = None,
    *,
    false_alarm: float = 1e-3,
    receive_antennas: int = 1,
    dual_polarised: bool = False,
) -> Array:
    """The chance of missing a synchronisation burst, at a fixed chance of a false alarm.

    Each stream sends its own orthogonal sequence, and the receiver adds their correlators'
    energies, or takes the strongest for a `BeamSweep` that says so. ``snr_db`` is the whole burst's
    energy over the noise density, as one isotropic antenna would deliver it. In fading, the answer
    is good to 1e-10. The other arguments are as for `exact_ber`.

    >>> float(exact_miss(op.URA(8, 8), op.golay_set((8, 8)), 12).round(5))
    0.05059
    """
    link = make_link(array, weights, channel, "bpsk", None, receive_antennas, None, dual_polarised)
    chance, values = (
        check_number("false_alarm", false_alarm, 1e-12, 0.5),
        check_ebno(snr_db, "snr_db"),
    )
    rates = [link.reception.mean_of(misses(link.reception, own, chance)) for own in values.flat]
    if None in rates:
        raise InputError("for the best of fading beams, so rare a miss is not known: lower snr_db")
    return np.array(rates).reshape(values.shape)[()]
