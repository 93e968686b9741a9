"""The computation of the coverage study."""

from functools import partial

import numpy as np

from ...antenna.geometry import URA, fraunhofer_distance_m
from ...antenna.pattern import decibels
from ...baseband.envelope import peak_to_average
from ...core.errors import InputError
from ...core.precoder import Precoder, amplifier_powers
from ...core.seeds import Purpose, seeded
from ...core.shapes import size_text
from ...core.types import Tally
from ...execution.cases import Case
from ...execution.comparison import PERCENTILES, Comparison
from ...execution.runner import Job, Runner
from ...results.result import Result
from ...results.tables import as_table, columns
from ...results.verdicts import SINGLE_CARRIER_NOTE, radio_map_verdict, settings_note
from ...sionna.install import prepare_ray_tracing
from ...sionna.radio_map import Survey, trace
from ...sionna.scenes import BUNDLED_SCENES
from .config import CoverageConfig

FEW_CELLS = 0.25

_NEAR_SHARE = 0.01  # of the cells, from which the near field gets a note
_FLOOR_DBM = -200.0
_ENOUGH_RAYS = 3  # through a cell, for it to be reached 19 times in 20
_PATHS = ("max_depth", "through_walls", "diffraction", "edge_diffraction", "scattering")


def run(config: CoverageConfig, runner: Runner) -> Result:
    """Trace every case with the same rays, at the same power per amplifier."""
    comparison = Comparison.build(config, runner)
    cases = comparison.cases
    # The strongest amplifier is at full power, unless its peaks forbid that.
    full_dbm, peak_dbm = config.transmitter.amplifier_dbm, config.transmitter.peak_dbm
    backoffs = np.array([_backoff_db(config, case) for case in cases])
    budgets = (
        full_dbm - backoffs - decibels([amplifier_powers(case.driven).max() for case in cases])
    )
    runner.say("Checking the ray tracer")
    if not runner.scheduler:  # a cluster's workers check for themselves
        prepare_ray_tracing()
    seed = int(seeded(config.seed, Purpose.TRIALS).integers(2**31))
    work = partial(_trace, _survey(config), config.rays, seed)
    jobs = [Job(partial(work, c.array, c.precoder)) for c in cases]
    tallies = runner.run("Radio maps", jobs)
    gains, site = np.array([tally["gain"] for tally in tallies]), tallies[0]
    reached = (gains > 0).any(axis=0)
    if not reached.any():
        raise InputError(f"no ray reached the map: {_why_few_cells(config, site)}")
    power_dbm = (10 * np.log10(gains.clip(1e-40)) + budgets[:, None, None]).clip(_FLOOR_DBM)
    power_dbm[:, ~reached] = np.nan
    table = as_table([case.names for case in cases]) | {"total_power_dbm": budgets}
    for name, percent in PERCENTILES.items():
        table[f"power_{name}_dbm"] = np.percentile(power_dbm[:, reached], percent, axis=1)
    table["cells_reached"] = np.full(len(cases), reached.mean())
    table["amplifiers"] = np.array([case.precoder.amplifiers for case in cases])
    table["backoff_db"] = backoffs
    excess_db = comparison.excess_by_row(table)
    verdict = radio_map_verdict(table, excess_db, full_dbm, peak_dbm)
    notes = comparison.notes + _notes(config, site) + _near_field_notes(config, site)
    if reached.mean() < FEW_CELLS:
        verdict = (
            f"Only {100 * reached.mean():.2g}% of the cells were reached, so these figures say "
            f"little about the map: {_why_few_cells(config, site)}. {verdict}"
        )
    elif site["direct_rays"] < 1:
        notes += (f"Many cells in the open were missed, since {_too_few_rays(config, site)}.",)
    arrays = {name: site[name] for name in ("extent_m", "position_m", "user_z_m")}
    arrays["power_dbm"] = power_dbm
    shown = "total_power_dbm", "power_p5_dbm", "power_median_dbm", "cells_reached"
    extras = comparison.amplifier_column + ["backoff_db"] * (peak_dbm is not None)
    summary = columns(table, "size", "precoder", *extras, *shown)
    tables = {"results": table} | comparison.design_table
    return comparison.result(verdict, tables, summary, notes, arrays)


