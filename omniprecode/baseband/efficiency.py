"""Spectral efficiency: the mutual information of Gaussian symbols, through a code and a channel.

A code turns the channel into parallel ones, whose *gains* are the eigenvalues of `Structure.grams`.
At the rate R it carries the mean of R log2(1 + snr g / R) over those gains g. An orthogonal code's
are all ||h||^2, which gives it closed forms.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..core.types import Array
from ..stbc.code import structure_of
from .link import Link

_STEP = 0.4  # of the trapezoid rule in log t, whose error is about exp(-pi^2 / step)
_BATCH_SAMPLES = 2**20  # channel gains drawn at once, which bounds the memory

# For a code that is not orthogonal, how many quasi-random fades stand for them all.
_FADES = 2**14
_FADES_IN_OUTAGE = 500  # at least, which leaves that rate good to about 2%


def efficiency(link: Link, snr_db: float, gains: Array) -> Array:
    """The bit/s/Hz of channels that the receiver knows, whose gains lie along the first axis."""
    share = _dimension_share(link)
    return share * np.log1p(10 ** (snr_db / 10) / share * gains).mean(axis=0) / math.log(2)


def _dimension_share(link: Link) -> float:
    """R: the code's rate, halved for real symbols, which fill half of the dimensions."""
    return link.code_rate / 2 if link.code.real_only else link.code_rate


def draw_gains(link: Link, trials: int, rng: np.random.Generator) -> Array:
    """The gains in independent draws of the user and the fading, as (gains, trials)."""
    code, reception = link.code, link.reception
    numbers = max(code.streams * reception.antennas, 0 if code.is_orthogonal else code.symbols**2)
    batch, gains = max(1, _BATCH_SAMPLES // numbers), []
    for start in range(0, trials, batch):
        h = link.channel.draw(rng, reception.antennas, min(batch, trials - start))
        if code.is_orthogonal:
            gains.append(reception.collected((np.abs(h).astype(float) ** 2).sum(axis=1))[None])
        else:
            gains.append(structure_of(code).gains(h))
    return np.concatenate(gains, axis=1)


def _own_gains(link: Link, fades: int) -> Array:
    """Those of a code that is not orthogonal, in equally likely states: (gains, users, fades)."""
    h = link.channel.states(link.receive_antennas, fades)
    gains = structure_of(link.code).gains(h.reshape(-1, *h.shape[2:]).T)
    return gains.reshape(-1, *h.shape[:2])


def ergodic_by_user(link: Link, levels_db: Sequence[float]) -> Array:
    """Each user's efficiency, averaged over the fading, as (SNRs, users)."""
    reception = link.reception
    if not link.code.is_orthogonal:
        gains = _own_gains(link, _FADES)
    elif not reception.has_transform:
        gains = reception.collected(reception.fades)[None]
    else:
        return np.array([_from_transform(link, snr_db) for snr_db in levels_db])
    return np.array([efficiency(link, snr_db, gains).mean(axis=1) for snr_db in levels_db])


def _from_transform(link: Link, snr_db: float) -> Array:
    """Each user's mean efficiency, from the moment-generating function of x = snr ||h||^2 / R.

    E ln(1 + x) is the integral over t > 0 of (1 - E exp(-t x)) exp(-t) / t. In log t, the factor
    1 / t drops out.
    """
    share = _dimension_share(link)
    snr = 10 ** (snr_db / 10) / share
    # The integrand is about snr t at the lower end and exp(-t) at the upper: under 1e-12 at both.
    t = np.exp(np.arange(-28 - math.log1p(snr), 4, _STEP))
    one_minus_mgf = -np.expm1(link.reception.gaussian.log_mgf(snr * t, link.receive_antennas))
    return share * _STEP / math.log(2) * one_minus_mgf @ np.exp(-t)


def outage_rates(link: Link, levels_db: Sequence[float], outage: float) -> Array:
    """At each SNR, what all but a share of users and fades reach. NaN if that share is too rare."""
    if link.code.is_orthogonal:
        gains = np.array([[link.reception.quantile(outage)]])
    else:
        gains = _own_gains(link, max(_FADES, math.ceil(2 * _FADES_IN_OUTAGE / outage)))
        if not link.channel.is_listed and outage * gains[0].size < _FADES_IN_OUTAGE:
            return np.full(len(levels_db), np.nan)
    return np.array([np.quantile(efficiency(link, snr_db, gains), outage) for snr_db in levels_db])
