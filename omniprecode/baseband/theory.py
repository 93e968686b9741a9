"""Exact bit error rates of orthogonal codes.

In Gaussian noise at symbol SNR g, the rate is a weighted sum over decision boundaries of Craig's
integral, (1 / 2 pi) x the integral of exp(-a g / sin^2 t) for t from 0 to pi - psi. The integrand
is exponential in g, so fading only swaps it for the moment-generating function of ||h||^2.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.modulation import Modulation, gray
from ..core.types import Array
from .link import Link
from .reception import Reception, least_db

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(96)


class Boundary(NamedTuple):
    """A decision boundary's term of the sum: its weight, and a and psi of Craig's integral.

    At unit symbol energy, ``a`` is the squared distance from the sent point to the boundary.
    """

    weight: float
    a: float
    psi: float


@cache
def boundaries(modulation: Modulation) -> tuple[Boundary, ...]:
    """The terms of a constellation, nearest first.

    A boundary's weight is the mean number of bit errors that crossing it adds, which may be
    negative.
    """
    levels, is_psk = modulation.levels, modulation.family == "psk"
    labels = gray(np.arange(levels))
    weights: Counter[int] = Counter()
    for sent in range(levels):
        # The bit errors of deciding on the point 0, 1, 2, ... places above the one sent.
        bit_errors = np.bitwise_count(np.roll(labels, -sent) ^ labels[sent]).astype(int)
        farthest = levels // 2 if is_psk else levels - 1 - sent
        weights.update(dict(enumerate(np.diff(bit_errors[: farthest + 1]).tolist())))
    terms = []
    for crossed, weight in sorted(weights.items()):
        # Gray labels are mirror-symmetric, so errors the other way weigh the same.
        share = 2 * weight / (levels * modulation.word_bits)
        offset = (crossed + 0.5) * modulation.step
        if is_psk:
            terms.append(Boundary(share, math.sin(offset) ** 2, offset))
        else:
            terms.append(Boundary(2 * share, offset**2, math.pi / 2))
    return tuple(term for term in terms if term.weight)


def awgn_ber(modulation: Modulation, snr: Array) -> Array:
    """The bit error rate at a linear symbol SNR, with Craig's integral in closed form."""
    total = np.zeros(np.shape(snr))
    for weight, a, psi in boundaries(modulation):
        distance = np.sqrt(2 * a * snr)
        wedge = special.owens_t(distance, 1 / math.tan(psi)) if psi != math.pi / 2 else 0
        total += weight * (special.ndtr(-distance) / 2 + wedge)
    return total


def _ber_by_fade(reception: Reception, modulation: Modulation, snr: float) -> Array:
    """The bit error rate at a symbol SNR, as (users, fades).

    Where the moment-generating function averages over the fading, there is just one column.
    """
    if not reception.has_transform:
        return awgn_ber(modulation, snr * reception.collected(reception.fades))
    channel, antennas = reception.gaussian, reception.antennas
    # The nodes crowd toward both ends, where the integrand turns sharply at low SNR.
    turn = np.pi * (_NODES + 1) / 2
    fraction, density = (1 - np.cos(turn)) / 2, np.pi / 4 * np.sin(turn) * _NODE_WEIGHTS
    total = np.zeros(len(channel.means))
    for weight, a, psi in boundaries(modulation):
        s = a * snr / np.sin((np.pi - psi) * fraction) ** 2
        total += (
            weight * (np.pi - psi) / (2 * np.pi) * np.exp(channel.log_mgf(s, antennas)) @ density
        )
    return total[:, None]


def mean_ber(link: Link) -> float | None:
    """The exact rate averaged over the channel, or None where none is known."""
    if not link.code.is_orthogonal:
        return None
    snr = link.symbol_snr if link.pilots is None else _snr_with_pilots(link)
    if snr is None:
        return None
    reception = link.reception
    return reception.mean_of(_ber_by_fade(reception, link.modulation, snr))


def _snr_with_pilots(link: Link) -> float | None:
    """The SNR that is equivalent to least-squares estimation, where one is.

    With equal Rayleigh branches, the true channel is a multiple of the estimate plus independent
    error. A square code of constant-modulus symbols turns that error into white noise.
    """
    code, variances = link.code, link.channel.variances
    are_equal = variances.size == code.streams and np.ptp(variances) < 1e-9 * variances.max()
    is_white = link.modulation.constant_modulus and code.slots == code.streams
    if (
        not (are_equal and is_white)
        or link.reception.gaussian.means.any()
        or link.reception.takes_best
    ):
        return None
    pilot_noise = link.noise_power / link.pilot_slots
    multiple = variances[0] / (variances[0] + pilot_noise)
    return float(multiple / (code.rate * link.noise_power + code.symbols * multiple * pilot_noise))


def least_ebno(
    links: Sequence[Link], target_ber: float, share: float, areas: Sequence[float] | None = None
) -> float:
    """The least Eb/N0 in dB at which a share of the links' users meet the target; inf if none.

    The links differ only in their channels, which they know. Their Eb/N0 is ignored. ``areas`` is
    the solid angle that each link stands for, by default the same. It is NaN if there is no theory.
    """
    if not links[0].code.is_orthogonal:
        return math.nan

    def rates(reception: Reception, ebno_db: float) -> Array:
        link = replace(links[0], ebno_db=ebno_db)
        return _ber_by_fade(reception, link.modulation, link.symbol_snr)

    return least_db([link.reception for link in links], rates, target_ber, share, areas)
