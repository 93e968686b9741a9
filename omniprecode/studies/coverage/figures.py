"""Figures of the coverage study."""

from collections.abc import Iterator

import numpy as np

from ...plots.figures.sheet import Bar, Sheet, by_size, pages, titled
from ...plots.live import live_radio_maps
from ...plots.power import POWER, power_cdf, radio_map
from ...plots.style import plain, shown_as
from ...results.result import Result
from ...results.tables import distinct, rows_where
from ...results.verdicts import amplifier_budget


def sheets(result: Result) -> Iterator[Sheet]:
    """Each size's maps on the one colour scale, and the CDF over cells."""
    table, names, base = result.table, shown_as(result), result.config["transmitter"]
    left, right, bottom, top = result.arrays["extent_m"]
    budget = amplifier_budget(base["amplifier_dbm"], base.get("peak_dbm"))
    for size in distinct(table["size"]):
        for name, rows in pages(f"radio_map_{size}", rows_where(table, size=size).tolist(), 4):
            panels = [
                titled(
                    radio_map,
                    f"{plain(names[label], 999)}\n{total:.1f} dBm in all",
                    result,
                    size=size,
                    precoder=label,
                    colorbar=False,
                )
                for label, total in zip(
                    table["precoder"][rows], table["total_power_dbm"][rows], strict=True
                )
            ]
            yield Sheet(
                name,
                f"The ray-traced power at each place, for the {size} array.",
                panels,
                (3.1, 3.1 * float(np.clip((top - bottom) / (right - left), 0.4, 1.6))),
                columns=len(rows),
                title=f"{size} array, {budget}. Triangle: base station. Grey: no ray.",
                bar=Bar(POWER, "both"),
                narrowest=1.4,
            )
    yield from by_size(
        "power_cdf", "How the power is spread over the cells that rays reached.", result, power_cdf
    )


live = live_radio_maps
