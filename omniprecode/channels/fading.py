"""Channels as the streams see them.

A receiver hears h_n = sum_k W_n[k] a[k] on stream n, where a is the channel of the antennas. For
every built-in model a is Gaussian, so h is too, and can be drawn without touching the antennas.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..antenna.geometry import stream_covariance
from ..antenna.response import Response
from ..core.errors import InputError
from ..core.types import Array, ArrayLike, Span
from ..core.weights import unit_power
from ..pattern.grids import MAX_DIRECTIONS

SECTOR_USERS = 2**14  # the directions that stand for a sector's users

# The size of a quadrature over fades, which trades its accuracy against time and memory.
MAX_GAINS = 2**22  # over all users, fades, antennas and streams
MAX_FADES = 2**16  # for each user
_SAMPLED_USERS = 2**8  # roughly, of a sector's many

_BLOCK = 2**20  # fields of rays that are held at once


class Law(ABC):
    """The distribution of h. Each trial picks one of the ``users``, and then a fade."""

    variances: Array  # of any Gaussian scatter, along each of its modes

    @property
    @abstractmethod
    def users(self) -> int:
        """How many, each as likely."""

    @property
    @abstractmethod
    def streams(self) -> int:
        """The length of h."""

    @property
    @abstractmethod
    def is_listed(self) -> bool:
        """Whether `states` are all that there are, and no mere sample of them."""

    @abstractmethod
    def states(self, antennas: int, most: int) -> Array:
        """Equally likely channels, as (users, fades, antennas, streams), the same at every call.

        Unless they are all listed, there are about ``most`` at most, and they are quasi-random.
        """

    @abstractmethod
    def realise(self, rng: np.random.Generator, normals: Array) -> Array:
        """Channels from complex Gaussians (modes, antennas, trials) that the caller has drawn.

        They have unit variance in each part, and ``rng`` gives whatever else is random.
        """

    def draw(self, rng: np.random.Generator, antennas: int, trials: int) -> Array:
        """Random channels, as (streams, antennas, trials)."""
        shape = self.variances.size, antennas, trials, 2
        return self.realise(rng, rng.standard_normal(shape).view(complex)[..., 0])

    @abstractmethod
    def on_two_polarisations(self) -> "Law":
        """The channel where each stream has a polarisation, and so fades by itself."""

    @abstractmethod
    def scaled(self, direct: float, scattered: float) -> "Law":
        """The channel with the power of its paths, and of any Gaussian scatter, times these."""


def quasi_random(most: int, dimensions: int) -> tuple[Array, np.random.Generator]:
    """Evenly spread points in the unit cube, and a generator with which to shift them.

    They are Sobol points, so their number is a power of two. In too many dimensions, random points
    stand in.
    """
    from scipy.stats import qmc

    count, rng = 2 ** max(most.bit_length() - 1, 2), np.random.default_rng(0)
    if dimensions >= 2**14:
        return rng.random((count, dimensions)), rng
    return qmc.Sobol(dimensions, seed=rng).random(count), rng


@dataclass(frozen=True, eq=False)
class EffectiveChannel(Law):
    """h = one of the ``means``, each as likely, plus Gaussian scatter along orthonormal ``modes``.

    Receive antennas, which ``antennas`` counts below, share the mean and scatter independently.
    """

    means: Array  # (users, streams)
    modes: Array  # (streams, rank)
    variances: Array  # (rank,)

    @property
    def users(self) -> int:
        return len(self.means)

    @property
    def streams(self) -> int:
        return self.means.shape[1]

    @property
    def is_listed(self) -> bool:
        return not self.variances.size

    def states(self, antennas: int, most: int) -> Array:
        """With scatter, they are for a sample of the users, who each shift the same points."""
        from scipy.special import ndtri

        if self.is_listed:
            return self.means[:, None, None].repeat(antennas, axis=2)
        means = self.means[:: (self.users // _SAMPLED_USERS) | 1]  # at an odd stride
        fades = min(MAX_FADES, MAX_GAINS // (means.size * antennas), most // len(means))
        points, rng = quasi_random(fades, 2 * self.variances.size * antennas)
        shifted = (points + rng.random((len(means), 1, points.shape[1]))) % 1
        normals = ndtri(shifted.clip(1e-12)).view(complex).reshape(*shifted.shape[:2], antennas, -1)
        return means[:, None, None] + normals @ (self.modes * np.sqrt(self.variances / 2)).T

    def realise(self, rng: np.random.Generator, normals: Array) -> Array:
        (users, streams), (rank, antennas, trials) = self.means.shape, normals.shape
        means = self.means[rng.integers(users, size=trials)] if users > 1 else self.means
        direct = means.T[:, None].astype(np.complex64, order="C")
        if not rank:
            return np.broadcast_to(direct, (streams, antennas, trials)).copy()
        mixing = (self.modes * np.sqrt(self.variances / 2)).astype(np.complex64)
        scatter = (mixing @ normals.reshape(rank, -1)).reshape(streams, antennas, trials)
        return scatter + direct if direct.any() else scatter

    def on_two_polarisations(self) -> "EffectiveChannel":
        variances = np.abs(self.modes) ** 2 @ self.variances
        return _gaussian(self.means, np.diag(variances) if variances.any() else None)

    def scaled(self, direct: float, scattered: float) -> "EffectiveChannel":
        return EffectiveChannel(
            math.sqrt(direct) * self.means, self.modes, scattered * self.variances
        )

    @cached_property
    def split_means(self) -> tuple[Array, Array]:
        """Each mean's magnitude along the modes (users, rank), and its power outside (users,)."""
        along = np.abs(self.means @ self.modes.conj())
        return along, ((np.abs(self.means) ** 2).sum(axis=1) - (along**2).sum(axis=1)).clip(0)

    def log_mgf(self, s: Array, antennas: int) -> Array:
        """Log E[exp(-s ||h||^2)] over all receive antennas, of shape (users, len(s))."""
        along, outside = self.split_means
        scaled = np.outer(self.variances, s)
        exponent = np.log1p(scaled).sum(axis=0) + along**2 @ (s / (1 + scaled))
        return -antennas * (exponent + np.outer(outside, s))


