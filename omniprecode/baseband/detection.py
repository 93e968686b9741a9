"""Detecting a synchronisation burst, with the timing known and the channel not.

Each stream or beam sends its own orthogonal sequence. The receiver correlates with each, and
compares the sum of their energies, or the strongest, with a threshold. The SNR is the whole burst's
energy over the noise density, as one isotropic antenna would deliver it.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from ..core.types import Array
from .power import Reception

_PSS_LENGTH = 127
_BATCH_SAMPLES = 2**17  # received samples drawn at once, which bounds the memory
_TABLE_SIZE = 2**14  # amplitudes at which the chance of a miss is tabulated: good to 1e-6


@cache
def sequences(count: int) -> Array:
    """Orthonormal rows: 5G's primary synchronisation sequence (TS 38.211, 7.4.2.2), each delayed.

    A cyclic delay is a phase ramp over the subcarriers. Past 127 rows, the sequence is repeated.
    """
    bits = [0, 1, 1, 0, 1, 1, 1]
    while len(bits) < _PSS_LENGTH:
        bits.append(bits[-3] ^ bits[-7])
    signs = np.tile(1 - 2 * np.array(bits), math.ceil(count / _PSS_LENGTH))
    delays = np.arange(count) * (signs.size // count)
    ramps = np.exp(-2j * np.pi * np.outer(delays, np.arange(signs.size)) / signs.size)
    return (signs * ramps / math.sqrt(signs.size)).astype(np.complex64)


def threshold(heard: Reception, false_alarm: float) -> float:
    """The energy, over the noise density, that noise passes with probability ``false_alarm``."""
    streams = heard.channel.means.shape[1]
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
    amplitudes = np.sqrt(snr * powers).clip(max=math.sqrt(level) + 25)  # past this, none is missed

    def log_miss(amplitude: Array) -> Array:
        return np.log(special.chndtr(2 * level, 2 * correlators, 2 * amplitude**2).clip(1e-300))

    if amplitudes.size <= _TABLE_SIZE:
        return np.exp(log_miss(amplitudes).sum(axis=0))
    # The law is smooth, so many values are quicker to interpolate from a table.
    # Its steps are even, so a division finds each place, with no search as in np.interp.
    step = max(amplitudes.max(), 1e-30) / (_TABLE_SIZE - 1)
    table, places = log_miss(step * np.arange(_TABLE_SIZE + 1)), amplitudes / step
    below = places.astype(int)
    return np.exp((table[below] + (places - below) * np.diff(table)[below]).sum(axis=0))


def count_alarms(
    heard: Reception,
    snr_db: float | None,
    false_alarm: float,
    trials: int,
    rng: np.random.Generator,
) -> int:
    """Simulate bursts, and count those that pass the threshold. No SNR means noise alone."""
    sent, level, alarms = sequences(heard.channel.means.shape[1]), threshold(heard, false_alarm), 0
    batch = max(1, _BATCH_SAMPLES // (heard.antennas * sent.shape[1]))
    for start in range(0, trials, batch):
        count = min(batch, trials - start)
        parts = rng.standard_normal((sent.shape[1], heard.antennas * count * 2), np.float32)
        received = parts.view(np.complex64) * np.float32(0.5**0.5)
        if snr_db is not None:
            h = heard.channel.draw(rng, heard.antennas, count).reshape(len(sent), -1)
            received += sent.T @ (10 ** (snr_db / 20) * h).astype(np.complex64)
        energies = np.abs(sent.conj() @ received).reshape(len(sent), -1, count) ** 2
        alarms += int((heard.collected(energies.sum(axis=1)) > level).sum())
    return alarms


def time_slots(snr_db: float, slot_snr_db: Array | float, beams: int) -> Array:
    """The slots that it takes to collect a burst's ``snr_db``, at ``slot_snr_db`` from each.

    Every beam gets the same whole number of slots, so the result is a multiple of ``beams``.
    """
    return beams * np.ceil(10 ** ((snr_db - np.asarray(slot_snr_db)) / 10) / beams)
