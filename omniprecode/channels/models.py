"""The channel models of the uncoded link. An antenna's mean power gain is 1 in each."""

import math
from dataclasses import KW_ONLY, InitVar, dataclass

import numpy as np

from ..antenna.geometry import URA, check_array
from ..antenna.response import Response, response_of
from ..core.checks import check_inherited, check_integer, check_number, check_type
from ..core.errors import InputError
from ..core.randomness import generator
from ..core.types import Array, Span
from ..core.weights import WeightsLike, unit_power
from ..pattern.region import Region, as_region
from ..sending.precoder import Precoder, as_precoder
from . import fading

# The limits of each parameter, for these classes and for the config.
LIMITS = {
    "azimuth_deg": (-360, 360),
    "elevation_deg": (-90, 90),
    "k_factor_db": (-100, 100),
    "azimuth_spread_deg": (0, 90),
    "elevation_spread_deg": (0, 90),
}
_USUAL_SECTOR = Region((-60, 60), (-30, 0))


@dataclass(frozen=True)
class Channel:
    """What all channel models share."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_number(name, value, *LIMITS[name])

    def draw(
        self,
        array: URA,
        weights: WeightsLike,
        trials: int,
        receive_antennas: int = 1,
        seed: int | np.random.Generator = 1,
    ) -> Array:
        r"""Independent draws of the channel that the streams meet.

        Stream $n$ is heard through $h_n = \sum_k W_n[k] \, a[k]$, where $a$ is the antennas'
        channel. Receive antennas share the direct path and scatter apart.

        Parameters
        ----------
        array : URA
            The antenna array.
        weights : array_like, GolaySet or Precoder
            Of shape (streams, rows, columns). They are used at a total power of 1. The two
            polarisations of a dual-polarised `Precoder` scatter apart.
        trials : int
            How many draws.
        receive_antennas : int
            Up to 64.
        seed : int or numpy.random.Generator
            The same seed gives the same draws.

        Returns
        -------
        ndarray
            Complex, of shape (trials, receive antennas, streams).

        Examples
        --------
        >>> op.Rayleigh().draw(op.URA(2, 2), op.golay_set((2, 2)), trials=5).shape
        (5, 1, 2)
        """
        law = effective_channel(self, array, as_precoder(weights, check_array(array).shape))
        antennas = check_integer("receive_antennas", receive_antennas, 1, 64)
        trials = check_integer("trials", trials, 1, 10**9)
        return law.draw(generator(seed), antennas, trials).T.astype(complex)

    def _law(self, response: Response, streams: Array) -> fading.Law:
        raise NotImplementedError


def check_channel(channel: Channel) -> Channel:
    """A caller's channel for a link, which works from a model's law and not from its draws."""
    check_type("channel", channel, Channel, "op.Rayleigh() or op.LineOfSight(30, -10)")
    fix = "use a channel as it ships, or send a code's encode and combine through your own draws"
    check_inherited(channel, Channel, ["draw"], fix)
    return channel


def effective_channel(channel: Channel, array: URA, precoder: Precoder) -> fading.Law:
    """The distribution of the channel that a precoder's matrices meet."""
    law = channel._law(response_of(array).sending(precoder), unit_power(precoder))
    return law.on_two_polarisations() if precoder.is_dual_polarised else law


@dataclass(frozen=True)
class LineOfSight(Channel):
    """One direct path, so that the power received is the `beampattern` toward it.

    Parameters
    ----------
    azimuth_deg, elevation_deg : float
        The user's direction, in degrees.

    Examples
    --------
    >>> h = LineOfSight(azimuth_deg=30).draw(op.URA(9, 10), op.golay_set((9, 10)), trials=1)
    >>> round(float(np.sum(abs(h) ** 2)), 5)
    1.0
    """

    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0

    def _law(self, response: Response, streams: Array) -> fading.EffectiveChannel:
        return fading.rician(response, streams, self.azimuth_deg, self.elevation_deg)


