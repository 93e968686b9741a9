"""The distribution of the power that a receiver collects.

That power is ||h||^2, or the strongest stream's part of it if the receiver takes the best beam.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..channels.fading import EffectiveChannel
from ..core.types import Array

# The size of the quadrature over fades, which trades its accuracy against time and memory.
_MAX_GAINS = 2**22  # over all users, fades, antennas and streams
_MAX_FADES = 2**16  # for each user
_SAMPLED_USERS = 2**8  # roughly, of a sector's many

# The largest relative standard errors at which that quadrature is still reported as theory.
_MAX_ERROR = 0.02  # of the mean over all users
_MAX_USER_ERROR = 0.15  # of one user's mean, in judging who is served: about 0.3 dB

# Abate and Whitt's inversion of a Laplace transform, whose error is about exp(-_DAMPING).
_DAMPING, _PLAIN_TERMS, _AVERAGED_TERMS = 25.0, 48, 14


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
        """Whether theory has a closed form. The best of correlated, fading beams has none."""
        return not (self.takes_best and self.channel.variances.size)

    def collected(self, powers: Array) -> Array:
        """The power that the receiver uses, given each stream's power along the first axis."""
        return powers.max(axis=0) if self.takes_best else powers.sum(axis=0)

    @cached_property
    def fades(self) -> Array:
        """Each stream's power, (streams, users, fades), in equally likely states of the channel.

        Without scatter there is one state. With it they are quasi-random, for a sample of users.
        """
        if not self.channel.variances.size:
            return self.antennas * np.abs(self.channel.means.T[..., None]) ** 2
        return (np.abs(self.states()) ** 2).sum(axis=2).transpose(2, 0, 1)

    def states(self, most: int = _MAX_GAINS) -> Array:
        """The channels behind `fades`, as (users, fades, antennas, streams), or fewer of them."""
        channel, rank = self.channel, self.channel.variances.size
        if not rank:
            return channel.means[:, None, None].repeat(self.antennas, axis=2)
        means = channel.means[:: (len(channel.means) // _SAMPLED_USERS) | 1]  # at an odd stride
        max_fades = min(_MAX_FADES, _MAX_GAINS // (means.size * self.antennas), most // len(means))
        normals = _quasi_normals(len(means), max_fades, self.antennas, rank)
        return means[:, None, None] + normals @ (channel.modes * np.sqrt(channel.variances / 2)).T

    def draw_sums(self, rng: np.random.Generator, trials: int) -> Array:
        """Draws of ||h||^2. All the modes of one variance add up to one noncentral chi-square."""
        along, outside = self.channel.split_means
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
        error = chances.std(axis=1).mean() / np.sqrt(chances.size)
        return mean if 0 < error <= _MAX_ERROR * mean else None

    def below(self, level: float, gain: float = 1.0, noise: float = 0.0) -> Array:
        """For each user, the chance that the sum of abs(sqrt(gain) h + n)^2 is under a level.

        The noise n has the power ``noise`` on every stream and antenna. The sum has a noncentral
        chi-square term for each mode, and a last one for all the dimensions that hold no scatter.
        """
        channel, antennas, rank = self.channel, self.antennas, self.channel.variances.size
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
        direct = (np.abs(self.channel.means) ** 2).sum(axis=1).max()
        top = np.log(self.antennas * (direct + self.channel.variances.sum()) / (1 - share))
        root = brentq(lambda u: self.below(np.exp(u)).mean() - share, top - 60, top, xtol=1e-8)
        return float(np.exp(root))


def _quasi_normals(users: int, max_fades: int, antennas: int, rank: int) -> Array:
    """Evenly spread complex Gaussians, (users, fades, antennas, rank), the same at every call.

    Each part has unit variance. The fades are Sobol points, so their number is a power of two, and
    each user has a random shift of them. In too many dimensions, random points stand in.
    """
    from scipy.stats import qmc

    fades, dimensions = 2 ** max(max_fades.bit_length() - 1, 2), 2 * rank * antennas
    rng = np.random.default_rng(0)
    points = (
        qmc.Sobol(dimensions, seed=rng).random(fades)
        if dimensions < 2**14
        else rng.random((fades, dimensions))
    )
    shifted = (points + rng.random((users, 1, dimensions))) % 1
    return special.ndtri(shifted.clip(1e-12)).view(complex).reshape(users, fades, antennas, rank)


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


def least_db(
    chances_at: Callable[[float], Sequence[Array]],
    target: float,
    share: float,
    areas: Sequence[float] | None,
) -> float:
    """The least level, to 0.001 dB, at which a share of users meet a target chance of error.

    ``chances_at`` takes a level in dB, and gives an array of (users, fades) for each direction.
    ``areas`` are the directions' solid angles. The level is infinite if 80 dB is not enough, and
    NaN if the user who is nearest to the target has too few fades to be judged.
    """

    def serves(level: float) -> bool:
        served = [np.mean(chances.mean(axis=1) <= target) for chances in chances_at(level)]
        return bool(np.average(served, weights=areas) >= share - 1e-12)

    low, high = -60.0, 80.0
    if not serves(high):
        return np.inf
    while high - low > 1e-3:  # bisection, since the share served is a step function
        middle = (low + high) / 2
        low, high = (low, middle) if serves(middle) else (middle, high)
    chances = np.concatenate(chances_at(high))
    nearest = chances[np.abs(chances.mean(axis=1) - target).argmin()]
    return high if nearest.std() <= _MAX_USER_ERROR * target * np.sqrt(nearest.size) else np.nan
