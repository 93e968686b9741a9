"""The ber study: uncoded error rates, with theory and confidence intervals beside them."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..baseband.intervals import Estimate
from ..baseband.model import Link, Pilots
from ..baseband.montecarlo import ESTIMATORS, samples_per_trial
from ..baseband.theory import ebno_to_serve, exact_ber
from ..config.ber import BerConfig, PilotsSection
from ..config.channels import Direction
from ..core.seeds import Purpose, seeded
from ..core.types import Tally
from ..execution.cases import Case, blaming, build_cases, case_notes, code_label, recipes_of
from ..execution.runner import Job, Runner
from ..execution.stopping import Schedule, stopped_by
from ..results.result import Result
from ..results.tables import Table, as_table, rate_columns, rate_summary
from ..results.verdicts import element_notes, few_trials_notes, idle_key_notes, rate_verdict

SERVED_SHARE = 0.95


_FIRST_TRIALS = 2**12
_UNIT_SAMPLES = 2**22


@dataclass(frozen=True)
class _Point:
    case: Case
    direction: Direction
    link: Link


def run(config: BerConfig, runner: Runner) -> Result:
    """Simulate every case toward every direction at every Eb/N0."""
    cases = build_cases(config, runner.say)
    directions = config.channel.directions()
    links = {case: _links(config, case) for case in cases}
    points = [
        _Point(case, direction, replace(link, ebno_db=ebno_db))
        for case in cases
        for direction, link in zip(directions, links[case], strict=True)
        for ebno_db in config.ebno_db
    ]
    jobs = [_job(config, point.link, number) for number, point in enumerate(points)]
    tallies = runner.run("Error rates", jobs)
    runner.say("Computing the theory")
    table = as_table([_row(config, *pair) for pair in zip(points, tallies, strict=True)])
    tables = {"results": table}
    if config.has_served_table:
        tables["served"] = _served(links, directions, config.target_ber)
    angles = [name for name in Direction._fields if np.unique(table[name]).size > 1]
    summary = rate_summary(table, *angles, "ebno_db", "ber", "ber_theory")
    method = "" if config.estimator == "plain" else " by importance sampling"
    verdict = rate_verdict(table, "ber", f"bit error rate{method}")
    notes = case_notes(cases) + few_trials_notes(table, "max_bits", "bits")
    if config.channel.has_white_scatter:
        notes += element_notes(config.array.element, config.channel.kind)
    if config.channel.kind == "rayleigh" and config.is_changed("array.spacing"):
        notes += idle_key_notes(["array.spacing"], "rayleigh")
    return Result(config.resolved(), verdict, tables, summary, {}, recipes_of(cases), notes)


def _links(config: BerConfig, case: Case) -> list[Link]:
    """The case's link toward each direction, with its Eb/N0 still to be set."""
    pilots = Pilots(**vars(config.pilots or PilotsSection())) if config.csi != "perfect" else None
    modulation = case.modulation(config.modulation)
    with blaming(case.title):
        toward = partial(config.channel.effective, case.array, case.weights)
        channels = list(map(toward, config.channel.directions()))
    return [Link(case.code, modulation, c, 0, config.receive_antennas, pilots) for c in channels]


def _job(config: BerConfig, link: Link, number: int) -> Job:
    largest = max(1, _UNIT_SAMPLES // samples_per_trial(link))
    budget = max(ESTIMATORS[config.estimator].fewest_trials, config.max_bits // link.bits)
    schedule = Schedule(min(_FIRST_TRIALS, largest), largest, budget)
    work = partial(_simulate, link, config.estimator, schedule, config.seed, number)
    return Job(
        work, schedule.units, lambda t: _estimate(config, link, t).is_within(config.precision)
    )


def _simulate(
    link: Link, estimator: str, schedule: Schedule, seed: int, point: int, unit: int
) -> Tally:
    rng = seeded(seed, Purpose.TRIALS, point, unit)
    return {"moments": ESTIMATORS[estimator].simulate(link, schedule.trials(unit), rng)}


def _estimate(config: BerConfig, link: Link, tally: Tally) -> Estimate:
    return ESTIMATORS[config.estimator].estimate(link, tally["moments"].tolist())


def _row(config: BerConfig, point: _Point, tally: Tally) -> dict[str, Any]:
    link, (trials, errors, _) = point.link, tally["moments"]
    estimate = _estimate(config, link, tally)
    return {
        **point.case.names,
        "ebno_db": float(link.ebno_db),
        **rate_columns("ber", estimate),
        "ber_theory": exact_ber(link),
        "bits": int(trials) * link.bits,
        "errors": int(errors) if config.estimator == "plain" else None,
        "stopped_by": stopped_by(estimate, config.precision),
        "upper_bound": estimate.is_bound,
        **{name: float(angle) for name, angle in point.direction._asdict().items()},
        "modulation": link.modulation.name,
        "stbc": code_label(link.code),
        "bits_per_use": link.bits_per_use,
        "estimator": config.estimator,
        "trials": int(trials),
    }


def _served(links: dict[Case, list[Link]], directions: list[Direction], target_ber: float) -> Table:
    # A sweep's directions crowd toward the poles; a sector's users are already even.
    areas = np.cos(np.radians(np.nan_to_num([d.elevation_deg for d in directions]))).tolist()
    rows = [
        {
            **case.names,
            "ebno_db": round(ebno_to_serve(own, target_ber, SERVED_SHARE, areas), 3),
            "target_ber": target_ber,
            "share": SERVED_SHARE,
            "bits_per_use": own[0].bits_per_use,
        }
        for case, own in links.items()
    ]
    return as_table(rows)
