"""Spectral efficiency, R log2(1 + snr ||h||^2 / R), under an orthogonal code of rate R."""

import math

import numpy as np

from ..core.types import Array
from .model import Link

_STEP = 0.4  # of the trapezoid rule in log t, whose error is about exp(-pi^2 / step)
_BATCH_SAMPLES = 2**20  # channel gains drawn at once, which bounds the memory


def efficiency(link: Link, snr_db: float, power: Array | float) -> Array:
    """The bit/s/Hz of a channel that the receiver knows, and whose ||h||^2 is ``power``."""
    share = _dimension_share(link)
    return share * np.log1p(10 ** (snr_db / 10) / share * np.asarray(power)) / math.log(2)


def _dimension_share(link: Link) -> float:
    """R: the code's rate, halved for real symbols, which fill half of the dimensions."""
    return link.code_rate / 2 if link.code.real_only else link.code_rate


def ergodic_by_user(link: Link, snr_db: float) -> Array:
    """Each user's efficiency, averaged over the fading.

    E ln(1 + x) is the integral over t > 0 of (1 - E exp(-t x)) exp(-t) / t, which needs only the
    moment-generating function of x. In log t, the factor 1 / t drops out.
    """
    reception, share = link.reception, _dimension_share(link)
    if not reception.has_transform:
        return efficiency(link, snr_db, reception.collected(reception.fades)).mean(axis=1)
    snr = 10 ** (snr_db / 10) / share
    # The integrand is about snr t at the lower end and exp(-t) at the upper: under 1e-12 at both.
    t = np.exp(np.arange(-28 - math.log1p(snr), 4, _STEP))
    one_minus_mgf = -np.expm1(link.channel.log_mgf(snr * t, link.receive_antennas))
    return share * _STEP / math.log(2) * one_minus_mgf @ np.exp(-t)


def draw_powers(link: Link, trials: int, rng: np.random.Generator) -> Array:
    """The collected power in independent draws of the user and the fading."""
    reception = link.reception
    batch = max(1, _BATCH_SAMPLES // (link.code.streams * reception.antennas))
    powers = []
    for start in range(0, trials, batch):
        h = link.channel.draw(rng, reception.antennas, min(batch, trials - start))
        powers.append(reception.collected((np.abs(h).astype(float) ** 2).sum(axis=1)))
    return np.concatenate(powers)
