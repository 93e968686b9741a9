"""The keys of the link study, and the rules between its sections."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ...config.precoder import PrecoderSection
from ...config.precoder_list import Precoders
from ...config.radio import RadioConfig
from ...config.sections import EbN0s, Knowledge, ModulationName, Precision, check_points
from ...config.values import Choice, Integer, within
from ...core.errors import KeyProblem
from ...core.types import Span
from ...sending.precoder import CYCLING, Airtime, Precoder
from ...sionna.models import (
    CDL_MODELS,
    MAX_BANDWIDTH_HZ,
    MAX_RMA_CARRIER_GHZ,
    SCENARIOS,
    models_with,
)
from ...sionna.settings import SUBCARRIERS_A_BLOCK
from .sections import CodingSection, OfdmSection, RadioChannelSection, kind_as_shorthand

DELAY_SPREAD_NS = 100  # of a CDL model, by default
RECEIVERS = {"single": 1, "dual-polarised": 2}  # the antennas of each

_PATH_LOSS_KEYS = ("building_loss", "cars", "street_width_m", "building_height_m")


class LinkConfig(RadioConfig):
    """What are the coded error rates over 3GPP channels? Needs the sionna extra."""

    study: Literal["link"] = "link"
    precoders: Precoders = ("golay", "steered")
    """The precoders to compare."""
    channel: Annotated[RadioChannelSection, kind_as_shorthand(RadioChannelSection)] = Field(
        default_factory=RadioChannelSection
    )
    """The channel, and the user's direction and speed."""
    coding: Annotated[CodingSection, kind_as_shorthand(CodingSection)] = Field(
        default_factory=CodingSection
    )
    """The channel code."""
    ofdm: OfdmSection = Field(default_factory=OfdmSection)
    """The resource grid."""
    modulation: ModulationName = "qpsk"
    """The modulation of every precoder that names none of its own."""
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

    def as_sent(self, entry: PrecoderSection, precoder: Precoder) -> Precoder:
        """Matrices with no code to carry, such as a DFT sweep's, cycle over the resource blocks.

        They get a slot each only if the config asks, by a combining or the code ``repeat``.
        """
        if Airtime.of(precoder).turns > 1 and not (precoder.combining or entry.stbc):
            return Precoder(precoder.weights, CYCLING, recipe=precoder.recipe)
        return precoder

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
