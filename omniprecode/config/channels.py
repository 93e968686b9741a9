"""The channels of the ber study."""

import math
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import SerializeAsAny

from ..antenna.geometry import URA
from ..baseband import fading
from ..baseband.fading import EffectiveChannel
from ..core.types import Array
from .sections import Azimuths, Elevations, Section, by_kind
from .values import AzimuthLowHigh, LowHigh, Number, within

_KFactor = Annotated[Number, within(-100, 100)]


class Direction(NamedTuple):
    """Where a point's user is; NaN if nowhere in particular."""

    azimuth_deg: float = math.nan
    elevation_deg: float = math.nan


class ChannelSection(Section):
    """A channel of the ber study."""

    kind: str
    """The kind. With no other key, write just its name."""

    def sweeps(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The azimuths and the elevations that each get a point."""
        return (math.nan,), (math.nan,)

    def directions(self) -> list[Direction]:
        """Every azimuth at every elevation."""
        azimuths, elevations = self.sweeps()
        return [Direction(az, el) for el, az in product(elevations, azimuths)]

    def effective(self, array: URA, weights: Array, toward: Direction) -> EffectiveChannel:
        """The channel of the streams."""
        raise NotImplementedError

    @property
    def users(self) -> int:
        """The users behind each point."""
        return 1

    @property
    def has_white_scatter(self) -> bool:
        """Whether any power arrives from no direction, and so through no element pattern."""
        return getattr(self, "k_factor_db", None) is not None


class _Directed(ChannelSection):
    azimuth_deg: Azimuths = (0,)
    """One angle or a sweep."""
    elevation_deg: Elevations = (0,)
    """One angle or a sweep."""

    def sweeps(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        return self.azimuth_deg, self.elevation_deg


class LineOfSight(_Directed):
    """One direct path."""

    kind: Literal["los"] = "los"

    def effective(self, array: URA, weights: Array, toward: Direction) -> EffectiveChannel:
        return fading.rician(array, weights, *toward)


class Rician(_Directed):
    """A direct path, and scatter that is independent at each antenna."""

    kind: Literal["rician"] = "rician"
    k_factor_db: _KFactor = 10
    """The direct path's power over the scatter's, for one isotropic antenna."""

    def effective(self, array: URA, weights: Array, toward: Direction) -> EffectiveChannel:
        return fading.rician(array, weights, *toward, 10 ** (self.k_factor_db / 10))


class Rayleigh(ChannelSection):
    """Independent fading at each antenna."""

    kind: Literal["rayleigh"] = "rayleigh"

    def effective(self, array: URA, weights: Array, toward: Direction) -> EffectiveChannel:
        return fading.rayleigh(weights)

    @property
    def has_white_scatter(self) -> bool:
        return True


class Cluster(_Directed):
    """Many rays with a Gaussian spread about a direction."""

    kind: Literal["cluster"] = "cluster"
    azimuth_spread_deg: Annotated[Number, within(0, 90)] = 5
    """The standard deviation in azimuth."""
    elevation_spread_deg: Annotated[Number, within(0, 90)] = 2
    """The standard deviation in elevation."""

    def effective(self, array: URA, weights: Array, toward: Direction) -> EffectiveChannel:
        spread = self.azimuth_spread_deg, self.elevation_spread_deg
        return fading.cluster(array, weights, toward, spread)


class SectorOfUsers(ChannelSection):
    """Users spread evenly by solid angle over a sector. Each trial picks one."""

    kind: Literal["sector"] = "sector"
    azimuth_deg: AzimuthLowHigh = (-60, 60)
    """From and to. It may cross 180 degrees, as in [150, 210]."""
    elevation_deg: Annotated[LowHigh, within(-90, 90)] = (-30, 0)
    """From and to."""
    k_factor_db: _KFactor | None = None
    """Rician scatter for each user. By default pure line of sight."""

    def effective(self, array: URA, weights: Array, toward: Direction) -> EffectiveChannel:
        users = fading.sector_users(self.azimuth_deg, self.elevation_deg)
        k_factor = math.inf if self.k_factor_db is None else 10 ** (self.k_factor_db / 10)
        return fading.rician(array, weights, *users, k_factor)

    @property
    def users(self) -> int:
        return fading.SECTOR_USERS


KINDS = (LineOfSight, SectorOfUsers, Rician, Rayleigh, Cluster)

AnyChannel: Any = Annotated[
    SerializeAsAny[ChannelSection], by_kind("channel", *KINDS, default="los", lineofsight="los")
]
