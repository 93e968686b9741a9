"""Figures of the beampattern study. Those that show every size together are here."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ....core.types import Span
from ....pattern.metrics import NULL_DB
from ....plots.figures.sheet import (
    MAX_PANELS,
    Sheet,
    by_size,
    curve_panel,
    entries,
    pages,
    panel_of,
)
from ....plots.levels import BAND_BOUND_LABEL, BOUND_LOOK, bound_of
from ....plots.masks import downtilt_of, keep_outs_of, region_of
from ....plots.statistics import gain_cdf, gain_over_band, size_comparison, with_rate
from ....plots.style import power_of, shown_as
from ....results.result import Result
from ....results.tables import distinct, rows_where
from ..live import live_patterns, scale_top_db
from .common_sheets import bound_entries, map_sheet, quantity_text, whole_pattern
from .one_size import size_sheets


def sheets(result: Result) -> Iterator[Sheet]:
    """Sizes side by side, then the details of each size."""
    table, sizes = result.table, distinct(result.table["size"])
    yield from _overview_maps(result, sizes)
    yield from _overview_maps(result, sizes, uv=True)
    if (amplifier_dbm := result.config.get("amplifier_dbm")) is not None:
        yield from _overview_maps(result, sizes, amplifier_dbm)
    caption = "The share of the directions, by solid angle, that fall below each gain."
    bounds = bound_entries(bound_of(result, size) for size in sizes)
    if "band" in result.tables:
        caption += " Each share has its worst frequency."
    yield from by_size("gain_cdf", caption, result, gain_cdf, keys=bounds)
    if "band" in result.tables:
        caption = "The lowest gain over the region at each frequency, with the weights held fixed."
        keys = [(BAND_BOUND_LABEL, BOUND_LOOK)] if bounds else []
        yield from by_size("gain_vs_frequency", caption, result, gain_over_band, keys=keys)
    if len(sizes) > 1 and len(table["size"]) <= 200:
        names = [
            with_rate(name, table["code_rate"][rows_where(table, precoder=label)])
            for label, name in shown_as(result).items()
        ]
        yield Sheet(
            "size_comparison",
            f"The gain that 95% of the {'region' if region_of(result) else 'sphere'} reaches, at "
            f"equal {power_of(result)} power. The sizes run from the fewest antennas to the most, "
            "and code rates under 1 are marked.",
            [panel_of(size_comparison, result, legend=False)],
            curve_panel(1),
            legend=entries(names, marker=True),
        )
    if result.config["details"]:
        for size in sizes:
            yield from size_sheets(result, size)


def _overview_maps(
    result: Result, sizes: list[str], amplifier_dbm: float | None = None, uv: bool = False
) -> Iterator[Sheet]:
    """A row of maps for each size, and a column for each precoder if every size has them all."""
    labels, stem, scale_db = list(shown_as(result)), "maps", _overview_scale(result)
    where = "in every direction."
    if uv:
        stem, where = "uv_maps", "in front, over u = cos(el) sin(az) and v = sin(el)."
        if downtilt_of(result):
            where += " Those angles are the tilted panel's own."
    if amplifier_dbm is not None:
        stem, scale_db = "eirp_maps", None
    caption = f"Each precoder's {quantity_text(result, amplifier_dbm)}, {where}"
    if region_of(result):
        caption += " The white outline is the region, and ripples are within it."
    if "band" in result.tables:
        caption += " Ripples are the worst in the band."
    if keep_outs_of(result):
        caption += " Keep-out regions are hatched, and should stay under their ceilings."
    suffix = "_precoders" if len(labels) > MAX_PANELS else ""
    for page, page_sizes in pages(stem, sizes):
        for name, page_labels in pages(page + suffix, labels):
            patterns = [
                whole_pattern(result, size, label) | {"amplifier_dbm": amplifier_dbm, "uv": uv}
                for size, label in product(page_sizes, page_labels)
                if rows_where(result.table, size=size, precoder=label).size
            ]
            is_grid = len(page_sizes) > 1 and len(patterns) == len(page_sizes) * len(page_labels)
            if patterns:
                sheet = map_sheet(name, caption, result, patterns, scale_db)
                if uv:
                    sheet = replace(sheet, panel=(1.8, 1.8), columns=min(len(patterns), 4))
                yield replace(sheet, columns=len(page_labels)) if is_grid else sheet


def _overview_scale(result: Result) -> Span | None:
    """Colours that show the ripple of those patterns which have no nulls, if there is any.

    Another pattern's nulls and peak then lie beyond the scale, and cannot stretch it.
    """
    rows = np.flatnonzero(result.table["ripple_db"] <= NULL_DB)
    if result.config.get("scale_db") or not rows.size:
        return None
    maps_db = np.array([result.arrays[f"gain_db_{row}"] for row in rows])
    if np.ptp(maps_db) < 1:
        return None
    ceilings_db = [keep_out.max_gain_db - 5 for keep_out in keep_outs_of(result)]
    top_db, lowest_db = scale_top_db(maps_db), math.floor(maps_db.min())
    return min([int(np.clip(lowest_db, top_db - 30, top_db - 10)), *ceilings_db]), top_db


live = live_patterns
