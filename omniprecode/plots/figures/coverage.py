"""Figures of the coverage study."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...results.result import Result
from ...results.tables import distinct, rows_where
from ..style import cdf_figures, grid_of, pages, plain, shown_as

POWER = "Received power (dBm)"

_RANGE_DB = 70


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Each size's maps on the one colour scale, and the CDF over cells."""
    table, power = result.table, result.arrays["power_dbm"]
    extent, position = result.arrays["extent_m"], result.arrays["position_m"]
    top = 5 * np.ceil(np.nanpercentile(power, 99.8) / 5)
    shape = np.clip((extent[3] - extent[2]) / (extent[1] - extent[0]), 0.4, 1.6)
    names = shown_as(result)
    budget = result.config["transmitter"]["amplifier_dbm"]
    for size in distinct(table["size"]):
        for name, cases in pages(f"radio_map_{size}", rows_where(table, size=size).tolist(), 4):
            figure, axes = grid_of(1, len(cases), (3.5, 3.2 * shape), 1.6, sharex=True, sharey=True)
            figure.set_layout_engine("compressed")  # which allows for the maps' fixed shape
            for ax, case in zip(axes.flat, cases, strict=True):
                image = ax.imshow(
                    power[case], extent=extent, origin="lower", vmin=top - _RANGE_DB, vmax=top
                )
                ax.plot(*position[:2], "^", color="red", markeredgecolor="white", markersize=7)
                total = f"{table['total_power_dbm'][case]:.1f} dBm in all"
                ax.set(title=f"{plain(names[table['precoder'][case]])}\n{total}", xlabel="x (m)")
                ax.set_facecolor("0.88")
            axes[0, 0].set_ylabel("y (m)")
            figure.colorbar(image, ax=axes, label=POWER, extend="both")
            key = "Triangle: base station. Grey: no ray."
            figure.suptitle(f"{size} array, {budget:g} dBm an amplifier.\n{key}", fontsize=9)
            yield name, figure
    cells = [own[~np.isnan(own)] for own in power]
    limits = top - _RANGE_DB - 20, top + 5
    yield from cdf_figures(
        "power_cdf", table, names, cells, POWER, "Fraction of reached cells below", limits
    )
