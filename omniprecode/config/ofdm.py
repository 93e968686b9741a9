"""The channel, channel code and resource grid of the link study."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, model_validator

from ..core.errors import InputError, KeyProblem
from ..core.names import choose
from ..sionna.models import ASSUMPTIONS, CDL_MODELS, CHANNEL_MODELS, assumptions, models_with
from .sections import Azimuths, Elevation, Section
from .values import Choice, Integer, Number, Sweep, parse_number, within

_POLAR_INFO_BITS = 140  # on the 5G downlink
_POLAR_CODED_BITS = 576  # in Sionna
_HANDSETS = ("upright", "random")


def named(section: type[Section]) -> BeforeValidator:
    """Let a section with nothing but its kind be written as that name."""
    return BeforeValidator(
        lambda value: value if isinstance(value, Mapping | Section) else {"kind": value},
        json_schema_input_type=section | str,
    )


def _handset(value: Any) -> str | tuple[float, ...]:
    if not isinstance(value, list | tuple):
        return choose("handset (or three angles)", value, _HANDSETS)
    if len(value) != 3:
        raise InputError("must be upright, random, or [bearing, downtilt, slant] in degrees")
    return tuple(map(parse_number, value))


_Handset = Annotated[
    str | tuple[float, ...],
    PlainValidator(_handset, json_schema_input_type=Literal["upright", "random"] | list[Number]),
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
    """For CDL only, 100 by default."""
    speed_kmh: Annotated[Number, within(0, 1000)] = 0
    """The user's speed."""
    centred: bool | None = None
    """For CDL. If true, the strongest path leaves at azimuth_deg and elevation_deg, so a beam
    with those angles meets it. By default azimuth_deg only turns the table's own angles."""
    downtilt_deg: Elevation | None = None
    """The array's mechanical tilt, with which every beam turns. By default 0 in CDL, and toward
    the middle of the cell elsewhere: 10.3 in UMi, 10.0 in UMa and 1.6 in RMa."""
    handset: _Handset | None = None
    """Its orientation, by name or as [bearing, downtilt, slant] in degrees. By default upright in
    CDL, and random in UMi, UMa and RMa."""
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
        return {key: vars(self)[key] for key in ASSUMPTIONS if vars(self)[key] is not None}

    @model_validator(mode="after")
    def _keys_suit_the_model(self) -> Self:
        when = f"on the {self.kind} channel"
        for key in self.chosen:
            if self.kind not in models_with(key):
                self.refuse_changed(key, when, f"use one of {', '.join(models_with(key))}")
        if self.kind != "los" and not self.centred:
            fix = "add centred: true" if self.kind in CDL_MODELS else "use los or a CDL model"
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
            _check_cell(self.kind, values)
        return self


def _check_cell(model: str, values: dict[str, Any]) -> None:
    mast, user, nearest = (values[f"{k}_m"] for k in ("mast_height", "user_height", "min_distance"))
    if model == "rma" and mast < 10:
        raise KeyProblem("mast_height_m", f"RMa holds from 10 to 150 m, not {mast:g}")
    if model == "rma" and user > 10:
        raise KeyProblem("user_height_m", f"RMa holds up to 10 m, not {user:g}")
    if user >= mast:
        raise KeyProblem("user_height_m", f"it must be below mast_height_m, which is {mast:g}")
    if values["site_distance_m"] <= 2 * nearest:
        raise KeyProblem(
            "site_distance_m", f"it must be over twice min_distance_m, which is {nearest:g}"
        )


class CodingSection(Section):
    """The channel code."""

    kind: Annotated[str, Choice("coding", ("ldpc", "polar", "none"), uncoded="none")] = "ldpc"
    """5G LDPC, 5G downlink Polar, or none. With no other key, write just its name."""
    info_bits: Annotated[Integer, within(12, 8448)] = 128
    """Information bits in a block, the same for every precoder."""
    rate: Annotated[Number, within(0.05, 0.95)] = 0.5
    """The rate of the LDPC or Polar code."""
    iterations: Annotated[Integer, within(1, 1000)] | None = None
    """The LDPC decoder's iterations. By default 20."""

    @property
    def coded_bits(self) -> int:
        """Bits in a coded block."""
        return self.info_bits if self.kind == "none" else round(self.info_bits / self.rate)

    @model_validator(mode="after")
    def _code_exists(self) -> Self:
        k, n = self.info_bits, self.coded_bits
        if self.kind == "none":
            self.refuse_changed("rate", "without a code", "use ldpc or polar")
        if self.kind != "ldpc":
            self.refuse_changed("iterations", "without LDPC", "use ldpc")
        if self.kind == "polar" and k > _POLAR_INFO_BITS:
            raise KeyProblem(
                "info_bits",
                f"5G's downlink Polar code takes up to {_POLAR_INFO_BITS} bits, not {k}: "
                "shorten the block, or use ldpc",
            )
        longest = {"polar": _POLAR_CODED_BITS, "ldpc": k * (5 if k <= 3840 else 3)}
        if self.kind == "ldpc" and 3824 < k <= 3840 and n < 4 * k:  # the larger base graph
            longest["ldpc"] = 3 * k
        if n > longest.get(self.kind, n):
            least = -(-1000 * k // longest[self.kind]) / 1000
            raise KeyProblem(
                "rate",
                f"{k} bits in {n} need repetition, which Sionna's {self.kind} code lacks. That "
                f"limit is Sionna's and not 5G's: use a rate of {least:g} or more",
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
