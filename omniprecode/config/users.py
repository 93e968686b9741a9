"""The keys of the studies that send to users through the uncoded link's channels."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ..core.errors import KeyProblem
from ..core.shapes import size_text
from ..core.types import Array, Span
from ..pattern.region import Region
from ..sending.precoder import CYCLING
from .channels import AnyChannel
from .comparison import ComparisonConfig
from .sections import check_points
from .values import Integer, within

FAIR_RIVALS: Any = ("golay", {"kind": "zadoff-chu", "count": 2}, "chirp", "beam-sweep")
MAX_CHANNEL_NUMBERS = 2**24  # of one case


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
        most = MAX_CHANNEL_NUMBERS // (self._direction_count * self.channel.users)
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
