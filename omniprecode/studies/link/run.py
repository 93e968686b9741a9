"""The computation of the link study."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from ...antenna.pattern import beampattern
from ...baseband.intervals import (
    Estimate,
    bounded_rate,
    counted_rate,
    moments_of,
    percentile_interval,
)
from ...core.codes import space_time_code
from ...core.errors import InputError, blaming
from ...core.precoder import CYCLING, Precoder
from ...core.seeds import Purpose, seeded
from ...core.types import Array, Tally
from ...execution.cases import Case, code_label
from ...execution.comparison import PERCENTILES, Comparison
from ...execution.runner import Job, Runner
from ...execution.stopping import Schedule, stopped_by
from ...results.result import Result
from ...results.tables import Table, as_table, rate_columns, rate_summary
from ...results.verdicts import (
    element_notes,
    few_trials_notes,
    idle_key_notes,
    rate_verdict,
    settings_note,
)
from ...sionna.install import require_sionna
from ...sionna.models import (
    CDL_CENTRES,
    LDPC_ITERATIONS,
    POLAR_LIST_SIZE,
    SCENARIOS,
    assumptions,
    models_with,
    unrepeated_bits,
)
from ...sionna.settings import (
    MAX_RAY_SAMPLES,
    SECTOR_DEG,
    SUBCARRIERS_A_BLOCK,
    Grid,
    Propagation,
    Transmission,
)
from .config import RECEIVERS, LinkConfig

_DELAY_SPREAD_NS = 100
_UNIT_SLOTS = 128
_UNIT_SAMPLES = 2**21  # of the streams' channel


@dataclass(frozen=True)
class _Point:
    case: Case
    sent: Transmission
    setting: Propagation
    ebno_db: float

    @cached_property
    def precoder(self) -> Precoder:
        """What goes on the air."""
        return _on_air(self.case)

    @cached_property
    def is_steady(self) -> bool:
        """Whether every slot has the same, known gain, so that its blocks fail independently."""
        setting, case = self.setting, self.case
        cycles = self.precoder.scheme == CYCLING
        if setting.model != "los" or cycles or self.sent.grid.pilot_symbols:
            return False
        if setting.azimuth_deg is not None:
            return True
        azimuths = np.linspace(-0.5, 0.5, 8 * case.array.columns + 181) * SECTOR_DEG
        gains = beampattern(case.array, case.precoder, azimuths, setting.elevation_deg)
        is_vertical = not (setting.dual_polarised or case.array.downtilt_deg)
        hears_all = is_vertical or setting.receive_antennas == 2
        return hears_all and bool(np.ptp(gains) <= 1e-9 * gains.max())

    @property
    def blocks_a_trial(self) -> int:
        """The blocks that share their luck."""
        return 1 if self.is_steady else self.sent.blocks


def run(config: LinkConfig, runner: Runner) -> Result:
    """Simulate every case toward every azimuth at every Eb/N0, then drop users."""
    require_sionna()
    comparison = Comparison.build(config, runner)
    cases = comparison.cases
    setups = [_setup(config, case) for case in cases]
    points = [
        _Point(case, sent, replace(setting, azimuth_deg=azimuth), ebno_db)
        for case, (sent, setting) in zip(cases, setups, strict=True)
        for azimuth, ebno_db in product(config.channel.azimuth_deg or [None], config.ebno_db)
    ]
    tallies = runner.run("Error rates", [_job(config, point) for point in points])
    table = as_table([_row(config, *pair) for pair in zip(points, tallies, strict=True)])
    tables, arrays = {"results": table} | comparison.design_table, {}
    if config.drops:
        arrays["power_db"] = power_db = _power_db(config, cases, setups, runner)
        tables["power"] = _power_table(cases, power_db)
    shown = "azimuth_deg", "ebno_db", "bler", "bler_high", "ber", "trials"
    summary = rate_summary(table, *comparison.amplifier_column, *shown)
    verdict = rate_verdict(table, comparison.excess_by_row(table), "bler", "block error rate")
    notes = few_trials_notes(table, "max_blocks", "blocks") + comparison.notes + _notes(config)
    return comparison.result(verdict, tables, summary, notes, arrays)


def _chosen(config: LinkConfig) -> dict[str, Any]:
    """The channel's assumptions that the config sets, with the panel's tilt among them."""
    tilt = config.array.downtilt_deg
    takes_tilt = tilt is not None and config.channel.kind in models_with("downtilt_deg")
    return config.channel.chosen | ({"downtilt_deg": tilt} if takes_tilt else {})


def _notes(config: LinkConfig) -> tuple[str, ...]:
    """What the channel and the decoder assume."""
    model, coding = config.channel.kind, config.coding
    notes = element_notes(config.array.port_name, model) if model == "rayleigh" else ()
    idle = ["array.spacing"] * (model == "rayleigh")
    if not config.channel.speed_kmh and model not in SCENARIOS:
        idle += ["carrier_ghz"] + ["ofdm.spacing_khz"] * (model not in CDL_CENTRES)
    notes += idle_key_notes(list(filter(config.is_changed, idle)), model)
    assumed = assumptions(model, _chosen(config))
    if model in CDL_CENTRES:
        assumed = {"delay_spread_ns": config.channel.delay_spread_ns or _DELAY_SPREAD_NS} | assumed
    if assumed:
        notes += (settings_note(f"The {model} channel's settings", assumed),)
    usual_m = assumptions(model, {}).get("mast_height_m")
    if model != "rma" and assumed.get("mast_height_m") != usual_m:
        notes += (f"TR 38.901 fits {model} to a mast of {usual_m} m, so this is an extrapolation.",)
    if config.drops and config.channel.azimuth_deg:
        notes += (
            "The received powers are those of other users, dropped from -60 to 60 degrees, and "
            "not of the user at azimuth_deg.",
        )
    if assumed.get("downtilt_deg") and config.array.downtilt_deg is None:
        notes += (
            "A precoder's angles are measured from the tilted array, not the horizon. To measure "
            "them from the horizon, set the tilt as array.downtilt_deg.",
        )
    if model in CDL_CENTRES and not assumed["centred"]:
        azimuth, elevation = CDL_CENTRES[model]
        notes += (
            f"The {model} user's strongest path leaves {azimuth:+.1f} degrees from azimuth_deg, at "
            f"elevation {elevation:.1f}. With centred: true, it leaves at azimuth_deg and "
            "elevation_deg, where a beam can be aimed.",
        )
    decoders = {
        "ldpc": f"LDPC is decoded in {coding.iterations or LDPC_ITERATIONS} iterations.",
        "polar": f"Polar is decoded with a list of {POLAR_LIST_SIZE}.",
    }
    family, k, n = coding.code
    if (new := unrepeated_bits(family, k, n)) < n:
        notes += (f"The code sends {k} bits in {n}, by repeating a code of {new}.",)
    return (*notes, decoders[family]) if family in decoders else notes


def _on_air(case: Case) -> Precoder:
    """Matrices with no code to carry, such as a DFT sweep's, cycle over the resource blocks.

    They get a slot each only if the config asks for that, by a combining or the code ``repeat``.
    """
    precoder = case.precoder
    takes_turns = precoder.space_time_code.name == "repeat" and precoder.streams > 1
    if takes_turns and not (precoder.combining or case.entry.stbc):
        return Precoder(precoder.weights, CYCLING)
    return precoder


def _setup(config: LinkConfig, case: Case) -> tuple[Transmission, Propagation]:
    precoder = _on_air(case)
    family, info_bits, coded_bits = config.coding.code
    pilots = sorted(map(int, config.ofdm.pilot_symbols)) if config.csi == "estimated" else []
    subcarriers = SUBCARRIERS_A_BLOCK * config.ofdm.resource_blocks
    sent = Transmission(
        grid=Grid(subcarriers, config.ofdm.symbols, 1e3 * config.ofdm.spacing_khz, tuple(pilots)),
        # A sweep sends the same slot of one stream again on each beam.
        code=space_time_code(streams=1) if precoder.combining else precoder.space_time_code,
        modulation=case.modulation(config.modulation),
        coding=family,
        info_bits=info_bits,
        coded_bits=coded_bits,
        iterations=config.coding.iterations or LDPC_ITERATIONS,
    )
    setting = Propagation(
        model=config.channel.kind,
        array=case.array,
        dual_polarised=precoder.is_dual_polarised,
        receive_antennas=RECEIVERS[config.receiver],
        carrier_hz=1e9 * config.carrier_ghz,
        delay_spread_s=1e-9 * (config.channel.delay_spread_ns or _DELAY_SPREAD_NS),
        speed_m_s=config.channel.speed_kmh / 3.6,
        azimuth_deg=None,
        elevation_deg=config.channel.elevation_deg or 0,
        chosen=tuple(_chosen(config).items()),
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
    """A power of two, so that a unit wastes none of a batch of users."""
    fit = _UNIT_SAMPLES // (len(case.precoder) * grid.symbols * grid.subcarriers)
    return min(_UNIT_SLOTS, 1 << max(fit.bit_length() - 1, 0))


def _seed(config: LinkConfig, purpose: Purpose) -> int:
    """It leaves out the precoder and the point, so that all of a size meet the same users."""
    return int(seeded(config.seed, purpose).integers(2**63))


def _job(config: LinkConfig, point: _Point) -> Job:
    largest = _unit_slots(point.case, point.sent.grid)
    schedule = Schedule(
        max(1, largest // 2), largest, max(1, config.max_blocks // point.sent.blocks)
    )
    link = point.sent, point.setting, point.precoder, point.ebno_db
    work = partial(_simulate, link, point.blocks_a_trial, schedule, _seed(config, Purpose.TRIALS))
    return Job(work, schedule.units, lambda t: _bler(point, t).is_within(config.precision))


def _simulate(
    link: tuple[Transmission, Propagation, Precoder, float],
    blocks_a_trial: int,
    schedule: Schedule,
    seed: int,
    unit: int,
) -> Tally:
    from ...sionna.ofdm import count_errors

    wrong = count_errors(*link, schedule.numbers(unit), seed).reshape(-1, blocks_a_trial)
    return {"blocks": moments_of((wrong > 0).sum(axis=1)), "bits": moments_of(wrong.sum(axis=1))}


def _bler(point: _Point, tally: Tally) -> Estimate:
    return bounded_rate(tally["blocks"].tolist(), point.blocks_a_trial)


def _ber(point: _Point, tally: Tally) -> Estimate:
    # A decoder's failure is a rare burst, as a fade is. Noise alone makes none.
    has_bursts = point.sent.coding != "none" or not point.is_steady
    size = point.blocks_a_trial * point.sent.info_bits
    return (bounded_rate if has_bursts else counted_rate)(tally["bits"].tolist(), size)


def _row(config: LinkConfig, point: _Point, tally: Tally) -> dict[str, Any]:
    sent, bler, trials = point.sent, _bler(point, tally), int(tally["blocks"][0])
    blocks = trials * point.blocks_a_trial
    return {
        **point.case.names,
        "ebno_db": float(point.ebno_db),
        "azimuth_deg": point.setting.azimuth_deg,
        **rate_columns("bler", bler),
        **rate_columns("ber", _ber(point, tally)),
        "blocks": blocks,
        "block_errors": int(tally["blocks"][1]),
        "bits": blocks * sent.info_bits,
        "errors": int(tally["bits"][1]),
        "stopped_by": stopped_by(bler, config.precision),
        "upper_bound": bler.is_bound,
        "scheme": point.precoder.scheme,
        "modulation": sent.modulation.name,
        "stbc": code_label(point.precoder.space_time_code),
        "bits_per_use": sent.bits_per_use
        / (point.precoder.slots if point.precoder.combining else 1),
        "trials": trials,
        "amplifiers": point.case.precoder.amplifiers,
    }


def _power_db(
    config: LinkConfig,
    cases: list[Case],
    setups: list[tuple[Transmission, Propagation]],
    runner: Runner,
) -> Array:
    """Received power as (cases, drops)."""
    jobs, users, seed = [], range(config.drops), _seed(config, Purpose.DROPS)
    for case, (sent, setting) in zip(cases, setups, strict=True):
        step, drop = (
            _unit_slots(case, sent.grid),
            partial(_drop, sent, setting, _on_air(case), seed),
        )
        jobs += [Job(partial(drop, users[first : first + step])) for first in users[::step]]
    power = np.concatenate([tally["power"] for tally in runner.run("Dropped users", jobs)])
    return 10 * np.log10(power.reshape(len(cases), -1).clip(1e-30))


def _drop(
    sent: Transmission, setting: Propagation, precoder: Precoder, seed: int, users: range, unit: int
) -> Tally:
    from ...sionna.ofdm import received_power

    return {"power": received_power(sent, setting, precoder, users, seed)}


def _power_table(cases: list[Case], power_db: Array) -> Table:
    table = as_table([case.names for case in cases])
    intervals = {}
    for name, percent in PERCENTILES.items():
        table[f"power_{name}_db"] = np.percentile(power_db, percent, axis=1)
        ends = percentile_interval(power_db, percent)
        intervals[f"power_{name}_low_db"], intervals[f"power_{name}_high_db"] = ends
    counts = as_table(
        [{"users": power_db.shape[1], "amplifiers": c.precoder.amplifiers} for c in cases]
    )
    return table | intervals | counts
