"""The channel, channel code and resource grid of the link study."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from ...config.sections import Azimuths, Elevation, Section
from ...config.values import Choice, Integer, Number, Sweep, parse_number, within
from ...core.errors import InputError
from ...core.names import choose
from ...sionna.models import (
    ASSUMPTIONS,
    CDL_MODELS,
    CHANNEL_MODELS,
    PBCH_BITS,
    assumptions,
    check_cell,
    check_code,
    models_with,
)


def kind_as_shorthand(section: type[Section]) -> BeforeValidator:
    """Let a section with nothing but its kind be written as that name."""
    return BeforeValidator(
        lambda value: value if isinstance(value, Mapping | Section) else {"kind": value},
        json_schema_input_type=section | section.model_fields["kind"].rebuild_annotation(),
    )


def _handset(value: Any) -> str | tuple[float, ...]:
    """A handset's orientation: a name, or three angles in degrees."""
    if not isinstance(value, list | tuple):
        return choose("handset (or three angles)", value, ("upright", "random"))
    if len(value) != 3:
        raise InputError("must be upright, random, or [bearing, downtilt, slant] in degrees")
    return tuple(map(parse_number, value))


_Angles = Annotated[list[Number], Field(min_length=3, max_length=3)]
_Handset = Annotated[
    str | tuple[float, ...],
    PlainValidator(_handset, json_schema_input_type=Literal["upright", "random"] | _Angles),
    PlainSerializer(lambda handset: handset),
]


class RadioChannelSection(Section):
    """A channel from Sionna. The report lists every value in force."""

    kind: Annotated[str, Choice("channel", CHANNEL_MODELS)] = "cdl-c"
    """The model. With no other key, write just its name."""
    azimuth_deg: Azimuths | None = None
    """The user's azimuth, or a sweep. By default users spread from -60 to 60 degrees."""
    elevation_deg: Elevation | None = None
    """The user's elevation, for los or a centred CDL user. It is 0 by default."""
    delay_spread_ns: Annotated[Number, within(0.1, 10_000)] | None = None
    """The delay spread of a CDL model. By default it is 100."""
    speed_kmh: Annotated[Number, within(0, 1000)] = 0
    """The user's speed."""
    centred: bool | None = None
    """If true, a CDL model's strongest path leaves at azimuth_deg and elevation_deg, so a beam
    with those angles meets it. By default azimuth_deg only turns the table's own angles."""
    downtilt_deg: Elevation | None = None
    """The array's mechanical tilt, with which every beam turns. By default 0 in CDL, and toward
    the middle of the cell elsewhere: 10.3 in UMi, 10.0 in UMa and 1.6 in RMa."""
    handset: _Handset | None = None
    """The handset's orientation, by name or as [bearing, downtilt, slant] in degrees. By default
    upright in CDL, and random in UMi, UMa and RMa."""
    indoor_fraction: Annotated[Number, within(0, 1)] | None = None
    """The share of users indoors. By default 0.8 in UMi and UMa, and 0.5 in RMa."""
    building_loss: Annotated[str, Choice("building_loss", ("low", "high"))] | None = None
    """The walls of UMi and UMa, from 6 GHz up. By default low."""
    cars: Annotated[str, Choice("cars", ("ordinary", "metallized", "none"))] | None = None
    """The windows of the cars that RMa's outdoor users sit in. By default ordinary."""
    mast_height_m: Annotated[Number, within(2, 150)] | None = None
    """The array's height. By default 10 in UMi, 25 in UMa and 35 in RMa."""
    user_height_m: Annotated[Number, within(1.5, 22.5)] | None = None
    """The users' height in UMi, UMa and RMa. By default 1.5."""
    site_distance_m: Annotated[Number, within(30, 8000)] | None = None
    """The distance between sites. By default 200 in UMi, 500 in UMa and 5000 in RMa."""
    min_distance_m: Annotated[Number, within(10, 4000)] | None = None
    """No user is nearer to the mast. By default 10 in UMi, and 35 in UMa and RMa."""
    street_width_m: Annotated[Number, within(5, 50)] | None = None
    """The mean width of RMa's streets. By default 20."""
    building_height_m: Annotated[Number, within(5, 50)] | None = None
    """The mean height of RMa's buildings. By default 5."""
    tr38901_version: Annotated[str, Choice("tr38901_version", ("16.1", "19.2"))] | None = None
    """The version of TR 38.901 behind UMi, UMa and RMa. By default 19.2."""

    @property
    def chosen(self) -> dict[str, Any]:
        """The assumptions that the config sets."""
        return {key: getattr(self, key) for key in ASSUMPTIONS if getattr(self, key) is not None}

    @model_validator(mode="after")
    def _keys_suit_the_model(self) -> Self:
        when = f"on the {self.kind} channel"
        for key in self.chosen:
            if self.kind not in models_with(key):
                self.refuse_changed(key, when, f"use one of {', '.join(models_with(key))}")
        if self.kind != "los" and not self.centred:
            fix = "use los, or a CDL model with centred: true"
            if self.kind in CDL_MODELS:
                fix = "add centred: true"
            self.refuse_changed("elevation_deg", when, fix)
        if self.kind not in CDL_MODELS:
            self.refuse_changed("delay_spread_ns", when, "use a CDL model")
        if self.kind == "rayleigh":
            self.refuse_changed("azimuth_deg", when, "use los or a CDL model")
            self.refuse_changed("speed_kmh", when, "use a CDL model")
        values = assumptions(self.kind, self.chosen)
        if values.get("indoor_fraction") == 0:
            self.refuse_changed("building_loss", "with nobody indoors", "raise indoor_fraction")
        if values.get("indoor_fraction") == 1:
            self.refuse_changed("cars", "with everybody indoors", "lower indoor_fraction")
        if "mast_height_m" in values:
            check_cell(self.kind, values)
        return self


