"""The computation of the link study."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from ...antenna.geometry import URA
from ...baseband.intervals import (
    Estimate,
    bounded_rate,
    counted_rate,
    moments_of,
    percentile_interval,
)
from ...core.errors import InputError, errors_about
from ...core.randomness import Purpose, seeded
from ...core.types import Array, Tally
from ...execution.runner import Job, Runner
from ...execution.stopping import Schedule, stopped_by
from ...pattern.gain import beampattern, decibels
from ...results.notes import few_trials_notes
from ...results.result import Result
from ...results.scores import error_ranking
from ...results.tables import Table, as_table, rate_columns, rate_summary
from ...sending.precoder import CYCLING
from ...sionna.install import require_sionna
from ...sionna.settings import (
    LDPC_ITERATIONS,
    MAX_RAY_SAMPLES,
    SECTOR_DEG,
    SUBCARRIERS_A_BLOCK,
    Grid,
    Link,
    Propagation,
    Transmission,
    batch_size,
)
from ...stbc import space_time_code
from ...stbc.code import structure_of
from ...stbc.detectors import MAX_SOFT_CANDIDATES, ML, check_search
from ..shared.cases import Case, code_label
from ..shared.comparison import PERCENTILES, Comparison
from .assumptions import setting_notes
from .config import DELAY_SPREAD_NS, RECEIVERS, LinkConfig

# The most in one unit of work. Larger units take fewer calls, but more memory, and stop later.
_UNIT_SLOTS = 128
_UNIT_SAMPLES = 2**21  # of the streams' channel


@dataclass(frozen=True)
class _Point:
    """One row of the results: a case, toward one azimuth or the whole sector, at one Eb/N0."""

    case: Case
    link: Link
    ebno_db: float

    @cached_property
    def is_steady(self) -> bool:
        """Whether every slot has the same, known gain, so that its blocks fail independently."""
        propagation, array = self.link.propagation, self.case.array
        cycles = self.link.precoder.scheme == CYCLING
        if propagation.model != "los" or cycles or self.link.transmission.grid.pilot_symbols:
            return False
        if propagation.azimuth_deg is not None:
            return True
        if not self.link.transmission.code.is_orthogonal:  # its coupling may vary too
            return False
        # Users spread over the sector, so the pattern must be flat there, and all of it be heard.
        azimuths = np.linspace(-0.5, 0.5, 8 * array.columns + 181) * SECTOR_DEG
        gains = beampattern(array, self.case.precoder, azimuths, propagation.elevation_deg)
        is_vertical = not (propagation.dual_polarised or array.downtilt_deg or array.port_patterns)
        hears_all = is_vertical or propagation.receive_antennas == 2
        return hears_all and bool(np.ptp(gains) <= 1e-9 * gains.max())

    @property
    def blocks_a_trial(self) -> int:
        """The blocks in one independent trial: a whole slot's, if they fade together."""
        return 1 if self.is_steady else self.link.transmission.blocks

    def bler(self, tally: Tally) -> Estimate:
        """The block error rate, with its interval."""
        return bounded_rate(tally["blocks"].tolist(), self.blocks_a_trial)

    def ber(self, tally: Tally) -> Estimate:
        """The bit error rate, with its interval.

        A fade or a decoder's failure makes a rare burst of errors, which the interval must allow
        for. Noise alone makes none.
        """
        has_bursts = self.link.transmission.coding != "none" or not self.is_steady
        estimate = bounded_rate if has_bursts else counted_rate
        return estimate(
            tally["bits"].tolist(), self.blocks_a_trial * self.link.transmission.info_bits
        )


