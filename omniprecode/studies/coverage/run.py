"""The computation of the coverage study."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...antenna.geometry import fraunhofer_distance_m
from ...baseband.envelope import peak_to_average
from ...channels.users import Users
from ...config.users import Population
from ...core.errors import InputError
from ...core.messages import Aside
from ...core.randomness import Purpose, seeded
from ...core.shapes import size_text
from ...core.types import Array, Tally
from ...execution.runner import Job, Runner
from ...pattern.emission import PER_AMPLIFIER
from ...pattern.gain import decibels
from ...results.notes import SINGLE_CARRIER_NOTE, settings_note
from ...results.result import Result
from ...results.scores import amplifier_budget, radio_map_ranking
from ...results.tables import Table, as_table, columns
from ...sending.precoder import amplifier_powers
from ...sionna.install import prepare_ray_tracing
from ...sionna.radio_map import PATH_KEYS, MapSetup, trace
from ...sionna.scene_users import USERS_A_JOB, trace_users
from ...sionna.scenes import BUNDLED_SCENES
from ..shared.cases import Case
from ..shared.comparison import PERCENTILES, Comparison
from .config import CoverageConfig

_FEW_CELLS = 0.25  # if a smaller share is reached, the verdict starts by saying why
_NEAR_SHARE = 0.01  # of the cells, from which the near field gets a note
_FLOOR_DBM = -200.0
_ENOUGH_RAYS = 3  # through a cell, for it to be reached 19 times in 20


def run(config: CoverageConfig, runner: Runner) -> Result:
    """Trace every case with the same rays."""
    traced = Population.of(scene_users(config, runner), True) if config.needs_users else None
    comparison = Comparison.build(config, runner, traced)
    cases, base = comparison.cases, config.transmitter
    table = as_table([case.names for case in cases])
    backoffs_db = np.array([_backoff_db(config, case) for case in cases])
    totals_db = decibels([_amplifiers_worth(case) for case in cases])
    table["total_power_dbm"] = base.amplifier_dbm - backoffs_db + totals_db

    gains, layout = _trace_cases(config, cases, runner)
    reached = (gains > 0).any(axis=0)
    if not reached.any():
        raise InputError(f"no ray reached the map: {_why_few_cells(config, layout)}")
    power_dbm = 10 * np.log10(gains.clip(1e-40)) + table["total_power_dbm"][:, None, None]
    power_dbm = np.where(reached, power_dbm.clip(_FLOOR_DBM), np.nan)
    for name, percent in PERCENTILES.items():
        table[f"power_{name}_dbm"] = np.percentile(power_dbm[:, reached], percent, axis=1)
    table |= {
        "cells_reached": np.full(len(cases), reached.mean()),
        "amplifiers": np.array([case.precoder.amplifiers for case in cases]),
        "backoff_db": backoffs_db,
    }
    arrays = {name: layout[name] for name in ("extent_m", "position_m", "user_z_m")}
    return _result(config, comparison, table, layout, arrays | {"power_dbm": power_dbm})


def _result(
    config: CoverageConfig,
    comparison: Comparison,
    table: Table,
    layout: Tally,
    arrays: dict[str, Array],
) -> Result:
    """The table and the maps, with their verdict, notes and summary."""
    base, share_reached = config.transmitter, table["cells_reached"][0]
    excess_db = comparison.excess_by_row(table)
    ranking = radio_map_ranking(
        table, excess_db, amplifier_budget(config.power, base.amplifier_dbm, base.peak_dbm)
    )
    notes = [
        *comparison.notes,
        *config.carrier_notes(),
        *_setup_notes(config, layout),
        *_near_field_notes(config, layout),
    ]
    if share_reached >= _FEW_CELLS and layout["direct_rays"] < 1:
        notes.append(f"Many cells in the open were missed, since {_too_few_rays(config, layout)}.")
    backoff = [] if base.peak_dbm is None else ["backoff_db"]
    shown = "total_power_dbm", "power_p5_dbm", "power_median_dbm", "cells_reached"
    summary = columns(table, "size", "precoder", *comparison.amplifier_column, *backoff, *shown)
    tables = {"results": table} | comparison.design_table
    result = comparison.result(ranking, tables, summary, notes, arrays)
    if share_reached >= _FEW_CELLS:
        return result
    warning = (
        f"Only {100 * share_reached:.2g}% of the cells were reached, so these figures say "
        f"little about the map: {_why_few_cells(config, layout)}."
    )
    return replace(result, verdict=f"{warning}\n{result.verdict}")


def _amplifiers_worth(case: Case) -> float:
    """The total power that is fed, over ``amplifier_dbm``.

    Unless the amplifiers set the limit, a second polarisation's bring no more power.
    """
    emission = case.emission
    is_limited = emission.power == PER_AMPLIFIER
    amplifiers = case.precoder.amplifiers if is_limited else math.prod(case.array.shape)
    return emission.power_factor * amplifiers


def _backoff_db(config: CoverageConfig, case: Case) -> float:
    """How far a case is turned down, so that no amplifier's peak passes ``peak_dbm``."""
    base, driven = config.transmitter, case.emission.driven
    if base.peak_dbm is None:
        return 0.0
    ratios = peak_to_average(driven, modulation=case.modulation(config.modulation))
    shares = amplifier_powers(driven)
    strongest = shares.mean() / case.emission.amplifier_utilisation  # which is at amplifier_dbm
    peak_db = decibels(np.nanmax(shares * ratios) / strongest)
    return max(0.0, round(float(base.amplifier_dbm + peak_db - base.peak_dbm), 6))


