"""The keys of every study that compares precoders, and those of its two families."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from ..core.errors import InputError, KeyProblem, errors_about
from ..core.modulation import MODULATIONS, Modulation
from ..core.shapes import size_text
from ..core.types import Array, Span
from ..pattern.emission import POWER_ALIASES, POWERS, TOTAL
from ..pattern.keep_out import KeepOut
from ..pattern.region import SPHERE, Region
from ..pattern.wanted_shape import ELEVATION_SHAPES, LEVEL, SHAPE_ALIASES, shape_function
from ..sending.precoder import Airtime, Precoder, with_modulation
from ..stbc.detectors import ML
from .precoder import PrecoderSection, Requirements
from .precoder_list import Precoders
from .regions import Bandwidth, KeepOuts, RegionSection
from .sections import Sizes
from .study import StudyConfig
from .users import Population
from .values import Choice, Number, within

MAX_WEIGHTS_A_CASE = 2**24
MAX_WEIGHTS_A_STUDY = 2**26
USER_DIRECTIONS = 2**13

Power = Annotated[str, Choice("power", POWERS, **POWER_ALIASES)]

_CARRIERS_GHZ = 0.5, 100


class ComparisonConfig(StudyConfig):
    """A study that compares every precoder at every size."""

    sweeps_faults: ClassVar[bool] = False
    has_scene: ClassVar[bool] = False

    sizes: Sizes
    """The sizes to compare, each as rows x columns."""
    precoders: Precoders = ("golay", "zadoff-chu", "steered")
    """The precoders to compare."""
    power: Power = TOTAL
    """What is equal: the total power fed, that of the strongest amplifier, or that radiated."""
    keep_out: KeepOuts = ()
    """Regions with a ceiling on the gain. Every precoder is judged by them. A design aims to keep
    them at equal total power."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        key = "fractional_bandwidth"
        if isinstance(value, Mapping) and key in value and key not in cls.model_fields:
            raise KeyProblem(
                key,
                "only the beampattern and impairments studies judge a band: use one of those, or "
                "give the key to a designed precoder",
            )
        return super()._known_keys(value)  # type: ignore[operator]

    @model_validator(mode="after")
    def _weights_fit(self) -> Self:
        total = 0
        for size in self.sizes:
            for precoder in self.precoders:
                with errors_about(f"{precoder.label} at {size_text(size)}"):
                    precoder.check(self.array.layout(size), self.requirements)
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

    @model_validator(mode="after")
    def _detectors_are_used(self) -> Self:
        for number, precoder in enumerate(self.precoders):
            if precoder.detector and "detector" not in type(self).model_fields:
                raise KeyProblem(
                    ("precoders", number, "detector"),
                    f"it has no effect in the {self.study} study, which detects no symbols: remove "
                    "it, or use study: ber",
                )
        return self

    @model_validator(mode="after")
    def _designs_have_their_users(self) -> Self:
        for number, precoder in enumerate(self.precoders):
            try:
                precoder.check_users(has_file=bool(self.population), has_scene=self.has_scene)
            except KeyProblem as problem:
                raise KeyProblem(("precoders", number, *problem.location), problem) from None
        return self

    def modulation_of(self, entry: PrecoderSection) -> Modulation | None:
        """The precoder's own modulation, or else the study's, if that sends symbols."""
        return MODULATIONS.get(entry.modulation or getattr(self, "modulation", ""))

    def detector_of(self, entry: PrecoderSection) -> str:
        """The precoder's own detector, or else the study's, or else the usual one."""
        return entry.detector or getattr(self, "detector", None) or ML

    def refuse_modulations(self, fix: str = "use study: ber") -> None:
        """Refuse any precoder's modulation, as a study with no ``modulation`` of its own does."""
        for number, precoder in enumerate(self.precoders):
            if precoder.modulation:
                raise KeyProblem(
                    ("precoders", number, "modulation"),
                    f"it has no effect in the {self.study} study, which sends no data: remove "
                    f"it, or {fix}",
                )

    @property
    def covered(self) -> Region:
        """Where the users are. Precoders cover it by default."""
        return SPHERE

    @property
    def bandwidth(self) -> float:
        """The band that is judged, over its centre frequency."""
        return 0.0

    @property
    def requirements(self) -> Requirements:
        """What the study asks of every precoder."""
        keep_outs = tuple(section.limit for section in self.keep_out)
        return Requirements(self.covered, keep_outs, self.bandwidth)

    @property
    def all_keep_outs(self) -> tuple[KeepOut, ...]:
        """The study's ceilings and those of its designs, once each."""
        of_designs = [limit for precoder in self.precoders for limit in precoder.own_keep_outs]
        return tuple(dict.fromkeys([*self.requirements.keep_outs, *of_designs]))

    @cached_property
    def population(self) -> Population | None:
        """The user's own users, if the config brings any."""
        return None

    def as_sent(self, entry: PrecoderSection, precoder: Precoder) -> Precoder:
        """What an entry built, with the scheme by which this study sends it.

        Real symbols may change how a code's streams add, and so what it radiates.
        """
        modulation = self.modulation_of(entry)
        is_real = modulation and modulation.family == "pam"
        return with_modulation(precoder, modulation) if modulation and is_real else precoder

    def airtime(self, precoder: Precoder) -> Airtime:
        """Which of its matrices this study sends together."""
        return Airtime.of(precoder)

    def user_directions(self) -> tuple[Array, Array]:
        """Azimuths and elevations that stand for the users."""
        return self.covered.sample(USER_DIRECTIONS)

    @property
    def lone_direction(self) -> Span | None:
        """The azimuth and the elevation of the user, if the study looks in one direction alone."""
        return None

    @property
    def direct_share(self) -> float:
        """The share of the channel's power that has a direction, and so meets the pattern."""
        return 1.0

    @property
    def case_count(self) -> int:
        """Sizes times precoders."""
        return len(self.sizes) * len(self.precoders)


