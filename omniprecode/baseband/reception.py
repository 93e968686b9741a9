"""The distribution of the power that a receiver collects.

That power is ||h||^2, or the strongest stream's part of it if the receiver takes the best beam.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ..channels.fading import MAX_GAINS, EffectiveChannel, Law
from ..channels.user_fading import UserChannels
from ..core.types import Array

# The largest relative standard errors at which that quadrature is still reported as theory.
_MAX_ERROR = 0.02  # of the mean over all users
_MAX_USER_ERROR = 0.15  # of one user's mean, in judging who is served: about 0.3 dB

# Of a user's own rays, so many users are judged at most. Those who are within this of being served
# are judged again, on more fades.
_MAX_JUDGED, _DOUBT_DB = 2**12, 2.0

# Abate and Whitt's inversion of a Laplace transform, whose error is about exp(-_DAMPING).
_DAMPING, _PLAIN_TERMS, _AVERAGED_TERMS = 25.0, 48, 14


@dataclass(frozen=True, eq=False)
class Reception:
    """A channel, the receiver's antennas, and whether it ``takes_best`` or adds the streams."""

    channel: Law
    antennas: int = 1
    takes_best: bool = False

    @property
    def has_transform(self) -> bool:
        """Whether theory works from the moment-generating function, and not from `fades`."""
        return bool(self.channel.variances.size) and not self.takes_best

    @property
    def is_exact(self) -> bool:
        """Whether theory is exact. It is not for the best of fading beams, nor for several rays."""
        return self.has_transform or self.channel.is_listed

    @property
    def gaussian(self) -> EffectiveChannel:
        """The channel, for what only the built-in models have."""
        assert isinstance(self.channel, EffectiveChannel)
        return self.channel

    def collected(self, powers: Array) -> Array:
        """The power that the receiver uses, given each stream's power along the first axis."""
        return powers.max(axis=0) if self.takes_best else powers.sum(axis=0)

    @cached_property
    def fades(self) -> Array:
        """Each stream's power, (streams, users, fades), in equally likely states of the channel."""
        if isinstance(self.channel, EffectiveChannel) and self.channel.is_listed:
            return self.antennas * np.abs(self.channel.means.T[..., None]) ** 2
        powers = np.square(np.abs(self.channel.states(self.antennas, MAX_GAINS)), dtype=float)
        return np.ascontiguousarray(powers.sum(axis=2).transpose(2, 0, 1))

    def draw_sums(self, rng: np.random.Generator, trials: int) -> Array:
        """Draws of ||h||^2. All the modes of one variance add up to one noncentral chi-square."""
        along, outside = self.gaussian.split_means
        users = rng.integers(outside.size, size=trials)
        total, variances = self.antennas * outside[users], self.channel.variances
        for modes in self.equal_modes():
            scale, direct = variances[modes].mean() / 2, (along[:, modes] ** 2).sum(axis=1)[users]
            total += scale * rng.noncentral_chisquare(
                2 * self.antennas * modes.sum(), self.antennas * direct / scale
            )
        return total

    def equal_modes(self) -> Array:
        """A row for each distinct variance, which is True at the modes that have it."""
        log_variances = np.log(self.channel.variances).round(9)
        return np.unique(log_variances)[:, None] == log_variances

    def mean_of(self, chances: Array) -> float | None:
        """The mean of chances given as (users, fades), or None if it rests on too few fades."""
        mean = float(chances.mean())
        if self.is_exact or mean > 0.5:
            return mean
        error = np.sqrt(chances.var(axis=1).mean() / chances.size)
        return mean if 0 < error <= _MAX_ERROR * mean else None

    def below(self, level: float, gain: float = 1.0, noise: float = 0.0) -> Array:
        """For each user, the chance that the sum of abs(sqrt(gain) h + n)^2 is under a level.

        The noise n has the power ``noise`` on every stream and antenna. The sum has a noncentral
        chi-square term for each mode, and a last one for all the dimensions that hold no scatter.
        """
        channel, antennas, rank = self.gaussian, self.antennas, self.channel.variances.size
        along, outside = channel.split_means
        direct = gain * np.column_stack([along**2, outside])  # (users, terms)
        variances = np.append(gain * channel.variances + noise, noise)
        dimensions = np.append(np.ones(rank), channel.means.shape[1] - rank)
        mean = antennas * (direct.sum(axis=1) + dimensions @ variances)
        deviation = np.sqrt(antennas * (2 * direct @ variances + dimensions @ variances**2))

        # With its origin moved to far below its mean, a narrow distribution is as quick to invert
        # as a wide one. The chance is taken as zero up to three deviations above a moved origin.
        origin = (mean - 10 * deviation).clip(0)
        is_possible = level - origin > np.where(origin > 0, 3 * deviation, 0)
        origin, direct = origin[is_possible, None], direct[is_possible]

        def log_transform(s: Array) -> Array:
            terms = (
                count * np.log1p(variance * s) + power[:, None] * s / (1 + variance * s)
                for power, variance, count in zip(direct.T, variances, dimensions, strict=True)
            )
            return origin * s - antennas * sum(terms)

        # If no origin has moved, one row of s serves every user.
        levels = level - (origin if origin.any() else origin[:1])
        chances = np.zeros(mean.size)
        chances[is_possible] = _cdf_from_transform(log_transform, levels)
        return chances

    def quantile(self, share: float) -> float:
        """The collected power that a share of all users and fades fall below."""
        if not self.has_transform:
            return float(np.quantile(self.collected(self.fades), share))
        from scipy.optimize import brentq

        # The search is in the logarithm of the power. Markov's inequality gives its upper end.
        direct = (np.abs(self.gaussian.means) ** 2).sum(axis=1).max()
        top = np.log(self.antennas * (direct + self.channel.variances.sum()) / (1 - share))
        root = brentq(lambda u: self.below(np.exp(u)).mean() - share, top - 60, top, xtol=1e-8)
        return float(np.exp(root))


