"""Figures of the impairments study."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...antenna.impairments import FAULTS
from ...plots.figures.sheet import Sheet, pages
from ...plots.hardware import OUTCOMES, case_look, fault_sweep, papr
from ...plots.live import live_faults
from ...plots.style import plain, shown_as
from ...results.result import Result
from ...results.tables import distinct, length, rows_where

_CLOSED_FORM = "Closed form", {"color": "k", "marker": "x", "ls": ""}


def sheets(result: Result) -> Iterator[Sheet]:
    """Each sweep's distributions, then the envelopes."""
    table, names = result.table, shown_as(result)
    cases = list(
        dict.fromkeys(zip(table["size"].tolist(), table["precoder"].tolist(), strict=True))
    )
    for fault in distinct(table["impairment"]):
        rows = rows_where(table, impairment=fault)
        has_theory = bool(np.isfinite(table["rms_ripple_theory"][rows]).any())
        has_bands = bool((table["ripple_p95_db"] - table["ripple_p5_db"] > 1e-6)[rows].any())
        for name, page in pages(fault, cases, 7):
            legend = [
                (
                    plain(f"{names[label]}, {size}", 999),
                    case_look(result, list(names).index(label), size),
                )
                for size, label in page
            ]
            yield Sheet(
                name,
                f"What {fault} does to the pattern. {FAULTS[fault].meaning}",
                [partial(_sweep, result, fault, outcome, page) for outcome in OUTCOMES],
                (2.6, 2.2),
                title="Medians, with bands from the 5th to the 95th percentile" * has_bands,
                legend=legend + [_CLOSED_FORM] * has_theory,
                shares_axes=False,
                narrowest=1.6,
            )
    for name, own in pages("papr", range(length(result.tables["papr"])), 24):
        yield Sheet(
            name,
            "How far each antenna's signal swings under each code, on a single carrier.",
            [partial(_papr, result, own)],
            (3.6, 0.42 * len(own) + 0.1),
            title="The median antenna, and the range",
            hold_rows=True,
        )


def _sweep(
    result: Result, fault: str, outcome: str, cases: Sequence[tuple[str, str]], ax: Any
) -> None:
    for size, label in cases:
        fault_sweep(result, fault, outcome, size=size, precoder=label, legend=False, ax=ax)


def _papr(result: Result, rows: Sequence[int], ax: Any) -> None:
    papr(result, rows=rows, ax=ax)


live = live_faults
