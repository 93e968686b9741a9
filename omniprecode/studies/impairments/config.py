"""The keys of the impairments study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...config.comparison import PatternConfig
from ...config.faults import SweepSection
from ...config.precoder_list import Precoders
from ...config.sections import ModulationName, check_points
from ...config.values import Integer, within
from ...core.errors import KeyProblem

MAX_TRIALS = 10**7  # over all points


class ImpairmentsConfig(PatternConfig):
    """Does the pattern stay flat on real hardware?"""

    sweeps_faults = True

    study: Literal["impairments"] = "impairments"
    precoders: Precoders = ("golay",)
    """The precoders to compare. A precoder's own impairments lie under every sweep."""
    sweep: SweepSection = Field(
        default={"gain_error_db": [0.25, 0.5, 1], "phase_error_deg": [2, 5, 10]},
        validate_default=True,
    )
    """The faults and their values."""
    trials: Annotated[Integer, within(1, 100_000)] = 50
    """How many transmitters are drawn at each random point."""
    modulation: ModulationName = "qpsk"
    """The modulation for the peak-to-average power."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        self.array.refuse_coupling(self.sweep, "sweep")
        swept = [name for name, _ in self.sweep.points()]  # the fault of each point
        check_points(self.case_count, len(swept))
        if self.case_count * len(swept) * self.trials > MAX_TRIALS:
            raise KeyProblem("trials", f"over the limit of {MAX_TRIALS:,} in all: draw fewer")
        for number, faults in enumerate(precoder.impairments for precoder in self.precoders):
            if faults and len(set(swept)) == 1 and faults.is_changed(swept[0]):
                raise KeyProblem(
                    ("precoders", number, "impairments", swept[0]),
                    "it has no effect, since the only sweep replaces it: remove it, and "
                    "add its value to the sweep if you want that point",
                )
        return self