@dataclass(frozen=True)
class Rician(Channel):
    r"""A direct path, and scatter that is independent at each antenna.

    $$a = \sqrt{\frac{K}{K + 1}} \, a_\text{direct} + \sqrt{\frac{1}{K + 1}} \, a_\text{scatter},$$

    where the scatter is $\mathcal{CN}(0, I)$. The element pattern shapes the direct path alone.

    Parameters
    ----------
    azimuth_deg, elevation_deg : float
        The user's direction, in degrees.
    k_factor_db : float
        $K$: the direct path's power over the scatter's, for one isotropic antenna.

    Examples
    --------
    >>> Rician(30, -10, k_factor_db=6).draw(op.URA(2, 2), op.golay_set((2, 2)), 100).shape
    (100, 1, 2)
    """

    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0
    k_factor_db: float = 10.0

    def _law(self, response: Response, streams: Array) -> fading.EffectiveChannel:
        toward = self.azimuth_deg, self.elevation_deg
        return fading.rician(response, streams, *toward, 10 ** (self.k_factor_db / 10))


@dataclass(frozen=True)
class Rayleigh(Channel):
    r"""Independent fading at each antenna.

    The antennas' channel is $\mathcal{CN}(0, I)$. Neither the element nor the spacing enters it.

    Examples
    --------
    >>> Rayleigh().draw(op.URA(7, 7), op.golay_set((7, 7)), 100, receive_antennas=2).shape
    (100, 2, 4)
    """

    def _law(self, response: Response, streams: Array) -> fading.EffectiveChannel:
        return fading.rayleigh(streams)


@dataclass(frozen=True)
class Cluster(Channel):
    """Many rays whose angles are Gaussian about a direction.

    The antennas' channel is Gaussian, with the covariance of the rays' steering vectors. Rays
    beyond four standard deviations, or past the poles, are left out.

    Parameters
    ----------
    azimuth_deg, elevation_deg : float
        The cluster's centre, in degrees.
    azimuth_spread_deg, elevation_spread_deg : float
        The rays' standard deviations, in degrees.

    Examples
    --------
    >>> Cluster(20, -5, azimuth_spread_deg=10).draw(op.URA(2, 2), np.ones((2, 2)), 100).shape
    (100, 1, 1)
    """

    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0
    azimuth_spread_deg: float = 5.0
    elevation_spread_deg: float = 2.0

    def _law(self, response: Response, streams: Array) -> fading.EffectiveChannel:
        spread = self.azimuth_spread_deg, self.elevation_spread_deg
        return fading.cluster(response, streams, (self.azimuth_deg, self.elevation_deg), spread)


@dataclass(frozen=True)
class SectorOfUsers(Channel):
    """Users spread evenly by solid angle over a region. Each trial picks one of 16,384.

    Parameters
    ----------
    azimuth_deg, elevation_deg : (float, float)
        The ends (low, high) of the region in degrees, as for `Region`.
    k_factor_db : float, optional
        Gives each user `Rician` scatter. Without it, users are in line of sight.
    region : Region, optional
        In place of the ends of the angles, which it sets.
    u, v : (float, float), optional
        In place of those ends too, as for `Region`.
    derived_deg : optional
        Leave it out. It tells a copy that the angles were worked out from u and v, and not given.

    Examples
    --------
    >>> users = SectorOfUsers(region=op.Region((-60, 60), (-15, 0)))
    >>> users.draw(op.URA(2, 2), np.ones((2, 2)), 100).shape
    (100, 1, 1)
    """

    azimuth_deg: Span = _USUAL_SECTOR.azimuth_deg
    elevation_deg: Span = _USUAL_SECTOR.elevation_deg
    k_factor_db: float | None = None
    _: KW_ONLY
    region: InitVar[Region | None] = None
    u: Span | None = None
    v: Span | None = None
    derived_deg: InitVar[tuple[Span, Span] | None] = None

    def __post_init__(self, region: Region | None, derived_deg: tuple[Span, Span] | None) -> None:
        if self.u is not None or self.v is not None:
            if region is not None:
                raise InputError("region stands for u and v: give one or the others")
            region = Region(u=self.u, v=self.v)
            if (self.azimuth_deg, self.elevation_deg) == derived_deg:
                vars(self).update(vars(region))
        checked = as_region(region, self.azimuth_deg, self.elevation_deg, _USUAL_SECTOR)
        if region is not None:
            vars(self).update(vars(checked))  # the class is frozen
        if self.k_factor_db is not None:
            check_number("k_factor_db", self.k_factor_db, *LIMITS["k_factor_db"])

    def _law(self, response: Response, streams: Array) -> fading.EffectiveChannel:
        region = Region(self.azimuth_deg, self.elevation_deg, u=self.u, v=self.v)
        users = region.sample(fading.SECTOR_USERS)
        k_factor = math.inf if self.k_factor_db is None else 10 ** (self.k_factor_db / 10)
        return fading.rician(response, streams, *users, k_factor)
