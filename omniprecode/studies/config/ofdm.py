"""The channel, channel code and resource grid of the link study."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from ...errors import KeyProblem
from ...sionna.settings import CDL_MODELS, CHANNEL_MODELS
from .sections import Azimuths, Elevation, Section
from .values import Choice, Integer, Number, Sweep, within

_POLAR_LIMITS = (140, 576)  # information and coded bits, on the 5G downlink


def named(section: type[Section]) -> BeforeValidator:
    """Let a section with nothing but its kind be written as that name."""
    return BeforeValidator(
        lambda value: value if isinstance(value, Mapping | Section) else {"kind": value},
        json_schema_input_type=section | str,
    )


class RadioChannelSection(Section):
    """A channel from Sionna."""

    kind: Annotated[str, Choice("channel", CHANNEL_MODELS)] = "cdl-c"
    """The model. With no other key, write just its name."""
    azimuth_deg: Azimuths | None = None
    """The user's azimuth, or a sweep. By default users spread from -60 to 60 degrees."""
    elevation_deg: Elevation | None = None
    """For los only, 0 by default; the other models set their own."""
    delay_spread_ns: Annotated[Number, within(0.1, 10_000)] | None = None
    """For CDL only, 100 by default."""
    speed_kmh: Annotated[Number, within(0, 1000)] = 0
    """The user's speed."""

    @model_validator(mode="after")
    def _keys_suit_the_model(self) -> Self:
        unused: dict[str, Any] = {
            "elevation_deg": self.kind != "los" and self.elevation_deg is not None,
            "delay_spread_ns": self.kind not in CDL_MODELS and self.delay_spread_ns,
            "azimuth_deg": self.kind == "rayleigh" and self.azimuth_deg,
            "speed_kmh": self.kind == "rayleigh" and self.speed_kmh,
        }
        for key in filter(unused.get, unused):
            raise KeyProblem(key, f"it has no effect on the {self.kind} channel: remove it")
        return self


class CodingSection(Section):
    """The channel code."""

    kind: Annotated[str, Choice("coding", ("ldpc", "polar", "none"), uncoded="none")] = "ldpc"
    """5G LDPC, 5G downlink Polar, or none. With no other key, write just its name."""
    info_bits: Annotated[Integer, within(12, 8448)] = 128
    """Information bits in a block, the same for every precoder."""
    rate: Annotated[Number, within(0.05, 0.95)] = 0.5
    """The code rate; none ignores it."""

    @property
    def coded_bits(self) -> int:
        """Bits in a coded block."""
        return self.info_bits if self.kind == "none" else round(self.info_bits / self.rate)

    @model_validator(mode="after")
    def _code_exists(self) -> Self:
        k, n = _POLAR_LIMITS
        if self.kind == "polar" and (self.info_bits > k or self.coded_bits > n):
            raise KeyProblem(
                "info_bits",
                f"downlink Polar takes up to {k} bits in {n}, not {self.info_bits} in "
                f"{self.coded_bits}: shorten the block, or use ldpc",
            )
        return self


class OfdmSection(Section):
    """The resource grid of one slot."""

    resource_blocks: Annotated[Integer, within(1, 275)] = 4
    """Each is 12 subcarriers."""
    symbols: Annotated[Integer, within(1, 28)] = 14
    """OFDM symbols in a slot."""
    spacing_khz: Annotated[Number, within(1, 1000)] = 30
    """The subcarrier spacing."""
    pilot_symbols: Sweep = (2, 11)
    """The symbols, from 0, that hold pilots when csi is estimated."""
