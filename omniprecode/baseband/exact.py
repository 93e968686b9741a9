"""Error rates, spectral efficiency and missed detection for given weights, with no simulation."""

from dataclasses import replace

import numpy as np

from ..antenna.geometry import URA, check_array
from ..channels.models import Channel
from ..core.checks import check_number
from ..core.errors import InputError
from ..core.modulation import Modulation
from ..core.types import Array, ArrayLike
from ..core.weights import WeightsLike
from ..sending.precoder import Precoder, as_precoder
from ..stbc.code import SpaceTimeCode, check_orthogonal
from .detection import misses
from .efficiency import ergodic_by_user, outage_rates
from .link import Pilots, check_ebno, make_link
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
    dual_polarised: bool | None = None,
) -> Array:
    r"""An orthogonal code's uncoded bit error rate, from Craig's integral over the channel.

    Each decision boundary of the constellation adds a term of the form

    $$\frac{1}{\pi} \int_0^{\psi} E\left[e^{-a \gamma \|h\|^2 / \sin^2 t}\right] dt,$$

    where $h$ is the channel that the streams meet and $\gamma$ is a symbol's SNR at unit gain. The
    best of a sweep's fading beams has no closed form, and nor have `Users` with several rays. Those
    are integrated numerically, to 2% or better.

    Parameters
    ----------
    array : URA
        The antenna array.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns). They are used at a total power of 1.
    ebno_db : array_like
        All transmitted energy per information bit, over the noise density.
    channel : LineOfSight, Rician, Rayleigh, Cluster, SectorOfUsers or Users, optional
        By default line of sight at boresight.
    modulation : str or Modulation
        The constellation.
    code : str or SpaceTimeCode, optional
        By default a `Precoder`'s own, or else the usual one for the number of streams.
    receive_antennas : int
        They are combined by maximum ratio.
    pilots : Pilots, optional
        With them, the rate is known only for orthogonal streams in Rayleigh fading, a code with as
        many slots as streams, and PSK.
    dual_polarised : bool, optional
        Makes a pair one stream on two polarisations, which fade apart and are both received. A
        `Precoder` says so itself.

    Returns
    -------
    ndarray
        The rates, in the shape of ``ebno_db``.

    Examples
    --------
    >>> exact_ber(op.URA(8, 8), op.golay_set((8, 8)), [0, 10], op.Rayleigh()).round(4)
    array([0.1151, 0.0055])
    """
    size = check_array(array).shape
    precoder = as_precoder(weights, size, code=code, dual_polarised=dual_polarised)
    link = make_link(array, precoder, channel, modulation, receive_antennas, pilots)
    check_orthogonal(link.code, "use simulate_ber")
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
    """The least Eb/N0 at which a share of the channel's users reach an error rate.

    Toward one direction it is exact to 0.001 dB. A sector is 16,384 evenly spread users, so the
    share that is really served may differ by about 0.002. That is about 0.02 dB for a smooth
    pattern, and 0.1 to 0.4 dB among a narrow beam's nulls. For the best of fading beams, or
    `Users` with several rays, it is good to about 0.3 dB. Of the latter it takes up to 4,096.

    Parameters
    ----------
    array : URA
        The antenna array.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns). They are used at a total power of 1.
    channel : LineOfSight, Rician, Rayleigh, Cluster, SectorOfUsers or Users, optional
        By default line of sight at boresight.
    target_ber : float
        The `exact_ber` at which a user counts as served.
    share : float
        The share of users to serve.
    modulation : str or Modulation
        The constellation.
    code : str or SpaceTimeCode, optional
        By default a `Precoder`'s own, or else the usual one for the number of streams.
    receive_antennas : int
        They are combined by maximum ratio.

    Returns
    -------
    float
        In dB. It is infinite if 80 dB is not enough, and NaN if the target is too rare for a
        numerical integral.

    Examples
    --------
    >>> round(ebno_to_serve(op.URA(8, 8), op.golay_set((8, 8)), op.SectorOfUsers()), 1)
    6.8
    """
    precoder = as_precoder(weights, check_array(array).shape, code=code)
    link = make_link(array, precoder, channel, modulation, receive_antennas)
    check_orthogonal(link.code, "use simulate_ber toward each direction")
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
    dual_polarised: bool | None = None,
) -> Array:
    r"""The spectral efficiency, for a space-time code of rate $R$.

    $$R \log_2\left(1 + \frac{\mathrm{snr} \, \|h\|^2}{R}\right),$$

    where $h$ is the channel that the streams meet. By default it is the mean over users and fades.

    That is for an orthogonal code. Any other gets its own mutual information, which is
    $\log_2 \det(I + \mathrm{snr} \, G^T G)$ over twice the slots, for the real matrix $G$ from the
    symbols' parts to what is received. In fading it is integrated numerically, to about 2%.

    Parameters
    ----------
    array : URA
        The antenna array.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns). They are used at a total power of 1.
    snr_db : array_like
        The mean transmitted power over the noise, as one isotropic antenna would deliver it.
    channel : LineOfSight, Rician, Rayleigh, Cluster, SectorOfUsers or Users, optional
        By default line of sight at boresight.
    outage : float, optional
        Asks instead for the rate that all but this share of users and fades reach.
    code : str or SpaceTimeCode, optional
        By default a `Precoder`'s own, or else the usual one for the number of streams.
    receive_antennas : int
        They are combined by maximum ratio.
    dual_polarised : bool, optional
        Makes a pair one stream on two polarisations, which fade apart and are both received. A
        `Precoder` says so itself.

    Returns
    -------
    ndarray
        In bit/s/Hz, in the shape of ``snr_db``.

    Examples
    --------
    >>> array, pair = op.URA(8, 8), op.golay_set((8, 8))
    >>> exact_rate(array, pair, [0, 10], op.Rayleigh()).round(4)
    array([0.9214, 3.1663])
    >>> float(exact_rate(array, pair, 10, op.Rayleigh(), outage=0.05).round(4))
    1.4734
    """
    size = check_array(array).shape
    precoder = as_precoder(weights, size, code=code, dual_polarised=dual_polarised)
    link = make_link(array, precoder, channel, receive_antennas=receive_antennas)
    values = check_ebno(snr_db, "snr_db")
    if outage is None:
        rates = ergodic_by_user(link, list(values.flat)).mean(axis=1)
    else:
        rates = outage_rates(link, list(values.flat), check_number("outage", outage, 1e-4, 0.9))
    if np.isnan(rates).any():
        raise InputError(
            "for a code that is not orthogonal, so rare an outage is not known: raise outage, or "
            "simulate it in the rate study"
        )
    return rates.reshape(values.shape)[()]


