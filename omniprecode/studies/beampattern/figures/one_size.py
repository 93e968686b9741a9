"""Figures that compare the precoders at one size."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ....pattern.views import STREAMS_SHOWN
from ....plots.cuts import cut_bound_of, pattern_cut
from ....plots.figures.sheet import (
    Bar,
    Sheet,
    curve_panel,
    entries,
    escaped,
    pages,
    panel_of,
)
from ....plots.levels import Level
from ....plots.masks import MASK_LABEL, MASK_LOOK, keep_outs_of, region_of
from ....plots.style import shown_as
from ....plots.weights import PHASE, weight_phases
from ....results.result import Result
from ....results.tables import one_row, rows_where
from ..live import scale_top_db
from .parts import bound_entries, quantity_text, surface_sheet, whole_pattern
from .streams import stream_sheets


def size_sheets(result: Result, size: str) -> Iterator[Sheet]:
    """One size's solids, cuts and phases, and then each precoder's streams."""
    labels = [
        label
        for label in shown_as(result)
        if rows_where(result.table, size=size, precoder=label).size
    ]
    # The scale spans at least 25 dB, and reaches 10 dB below the weakest peak so that it shows.
    top_db = scale_top_db([result.arrays_for(size, label)["gain_db"].max() for label in labels])
    peaks_db = result.table["peak_gain_db"][rows_where(result.table, size=size)]
    bottom_db = min(top_db - 25, math.floor(max(peaks_db.min(), -30)) - 10)
    scale_db = result.config.get("scale_db") or (bottom_db, top_db)
    for name, page in pages(f"surfaces_{size}", labels):
        patterns = [whole_pattern(result, size, label) for label in page]
        yield surface_sheet(name, f"Each precoder's pattern at {size}.", result, patterns, scale_db)
    yield from _cuts(result, size)
    if (amplifier_dbm := result.config.get("amplifier_dbm")) is not None:
        yield from _cuts(result, size, amplifier_dbm)
    for name, page in pages(f"phases_{size}", labels):
        yield _phases(name, result, size, page)
    for number, label in enumerate(labels, 1):
        yield from stream_sheets(result, size, label, suffix=f"{size}_{number}")


def _cuts(result: Result, size: str, amplifier_dbm: float | None = None) -> Iterator[Sheet]:
    """The cuts against azimuth and elevation, on polar axes and on Cartesian ones."""
    level = Level.of(result, amplifier_dbm=amplifier_dbm)
    legend = entries(shown_as(result).values())
    if not level.is_eirp:
        legend += bound_entries([cut_bound_of(result, size)])
        legend += [(MASK_LABEL, MASK_LOOK)] if keep_outs_of(result) else []
    panels = [
        panel_of(
            pattern_cut, result, against=angle, size=size, amplifier_dbm=amplifier_dbm, legend=False
        )
        for angle in ("azimuth", "elevation")
    ]
    prefix = "eirp_" if level.is_eirp else ""
    caption = f"Two cuts at {size}, through each precoder's {quantity_text(result, amplifier_dbm)}."
    if keep_outs_of(result):
        caption += " What keep-out regions forbid is red."
    polar_caption = f"{caption} Angles beyond 90° are behind the array."
    yield Sheet(
        f"{prefix}cuts_{size}",
        f"{polar_caption} Radial lines bound the region." if region_of(result) else polar_caption,
        panels,
        panel=(2.7, 2.7),
        title=size if len(result.config["sizes"]) > 1 else "",
        legend=legend,
        shares_axes=False,
        projection="polar",
        narrowest=1.9,
    )
    yield Sheet(
        f"{prefix}cartesian_cuts_{size}",
        f"{caption} The region is grey." if region_of(result) else caption,
        panels,
        curve_panel(2),
        title=size if len(result.config["sizes"]) > 1 else "",
        legend=legend,
        shares_axes=False,
    )


def _phases(name: str, result: Result, size: str, labels: Sequence[str]) -> Sheet:
    """The phases of the weights, with a panel for the first streams of each precoder."""
    panels, has_zeros = [], False
    for label in labels:
        weights = result.arrays_for(size, label)["weights"][:STREAMS_SHOWN]
        count = result.table["matrices"][one_row(result.table, size=size, precoder=label)]
        has_zeros |= bool(np.abs(weights).min() <= 1e-12 * np.abs(weights).max())
        for stream in range(len(weights)):
            title = escaped(label) + (f"\nStream {stream + 1} of {count}" if count > 1 else "")
            panels.append(panel_of(weight_phases, weights, stream, title=title, colorbar=False))
    _, rows, columns = weights.shape
    caption = f"The phase of each weight at {size}, with row 0 on top, for up to four streams."
    return Sheet(
        name,
        f"{caption} A hatched antenna does not carry that stream." if has_zeros else caption,
        panels,
        panel=(1.75, 1.75 * float(np.clip(rows / columns, 0.55, 1.2))),
        columns=min(4, len(panels)),
        bar=Bar(PHASE, ticks=range(-180, 181, 90)),
        narrowest=1.2,
    )
