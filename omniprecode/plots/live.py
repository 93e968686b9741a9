"""The data of the report's live figures, which ``files/report.js`` draws.

A figure has a ``kind``, some ``menus``, and ``items``. An item is shown ``when`` the menus have its
values.
"""

import base64
import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from ..core.shapes import as_shape
from ..core.types import Array
from ..results.headings import heading
from ..results.result import Result
from ..results.tables import Table, distinct, length, rows_of
from .patterns import GAIN, gain_scale
from .power import RANGE_DB, top_dbm
from .rates import DEEPEST, swept_columns, theory_curve
from .style import look, shown_as, stream_names

Live = dict[str, Any]
_MAX_VALUES = 2**20  # in all the maps, at two bytes each
_RATES = ("bler", "ber", "miss", "ergodic_rate", "outage_rate")


def live_patterns(result: Result) -> Iterator[Live]:
    """A solid to turn, and the cuts."""
    table, arrays, cases = result.table, result.arrays, range(length(result.table))
    maps = [[*arrays.get(f"stream_gain_db_{n}", ()), arrays[f"gain_db_{n}"]] for n in cases]
    longest = max(max(as_shape(size)) for size in distinct(table["size"]))
    most = min(91 if longest <= 16 else 181, math.isqrt(_MAX_VALUES // (2 * sum(map(len, maps)))))
    rows, columns = _thinned(len(maps[0][0]), most), _thinned(maps[0][0].shape[1], 2 * most - 1)
    items = []
    for row, own in enumerate(maps):
        top = math.ceil(own[-1].max() - 1e-3)
        items.append(
            {
                "when": [table["size"][row], table["precoder"][row]],
                "names": stream_names(result, row, len(own) - 1)
                if len(own) > 1
                else ["Its pattern"],
                "maps": [_packed(gain[np.ix_(rows, columns)]) for gain in own],
                "scale": result.config.get("scale_db") or [top - 25, top],
            }
        )
    step = np.diff(arrays["elevation_deg"][rows]).max()
    yield {
        "kind": "solid",
        "caption": f"Drag to turn it, and hover for the gain. It is sampled every {step:.2g}°.",
        "menus": ["Size", "Precoder"],
        "x": _plain(arrays["azimuth_deg"][columns]),
        "y": _plain(arrays["elevation_deg"][rows]),
        "items": items,
    }
    kept = _thinned(arrays["cut_deg"].size, max(91, min(1441, 2**17 // len(cases))))
    angles, config = arrays["cut_deg"], result.config
    planes = {
        "horizontal": (f"azimuth, at elevation {config['cut_elevation_deg']:g}°", kept),
        "vertical": (
            f"elevation, at azimuth {config['cut_azimuth_deg']:g}°",
            kept[abs(angles[kept]) <= 90],
        ),
    }
    cuts = [
        _curve(
            result,
            table["precoder"][row],
            [table["size"][row], against],
            angles[own],
            arrays[f"{name}_cut_db_{row}"][own],
        )
        for name, (against, own) in planes.items()
        for row in cases
    ]
    caption = (
        f"Cuts through the patterns, sampled every {np.diff(angles[kept]).max():.2g}°. "
        "Click a name to hide its curve, and drag to zoom."
    )
    yield _curves(caption, ["Size", "Against"], "Angle (°)", GAIN, cuts) | {
        "y_range": list(map(float, gain_scale(result).get_clim()))
    }


def live_rates(result: Result) -> Iterator[Live]:
    """Each rate in the table, against each column that is swept."""
    table = result.table
    columns = swept_columns(result, table)
    swept = [name for name in columns if len(distinct(table[name])) > 1] or columns[:1]
    for rate, against in product((own for own in _RATES if own in table), swept):
        held = ["size", *(name for name in columns if name != against)]
        items = [
            _with_interval(result, rate, against, when, points)
            for when, points in _groups(table, held, against)
        ]
        caption = (
            f"{heading(rate)}, with 95% intervals. Hover for values, and click a name to hide it."
        )
        figure = _curves(caption, list(map(heading, held)), heading(against), heading(rate), items)
        if not rate.endswith("_rate"):
            lowest = max(table[rate].min() / 10, DEEPEST * table[rate].max())
            figure |= {"is_log": True, "y_range": [math.log10(lowest), 0.1]}
            figure["caption"] += " A triangle is an upper bound, where no error was seen."
        yield figure


def _with_interval(result: Result, rate: str, against: str, when: list[str], points: Table) -> Live:
    x, bounds = points[against], points.get("upper_bound")
    item = _curve(result, points["precoder"][0], when, x, points[rate])
    item |= {end: _plain(points[f"{rate}_{end}"]) for end in ("low", "high")}
    item |= {"mode": "markers"} | ({} if bounds is None else {"bounds": bounds.tolist()})
    # A line through upper bounds would look like an error floor.
    along, line, text = x, np.where(False if bounds is None else bounds, np.nan, points[rate]), ""
    if np.isfinite(theory := points.get(f"{rate}_theory", np.nan * x)).any():
        curve = theory_curve(result, points, rate, against)
        along, line = (x, theory) if curve is None else curve
        text = "theory, exact at the points alone" if curve is None else "theory"
    return item | {"line": {"x": _plain(along), "y": _plain(line), "text": text}}


def live_faults(result: Result) -> Iterator[Live]:
    """The ripple and the lowest gain against each fault."""
    items = [
        _curve(
            result,
            points["precoder"][0],
            [*when, heading(name)],
            points["value"],
            points[name].round(4),
        )
        | {"mode": "lines+markers"}
        for name in ("ripple_db", "min_gain_db")
        for when, points in _groups(result.table, ["impairment", "size"], "value")
    ]
    caption = "The median transmitter at each value of a fault."
    yield _curves(caption, ["Fault", "Size", "Measure"], "The fault's value", "dB", items)


def live_radio_maps(result: Result) -> Iterator[Live]:
    """Each map of received power."""
    table, powers, edges = result.table, result.arrays["power_dbm"], result.arrays["extent_m"]
    most, top = min(400, math.isqrt(_MAX_VALUES // len(powers))), top_dbm(result)
    rows, columns = (_thinned(count, most) for count in powers.shape[1:])
    y, x = (
        np.linspace(ends[0], ends[1], 2 * n + 1)[1::2]
        for ends, n in zip((edges[2:], edges[:2]), powers.shape[1:], strict=True)
    )
    items = [
        {
            "when": [size, label],
            "maps": [_packed(own[np.ix_(rows, columns)])],
            "scale": [top - RANGE_DB, top],
        }
        for size, label, own in zip(table["size"], table["precoder"], powers, strict=True)
    ]
    caption = "The received power. Hover for its value, and drag to zoom. Grey cells got no ray."
    yield {"kind": "map", "caption": caption, "menus": ["Size", "Precoder"], "items": items} | {
        "x": _plain(x[columns]),
        "y": _plain(y[rows]),
    }


def _groups(table: Table, held: list[str], against: str) -> Iterator[tuple[list[str], Table]]:
    """Each precoder's points in order, for each value of the held columns."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    for row, key in enumerate(rows_of({name: table[name] for name in (*held, "precoder")})):
        groups.setdefault(key, []).append(row)
    for (*values, _), rows in groups.items():
        rows.sort(key=lambda row: table[against][row])
        when = [own if isinstance(own, str) else f"{own:g}" for own in values]
        yield when, {name: column[rows] for name, column in table.items()}


def _curves(caption: str, menus: list[str], x_title: str, y_title: str, items: list[Live]) -> Live:
    titles = {"x_title": x_title, "y_title": y_title}
    return {"kind": "curves", "caption": caption, "menus": menus, "items": items} | titles


def _curve(result: Result, label: str, when: list[str], x: Array, y: Array) -> Live:
    names = shown_as(result)
    colour = look(list(names).index(label))["color"]
    return {
        "name": names[label],
        "colour": colour,
        "when": when,
        "x": _plain(x),
        "y": _plain(y),
        "mode": "lines",
    }


def _thinned(count: int, most: int) -> Array:
    """At most about so many even places, with both ends."""
    return np.unique(
        [*range(0, count, max(1, math.ceil((count - 1) / max(most - 1, 1)))), count - 1]
    )


def _plain(values: Array) -> list[float | None]:
    """JSON has no NaN or infinity."""
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values.tolist()]


def _packed(values_db: Array) -> str:
    hundredths = np.nan_to_num(100 * values_db.clip(-320, 320), nan=-(2**15)).round()
    return base64.b64encode(hundredths.astype("<i2").tobytes()).decode()
