"""The computation of the detection study."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...baseband.detection import count_alarms, misses, sequences, time_slots
from ...baseband.intervals import Estimate, bounded_rate
from ...baseband.model import Link
from ...baseband.power import Reception, least_db
from ...core.seeds import Purpose, seeded
from ...core.types import Array, Tally
from ...execution.cases import Case
from ...execution.comparison import Comparison
from ...execution.runner import Job, Runner
from ...execution.stopping import Schedule, stopped_by
from ...execution.theory import theory_table
from ...execution.users import SERVED_SHARE, Point, channel_notes, points_of, swept_angles
from ...results.result import Result
from ...results.tables import Table, as_table, rate_columns, rate_summary
from ...results.verdicts import detection_verdict, few_trials_notes
from .config import DetectionConfig

_FIRST_TRIALS, _UNIT_SAMPLES = 2**10, 2**22


def run(config: DetectionConfig, runner: Runner) -> Result:
    """Run the correlator on bursts at every point, and on noise alone for every case."""
    comparison = Comparison.build(config, runner)
    cases = comparison.cases
    users = [points_of(config, case) for case in cases]
    points = [(point, snr_db) for own in users for point in own for snr_db in config.snr_db]
    trials = [*points, *((own[0], None) for own in users)]
    jobs = [
        _job(config, point.link.reception, snr_db, n) for n, (point, snr_db) in enumerate(trials)
    ]
    tallies = runner.run("Bursts", jobs)
    theory = [
        Job(
            partial(
                _theory,
                config.snr_db,
                config.false_alarm,
                config.target_miss,
                [(p.link.reception, p.area) for p in own],
            )
        )
        for own in users
    ]
    exact = runner.run("Theory", theory)
    rates = np.concatenate([own["miss"].ravel() for own in exact])
    found = zip(points, tallies, rates, strict=False)
    table = as_table([_row(config, *point, tally, rate) for point, tally, rate in found])
    alarms = as_table(
        [_alarms(config, *own) for own in zip(cases, tallies[len(points) :], strict=True)]
    )
    needed_db = np.array([float(own["snr_db"]) for own in exact])
    served = _served(config, cases, needed_db)
    tables = {"results": table, "served": served, "false_alarms": alarms} | comparison.design_table
    tables |= theory_table(
        config, users, "snr_db", config.snr_db, partial(_curve, config.false_alarm), runner
    )
    shown = *comparison.amplifier_column, *swept_angles(table), "snr_db", "miss", "miss_theory"
    notes = (
        _alarm_note(config, alarms),
        *comparison.notes,
        *few_trials_notes(table, "max_trials", "trials"),
    )
    notes += channel_notes(config, [own[0] for own in users])
    excess_db = comparison.excess_by_row(served)
    verdict = detection_verdict(
        _served(config, cases, needed_db + excess_db), excess_db, config.has_several_users
    )
    summary = rate_summary(table, *shown)
    return comparison.result(verdict, tables, summary, notes)


def _job(config: DetectionConfig, heard: Reception, snr_db: float | None, point: int) -> Job:
    samples = heard.antennas * sequences(heard.channel.means.shape[1]).shape[1]
    largest = max(1, _UNIT_SAMPLES // samples)
    schedule = Schedule(min(_FIRST_TRIALS, largest), largest, config.max_trials)
    work = partial(_simulate, heard, snr_db, config.false_alarm, schedule, config.seed, point)
    return Job(work, schedule.units, lambda tally: _estimate(tally).is_within(config.precision))


def _simulate(
    heard: Reception,
    snr_db: float | None,
    false_alarm: float,
    schedule: Schedule,
    seed: int,
    point: int,
    unit: int,
) -> Tally:
    trials = schedule.trials(unit)
    alarms = count_alarms(
        heard, snr_db, false_alarm, trials, seeded(seed, Purpose.TRIALS, point, unit)
    )
    wrong = alarms if snr_db is None else trials - alarms
    return {"moments": np.array([trials, wrong, wrong], float)}


def _estimate(tally: Tally) -> Estimate:
    return bounded_rate(tally["moments"].tolist(), 1)


def _theory(
    levels: Sequence[float],
    false_alarm: float,
    target: float,
    users: list[tuple[Reception, float]],
    unit: int,
) -> Tally:
    def by_fade(snr_db: float) -> list[Array]:
        return [misses(own, snr_db, false_alarm) for own, _ in users]

    needed = least_db(by_fade, target, SERVED_SHARE, [area for _, area in users])
    rates = [[own.mean_of(misses(own, level, false_alarm)) for level in levels] for own, _ in users]
    return {"miss": np.array(rates, float), "snr_db": np.array(needed)}


def _curve(false_alarm: float, link: Link, levels: Sequence[float]) -> dict[str, Any]:
    heard = link.reception
    return {"miss_theory": [heard.mean_of(misses(heard, level, false_alarm)) for level in levels]}


def _row(
    config: DetectionConfig, point: Point, snr_db: float, tally: Tally, theory: float
) -> dict[str, Any]:
    estimate = _estimate(tally)
    return {
        **point.case.names,
        "snr_db": float(snr_db),
        **rate_columns("miss", estimate),
        "miss_theory": theory,
        "trials": int(tally["moments"][0]),
        "misses": int(tally["moments"][1]),
        "stopped_by": stopped_by(estimate, config.precision),
        "upper_bound": estimate.is_bound,
        **point.angles,
        "sequences": len(point.case.precoder),
        "slots": point.case.precoder.slots,
        "amplifiers": point.case.precoder.amplifiers,
    }


def _alarms(config: DetectionConfig, case: Case, tally: Tally) -> dict[str, Any]:
    estimate, (trials, alarms, _) = _estimate(tally), tally["moments"]
    return {
        **case.names,
        **rate_columns("false_alarm", estimate),
        "false_alarm_theory": config.false_alarm,
        "trials": int(trials),
        "alarms": int(alarms),
        "upper_bound": estimate.is_bound,
    }


def _alarm_note(config: DetectionConfig, alarms: Table) -> str:
    count, trials = alarms["alarms"].sum(), alarms["trials"].sum()
    return (
        f"Noise alone gave {count:,} false alarms in {trials:,} trials, where "
        f"{round(trials * config.false_alarm, 1):,g} are expected: see false_alarms.csv."
    )


def _served(config: DetectionConfig, cases: list[Case], needed_db: Array) -> Table:
    rows = [
        {
            **case.names,
            "snr_db": round(snr_db, 3),
            "time_slots": float(time_slots(snr_db, config.slot_snr_db, case.precoder.slots)),
            "slot_snr_db": config.slot_snr_db,
            "target_miss": config.target_miss,
            "share": SERVED_SHARE,
            "slots": case.precoder.slots,
            "amplifiers": case.precoder.amplifiers,
        }
        for case, snr_db in zip(cases, needed_db.tolist(), strict=True)
    ]
    return as_table(rows)
