"""The channel models of the uncoded link. An antenna's mean power gain is 1 in each."""

import math
from dataclasses import dataclass, fields

import numpy as np

from ..antenna.directions import checked_region
from ..antenna.geometry import URA, as_streams, check_array
from ..core.checks import check_integer, check_number, check_type
from ..core.seeds import generator
from ..core.types import Array, Span
from ..core.weights import WeightsLike
from . import fading

# The limits of each parameter, for these classes and for the config.
LIMITS = {
    "azimuth_deg": (-360, 360),
    "elevation_deg": (-90, 90),
    "k_factor_db": (-100, 100),
    "azimuth_spread_deg": (0, 90),
    "elevation_spread_deg": (0, 90),
}


@dataclass(frozen=True)
class Channel:
    """What all channel models share."""

    def __post_init__(self) -> None:
        for own in fields(self):
            check_number(own.name, getattr(self, own.name), *LIMITS[own.name])

    def draw(
        self,
        array: URA,
        weights: WeightsLike,
        trials: int,
        receive_antennas: int = 1,
        seed: int | np.random.Generator = 1,
    ) -> Array:
        """Independent draws of the streams' channel, as (trials, receive antennas, streams).

        Stream n is heard through h_n = sum of W_n[k] a[k] over the antennas' channels a, with the
        weights at total power 1. Receive antennas share the direct path and scatter apart. The
        same ``seed`` gives the same draws; it may also be a NumPy generator.
        """
        law, rng = effective_channel(self, array, weights), generator(seed)
        antennas = check_integer("receive_antennas", receive_antennas, 1, 64)
        return law.draw(rng, antennas, check_integer("trials", trials, 1, 10**9)).T.astype(complex)

    def _law(self, array: URA, streams: Array) -> fading.EffectiveChannel:
        raise NotImplementedError


def effective_channel(
    channel: Channel, array: URA, weights: WeightsLike
) -> fading.EffectiveChannel:
    """The distribution of the streams' channel."""
    check_type("channel", channel, Channel, "op.Rayleigh() or op.LineOfSight(30, -10)")
    return channel._law(array, as_streams(weights, check_array(array)))


@dataclass(frozen=True)
class LineOfSight(Channel):
    """One direct path, so that the power received is the `beampattern` toward it.

    >>> h = LineOfSight(azimuth_deg=30).draw(op.URA(9, 10), op.golay_set((9, 10)), trials=1)
    >>> round(float(np.sum(abs(h) ** 2)), 5)
    1.0
    """

    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0

    def _law(self, array: URA, streams: Array) -> fading.EffectiveChannel:
        return fading.rician(array, streams, self.azimuth_deg, self.elevation_deg)


@dataclass(frozen=True)
class Rician(Channel):
    """A direct path, and scatter that is independent at each antenna.

    ``k_factor_db`` is the direct path's power over the scatter's, for one isotropic antenna. The
    element pattern shapes the direct path alone.

    >>> Rician(30, -10, k_factor_db=6).draw(op.URA(2, 2), op.golay_set((2, 2)), 100).shape
    (100, 1, 2)
    """

    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0
    k_factor_db: float = 10.0

    def _law(self, array: URA, streams: Array) -> fading.EffectiveChannel:
        toward = self.azimuth_deg, self.elevation_deg
        return fading.rician(array, streams, *toward, 10 ** (self.k_factor_db / 10))


@dataclass(frozen=True)
class Rayleigh(Channel):
    """Independent fading at each antenna. Neither the element nor the spacing enters it.

    >>> Rayleigh().draw(op.URA(7, 7), op.golay_set((7, 7)), 100, receive_antennas=2).shape
    (100, 2, 4)
    """

    def _law(self, array: URA, streams: Array) -> fading.EffectiveChannel:
        return fading.rayleigh(streams)


@dataclass(frozen=True)
class Cluster(Channel):
    """Many rays whose angles are Gaussian about a direction. The spreads are standard deviations.

    >>> Cluster(20, -5, azimuth_spread_deg=10).draw(op.URA(2, 2), np.ones((2, 2)), 100).shape
    (100, 1, 1)
    """

    azimuth_deg: float = 0.0
    elevation_deg: float = 0.0
    azimuth_spread_deg: float = 5.0
    elevation_spread_deg: float = 2.0

    def _law(self, array: URA, streams: Array) -> fading.EffectiveChannel:
        spread = self.azimuth_spread_deg, self.elevation_spread_deg
        return fading.cluster(array, streams, (self.azimuth_deg, self.elevation_deg), spread)


@dataclass(frozen=True)
class SectorOfUsers(Channel):
    """Users spread evenly by solid angle between the ends (low, high) of each angle.

    Each trial picks one, in line of sight, or with Rician scatter if ``k_factor_db`` is given.

    >>> SectorOfUsers((-60, 60), (-15, 0)).draw(op.URA(2, 2), np.ones((2, 2)), 100).shape
    (100, 1, 1)
    """

    azimuth_deg: Span = (-60.0, 60.0)
    elevation_deg: Span = (-30.0, 0.0)
    k_factor_db: float | None = None

    def __post_init__(self) -> None:
        checked_region(self.azimuth_deg, self.elevation_deg)
        if self.k_factor_db is not None:
            check_number("k_factor_db", self.k_factor_db, *LIMITS["k_factor_db"])

    def _law(self, array: URA, streams: Array) -> fading.EffectiveChannel:
        users = fading.sector_users(*checked_region(self.azimuth_deg, self.elevation_deg))
        k_factor = math.inf if self.k_factor_db is None else 10 ** (self.k_factor_db / 10)
        return fading.rician(array, streams, *users, k_factor)
