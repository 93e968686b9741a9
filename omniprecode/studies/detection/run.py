"""The computation of the detection study."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...baseband.detection import count_alarms, misses, time_slots
from ...baseband.intervals import Estimate, bounded_rate
from ...baseband.link import Link
from ...baseband.reception import Reception, least_db
from ...core.messages import Aside, counted
from ...core.types import Array, Tally
from ...execution.runner import Job, Runner
from ...execution.stopping import stopped_by
from ...results.notes import few_trials_notes
from ...results.result import Result
from ...results.scores import detection_ranking
from ...results.tables import Table, as_table, rate_columns, rate_summary
from ..shared.comparison import Comparison
from ..shared.error_curves import point_job
from ..shared.users import SERVED_SHARE, Point, channel_notes, points_of, swept_angles, theory_table
from .config import DetectionConfig

_FIRST_TRIALS = 2**12  # in the first unit of a point's work, after which it may already stop
_LIGHT_OUTPUTS = 10**8  # of correlators. So few are not worth starting workers for.


def run(config: DetectionConfig, runner: Runner) -> Result:
    """Run the correlator on bursts at every point, and on noise alone for every case."""
    comparison = Comparison.build(config, runner)
    by_case = [points_of(config, case) for case in comparison.cases]

    table, alarms, needed_db = _simulate(config, by_case, runner)
    served = _served_table(config, comparison, needed_db)
    tables = {
        "results": table,
        "served": served,
        "false_alarms": alarms,
        **comparison.design_table,
        **theory_table(
            config, by_case, "snr_db", config.snr_db, partial(_theory, config.false_alarm), runner
        ),
    }
    shown = *comparison.amplifier_column, *swept_angles(table), "snr_db", "miss", "miss_theory"

    excess_db = comparison.excess_by_row(served)
    without_excess = _served_table(config, comparison, needed_db + excess_db)
    whom = (
        f"{SERVED_SHARE:.0%} of the {config.user_noun}" if config.has_several_users else "the user"
    )
    ranking = detection_ranking(without_excess, excess_db, whom, config.power)
    notes = (
        _alarm_note(config, alarms),
        *comparison.notes,
        *few_trials_notes(table, "max_trials", "trials"),
        *channel_notes(config, [points[0] for points in by_case]),
    )
    return comparison.result(ranking, tables, rate_summary(table, *shown), notes)


def _simulate(
    config: DetectionConfig, by_case: list[list[Point]], runner: Runner
) -> tuple[Table, Table, Array]:
    """The tables of misses and of false alarms, and the SNR in dB that each case needs."""
    bursts = [(point, snr_db) for points in by_case for point in points for snr_db in config.snr_db]
    noise_alone = [(points[0], None) for points in by_case]
    jobs = [
        _job(config, point.link.reception, snr_db, number)
        for number, (point, snr_db) in enumerate([*bursts, *noise_alone])
    ]
    streams = max(len(points[0].case.precoder) for points in by_case)
    outputs = len(jobs) * config.max_trials * streams * config.receive_antennas
    tallies = runner.run("Bursts", jobs, is_light=outputs <= _LIGHT_OUTPUTS)

    solve = partial(_case_theory, config.snr_db, config.false_alarm, config.target_miss)
    jobs = [
        Job(partial(solve, [point.link for point in points], [point.area for point in points]))
        for points in by_case
    ]
    has_fading = any(not points[0].link.channel.is_listed for points in by_case)
    theories = runner.run("Theory", jobs, is_light=outputs <= _LIGHT_OUTPUTS and not has_fading)

    exact = np.concatenate([case["miss"] for case in theories])
    miss_rows = [
        _miss_row(config, point, snr_db, tally, chance)
        for (point, snr_db), tally, chance in zip(bursts, tallies, exact, strict=False)
    ]
    alarm_rows = [
        _alarm_row(config, points[0], tally)
        for points, tally in zip(by_case, tallies[len(bursts) :], strict=True)
    ]
    return (
        as_table(miss_rows),
        as_table(alarm_rows),
        np.array([case["snr_db"] for case in theories]),
    )


def _job(config: DetectionConfig, reception: Reception, snr_db: float | None, number: int) -> Job:
    """The bursts of one point. With no SNR, the correlator hears noise alone."""
    return point_job(
        partial(_count_errors, reception, snr_db, config.false_alarm),
        lambda tally: _estimate(tally).is_within(config.precision),
        first_trials=_FIRST_TRIALS,
        max_trials=config.max_trials,
        samples_a_trial=reception.antennas * reception.channel.streams,
        seed=config.seed,
        number=number,
    )


def _count_errors(
    reception: Reception,
    snr_db: float | None,
    false_alarm: float,
    trials: int,
    rng: np.random.Generator,
) -> Array:
    """The moments of the misses, or of the false alarms in noise alone."""
    alarms = count_alarms(reception, snr_db, false_alarm, trials, rng)
    errors = alarms if snr_db is None else trials - alarms
    return np.array([trials, errors, errors], float)  # a trial's 0 or 1 is its own square


def _estimate(tally: Tally) -> Estimate:
    return bounded_rate(tally["moments"].tolist(), 1)


def _theory(false_alarm: float, link: Link, levels: Sequence[float]) -> list[dict[str, Any]]:
    return [
        {"miss_theory": link.reception.mean_of(misses(link.reception, snr_db, false_alarm))}
        for snr_db in levels
    ]


def _case_theory(
    levels: Sequence[float],
    false_alarm: float,
    target_miss: float,
    links: list[Link],
    areas: list[float],
    unit: int,
) -> Tally:
    """One case's chance of a miss in each of its rows, and the SNR that reaches most users."""
    chances = [row["miss_theory"] for link in links for row in _theory(false_alarm, link, levels)]
    receptions, misses_of = (
        [link.reception for link in links],
        partial(misses, false_alarm=false_alarm),
    )
    needed_db = least_db(receptions, misses_of, target_miss, SERVED_SHARE, areas)
    return {"miss": np.array(chances, float), "snr_db": np.array(needed_db)}


def _miss_row(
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
        "slots": point.case.slots,
        "amplifiers": point.case.precoder.amplifiers,
    }


def _alarm_row(config: DetectionConfig, point: Point, tally: Tally) -> dict[str, Any]:
    estimate, (trials, alarms, _) = _estimate(tally), tally["moments"]
    return {
        **point.case.names,
        **rate_columns("false_alarm", estimate),
        "false_alarm_theory": config.false_alarm,
        "trials": int(trials),
        "alarms": int(alarms),
        "upper_bound": estimate.is_bound,
    }


def _alarm_note(config: DetectionConfig, alarms: Table) -> str:
    count, trials = alarms["alarms"].sum(), alarms["trials"].sum()
    return Aside(
        f"Noise alone gave {counted(count, 'false alarm')} in {trials:,} trials, where "
        f"{round(trials * config.false_alarm, 1):,g} are expected: see false_alarms.csv."
    )


def _served_table(config: DetectionConfig, comparison: Comparison, needed_db: Array) -> Table:
    """The SNR that each case needs, and the time that it takes to collect it."""
    return as_table(
        [
            {
                **case.names,
                "snr_db": round(snr_db, 3),
                "time_slots": float(time_slots(snr_db, config.slot_snr_db, case.slots)),
                "slot_snr_db": config.slot_snr_db,
                "target_miss": config.target_miss,
                "share": SERVED_SHARE,
                "slots": case.slots,
                "amplifiers": case.precoder.amplifiers,
            }
            for case, snr_db in zip(comparison.cases, needed_db.tolist(), strict=True)
        ]
    )
