"""The computation of the beampattern study."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, fields, replace
from functools import partial
from itertools import islice
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from ...antenna.directions import map_grid
from ...antenna.geometry import has_gaps
from ...antenna.response import response_of
from ...config.comparison import USER_DIRECTIONS
from ...core.messages import Aside
from ...core.shapes import size_text
from ...core.types import Array, Span, Tally
from ...execution.runner import Job, Runner
from ...files.patterns.export import (
    CARRIER_WARNING,
    Shortfall,
    export_shortfalls,
    exported_patterns,
)
from ...golay.verification import summed_autocorrelation
from ...pattern.band import Band, Frequency
from ...pattern.emission import TOTAL, Emission
from ...pattern.gain import decibels
from ...pattern.grids import checked_grid_size
from ...pattern.keep_out import highest_gain
from ...pattern.metrics import PatternMetrics, metrics_of, worst_over
from ...pattern.region import SPHERE, Region
from ...pattern.views import CUT_DEG, STREAMS_SHOWN, pattern_views
from ...pattern.wanted_shape import LEVEL, shape_function
from ...results.notes import ripple_notes, shape_notes, silence_notes
from ...results.result import Result
from ...results.scores import pattern_ranking
from ...results.tables import Table, as_table, columns
from ..shared.cases import Case, code_label
from ..shared.comparison import Comparison
from .config import BeampatternConfig

_GAIN_METRICS = ("ripple_db", "min_gain_db", "p5_gain_db", "peak_gain_db", "within_1db")
_BEAM_METRICS = ("azimuth_beamwidth_deg", "elevation_beamwidth_deg", "power_in_region")
_LATER_METRICS = ("slot_eirp_dbm", "azimuth_outer_beamwidth_deg", "elevation_outer_beamwidth_deg")
_MEASURED = [field.name for field in fields(PatternMetrics) if field.name != "power"]  # numbers

# Up to twenty maps at 1 degree, of arrays up to 32x32, are not worth starting workers for.
_LIGHT_POINTS, _LIGHT_SIDE = 20 * 180**2, 32
_MAX_LAGS = 2**18  # of a saved autocorrelation, which has about four for each antenna
_MAX_SAVED_WEIGHTS = 2**22  # of one case, at 16 bytes each


class _Measured(NamedTuple):
    """A case, its metrics over the band and at each frequency, and its views at the centre."""

    case: Case
    worst: PatternMetrics
    by_frequency: list[PatternMetrics]
    views: Tally
    excess_db: float  # that the 5th-percentile gain owes to power that was never fed
    most_excess_db: float
    p5_eirp_dbm: float  # with that excess taken off


def run(config: BeampatternConfig, runner: Runner) -> Result:
    """Measure every case, and keep its patterns for the figures."""
    for size in config.sizes:
        checked_grid_size(response_of(config.array.layout(size)), config.covered)
    comparison = Comparison.build(config, runner)
    measured = _measure_all(config, comparison, runner)

    table = as_table([_row(comparison, each) for each in measured])
    tables = {"results": table} | comparison.design_table
    if config.bandwidth:
        tables["band"] = as_table([row for each in measured for row in _band_rows(each)])
    summary = columns(table, *_summary_names(table), *comparison.amplifier_column)

    has_region = not config.covered.is_sphere
    eirps_dbm = np.array([each.p5_eirp_dbm for each in measured])
    ranking = pattern_ranking(
        table, eirps_dbm, has_region, config.power, comparison.judged_bandwidth, config.shape
    )
    notes = (
        *silence_notes(table, config.array.port_name),
        *comparison.notes_with_excess([each.most_excess_db for each in measured]),
        *shape_notes(config.shape),
        *ripple_notes(config.array.port_patterns is not None),
        *_grid_notes(config),
        *_weight_notes(comparison.cases),
        *_export_notes(config, measured),
    )
    return comparison.result(ranking, tables, summary, notes, _arrays(config, measured))


def extra_files(config: BeampatternConfig, result: Result) -> dict[str, bytes]:
    """The patterns that the config exports for planning tools."""
    return exported_patterns(result, config.known_carrier_ghz)


def _measure_all(
    config: BeampatternConfig, comparison: Comparison, runner: Runner
) -> list[_Measured]:
    """Run a job for each case at each frequency, and gather them by case."""
    amplifier_dbm = np.nan if config.amplifier_dbm is None else config.amplifier_dbm
    views = partial(_views, config.steps, config.cuts_deg, bool(config.export))
    measure = partial(_measure, config.covered, config.shape, amplifier_dbm, views)
    banded = list(zip(comparison.cases, comparison.bands, strict=True))
    jobs = [Job(partial(measure, case, each)) for case, band in banded for each in band.frequencies]
    is_light = len(jobs) * config.steps**2 <= _LIGHT_POINTS and np.max(config.sizes) <= _LIGHT_SIDE
    tallies = iter(runner.run("Patterns", jobs, is_light))
    return [
        _gathered(case, band, list(islice(tallies, len(band.frequencies)))) for case, band in banded
    ]


def _measure(
    region: Region,
    shape: str,
    amplifier_dbm: float,
    views: Callable[[Emission], Tally],
    case: Case,
    frequency: Frequency,
    unit: int,
) -> Tally:
    """One case's metrics at one frequency, as arrays, and at the centre its views too."""
    excess, directions = case.excess_at(frequency), region.sample(USER_DIRECTIONS)
    emission, wanted = excess.emission, shape_function(shape, region)
    metrics = metrics_of(emission, region, shape, amplifier_dbm, frequency.ratio)
    tally = {name: getattr(metrics, name) for name in _MEASURED}
    tally |= {
        "excess_db": excess.gained_db(directions, shape=wanted),
        "most_excess_db": excess.most_db,
    }
    # An EIRP is for the power that is fed, so it has an excess even at equal radiated power.
    as_fed = replace(excess, emission=replace(emission, power=TOTAL))
    p5_db = metrics.p5_gain_db - as_fed.gained_db(directions, shape=wanted)
    offset_db = metrics.eirp_dbm - metrics.peak_gain_db
    # A level that is relative to a shape is no EIRP.
    tally["p5_eirp_dbm"] = p5_db + offset_db if shape == LEVEL else np.nan
    if frequency.ratio == 1:
        tally |= views(emission)
    return {name: np.asarray(value) for name, value in tally.items()}


