"""The keys of the rate study."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from ...config.channels import FAIR_RIVALS, UsersConfig
from ...config.precoder_list import Precoders
from ...config.sections import EbN0s
from ...config.values import Integer, Number, within


class RateConfig(UsersConfig):
    """How many bits a second a hertz can each precoder broadcast?"""

    study: Literal["rate"] = "rate"
    precoders: Precoders = FAIR_RIVALS
    """The precoders to compare."""
    snr_db: EbN0s = (0, 5, 10, 15, 20)
    """The mean transmitted power over the noise, as one isotropic antenna would deliver it."""
    outage: Annotated[Number, within(1e-4, 0.9)] = 0.05
    """The share of users and fades that may fall short of the outage rate."""
    trials: Annotated[Integer, within(1000, 10**7)] = 20_000
    """How many users and fades are drawn toward each direction."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_levels(self.snr_db)
        return self
