"""Detecting a synchronisation burst, with the timing known and the channel not.

Each stream or beam sends its own orthogonal sequence. The receiver correlates with each, and
compares the sum of their energies, or the strongest, with a threshold. The SNR is the whole burst's
energy over the noise density, as one isotropic antenna would deliver it.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from ..core.types import Array
from .reception import Reception

_BATCH_OUTPUTS = 2**17  # of the correlators, drawn at once, which bounds the memory
_TABLE_SIZE = 2**14  # amplitudes at which the chance of a miss is tabulated: good to 1e-6
_FEW_AMPLITUDES = 2**10  # which are worked out directly


def threshold(heard: Reception, false_alarm: float) -> float:
    """The energy, over the noise density, that noise passes with probability ``false_alarm``."""
    streams = heard.channel.streams
    if heard.takes_best:
        each_beam = -math.expm1(math.log1p(-false_alarm) / streams)  # 1 - (1 - p)^(1 / streams)
        return float(special.gammainccinv(heard.antennas, each_beam))
    return float(special.gammainccinv(streams * heard.antennas, false_alarm))


def misses(heard: Reception, snr_db: float, false_alarm: float) -> Array:
    """The chance of a miss, as (users, fades).

    Twice the energy of some correlators' outputs is a noncentral chi-square. A receiver that adds
    the streams tests one such energy. One that takes the best misses only if every beam's does.
    """
    snr, level = 10 ** (snr_db / 10), threshold(heard, false_alarm)
    if heard.has_transform:
        return heard.below(level, snr, noise=1)[:, None]
    powers = heard.fades if heard.takes_best else heard.fades.sum(axis=0, keepdims=True)
    correlators = heard.antennas * len(heard.fades) // len(powers)  # in each energy
    amplitudes = np.sqrt(snr * powers).clip(max=_surest_amplitude(level))
    if amplitudes.size <= _FEW_AMPLITUDES:
        return np.exp(_log_miss(amplitudes, level, correlators).sum(axis=0))
    # The law is smooth, so many values are quicker to interpolate from a table.
    # Its steps are even, so a division finds each place, with no search as in np.interp.
    step, table, slopes = _log_miss_table(level, correlators)
    places = amplitudes / step
    below = places.astype(int)
    return np.exp((table[below] + (places - below) * slopes[below]).sum(axis=0))


def _surest_amplitude(level: float) -> float:
    """Past this, no burst is missed."""
    return math.sqrt(level) + 25


def _log_miss(amplitudes: Array, level: float, correlators: int) -> Array:
    return np.log(special.chndtr(2 * level, 2 * correlators, 2 * amplitudes**2).clip(1e-300))


@lru_cache(maxsize=8)
def _log_miss_table(level: float, correlators: int) -> tuple[float, Array, Array]:
    """The step in amplitude, `_log_miss` at each, and its change to the next. All SNRs share it."""
    step = _surest_amplitude(level) / (_TABLE_SIZE - 1)
    table = _log_miss(step * np.arange(_TABLE_SIZE + 1), level, correlators)
    return step, table, np.diff(table)


def count_alarms(
    heard: Reception,
    snr_db: float | None,
    false_alarm: float,
    trials: int,
    rng: np.random.Generator,
) -> int:
    """Simulate bursts, and count those that pass the threshold. No SNR means noise alone.

    The sequences are orthonormal. So each correlator gives its own stream's channel, plus noise
    that is independent of the others', and those outputs are drawn in place of the samples.
    """
    streams, level, alarms = heard.channel.streams, threshold(heard, false_alarm), 0
    batch = max(1, _BATCH_OUTPUTS // (heard.antennas * streams))
    for start in range(0, trials, batch):
        count = min(batch, trials - start)
        parts = rng.standard_normal((streams, heard.antennas, 2 * count), np.float32)
        outputs = parts.view(np.complex64) * np.float32(0.5**0.5)
        if snr_db is not None:
            channels = heard.channel.draw(rng, heard.antennas, count).reshape(outputs.shape)
            outputs += 10 ** (snr_db / 20) * channels
        energies = (outputs.real**2 + outputs.imag**2).sum(axis=1)
        alarms += int((heard.collected(energies) > level).sum())
    return alarms


def time_slots(snr_db: float, slot_snr_db: Array | float, beams: int) -> Array:
    """The slots that it takes to collect a burst's ``snr_db``, at ``slot_snr_db`` from each.

    Every beam gets the same whole number of slots, so the result is a multiple of ``beams``.
    """
    return beams * np.ceil(10 ** ((snr_db - np.asarray(slot_snr_db)) / 10) / beams)
