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
_BATCH_SAMPLES = 2**17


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
    """The energy, over the noise density, that noise alone passes with that probability."""
    streams = heard.channel.means.shape[1]
    if heard.takes_best:
        return float(
            special.gammainccinv(heard.antennas, -math.expm1(math.log1p(-false_alarm) / streams))
        )
    return float(special.gammainccinv(streams * heard.antennas, false_alarm))


def misses(heard: Reception, snr_db: float, false_alarm: float) -> Array:
    """The chance of a miss, as (users, fades). Twice an energy is a noncentral chi-square."""
    snr, level = 10 ** (snr_db / 10), threshold(heard, false_alarm)
    if heard.has_transform:
        return heard.below(level, snr, noise=1)[:, None]
    powers = heard.fades if heard.takes_best else heard.fades.sum(axis=0, keepdims=True)
    filters = heard.antennas * len(heard.fades) // len(powers)
    # The law is smooth, so many values are quicker from a table of it, and as good to 1e-6.
    amplitudes = np.sqrt(snr * powers).clip(max=math.sqrt(level) + 25)
    grid = np.linspace(0, amplitudes.max(), 2**14) if amplitudes.size > 2**14 else amplitudes
    logs = np.log(special.chndtr(2 * level, 2 * filters, 2 * grid**2).clip(1e-300))
    return np.exp((logs if grid is amplitudes else np.interp(amplitudes, grid, logs)).sum(axis=0))


def count_alarms(
    heard: Reception,
    snr_db: float | None,
    false_alarm: float,
    trials: int,
    rng: np.random.Generator,
) -> int:
    """Send bursts through the channel and noise to the correlator. No SNR means noise alone."""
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
    """The slots that hold a burst's energy. Each beam gets as many, for a longer sequence."""
    return beams * np.ceil(10 ** ((snr_db - np.asarray(slot_snr_db)) / 10) / beams)
