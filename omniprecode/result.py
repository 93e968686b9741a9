"""What a study produces."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .antenna.metrics import NULL_DB
from .golay.ring import Array

Table = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Result:
    """A study's tables and arrays, with the resolved ``config`` and a one-sentence ``verdict``.

    A table maps each column's name to an array; a missing number is NaN. ``table`` is the main
    one, saved as ``results.csv``. ``recipes`` holds the recipe of each Golay set, and ``summary``
    the columns that the terminal shows. ``notes`` are sentences on what was assumed, and on what
    the model leaves out.

    >>> import omniprecode as op
    >>> result = op.run_study({"study": "beampattern", "sizes": "4x4"}, workers=1)
    >>> result.table["precoder"].tolist()
    ['Golay', 'Zadoff-Chu', 'Steered beam']
    """

    config: dict[str, Any]
    verdict: str
    tables: dict[str, Table]
    summary: Table
    arrays: dict[str, Array] = field(default_factory=dict)
    recipes: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> Table:
        """The main table: a row a point."""
        return self.tables["results"]


def as_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Columns from rows that share their keys. None becomes NaN."""
    return {
        name: np.array([math.nan if row[name] is None else row[name] for row in rows])
        for name in rows[0]
    }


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
    if column.endswith(("_db", "_dbm")):
        return f"{value:.1e}" if column == "ripple_db" and 0 < value < 0.01 else f"{value:z.2f}"
    return f"{value:.2e}" if column.startswith(("ber", "bler")) else f"{value:.4g}"
