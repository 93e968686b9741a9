"""The data of the report's live figures, which ``files/report.js`` draws in the browser.

A study has live figures if its ``figures.py`` has a function ``live(result)``, which yields a dict
for each, fit for JSON. Every figure has these keys:

- ``kind``: ``"curves"``, ``"map"`` or ``"solid"``
- ``caption``: the text under it
- ``menus``: the name of each drop-down menu above it
- ``items``: what it can show. An item's ``when`` has a text for each menu. The menus offer those
  texts, and the item is shown while all of its texts are chosen.

For curves, `curves_figure` makes the figure and `curve_item` each item, and `curve_points` cuts a
table into curves. A study of error rates or spectral efficiency needs only ``live = live_rates``.

A map or a solid also has ``x`` and ``y``, the coordinates of its columns and rows. Each of its
items has a list of `packed` ``maps`` and the ``scale`` (low, high) of their colours. A solid's
items have the maps' ``names`` too.

Examples
--------
A curve for each precoder, with a menu of sizes:

>>> def live(result):
...     items = [
...         curve_item(result, points["precoder"][0], when, points["ebno_db"], points["ber"])
...         for when, points in curve_points(result.table, held=["size"], against="ebno_db")
...     ]
...     yield curves_figure("Errors on a linear scale.", ["Size"], "Eb/N0 (dB)", "BER", items)
>>> config = {"study": "ber", "sizes": ["2x2", "2x4"], "precoders": "golay", "max_bits": 100}
>>> (figure,) = live(op.run_study(config, workers=1))
>>> [item["when"] for item in figure["items"]]
[['2x2'], ['2x4']]
"""

import base64
import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from ..core.types import Array
from ..results.result import Result
from ..results.tables import Table, distinct, heading, rows_of
from .link_curves import DEEPEST, swept_columns, theory_curve
from .style import look, power_of, shown_as, with_power

Live = dict[str, Any]  # a figure, or one of its items
MAX_MAP_VALUES = 2**20  # in all of a figure's maps, at two bytes each, to keep the report small
_RATES = ("bler", "ber", "miss", "ergodic_rate", "outage_rate")


def curves_figure(
    caption: str, menus: list[str], x_title: str, y_title: str, items: list[Live], **options: Any
) -> Live:
    """A figure of curves, whose ``items`` come from `curve_item`.

    The options are ``is_log=True`` for a logarithmic y axis, and ``y_range=[low, high]``, which on
    such an axis is in powers of ten.
    """
    return dict(
        options,
        kind="curves",
        caption=caption,
        menus=menus,
        x_title=x_title,
        y_title=y_title,
        items=items,
    )


def curve_item(
    result: Result, label: str, when: list[str], x: Array, y: Array, mode: str = "lines"
) -> Live:
    """One curve, with the name and colour that the precoder ``label`` has in the still figures.

    ``mode`` is ``"lines"``, ``"markers"`` or ``"lines+markers"``.
    """
    names = shown_as(result)
    return {
        "name": names[label],
        "colour": look(list(names).index(label))["color"],
        "when": when,
        "x": json_numbers(x),
        "y": json_numbers(y),
        "mode": mode,
    }


def curve_points(table: Table, held: list[str], against: str) -> Iterator[tuple[list[str], Table]]:
    """Cut a table into a curve for each precoder and each set of values of the ``held`` columns.

    It gives those values as text, for ``when``, and the curve's rows, sorted by ``against``.
    """
    curves: dict[tuple[Any, ...], list[int]] = {}
    for row, key in enumerate(rows_of({name: table[name] for name in (*held, "precoder")})):
        curves.setdefault(key, []).append(row)
    for (*held_values, _), rows in curves.items():
        rows.sort(key=lambda row: table[against][row])
        when = [value if isinstance(value, str) else f"{value:g}" for value in held_values]
        yield when, {name: column[rows] for name, column in table.items()}


def live_rates(result: Result) -> Iterator[Live]:
    """A figure of each rate in the table against each swept column, with menus for the others."""
    table, columns = result.table, swept_columns(result, result.table)
    swept = [name for name in columns if len(distinct(table[name])) > 1] or columns[:1]
    for rate, against in product([name for name in _RATES if name in table], swept):
        held = ["size", *(name for name in columns if name != against)]
        figure = curves_figure(
            f"{heading(rate)}, with 95% intervals. Hover for values, and click a name to hide it.",
            menus=list(map(heading, held)),
            x_title=heading(against),
            y_title=with_power(heading(rate), power_of(result)),
            items=[
                _rate_item(result, rate, against, when, points)
                for when, points in curve_points(table, held, against)
            ],
        )
        if not rate.endswith("_rate"):  # a probability, and not a spectral efficiency
            lowest = max(table[rate].min() / 10, DEEPEST * table[rate].max())
            figure |= {"is_log": True, "y_range": [math.log10(lowest), 0.1]}
            figure["caption"] += " A triangle is an upper bound, where no error was seen."
        yield figure


def _rate_item(result: Result, rate: str, against: str, when: list[str], points: Table) -> Live:
    """Simulated points with their intervals, on the theory if there is any, and else joined."""
    x, theory = points[against], points.get(f"{rate}_theory", np.array([]))
    item = curve_item(result, points["precoder"][0], when, x, points[rate], mode="markers")
    item |= {end: json_numbers(points[f"{rate}_{end}"]) for end in ("low", "high")}
    if "upper_bound" in points:
        item["bounds"] = points["upper_bound"].tolist()
    if not np.isfinite(theory).any():
        # A line through upper bounds would look like an error floor.
        y, text = np.where(item.get("bounds", False), np.nan, points[rate]), ""
    elif (fine_curve := theory_curve(result, points, rate, against)) is None:
        y, text = theory, "theory, exact at the points alone"
    else:
        (x, y), text = fine_curve, "theory"
    return item | {"line": {"x": json_numbers(x), "y": json_numbers(y), "text": text}}


def thinned(count: int, most: int) -> Array:
    """Evenly spaced indices into ``count`` values: no more than about ``most``, with both ends."""
    step = max(1, math.ceil((count - 1) / max(most - 1, 1)))
    return np.unique([*range(0, count, step), count - 1])


def json_numbers(values: Array) -> list[float | None]:
    """Numbers to six digits, with None for NaN and infinity, which JSON lacks."""
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values.tolist()]


def packed(values_db: Array) -> str:
    """A map as Base64 text: hundredths of a dB in 16-bit integers, the lowest standing for NaN."""
    hundredths = np.nan_to_num(100 * values_db.clip(-320, 320), nan=-(2**15)).round()
    return base64.b64encode(hundredths.astype("<i2").tobytes()).decode()