def run(config: LinkConfig, runner: Runner) -> Result:
    """Simulate every case toward every azimuth at every Eb/N0, then drop users."""
    require_sionna()
    comparison = Comparison.build(config, runner)
    cases, azimuths = comparison.cases, config.channel.azimuth_deg or [None]
    points = [
        _Point(case, _link(config, case, azimuth), ebno_db)
        for case, azimuth, ebno_db in product(cases, azimuths, config.ebno_db)
    ]
    tallies = runner.run("Error rates", [_job(config, point) for point in points])
    table = as_table([_row(config, *pair) for pair in zip(points, tallies, strict=True)])
    tables, arrays = {"results": table} | comparison.design_table, {}
    if config.drops:
        arrays["power_db"] = _power_db(config, cases, runner)
        tables["power"] = _power_table(cases, arrays["power_db"])
    shown = "azimuth_deg", "ebno_db", "bler", "bler_high", "ber", "trials"
    summary = rate_summary(table, *comparison.amplifier_column, *shown)
    ranking = error_ranking(
        table, comparison.excess_by_row(table), "bler", "block error rate", config.power
    )
    notes = (
        *few_trials_notes(table, "max_blocks", "blocks"),
        *comparison.notes,
        *setting_notes(config, cases),
    )
    return comparison.result(ranking, tables, summary, notes, arrays)


# From the config to a link.


def _link(config: LinkConfig, case: Case, azimuth_deg: float | None) -> Link:
    """A case's link toward one azimuth, or toward users all over the sector."""
    precoder = case.precoder
    propagation = Propagation(
        model=config.channel.kind,
        # Rayleigh fading has no directions, so it needs only the count of ports.
        array=URA(*case.array.shape) if config.channel.kind == "rayleigh" else case.array,
        dual_polarised=precoder.is_dual_polarised,
        receive_antennas=RECEIVERS[config.receiver],
        carrier_hz=1e9 * config.carrier_ghz,
        delay_spread_s=1e-9 * (config.channel.delay_spread_ns or DELAY_SPREAD_NS),
        speed_m_s=config.channel.speed_kmh / 3.6,
        azimuth_deg=azimuth_deg,
        elevation_deg=config.channel.elevation_deg or 0,
        chosen=tuple(config.chosen_assumptions.items()),
    )
    family, info_bits, coded_bits = config.coding.code
    pilots = sorted(map(int, config.ofdm.pilot_symbols)) if config.csi == "estimated" else []
    subcarriers = SUBCARRIERS_A_BLOCK * config.ofdm.resource_blocks
    modulation = case.modulation(config.modulation)
    code = precoder.space_time_code.for_modulation(modulation)
    transmission = Transmission(
        grid=Grid(subcarriers, config.ofdm.symbols, 1e3 * config.ofdm.spacing_khz, tuple(pilots)),
        # A sweep sends the same slot of one stream again on each beam.
        code=space_time_code(streams=1) if precoder.combining else code,
        modulation=modulation,
        coding=family,
        info_bits=info_bits,
        coded_bits=coded_bits,
        iterations=config.coding.iterations or LDPC_ITERATIONS,
        detector=config.soft_detector(case.entry, code),
    )
    with errors_about(case.title):
        if transmission.detector == ML:
            check_search(structure_of(code), modulation, MAX_SOFT_CANDIDATES)
        _check_slot(transmission, propagation, has_fixed_block=config.coding.kind == "pbch")
    return Link(transmission, precoder, propagation)


def _power_change_db(config: LinkConfig, case: Case) -> float:
    """What ``power`` adds to the power that is sent, beside the total that Eb/N0 counts."""
    sent = case.emission
    return float(decibels(sent.power_factor if config.direct_share else sent.scatter_factor))


def _check_slot(
    transmission: Transmission, propagation: Propagation, has_fixed_block: bool
) -> None:
    """Refuse a slot that the codes do not fit in, or whose channel does not fit in memory."""
    if transmission.grid.subcarriers % transmission.code.slots:
        raise InputError(
            f"codewords of {transmission.code.slots} subcarriers do not fill "
            f"{transmission.grid.subcarriers}: change ofdm.resource_blocks so that they do"
        )
    if not transmission.blocks:
        shorter = "" if has_fixed_block else ", or lower coding.info_bits"
        raise InputError(
            f"a block of {transmission.coded_bits} coded bits does not fit in a slot of "
            f"{transmission.capacity}: raise ofdm.resource_blocks{shorter}"
        )
    if propagation.ray_samples(transmission.grid) > MAX_RAY_SAMPLES:
        raise InputError("one slot's channel would take over 4 GB: use a smaller array")


# Error rates.


def _unit_slots(link: Link) -> int:
    """The most slots in a unit of work: a power of two, so that it wastes no user of a batch."""
    grid = link.transmission.grid
    return batch_size(
        _UNIT_SAMPLES, len(link.precoder) * grid.symbols * grid.subcarriers, _UNIT_SLOTS
    )


