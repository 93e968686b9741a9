"""The computation of the beampattern study."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from ...antenna.geometry import URA, has_gaps
from ...antenna.grids import dense_grid
from ...antenna.metrics import NULL_DB, amplifier_utilisation, isotropic_eirp_dbm, pattern_metrics
from ...antenna.region import Region
from ...antenna.response import Response
from ...antenna.views import CUT_DEG, STREAMS_SHOWN, map_grid, pattern_views
from ...core.precoder import Precoder
from ...core.shapes import size_text
from ...core.types import Array, Span, Tally
from ...core.weights import unit_power
from ...execution.cases import Case, code_label
from ...execution.comparison import Comparison
from ...execution.runner import Job, Runner
from ...files.patterns import CARRIER_WARNING, exported_patterns, msi_warning, peak_warning
from ...golay.verification import summed_autocorrelation
from ...results.result import Result
from ...results.tables import Table, as_table, columns
from ...results.verdicts import pattern_verdict, ripple_notes, silence_notes
from .config import BeampatternConfig

_GAIN_METRICS = ("ripple_db", "min_gain_db", "p5_gain_db", "peak_gain_db", "within_1db")
_BEAM_METRICS = ("azimuth_beamwidth_deg", "elevation_beamwidth_deg", "power_in_region")

# Up to twelve maps at 1 degree, of arrays up to 32x32, are not worth starting workers for.
_LIGHT_POINTS, _LIGHT_SIDE = 12 * 180**2, 32
_MAX_LAGS = 2**18  # of a saved autocorrelation, which has about four for each antenna


def run(config: BeampatternConfig, runner: Runner) -> Result:
    """Measure every case, and keep its patterns for the figures."""
    for size in config.sizes:
        dense_grid(Response(config.array.layout(size)), config.covered)  # refuses too large a size
    comparison = Comparison.build(config, runner)
    cases = comparison.cases

    cuts_deg = config.cut_azimuth_deg, config.cut_elevation_deg
    measure = partial(_measure, config.covered, config.steps, cuts_deg)
    jobs = [Job(partial(measure, case.array, case.precoder)) for case in cases]
    is_light = len(cases) * config.steps**2 <= _LIGHT_POINTS and np.max(config.sizes) <= _LIGHT_SIDE
    measured = list(zip(cases, runner.run("Patterns", jobs, is_light), strict=True))

    table = as_table([_row(config, case, tally) for case, tally in measured])
    tables = {"results": table} | comparison.design_table
    excess_db = comparison.excess_by_row(table)
    summary = columns(table, *_summary_names(table, excess_db), *comparison.amplifier_column)

    verdict = pattern_verdict(table, excess_db, config.is_changed("region"))
    notes = (
        *silence_notes(table, config.array.port_name),
        *comparison.notes,
        *ripple_notes(config.array.port_patterns is not None),
        *_grid_notes(config),
        *_export_notes(config, measured),
    )
    return comparison.result(verdict, tables, summary, notes, _arrays(config, measured))


def extra_files(config: BeampatternConfig, result: Result) -> dict[str, bytes]:
    """The patterns that the config exports for planning tools."""
    return exported_patterns(result, config.known_carrier_ghz)


def _measure(
    region: Region, steps: int, cuts_deg: Span, array: URA, precoder: Precoder, unit: int
) -> Tally:
    """One case's maps and cuts, and its metrics as arrays of no dimensions."""
    tally = pattern_views(Response(array), precoder, steps, cuts_deg)
    streams = unit_power(precoder)
    # Where not every stream's weights are saved, the figures cannot work this out for themselves.
    # Lags in rows and columns say nothing of panels with gaps.
    if len(streams) > STREAMS_SHOWN and 4 * streams[0].size <= _MAX_LAGS and not has_gaps(array):
        tally["autocorrelation"] = np.abs(summed_autocorrelation(streams)).astype(np.float32)
    metrics = asdict(pattern_metrics(array, precoder, region=region))
    return tally | {name: np.asarray(value) for name, value in metrics.items()}


