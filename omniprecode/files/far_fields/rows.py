"""The rows of numbers in a solver's text file, read at the speed of `numpy.loadtxt`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...core.checks import plain_signs
from ...core.errors import InputError
from ...core.types import Array


class Block(NamedTuple):
    """A stretch of a file's text, from one character up to another."""

    text: str
    start: int
    stop: int

    def rows(self, width: int, count: int | None = None, finite: int | None = None) -> Array:
        """Its lines as rows of so many numbers. Only those after the first ``finite`` may be -inf.

        ``count`` is the number of rows that the file's header promised.
        """
        table = _parsed(self.text[self.start : self.stop], width)
        if table is None or not _is_usable(table, finite):
            raise self._fault(width, finite)
        if self.stop == len(self.text) and _ends_within_a_number(self.text):
            raise InputError("it ends within a number, so it is cut short: export it again")
        if count is not None and len(table) != count:
            cause = "cut short" if len(table) < count else "damaged"
            raise InputError(
                f"it has {len(table):,} rows of fields where its header promises {count:,}, so it "
                f"is {cause}: export it again"
            )
        return table

    def _fault(self, width: int, finite: int | None) -> InputError:
        first_line = self.text.count("\n", 0, self.start) + 1
        lines = self.text[self.start : self.stop].split("\n")
        for line_number, line in enumerate(lines, first_line):
            row = _parsed(line, width)
            if row is None or not _is_usable(row, finite):
                problem = f"is not {width} numbers" if row is None else "holds NaN or infinity"
                if line_number == self.text.rstrip().count("\n") + 1 and row is None:
                    problem += ", and the file ends there, so it may be cut short"
                shown = " ".join(line.split())[:80]
                return InputError(f"line {line_number}, {shown!r}, {problem}: export it again")
        return InputError("its rows mix decimal commas with commas between numbers: use one")


def numbers_in(line: str, count: int, what: str) -> Array:
    """The numbers on one line of a header."""
    row = _parsed(line, count)
    if row is None or len(row) != 1 or not np.isfinite(row).all():
        amount = "a number" if count == 1 else f"{count} numbers"
        raise InputError(f"its {what} must be {amount}, not {line.strip()[:60]!r}: export it again")
    return row[0]


def _parsed(text: str, width: int) -> Array | None:
    """The text as a table of that width, or None."""
    for spelling in _spellings(text):
        if not spelling or spelling.isspace():
            return np.empty((0, width))
        with suppress(ValueError):
            table = np.loadtxt(spelling.split("\n"), comments=None, ndmin=2)
            if table.shape[1] == width:
                return table
    return None


def _spellings(text: str) -> Iterator[str]:
    """The text as it is, with commas that divide numbers, and with decimal commas.

    A decimal comma that is taken to divide gives too wide a row, so at most one of them fits.
    """
    yield text
    text = plain_signs(text).replace(";", " ").replace('"', " ")
    yield text.replace(",", " ")
    yield text.replace(",", ".")


def _ends_within_a_number(text: str) -> bool:
    """Whether the last number has no line end, and less of an exponent than the three before it."""
    *others, last = re.split(r"[ \t,;]+", text[-200:].rpartition("\n")[2].lower())[-4:]
    digits = [len(cell.partition("e")[2].lstrip("+-")) for cell in (*others, last)]
    return bool(last) and len(others) == 3 and digits[-1] < min(digits[:-1])


def _is_usable(table: Array, finite: int | None) -> bool:
    return bool(np.isfinite(table[:, :finite]).all() and (table < np.inf).all())


def on_grid(theta_deg: Array, phi_deg: Array, *columns: Array) -> list[Array]:
    """The grid's thetas and phis, then each column as (thetas, phis), from rows in any order."""
    thetas, rows = np.unique(theta_deg, return_inverse=True)
    phis, across = np.unique(phi_deg, return_inverse=True)
    places = rows * phis.size + across
    order = np.argsort(places)
    if thetas.size * phis.size != places.size or not np.diff(places[order]).all():
        raise InputError(
            f"its {places.size:,} rows do not fill a grid of {thetas.size} thetas and {phis.size} "
            "phis once each: export the whole 3-D pattern"
        )
    return [thetas, phis, *(column[order].reshape(thetas.size, phis.size) for column in columns)]


def complex_pairs(table: Array) -> tuple[Array, Array]:
    """Four columns, with real and imaginary parts in turn, as two."""
    return table[:, 0] + 1j * table[:, 1], table[:, 2] + 1j * table[:, 3]