def exact_miss(
    array: URA,
    weights: WeightsLike,
    snr_db: ArrayLike,
    channel: Channel | None = None,
    *,
    false_alarm: float = 1e-3,
    receive_antennas: int = 1,
    dual_polarised: bool | None = None,
) -> Array:
    r"""The chance of missing a synchronisation burst, at a fixed chance of a false alarm.

    Each stream sends its own orthogonal sequence, and the receiver adds their correlators'
    energies. So a miss is

    $$\sum_n |\sqrt{\mathrm{snr}} \, h_n + z_n|^2 < T,$$

    for noise $z_n$ of unit power and the threshold $T$ that ``false_alarm`` sets. For a sweep that
    says so, the strongest term stands for the sum. In fading, the answer is good to 1e-10.

    Parameters
    ----------
    array : URA
        The antenna array.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns). They are used at a total power of 1.
    snr_db : array_like
        The whole burst's energy over the noise density, as one isotropic antenna would deliver it.
    channel : LineOfSight, Rician, Rayleigh, Cluster, SectorOfUsers or Users, optional
        By default line of sight at boresight.
    false_alarm : float
        The chance that noise alone passes the threshold.
    receive_antennas : int
        Their energies add.
    dual_polarised : bool, optional
        Makes a pair one stream on two polarisations, which fade apart and are both received. A
        `Precoder` says so itself.

    Returns
    -------
    ndarray
        The chances, in the shape of ``snr_db``.

    Examples
    --------
    >>> float(exact_miss(op.URA(8, 8), op.golay_set((8, 8)), 12).round(5))
    0.05059
    """
    precoder = as_precoder(weights, check_array(array).shape, dual_polarised=dual_polarised)
    if isinstance(precoder.code, SpaceTimeCode):  # a burst has sequences, and no code
        precoder = Precoder(precoder.weights)
    reception = make_link(array, precoder, channel, receive_antennas=receive_antennas).reception
    false_alarm = check_number("false_alarm", false_alarm, 1e-12, 0.5)
    values = check_ebno(snr_db, "snr_db")
    rates = [reception.mean_of(misses(reception, value, false_alarm)) for value in values.flat]
    if None in rates:
        raise InputError(
            "for the best of fading beams, or for several rays, so rare a miss is not known: lower "
            "snr_db"
        )
    return np.array(rates).reshape(values.shape)[()]
