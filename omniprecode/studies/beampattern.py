"""The beampattern study: how flat is each precoder?"""

from dataclasses import asdict
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..antenna.geometry import URA
from ..antenna.metrics import NULL_DB, dense_grid, pattern_metrics
from ..antenna.pattern import beampattern, decibels, gain_function
from ..errors import KeyProblem
from ..files.checkpoints import Tally
from ..golay.ring import Array
from ..result import Result, as_table, columns
from .cases import Case, amplifier_column, build_cases, case_notes, code_label, recipes_of
from .config.precoders import ComparisonConfig
from .config.sections import Azimuth, Elevation, RegionSection
from .config.values import Number, Span, within
from .runner import Job, Runner
from .verdicts import pattern_verdict, silence_notes

MAX_GRID_POINTS = 2**25  # over all cases
STREAMS_SHOWN = 4

_CUT_DEG = np.linspace(-180, 180, 2881)
_METRICS = ("ripple_db", "min_gain_db", "p5_gain_db", "peak_gain_db", "within_1db")


class Config(ComparisonConfig):
    """How flat is each precoder's pattern?"""

    study: Literal["beampattern"] = "beampattern"
    region: RegionSection = Field(default_factory=RegionSection)
    """The directions that the metrics cover. By default the whole sphere."""
    grid_step_deg: Annotated[Number, within(0.001, 30)] = 1
    """The step of the plotted maps. The metrics use their own, denser grid."""
    cut_azimuth_deg: Azimuth = 0
    """The azimuth of the vertical polar cut."""
    cut_elevation_deg: Elevation = 0
    """The elevation of the horizontal polar cut."""
    scale_db: Span | None = None
    """The gain scale of every figure. By default from -30 dB to above the highest peak."""
    details: bool = True
    """Also draw the figures of each size: surfaces, streams, cuts and phases."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        points = self.case_count * (2 * self.steps + 1) * (self.steps + 1)
        if points > MAX_GRID_POINTS:
            raise KeyProblem(
                "grid_step_deg",
                f"the maps have {points:,} grid points in all, over the limit of "
                f"{MAX_GRID_POINTS:,}: take a larger step",
            )
        if self.scale_db and self.scale_db[0] == self.scale_db[1]:
            raise KeyProblem("scale_db", "its ends must differ, as in [-30, 20]")
        self.refuse_modulations()
        return self

    @property
    def steps(self) -> int:
        """Grid steps from pole to pole."""
        return round(180 / self.grid_step_deg)


def run(config: Config, runner: Runner) -> Result:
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
