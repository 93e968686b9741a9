"""Figures of the link study."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import Table, rows_where
from ..rates import rate_figures
from ..style import cdf_figures, look, shown_as


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Block and bit error rates, and the power that dropped users receive."""
    config = result.config
    note = (
        f"Channel: {config['channel']['kind']}. Coding: {config['coding']['kind']}. "
        f"CSI: {config['csi']}. Bars: 95% intervals."
    )
    yield from rate_figures(result, "bler", "Block error rate", note)
    yield from rate_figures(result, "ber", "Bit error rate", note)
    if "power" not in result.tables:
        return
    table, samples = result.tables["power"], list(result.arrays["power_db"])
    labels = "Received over transmitted power (dB)", "Fraction of users below"
    for name, figure in cdf_figures("power_cdf", table, shown_as(result), samples, *labels):
        if "power_p5_low_db" in table:
            _mark_intervals(figure, table)
        yield name, figure


def _mark_intervals(figure: Figure, table: Table) -> None:
    """A bar for each percentile. One that too few users leave open runs to the panel's edge."""
    figure.suptitle(
        f"{table['users'][0]:,} users over the sector. Bars: 95% intervals.", fontsize=9
    )
    for ax in figure.axes:
        limits = ax.get_xlim()
        for number, row in enumerate(rows_where(table, size=ax.get_title())):
            low, high = (
                np.clip(
                    [table[f"power_{p}_{end}_db"][row] for p in ("p5", "median", "p95")], *limits
                )
                for end in ("low", "high")
            )
            # Each series' bars lie a little apart, so that none hides another.
            heights = np.array([0.05, 0.5, 0.95]) + 0.012 * ((number + 1) // 2) * (-1) ** number
            ax.hlines(heights, low, high, look(number)["color"], linewidth=2)
        ax.set_xlim(limits)