def _views(steps: int, cuts_deg: Span, exports: bool, emission: Emission) -> Tally:
    """The maps and the cuts. For an export, a sweep has its envelope too."""
    views = pattern_views(emission, steps, cuts_deg)
    if exports and emission.airtime.turns > 1:
        azimuths, elevations = map_grid(steps)
        envelope = emission.envelope()
        views["envelope_db"] = decibels(envelope(azimuths, elevations[:, None])).astype(np.float32)
        views["envelope_peak_db"] = decibels(
            [highest_gain(response_of(emission.array), envelope, SPHERE)]
        )
    streams = emission.radiated.weights
    # Not every stream's weights may be saved, so the figures cannot count on working this out.
    # Lags in rows and columns say nothing of panels with gaps.
    is_small = 4 * streams[0].size <= _MAX_LAGS
    if len(streams) > STREAMS_SHOWN and is_small and not has_gaps(emission.array):
        views["autocorrelation"] = np.abs(summed_autocorrelation(streams)).astype(np.float32)
    return views


def _gathered(case: Case, band: Band, tallies: list[Tally]) -> _Measured:
    """From a case's tally at each frequency."""
    figures: list[Any] = [{name: tally[name][()] for name in _MEASURED} for tally in tallies]
    by_frequency = [PatternMetrics(**at_one) for at_one in figures]
    worst = worst_over(band, by_frequency)
    fair_p5_db = min(tally["p5_gain_db"] - tally["excess_db"] for tally in tallies)
    centre = tallies[band.centre]
    return _Measured(
        case=case,
        worst=worst,
        by_frequency=by_frequency,
        views={
            name: values for name, values in centre.items() if values.ndim and name not in _MEASURED
        },
        excess_db=float(worst.p5_gain_db - fair_p5_db),
        most_excess_db=float(max(tally["most_excess_db"] for tally in tallies)),
        p5_eirp_dbm=float(np.min([tally["p5_eirp_dbm"] for tally in tallies])),
    )


def _arrays(config: BeampatternConfig, measured: list[_Measured]) -> Tally:
    """What the figures draw: the axes, and each case's maps, cuts and weights."""
    azimuths, elevations = map_grid(config.steps)
    arrays = {"azimuth_deg": azimuths, "elevation_deg": elevations, "cut_deg": CUT_DEG}
    for row, each in enumerate(measured):
        arrays |= {f"{name}_{row}": values for name, values in each.views.items()}
        arrays[f"gain_percentiles_db_{row}"] = each.worst.gain_percentiles_db
        arrays[f"weights_{row}"] = _saved_weights(each.case)
    return arrays


def _saved_weights(case: Case) -> Array:
    weights = case.precoder.weights
    return weights if weights.size <= _MAX_SAVED_WEIGHTS else weights[:STREAMS_SHOWN]


def _weight_notes(cases: list[Case]) -> Iterator[str]:
    for case in cases:
        if len(_saved_weights(case)) < len(case.precoder):
            yield (
                f"{case.title} has over {_MAX_SAVED_WEIGHTS:,} weights, so the result holds only "
                f"the first {STREAMS_SHOWN} of its {len(case.precoder):,} matrices."
            )