def _map_setup(config: CoverageConfig, runner: Runner) -> MapSetup:
    """What the ray tracer needs, once it is known to work."""
    runner.say("Checking the ray tracer")
    if not runner.scheduler:  # a cluster's workers check for themselves
        prepare_ray_tracing()
    return MapSetup(
        scene=str(config.scene),
        carrier_hz=1e9 * config.carrier_ghz,
        position_m=config.transmitter.position_m or BUNDLED_SCENES.get(str(config.scene)),
        azimuth_deg=config.transmitter.azimuth_deg,
        downtilt_deg=config.array.downtilt_deg or config.transmitter.downtilt_deg,
        centre_m=config.map.centre_m,
        size_m=config.map.size_m,
        height_m=config.map.height_m,
        ground_m=config.map.ground_m,
        cell_m=config.map.cell_m,
        paths={key: getattr(config, key) for key in PATH_KEYS},
        scattering_coefficient=config.scattering_coefficient,
    )


def scene_users(config: CoverageConfig, runner: Runner) -> Users:
    """Users in some of the map's cells, with rays that have no random number of the maps'."""
    setup, count = _map_setup(config, runner), config.traced_users
    # Paths are found from fewer rays than a map needs, and each ray is tried for every user.
    samples = int(np.clip(config.rays / 300, 1e4, 1e5))
    seed = int(seeded(config.seed, Purpose.DROPS).integers(2**31))
    trace_some = partial(trace_users, setup, config.transmitter.downtilt_deg)
    jobs = [
        Job(partial(trace_some, slice(start, min(start + USERS_A_JOB, count)), samples, seed))
        for start in range(0, count, USERS_A_JOB)
    ]
    rays = np.concatenate([tally["rays"] for tally in runner.run("Users", jobs)], axis=1)
    if (rays[2] > 0).any(axis=1).sum() < 2:
        raise InputError(
            f"rays reach under two of the {rays.shape[1]:,} users that were traced: raise "
            "traced_users or max_depth, or move the mast into the open"
        )
    return Users.from_rays(*rays[..., : (rays[2] > 0).sum(axis=1).max()])


