"""Figures of the beampattern study. All share one dB scale, so a flat pattern looks flat."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...antenna.metrics import NULL_DB
from ...core.types import Array
from ...precoders.schemes import SCHEMES
from ...results.result import Result
from ...results.tables import distinct, rows_where
from ..style import add_legend, cdf_figures, columns_for, grid_of, look, pages, plain, shown_as

GAIN = "Gain (dBi)"

_Pattern = tuple[str, Array]  # a title, and gains in dB over (elevation, azimuth)
_SURFACE_STEPS = 72


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Sizes side by side, then the details of each size."""
    table, arrays = result.table, result.arrays
    top = max(10, 5 * math.ceil(table["peak_gain_db"].max() / 5 - 1e-6))
    limits = result.config.get("scale_db") or (-30, top)
    scale = ScalarMappable(Normalize(*limits), "viridis")
    sizes, labels = distinct(table["size"]), distinct(table["precoder"])
    for first, own_sizes in pages("maps", sizes):
        for name, own_labels in pages(first + "_precoders" * (len(labels) > 6), labels):
            cases = [
                rows_where(table, size=s, precoder=p)[0] for s, p in product(own_sizes, own_labels)
            ]
            patterns = [_total(result, case) for case in cases]
            yield name, _maps(patterns, len(own_labels) if len(own_sizes) > 1 else None, scale)
    percentiles = [arrays[f"gain_percentiles_db_{case}"] for case in range(len(table["size"]))]
    yield from cdf_figures(
        "gain_cdf",
        table,
        shown_as(result),
        percentiles,
        GAIN,
        "Fraction of directions below",
        limits,
    )
    for size in sizes if result.config["details"] else ():
        yield from _details(result, size, scale)


def _details(result: Result, size: str, scale: ScalarMappable) -> Iterator[tuple[str, Figure]]:
    cases = rows_where(result.table, size=size).tolist()
    for name, page in pages(f"surfaces_{size}", cases):
        yield name, _surfaces([_total(result, case) for case in page], scale)
    yield f"cuts_{size}", _cuts(result, cases, scale)
    for name, page in pages(f"phases_{size}", cases):
        yield name, _phases(result, page)
    for number, case in enumerate(cases, 1):
        if f"stream_gain_db_{case}" not in result.arrays:
            continue
        is_dual = SCHEMES[result.table["scheme"][case]].is_dual_polarised
        streams = enumerate(result.arrays[f"stream_gain_db_{case}"], 1)
        patterns = [(f"{'Polarisation' if is_dual else 'Stream'} {n}", gain) for n, gain in streams]
        count = result.table["matrices"][case]
        title = "Their sum" if count == len(patterns) else f"Sum of all {count}"
        patterns.append((title, _total(result, case)[1]))
        drawn = {"3d": _surfaces(patterns, scale), "maps": _maps(patterns, None, scale)}
        for kind, figure in drawn.items():
            figure.suptitle(plain(f"{result.table['precoder'][case]}, {size}", 90))
            yield f"streams_{kind}_{size}_{number}", figure


def _total(result: Result, case: int) -> _Pattern:
    size, label, ripple = (result.table[name][case] for name in ("size", "precoder", "ripple_db"))
    flatness = "has nulls" if ripple > NULL_DB else f"ripple {ripple:.1f} dB"
    is_whole = result.config["region"] == {"azimuth_deg": [-180, 180], "elevation_deg": [-90, 90]}
    title = (
        f"{plain(shown_as(result)[label], 28)}\n{size}, {flatness}{' in region' * (not is_whole)}"
    )
    return title, result.arrays[f"gain_db_{case}"]


def _maps(patterns: Sequence[_Pattern], columns: int | None, scale: ScalarMappable) -> Figure:
    columns = columns or columns_for(len(patterns))
    rows = math.ceil(len(patterns) / columns)
    figure, axes = grid_of(rows, columns, (3.1, 2.0), sharex=True, sharey=True)
    for spare in axes.flat[len(patterns) :]:
        spare.remove()
    shown = axes.flat[: len(patterns)]
    for number, (ax, (title, gain_db)) in enumerate(zip(shown, patterns, strict=True)):
        half = 90 / (len(gain_db) - 1)
        ax.imshow(
            gain_db,
            extent=(-180 - half, 180 + half, -90 - half, 90 + half),
            origin="lower",
            aspect="auto",
            norm=scale.norm,
            cmap=scale.cmap,
        )
        ax.set(title=title, xticks=range(-180, 181, 90), yticks=range(-90, 91, 45))
        if number % columns == 0:
            ax.set_ylabel("Elevation (degrees)")
        if number + columns >= len(patterns):
            ax.set_xlabel("Azimuth (degrees)")
            ax.tick_params(labelbottom=True)
    figure.colorbar(scale, ax=list(shown), label=GAIN, extend="min", aspect=18 * rows)
    return figure


