"""What the two studies that run on Sionna share."""

import math
from typing import Annotated

from .comparison import ComparisonConfig
from .values import Number, within

CARRIERS_GHZ = 0.5, 100


class RadioConfig(ComparisonConfig):
    """A comparison on one of Sionna's arrays."""

    carrier_ghz: Annotated[Number, within(*CARRIERS_GHZ)] = 3.5
    """The carrier frequency."""

    def carrier_notes(self) -> tuple[str, ...]:
        """Say if the ports were solved at another frequency than the carrier."""
        solved_ghz = self.array.frequency_ghz if self.array.port_patterns else None
        if solved_ghz is None or math.isclose(solved_ghz, self.carrier_ghz, rel_tol=0.01):
            return ()
        low, high = CARRIERS_GHZ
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
