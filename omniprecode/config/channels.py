"""The channels of the ber, rate and detection studies, and the keys of their users."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, SerializeAsAny, model_validator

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
from ..channels.users import Users, main_directions, median_path_gain
from ..core.errors import KeyProblem
from ..core.shapes import size_text
from ..core.types import Array, Span
from ..pattern.region import SPHERE, Region
from ..sending.precoder import CYCLING
from .comparison import ComparisonConfig
from .regions import RegionSection
from .sections import Azimuths, Elevations, Section, by_kind, check_points
from .users import OwnUsers, PackedUsers, Population, UsersFile
from .values import AzimuthLowHigh, Integer, LowHigh, Number, within

_KFactor = Annotated[Number, within(*LIMITS["k_factor_db"])]
_Spread = Annotated[Number, within(*LIMITS["azimuth_spread_deg"])]

FAIR_RIVALS: Any = ("golay", {"kind": "zadoff-chu", "count": 2}, "chirp", "beam-sweep")
_MAX_CHANNEL_NUMBERS = 2**24  # of one case


class Direction(NamedTuple):
    """Where a point's user is; NaN if nowhere in particular."""

    azimuth_deg: float = math.nan
    elevation_deg: float = math.nan


class ChannelSection(Section):
    """A channel of the ber study."""

    stands_for: ClassVar[type[Channel]]

    kind: str
    """The kind. With no other key, write just its name."""

    @classmethod
    def keys_of(cls, value: Any) -> dict[str, Any]:
        return super().keys_of(check_channel(value))

    @property
    def users(self) -> int:
        """How many are behind each point."""
        return 1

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

    @property
    def users(self) -> int:
        return SECTOR_USERS


class OwnUsersSection(OwnUsers, ChannelSection):
    """The user's own users. A study sends to those of its `Population`."""

    @property
    def users(self) -> int:
        return len(self.given)

    @property
    def region(self) -> Region:
        return self.users_region

    def notes(self, users: Users) -> Iterator[str]:
        """What became of the levels of the users whom the study takes."""
        loss_db = -10 * math.log10(median_path_gain(users))
        if not self.shift_to_median:
            yield (
                "The users' levels stand as given, so an SNR or an Eb/N0 is the transmitter's. The "
                f"median user loses {loss_db:z.1f} dB of it."
            )
            return
        antenna = "one isotropic antenna" if self.given.samples is None else "one of its antennas"
        yield (
            f"All users' levels are shifted by {loss_db:+z.2f} dB, so that an "
            f"SNR or an Eb/N0 is that of the median user from {antenna}."
        )


class FileOfUsersSection(UsersFile, OwnUsersSection):
    """Your own users come from a file of their rays or channels, and each trial picks one."""

    stands_for: ClassVar[Any] = ()
    kind: Literal["file"] = "file"

    def notes(self, users: Users) -> Iterator[str]:
        yield f"{self.path.name} was read as {self.given.read_as}."
        yield from super().notes(users)


class GivenUsersSection(PackedUsers, OwnUsersSection):
    """Your own users are given in place. From Python, the `Users` alone can stand for this."""

    stands_for: ClassVar[Any] = Users
    kind: Literal["users"] = "users"


KINDS = (
    LineOfSightSection,
    SectorOfUsersSection,
    RicianSection,
    RayleighSection,
    ClusterSection,
    FileOfUsersSection,
    GivenUsersSection,
)

AnyChannel: Any = Annotated[
    SerializeAsAny[ChannelSection], by_kind("channel", *KINDS, default="los", lineofsight="los")
]


class UsersConfig(ComparisonConfig):
    """A comparison by what users receive."""

    channel: AnyChannel = Field(default="los", validate_default=True)
    """The channel, and the user's direction."""
    receive_antennas: Annotated[Integer, within(1, 64)] = 1
    """The receiver's antennas, which are all combined."""

    @model_validator(mode="after")
    def _channels_fit(self) -> Self:
        for number, precoder in enumerate(self.precoders):
            if precoder.scheme == CYCLING:
                raise KeyProblem(
                    ("precoders", number, "scheme"), "cycling needs a channel code: use study: link"
                )
        most = _MAX_CHANNEL_NUMBERS // (self._direction_count * self.channel.users)
        if self.channel.kind in ("rician", "cluster"):  # each direction has a covariance
            most = math.isqrt(most)
        for size, precoder in product(self.sizes, self.precoders):
            if (streams := precoder.fewest_streams(size)) > most:
                side = min(8, math.isqrt(most))
                fix = "use fewer streams, or fewer directions"
                if hasattr(precoder, "beams"):
                    fix = f"sweep fewer, as in beams: {side}x{side}"
                raise KeyProblem(
                    "precoders",
                    f"{precoder.label} at {size_text(size)} has {streams:,} streams, over the "
                    f"limit of {most:,} for this channel's directions: {fix}",
                )
        return self

    @model_validator(mode="after")
    def _fits_the_samples(self) -> Self:
        if not self.population or (samples := self.population.everyone.samples) is None:
            return self
        if self.sizes != (samples.shape[3:],):
            raise KeyProblem(
                "sizes",
                f"the channels were sampled at {size_text(samples.shape[3:])}, and fit no other "
                "size: keep only that, set the channel's axes, or give rays",
            )
        if self.receive_antennas > samples.shape[2]:
            raise KeyProblem(
                "receive_antennas", f"the channels were sampled at {samples.shape[2]}: lower it"
            )
        return self

    @cached_property
    def population(self) -> Population | None:
        if not isinstance(self.channel, OwnUsersSection):
            return None
        has_designs = any(entry.fits_users(has_file=True) for entry in self.precoders)
        return Population.of(self.channel.on_antennas(self.receive_antennas), has_designs)

    @property
    def user_noun(self) -> str:
        """What a share of those who are served counts."""
        return "users" if self.population else "directions"

    def check_levels(self, levels: Sequence[float]) -> None:
        """Refuse too many points, at these levels of SNR."""
        check_points(self.case_count, len(levels), self._direction_count)

    @property
    def _direction_count(self) -> int:
        return math.prod(map(len, self.channel.sweeps()))

    @property
    def has_several_users(self) -> bool:
        """Whether the channel has more than one direction."""
        return self.channel.users > 1 or self._direction_count > 1

    @property
    def covered(self) -> Region:
        return self.channel.region

    def user_directions(self) -> tuple[Array, Array]:
        if self.population and (directions := main_directions(self.population.judged)):
            return directions
        azimuths, elevations = np.transpose(self.channel.directions())
        has_directions = not np.isnan(azimuths).any()
        return (azimuths, elevations) if has_directions else super().user_directions()

    @property
    def lone_direction(self) -> Span | None:
        first = self.channel.directions()[0]
        return None if self.has_several_users or math.isnan(first.azimuth_deg) else first

    @property
    def direct_share(self) -> float:
        if self.channel.kind == "rayleigh":
            return 0.0
        k_factor_db = getattr(self.channel, "k_factor_db", None)
        return 1.0 if k_factor_db is None else 1 / (1 + 10 ** (-k_factor_db / 10))
