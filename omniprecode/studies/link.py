"""The link study: coded OFDM broadcast over TR 38.901 channels, on Sionna."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..errors import InputError, KeyProblem
from ..files.checkpoints import Tally
from ..golay.ring import Array
from ..link.codes import space_time_code
from ..link.intervals import Estimate, counted_rate, moments_of
from ..result import Result, as_table
from ..sionna.install import require_sionna
from ..sionna.settings import MAX_RAY_SAMPLES, SUBCARRIERS_A_BLOCK, Grid, Propagation, Transmission
from .cases import (
    Case,
    Purpose,
    blaming,
    build_cases,
    code_label,
    percentile_columns,
    recipes_of,
    seeded,
)
from .config.ofdm import CodingSection, OfdmSection, RadioChannelSection, named
from .config.precoders import Precoders
from .config.radio import RadioConfig
from .config.sections import EbN0s, Knowledge, ModulationName, Precision, check_points
from .config.values import Choice, Integer, within
from .runner import Job, Runner
from .stopping import Schedule, rate_columns, rate_summary, stopped_by, worst_rates

_UNIT_SLOTS = 128
_UNIT_SAMPLES = 2**21  # of the streams' channel
_RECEIVERS = {"single": 1, "dual-polarised": 2}


class Config(RadioConfig):
    """What are the coded error rates over 3GPP channels? Needs the sionna extra."""

    study: Literal["link"] = "link"
    precoders: Precoders = ("golay", "steered")
    """One precoder or many."""
    channel: Annotated[RadioChannelSection, named(RadioChannelSection)] = Field(
        default_factory=RadioChannelSection
    )
    """The channel, and the user's direction and speed."""
    coding: Annotated[CodingSection, named(CodingSection)] = Field(default_factory=CodingSection)
    """The channel code."""
    ofdm: OfdmSection = Field(default_factory=OfdmSection)
    """The resource grid."""
    modulation: ModulationName = "qpsk"
    """For every precoder that names none of its own."""
    receiver: Annotated[str, Choice("receiver", _RECEIVERS, dualpolarized="dual-polarised")] = (
        "dual-polarised"
    )
    """One vertical antenna, or a vertical and a horizontal one."""
    csi: Knowledge = "perfect"
    """The receiver's knowledge of the channel: perfect, or least squares from pilots."""
    ebno_db: EbN0s = (0, 3, 6)
    """All transmitted energy per information bit, over the noise density."""
    precision: Precision = 0.2
    """A point stops once the block error rate's 95% half-width is this fraction of the rate."""
    max_blocks: Annotated[Integer, within(1, 10**12)] = 1000
    """Or once it has sent this many blocks."""
    drops: Annotated[Integer, within(0, 10**6)] = 200
    """Users dropped over the sector for the CDF of received power; 0 for none."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_points(self.case_count, len(self.ebno_db), len(self.channel.azimuth_deg or [None]))
        pilots, symbols = set(self.ofdm.pilot_symbols), self.ofdm.symbols
        if self.csi == "estimated" and not pilots < set(range(symbols)):
            raise KeyProblem(
                "ofdm", f"pilot_symbols must lie in 0 to {symbols - 1}, and leave one for data"
            )
        return self


@dataclass(frozen=True)
class _Point:
    case: Case
    sent: Transmission
    setting: Propagation
    ebno_db: float


def run(config: Config, runner: Runner) -> Result:
    """Simulate every case toward every azimuth at every Eb/N0, then drop users."""
    require_sionna()
    cases = build_cases(config, runner.say)
    setups = [_setup(config, case) for case in cases]
    points = [
        _Point(case, sent, replace(setting, azimuth_deg=azimuth), ebno_db)
        for case, (sent, setting) in zip(cases, setups, strict=True)
        for azimuth, ebno_db in product(config.channel.azimuth_deg or [None], config.ebno_db)
    ]
    tallies = runner.run("Error rates", [_job(config, point) for point in points])
    table = as_table([_row(config, *pair) for pair in zip(points, tallies, strict=True)])
    tables, arrays = {"results": table}, {}
    if config.drops:
        arrays["power_db"] = power_db = _power_db(config, cases, setups, runner)
        tables["power"] = as_table([c.names for c in cases]) | percentile_columns("db", power_db)
    summary = rate_summary(table, "azimuth_deg", "ebno_db", "bler", "ber")
    verdict = worst_rates(table, "bler", "block error rate")
    return Result(config.resolved(), verdict, tables, summary, arrays, recipes_of(cases))


def _setup(config: Config, case: Case) -> tuple[Transmission, Propagation]:
    # A beam sweep has no place within one slot, so its beams cycle over the resource blocks.
    is_sweep = case.code.name == "repeat" and case.code.streams > 1 and not case.precoder.stbc
    pilots = sorted(map(int, config.ofdm.pilot_symbols)) if config.csi == "estimated" else []
    subcarriers = SUBCARRIERS_A_BLOCK * config.ofdm.resource_blocks
    sent = Transmission(
        grid=Grid(subcarriers, config.ofdm.symbols, 1e3 * config.ofdm.spacing_khz, tuple(pilots)),
        code=space_time_code(streams=1) if is_sweep else case.code,
        cycling=is_sweep or case.precoder.scheme == "cycling",
        modulation=case.modulation(config.modulation),
        coding=config.coding.kind,
        info_bits=config.coding.info_bits,
        coded_bits=config.coding.coded_bits,
    )
    setting = Propagation(
        model=config.channel.kind,
        array=case.array,
        dual_polarised=case.precoder.scheme == "dual-polarised",
        receive_antennas=_RECEIVERS[config.receiver],
        carrier_hz=1e9 * config.carrier_ghz,
        delay_spread_s=1e-9 * (config.channel.delay_spread_ns or 100),
        speed_m_s=config.channel.speed_kmh / 3.6,
        azimuth_deg=None,
        elevation_deg=config.channel.elevation_deg or 0,
    )
    with blaming(case.title):
        if subcarriers % sent.code.slots:
            raise InputError(
                f"codewords of {sent.code.slots} subcarriers do not fill {subcarriers}: "
                "change ofdm.resource_blocks so that they do"
            )
        if not sent.blocks:
            raise InputError(
                f"a block of {sent.coded_bits} coded bits does not fit in a slot of "
                f"{sent.capacity}: raise ofdm.resource_blocks, or lower coding.info_bits"
            )
        if setting.ray_samples(sent.grid) > MAX_RAY_SAMPLES:
            raise InputError("one slot's channel would take over 4 GB: use a smaller array")
    return sent, setting


def _unit_slots(case: Case, grid: Grid) -> int:
    samples = len(case.weights) * grid.symbols * grid.subcarriers
    return max(1, min(_UNIT_SLOTS, _UNIT_SAMPLES // samples))


def _job(config: Config, point: _Point) -> Job:
    largest = _unit_slots(point.case, point.sent.grid)
    schedule = Schedule(
        max(1, largest // 2), largest, max(1, config.max_blocks // point.sent.blocks)
    )
    link = point.sent, point.setting, point.case.weights, point.ebno_db
    work = partial(_simulate, link, schedule, config.seed)
    return Job(work, schedule.units, lambda t: _bler(point.sent, t).is_within(config.precision))


def _simulate(
    link: tuple[Transmission, Propagation, Array, float], schedule: Schedule, seed: int, unit: int
) -> Tally:
    from ..sionna.ofdm import count_errors

    # Every point meets the same users, so that a few hundred slots give a fair comparison.
    own_seed = int(seeded(seed, Purpose.TRIALS, unit).integers(2**63))
    blocks, bits = count_errors(*link, schedule.trials(unit), own_seed)
    return {"blocks": moments_of(blocks), "bits": moments_of(bits)}


def _bler(sent: Transmission, tally: Tally) -> Estimate:
    return counted_rate(tally["blocks"].tolist(), sent.blocks)


def _row(config: Config, point: _Point, tally: Tally) -> dict[str, Any]:
    sent, bler = point.sent, _bler(point.sent, tally)
    blocks = int(tally["blocks"][0]) * sent.blocks
    return {
        **point.case.names,
        "ebno_db": float(point.ebno_db),
        "azimuth_deg": point.setting.azimuth_deg,
        **rate_columns("bler", bler),
        **rate_columns("ber", counted_rate(tally["bits"].tolist(), sent.blocks * sent.info_bits)),
        "blocks": blocks,
        "block_errors": int(tally["blocks"][1]),
        "bits": blocks * sent.info_bits,
        "errors": int(tally["bits"][1]),
        "stopped_by": stopped_by(bler, config.precision),
        "upper_bound": bler.is_bound,
        "scheme": "cycling" if sent.cycling else point.case.precoder.scheme,
        "modulation": sent.modulation.name,
        "stbc": code_label(sent.code),
        "bits_per_use": sent.bits_per_use,
    }


def _power_db(
    config: Config,
    cases: list[Case],
    setups: list[tuple[Transmission, Propagation]],
    runner: Runner,
) -> Array:
    """Received power as (cases, drops)."""
    step = min(_unit_slots(case, sent.grid) for case, (sent, _) in zip(cases, setups, strict=True))
    jobs = [
        Job(
            partial(_drop, sent, setting, case.weights, min(step, config.drops - n), config.seed, n)
        )
        for case, (sent, setting) in zip(cases, setups, strict=True)
        for n in range(0, config.drops, step)
    ]
    power = np.concatenate([tally["power"] for tally in runner.run("Dropped users", jobs)])
    return 10 * np.log10(power.reshape(len(cases), -1).clip(1e-30))


def _drop(
    sent: Transmission,
    setting: Propagation,
    weights: Array,
    users: int,
    seed: int,
    first: int,
    unit: int,
) -> Tally:
    from ..sionna.ofdm import received_power

    # The seed leaves out the precoder, so that those on one array meet the same users.
    own_seed = int(seeded(seed, Purpose.DROPS, first).integers(2**63))
    return {"power": received_power(sent, setting, weights, users, own_seed)}