def _surfaces(patterns: Sequence[_Pattern], scale: ScalarMappable) -> Figure:
    """The radius is the gain in dB above the foot of the scale."""
    figure, axes = grid_of(1, len(patterns), (2.4, 2.4), 0.9, subplot_kw={"projection": "3d"})
    reach = max(np.max(scale.norm(gain_db.max(), clip=True)) for _, gain_db in patterns) or 1
    for ax, (title, gain_db) in zip(axes.flat, patterns, strict=True):
        step = max(1, (len(gain_db) - 1) // _SURFACE_STEPS)
        rows, columns = (np.unique([*range(0, n, step), n - 1]) for n in gain_db.shape)
        el = np.pi * (rows[:, None] / rows[-1] - 0.5)
        az = np.pi * (2 * columns / columns[-1] - 1)
        gain_db = gain_db[np.ix_(rows, columns)]
        radius = np.asarray(scale.norm(gain_db, clip=True))
        ax.plot_surface(
            radius * np.cos(el) * np.cos(az),
            radius * np.cos(el) * np.sin(az),
            radius * np.sin(el),
            facecolors=scale.to_rgba(gain_db),
            lightsource=LightSource(azdeg=140, altdeg=30),  # from near the viewer
            rstride=1,
            cstride=1,
            linewidth=0,
            antialiased=False,
            rasterized=True,
        )
        ax.set(title=title, **dict.fromkeys(("xlim", "ylim", "zlim"), (-reach, reach)))
        ax.set_box_aspect((1, 1, 1), zoom=1.6)
        ax.view_init(elev=18, azim=-35)
        ax.set_axis_off()
    figure.colorbar(scale, ax=axes, label=GAIN, extend="min", shrink=0.85)
    return figure


def _cuts(result: Result, cases: list[int], scale: ScalarMappable) -> Figure:
    margin = 0.7 + 0.2 * math.ceil(len(cases) / 3)
    figure, axes = grid_of(1, 2, (3.6, 3.6), margin, subplot_kw={"projection": "polar"})
    config, (low, high) = result.config, scale.get_clim()
    titles = {
        "horizontal": f"Against azimuth, at elevation {config['cut_elevation_deg']:g}°",
        "vertical": f"Against elevation, at azimuth {config['cut_azimuth_deg']:g}°",
    }
    angles = np.radians(result.arrays["cut_deg"])
    for ax, (cut, title) in zip(axes.flat, titles.items(), strict=True):
        for number, case in enumerate(cases):
            gain_db = result.arrays[f"{cut}_cut_db_{case}"].clip(low, high)
            ax.plot(angles, gain_db, linewidth=1.1, zorder=3 - number / 100, **look(number))
        turns = np.arange(0, 360, 30)
        marks: Any = (turns + 180) % 360 - 180
        if cut == "vertical":
            marks = np.degrees(np.arcsin(np.sin(np.radians(turns)))).round().astype(int)
        ax.set_thetagrids(turns, [f"{mark}°" for mark in marks])
        ax.set(title=title, ylim=(low, high), rlabel_position=100)
        ax.yaxis.set_major_locator(MaxNLocator(5))
    figure.suptitle(f"{GAIN}, {result.table['size'][cases[0]]}")
    add_legend(figure, [shown_as(result)[label] for label in result.table["precoder"][cases]])
    return figure


def _phases(result: Result, cases: Sequence[int]) -> Figure:
    stacks = [result.arrays[f"weights_{case}"] for case in cases]
    figure, axes = grid_of(len(cases), max(map(len, stacks)), (2.1, 2.0))
    wheel = ScalarMappable(Normalize(-180, 180), "twilight")
    for row, case, stack in zip(axes, cases, stacks, strict=True):
        for number, (ax, weights) in enumerate(zip(row, stack, strict=False), 1):
            phases = np.ma.masked_where(weights == 0, np.angle(weights, deg=True))
            ax.imshow(
                phases, norm=wheel.norm, cmap=wheel.cmap, aspect="auto", interpolation="nearest"
            )
            ax.locator_params(integer=True, min_n_ticks=1, nbins=5)
            ax.set(title=f"Stream {number}", xlabel="Column")
        row[0].set_ylabel(f"{plain(result.table['precoder'][case], 22)}\nRow")
        for spare in row[len(stack) :]:
            spare.set_axis_off()
    ticks = range(-180, 181, 90)
    figure.colorbar(wheel, ax=axes, label="Phase (degrees)", ticks=ticks, aspect=14 * len(cases))
    return figure
