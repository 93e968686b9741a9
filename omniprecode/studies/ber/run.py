"""The computation of the ber study."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ...baseband.link import Link, Pilots
from ...baseband.theory import least_ebno, mean_ber
from ...core.errors import errors_about
from ...core.messages import Aside, list_text
from ...core.types import Tally
from ...execution.runner import Runner
from ...results.notes import few_trials_notes
from ...results.result import Result
from ...results.scores import error_ranking
from ...results.tables import Table, as_table, rate_summary
from ...stbc.detectors import DETECTOR_WORDS
from ..shared.cases import Case, code_label
from ..shared.comparison import Comparison
from ..shared.error_curves import Budget
from ..shared.users import SERVED_SHARE, Point, channel_notes, points_of, swept_angles, theory_table
from .config import BerConfig, PilotsSection


def run(config: BerConfig, runner: Runner) -> Result:
    """Simulate every case toward every direction at every Eb/N0, or every SNR."""
    comparison = Comparison.build(config, runner)
    pilots = Pilots(**vars(config.pilots or PilotsSection())) if config.csi != "perfect" else None
    by_case = [points_of(config, case, pilots) for case in comparison.cases]
    axis, levels = ("snr_db", config.snr_db) if config.snr_db else ("ebno_db", config.ebno_db)

    table = _simulate(config, by_case, axis, levels, runner)
    tables = {
        "results": table,
        **comparison.design_table,
        **theory_table(config, by_case, axis, levels, partial(_theory, axis), runner),
    }
    if config.has_served_table:
        tables["served"] = as_table([_served_row(points, config.target_ber) for points in by_case])
    summary = rate_summary(
        table, *comparison.amplifier_column, *swept_angles(table), axis, "ber", "ber_theory"
    )

    method = "" if config.estimator == "plain" else " by importance sampling"
    ranking = error_ranking(
        table, comparison.excess_by_row(table), "ber", f"bit error rate{method}", config.power, axis
    )
    notes = (
        *comparison.notes,
        *few_trials_notes(table, "max_bits", "bits"),
        *channel_notes(config, [points[0] for points in by_case]),
        *_detector_notes(config, comparison.cases),
    )
    return comparison.result(ranking, tables, summary, notes)


def _simulate(
    config: BerConfig,
    by_case: list[list[Point]],
    axis: str,
    levels: tuple[float, ...],
    runner: Runner,
) -> Table:
    """The main table, with a row for each point at each level."""
    budget = Budget(config.estimator, config.precision, config.max_bits, config.seed)
    settings = [(point, level) for points in by_case for point in points for level in levels]
    jobs = []
    for number, (point, level) in enumerate(settings):
        with errors_about(point.case.title):
            jobs.append(budget.job(_at_level(point.link, axis, level), number))
    tallies = runner.run("Error rates", jobs)
    runner.say("Computing the theory")
    return as_table(
        [
            _row(budget, point, axis, level, tally)
            for (point, level), tally in zip(settings, tallies, strict=True)
        ]
    )


def _detector_notes(config: BerConfig, cases: list[Case]) -> Iterator[str]:
    """How each code that is not orthogonal is detected, and what is not known of it."""
    coupled = {c.entry.label: None for c in cases if not c.precoder.space_time_code.is_orthogonal}
    for entry in config.precoders:
        if entry.label in coupled:
            how = DETECTOR_WORDS[config.detector_of(entry)]
            yield Aside(f"{entry.label} is not orthogonal, and is detected by {how}.")
        elif entry.detector or (config.detector and not coupled):
            yield f"{entry.label} is orthogonal, so either detector gives the same as its combiner."
    if coupled and config.has_served_table:
        yield (
            f"The level that serves most {config.user_noun} comes from the theory of orthogonal "
            f"codes, so it is not known for {list_text([*map(str, coupled)])}."
        )


def _snr_over_ebno_db(link: Link) -> float:
    return 10 * math.log10(link.bits_per_use)


def _at_level(link: Link, axis: str, level: float) -> Link:
    """The link at a level in dB, which is an SNR or an Eb/N0 as ``axis`` says."""
    return replace(link, ebno_db=level - _snr_over_ebno_db(link) if axis == "snr_db" else level)


def _theory(axis: str, link: Link, levels: list[float]) -> list[dict[str, Any]]:
    return [{"ber_theory": mean_ber(_at_level(link, axis, level))} for level in levels]


def _row(budget: Budget, point: Point, axis: str, level: float, tally: Tally) -> dict[str, Any]:
    link = _at_level(point.link, axis, level)
    outcome = budget.outcome(link, tally)
    bits_per_use, trials = outcome.pop("bits_per_use"), outcome.pop("trials")  # later columns
    return {
        **point.case.names,
        **outcome,
        **point.angles,
        "modulation": link.modulation.name,
        "stbc": code_label(point.case.precoder.space_time_code),
        "bits_per_use": bits_per_use,
        "estimator": budget.estimator,
        "trials": trials,
        "snr_db": link.ebno_db + _snr_over_ebno_db(link),
        "amplifiers": point.case.precoder.amplifiers,
        axis: float(level),  # exactly as the config gave it, with no rounding from a conversion
    }


def _served_row(points: list[Point], target_ber: float) -> dict[str, Any]:
    """The least Eb/N0 at which one case serves most of its directions."""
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
