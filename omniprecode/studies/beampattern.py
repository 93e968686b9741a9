"""The beampattern study: how flat is each precoder?"""

from dataclasses import asdict
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..antenna.geometry import URA
from ..antenna.metrics import dense_grid, pattern_metrics
from ..antenna.pattern import beampattern, decibels
from ..errors import KeyProblem
from ..files.checkpoints import Tally
from ..golay.ring import Array
from ..result import Result, as_table, columns
from .cases import Case, build_cases, code_label, recipes_of
from .config.precoders import ComparisonConfig
from .config.sections import Azimuth, Elevation, RegionSection
from .config.values import Number, Span, within
from .runner import Job, Runner

MAX_GRID_POINTS = 2**25  # over all cases
STREAMS_SHOWN = 4
FLAT_DB = 1e-6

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
    summary = columns(table, *shown)
    verdict = _verdict(cases, table["ripple_db"])
    return Result(
        config.resolved(), verdict, {"results": table}, summary, arrays, recipes_of(cases)
    )


def _measure(
    region: dict[str, Any],
    grid: tuple[Array, Array],
    cuts: tuple[float, float],
    array: URA,
    weights: Array,
    unit: int,
) -> Tally:
    def gain_db(streams: Array, azimuth: Any, elevation: Any) -> Array:
        share = np.vdot(streams, streams).real
        gain = beampattern(array, streams if share else weights, azimuth, elevation)
        return decibels(share * gain).astype(np.float32)

    maps = partial(gain_db, azimuth=grid[0], elevation=grid[1][:, None])
    behind = np.abs(_CUT_DEG) > 90  # the vertical cut passes over the poles
    tilt = np.where(behind, np.sign(_CUT_DEG) * 180 - _CUT_DEG, _CUT_DEG)
    tally = {
        "gain_db": maps(weights),
        "horizontal_cut_db": gain_db(weights, _CUT_DEG, cuts[1]),
        "vertical_cut_db": gain_db(weights, cuts[0] + 180 * behind, tilt),
    }
    if len(weights) > 1:
        tally["stream_gain_db"] = np.array([maps(stream) for stream in weights[:STREAMS_SHOWN]])
    metrics = asdict(pattern_metrics(array, weights, **region))
    return tally | {name: np.asarray(value) for name, value in metrics.items()}


def _row(case: Case, tally: Tally) -> dict[str, Any]:
    return {
        **case.names,
        **{name: float(tally[name]) for name in (*_METRICS, "amplifier_utilisation")},
        "streams": case.code.streams,
        "code_rate": case.code.rate,
        "stbc": code_label(case.code),
        "scheme": case.precoder.scheme,
        "matrices": len(case.weights),
    }


def _verdict(cases: list[Case], ripple_db: Array) -> str:
    worst: dict[str, float] = {}
    for case, ripple in zip(cases, ripple_db, strict=True):
        worst[case.names["precoder"]] = max(worst.get(case.names["precoder"], 0), ripple)
    flat = [label for label, ripple in worst.items() if ripple < FLAT_DB]
    rest = [f"{label} ({ripple:.1f} dB)" for label, ripple in worst.items() if ripple >= FLAT_DB]
    if not flat:
        return f"No precoder is flat at every size; the worst ripple is: {'; '.join(rest)}."
    others = f", unlike {'; '.join(rest)}" if rest else ""
    return f"The ripple is under {FLAT_DB:g} dB for {' and '.join(flat)}{others}."