class CodingSection(Section):
    """The channel code."""

    kind: Annotated[str, Choice("coding", ("ldpc", "polar", "pbch", "none"), uncoded="none")] = (
        "ldpc"
    )
    """5G's LDPC or downlink Polar code, its broadcast channel's 32 bits in 864, or none."""
    info_bits: Annotated[Integer, within(12, 8448)] = 128
    """The number of information bits in a block, the same for every precoder."""
    rate: Annotated[Number, within(0.01, 0.95)] = 0.5
    """The rate of the LDPC or Polar code. The lowest rates come from repetition."""
    iterations: Annotated[Integer, within(1, 1000)] | None = None
    """The number of iterations of the LDPC decoder. By default 20."""

    @property
    def code(self) -> tuple[str, int, int]:
        """The family, the information bits and the coded bits."""
        if self.kind == "pbch":
            return "polar", *PBCH_BITS
        coded_bits = self.info_bits if self.kind == "none" else round(self.info_bits / self.rate)
        return self.kind, self.info_bits, coded_bits

    @model_validator(mode="after")
    def _code_exists(self) -> Self:
        if self.kind == "none":
            self.refuse_changed("rate", "without a code", "use ldpc or polar")
        if self.kind != "ldpc":
            self.refuse_changed("iterations", "without LDPC", "use ldpc")
        if self.kind == "pbch":
            for key in ("info_bits", "rate"):
                self.refuse_changed(key, "on pbch, which is 32 bits in 864", "use polar")
        check_code(*self.code)
        return self


class OfdmSection(Section):
    """The resource grid of one slot."""

    resource_blocks: Annotated[Integer, within(1, 275)] = 4
    """The bandwidth, in blocks of 12 subcarriers."""
    symbols: Annotated[Integer, within(1, 28)] = 14
    """The number of OFDM symbols in a slot."""
    spacing_khz: Annotated[Number, within(1, 1000)] = 30
    """The subcarrier spacing."""
    pilot_symbols: Sweep = (2, 11)
    """The symbols, from 0, that hold pilots when csi is estimated."""