def _summary_names(table: Table) -> list[str]:
    """The terminal's columns. A design's bound or an excess of power adds those that explain it."""
    extras = ["min_gain_db", "bound_db"] if np.isfinite(table["bound_db"]).any() else []
    if extras or table["excess_db"].any():
        extras.append("radiated_power_db")
    if "keep_out_gain_db" in table:
        extras.append("keep_out_gain_db")
    return [
        "size",
        "precoder",
        "ripple_db",
        "p5_gain_db",
        "amplifier_utilisation",
        "code_rate",
        *extras,
        "eirp_dbm",
        *(["slot_eirp_dbm"] if (table["slot_eirp_dbm"] > table["eirp_dbm"] + 0.005).any() else []),
    ]


def _grid_notes(config: BeampatternConfig) -> Iterator[str]:
    """Say where gaps make lobes so narrow that the maps' grid draws false ones."""
    for size in config.sizes:
        array = config.array.layout(size)
        lobe_deg = np.degrees(1 / max(response_of(array).aperture))
        if has_gaps(array) and config.grid_step_deg > lobe_deg / 2:
            step_deg = 2 ** np.floor(np.log2(lobe_deg / 2))  # under 1, it suits an MSI file too
            yield (
                f"At {size_text(size)} the gaps make lobes as narrow as {lobe_deg:.2g} degrees. "
                "Maps and exported files may show false ones, unless you set grid_step_deg to "
                f"{step_deg:g}. The table has its own, finer grid."
            )


def _export_notes(config: BeampatternConfig, measured: list[_Measured]) -> Iterator[str]:
    """Say when the carrier is missing or idle, and what an exported file loses of a pattern."""
    if "msi" in config.export and not config.known_carrier_ghz:
        yield CARRIER_WARNING
    if "msi" not in config.export and config.carrier_ghz:
        yield "carrier_ghz only labels exported MSI files: spacings are in wavelengths."
    if not config.export:
        return
    if config.power != TOTAL or config.bandwidth:
        yield Aside(f"Exported patterns are the centre frequency's, at equal {config.power} power.")
    found = [(each.case, fault) for each in measured for fault in _shortfalls(config, each)]
    for case, shortfall in found:
        alike = [other for _, other in found if other.kind == shortfall.kind]
        note = f"{case.title}: {shortfall.text}"
        # The terminal shows the worst of each kind.
        yield note if shortfall is max(alike, key=attrgetter("amount_db")) else Aside(note)


def _shortfalls(config: BeampatternConfig, measured: _Measured) -> Iterator[Shortfall]:
    case, worst, by_frequency, views, *_ = measured
    gain_db = views["gain_db"]
    peak_db = by_frequency[np.abs(worst.frequency_ratios - 1).argmin()].peak_gain_db
    if "envelope_db" in views:
        gain_db, (peak_db,) = views["envelope_db"], views["envelope_peak_db"]
        text = (
            f"the export is the envelope of its {case.slots} beams, each at its own slot's gain. "
            f"It peaks at {gain_db.max():z.1f} dBi, while tables and figures count only a beam's "
            "share of the energy."
        )
        yield Shortfall("envelope", gain_db.max(), text)
    yield from export_shortfalls(
        10 ** (gain_db.astype(float) / 10), peak_db, "msi" in config.export
    )


def _row(comparison: Comparison, measured: _Measured) -> dict[str, Any]:
    case, metrics = measured.case, asdict(measured.worst)
    return {
        **case.names,
        **{name: metrics[name] for name in _GAIN_METRICS},
        "amplifier_utilisation": metrics["amplifier_utilisation"],
        "streams": case.precoder.space_time_code.streams,
        "code_rate": case.precoder.space_time_code.rate,
        "stbc": code_label(case.precoder.space_time_code),
        "scheme": case.precoder.scheme,
        "matrices": len(case.precoder),
        "amplifiers": case.precoder.amplifiers,
        "has_nulls": measured.worst.has_nulls,
        "rms_ripple": metrics["rms_ripple"],
        **{name: metrics[name] for name in _BEAM_METRICS},
        "slots": case.slots,
        "eirp_dbm": metrics["eirp_dbm"],
        "min_eirp_dbm": metrics["min_eirp_dbm"],
        "bound_db": case.bound_db,
        "radiated_power_db": metrics["radiated_power_db"],
        "power_change_db": float(decibels(case.emission.power_change)),
        **comparison.keep_out_columns(case),
        **{name: metrics[name] for name in _LATER_METRICS},
        "excess_db": measured.excess_db,
    }


def _band_rows(measured: _Measured) -> Iterator[dict[str, Any]]:
    for ratio, metrics in zip(measured.worst.frequency_ratios, measured.by_frequency, strict=True):
        figures = {name: getattr(metrics, name) for name in (*_GAIN_METRICS, "radiated_power_db")}
        yield {**measured.case.names, "frequency_ratio": ratio, **figures}
