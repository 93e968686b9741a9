"""The channels of the ber, rate and detection studies."""

import math
from itertools import product
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import SerializeAsAny

from ..channels.fading import SECTOR_USERS
from ..channels.models import (
    LIMITS,
    Channel,
    Cluster,
    LineOfSight,
    Rayleigh,
    Rician,
    SectorOfUsers,
    check_channel,
)
from ..pattern.region import SPHERE, Region
from .regions import RegionSection
from .sections import Azimuths, Elevations, Section, by_kind
from .values import AzimuthLowHigh, LowHigh, Number, within

_KFactor = Annotated[Number, within(*LIMITS["k_factor_db"])]
_Spread = Annotated[Number, within(*LIMITS["azimuth_spread_deg"])]


class Direction(NamedTuple):
    """Where a point's user is; NaN if nowhere in particular."""

    azimuth_deg: float = math.nan
    elevation_deg: float = math.nan


class ChannelSection(Section):
    """A channel of the ber study."""

    stands_for: ClassVar[type[Channel]]
    users: ClassVar[int] = 1  # behind each point

    kind: str
    """The kind. With no other key, write just its name."""

    @classmethod
    def keys_of(cls, value: Any) -> dict[str, Any]:
        return super().keys_of(check_channel(value))

    def sweeps(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The azimuths and the elevations that each get a point."""
        return (math.nan,), (math.nan,)

    @property
    def region(self) -> Region:
        """Where its users may be."""
        return SPHERE

    def directions(self) -> list[Direction]:
        """Every azimuth at every elevation."""
        azimuths, elevations = self.sweeps()
        return [Direction(az, el) for el, az in product(elevations, azimuths)]

    def toward(self, direction: Direction) -> Channel:
        """The model for one point."""
        keys = {key: value for key, value in vars(self).items() if key != "kind"}
        if not math.isnan(direction.azimuth_deg):
            keys |= direction._asdict()
        return self.stands_for(**keys)


class _Directed(ChannelSection):
    azimuth_deg: Azimuths = (0,)
    """The user's azimuth. Each value of a sweep gets a point."""
    elevation_deg: Elevations = (0,)
    """The user's elevation. Each value of a sweep gets a point."""

    def sweeps(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        return self.azimuth_deg, self.elevation_deg

    @property
    def region(self) -> Region:
        """A sweep of angles spans a region. One user is just a sample of the sphere."""
        if len(self.directions()) == 1:
            return SPHERE
        left, elevations = min(self.azimuth_deg), self.elevation_deg
        return Region(
            azimuth_deg=(left, min(max(self.azimuth_deg), left + 360)),
            elevation_deg=(min(elevations), max(elevations)),
        )


class LineOfSightSection(_Directed):
    """There is one direct path."""

    stands_for = LineOfSight
    kind: Literal["los"] = "los"


class RicianSection(_Directed):
    """There is a direct path, and scatter that is independent at each antenna."""

    stands_for = Rician
    kind: Literal["rician"] = "rician"
    k_factor_db: _KFactor = 10
    """The direct path's power over the scatter's, for one isotropic antenna."""


class RayleighSection(ChannelSection):
    """Each antenna fades independently."""

    stands_for = Rayleigh
    kind: Literal["rayleigh"] = "rayleigh"


class ClusterSection(_Directed):
    """Many rays arrive with a Gaussian spread about a direction."""

    stands_for = Cluster
    kind: Literal["cluster"] = "cluster"
    azimuth_spread_deg: _Spread = 5
    """The standard deviation of the rays in azimuth."""
    elevation_spread_deg: _Spread = 2
    """The standard deviation of the rays in elevation."""


class SectorOfUsersSection(RegionSection, ChannelSection):
    """Users are spread evenly by solid angle over a sector, and each trial picks one."""

    stands_for: ClassVar[Any] = SectorOfUsers
    users = SECTOR_USERS
    kind: Literal["sector"] = "sector"
    azimuth_deg: AzimuthLowHigh = (-60, 60)
    """The sector's ends in azimuth. It may cross 180 degrees, as in [150, 210]."""
    elevation_deg: Annotated[LowHigh, within(-90, 90)] = (-30, 0)
    """The sector's ends in elevation."""
    k_factor_db: _KFactor | None = None
    """The Rician K factor of each user. Without it, users are in pure line of sight."""

    @property
    def region(self) -> Region:
        return self.value


KINDS = (LineOfSightSection, SectorOfUsersSection, RicianSection, RayleighSection, ClusterSection)

AnyChannel: Any = Annotated[
    SerializeAsAny[ChannelSection], by_kind("channel", *KINDS, default="los", lineofsight="los")
]
