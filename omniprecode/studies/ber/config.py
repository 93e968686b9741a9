"""The keys of the ber study."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from ...baseband.link import Pilots
from ...baseband.montecarlo import ESTIMATORS
from ...config.channels import UsersConfig
from ...config.codes import Detector
from ...config.sections import EbN0s, Knowledge, ModulationName, Precision, Section
from ...config.values import Choice, Integer, Number, within
from ...core.errors import KeyProblem


class PilotsSection(Section):
    """The frame that is sent when the channel is estimated."""

    stands_for = Pilots
    codewords: Annotated[Integer, within(1, 1000)] = 10
    """How many codewords share one channel and one estimate."""
    repeats: Annotated[Integer, within(1, 1000)] = 1
    """How many pilot slots each stream gets."""


class BerConfig(UsersConfig):
    """What is the uncoded bit error rate, at any angle?"""

    study: Literal["ber"] = "ber"
    modulation: ModulationName = "qpsk"
    """The modulation of every precoder that names none of its own."""
    detector: Detector | None = None
    """For codes that are not orthogonal: maximum likelihood, the default, or linear MMSE."""
    ebno_db: EbN0s = (0, 2, 4, 6, 8)
    """All transmitted energy per information bit, over the noise density."""
    snr_db: EbN0s | None = None
    """In place of ebno_db: the mean transmitted power over the noise, for one isotropic antenna."""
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
        self.check_levels(self.snr_db or self.ebno_db)
        if self.snr_db:
            self.refuse_changed("ebno_db", "beside snr_db", "remove that")
        if self.pilots and self.csi == "perfect":
            raise KeyProblem("pilots", "pilots are sent only with csi: estimated; add that")
        if self.estimator != "plain" and self.csi != "perfect":
            raise KeyProblem("estimator", "importance sampling needs csi: perfect; use plain")
        if self.csi != "perfect":
            self.refuse_changed("target_ber", f"with csi: {self.csi}", "use csi: perfect")
        if not self.has_several_users:
            self.refuse_changed(
                "target_ber", "with one direction", "use a sector channel or a sweep of angles"
            )
        return self

    @property
    def has_served_table(self) -> bool:
        """Whether theory can tell what share of the directions a precoder serves."""
        return self.has_several_users and self.csi == "perfect"
