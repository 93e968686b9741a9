"""Figures of the impairments study."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...antenna.impairments import FAULTS
from ...plots.figures.sheet import Sheet, escaped, pages, panel_of, with_rows
from ...plots.hardware import OUTCOMES, case_look, fault_sweep, papr
from ...plots.live import Live, curve_item, curve_points, curves_figure
from ...plots.style import shown_as
from ...results.result import Result
from ...results.tables import distinct, heading, length, rows_where


def sheets(result: Result) -> Iterator[Sheet]:
    """What each fault does to the pattern, then the peak-to-average power."""
    table, names = result.table, shown_as(result)
    cases = list(
        dict.fromkeys(zip(table["size"].tolist(), table["precoder"].tolist(), strict=True))
    )
    for fault in distinct(table["impairment"]):
        rows = rows_where(table, impairment=fault)
        has_bands = (table["ripple_p95_db"][rows] - table["ripple_p5_db"][rows] > 1e-6).any()
        caption = f"What {fault} does to the pattern. {FAULTS[fault].meaning}"
        if has_bands:
            caption += " Lines are medians, with bands from the 5th to the 95th percentile."
        for name, page in pages(fault, cases, size=7):
            legend = [
                (
                    escaped(f"{names[label]}, {size}"),
                    case_look(result, list(names).index(label), size),
                )
                for size, label in page
            ]
            if np.isfinite(table["rms_ripple_theory"][rows]).any():
                legend.append(("Closed form", {"color": "k", "marker": "x", "ls": ""}))
            yield Sheet(
                name,
                caption,
                [panel_of(_draw_sweeps, result, fault, outcome, page) for outcome in OUTCOMES],
                panel=(2.6, 2.2),
                legend=legend,
                shares_axes=False,
                narrowest=2.0,
            )
    for name, papr_rows in pages("papr", range(length(result.tables["papr"])), size=24):
        yield with_rows(partial(_peaks, name, result), papr_rows)


def _peaks(name: str, result: Result, rows: Sequence[int]) -> Sheet:
    return Sheet(
        name,
        "How far each antenna's signal swings under each code, on a single carrier. A dot is the "
        "median antenna, and a bar is the range.",
        [panel_of(papr, result, rows=rows)],
        panel=(3.6, 0.42 * len(rows) + 0.1),
        hold_rows=True,
    )


def _draw_sweeps(
    result: Result, fault: str, outcome: str, cases: Sequence[tuple[str, str]], ax: Any
) -> None:
    for size, label in cases:
        fault_sweep(result, fault, outcome, size=size, precoder=label, legend=False, ax=ax)


def live(result: Result) -> Iterator[Live]:
    """The ripple and the lowest gain against each fault."""
    yield curves_figure(
        "The median transmitter at each value of a fault.",
        menus=["Fault", "Size", "Measure"],
        x_title="The fault's value",
        y_title="dB",
        items=[
            curve_item(
                result,
                label=points["precoder"][0],
                when=[*when, heading(measure)],
                x=points["value"],
                y=points[measure].round(4),
                mode="lines+markers",
            )
            for measure in ("ripple_db", "min_gain_db")
            for when, points in curve_points(result.table, ["impairment", "size"], "value")
        ],
    )
