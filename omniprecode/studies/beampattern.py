"""The beampattern study: how flat is each precoder?"""

import math
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from ..antenna.directions import region_text
from ..antenna.geometry import URA, as_streams
from ..antenna.metrics import NULL_DB, dense_grid, pattern_metrics, radiated_dbm, slot_gain_db
from ..antenna.views import CUT_DEG, STREAMS_SHOWN, map_grid, pattern_views
from ..config.beampattern import BeampatternConfig
from ..core.types import Tally
from ..core.weights import WeightsLike
from ..execution.cases import (
    Case,
    amplifier_column,
    build_cases,
    case_notes,
    code_label,
    design_table,
    excess_by_row,
    recipes_of,
)
from ..execution.runner import Job, Runner
from ..files.patterns import CARRIER_WARNING, msi_warning, peak_warning
from ..golay.verification import summed_autocorrelation
from ..results.result import Result
from ..results.tables import as_table, columns
from ..results.verdicts import pattern_verdict, silence_notes

_METRICS = ("ripple_db", "min_gain_db", "p5_gain_db", "peak_gain_db", "within_1db")

_LIGHT_POINTS = 12 * 180**2
_MAX_LAGS = 2**18
_OF_THE_BEAM = ("azimuth_beamwidth_deg", "elevation_beamwidth_deg", "power_in_region")


def run(config: BeampatternConfig, runner: Runner) -> Result:
    """Measure every case, and keep its patterns for the figures."""
    for size in config.sizes:
        dense_grid(config.array.of_size(size), **vars(config.region))  # refuses a hopeless size
    cases = build_cases(config, runner)
    grid = map_grid(config.steps)
    cuts = config.cut_azimuth_deg, config.cut_elevation_deg
    measure = partial(_measure, vars(config.region), config.steps, cuts)
    is_light = len(cases) * config.steps**2 <= _LIGHT_POINTS and max(map(max, config.sizes)) <= 32
    tallies = runner.run(
        "Patterns", [Job(partial(measure, c.array, c.sent)) for c in cases], is_light
    )
    rows = [_row(config, case, tally) for case, tally in zip(cases, tallies, strict=True)]
    arrays = {"azimuth_deg": grid[0], "elevation_deg": grid[1], "cut_deg": CUT_DEG}
    for number, (case, tally) in enumerate(zip(cases, tallies, strict=True)):
        arrays |= {f"{name}_{number}": a for name, a in tally.items() if a.ndim}
        arrays[f"weights_{number}"] = case.weights[:STREAMS_SHOWN]
    table = as_table(rows)
    shown = "size", "precoder", "ripple_db", "p5_gain_db", "amplifier_utilisation", "code_rate"
    extras = ["min_gain_db", "bound_db"] if np.isfinite(table["bound_db"]).any() else []
    excess_db = excess_by_row(config, cases, table)
    if extras or excess_db.any():
        extras.append("radiated_power_db")
    summary = columns(table, *shown, *extras, "eirp_dbm", *amplifier_column(cases))
    verdict = pattern_verdict(table, excess_db, config.is_changed("region"))
    notes = silence_notes(table, config.array.port_name) + case_notes(cases)
    if "msi" in config.export and not config.known_carrier_ghz:
        notes += (CARRIER_WARNING,)
    elif "msi" not in config.export and config.carrier_ghz:
        notes += ("carrier_ghz only labels exported MSI files: spacings are in wavelengths.",)
    for case, tally in zip(cases, tallies, strict=True) if config.export else ():
        gain = 10 ** (tally["gain_db"].astype(float) / 10)
        warnings = (
            peak_warning(gain, float(tally["peak_gain_db"])),
            "msi" in config.export and msi_warning(gain),
        )
        notes += tuple(f"{case.title}: {own}" for own in warnings if own)
    tables = {"results": table} | design_table(cases)
    return Result(config.resolved(), verdict, tables, summary, arrays, recipes_of(cases), notes)


def _measure(
    region: dict[str, Any],
    steps: int,
    cuts: tuple[float, float],
    array: URA,
    weights: WeightsLike,
    unit: int,
) -> Tally:
    tally = pattern_views(array, weights, steps, cuts)
    streams = as_streams(weights)
    if len(streams) > STREAMS_SHOWN and 4 * streams[0].size <= _MAX_LAGS:
        tally["autocorrelation"] = np.abs(summed_autocorrelation(streams)).astype(np.float32)
    metrics = asdict(pattern_metrics(array, weights, **region))
    return tally | {name: np.asarray(value) for name, value in metrics.items()}


def _row(config: BeampatternConfig, case: Case, tally: Tally) -> dict[str, Any]:
    shares, design = case.amplifier_shares, case.design or {}
    total_dbm = radiated_dbm(
        math.nan if config.amplifier_dbm is None else config.amplifier_dbm, shares
    )
    total_dbm += slot_gain_db(case.sent)
    # A bound belongs in this table only if it is on the lowest gain over this table's region.
    is_bounded = (
        design.get("region") == region_text(*config.region.spans) and design["shape"] == "level"
    )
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
        **{name: float(tally[name]) for name in _OF_THE_BEAM},
        "slots": case.slots,
        "eirp_dbm": total_dbm + float(tally["peak_gain_db"]),
        "min_eirp_dbm": total_dbm + float(tally["min_gain_db"]),
        "bound_db": design["bound_db"] if is_bounded else None,
        "radiated_power_db": float(tally["radiated_power_db"]),
    }
