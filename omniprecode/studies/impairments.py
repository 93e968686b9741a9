"""The impairments study: does the pattern stay flat on real hardware?"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..antenna.geometry import URA
from ..antenna.impairments import Impairments
from ..antenna.metrics import NULL_DB, dense_grid, flatness
from ..antenna.pattern import decibels
from ..antenna.ripple_theory import RippleTheory, ripple_theory
from ..baseband.codes import CODES
from ..baseband.modulation import MODULATIONS
from ..config.impairments import ImpairmentsConfig
from ..config.sections import RegionSection
from ..core.seeds import Purpose, seeded
from ..core.types import Tally
from ..core.weights import WeightsLike, sent_as, takes_best
from ..execution.cases import (
    Case,
    amplifier_column,
    build_cases,
    case_notes,
    code_label,
    design_table,
    envelope,
    recipes_of,
)
from ..execution.runner import Job, Runner
from ..golay.verification import is_complementary
from ..results.result import Result
from ..results.tables import Table, as_table, columns
from ..results.verdicts import impairment_verdict, silence_notes

_TRIALS_A_JOB = 50
_OUTCOMES = ("ripple_db", "min_gain_db", "rms_ripple", "p5_gain_db")


def run(config: ImpairmentsConfig, runner: Runner) -> Result:
    """Draw transmitters at every point of every sweep."""
    for size in config.sizes:
        dense_grid(config.array.of_size(size), **vars(config.region))  # refuses a hopeless size
    cases = build_cases(config, runner)
    envelopes = _envelopes(cases, config.modulation)
    points = []
    jobs: list[Job] = []
    for case in cases:
        runner.say(f"Computing the theory for {case.title}")
        theory = _theory(case, config.region)
        hardware = case.array, sent_as(case.sent, case.ideal_weights), case.scheme.is_dual_polarised
        for name, value in config.sweep.points():
            faults = replace(case.impairments, **{name: value})  # type: ignore[arg-type]
            trials = range(config.trials if faults.is_random else 1)
            draw = partial(_draw, *hardware, faults, config.region, config.seed)
            start = len(jobs)
            jobs += [
                Job(partial(draw, trials[n:][:_TRIALS_A_JOB])) for n in trials[::_TRIALS_A_JOB]
            ]
            tail = {"rms_ripple_theory": theory and theory.rms_ripple(faults)}
            tail["amplifiers"] = case.amplifiers
            head = {**case.names, "impairment": name, "value": value, "trials": len(trials)}
            points.append((head, tail, slice(start, len(jobs))))
    tallies = runner.run("Trials", jobs)
    rows = []
    arrays: Tally = {}
    for number, (head, tail, own) in enumerate(points):
        drawn = {name: np.concatenate([t[name] for t in tallies[own]]) for name in _OUTCOMES}
        arrays |= {f"{name}_{number}": values for name, values in drawn.items()}
        rows.append(head | _statistics(drawn) | tail | _floor(drawn))
    table = as_table(rows)
    shown = "size", "precoder", "impairment", "value", "ripple_db", "min_gain_db", "p5_gain_db"
    summary = columns(table, *shown, *amplifier_column(cases))
    tables, verdict = (
        {"results": table} | envelopes | design_table(cases),
        impairment_verdict(table),
    )
    notes = silence_notes(table, config.array.port_name) + case_notes(cases)
    return Result(config.resolved(), verdict, tables, summary, arrays, recipes_of(cases), notes)


def _theory(case: Case, region: RegionSection) -> RippleTheory | None:
    weights, dual = case.ideal_weights, case.scheme.is_dual_polarised
    if takes_best(case.sent) or not is_complementary(weights):
        return None
    return ripple_theory(case.array, weights, region.azimuth_deg, region.elevation_deg, dual)


def _draw(
    array: URA,
    weights: WeightsLike,
    dual_polarised: bool,
    faults: Impairments,
    region: RegionSection,
    seed: int,
    trials: range,
    unit: int,
) -> Tally:
    outcomes = []
    for trial in trials:
        # Trial n has the same luck at every point of a size, so that curves differ by cause alone.
        luck = seeded(seed, Purpose.TRIALS, *array.shape, trial)
        actual = faults.apply(array, weights, luck, dual_polarised)
        metrics = flatness(
            array, sent_as(weights, actual), region.azimuth_deg, region.elevation_deg
        )
        outcomes.append([getattr(metrics, name) for name in _OUTCOMES])
    return dict(zip(_OUTCOMES, np.transpose(outcomes), strict=True))


def _statistics(drawn: Tally) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name in ("ripple", "min_gain"):
        median, low, high = np.percentile(drawn[f"{name}_db"], [50, 5, 95])
        row |= {f"{name}_db": median, f"{name}_p5_db": low, f"{name}_p95_db": high}
    return row | {"rms_ripple": np.sqrt(np.mean(drawn["rms_ripple"] ** 2))}


def _floor(drawn: Tally) -> dict[str, Any]:
    """What to compare once the median transmitter has nulls."""
    has_nulls = bool(np.median(drawn["ripple_db"]) > NULL_DB)
    return {"p5_gain_db": np.median(drawn["p5_gain_db"]), "has_nulls": has_nulls}


def _envelopes(cases: list[Case], default_modulation: str) -> dict[str, Table]:
    """The peak-to-average power of ideal weights under every code that could drive them."""
    rows, antennas = [], []
    for case in cases:
        codes = [
            code
            for code in CODES.values()
            if code.streams == case.code.streams and not case.precoder.sweeps
        ]
        for code in codes if case.code in codes else [*codes, case.code]:
            modulation = MODULATIONS[case.precoder.modulation or default_modulation]
            if code.real_only:  # the nearest real constellation
                modulation = next(
                    m for m in MODULATIONS.values()
                    if m.family == "pam" and m.word_bits == modulation.word_bits
                )  # fmt: skip
            ratios = envelope(case.ideal_weights, case.scheme, code, modulation)
            papr_db = decibels(ratios).round(6) + 0.0
            head = case.names | {"stbc": code_label(code), "modulation": modulation.name}
            low, median, high = np.nanpercentile(papr_db, [0, 50, 100])
            rows.append(head | {"papr_min_db": low, "papr_median_db": median, "papr_max_db": high})
            row, column = np.indices(papr_db.shape).reshape(2, -1)
            antennas.append(
                {name: np.full(papr_db.size, text) for name, text in head.items()}
                | {"row": row, "column": column, "papr_db": papr_db.ravel()}
            )
    joined = {name: np.concatenate([part[name] for part in antennas]) for name in antennas[0]}
    return {"papr": as_table(rows), "papr_antennas": joined}
