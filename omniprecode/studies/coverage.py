"""The coverage study: ray-traced radio maps, on Sionna RT."""

import math
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
)

from ..antenna.geometry import URA
from ..errors import InputError
from ..files.checkpoints import Tally
from ..golay.ring import Array
from ..result import Result, as_table, columns
from ..sionna.install import prepare_ray_tracing
from ..sionna.radio_map import trace
from ..sionna.settings import BUNDLED_SCENES, Survey
from .cases import Case, Purpose, build_cases, percentile_columns, recipes_of, seeded
from .config.radio import RadioConfig
from .config.sections import Azimuth, Elevation, Section
from .config.values import FilePath, Integer, Number, choose, within
from .runner import Job, Runner

# Where the base station stands in each bundled scene, unless the config says otherwise.
_SITES = {"street-canyon": (-40.0, 0.0, 25.0), "munich": (8.5, 21.0, 45.0)}
_FLOOR_DBM = -200.0

_Metres = Annotated[Number, within(-1e6, 1e6)]
_Length = Annotated[Number, within(0.01, 1e6)]


class TransmitterSection(Section):
    """The base station."""

    position_m: Annotated[tuple[_Metres, ...], Field(min_length=3, max_length=3)] | None = None
    """[x, y, z]. By default a mast in a bundled scene, or 5 m above the middle of your own."""
    azimuth_deg: Azimuth = 0
    """Where boresight points, from +x toward +y."""
    downtilt_deg: Elevation = 0
    """How far boresight points below the horizon."""
    amplifier_dbm: Annotated[Number, within(-50, 100)] = 10
    """Each amplifier's full power. Every precoder drives its strongest antenna at this."""


class MapSection(Section):
    """The horizontal plane that is mapped."""

    centre_m: Annotated[tuple[_Metres, ...], Field(min_length=2, max_length=2)] | None = None
    """[x, y]. By default the middle of the scene."""
    size_m: Annotated[tuple[_Length, ...], Field(min_length=2, max_length=2)] | None = None
    """[x, y]. By default the whole scene."""
    height_m: _Metres = 1.5
    """The users' height."""
    cell_m: _Length = 2
    """The side of a cell."""


def _scene(value: Any, info: ValidationInfo) -> str | Path:
    if str(value).lower().endswith(".xml"):
        return TypeAdapter(FilePath).validate_python(value, context=info.context)
    return choose("scene (or .xml file)", value, BUNDLED_SCENES, simplestreetcanyon="street-canyon")


class Config(RadioConfig):
    """How is a real place covered? Needs the sionna extra, and LLVM 19 or a GPU."""

    study: Literal["coverage"] = "coverage"
    scene: Annotated[
        str | Path, PlainValidator(_scene, json_schema_input_type=str), PlainSerializer(str)
    ] = "street-canyon"
    """street-canyon, munich, or a Mitsuba .xml file relative to the config."""
    transmitter: TransmitterSection = Field(default_factory=TransmitterSection)
    """Where the base station stands and points, and its power."""
    map: MapSection = Field(default_factory=MapSection)
    """The area and its cells."""
    rays: Annotated[Integer, within(1000, 10**9)] = 10**6
    """Rays for each stream. A cell that none reaches is left out."""
    max_depth: Annotated[Integer, within(0, 20)] = 3
    """The most interactions along a path."""
    through_walls: bool = False
    """Let rays pass through walls as well as reflect, which brings cells indoors into the map."""


def run(config: Config, runner: Runner) -> Result:
    """Trace every case with the same rays, at the same power per amplifier."""
    cases = build_cases(config, runner.say)
    runner.say("Checking the ray tracer")
    if not runner.scheduler:  # a cluster's workers check for themselves
        prepare_ray_tracing()
    base, area = config.transmitter, config.map
    survey = Survey(
        scene=str(config.scene),
        carrier_hz=1e9 * config.carrier_ghz,
        position=base.position_m or _SITES.get(str(config.scene)),
        azimuth_deg=base.azimuth_deg,
        downtilt_deg=base.downtilt_deg,
        centre=area.centre_m,
        extent=area.size_m,
        height=area.height_m,
        cell=area.cell_m,
        max_depth=config.max_depth,
        through_walls=config.through_walls,
    )
    seed = int(seeded(config.seed, Purpose.TRIALS).integers(2**31))
    work = partial(_trace, survey, config.rays, seed)
    jobs = [Job(partial(work, c.array, c.weights, c.precoder.scheme)) for c in cases]
    tallies = runner.run("Radio maps", jobs)
    gains = np.array([tally["gain"] for tally in tallies])
    reached = (gains > 0).any(axis=0)
    if not reached.any():
        raise InputError(
            "no ray reached the map: check that transmitter.position_m is in the open, "
            "and that the map lies in the scene"
        )
    budgets = np.array([_total_power_dbm(case, base.amplifier_dbm) for case in cases])
    power_dbm = (10 * np.log10(gains.clip(1e-40)) + budgets[:, None, None]).clip(_FLOOR_DBM)
    power_dbm[:, ~reached] = np.nan
    percentiles = percentile_columns("dbm", power_dbm[:, reached])
    table = as_table([case.names for case in cases]) | {"total_power_dbm": budgets} | percentiles
    table["cells_reached"] = np.full(len(cases), reached.mean())
    medians = (
        f"{c.title} {m:.1f} dBm" for c, m in zip(cases, table["power_median_dbm"], strict=True)
    )
    verdict = (
        f"With {base.amplifier_dbm:g} dBm from each amplifier, so that a Golay set gives one "
        f"antenna's map plus 10 log10(antennas) dB, the median cell receives: {'; '.join(medians)}."
    )
    arrays = {name: tallies[0][name] for name in ("extent_m", "position_m")}
    arrays["power_dbm"] = power_dbm
    summary = columns(
        table, "size", "precoder", "total_power_dbm", "power_p5_dbm", "power_median_dbm"
    )
    return Result(
        config.resolved(), verdict, {"results": table}, summary, arrays, recipes_of(cases)
    )


def _trace(
    survey: Survey, rays: int, seed: int, array: URA, weights: Array, scheme: str, unit: int
) -> Tally:
    return trace(survey, array, weights, scheme == "dual-polarised", rays, seed)


def _total_power_dbm(case: Case, amplifier_dbm: float) -> float:
    """The power radiated when the strongest amplifier is at full power."""
    shares = np.abs(case.weights) ** 2
    if case.precoder.scheme != "dual-polarised":  # where each polarisation has its own amplifier
        shares = shares.sum(axis=0)
    return amplifier_dbm - 10 * math.log10(shares.max())