def _seed(config: LinkConfig, purpose: Purpose) -> int:
    """One seed for all precoders and points, so that all of a size meet the same users."""
    return int(seeded(config.seed, purpose).integers(2**63))


def _job(config: LinkConfig, point: _Point) -> Job:
    """Send slots until the block error rate is precise enough, or ``max_blocks`` are spent."""
    largest, seed = _unit_slots(point.link), _seed(config, Purpose.TRIALS)
    slots = max(1, config.max_blocks // point.link.transmission.blocks)
    schedule = Schedule(first=max(1, largest // 2), largest=largest, total=slots)
    ebno_db = point.ebno_db + _power_change_db(config, point.case)
    work = partial(_simulate, point.link, ebno_db, point.blocks_a_trial, schedule, seed)
    return Job(work, schedule.units, lambda tally: point.bler(tally).is_within(config.precision))


def _simulate(
    link: Link, ebno_db: float, blocks_a_trial: int, schedule: Schedule, seed: int, unit: int
) -> Tally:
    """One unit's moments of the wrong ``blocks`` and the wrong ``bits`` in a trial."""
    from ...sionna.ofdm import count_errors  # it loads torch

    wrong = count_errors(link, ebno_db, schedule.numbers(unit), seed).reshape(-1, blocks_a_trial)
    return {"blocks": moments_of((wrong > 0).sum(axis=1)), "bits": moments_of(wrong.sum(axis=1))}


def _row(config: LinkConfig, point: _Point, tally: Tally) -> dict[str, Any]:
    transmission, precoder, bler = point.link.transmission, point.link.precoder, point.bler(tally)
    # The moments start with the count of trials and the sum of their errors.
    trials, block_errors = map(int, tally["blocks"][:2])
    blocks = trials * point.blocks_a_trial
    return {
        **point.case.names,
        "ebno_db": float(point.ebno_db),
        "azimuth_deg": point.link.propagation.azimuth_deg,
        **rate_columns("bler", bler),
        **rate_columns("ber", point.ber(tally)),
        "blocks": blocks,
        "block_errors": block_errors,
        "bits": blocks * transmission.info_bits,
        "errors": int(tally["bits"][1]),
        "stopped_by": stopped_by(bler, config.precision),
        "upper_bound": bler.is_bound,
        "scheme": precoder.scheme,
        "modulation": transmission.modulation.name,
        "stbc": code_label(precoder.space_time_code),
        "bits_per_use": transmission.bits_per_use / (precoder.slots if precoder.combining else 1),
        "trials": trials,
        "amplifiers": point.case.precoder.amplifiers,
    }


# The received power of dropped users.


def _power_db(config: LinkConfig, cases: list[Case], runner: Runner) -> Array:
    """Received power over the power sent, as (cases, drops)."""
    jobs, users, seed = [], range(config.drops), _seed(config, Purpose.DROPS)
    for case in cases:
        link = _link(config, case, azimuth_deg=None)
        step = _unit_slots(link)
        jobs += [Job(partial(_drop, link, users[n : n + step], seed)) for n in users[::step]]
    power = np.concatenate([tally["power"] for tally in runner.run("Dropped users", jobs)])
    changes_db = np.array([[_power_change_db(config, case)] for case in cases])
    return 10 * np.log10(power.reshape(len(cases), -1).clip(1e-30)) + changes_db


def _drop(link: Link, users: range, seed: int, unit: int) -> Tally:
    from ...sionna.ofdm import received_power  # it loads torch

    return {"power": received_power(link, users, seed)}


def _power_table(cases: list[Case], power_db: Array) -> Table:
    """Each case's percentiles of received power, then their intervals."""
    table, intervals = as_table([case.names for case in cases]), {}
    for name, percent in PERCENTILES.items():
        table[f"power_{name}_db"] = np.percentile(power_db, percent, axis=1)
        ends = percentile_interval(power_db, percent)
        intervals[f"power_{name}_low_db"], intervals[f"power_{name}_high_db"] = ends
    counts = [{"users": power_db.shape[1], "amplifiers": c.precoder.amplifiers} for c in cases]
    return table | intervals | as_table(counts)
