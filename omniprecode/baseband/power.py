"""The law of the power that a receiver collects: ||h||^2, or the strongest stream's share of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..core.types import Array
from .fading import EffectiveChannel

_FADES = 2**22  # numbers in a quadrature
_FADED_USERS = 2**8
_TRUSTED = 0.02  # the largest relative standard error of a quadrature that counts as theory
_TRUSTED_USER = 0.15  # and of one user's, in judging who is served: about 0.3 dB
# Abate and Whitt's inversion of a Laplace transform, whose error is about exp(-_DAMPING).
_DAMPING, _TERMS, _AVERAGED = 25.0, 48, 14


@dataclass(frozen=True, eq=False)
class Reception:
    """A channel, the receiver's antennas, and whether it ``takes_best`` or adds the streams."""

    channel: EffectiveChannel
    antennas: int = 1
    takes_best: bool = False

    @property
    def has_transform(self) -> bool:
        """Whether theory works from the moment-generating function, and not from `fades`."""
        return bool(self.channel.variances.size) and not self.takes_best

    @property
    def is_exact(self) -> bool:
        """The best of several correlated, fading beams has no closed form."""
        return not (self.takes_best and self.channel.variances.size)

    def collected(self, powers: Array) -> Array:
        """From each stream's power, on the first axis."""
        return powers.max(axis=0) if self.takes_best else powers.sum(axis=0)

    @cached_property
    def fades(self) -> Array:
        """Each stream's power, (streams, users, fades), in equally likely states of the channel.

        Without scatter there is one state. With it they are quasi-random, for a sample of users.
        """
        channel, rank = self.channel, self.channel.variances.size
        if not rank:
            return self.antennas * np.abs(channel.means.T[..., None]) ** 2
        from scipy.stats import qmc

        means = channel.means[:: max(1, len(channel.means) // _FADED_USERS) | 1]
        most = min(2**16, _FADES // (means.size * self.antennas))
        count, dimensions = 1 << max(most.bit_length() - 1, 2), 2 * rank * self.antennas
        rng = np.random.default_rng(0)
        points = (
            qmc.Sobol(dimensions, seed=rng).random(count)
            if dimensions < 2**14
            else rng.random((count, dimensions))
        )
        shifted = (points + rng.random((len(means), 1, dimensions))) % 1
        normals = (
            special.ndtri(shifted.clip(1e-12)).view(complex).reshape(len(means), count, -1, rank)
        )
        h = means[:, None, None] + normals @ (channel.modes * np.sqrt(channel.variances / 2)).T
        return (np.abs(h) ** 2).sum(axis=2).transpose(2, 0, 1)

    def draw_sums(self, rng: np.random.Generator, trials: int) -> Array:
        """Draws of ||h||^2. Modes of one variance make one noncentral chi-square between them."""
        along, outside = self.channel.split_means
        users = rng.integers(outside.size, size=trials)
        total, variances = self.antennas * outside[users], self.channel.variances
        kinds = np.round(np.log(variances), 9)
        for modes in (kinds == kind for kind in np.unique(kinds)):
            half, direct = variances[modes].mean() / 2, (along[:, modes] ** 2).sum(axis=1)[users]
            total += half * rng.noncentral_chisquare(
                2 * self.antennas * modes.sum(), self.antennas * direct / half
            )
        return total

    def mean_of(self, values: Array) -> float | None:
        """The mean of values over `fades`, unless it rests on too few of them to be trusted."""
        error = 0 if self.is_exact else values.std(axis=1).mean() / np.sqrt(values.size)
        mean = float(values.mean())
        return mean if self.is_exact or 0 < error <= _TRUSTED * mean or mean > 0.5 else None

    def below(self, level: float, gain: float = 1.0, noise: float = 0.0) -> Array:
        """For each user, the chance that the sum of abs(sqrt(gain) h + n)^2 is under a level.

        The noise n has the power ``noise`` on every stream and antenna.
        """
        channel, antennas = self.channel, self.antennas
        along, outside = channel.split_means
        direct = gain * np.column_stack([along**2, outside])
        variances = np.append(gain * channel.variances + noise, noise)
        counts = np.append(
            np.ones(channel.variances.size), channel.means.shape[1] - channel.variances.size
        )
        mean = antennas * (direct.sum(axis=1) + counts @ variances)
        deviation = np.sqrt(antennas * (2 * direct @ variances + counts @ variances**2))
        # Measured from far below its mean, a narrow law takes no more terms than a wide one.
        start = (mean - 10 * deviation).clip(0)
        is_reached = level - start > 3 * deviation * (start > 0)
        start, direct = start[is_reached, None], direct[is_reached]

        def log_transform(s: Array) -> Array:
            terms = (
                count * np.log1p(variance * s) + power[:, None] * s / (1 + variance * s)
                for power, variance, count in zip(direct.T, variances, counts, strict=True)
            )
            return start * s - antennas * sum(terms)

        chances = np.zeros(mean.size)
        if is_reached.any():
            chances[is_reached] = _inverted(
                log_transform, level - (start if start.any() else start[:1])
            )
        return chances

    def quantile(self, share: float) -> float:
        """The collected power that a share of all users and fades fall below."""
        if not self.has_transform:
            return float(np.quantile(self.collected(self.fades), share))
        from scipy.optimize import brentq

        direct = (np.abs(self.channel.means) ** 2).sum(axis=1).max()
        top = np.log(self.antennas * (direct + self.channel.variances.sum()) / (1 - share))
        root = brentq(lambda u: self.below(np.exp(u)).mean() - share, top - 60, top, xtol=1e-8)
        return float(np.exp(root))


def _inverted(log_transform: Callable[[Array], Array], levels: Array) -> Array:
    """Distribution functions at a column of levels, from log E exp(-s x), by Euler's sum."""
    k = np.arange(_TERMS + _AVERAGED + 1)
    tail = special.bdtrc(np.arange(_AVERAGED), _AVERAGED, 0.5)
    shares = (-1.0) ** k * np.concatenate([[0.5], np.ones(_TERMS), tail])
    s = (_DAMPING / 2 + 1j * np.pi * k) / levels
    return ((np.exp(_DAMPING / 2 + log_transform(s)) / (s * levels)).real @ shares).clip(0, 1)


def least_db(
    values_at: Callable[[float], Sequence[Array]],
    target: float,
    share: float,
    areas: Sequence[float] | None,
) -> float:
    """The least level, to 0.001 dB, at which a share of users have a mean within a target.

    ``values_at`` gives (users, fades) toward each direction, which stands for one of the ``areas``.
    The level is infinite if 80 dB is not enough, and NaN if it rests on too few fades.
    """

    def serves(level: float) -> bool:
        served = [np.mean(values.mean(axis=1) <= target) for values in values_at(level)]
        return bool(np.average(served, weights=areas) >= share - 1e-12)

    low, high = -60.0, 80.0
    if not serves(high):
        return np.inf
    while high - low > 1e-3:  # bisection, since the share served is a step function
        middle = (low + high) / 2
        low, high = (low, middle) if serves(middle) else (middle, high)
    values = np.concatenate(values_at(high))
    marginal = values[np.abs(values.mean(axis=1) - target).argmin()]
    return high if marginal.std() <= _TRUSTED_USER * target * np.sqrt(marginal.size) else np.nan