def _arrays(config: BeampatternConfig, measured: list[tuple[Case, Tally]]) -> Tally:
    """What the figures draw: the axes, and each case's maps, cuts and first weights."""
    azimuths, elevations = map_grid(config.steps)
    arrays = {"azimuth_deg": azimuths, "elevation_deg": elevations, "cut_deg": CUT_DEG}
    for row, (case, tally) in enumerate(measured):
        arrays |= {f"{name}_{row}": values for name, values in tally.items() if values.ndim}
        arrays[f"weights_{row}"] = case.precoder.weights[:STREAMS_SHOWN]
    return arrays


def _summary_names(table: Table, excess_db: Array) -> list[str]:
    """The terminal's columns. A design's bound or an excess of power adds those that explain it."""
    extras = ["min_gain_db", "bound_db"] if np.isfinite(table["bound_db"]).any() else []
    if extras or excess_db.any():
        extras.append("radiated_power_db")
    return [
        "size",
        "precoder",
        "ripple_db",
        "p5_gain_db",
        "amplifier_utilisation",
        "code_rate",
        *extras,
        "eirp_dbm",
    ]


def _grid_notes(config: BeampatternConfig) -> Iterator[str]:
    """Say where gaps make lobes so narrow that the maps' grid draws false ones."""
    for size in config.sizes:
        array = config.array.layout(size)
        lobe_deg = np.degrees(1 / max(Response(array).aperture))
        if has_gaps(array) and config.grid_step_deg > lobe_deg / 2:
            yield (
                f"At {size_text(size)} the gaps make lobes as narrow as {lobe_deg:.2g} degrees. "
                "Maps and exported files need a grid_step_deg of half that, or they may show "
                "false ones. The table has its own, finer grid."
            )


def _export_notes(config: BeampatternConfig, measured: list[tuple[Case, Tally]]) -> Iterator[str]:
    """Say when the carrier is missing or idle, and what an exported file loses of a pattern."""
    if "msi" in config.export and not config.known_carrier_ghz:
        yield CARRIER_WARNING
    if "msi" not in config.export and config.carrier_ghz:
        yield "carrier_ghz only labels exported MSI files: spacings are in wavelengths."
    if not config.export:
        return
    for case, tally in measured:
        gain = 10 ** (tally["gain_db"].astype(float) / 10)
        warnings = (
            peak_warning(gain, float(tally["peak_gain_db"])),
            msi_warning(gain) if "msi" in config.export else "",
        )
        yield from (f"{case.title}: {warning}" for warning in warnings if warning)


def _row(config: BeampatternConfig, case: Case, tally: Tally) -> dict[str, Any]:
    design = case.design or {}
    amplifier_dbm = np.nan if config.amplifier_dbm is None else config.amplifier_dbm
    total_dbm = isotropic_eirp_dbm(case.driven, amplifier_dbm)
    # A bound belongs in this table only if it is on the lowest gain over this table's region.
    is_bounded = design.get("region") == str(config.covered) and design["shape"] == "level"
    return {
        **case.names,
        **{name: float(tally[name]) for name in _GAIN_METRICS},
        "amplifier_utilisation": amplifier_utilisation(case.driven),
        "streams": case.precoder.space_time_code.streams,
        "code_rate": case.precoder.space_time_code.rate,
        "stbc": code_label(case.precoder.space_time_code),
        "scheme": case.precoder.scheme,
        "matrices": len(case.precoder),
        "amplifiers": case.precoder.amplifiers,
        "has_nulls": bool(tally["ripple_db"] > NULL_DB),
        "rms_ripple": float(tally["rms_ripple"]),
        **{name: float(tally[name]) for name in _BEAM_METRICS},
        "slots": case.precoder.slots,
        "eirp_dbm": total_dbm + float(tally["peak_gain_db"]),
        "min_eirp_dbm": total_dbm + float(tally["min_gain_db"]),
        "bound_db": design["bound_db"] if is_bounded else None,
        "radiated_power_db": float(tally["radiated_power_db"]),
    }
