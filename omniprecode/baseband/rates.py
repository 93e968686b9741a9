"""Spectral efficiency, R log2(1 + snr ||h||^2 / R), under an orthogonal code of rate R."""

import math

import numpy as np

from ..core.types import Array
from .model import Link

_STEP = 0.4  # of the trapezoid rule in log t, whose error is about exp(-pi^2 / step)
_BATCH = 2**20


def efficiency(link: Link, snr_db: float, power: Array | float) -> Array:
    """For a known channel of that power. Real symbols fill half of the dimensions."""
    share = _share(link)
    return share * np.log1p(10 ** (snr_db / 10) / share * np.asarray(power)) / math.log(2)


def _share(link: Link) -> float:
    return link.code_rate / (1 + link.code.real_only)


def ergodic_by_user(link: Link, snr_db: float) -> Array:
    """Each user's mean over the fading. E ln(1 + x) is the integral of (1 - E e^-tx) e^-t / t."""
    heard, share = link.reception, _share(link)
    if not heard.has_transform:
        return efficiency(link, snr_db, heard.collected(heard.fades)).mean(axis=1)
    snr = 10 ** (snr_db / 10) / share
    t = np.exp(np.arange(-28 - math.log1p(snr), 4, _STEP))
    unheard = -np.expm1(link.channel.log_mgf(snr * t, link.receive_antennas))
    return share * _STEP / math.log(2) * unheard @ np.exp(-t)


def draw_powers(link: Link, trials: int, rng: np.random.Generator) -> Array:
    """The collected power in independent draws of the user and the fading."""
    heard = link.reception
    batch = max(1, _BATCH // (link.code.streams * heard.antennas))
    draws = (
        link.channel.draw(rng, heard.antennas, min(batch, trials - n))
        for n in range(0, trials, batch)
    )
    return np.concatenate(
        [heard.collected((np.abs(h).astype(float) ** 2).sum(axis=1)) for h in draws]
    )