def _backoff_db(config: CoverageConfig, case: Case) -> float:
    base, shares = config.transmitter, amplifier_powers(case.driven)
    if base.peak_dbm is None:
        return 0.0
    ratios = peak_to_average(case.driven, modulation=case.modulation(config.modulation))
    peak_db = decibels(np.nanmax(shares * ratios) / shares.max())
    return max(0.0, round(float(base.amplifier_dbm + peak_db - base.peak_dbm), 6))


def _survey(config: CoverageConfig) -> Survey:
    base, area = config.transmitter, config.map
    return Survey(
        scene=str(config.scene),
        carrier_hz=1e9 * config.carrier_ghz,
        position=base.position_m or BUNDLED_SCENES.get(str(config.scene)),
        azimuth_deg=base.azimuth_deg,
        downtilt_deg=config.array.downtilt_deg or base.downtilt_deg,
        centre=area.centre_m,
        extent=area.size_m,
        height=area.height_m,
        ground=area.ground_m,
        cell=area.cell_m,
        scattering_coefficient=config.scattering_coefficient,
        **{key: getattr(config, key) for key in _PATHS},
    )


def _trace(
    survey: Survey, rays: int, seed: int, array: URA, precoder: Precoder, unit: int
) -> Tally:
    return trace(survey, array, precoder, rays, seed)


def _notes(config: CoverageConfig, site: Tally) -> tuple[str, ...]:
    low, high = np.percentile(site["user_z_m"] - config.map.height_m, [0, 100]).round(1)
    ground = f"{low:z.1f}" if low == high else f"{low:z.1f} to {high:z.1f}"
    peaks = () if config.transmitter.peak_dbm is None else (SINGLE_CARRIER_NOTE,)
    return (
        *peaks,
        f"The base station is at {_place(site)}. Users stand {config.map.height_m:g} m above the "
        f"ground, which lies at z = {ground} m, and receive both polarisations.",
        settings_note("The paths traced", {key: getattr(config, key) for key in _PATHS}),
    )


def _near_field_notes(config: CoverageConfig, site: Tally) -> tuple[str, ...]:
    """How much of the map is too near each size of array for a far-field pattern."""
    left, right, bottom, top = site["extent_m"]
    heights = site["user_z_m"]
    x = np.linspace(left, right, 2 * heights.shape[1] + 1)[1::2]
    y = np.linspace(bottom, top, 2 * heights.shape[0] + 1)[1::2, None]
    mast = site["position_m"]
    distances = np.sqrt((x - mast[0]) ** 2 + (y - mast[1]) ** 2 + (heights - mast[2]) ** 2)
    notes = []
    for size in config.sizes:
        limit_m = fraunhofer_distance_m(config.array.of_size(size), 1e9 * config.carrier_ghz)
        if (share := np.mean(distances < limit_m)) >= _NEAR_SHARE:
            notes.append(
                f"At {size_text(size)}, {share:.0%} of the map lies within the Fraunhofer distance "
                f"of {limit_m:,.1f} m. The map uses far-field patterns, which do not hold there."
            )
    return tuple(notes)


def _why_few_cells(config: CoverageConfig, site: Tally) -> str:
    if site["is_enclosed"] and not config.through_walls:
        return (
            f"the base station at {_place(site)} is inside a building or under the ground, so "
            "move transmitter.position_m into the open"
        )
    if config.map.height_m <= 0:
        return "the users are not above the ground, so raise map.height_m"
    if site["covered"] > 1 - FEW_CELLS:
        return (
            "most users are under a surface, indoors or underground, so set map.ground_m or "
            "through_walls: true, or move the map"
        )
    if site["direct_rays"] < _ENOUGH_RAYS:
        return _too_few_rays(config, site)
    return (
        "most cells are indoors or in shadow, so raise the mast or max_depth, or add "
        "diffraction: true or through_walls: true"
    )


def _too_few_rays(config: CoverageConfig, site: Tally) -> str:
    needed = 2 * config.rays * _ENOUGH_RAYS / max(site["direct_rays"].item(), 1e-12)
    more = f"raise rays to {needed:.0e}, " if needed < 1e9 else ""
    return f"there are too few rays for this map, so {more}crop map.size_m or raise map.cell_m"


def _place(site: Tally) -> str:
    return f"[{', '.join(f'{value:z.1f}' for value in site['position_m'])}] m"
