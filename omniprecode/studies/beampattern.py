"""The beampattern study: how flat is each precoder?"""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from ..antenna.geometry import URA
from ..antenna.metrics import NULL_DB, dense_grid, pattern_metrics
from ..antenna.pattern import beampattern, decibels, gain_function
from ..config.beampattern import BeampatternConfig
from ..core.types import Array, Tally
from ..execution.cases import (
    Case,
    amplifier_column,
    build_cases,
    case_notes,
    code_label,
    recipes_of,
)
from ..execution.runner import Job, Runner
from ..results.result import Result
from ..results.tables import as_table, columns
from ..results.verdicts import pattern_verdict, silence_notes

STREAMS_SHOWN = 4

_CUT_DEG = np.linspace(-180, 180, 2881)
_METRICS = ("ripple_db", "min_gain_db", "p5_gain_db", "peak_gain_db", "within_1db")


def run(config: BeampatternConfig, runner: Runner) -> Result:
    """Measure every case, and keep its patterns for the figures."""
    for size in config.sizes:
        dense_grid(config.array.of_size(size), **vars(config.region))  # refuses a hopeless size
    cases = build_cases(config, runner.say)
    grid = np.linspace(-180, 180, 2 * config.steps + 1), np.linspace(-90, 90, config.steps + 1)
    cuts = config.cut_azimuth_deg, config.cut_elevation_deg
    measure = partial(_measure, vars(config.region), grid, cuts)
    tallies = runner.run("Patterns", [Job(partial(measure, c.array, c.weights)) for c in cases])
    rows = [_row(case, tally) for case, tally in zip(cases, tallies, strict=True)]
    arrays = {"azimuth_deg": grid[0], "elevation_deg": grid[1], "cut_deg": _CUT_DEG}
    for number, (case, tally) in enumerate(zip(cases, tallies, strict=True)):
        arrays |= {f"{name}_{number}": a for name, a in tally.items() if a.ndim}
        arrays[f"weights_{number}"] = case.weights[:STREAMS_SHOWN]
    table = as_table(rows)
    shown = "size", "precoder", "ripple_db", "p5_gain_db", "amplifier_utilisation", "code_rate"
    summary = columns(table, *shown, *amplifier_column(cases))
    verdict = pattern_verdict(table, config.is_changed("region"))
    notes = silence_notes(table, config.array.element) + case_notes(cases)
    tables = {"results": table}
    return Result(config.resolved(), verdict, tables, summary, arrays, recipes_of(cases), notes)


def _measure(
    region: dict[str, Any],
    grid: tuple[Array, Array],
    cuts: tuple[float, float],
    array: URA,
    weights: Array,
    unit: int,
) -> Tally:
    def stream_map(stream: Array) -> Array:
        share = np.vdot(stream, stream).real
        return share * beampattern(array, stream if share else stream + 1, *directions)

    gain, directions = gain_function(array, weights), (grid[0], grid[1][:, None])
    behind = np.abs(_CUT_DEG) > 90  # the vertical cut passes over the poles
    tilt = np.where(behind, np.sign(_CUT_DEG) * 180 - _CUT_DEG, _CUT_DEG)
    tally = {
        "gain_db": gain(*directions),
        "horizontal_cut_db": gain(_CUT_DEG, cuts[1]),
        "vertical_cut_db": gain(cuts[0] + 180 * behind, tilt),
    }
    if len(weights) > 1:
        tally["stream_gain_db"] = np.array(list(map(stream_map, weights[:STREAMS_SHOWN])))
    tally = {name: decibels(linear).astype(np.float32) for name, linear in tally.items()}
    metrics = asdict(pattern_metrics(array, weights, **region))
    return tally | {name: np.asarray(value) for name, value in metrics.items()}


def _row(case: Case, tally: Tally) -> dict[str, Any]:
    shares = case.amplifier_shares
    return {
        **case.names,
        **{name: float(tally[name]) for name in _METRICS},
        "amplifier_utilisation": shares.mean() / shares.max(),
        "streams": case.code.streams,
        "code_rate": case.code.rate,
        "stbc": code_label(case.code),
        "scheme": case.precoder.scheme,
        "matrices": len(case.weights),
        "amplifiers": case.amplifiers,
        "has_nulls": bool(tally["ripple_db"] > NULL_DB),
        "rms_ripple": float(tally["rms_ripple"]),
    }
