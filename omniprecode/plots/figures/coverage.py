"""Figures of the coverage study."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import distinct, rows_where
from ...results.verdicts import amplifier_budget
from ..power import POWER, power_cdf, radio_map
from ..style import plain, shown_as
from .layout import by_size, grid_of, label_once, pages


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Each size's maps on the one colour scale, and the CDF over cells."""
    table, names = result.table, shown_as(result)
    left, right, bottom, top = result.arrays["extent_m"]
    panel = 3.5, 3.2 * np.clip((top - bottom) / (right - left), 0.4, 1.6)
    base = result.config["transmitter"]
    budget = amplifier_budget(base["amplifier_dbm"], base.get("peak_dbm"))
    for size in distinct(table["size"]):
        for name, rows in pages(f"radio_map_{size}", rows_where(table, size=size).tolist(), 4):
            figure, axes = grid_of(1, len(rows), panel, 1.6, sharex=True, sharey=True)
            figure.set_layout_engine("compressed")  # which allows for the maps' fixed shape
            for ax, row in zip(axes.flat, rows, strict=True):
                label = table["precoder"][row]
                radio_map(result, size=size, precoder=label, colorbar=False, ax=ax)
                ax.set_title(
                    f"{plain(names[label])}\n{table['total_power_dbm'][row]:.1f} dBm in all"
                )
            label_once(list(axes.flat))
            figure.colorbar(axes[0, 0].images[0], ax=axes, label=POWER, extend="both")
            key = "Triangle: base station. Grey: no ray."
            figure.suptitle(f"{size} array, {budget}.\n{key}", fontsize=9)
            yield name, figure
    yield from by_size("power_cdf", result, power_cdf)
