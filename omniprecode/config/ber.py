"""The keys of the ber study."""

import math
from itertools import product
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..baseband.model import Pilots
from ..baseband.montecarlo import ESTIMATORS
from ..core.errors import KeyProblem
from ..core.shapes import size_text
from .channels import AnyChannel
from .comparison import ComparisonConfig
from .sections import (
    EbN0s,
    Knowledge,
    ModulationName,
    Precision,
    RegionSection,
    Section,
    check_points,
)
from .values import Choice, Integer, Number, within

MAX_CHANNEL_NUMBERS = 2**24  # of one case


class PilotsSection(Section):
    """The frame that is sent when the channel is estimated."""

    stands_for = Pilots
    codewords: Annotated[Integer, within(1, 1000)] = 10
    """How many codewords share one channel and one estimate."""
    repeats: Annotated[Integer, within(1, 1000)] = 1
    """How many pilot slots each stream gets."""


class BerConfig(ComparisonConfig):
    """What is the uncoded bit error rate, at any angle?"""

    study: Literal["ber"] = "ber"
    modulation: ModulationName = "qpsk"
    """The modulation of every precoder that names none of its own."""
    channel: AnyChannel = Field(default="los", validate_default=True)
    """The channel, and the user's direction."""
    ebno_db: EbN0s = (0, 2, 4, 6, 8)
    """All transmitted energy per information bit, over the noise density."""
    receive_antennas: Annotated[Integer, within(1, 64)] = 1
    """The receiver's antennas, which are combined by maximum ratio."""
    csi: Knowledge = "perfect"
    """The receiver's knowledge of the channel."""
    pilots: PilotsSection | None = None
    """The frame, for csi: estimated."""
    estimator: Annotated[str, Choice("estimator", ESTIMATORS)] = "plain"
    """Whether to count errors, or to use importance sampling for rare ones."""
    precision: Precision = 0.1
    """A point stops once its 95% interval's half-width is this fraction of the rate."""
    max_bits: Annotated[Integer, within(1, 10**15)] = 10**7
    """A point also stops once it has sent this many bits."""
    target_ber: Annotated[Number, within(1e-15, 0.4)] = 1e-3
    """The rate at which a direction counts as served."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_points(self.case_count, len(self.ebno_db), *map(len, self.channel.sweeps()))
        if self.pilots and self.csi == "perfect":
            raise KeyProblem("pilots", "pilots are sent only with csi: estimated; add that")
        if self.estimator != "plain" and self.csi != "perfect":
            raise KeyProblem("estimator", "importance sampling needs csi: perfect; use plain")
        if not all(precoder.sharing.is_coded for precoder in self.precoders):
            raise KeyProblem("precoders", "this study runs the stbc scheme only: use study: link")
        if not self.has_served_table:
            when = "without csi: perfect and several directions"
            self.refuse_changed("target_ber", when, "use a sector channel or a sweep of angles")
        directions = math.prod(map(len, self.channel.sweeps()))
        most = MAX_CHANNEL_NUMBERS // (directions * self.channel.users)
        if self.channel.kind in ("rician", "cluster"):  # each direction has a covariance
            most = math.isqrt(most)
        for size, precoder in product(self.sizes, self.precoders):
            if (streams := precoder.fewest_streams(size)) > most:
                raise KeyProblem(
                    "precoders",
                    f"{precoder.label} at {size_text(size)} has {streams:,} streams, over the "
                    f"limit of {most:,} for this channel's directions: sweep fewer, as in "
                    f"beams: {min(8, math.isqrt(most))}x{min(8, math.isqrt(most))}",
                )
        return self

    @property
    def covered(self) -> RegionSection:
        return self.channel.region

    @property
    def has_served_table(self) -> bool:
        """Whether theory can tell what share of the directions a precoder serves."""
        several = self.channel.users > 1 or any(len(own) > 1 for own in self.channel.sweeps())
        return several and self.csi == "perfect"
