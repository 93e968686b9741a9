"""The computation of the beampattern study."""

import math
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from ...antenna.geometry import URA
from ...antenna.grids import dense_grid
from ...antenna.metrics import NULL_DB, amplifier_utilisation, isotropic_eirp_dbm, pattern_metrics
from ...antenna.region import Region
from ...antenna.response import Response
from ...antenna.views import CUT_DEG, STREAMS_SHOWN, map_grid, pattern_views
from ...core.precoder import Precoder
from ...core.types import Tally
from ...core.weights import unit_power
from ...execution.cases import Case, code_label
from ...execution.comparison import Comparison
from ...execution.runner import Job, Runner
from ...files.patterns import CARRIER_WARNING, exported_patterns, msi_warning, peak_warning
from ...golay.verification import summed_autocorrelation
from ...results.result import Result
from ...results.tables import as_table, columns
from ...results.verdicts import pattern_verdict, silence_notes
from .config import BeampatternConfig

_METRICS = ("ripple_db", "min_gain_db", "p5_gain_db", "peak_gain_db", "within_1db")

_LIGHT_POINTS = 12 * 180**2
_MAX_LAGS = 2**18
_OF_THE_BEAM = ("azimuth_beamwidth_deg", "elevation_beamwidth_deg", "power_in_region")


def run(config: BeampatternConfig, runner: Runner) -> Result:
    """Measure every case, and keep its patterns for the figures."""
    for size in config.sizes:
        dense_grid(Response(config.array.of_size(size)), config.covered)  # refuses a hopeless size
    comparison = Comparison.build(config, runner)
    cases = comparison.cases
    grid = map_grid(config.steps)
    cuts = config.cut_azimuth_deg, config.cut_elevation_deg
    measure = partial(_measure, config.covered, config.steps, cuts)
    is_light = len(cases) * config.steps**2 <= _LIGHT_POINTS and max(map(max, config.sizes)) <= 32
    tallies = runner.run(
        "Patterns", [Job(partial(measure, c.array, c.precoder)) for c in cases], is_light
    )
    rows = [_row(config, case, tally) for case, tally in zip(cases, tallies, strict=True)]
    arrays = {"azimuth_deg": grid[0], "elevation_deg": grid[1], "cut_deg": CUT_DEG}
    for number, (case, tally) in enumerate(zip(cases, tallies, strict=True)):
        arrays |= {f"{name}_{number}": a for name, a in tally.items() if a.ndim}
        arrays[f"weights_{number}"] = case.precoder.weights[:STREAMS_SHOWN]
    table = as_table(rows)
    shown = "size", "precoder", "ripple_db", "p5_gain_db", "amplifier_utilisation", "code_rate"
    extras = ["min_gain_db", "bound_db"] if np.isfinite(table["bound_db"]).any() else []
    excess_db = comparison.excess_by_row(table)
    if extras or excess_db.any():
        extras.append("radiated_power_db")
    summary = columns(table, *shown, *extras, "eirp_dbm", *comparison.amplifier_column)
    verdict = pattern_verdict(table, excess_db, config.is_changed("region"))
    notes = silence_notes(table, config.array.port_name) + comparison.notes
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
    tables = {"results": table} | comparison.design_table
    return comparison.result(verdict, tables, summary, notes, arrays)


def extra_files(config: BeampatternConfig, result: Result) -> dict[str, bytes]:
    """The patterns that the config exports for planning tools."""
    return exported_patterns(result, config.known_carrier_ghz)


def _measure(
    region: Region,
    steps: int,
    cuts: tuple[float, float],
    array: URA,
    precoder: Precoder,
    unit: int,
) -> Tally:
    tally = pattern_views(Response(array), precoder, steps, cuts)
    streams = unit_power(precoder)
    if len(streams) > STREAMS_SHOWN and 4 * streams[0].size <= _MAX_LAGS:
        tally["autocorrelation"] = np.abs(summed_autocorrelation(streams)).astype(np.float32)
    metrics = asdict(pattern_metrics(array, precoder, region=region))
    return tally | {name: np.asarray(value) for name, value in metrics.items()}


def _row(config: BeampatternConfig, case: Case, tally: Tally) -> dict[str, Any]:
    design = case.design or {}
    amplifier_dbm = math.nan if config.amplifier_dbm is None else config.amplifier_dbm
    total_dbm = isotropic_eirp_dbm(case.driven, amplifier_dbm)
    # A bound belongs in this table only if it is on the lowest gain over this table's region.
    is_bounded = design.get("region") == str(config.covered) and design["shape"] == "level"
    return {
        **case.names,
        **{name: float(tally[name]) for name in _METRICS},
        "amplifier_utilisation": amplifier_utilisation(case.driven),
        "streams": case.precoder.space_time_code.streams,
        "code_rate": case.precoder.space_time_code.rate,
        "stbc": code_label(case.precoder.space_time_code),
        "scheme": case.precoder.scheme,
        "matrices": len(case.precoder),
        "amplifiers": case.precoder.amplifiers,
        "has_nulls": bool(tally["ripple_db"] > NULL_DB),
        "rms_ripple": float(tally["rms_ripple"]),
        **{name: float(tally[name]) for name in _OF_THE_BEAM},
        "slots": case.precoder.slots,
        "eirp_dbm": total_dbm + float(tally["peak_gain_db"]),
        "min_eirp_dbm": total_dbm + float(tally["min_gain_db"]),
        "bound_db": design["bound_db"] if is_bounded else None,
        "radiated_power_db": float(tally["radiated_power_db"]),
    }
