"""Figures of the impairments study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...antenna.metrics import NULL_DB
from ...results.result import Result
from ...results.tables import Table, distinct, rows_where
from ..style import add_legend, grid_of, look, pages, plain, shown_as

_FAULTS = {
    "phase_bits": "Phase-shifter bits",
    "gain_error_db": "Gain error (dB rms)",
    "phase_error_deg": "Phase error (degrees rms)",
    "dead_fraction": "Fraction of antennas dead",
    "coupling_db": "Coupling between neighbours (dB)",
}
_OUTCOMES = {"ripple": "Ripple (dB)", "min_gain": "Worst gain (dBi)"}


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Each sweep's distributions, then the envelopes."""
    table, names = result.table, shown_as(result)
    cases = list(
        dict.fromkeys(zip(table["size"].tolist(), table["precoder"].tolist(), strict=True))
    )
    for fault in distinct(table["impairment"]):
        for name, page in pages(fault, cases, 7):
            figure, axes = grid_of(1, 3, (3.1, 2.9), 0.7 + 0.1 * len(page))
            for number, (size, label) in enumerate(page):
                rows = rows_where(table, size=size, precoder=label, impairment=fault)
                rows = rows[np.argsort(table["value"][rows])]
                _series(axes[0], {key: column[rows] for key, column in table.items()}, number)
            _finish(axes[0], fault)
            figure.suptitle("Medians, with bands from the 5th to the 95th percentile", fontsize=9)
            has_theory = np.isfinite(
                table["rms_ripple_theory"][rows_where(table, impairment=fault)]
            )
            keys = (
                {"Closed form": {"color": "k", "marker": "x", "ls": ""}} if has_theory.any() else {}
            )
            add_legend(figure, [f"{names[label]}, {size}" for size, label in page], True, keys)
            yield name, figure
    for name, own in pages("papr", range(len(result.tables["papr"]["size"])), 24):
        yield name, _envelopes({key: column[own] for key, column in result.tables["papr"].items()})


def _series(axes: Any, points: Table, number: int) -> None:
    x, style = points["value"], look(number, marker=True)
    for ax, name in zip(axes, _OUTCOMES, strict=False):
        ax.plot(x, points[f"{name}_db"], **style)
        band = points[f"{name}_p5_db"], points[f"{name}_p95_db"]
        ax.fill_between(x, *band, color=style["color"], alpha=0.15, linewidth=0)
    axes[2].plot(x, 100 * points["rms_ripple"], **style)
    axes[2].plot(x, 100 * points["rms_ripple_theory"], "kx", zorder=5)


def _finish(axes: Any, fault: str) -> None:
    for ax, y_label in zip(axes, [*_OUTCOMES.values(), "Rms ripple (% of mean gain)"], strict=True):
        ax.set(xlabel=_FAULTS[fault], ylabel=y_label)
        ax.grid(True)
        ax.locator_params(axis="x", integer=fault == "phase_bits")
        low, high = ax.get_ylim()  # at least one unit, so that rounding noise stays invisible
        ax.set_ylim((min(low, high - 1), high) if ax is axes[1] else (0, max(high, 1)))
    if axes[0].get_ylim()[1] > NULL_DB:
        axes[0].set(ylim=(0, NULL_DB), ylabel="Ripple (dB); off the scale, it has nulls")


def _envelopes(table: Table) -> Figure:
    count = len(table["size"])
    figure, axes = grid_of(1, 1, (6.4, 0.36 * count), 1.1)
    ax, median = axes[0, 0], table["papr_median_db"]
    spread = np.array([median - table["papr_min_db"], table["papr_max_db"] - median])
    ax.errorbar(median, range(count), xerr=spread, fmt="o", capsize=3, color=look(0)["color"])
    names = zip(*(table[key] for key in ("precoder", "size", "stbc", "modulation")), strict=True)
    ax.set_yticks(range(count), [plain(", ".join(parts), 44) for parts in names])
    ax.set(ylim=(count - 0.5, -0.5), xlim=(-0.3, max(1, table["papr_max_db"].max()) + 0.5))
    ax.set(xlabel="Peak-to-average power (dB)", title="The median antenna, and the range")
    ax.grid(True, axis="x")
    return figure
