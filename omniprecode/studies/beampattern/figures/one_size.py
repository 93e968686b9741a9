"""Figures of one size: the precoders side by side, and then each one's streams."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from ....antenna.geometry import URA, lines_of
from ....antenna.lines import Lines
from ....core.shapes import as_matrix_size
from ....core.types import Array
from ....golay.verification import summed_autocorrelation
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
from ....plots.style import shown_as, stream_names
from ....plots.weight_maps import PHASE, draw_lags, draw_panel_lags, weight_phases
from ....results.result import Result
from ....results.tables import one_row, rows_where
from ..live import scale_top_db
from .common_sheets import (
    Pattern,
    bound_entries,
    map_sheet,
    quantity_text,
    surface_sheet,
    whole_pattern,
)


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
        yield from _stream_sheets(result, size, label, suffix=f"{size}_{number}")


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


# Figures of one precoder's streams, beside their combination.


def _stream_sheets(result: Result, size: str, label: str, suffix: str) -> Iterator[Sheet]:
    """A precoder's saved streams beside their combination, if it has more than one."""
    case, arrays = {"size": size, "precoder": label}, result.arrays_for(size, label)
    if "stream_gain_db" not in arrays:
        return
    row, maps = one_row(result.table, **case), arrays["stream_gain_db"]
    names, count = stream_names(result, row, len(maps)), result.table["matrices"][row]
    patterns: list[Pattern] = [
        {"title": name, "stream": stream, **case}
        for name, stream in zip(names, [*range(len(maps)), None], strict=True)
    ]
    # The scale spans what the streams mostly do, so that their lobes and nulls show.
    top_db = scale_top_db(arrays["gain_db"])
    bottom_db = np.clip(np.percentile(maps[:, ::3, ::3], 4), top_db - 40, top_db - 10)
    scale_db = result.config.get("scale_db") or (math.floor(bottom_db), top_db)
    title = escaped(f"{label}, {size}")
    which = f"The first {len(maps)} of the {count}" if count > len(maps) else "The"
    caption = f"{which} streams of {label} at {size}, beside what a receiver collects from them."
    if "stream_horizontal_cut_db" in arrays:  # which the first releases did not save
        yield _stream_cuts(f"stream_cuts_{suffix}", caption, result, row, names, title)
    yield surface_sheet(f"streams_3d_{suffix}", caption, result, patterns, scale_db, title)
    yield map_sheet(f"streams_maps_{suffix}", caption, result, patterns, scale_db, title)
    if "sum" in names[-1].lower():  # only where a receiver sums the streams
        yield from _autocorrelations(f"autocorrelation_{suffix}", result, row, names, title)


def _stream_cuts(
    name: str, caption: str, result: Result, row: int, names: Sequence[str], title: str
) -> Sheet:
    """Each stream under their sum, along each axis that has more than one port."""
    case = {"size": result.table["size"][row], "precoder": result.table["precoder"][row]}
    rows, columns = as_matrix_size(case["size"])
    ports = {"azimuth": columns, "elevation": rows}
    angles = [angle for angle, count in ports.items() if count > 1] or ["azimuth"]
    top_db = 2 + scale_top_db(result.arrays[f"gain_db_{row}"])
    scale_db = result.config.get("scale_db") or (top_db - 27, top_db)

    def draw(against: str, ax: Axes) -> None:
        pattern_cut(
            result, against=against, **case, streams=True, scale_db=scale_db, legend=False, ax=ax
        )
        if not region_of(result):
            ax.set_xlim(-90, 90)  # the array factor behind mirrors that in front

    return Sheet(
        name,
        caption,
        [panel_of(draw, against) for against in angles],
        curve_panel(len(angles)),
        title=title,
        legend=entries([names[-1], *names[:-1]]),
        shares_axes=False,
    )


def _autocorrelations(
    name: str, result: Result, row: int, names: Sequence[str], title: str
) -> Iterator[Sheet]:
    """Each named stream's autocorrelation beside that of them all, if the result has that."""
    size, label = result.table["size"][row], result.table["precoder"][row]
    arrays, (down, across) = result.arrays_for(size, label), _lines(result, size)
    weights, on_panels = arrays["weights"], down.has_gaps or across.has_gaps
    caption = f"The autocorrelation of each stream of {label} at {size}, and their sum. "
    if on_panels:
        weights = weights.reshape(-1, down.panels, down.count, across.panels, across.count)
        caption += (
            "Each block holds the lags within a panel, for one lag between panels. The array "
            "factor is flat at every panel spacing exactly when the sum is one spike."
        )
    else:
        caption += "The array factor is flat exactly when the sum is one spike."
    if "ports" in result.tables:
        caption += " That takes the ports to be alike, so their own patterns can still add ripple."

    has_all = len(weights) == result.table["matrices"][row]
    if not (has_all or "autocorrelation" in arrays):
        return
    draw = draw_panel_lags if on_panels else draw_lags

    def draw_sum(streams: Array, ax: Axes) -> None:
        draw(magnitudes=np.abs(summed_autocorrelation(streams)), ax=ax)

    panels = [
        panel_of(draw_sum, stream[None], title=stream_name)
        for stream, stream_name in zip(weights, names[:-1], strict=False)
    ]
    if "autocorrelation" in arrays:
        panels.append(panel_of(draw, title=names[-1], magnitudes=arrays["autocorrelation"]))
    else:
        panels.append(panel_of(draw_sum, weights, title=names[-1]))
    yield Sheet(
        name,
        caption,
        panels,
        panel=(1.6, 1.5),
        columns=len(names),
        title=title,
        bar=Bar("Magnitude", ticks=(0, 0.1, 0.5, 1)),
        narrowest=0.85,
    )


def _lines(result: Result, size: str) -> Lines:
    """Where the ports lay, found without the files that the config names, which may have moved."""
    keys = ("spacing", "subarray", "panels", "panel_spacing")
    layout = {key: value for key, value in result.config["array"].items() if key in keys}
    return lines_of(URA(*as_matrix_size(size), **layout))
