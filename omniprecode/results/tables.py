"""Tables, as a dict of columns, and what people call each column and table."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import InputError, unknown
from ..core.shapes import as_matrix_size, size_text
from ..core.types import Array
from ..pattern.metrics import NULL_DB

if TYPE_CHECKING:  # it would load SciPy
    from ..baseband.intervals import Estimate

Table = dict[str, Array]

FLAT_DB = 1e-6  # a ripple below this is rounding error
_ERROR_RATES = ("ber", "bler", "miss", "false_alarm")  # how the names of such columns begin
_MAX_LISTED = 30  # choices, in an error message

_UNITS = {"_dbm": "dBm", "_db": "dB", "_deg": "°"}
_WORDS = {
    "ber": "BER",
    "bler": "BLER",
    "ebno": "Eb/N0",
    "snr": "SNR",
    "eirp": "EIRP",
    "papr": "PAPR",
    "p5": "5th percentile",
    "p95": "95th percentile",
    "min": "lowest",
    "max": "highest",
}
# The columns whose title cannot be put together from the words of their name.
_HEADINGS = {
    "within_1db": "Share within 1 dB",
    "stbc": "Space-time code",
    "rms_ripple": "Rms ripple, over the mean",
    "rms_ripple_theory": "Rms ripple, theory",
    "power_in_region": "Share of power in region",
    "bits_per_use": "Bits per channel use",
    "upper_bound": "Only an upper bound",
    "time_slots": "Time (slots)",
    "bound_db": "Bound on lowest gain (dBi)",
    "max_gain_db": "Ceiling (dBi)",
    "keep_out_gain_db": "Highest gain in keep-out (dBi)",
    "keep_out_margin_db": "Margin under ceiling (dB)",
    "power_change_db": "Change from equal total power (dB)",
    "frequency_ratio": "Frequency over the centre",
    "slot_eirp_dbm": "Highest EIRP in any slot (dBm)",
    "excess_db": "Excess power that the verdict takes off (dB)",
    "silent_share": "Share of trials that are silent",
    "air_share": "Each matrix's share of the slots or blocks",
    "boost_db": "Its power there, over its mean (dB)",
    "eirp_offset_db": "EIRP at 0 dBi, over one amplifier (dB)",
    "unswept_gain_db": "The same before any swept fault (dBi)",
    "azimuth_outer_beamwidth_deg": "Azimuth beamwidth, across any dips (°)",
    "elevation_outer_beamwidth_deg": "Elevation beamwidth, across any dips (°)",
    "weakest_gain_db": "Weakest share's mean gain (dB)",
    "fitted_weakest_gain_db": "The same on the fitted users (dB)",
    "fitted_median_gain_db": "Median gain on the fitted users (dB)",
    "unheard_users": "Users in the ports' nulls",
    "backoff_db": "Back-off (dB)",
    "radiated_share": "Share of its power radiated",
    "centre_x": "Phase centre, x (wavelengths)",
    "centre_y": "Phase centre, y (wavelengths)",
    "centre_z": "Phase centre, z (wavelengths)",
}
# The tables that the report shows. It only names the file of any other.
# In place of those, in the tables that hold the path gains of a study's own users.
USERS_HEADINGS = {
    "user_gains": {"median_gain_db": "Median gain (dB)"},
    "designs": {
        "min_gain_db": "Lowest gain (dBi), or the weakest users' mean (dB)",
        "bound_db": "Bound on that",
        "median_gain_db": "Median gain (dBi), or the median user's (dB)",
    },
}

TABLES = {
    "results": "Results",
    "served": "What it takes to serve most directions",
    "users": "The spread of the rate",
    "power": "The power that dropped users receive",
    "false_alarms": "False alarms on noise alone",
    "keep_out": "The highest gain in each keep-out region",
    "user_gains": "Mean path gains at your own users, less any excess power",
    "designs": "What each design reached",
    "counts": "How many sizes have each kind of set",
    "papr": "Peak-to-average power",
    "sent": "What is sent",
    "ports": "How the ports differ",
}


def as_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Columns from rows that share their keys. None becomes NaN."""
    return {
        name: np.array([math.nan if row[name] is None else row[name] for row in rows])
        for name in rows[0]
    }