def rician(
    response: Response,
    weights: Array,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    k_factor: float = math.inf,
) -> EffectiveChannel:
    """A direct path to one of some directions, with ``k_factor`` times the scattered power.

    The default is pure line of sight. The element pattern shapes the direct path alone.
    """
    scattered = 1 / (1 + k_factor)
    fields = response.fields(weights, azimuth_deg, elevation_deg).reshape(len(weights), -1)
    covariance = scattered * stream_covariance(unit_power(weights)) if scattered else None
    return _gaussian(math.sqrt(1 - scattered) * fields.T, covariance)


def rayleigh(weights: Array) -> EffectiveChannel:
    """Every antenna fades independently with unit power."""
    return _gaussian(np.zeros((1, len(weights))), stream_covariance(unit_power(weights)))


def cluster(
    response: Response, weights: Array, centre_deg: Span, spread_deg: Span
) -> EffectiveChannel:
    """Many rays with Gaussian azimuth and elevation; both arguments are (azimuth, elevation).

    Rays beyond four standard deviations, or past the poles, are left out.
    """
    (azimuth, elevation), (azimuth_spread, elevation_spread) = centre_deg, spread_deg
    across, up = (_ray_offsets(response, spread) for spread in spread_deg)
    if across.size * up.size > MAX_DIRECTIONS:
        raise InputError("the cluster covers too many beamwidths: narrow its spread or the array")
    up = up[np.abs(elevation + elevation_spread * up) <= 90]
    azimuths = azimuth + azimuth_spread * across
    bands = min(up.size, 1 + len(weights) * up.size * across.size // _BLOCK)
    covariance, total = np.zeros((len(weights), len(weights)), complex), 0.0
    for band in np.array_split(up, bands):
        density = np.exp(-(band[:, None] ** 2 + across**2) / 2)
        rays = response.field_parts(weights, azimuths, elevation + elevation_spread * band[:, None])
        covariance += stream_covariance(rays * np.sqrt(density))
        total += density.sum()
    return _gaussian(np.zeros((1, len(weights))), covariance / total)


def _ray_offsets(response: Response, spread_deg: float) -> Array:
    """The rays' offsets from the centre, from -4 to 4 standard deviations."""
    if not spread_deg:
        return np.zeros(1)
    beams = math.radians(spread_deg) * math.hypot(*response.aperture)  # in a standard deviation
    rays_a_deviation = 4 * max(1, beams)  # so at least four to a beamwidth too
    return np.linspace(-4, 4, 2 * math.ceil(4 * rays_a_deviation) + 1)


def _gaussian(means: Array, covariance: Array | None) -> EffectiveChannel:
    """The channel whose scatter has this covariance over the streams, or has none."""
    if covariance is None:
        return EffectiveChannel(means, np.zeros((means.shape[1], 0)), np.zeros(0))
    variances, modes = np.linalg.eigh(covariance)
    kept = variances > 1e-13 * variances.max()
    return EffectiveChannel(means, modes[:, kept], variances[kept])
