"""Figures of the beampattern study."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ...antenna.metrics import NULL_DB
from ...core.types import Array, Span
from ...golay.verification import summed_autocorrelation
from ...plots.cuts import BOUND_LABEL, BOUND_LOOK, bound_of, gain_cdf, pattern_cut, size_comparison
from ...plots.figures.sheet import Bar, Entry, Sheet, by_size, curve_panel, entries, pages, titled
from ...plots.live import live_patterns
from ...plots.patterns import (
    GAIN,
    SOLID_COLOURS,
    gain_scale,
    pattern_map,
    pattern_surface,
    region_of,
)
from ...plots.style import plain, shown_as, stream_names
from ...plots.weights import PHASE, draw_lags, weight_phases
from ...results.result import Result
from ...results.tables import distinct, one_row, rows_where

_Shown = tuple[str, dict[str, Any]]  # a title, and which pattern it shows
_SOLID = "The radius and the colour are both the gain in dB."


def sheets(result: Result) -> Iterator[Sheet]:
    """Sizes side by side, then the details of each size."""
    sizes, labels = distinct(result.table["size"]), list(shown_as(result))
    present = set(
        zip(result.table["size"].tolist(), result.table["precoder"].tolist(), strict=True)
    )
    outline = " The white outline is the region." * bool(region_of(result))
    for first, own_sizes in pages("maps", sizes):
        for name, own_labels in pages(first + "_precoders" * (len(labels) > 6), labels):
            cases = [case for case in product(own_sizes, own_labels) if case in present]
            is_full = len(cases) == len(own_sizes) * len(own_labels) and len(own_sizes) > 1
            if cases:
                sheet = _maps(name, result, [_total(result, *case) for case in cases], None)
                caption = f"Each precoder's gain in every direction, at equal total power.{outline}"
                yield replace(sheet, caption=caption, columns=len(own_labels) * is_full)
    caption = "The share of the directions, by solid angle, that fall below each gain."
    yield from by_size("gain_cdf", caption, result, gain_cdf, keys=_keys(result, sizes))
    if len(sizes) > 1 and len(result.table["size"]) <= 200:
        yield Sheet(
            "size_comparison",
            "Every size on one scale, with the rate of the space-time code that each needs.",
            [partial(_plot, size_comparison, result, legend=False)],
            (4.6, max(1.2, len(sizes) * (0.15 * len(labels) + 0.06))),
            title="Marks: the 5th-percentile gain. Bars: from the lowest gain to the peak.",
            legend=[
                (text, style | {"linestyle": "-", "linewidth": 1.2})
                for text, style in entries(shown_as(result).values(), True)
            ],
            hold_rows=True,
        )
    for size in sizes if result.config["details"] else ():
        own = [label for label in labels if (size, label) in present]
        yield from _of_size(result, size, own)
        for number, label in enumerate(own, 1):
            yield from _of_streams(result, size, label, f"{size}_{number}")


def _plot(plot: Callable[..., Any], result: Result, ax: Any, **options: Any) -> None:
    plot(result, ax=ax, **options)


def _keys(result: Result, sizes: list[str]) -> list[Entry]:
    has_bound = any(bound_of(result, size) is not None for size in sizes)
    return [(BOUND_LABEL, BOUND_LOOK)] if has_bound else []


def _of_size(result: Result, size: str, labels: list[str]) -> Iterator[Sheet]:
    peaks = result.table["peak_gain_db"][rows_where(result.table, size=size)]
    top = math.ceil(max(result.arrays_for(size, label)["gain_db"].max() for label in labels) - 1e-3)
    scale = result.config.get("scale_db") or (
        min(top - 25, math.floor(max(peaks.min(), -30)) - 10),
        top,
    )
    for name, page in pages(f"surfaces_{size}", labels):
        sheet = _surfaces(name, result, [_total(result, size, label) for label in page], scale)
        yield replace(sheet, caption=f"Each precoder's pattern at {size}. {_SOLID}")
    legend = [*entries(shown_as(result).values()), *_keys(result, [size])]
    cuts = [
        partial(_plot, pattern_cut, result, against=own, size=size, legend=False)
        for own in ("azimuth", "elevation")
    ]
    both = Sheet(
        f"cuts_{size}",
        "",
        cuts,
        (2.7, 2.7),
        title=f"{GAIN}, {size}",
        legend=legend,
        shares_axes=False,
        projection="polar",
        narrowest=1.9,
    )
    has_region = bool(region_of(result))
    yield replace(
        both,
        caption=f"Two cuts through the patterns at {size}."
        + " Radial lines bound the region." * has_region,
    )
    yield replace(
        both,
        name=f"cartesian_cuts_{size}",
        caption="The same cuts on Cartesian axes."
        + " They zoom to the region, which is shaded." * has_region,
        title=size,
        panel=curve_panel(2),
        projection=None,
        narrowest=2.0,
    )
    for name, page in pages(f"phases_{size}", labels):
        yield _phases(name, result, size, page)


def _of_streams(result: Result, size: str, label: str, ending: str) -> Iterator[Sheet]:
    case, arrays = {"size": size, "precoder": label}, result.arrays_for(size, label)
    if (maps := arrays.get("stream_gain_db")) is None:
        return
    *names, whole = stream_names(result, one_row(result.table, **case), len(maps))
    shown: list[_Shown] = [(name, case | {"stream": n}) for n, name in enumerate(names)]
    shown.append((whole, case))
    # The scale spans what the streams mostly do, so that their lobes and nulls show.
    top = math.ceil(arrays["gain_db"].max() - 1e-3)
    foot = np.clip(np.percentile(maps[:, ::3, ::3], 4), top - 40, top - 10)
    scale = result.config.get("scale_db") or (math.floor(foot), top)
    count = result.table["matrices"][one_row(result.table, **case)]
    title = plain(
        f"{label}, {size}" + f": the first {len(maps)} of {count}" * bool(count > len(maps)), 999
    )
    caption = f"The streams of {label} at {size}, beside what a receiver collects from them."
    yield replace(
        _surfaces(f"streams_3d_{ending}", result, shown, scale),
        title=title,
        caption=f"{caption} {_SOLID}",
    )
    yield replace(
        _maps(f"streams_maps_{ending}", result, shown, scale), title=title, caption=caption
    )
    if whole.startswith(("Their sum", "Sum")) and (
        count == len(maps) or "autocorrelation" in arrays
    ):
        lags = [np.abs(summed_autocorrelation(own[None])) for own in arrays["weights"]]
        lags.append(
            arrays.get("autocorrelation", np.abs(summed_autocorrelation(arrays["weights"])))
        )
        yield Sheet(
            f"autocorrelation_{ending}",
            f"The autocorrelation of each stream of {label} at {size}, and their sum. The array "
            "factor is flat exactly when the sum is one spike.",
            [partial(_lags, own, name) for own, (name, _) in zip(lags, shown, strict=True)],
            (1.6, 1.5),
            columns=len(lags),
            title=title,
            bar=Bar("Magnitude", ticks=(0, 0.1, 0.5, 1)),
            narrowest=0.85,
        )


def _lags(magnitudes: Array, title: str, ax: Any) -> None:
    draw_lags(ax, magnitudes).set_title(title)


def _total(result: Result, size: str, label: str) -> _Shown:
    ripple = result.table["ripple_db"][one_row(result.table, size=size, precoder=label)]
    flatness = "has nulls" if ripple > NULL_DB else f"ripple {ripple:.1f} dB"
    array = result.config["array"]
    if (array["element"], array.get("subarray", "1x1")) != ("isotropic", "1x1"):
        flatness = f"array factor {flatness}"  # while the picture has the port's pattern too
    where = " in region" * bool(region_of(result))
    title = f"{plain(shown_as(result)[label], 999)}\n{size}, {flatness}{where}"
    return title, {"size": size, "precoder": label}


def _maps(name: str, result: Result, shown: Sequence[_Shown], scale: Span | None) -> Sheet:
    panels = [
        titled(pattern_map, title, result, **which, scale_db=scale, colorbar=False)
        for title, which in shown
    ]
    return Sheet(name, "", panels, (2.7, 1.45), bar=Bar(GAIN, "min"), narrowest=1.35)


def _surfaces(name: str, result: Result, shown: Sequence[_Shown], scale: Span) -> Sheet:
    panels = [
        titled(pattern_surface, title, result, **which, scale_db=scale, colorbar=False)
        for title, which in shown
    ]
    bar = Bar(GAIN, "min", scale=gain_scale(result, scale, colours=SOLID_COLOURS))
    return Sheet(
        name, "", panels, (2.3, 2.3), columns=len(shown) * (len(shown) < 6), bar=bar, narrowest=0.95
    )


def _phases(name: str, result: Result, size: str, labels: Sequence[str]) -> Sheet:
    panels, has_zeros = [], False
    for label in labels:
        stack = result.arrays_for(size, label)["weights"]
        count = result.table["matrices"][one_row(result.table, size=size, precoder=label)]
        has_zeros |= bool(np.abs(stack).min() <= 1e-12 * np.abs(stack).max())
        for stream in range(len(stack)):
            title = plain(label, 999) + f"\nStream {stream + 1} of {count}" * bool(count > 1)
            panels.append(titled(weight_phases, title, stack, stream, colorbar=False))
    rows, columns = stack.shape[1:]
    return Sheet(
        name,
        f"The phase of each weight at {size}, with row 0 on top, for up to four streams.",
        panels,
        (1.75, 1.75 * float(np.clip(rows / columns, 0.55, 1.2))),
        columns=min(4, len(panels)),
        title="Hatched: the antenna does not carry this stream." * has_zeros,
        bar=Bar(PHASE, ticks=range(-180, 181, 90)),
        narrowest=1.2,
    )


live = live_patterns
