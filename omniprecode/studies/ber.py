"""The ber study: uncoded error rates, with theory and confidence intervals beside them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..baseband.model import Link, Pilots, make_link
from ..baseband.theory import least_ebno
from ..config.ber import BerConfig, PilotsSection
from ..config.channels import Direction
from ..core.errors import blaming
from ..core.types import Tally
from ..execution.cases import Case, build_cases, case_notes, code_label, design_table, recipes_of
from ..execution.curves import Budget
from ..execution.runner import Runner
from ..results.result import Result
from ..results.tables import Table, as_table, rate_summary
from ..results.verdicts import element_notes, few_trials_notes, idle_key_notes, rate_verdict

SERVED_SHARE = 0.95


@dataclass(frozen=True)
class _Point:
    case: Case
    direction: Direction
    link: Link


def run(config: BerConfig, runner: Runner) -> Result:
    """Simulate every case toward every direction at every Eb/N0."""
    cases = build_cases(config, runner)
    directions = config.channel.directions()
    links = {case: _links(config, case) for case in cases}
    points = [
        _Point(case, direction, replace(link, ebno_db=ebno_db))
        for case in cases
        for direction, link in zip(directions, links[case], strict=True)
        for ebno_db in config.ebno_db
    ]
    budget = Budget(config.estimator, config.precision, config.max_bits, config.seed)
    jobs = [budget.job(point.link, number) for number, point in enumerate(points)]
    tallies = runner.run("Error rates", jobs)
    runner.say("Computing the theory")
    table = as_table([_row(budget, *pair) for pair in zip(points, tallies, strict=True)])
    tables = {"results": table} | design_table(cases)
    if config.has_served_table:
        tables["served"] = _served(links, directions, config.target_ber)
    angles = [name for name in Direction._fields if np.unique(table[name]).size > 1]
    summary = rate_summary(table, *angles, "ebno_db", "ber", "ber_theory")
    method = "" if config.estimator == "plain" else " by importance sampling"
    verdict = rate_verdict(table, "ber", f"bit error rate{method}")
    notes = case_notes(cases) + few_trials_notes(table, "max_bits", "bits")
    if (
        config.channel.kind == "rayleigh"
        or getattr(config.channel, "k_factor_db", None) is not None
    ):
        notes += element_notes(config.array.port_name, config.channel.kind)
    if config.channel.kind == "rayleigh" and config.is_changed("array.spacing"):
        notes += idle_key_notes(["array.spacing"], "rayleigh")
    return Result(config.resolved(), verdict, tables, summary, {}, recipes_of(cases), notes)


def _links(config: BerConfig, case: Case) -> list[Link]:
    """The case's link toward each direction, with its Eb/N0 still to be set."""
    pilots = Pilots(**vars(config.pilots or PilotsSection())) if config.csi != "perfect" else None
    sent = case.modulation(config.modulation), case.code, config.receive_antennas, pilots
    with blaming(case.title):
        channels = map(config.channel.toward, config.channel.directions())
        return [make_link(case.array, case.weights, channel, *sent) for channel in channels]


def _row(budget: Budget, point: _Point, tally: Tally) -> dict[str, Any]:
    counted, link = budget.outcome(point.link, tally), point.link
    tail = {name: counted.pop(name) for name in ("bits_per_use", "trials")}
    return {
        **point.case.names,
        **counted,
        **{name: float(angle) for name, angle in point.direction._asdict().items()},
        "modulation": link.modulation.name,
        "stbc": code_label(link.code),
        "bits_per_use": tail["bits_per_use"],
        "estimator": budget.estimator,
        "trials": tail["trials"],
    }


def _served(links: dict[Case, list[Link]], directions: list[Direction], target_ber: float) -> Table:
    # A sweep's directions crowd toward the poles; a sector's users are already even.
    areas = np.cos(np.radians(np.nan_to_num([d.elevation_deg for d in directions]))).tolist()
    rows = [
        {
            **case.names,
            "ebno_db": round(least_ebno(own, target_ber, SERVED_SHARE, areas), 3),
            "target_ber": target_ber,
            "share": SERVED_SHARE,
            "bits_per_use": own[0].bits_per_use,
        }
        for case, own in links.items()
    ]
    return as_table(rows)
