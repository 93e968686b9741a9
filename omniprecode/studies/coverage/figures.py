"""Figures of the coverage study."""

import math
from collections.abc import Iterator

import numpy as np

from ...plots.figures.sheet import Bar, Sheet, by_size, escaped, pages, panel_of
from ...plots.live import MAX_MAP_VALUES, Live, json_numbers, packed, thinned
from ...plots.received_power import RANGE_DB, power_cdf, power_label, radio_map, top_dbm
from ...plots.style import power_of, shown_as
from ...results.result import Result
from ...results.scores import amplifier_budget
from ...results.tables import distinct, rows_where


def sheets(result: Result) -> Iterator[Sheet]:
    """Each size's maps on the one colour scale, and the CDF over cells."""
    table, transmitter = result.table, result.config["transmitter"]
    left, right, bottom, top = result.arrays["extent_m"]
    budget = amplifier_budget(
        power_of(result),
        transmitter["amplifier_dbm"],
        transmitter.get("peak_dbm"),
    )
    for size in distinct(table["size"]):
        for name, rows in pages(f"radio_map_{size}", rows_where(table, size=size).tolist(), size=4):
            yield Sheet(
                name,
                f"The ray-traced power at each place, for the {size} array with {budget}. "
                "The triangle is the base station, and grey cells got no ray.",
                [
                    panel_of(
                        radio_map,
                        result,
                        title=f"{escaped(shown_as(result)[label])}\n{total_dbm:.1f} dBm in all",
                        size=size,
                        precoder=label,
                        colorbar=False,
                    )
                    for label, total_dbm in zip(
                        table["precoder"][rows], table["total_power_dbm"][rows], strict=True
                    )
                ],
                panel=(3.1, 3.1 * float(np.clip((top - bottom) / (right - left), 0.4, 1.6))),
                columns=len(rows),
                bar=Bar(power_label(result), extend="both"),
                narrowest=1.4,
            )
    yield from by_size(
        "power_cdf", "How the power is spread over the cells that rays reached.", result, power_cdf
    )


def live(result: Result) -> Iterator[Live]:
    """The maps of received power, with menus of sizes and precoders."""
    table, maps, top = result.table, result.arrays["power_dbm"], top_dbm(result)
    x_low, x_high, y_low, y_high = result.arrays["extent_m"]
    # In steps of half a cell, every second point is the middle of a cell.
    x = np.linspace(x_low, x_high, 2 * maps.shape[2] + 1)[1::2]
    y = np.linspace(y_low, y_high, 2 * maps.shape[1] + 1)[1::2]
    most = min(400, math.isqrt(MAX_MAP_VALUES // len(maps)))  # cells along either side
    rows, columns = thinned(y.size, most), thinned(x.size, most)
    yield {
        "kind": "map",
        "caption": "The received power. Hover for its value, and drag to zoom. "
        "Grey cells got no ray.",
        "menus": ["Size", "Precoder"],
        "x": json_numbers(x[columns]),
        "y": json_numbers(y[rows]),
        "items": [
            {
                "when": [size, label],
                "maps": [packed(power_dbm[np.ix_(rows, columns)])],
                "scale": [top - RANGE_DB, top],
            }
            for size, label, power_dbm in zip(table["size"], table["precoder"], maps, strict=True)
        ],
    }
