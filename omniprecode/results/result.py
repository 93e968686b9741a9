"""What a study produces."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import InputError, unknown
from ..core.shapes import SizeLike, as_shape
from ..core.types import Array
from ..pattern.gain import decibels
from ..sending.precoder import DUAL_POLARISED
from .tables import Table, distinct, length, one_row, text_rows

if TYPE_CHECKING:
    import pandas

# These arrays hold every case along their first axis. Any other array either belongs to one case,
# whose row number ends its name, as in gain_db_2, or is shared by all.
_STACKED_ARRAYS = ("power_db", "power_dbm")
_NOTEBOOK_ROWS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A study's tables and arrays, with its config and its verdict.

    A table is a dict from each column's name to an array, in which a missing number is NaN.
    A notebook shows the summary, the verdict and the notes.

    Parameters
    ----------
    config : dict
        The resolved config.
    verdict : str
        The answer, in a line. With several sizes there are up to three.
    tables : dict
        Every table, by name. The main one is ``table``, which is saved as ``results.csv``. In a
        study of precoders, ``sent`` says which matrices went out together, and at what power.
    summary : dict
        The table of the columns that the terminal shows.
    arrays : dict of ndarray
        The data that fit no table, such as patterns. `arrays_for` picks out those of one case.
    recipes : dict of str
        The recipe of each Golay set.
    notes : tuple of str
        Sentences on what was assumed, and on what the model leaves out.

    Examples
    --------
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

        Parameters
        ----------
        table : str
            The table's name in ``tables``.

        Returns
        -------
        pandas.DataFrame
            The same columns and rows.

        Examples
        --------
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

        Parameters
        ----------
        size : str or tuple of int, optional
            Rows by columns, as in ``"4x8"``. Leave it out if the study has just one size.
        precoder : str, optional
            The precoder's label. Leave it out if the study has just one precoder.
        **point
            In the impairments study, the point, as in ``impairment="phase_error_deg", value=5``.
            In the rate study, its ``snr_db``.

        Returns
        -------
        dict of ndarray
            The arrays, under their names without the row number: ``gain_db`` for ``gain_db_2``.

        Examples
        --------
        >>> result = op.run_study({"study": "beampattern", "sizes": ["4x4", "4x8"]}, workers=1)
        >>> arrays = result.arrays_for("4x8", "Zadoff-Chu")
        >>> arrays["gain_db"].shape, arrays["azimuth_deg"].shape
        ((181, 361), (361,))
        """
        if not self.arrays or "precoders" not in self.config:
            raise InputError(
                "this result has no arrays for each precoder: see its tables and arrays"
            )
        # The arrays follow the rows of the first of these tables that the study has.
        cases = self.tables.get("power") or self.tables.get("users") or self.table
        row = one_row(cases, size=size, precoder=precoder, **point)
        found = {}
        for name, values in self.arrays.items():
            stem, _, number = name.rpartition("_")
            if not number.isdigit():
                found[name] = values[row] if name in _STACKED_ARRAYS else values
            elif int(number) == row:
                found[stem] = values
        return found

    def __repr__(self) -> str:
        rows = _counted_with_commas(length(self.table), "row")
        sizes = _counted_with_commas(len(distinct(self.table["size"])), "size")
        precoders = _counted_with_commas(len(distinct(self.table["precoder"])), "precoder")
        return f"Result({self.config['study']}: {rows}, for {sizes} and {precoders})"

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        rows = [_tagged("th", self.summary)]
        rows += [_tagged("td", cells) for cells in text_rows(self.summary, _NOTEBOOK_ROWS)]
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        paragraphs = [*self.verdict.splitlines(), *self.notes]
        hidden = length(self.summary) - _NOTEBOOK_ROWS
        if hidden > 0:
            paragraphs.insert(0, f"... and {hidden:,} more rows.")
        # The class keeps MathJax from reading a label as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<table>{table}</table>{_tagged('p', paragraphs)}</div>"
        )


def _counted_with_commas(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _tagged(tag: str, texts: Iterable[str]) -> str:
    """Each text, escaped, in an HTML element of its own."""
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def sent_of(result: Result) -> Table:
    """The table ``sent``, whose rows are those of the main table."""
    return result.tables.get("sent") or _of_an_earlier_release(result)


def _of_an_earlier_release(result: Result) -> Table:
    """The columns that figures need, from a result that was saved without that table."""
    table, by_label = result.table, {}
    for entry in result.config["precoders"]:
        usual = "best" if entry["kind"] == "beam-sweep" else "none"
        by_label[entry["label"]] = entry.get("combining", usual)
    combining = np.array([by_label[label] for label in table["precoder"]])
    antennas = np.array([math.prod(as_shape(size)) for size in table["size"].tolist()])
    amplifiers = antennas * np.where(table["scheme"] == DUAL_POLARISED, 2, 1)
    beams = np.where(combining == "best", table["matrices"], 1)
    total_db = decibels(amplifiers * table["amplifier_utilisation"] * beams)
    offset_db = total_db - table.get("power_change_db", 0)
    return {"scheme": table["scheme"], "combining": combining, "eirp_offset_db": offset_db}


def served_noun(result: Result) -> str:
    """What a share of those who are served counts."""
    return "users" if "user_gains" in result.tables else "directions"
