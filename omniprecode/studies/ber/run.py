"""The computation of the ber study."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...baseband.model import Link, Pilots
from ...baseband.theory import least_ebno, mean_ber
from ...core.types import Tally
from ...execution.cases import code_label
from ...execution.comparison import Comparison
from ...execution.curves import Budget
from ...execution.runner import Runner
from ...execution.theory import theory_table
from ...execution.users import SERVED_SHARE, Point, channel_notes, points_of, swept_angles
from ...results.result import Result
from ...results.tables import as_table, rate_summary
from ...results.verdicts import few_trials_notes, rate_verdict
from .config import BerConfig, PilotsSection


def run(config: BerConfig, runner: Runner) -> Result:
    """Simulate every case toward every direction at every Eb/N0, or every SNR."""
    comparison = Comparison.build(config, runner)
    cases = comparison.cases
    pilots = Pilots(**vars(config.pilots or PilotsSection())) if config.csi != "perfect" else None
    users = [points_of(config, case, config.modulation, pilots) for case in cases]
    axis, levels = ("snr_db", config.snr_db) if config.snr_db else ("ebno_db", config.ebno_db)
    points = [
        (point._replace(link=_at(point.link, axis, level)), level)
        for own in users
        for point in own
        for level in levels
    ]
    budget = Budget(config.estimator, config.precision, config.max_bits, config.seed)
    jobs = [budget.job(point.link, number) for number, (point, _) in enumerate(points)]
    tallies = runner.run("Error rates", jobs)
    runner.say("Computing the theory")
    table = as_table(
        [
            _row(budget, point, tally) | {axis: float(level)}
            for (point, level), tally in zip(points, tallies, strict=True)
        ]
    )
    tables = {"results": table} | comparison.design_table
    tables |= theory_table(config, users, axis, levels, partial(_theory, axis), runner)
    if config.has_served_table:
        tables["served"] = as_table([_served(own, config.target_ber) for own in users])
    summary = rate_summary(
        table, *comparison.amplifier_column, *swept_angles(table), axis, "ber", "ber_theory"
    )
    method = "" if config.estimator == "plain" else " by importance sampling"
    verdict = rate_verdict(
        table, comparison.excess_by_row(table), "ber", f"bit error rate{method}", axis
    )
    notes = comparison.notes + few_trials_notes(table, "max_bits", "bits")
    notes += channel_notes(config, [own[0] for own in users])
    return comparison.result(verdict, tables, summary, notes)


def _snr_over_ebno_db(link: Link) -> float:
    return 10 * math.log10(link.bits_per_use)


def _at(link: Link, axis: str, level: float) -> Link:
    return replace(link, ebno_db=level - _snr_over_ebno_db(link) if axis == "snr_db" else level)


def _theory(axis: str, link: Link, levels: Sequence[float]) -> dict[str, Any]:
    return {"ber_theory": [mean_ber(_at(link, axis, level)) for level in levels]}


def _row(budget: Budget, point: Point, tally: Tally) -> dict[str, Any]:
    counted, link = budget.outcome(point.link, tally), point.link
    tail = {name: counted.pop(name) for name in ("bits_per_use", "trials")}
    return {
        **point.case.names,
        **counted,
        **point.angles,
        "modulation": link.modulation.name,
        "stbc": code_label(point.case.precoder.space_time_code),
        "bits_per_use": tail["bits_per_use"],
        "estimator": budget.estimator,
        "trials": tail["trials"],
        "snr_db": link.ebno_db + _snr_over_ebno_db(link),
        "amplifiers": point.case.precoder.amplifiers,
    }


def _served(points: list[Point], target_ber: float) -> dict[str, Any]:
    links, areas = [point.link for point in points], [point.area for point in points]
    ebno_db = least_ebno(links, target_ber, SERVED_SHARE, areas)
    return {
        **points[0].case.names,
        "ebno_db": round(ebno_db, 3),
        "target_ber": target_ber,
        "share": SERVED_SHARE,
        "bits_per_use": links[0].bits_per_use,
        "snr_db": round(ebno_db + _snr_over_ebno_db(links[0]), 3),
    }
