"""Figures of the beampattern study. All share one dB scale."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...antenna.metrics import NULL_DB
from ...precoders.schemes import SCHEMES
from ...results.result import Result
from ...results.tables import distinct, one_row
from ..patterns import (
    BOUND_LABEL,
    BOUND_LOOK,
    GAIN,
    bound_of,
    gain_cdf,
    gain_scale,
    pattern_cut,
    pattern_map,
    pattern_surface,
    weight_phases,
)
from ..style import plain, shown_as
from .layout import add_legend, by_size, columns_for, grid_of, label_once, pages

_Panel = tuple[str, dict[str, Any]]  # a title, and which pattern it shows


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Sizes side by side, then the details of each size."""
    sizes, labels = distinct(result.table["size"]), list(shown_as(result))
    present = set(
        zip(result.table["size"].tolist(), result.table["precoder"].tolist(), strict=True)
    )
    for first, own_sizes in pages("maps", sizes):
        for name, own_labels in pages(first + "_precoders" * (len(labels) > 6), labels):
            cases = [case for case in product(own_sizes, own_labels) if case in present]
            is_full = len(cases) == len(own_sizes) * len(own_labels) and len(own_sizes) > 1
            if cases:
                yield (
                    name,
                    _maps(
                        result,
                        [_total(result, *case) for case in cases],
                        len(own_labels) if is_full else None,
                    ),
                )
    yield from by_size("gain_cdf", result, gain_cdf, _keys(result))
    for size in sizes if result.config["details"] else ():
        yield from _details(result, size, [label for label in labels if (size, label) in present])


def _keys(result: Result, size: str | None = None) -> dict[str, Any]:
    return {} if bound_of(result, size) is None else {BOUND_LABEL: BOUND_LOOK}


def _details(result: Result, size: str, labels: list[str]) -> Iterator[tuple[str, Figure]]:
    for name, page in pages(f"surfaces_{size}", labels):
        yield name, _surfaces(result, [_total(result, size, label) for label in page])
    yield f"cuts_{size}", _cuts(result, size)
    for name, page in pages(f"phases_{size}", labels):
        yield name, _phases(result, size, page)
    for number, label in enumerate(labels, 1):
        case = {"size": size, "precoder": label}
        row, maps = (
            one_row(result.table, **case),
            result.arrays_for(size, label).get("stream_gain_db"),
        )
        if maps is None:
            continue
        word = (
            "Polarisation" if SCHEMES[result.table["scheme"][row]].is_dual_polarised else "Stream"
        )
        shown: list[_Panel] = [(f"{word} {n + 1}", case | {"stream": n}) for n in range(len(maps))]
        count = result.table["matrices"][row]
        entry = next(own for own in result.config["precoders"] if own["label"] == label)
        is_best = entry.get("combining", "best" if entry["kind"] == "beam-sweep" else "") == "best"
        word = "Best" if is_best else "Sum"
        shown.append(
            (f"Their {word.lower()}" if count == len(maps) else f"{word} of all {count}", case)
        )
        for kind, figure in {"3d": _surfaces(result, shown), "maps": _maps(result, shown)}.items():
            figure.suptitle(plain(f"{label}, {size}", 90))
            yield f"streams_{kind}_{size}_{number}", figure


def _total(result: Result, size: str, label: str) -> _Panel:
    ripple = result.table["ripple_db"][one_row(result.table, size=size, precoder=label)]
    flatness = "has nulls" if ripple > NULL_DB else f"ripple {ripple:.1f} dB"
    is_whole = result.config["region"] == {"azimuth_deg": [-180, 180], "elevation_deg": [-90, 90]}
    title = (
        f"{plain(shown_as(result)[label], 28)}\n{size}, {flatness}{' in region' * (not is_whole)}"
    )
    return title, {"size": size, "precoder": label}


def _maps(result: Result, shown: Sequence[_Panel], columns: int | None = None) -> Figure:
    columns = columns or columns_for(len(shown))
    rows = math.ceil(len(shown) / columns)
    figure, grid = grid_of(rows, columns, (3.1, 2.0), sharex=True, sharey=True)
    for spare in grid.flat[len(shown) :]:
        spare.remove()
    axes = list(grid.flat[: len(shown)])
    for number, (ax, (title, which)) in enumerate(zip(axes, shown, strict=True)):
        pattern_map(result, **which, colorbar=False, ax=ax).set_title(title)
        if number + columns >= len(shown):
            ax.tick_params(labelbottom=True)
        else:
            ax.set_xlabel("")
    label_once(axes)
    figure.colorbar(gain_scale(result), ax=axes, label=GAIN, extend="min", aspect=18 * rows)
    return figure


def _surfaces(result: Result, shown: Sequence[_Panel]) -> Figure:
    figure, axes = grid_of(1, len(shown), (2.4, 2.4), 0.9, subplot_kw={"projection": "3d"})
    for ax, (title, which) in zip(axes.flat, shown, strict=True):
        pattern_surface(result, **which, colorbar=False, ax=ax).set_title(title)
    widest = max((ax.get_xlim() for ax in axes.flat), key=max)
    for ax in axes.flat:
        ax.set(xlim=widest, ylim=widest, zlim=widest)
    figure.colorbar(gain_scale(result), ax=axes, label=GAIN, extend="min", shrink=0.85)
    return figure


def _cuts(result: Result, size: str) -> Figure:
    labels = list(shown_as(result).values())
    margin = 0.7 + 0.2 * math.ceil(len(labels) / 3)
    figure, axes = grid_of(1, 2, (3.6, 3.6), margin, subplot_kw={"projection": "polar"})
    for ax, against in zip(axes.flat, ("azimuth", "elevation"), strict=True):
        pattern_cut(result, against=against, size=size, legend=False, ax=ax)
    figure.suptitle(f"{GAIN}, {size}")
    add_legend(figure, labels, keys=_keys(result, size))
    return figure


def _phases(result: Result, size: str, labels: Sequence[str]) -> Figure:
    stacks = [result.arrays_for(size, label)["weights"] for label in labels]
    figure, axes = grid_of(len(labels), max(map(len, stacks)), (2.1, 2.0))
    for row, label, stack in zip(axes, labels, stacks, strict=True):
        for stream, ax in enumerate(row[: len(stack)]):
            weight_phases(stack, stream, colorbar=False, ax=ax).set(
                title=f"Stream {stream + 1}", ylabel=""
            )
        row[0].set_ylabel(f"{plain(label, 22)}\nRow")
        for spare in row[len(stack) :]:
            spare.set_axis_off()
    if any(np.ma.is_masked(ax.images[0].get_array()) for ax in axes.flat if ax.images):
        figure.suptitle("Hatched: the antenna does not carry this stream.", fontsize=9)
    wheel, ticks = axes[0, 0].images[0], range(-180, 181, 90)
    figure.colorbar(wheel, ax=axes, label="Phase (degrees)", ticks=ticks, aspect=14 * len(labels))
    return figure
