"""The keys of the impairments study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..core.errors import InputError, KeyProblem
from .precoders import ComparisonConfig, ImpairmentsSection, Precoders
from .sections import ModulationName, RegionSection, Section, check_points
from .values import Integer, Sweep, within

MAX_TRIALS = 10**7  # over all points


class SweepSection(Section):
    """The faults to sweep, one at a time. Each means what it does under a precoder."""

    phase_bits: Sweep | None = None
    """Phase-shifter bits."""
    gain_error_db: Sweep | None = None
    """Standard deviations of gain."""
    phase_error_deg: Sweep | None = None
    """Standard deviations of phase."""
    dead_fraction: Sweep | None = None
    """Chances that an antenna is dead."""
    coupling_db: Sweep | None = None
    """Couplings between nearest neighbours."""

    @model_validator(mode="after")
    def _valid_values(self) -> Self:
        if not self.points():
            raise InputError(f"names no fault: add one of {', '.join(type(self).model_fields)}")
        for name, value in self.points():
            ImpairmentsSection.model_validate({name: value})
        return self

    def points(self) -> list[tuple[str, float]]:
        """Each fault with each of its values."""
        return [(name, value) for name, values in vars(self).items() for value in values or ()]


class ImpairmentsConfig(ComparisonConfig):
    """Does the pattern stay flat on real hardware?"""

    study: Literal["impairments"] = "impairments"
    precoders: Precoders = ("golay",)
    """One precoder or many. A precoder's own impairments lie under every sweep."""
    sweep: SweepSection = Field(
        default={"gain_error_db": [0.25, 0.5, 1], "phase_error_deg": [2, 5, 10]},
        validate_default=True,
    )
    """The faults and their values."""
    trials: Annotated[Integer, within(1, 100_000)] = 50
    """Transmitters drawn at each random point."""
    region: RegionSection = Field(default_factory=RegionSection)
    """The directions that the metrics cover. By default the whole sphere."""
    modulation: ModulationName = "qpsk"
    """The modulation for the peak-to-average power."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        check_points(self.case_count, len(self.sweep.points()))
        if self.case_count * len(self.sweep.points()) * self.trials > MAX_TRIALS:
            raise KeyProblem("trials", f"over the limit of {MAX_TRIALS:,} in all: draw fewer")
        swept = {name for name, _ in self.sweep.points()}
        for number, own in enumerate(precoder.impairments for precoder in self.precoders):
            if own and len(swept) == 1 and own.is_changed(fault := min(swept)):
                raise KeyProblem(
                    ("precoders", number, "impairments", fault),
                    "it has no effect, since the only sweep replaces it: remove it, or add its "
                    "value to the sweep",
                )
        return self
