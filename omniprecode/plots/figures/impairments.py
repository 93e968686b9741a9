"""Figures of the impairments study."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import distinct, length, rows_where
from ..hardware import OUTCOMES, fault_sweep, papr
from ..style import shown_as
from .layout import add_legend, grid_of, pages

_CLOSED_FORM = {"Closed form": {"color": "k", "marker": "x", "ls": ""}}


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Each sweep's distributions, then the envelopes."""
    table, names = result.table, shown_as(result)
    cases = list(
        dict.fromkeys(zip(table["size"].tolist(), table["precoder"].tolist(), strict=True))
    )
    for fault in distinct(table["impairment"]):
        has_theory = np.isfinite(
            table["rms_ripple_theory"][rows_where(table, impairment=fault)]
        ).any()
        for name, page in pages(fault, cases, 7):
            figure, axes = grid_of(1, 3, (3.1, 2.9), 0.7 + 0.1 * len(page))
            for (ax, outcome), (size, label) in product(
                zip(axes.flat, OUTCOMES, strict=True), page
            ):
                fault_sweep(result, fault, outcome, size=size, precoder=label, legend=False, ax=ax)
            figure.suptitle("Medians, with bands from the 5th to the 95th percentile", fontsize=9)
            legend = [f"{names[label]}, {size}" for size, label in page]
            add_legend(figure, legend, True, _CLOSED_FORM if has_theory else {})
            yield name, figure
    for name, rows in pages("papr", range(length(result.tables["papr"])), 24):
        figure, axes = grid_of(1, 1, (6.4, 0.36 * len(rows)), 1.1)
        papr(result, rows=rows, ax=axes[0, 0])
        yield name, figure