def stacked(tables: Sequence[Table]) -> Table:
    """One table from several that share their columns."""
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def columns(table: Table, *names: str) -> Table:
    """The named columns, less any that hold no value."""
    return {
        name: table[name]
        for name in names
        if table[name].dtype.kind != "f" or not np.isnan(table[name]).all()
    }


def rows_of(table: Table, limit: int | None = None) -> list[tuple[Any, ...]]:
    """The first rows of a table, as Python values."""
    return list(zip(*(column[:limit].tolist() for column in table.values()), strict=True))


def length(table: Table) -> int:
    """The number of rows."""
    return len(next(iter(table.values())))


def cell_text(column: str, value: Any) -> str:
    """A value as people read it, in the terminal or the report."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return ""
    if column.startswith("ripple") and value > NULL_DB:
        return "has nulls"
    if column == "ripple_db" and value < FLAT_DB:
        return "flat"
    if column == "ripple_db" and value < 0.01:
        return f"{value:.1e}"
    if column.endswith(("_db", "_dbm")):
        return f"{value:z.2f}"
    return f"{value:.2e}" if column.startswith(_ERROR_RATES) else f"{value:.4g}"


def text_rows(table: Table, limit: int) -> list[list[str]]:
    """The first rows of a table, with each cell as people read it."""
    return [list(map(cell_text, table, row)) for row in rows_of(table, limit)]


def distinct(values: Array) -> list[Any]:
    """A column's values, once each, in order."""
    return list(dict.fromkeys(values.tolist()))


def rows_where(table: Table, **wanted: Any) -> Array:
    """The numbers of the rows that hold the given values."""
    return np.flatnonzero(np.all([table[name] == value for name, value in wanted.items()], axis=0))


def rate_columns(name: str, estimate: "Estimate") -> dict[str, float]:
    """A rate and its interval as columns."""
    return {name: estimate.rate, f"{name}_low": estimate.low, f"{name}_high": estimate.high}


def rate_summary(table: Table, *names: str) -> Table:
    """The terminal's columns for a study of rates, with ``upper_bound`` if any rate is one."""
    bounds = ["upper_bound"] if table["upper_bound"].any() else []
    return columns(table, "size", "precoder", *names, *bounds, "stopped_by")


def chosen_rows(table: Table, **wanted: Any) -> Array:
    """The numbers of the rows that a user asks for, with None standing for any value.

    Unlike `rows_where`, it refuses a value that no row holds, and lists those that would do.
    """
    rows = np.arange(length(table))
    for name, value in wanted.items():
        if name not in table:
            raise unknown("column", name, table)
        if value is None:
            continue
        value = size_text(as_matrix_size(value)) if name == "size" else value
        values = distinct(table[name][rows])
        if not isinstance(value, str | Real) or value not in values:
            raise unknown(name, value, map(str, values[:_MAX_LISTED]))
        rows = rows[table[name][rows] == value]
    return rows


def one_value(table: Table, rows: Array, *names: str) -> None:
    """Refuse rows that differ in a column, and say what to choose from."""
    for name in names:
        values = distinct(table[name][rows]) if name in table else []
        if len(values) > 1:
            raise InputError(f"say which {name}=, of {', '.join(map(repr, values[:_MAX_LISTED]))}")


def one_row(table: Table, **wanted: Any) -> int:
    """The one row that a caller's choices leave."""
    rows = chosen_rows(table, **wanted)
    one_value(table, rows, "size", "precoder", "impairment", "value", "snr_db")
    return int(rows[0])


def some_of(values: list[float]) -> list[float]:
    """The first, the middle and the last: the slices of a sweep that figures show."""
    picks = np.linspace(0, len(values) - 1, min(len(values), 3)).round()
    return [values[int(pick)] for pick in picks]


def heading(column: str) -> str:
    """A column's title, with its unit."""
    if column in _HEADINGS:
        return _HEADINGS[column]
    ending = next((suffix for suffix in _UNITS if column.endswith(suffix)), "")
    unit = "dBi" if column.endswith("gain_db") else _UNITS.get(ending, "")
    if column.startswith(("ergodic_rate", "outage_rate", "rate_")):
        unit = "bit/s/Hz"
    text = " ".join(_WORDS.get(word, word) for word in column.removesuffix(ending).split("_"))
    text = text[0].upper() + text[1:].replace(" theory", ", theory")
    return f"{text} ({unit})" if unit else text
