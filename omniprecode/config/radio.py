"""What the two studies that run on Sionna share."""

from typing import Annotated, Self

from pydantic import model_validator

from ..core.errors import KeyProblem
from ..sionna.settings import ELEMENT_NAMES
from .comparison import ComparisonConfig
from .values import Number, within


class RadioConfig(ComparisonConfig):
    """A comparison on one of Sionna's arrays."""

    carrier_ghz: Annotated[Number, within(0.5, 100)] = 3.5
    """The carrier frequency."""

    @model_validator(mode="after")
    def _element_is_sionnas(self) -> Self:
        if self.array.element not in ELEMENT_NAMES:
            choices = " or ".join(ELEMENT_NAMES)
            raise KeyProblem("array", f"Sionna has no {self.array.element} element: use {choices}")
        return self
