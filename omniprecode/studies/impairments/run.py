"""The computation of the impairments study."""

from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from ...antenna.geometry import URA
from ...antenna.grids import dense_grid
from ...antenna.impairments import FAULTS, Impairments
from ...antenna.metrics import NULL_DB
from ...antenna.pattern import decibels
from ...antenna.region import Region
from ...antenna.response import EXCESS_DB, Response
from ...antenna.ripple_theory import ripple_theory
from ...antenna.survey import Flatness, batch_size, survey, survey_batch
from ...baseband.envelope import peak_to_average
from ...baseband.modulation import MODULATIONS
from ...core.codes import CODES
from ...core.precoder import Precoder
from ...core.seeds import Purpose, seeded
from ...core.types import Tally
from ...execution.cases import Case, code_label
from ...execution.comparison import Comparison
from ...execution.runner import Job, Runner
from ...golay.verification import is_complementary
from ...results.result import Result
from ...results.tables import Table, as_table, columns
from ...results.verdicts import excess_notes, impairment_verdict, silence_notes
from .config import ImpairmentsConfig

_TRIALS_A_JOB = 50
_LIGHT_JOBS, _LIGHT_BATCH = 200, 12
_OUTCOMES = ("ripple_db", "min_gain_db", "rms_ripple", "p5_gain_db")


def run(config: ImpairmentsConfig, runner: Runner) -> Result:
    """Draw transmitters at every point of every sweep."""
    for size in config.sizes:
        dense_grid(Response(config.array.of_size(size)), config.covered)  # refuses a hopeless size
    comparison = Comparison.build(config, runner)
    cases = comparison.cases
    envelopes = _envelopes(cases, config.modulation)
    points = []
    jobs: list[Job] = []
    for case in cases:
        runner.say(f"Computing the theory for {case.title}")
        is_flat = not case.ideal.takes_best and is_complementary(case.ideal.weights)
        theory = ripple_theory(case.array, case.ideal, config.covered) if is_flat else None
        hardware = case.array, case.ideal, is_flat
        for name, value in config.sweep.points():
            faults = replace(case.impairments, **{name: value})  # type: ignore[arg-type]
            trials = range(config.trials if faults.is_random else 1)
            draw = partial(_draw, *hardware, faults, config.covered, config.seed)
            start = len(jobs)
            jobs += [
                Job(partial(draw, trials[n:][:_TRIALS_A_JOB])) for n in trials[::_TRIALS_A_JOB]
            ]
            tail = {"rms_ripple_theory": theory and theory.rms_ripple(faults)}
            tail["amplifiers"] = case.precoder.amplifiers
            head = {**case.names, "impairment": name, "value": value, "trials": len(trials)}
            points.append((head, tail, slice(start, len(jobs))))
    is_light = len(jobs) <= _LIGHT_JOBS and all(
        batch_size(Response(case.array), case.precoder, config.covered) >= _LIGHT_BATCH
        and not case.precoder.combining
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
    summary = columns(table, *shown, *comparison.amplifier_column)
    tables, verdict = (
        {"results": table} | envelopes | comparison.design_table,
        impairment_verdict(table, comparison.excess_by_row(table)),
    )
    notes = silence_notes(table, config.array.port_name) + comparison.notes
    notes += excess_notes(_swept_excess(config, cases))
    return comparison.result(verdict, tables, summary, notes, arrays)


def _swept_excess(config: ImpairmentsConfig, cases: list[Case]) -> dict[str, float]:
    """Where a swept fault makes a case radiate more than it did, and more than it is fed.

    Random errors are left out: on average, they only bring the power nearer to the element's own.
    """
    points = [(name, value) for name, value in config.sweep.points() if not FAULTS[name].moments]
    excess_db = {}
    for case in cases if points else ():
        radiation = Response(case.array).radiation
        powers_db = {}
        for name, value in points:
            faults = replace(case.impairments, **{name: value})  # type: ignore[arg-type]
            first_trial = seeded(config.seed, Purpose.TRIALS, *case.array.shape, 0)
            weights = faults.apply(case.array, case.ideal, first_trial).weights
            powers_db[f"{name} {value:g}"] = float(decibels(radiation.power(weights)))
        point, most_db = max(powers_db.items(), key=itemgetter(1))
        if most_db > case.most_excess_db + EXCESS_DB:
            excess_db[f"{case.title} with {point}"] = most_db
    return excess_db


def _draw(
    array: URA,
    ideal: Precoder,
    is_flat: bool,
    faults: Impairments,
    region: Region,
    seed: int,
    trials: range,
    unit: int,
) -> Tally:
    # Trial n has the same random numbers at every point of a size, so that curves differ by their
    # cause alone.
    rngs = (seeded(seed, Purpose.TRIALS, *array.shape, trial) for trial in trials)
    transmitters = (faults.apply(array, ideal, rng) for rng in rngs)
    response = Response(array)
    batch = batch_size(response, ideal, region)
    found: list[Flatness]
    if batch and (is_flat or faults.is_random):
        batches = (list(islice(transmitters, batch)) for _ in trials[::batch])
        found = [survey_batch(response, some, region, is_flat) for some in batches]
    else:
        found = [survey(response, one, region) for one in transmitters]
    return {
        name: np.hstack([getattr(flatness, name) for flatness in found]).astype(float)
        for name in _OUTCOMES
    }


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
            if code.streams == case.precoder.space_time_code.streams and not case.precoder.combining
        ]
        for code in (
            codes
            if case.precoder.space_time_code in codes
            else [*codes, case.precoder.space_time_code]
        ):
            modulation = MODULATIONS[case.entry.modulation or default_modulation]
            if code.real_only:  # the nearest real constellation
                modulation = next(
                    m for m in MODULATIONS.values()
                    if m.family == "pam" and m.word_bits == modulation.word_bits
                )  # fmt: skip
            precoder = replace(case.ideal, code=code) if case.entry.is_coded else case.ideal
            ratios = peak_to_average(precoder, modulation=modulation)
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
