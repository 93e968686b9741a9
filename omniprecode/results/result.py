"""What a study produces."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError, unknown
from ..core.shapes import SizeLike
from ..core.types import Array
from .tables import Table, cell_text, distinct, length, one_row, rows_of

if TYPE_CHECKING:
    import pandas

_BY_ROW = ("power_db", "power_dbm")  # arrays whose first axis is the case
_NOTEBOOK_ROWS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A study's tables and arrays, with the resolved ``config`` and a one-sentence ``verdict``.

    A table maps each column's name to an array; a missing number is NaN. ``table`` is the main
    one, saved as ``results.csv``. ``recipes`` holds the recipe of each Golay set, and ``summary``
    the columns that the terminal shows. ``notes`` are sentences on what was assumed, and on what
    the model leaves out. A notebook shows the summary, the verdict and the notes.

    >>> result = op.run_study({"study": "beampattern", "sizes": "4x4"}, workers=1)
    >>> result
    Result(beampattern: 3 rows, for 1 size and 3 precoders)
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

    def to_frame(self, table: str = "results") -> "pandas.DataFrame":
        """One of the ``tables`` as a pandas data frame. It needs the pandas extra.

        >>> result = op.run_study({"study": "beampattern", "sizes": ["4x4", "4x8"]}, workers=1)
        >>> result.to_frame().pivot(index="size", columns="precoder", values="p5_gain_db").shape
        (2, 3)
        """
        if not isinstance(table, str) or table not in self.tables:
            raise unknown("table", table, self.tables)
        try:
            import pandas
        except ImportError:
            raise InputError(
                'to_frame needs pandas: pip install ".[pandas]" in your clone'
            ) from None
        return pandas.DataFrame(self.tables[table])

    def arrays_for(
        self, size: SizeLike | None = None, precoder: str | None = None, **point: Any
    ) -> dict[str, Array]:
        """The arrays of one size and precoder, with the axes that all of them share.

        Leave out whichever the study has just one of. In the impairments study, also name the
        point, as in ``impairment="phase_error_deg", value=5``, and in the rate study its
        ``snr_db``.

        >>> result = op.run_study({"study": "beampattern", "sizes": ["4x4", "4x8"]}, workers=1)
        >>> arrays = result.arrays_for("4x8", "Zadoff-Chu")
        >>> arrays["gain_db"].shape, arrays["azimuth_deg"].shape
        ((181, 361), (361,))
        """
        if not self.arrays or "precoders" not in self.config:
            raise InputError(
                "this result has no arrays for each precoder: see its tables and arrays"
            )
        row = one_row(
            self.tables.get("power", self.tables.get("users", self.table)),
            size=size,
            precoder=precoder,
            **point,
        )
        found = {}
        for name, values in self.arrays.items():
            stem, _, number = name.rpartition("_")
            if not number.isdigit():
                found[name] = values[row] if name in _BY_ROW else values
            elif int(number) == row:
                found[stem] = values
        return found

    def __repr__(self) -> str:
        counts = {name: len(distinct(self.table[name])) for name in ("size", "precoder")}
        sizes, precoders, rows = (
            f"{count:,} {name}{'s' * (count != 1)}"
            for name, count in (counts | {"row": length(self.table)}).items()
        )
        return f"Result({self.config['study']}: {rows}, for {sizes} and {precoders})"

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Iterable[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        shown = rows_of(self.summary, _NOTEBOOK_ROWS)
        body = "".join(row("td", map(cell_text, self.summary, values)) for values in shown)
        hidden = length(self.summary) - len(shown)
        lines = [f"... and {hidden:,} more rows."] * bool(hidden) + [self.verdict, *self.notes]
        text = "".join(f"<p>{escape(line)}</p>" for line in lines)
        # The class keeps MathJax from reading a label as mathematics.
        table = f"<table>{row('th', self.summary)}{body}</table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{text}</div>'