class PatternConfig(ComparisonConfig):
    """A comparison by the pattern itself."""

    region: RegionSection = Field(default_factory=RegionSection)
    """The directions that the metrics cover. By default the whole sphere."""
    fractional_bandwidth: Bandwidth | None = None
    """The bandwidth over the centre frequency. The metrics are then the worst over that band."""
    shape: Annotated[str, Choice("shape", ELEVATION_SHAPES, **SHAPE_ALIASES)] = LEVEL
    """What the gain should follow over the region. Every precoder's lowest gain and percentiles are
    then relative to it, and designs aim for it."""

    @model_validator(mode="after")
    def _shape_fits_the_region(self) -> Self:
        try:
            shape_function(self.shape, self.covered)
        except InputError as error:
            raise KeyProblem("shape", error) from None
        return self

    @property
    def requirements(self) -> Requirements:
        return super().requirements._replace(shape=self.shape)

    @property
    def covered(self) -> Region:
        return self.region.value

    @property
    def bandwidth(self) -> float:
        return self.fractional_bandwidth or 0.0


class RadioConfig(ComparisonConfig):
    """A comparison on one of Sionna's arrays."""

    carrier_ghz: Annotated[Number, within(*_CARRIERS_GHZ)] = 3.5
    """The carrier frequency."""

    def carrier_notes(self) -> tuple[str, ...]:
        """Say if the ports were solved at another frequency than the carrier."""
        solved_ghz = self.array.frequency_ghz if self.array.port_patterns else None
        if solved_ghz is None or math.isclose(solved_ghz, self.carrier_ghz, rel_tol=0.01):
            return ()
        low, high = _CARRIERS_GHZ
        fix = f"Unless that is meant, set carrier_ghz to {solved_ghz:g}."
        if not low <= solved_ghz <= high:
            fix = f"The models hold only from {low:g} to {high:g} GHz."
        return (
            f"The port patterns are at {solved_ghz:g} GHz, but the paths are worked out at "
            f"{self.carrier_ghz:g} GHz. {fix}",
        )

    def refuse_two_tilts(self, key: str) -> None:
        """The panel's tilt takes the place of a study's own."""
        if self.array.downtilt_deg is not None:
            self.refuse_changed(key, "beside array.downtilt_deg", "remove that")
