"""The impairments study: does the pattern stay flat on real hardware?"""

from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from ..antenna.ensemble import batch_size, ensemble_flatness
from ..antenna.geometry import URA
from ..antenna.impairments import FAULTS, Impairments
from ..antenna.metrics import NULL_DB, dense_grid, flatness
from ..antenna.pattern import decibels
from ..antenna.radiation import EXCESS_DB, Radiation
from ..antenna.ripple_theory import ripple_theory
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
    excess_by_row,
    recipes_of,
)
from ..execution.runner import Job, Runner
from ..golay.verification import is_complementary
from ..results.result import Result
from ..results.tables import Table, as_table, columns
from ..results.verdicts import excess_notes, impairment_verdict, silence_notes

_TRIALS_A_JOB = 50
_LIGHT_JOBS, _LIGHT_BATCH = 200, 12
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
        ideal, is_dual = case.ideal_weights, case.scheme.is_dual_polarised
        is_flat = not takes_best(case.sent) and is_complementary(ideal)
        theory = (
            ripple_theory(case.array, ideal, *config.region.spans, is_dual) if is_flat else None
        )
        hardware = case.array, sent_as(case.sent, ideal), is_dual, is_flat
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
    is_light = len(jobs) <= _LIGHT_JOBS and all(
        batch_size(case.array, len(case.weights), config.region.spans) >= _LIGHT_BATCH
        and not case.precoder.sweeps
        for case in cases
    )
    tallies = runner.run("Trials", jobs, is_light)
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
        impairment_verdict(table, excess_by_row(config, cases, table)),
    )
    notes = silence_notes(table, config.array.port_name) + case_notes(cases)
    notes += excess_notes(_swept_excess(config, cases))
    return Result(config.resolved(), verdict, tables, summary, arrays, recipes_of(cases), notes)


def _swept_excess(config: ImpairmentsConfig, cases: list[Case]) -> dict[str, float]:
    """Where a swept fault makes a case radiate more than it did, and more than it is fed.

    Random errors are left out: on average, they only bring the power nearer to the element's own.
    """
    points = [(name, value) for name, value in config.sweep.points() if not FAULTS[name].moments]
    excess_db = {}
    for case in cases if points else ():
        radiation, is_dual = Radiation.of(case.array), case.scheme.is_dual_polarised
        powers_db = {}
        for name, value in points:
            faults = replace(case.impairments, **{name: value})  # type: ignore[arg-type]
            first_trial = seeded(config.seed, Purpose.TRIALS, *case.array.shape, 0)
            weights = faults.apply(case.array, case.ideal_weights, first_trial, is_dual)
            powers_db[f"{name} {value:g}"] = float(decibels(radiation.power(weights)))
        point, most_db = max(powers_db.items(), key=itemgetter(1))
        if most_db > case.most_excess_db + EXCESS_DB:
            excess_db[f"{case.title} with {point}"] = most_db
    return excess_db


def _draw(
    array: URA,
    weights: WeightsLike,
    dual_polarised: bool,
    is_flat: bool,
    faults: Impairments,
    region: RegionSection,
    seed: int,
    trials: range,
    unit: int,
) -> Tally:
    # Trial n has the same luck at every point of a size, so that curves differ by cause alone.
    lucks = (seeded(seed, Purpose.TRIALS, *array.shape, trial) for trial in trials)
    drawn = (faults.apply(array, weights, luck, dual_polarised) for luck in lucks)
    batch = 0 if takes_best(weights) else batch_size(array, np.shape(weights)[0], region.spans)
    if batch and (is_flat or faults.is_random):
        stacks = (np.array(list(islice(drawn, batch))) for _ in trials[::batch])
        found = [
            ensemble_flatness(array, own / abs(own).max(), region.spans, is_flat) for own in stacks
        ]
    else:
        found = [vars(flatness(array, sent_as(weights, own), *region.spans)) for own in drawn]
    return {name: np.hstack([own[name] for own in found]).astype(float) for name in _OUTCOMES}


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