def _cdf_from_transform(log_transform: Callable[[Array], Array], levels: Array) -> Array:
    """P(x < level) at a column of levels, given log E exp(-s x) as a function of s.

    The inversion integral becomes an alternating series. Euler's summation averages its last
    partial sums binomially, which is the same as tapering its last terms.
    """
    k = np.arange(_PLAIN_TERMS + _AVERAGED_TERMS + 1)
    taper = special.bdtrc(np.arange(_AVERAGED_TERMS), _AVERAGED_TERMS, 0.5)
    weights = (-1.0) ** k * np.concatenate([[0.5], np.ones(_PLAIN_TERMS), taper])
    s = (_DAMPING / 2 + 1j * np.pi * k) / levels
    return ((np.exp(_DAMPING / 2 + log_transform(s)) / (s * levels)).real @ weights).clip(0, 1)


Chances = Callable[[Reception, float], Array]  # of an error at a level in dB, as (users, fades)


def least_db(
    receptions: Sequence[Reception],
    chances_of: Chances,
    target: float,
    share: float,
    areas: Sequence[float] | None,
) -> float:
    """The least level, to 0.001 dB, at which a share of users meet a target chance of error.

    There is a reception for each direction, and ``areas`` are their solid angles. The level is
    infinite if 80 dB is not enough, and NaN if the user who is nearest to the target has too few
    fades to be judged.
    """
    reception, law = receptions[0], receptions[0].channel
    if not isinstance(law, UserChannels):
        level, is_known = _bisected(receptions, chances_of, target, share, areas)
        return level if is_known else np.nan
    # A user's own levels may hold a path loss, so the 80 dB are counted from the median user's.
    loss_db = -10 * float(np.log10(max(np.median(law.mean_powers), 1e-30)))
    if not law.is_listed and law.users > _MAX_JUDGED:
        law = law.of_users(np.random.default_rng(0).choice(law.users, _MAX_JUDGED, replace=False))
        reception = replace(reception, channel=law)
    level, _ = _bisected([reception], chances_of, target, share, None, loss_db)
    if law.is_listed or np.isinf(level):
        return level
    is_sure, is_possible = (
        chances_of(reception, level + change).mean(axis=1) <= target
        for change in (-_DOUBT_DB, _DOUBT_DB)
    )
    doubted = replace(reception, channel=law.of_users(is_possible & ~is_sure))
    share = (share * law.users - is_sure.sum()) / doubted.channel.users
    finer, is_known = _bisected([doubted], chances_of, target, share, None, loss_db)
    return finer if is_known and abs(finer - level) < _DOUBT_DB / 2 else np.nan


def _bisected(
    receptions: Sequence[Reception],
    chances_of: Chances,
    target: float,
    share: float,
    areas: Sequence[float] | None,
    loss_db: float = 0.0,
) -> tuple[float, bool]:
    """That level, and whether it rests on enough fades."""

    def chances_at(level: float) -> list[Array]:
        return [chances_of(reception, level) for reception in receptions]

    def serves(level: float) -> bool:
        served = [np.mean(chances.mean(axis=1) <= target) for chances in chances_at(level)]
        return bool(np.average(served, weights=areas) >= share - 1e-12)

    low, high = loss_db - 60, loss_db + 80
    if not serves(high):
        return np.inf, True
    while high - low > 1e-3:  # bisection, since the share served is a step function
        middle = (low + high) / 2
        low, high = (low, middle) if serves(middle) else (middle, high)
    chances = np.concatenate(chances_at(high))
    nearest = chances[np.abs(chances.mean(axis=1) - target).argmin()]
    return high, bool(nearest.std() <= _MAX_USER_ERROR * target * np.sqrt(nearest.size))
