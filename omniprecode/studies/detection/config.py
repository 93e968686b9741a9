"""The keys of the detection study."""

from itertools import product
from typing import Annotated, Literal, Self

from pydantic import model_validator

from ...config.channels import FAIR_RIVALS, UsersConfig
from ...config.precoder import PrecoderSection
from ...config.precoder_list import Precoders
from ...config.sections import EbN0s, Precision
from ...config.values import Integer, Number, within
from ...core.errors import KeyProblem
from ...sending.precoder import Airtime, Precoder

MAX_SEQUENCES = 1024


class DetectionConfig(UsersConfig):
    """How often is the synchronisation signal missed, and how soon is a region reached?"""

    study: Literal["detection"] = "detection"
    precoders: Precoders = FAIR_RIVALS
    """The precoders to compare."""
    snr_db: EbN0s = (0, 4, 8, 12, 16, 20)
    """The whole burst's energy over the noise density, as one isotropic antenna would deliver
    it."""
    false_alarm: Annotated[Number, within(1e-12, 0.5)] = 1e-3
    """The chance that noise alone passes the threshold, in one burst."""
    target_miss: Annotated[Number, within(1e-6, 0.4)] = 0.01
    """The chance of a miss at which a direction counts as reached."""
    slot_snr_db: Annotated[Number, within(-60, 150)] = 10
    """One slot's energy at full power, in the same terms as snr_db. It turns energy into time."""
    precision: Precision = 0.1
    """A point stops once its 95% interval's half-width is this fraction of the chance."""
    max_trials: Annotated[Integer, within(1, 10**12)] = 10**5
    """A point also stops once it has sent this many bursts."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_levels(self.snr_db)
        for size, precoder in product(self.sizes, self.precoders):
            if precoder.fewest_streams(size) > MAX_SEQUENCES:
                raise KeyProblem(
                    "precoders",
                    f"{precoder.label} needs over {MAX_SEQUENCES:,} sequences: sweep fewer",
                )
        return self

    def as_sent(self, entry: PrecoderSection, precoder: Precoder) -> Precoder:
        """A burst has sequences and no code, so a code that would mix its streams is left out."""
        if precoder.space_time_code.is_orthogonal:
            return precoder
        return Precoder(precoder.weights, recipe=precoder.recipe)

    def airtime(self, precoder: Precoder) -> Airtime:
        return Airtime.of_burst(precoder)
