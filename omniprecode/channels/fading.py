"""Channels as the streams see them.

A receiver hears h_n = sum_k W_n[k] a[k] on stream n, where a is the channel of the antennas. For
every model here a is Gaussian, so h is too, and can be drawn without touching the antennas.
"""

import math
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

_BLOCK = 2**20  # fields of rays that are held at once


@dataclass(frozen=True, eq=False)
class EffectiveChannel:
    """h = one of the ``means``, each as likely, plus Gaussian scatter along orthonormal ``modes``.

    Receive antennas, which ``antennas`` counts below, share the mean and scatter independently.
    """

    means: Array  # (users, streams)
    modes: Array  # (streams, rank)
    variances: Array  # (rank,)

    def realise(self, rng: np.random.Generator, normals: Array) -> Array:
        """Channels from complex Gaussians (rank, antennas, trials) that the caller has drawn.

        They have unit variance in each part, and ``rng`` picks the users.
        """
        (users, streams), (rank, antennas, trials) = self.means.shape, normals.shape
        means = self.means[rng.integers(users, size=trials)] if users > 1 else self.means
        direct = means.T[:, None].astype(np.complex64, order="C")
        if not rank:
            return np.broadcast_to(direct, (streams, antennas, trials)).copy()
        mixing = (self.modes * np.sqrt(self.variances / 2)).astype(np.complex64)
        scatter = (mixing @ normals.reshape(rank, -1)).reshape(streams, antennas, trials)
        return scatter + direct if direct.any() else scatter

    def draw(self, rng: np.random.Generator, antennas: int, trials: int) -> Array:
        """Random channels, as (streams, antennas, trials)."""
        shape = self.variances.size, antennas, trials, 2
        return self.realise(rng, rng.standard_normal(shape).view(complex)[..., 0])

    def on_two_polarisations(self) -> "EffectiveChannel":
        """The channel where each stream has a polarisation, and so scatters by itself."""
        variances = np.abs(self.modes) ** 2 @ self.variances
        return _gaussian(self.means, np.diag(variances) if variances.any() else None)

    def scaled(self, direct: float, scattered: float) -> "EffectiveChannel":
        """The channel with the power of its means, and of its scatter, multiplied by these."""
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
