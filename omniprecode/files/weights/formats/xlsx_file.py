"""Excel workbooks, for reading. Visible sheets follow one another, each under its name."""

import io
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ....core.errors import InputError
from ..contents import MAX_TEXT_BYTES
from ..records import Cells, Row

Place = tuple[int, int]  # a cell's row and column, from 1


def read(path: Path) -> Cells:
    """Load the values that the workbook last calculated."""
    from openpyxl import load_workbook

    with ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_TEXT_BYTES:
            raise InputError(f"it unpacks to over {MAX_TEXT_BYTES:,} bytes: use .npz or .mat")
        awaits_calculation = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    file = io.BytesIO(path.read_bytes())  # the rows are parsed later, with no file left open
    with warnings.catch_warnings(action="ignore"):  # about styles and charts that it does not keep
        values = load_workbook(file, read_only=True, data_only=True)
        formulas = load_workbook(file, read_only=True, data_only=False)
        sheets = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
        gaps = {s.title: _uncalculated(s, formulas[s.title], awaits_calculation) for s in sheets}
    hidden = [sheet.title for sheet in values.worksheets if sheet not in sheets]
    return Cells(
        _without_warnings(row for sheet in sheets for row in _rows(sheet, gaps[sheet.title])),
        boilerplate=r"# Sheet ?\d*",
        remarks=tuple(f"leaving out the hidden sheet {title!r}" for title in hidden),
        gap=next((_gap_text(title, *min(places)) for title, places in gaps.items() if places), ""),
    )


def _without_warnings(rows: Iterator[Row]) -> Iterator[Row]:
    """Silence openpyxl while it parses each batch of rows, but not the caller in between."""
    while True:
        with warnings.catch_warnings(action="ignore"):
            batch = list(islice(rows, 100))
        if not batch:
            return
        yield from batch


def _uncalculated(values: Any, formulas: Any, awaits_calculation: bool) -> set[Place]:
    """The formulas that have no value. Some writers give each a 0, and ask for a calculation."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    places = {
        (cell.row, cell.column) for row in formulas.rows for cell in row if cell.data_type == "f"
    }
    cells = [
        cell
        for row, line in enumerate(values.rows if places else (), 1)
        for column, cell in enumerate(line, 1)
        if (row, column) in places
    ]
    if awaits_calculation and not any(cell.value for cell in cells):
        return places
    # A formula that gave empty text has no value either, but it has the type of text.
    return {
        (cell.row, cell.column) for cell in cells if cell.value is None and cell.data_type == "n"
    }


def _gap_text(sheet: str, row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return (
        f"cell {get_column_letter(column)}{row} of the sheet {sheet!r} is a formula that "
        "was never calculated: open the workbook in a spreadsheet program, and save it"
    )


def _rows(sheet: Any, gaps: set[Place]) -> Iterator[Row]:
    """A sheet's title and rows, less the empty margin on the left. A gap is a missing number."""

    def lines() -> Iterator[list[Any]]:
        for row, values in enumerate(sheet.iter_rows(values_only=True), 1):
            yield ["#N/A" if (row, n) in gaps else value for n, value in enumerate(values, 1)]

    start = islice(lines(), 300)
    margin = min(
        (n for row in start for n, value in enumerate(row) if value is not None), default=0
    )
    yield 0, []
    yield 0, [f"# {sheet.title}"]
    for line, values in enumerate(lines(), 1):
        cells = ["" if value is None else str(value) for value in values[margin:]]
        while cells and not cells[-1].strip():
            cells.pop()
        yield line, cells
