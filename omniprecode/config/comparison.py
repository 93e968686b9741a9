"""The keys of every study that compares precoders."""

import math
from typing import Self

from pydantic import model_validator

from ..antenna.region import SPHERE, Region
from ..core.errors import KeyProblem, blaming
from ..core.shapes import size_text
from ..core.types import Array
from .precoder_list import Precoders
from .sections import Sizes
from .study import StudyConfig

MAX_WEIGHTS_A_CASE = 2**24
MAX_WEIGHTS_A_STUDY = 2**26
_USER_DIRECTIONS = 2**13


class ComparisonConfig(StudyConfig):
    """A study that compares every precoder at every size."""

    sizes: Sizes
    """The sizes to compare, each as rows x columns."""
    precoders: Precoders = ("golay", "zadoff-chu", "steered")
    """The precoders to compare."""

    @model_validator(mode="after")
    def _weights_fit(self) -> Self:
        total = 0
        for size in self.sizes:
            for precoder in self.precoders:
                with blaming(f"{precoder.label} at {size_text(size)}"):
                    precoder.check(self.array.layout(size), self.covered)
                streams = precoder.fewest_streams(size)
                weights = streams * math.prod(size)
                total += weights
                if weights > MAX_WEIGHTS_A_CASE:
                    fix = "a smaller array, or fewer beams" if streams > 16 else "a smaller array"
                    raise KeyProblem(
                        "sizes",
                        f"{precoder.label} at {size_text(size)} has {weights:,} weights, over the "
                        f"limit of {MAX_WEIGHTS_A_CASE:,} for one precoder in a study: use {fix}",
                    )
        if total > MAX_WEIGHTS_A_STUDY:
            raise KeyProblem(
                "sizes",
                f"the study holds {total:,} weights, over the limit of {MAX_WEIGHTS_A_STUDY:,}: "
                "split it, or use smaller arrays",
            )
        return self

    @model_validator(mode="after")
    def _fits_the_port_patterns(self) -> Self:
        if self.array.port_patterns and len(self.sizes) > 1:
            raise KeyProblem("sizes", "port_patterns are those of one array: keep only its size")
        for number, precoder in enumerate(self.precoders):
            self.array.refuse_coupling(precoder.impairments, "precoders", number, "impairments")
        return self

    @model_validator(mode="after")
    def _modulations_are_used(self) -> Self:
        if "modulation" not in type(self).model_fields:
            self.refuse_modulations()
        return self

    def refuse_modulations(self) -> None:
        """Refuse any precoder's modulation, as a study with no ``modulation`` of its own does."""
        for number, precoder in enumerate(self.precoders):
            if precoder.modulation:
                raise KeyProblem(
                    ("precoders", number, "modulation"),
                    f"it has no effect in the {self.study} study, which sends no data: remove "
                    "it, or use study: ber",
                )

    @property
    def covered(self) -> Region:
        """The study's key ``region``, or else the sphere. Precoders cover it by default."""
        region = getattr(self, "region", None)
        return region.value if region else SPHERE

    def user_directions(self) -> tuple[Array, Array]:
        """Azimuths and elevations that stand for the users."""
        return self.covered.sample(_USER_DIRECTIONS)

    @property
    def direct_share(self) -> float:
        """The share of the channel's power that has a direction, and so meets the pattern."""
        return 1.0

    @property
    def case_count(self) -> int:
        """Sizes times precoders."""
        return len(self.sizes) * len(self.precoders)