def _trace_cases(config: CoverageConfig, cases: list[Case], runner: Runner) -> tuple[Array, Tally]:
    """The path gains as (cases, y, x), and the layout of the mast and the users.

    The layout is the same for every case, so it is the first one's tally: see `trace` for its keys.
    """
    setup = _map_setup(config, runner)
    seed = int(seeded(config.seed, Purpose.TRIALS).integers(2**31))
    jobs = [
        Job(partial(trace, setup, case.array, case.precoder, config.rays, seed)) for case in cases
    ]
    tallies = runner.run("Radio maps", jobs)
    return np.array([tally["gain"] for tally in tallies]), tallies[0]


def _setup_notes(config: CoverageConfig, layout: Tally) -> Iterator[str]:
    """What limits the amplifiers, where the mast and the users are, and which paths are traced."""
    if config.transmitter.peak_dbm is not None:
        yield SINGLE_CARRIER_NOTE
    low, high = np.percentile(layout["user_z_m"] - config.map.height_m, [0, 100]).round(1)
    ground = f"{low:z.1f}" if low == high else f"{low:z.1f} to {high:z.1f}"
    yield Aside(
        f"The base station is at {_mast_text(layout)}. Users stand {config.map.height_m:g} m above "
        f"the ground, which lies at z = {ground} m, and receive both polarisations."
    )
    if config.needs_users:
        yield Aside(
            "The users that were traced for a design stand in some of the map's own cells. The "
            "maps are traced afresh, with other rays."
        )
    yield settings_note("The paths traced", {key: getattr(config, key) for key in PATH_KEYS})


def _near_field_notes(config: CoverageConfig, layout: Tally) -> Iterator[str]:
    """How much of the map is too near each size of array for a far-field pattern."""
    left, right, bottom, top = layout["extent_m"]
    heights, mast = layout["user_z_m"], layout["position_m"]
    # Edges and middles of cells alternate, and the users are at the middles.
    x = np.linspace(left, right, 2 * heights.shape[1] + 1)[1::2]
    y = np.linspace(bottom, top, 2 * heights.shape[0] + 1)[1::2, None]
    distances = np.sqrt((x - mast[0]) ** 2 + (y - mast[1]) ** 2 + (heights - mast[2]) ** 2)
    for size in config.sizes:
        limit_m = fraunhofer_distance_m(config.array.layout(size), 1e9 * config.carrier_ghz)
        if (share := np.mean(distances < limit_m)) >= _NEAR_SHARE:
            yield (
                f"At {size_text(size)}, {share:.0%} of the map lies within the Fraunhofer distance "
                f"of {limit_m:,.1f} m. The map uses far-field patterns, which do not hold there."
            )


def _why_few_cells(config: CoverageConfig, layout: Tally) -> str:
    """The likeliest reason that rays reached few cells, and its cure."""
    if layout["is_enclosed"] and not config.through_walls:
        return (
            f"the base station at {_mast_text(layout)} is inside a building or under the ground, "
            "so move transmitter.position_m into the open"
        )
    if config.map.height_m <= 0:
        return "the users are not above the ground, so raise map.height_m"
    if layout["covered"] > 1 - _FEW_CELLS:
        return (
            "most users are under a surface, indoors or underground, so set map.ground_m or "
            "through_walls: true, or move the map"
        )
    if layout["direct_rays"] < _ENOUGH_RAYS:
        return _too_few_rays(config, layout)
    return (
        "most cells are indoors or in shadow, so raise the mast or max_depth, or add "
        "diffraction: true or through_walls: true"
    )


def _too_few_rays(config: CoverageConfig, layout: Tally) -> str:
    """Say that the rays are too few, and suggest twice what is enough if a config allows that."""
    needed = 2 * config.rays * _ENOUGH_RAYS / max(layout["direct_rays"].item(), 1e-12)
    more = f"raise rays to {needed:.0e}, " if needed < 1e9 else ""
    return f"there are too few rays for this map, so {more}crop map.size_m or raise map.cell_m"


def _mast_text(layout: Tally) -> str:
    return f"[{', '.join(f'{value:z.1f}' for value in layout['position_m'])}] m"
