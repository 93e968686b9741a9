"""Figures of the ber study."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import Table, distinct, rows_where
from ..rates import EBNO, rate_figures
from ..style import label_axes, look, pages, panels, plain


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Error rates, and the Eb/N0 that serves most directions."""
    config = result.config
    method = "simulated" if config["estimator"] == "plain" else "importance sampling"
    has_theory = not np.isnan(result.table["ber_theory"]).all()
    note = f"Channel: {config['channel']['kind']}. Points: {method}, with 95% intervals."
    if has_theory:
        note += " Lines: theory" + (", where known." if config["csi"] != "perfect" else ".")
    yield from rate_figures(result, "ber", "Bit error rate", note)
    if "served" in result.tables:
        yield from _served(result.tables["served"])


def _served(table: Table) -> Iterator[tuple[str, Figure]]:
    labels = distinct(table["precoder"])
    for name, sizes in pages("ebno_to_serve", distinct(table["size"])):
        figure, axes = panels(sizes, 0)
        for ax, size in zip(axes, sizes, strict=True):
            needed = table["ebno_db"][rows_where(table, size=size)]
            colours = [look(number)["color"] for number in range(len(labels))]
            bars = ax.barh(range(len(labels)), np.nan_to_num(needed, posinf=0), color=colours)
            texts = [f"{value:.1f}" if np.isfinite(value) else "never" for value in needed]
            ax.bar_label(bars, texts, padding=3)
            ax.set(axisbelow=True, xmargin=0.15)
            ax.grid(False, axis="y")
        axes[0].set_yticks(range(len(labels)), [plain(label, 24) for label in labels])
        axes[0].invert_yaxis()
        label_axes(axes, f"{EBNO} (dB)", "")
        share, target = table["share"][0], table["target_ber"][0]
        figure.suptitle(f"{EBNO} at which {share:.0%} of directions reach a BER of {target:g}")
        yield name, figure
