"""The keys of the link study: its channel, channel code and grid, and the rules between them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from ...config.codes import Detector
from ...config.comparison import RadioConfig
from ...config.precoder import PrecoderSection
from ...config.precoder_list import Precoders
from ...config.sections import (
    Azimuths,
    EbN0s,
    Elevation,
    Knowledge,
    ModulationName,
    Precision,
    Section,
    check_points,
)
from ...config.values import Choice, Integer, Number, Sweep, parse_number, within
from ...core.checks import choose
from ...core.errors import InputError, KeyProblem
from ...core.types import Span
from ...sending.precoder import CYCLING, Airtime, Precoder
from ...sionna.settings import (
    ASSUMPTIONS,
    CDL_MODELS,
    CHANNEL_MODELS,
    MAX_BANDWIDTH_HZ,
    MAX_RMA_CARRIER_GHZ,
    PBCH_BITS,
    SCENARIOS,
    SUBCARRIERS_A_BLOCK,
    assumptions,
    check_cell,
    check_code,
    models_with,
)
from ...stbc.code import SpaceTimeCode

DELAY_SPREAD_NS = 100  # of a CDL model, by default
RECEIVERS = {"single": 1, "dual-polarised": 2}  # the antennas of each

_PATH_LOSS_KEYS = ("building_loss", "cars", "street_width_m", "building_height_m")


# The channel, channel code and resource grid of the link study.


def _kind_as_shorthand(section: type[Section]) -> BeforeValidator:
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


class LinkConfig(RadioConfig):
    """What are the coded error rates over 3GPP channels? Needs the sionna extra."""

    study: Literal["link"] = "link"
    precoders: Precoders = ("golay", "steered")
    """The precoders to compare."""
    channel: Annotated[RadioChannelSection, _kind_as_shorthand(RadioChannelSection)] = Field(
        default_factory=RadioChannelSection
    )
    """The channel, and the user's direction and speed."""
    coding: Annotated[CodingSection, _kind_as_shorthand(CodingSection)] = Field(
        default_factory=CodingSection
    )
    """The channel code."""
    ofdm: OfdmSection = Field(default_factory=OfdmSection)
    """The resource grid."""
    modulation: ModulationName = "qpsk"
    """The modulation of every precoder that names none of its own."""
    detector: Detector | None = None
    """Maximum likelihood or linear MMSE, for every code. By default an orthogonal code has its
    combiner, and any other maximum likelihood."""
    receiver: Annotated[str, Choice("receiver", RECEIVERS, dualpolarized="dual-polarised")] = (
        "dual-polarised"
    )
    """The receiver has one vertical antenna, or a vertical and a horizontal one."""
    csi: Knowledge = "perfect"
    """The receiver's knowledge of the channel: perfect, or least squares from pilots."""
    ebno_db: EbN0s = (0, 3, 6)
    """All transmitted energy per information bit, over the noise density."""
    precision: Precision = 0.2
    """A point stops once the block error rate's 95% half-width is this fraction of the rate."""
    max_blocks: Annotated[Integer, within(1, 10**12)] = 1000
    """A point also stops once it has sent this many blocks, in whole slots."""
    drops: Annotated[Integer, within(0, 10**6)] = 200
    """How many users are dropped over the sector for the CDF of received power."""

    @model_validator(mode="after")
    def _keys_have_their_effect(self) -> Self:
        check_points(self.case_count, len(self.ebno_db), len(self.channel.azimuth_deg or [None]))
        self.refuse_two_tilts("channel.downtilt_deg")
        pilots, symbols = set(self.ofdm.pilot_symbols), self.ofdm.symbols
        if self.csi == "estimated" and not pilots < set(range(symbols)):
            raise KeyProblem(
                "ofdm", f"pilot_symbols must lie in 0 to {symbols - 1}, and leave one for data"
            )
        if self.csi == "perfect":
            self.refuse_changed("ofdm.pilot_symbols", "with csi: perfect", "add csi: estimated")
        if symbols == 1:
            self.refuse_changed("channel.speed_kmh", "in one symbol", "raise ofdm.symbols")
        if not self.drops:
            for key in _PATH_LOSS_KEYS:
                self.refuse_changed(
                    f"channel.{key}",
                    "without drops, since the error rates leave out path loss",
                    "set drops",
                )
        if self.carrier_ghz < 6:
            self.refuse_changed(
                "channel.building_loss",
                "below 6 GHz, where TR 38.901 has one kind of wall",
                "raise carrier_ghz",
            )
        return self

    @model_validator(mode="after")
    def _within_the_model(self) -> Self:
        if self.channel.kind == "rma" and self.carrier_ghz > MAX_RMA_CARRIER_GHZ:
            raise KeyProblem(
                "carrier_ghz",
                f"RMa holds from 0.5 to {MAX_RMA_CARRIER_GHZ} GHz, not {self.carrier_ghz:g}: "
                "lower the carrier, or use uma or umi, which reach 100 GHz",
            )
        band_hz = 1e3 * self.ofdm.spacing_khz * SUBCARRIERS_A_BLOCK * self.ofdm.resource_blocks
        if self.channel.kind in CDL_MODELS + SCENARIOS and band_hz > MAX_BANDWIDTH_HZ:
            raise KeyProblem(
                "ofdm",
                f"TR 38.901 holds for a band of up to {MAX_BANDWIDTH_HZ / 1e9:g} GHz, not "
                f"{band_hz / 1e9:.3g}: lower resource_blocks or spacing_khz",
            )
        return self

    def soft_detector(self, entry: PrecoderSection, code: SpaceTimeCode) -> str | None:
        """A code's detector, or None for the combiner. One symbol has nothing to interfere with."""
        is_asked = (entry.detector or self.detector) and code.symbols > 1
        return self.detector_of(entry) if is_asked or not code.is_orthogonal else None

    def as_sent(self, entry: PrecoderSection, precoder: Precoder) -> Precoder:
        """Matrices with no code to carry, such as a DFT sweep's, cycle over the resource blocks.

        They get a slot each only if the config asks, by a combining or the code ``repeat``.
        """
        if Airtime.of(precoder).turns > 1 and not (precoder.combining or entry.stbc):
            return Precoder(precoder.weights, CYCLING, recipe=precoder.recipe)
        return super().as_sent(entry, precoder)

    @property
    def lone_direction(self) -> Span | None:
        azimuths = self.channel.azimuth_deg or ()
        return (azimuths[0], self.channel.elevation_deg or 0) if len(azimuths) == 1 else None

    @property
    def direct_share(self) -> float:
        """The share of the power that meets the pattern: all, unless it has no direction."""
        return 0.0 if self.channel.kind == "rayleigh" else 1.0

    @property
    def chosen_assumptions(self) -> dict[str, Any]:
        """The channel's assumptions that the config sets, with the panel's tilt among them."""
        tilt = self.array.downtilt_deg
        takes_tilt = tilt is not None and self.channel.kind in models_with("downtilt_deg")
        return self.channel.chosen | ({"downtilt_deg": tilt} if takes_tilt else {})
