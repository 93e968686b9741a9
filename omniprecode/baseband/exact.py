"""Exact error rates for given weights, with no simulation."""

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
from .model import Pilots, check_ebno, make_link
from .modulation import Modulation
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
) -> Array:
    """The uncoded bit error rate at each Eb/N0, from Craig's integral averaged over the channel.

    The channel is by default line of sight at boresight, and the code the usual one for the
    number of streams. Receive antennas are combined by maximum ratio. With ``pilots``, the rate
    is known only for orthogonal streams in Rayleigh fading, a code with as many slots as streams,
    and PSK.

    >>> exact_ber(op.URA(8, 8), op.golay_set((8, 8)), [0, 10], op.Rayleigh()).round(4)
    array([0.1151, 0.0055])
    """
    link = make_link(array, weights, channel, modulation, code, receive_antennas, pilots)
    values = check_ebno(ebno_db)
    rates = [mean_ber(replace(link, ebno_db=value)) for value in values.flat]
    if None in rates:
        raise InputError("no exact rate is known for this link with pilots: use simulate_ber")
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

    It is exact to 0.001 dB, and infinite if 80 dB is not enough. The other arguments are as for
    `exact_ber`.

    >>> round(ebno_to_serve(op.URA(8, 8), op.golay_set((8, 8)), op.SectorOfUsers()), 1)
    6.8
    """
    link = make_link(array, weights, channel, modulation, code, receive_antennas, None)
    target_ber = check_number("target_ber", target_ber, 1e-15, 0.4)
    return least_ebno([link], target_ber, check_number("share", share, 0.001, 1))
