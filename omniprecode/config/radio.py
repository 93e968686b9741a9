"""What the two studies that run on Sionna share."""

from typing import Annotated

from .comparison import ComparisonConfig
from .values import Number, within


class RadioConfig(ComparisonConfig):
    """A comparison on one of Sionna's arrays."""

    carrier_ghz: Annotated[Number, within(0.5, 100)] = 3.5
    """The carrier frequency."""

    def refuse_two_tilts(self, key: str) -> None:
        """The panel's tilt takes the place of a study's own."""
        if self.array.downtilt_deg is not None:
            self.refuse_changed(key, "beside array.downtilt_deg", "remove that")
