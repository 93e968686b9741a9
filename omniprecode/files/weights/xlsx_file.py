"""Excel workbooks, for reading. Visible sheets follow one another, each under its name."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ...core.errors import InputError
from .cells import Row, read_cells
from .contents import MAX_TEXT_BYTES, Contents

Place = tuple[int, int]  # a cell's row and column, from 1


def read(path: Path) -> Contents:
    """Load the values that the workbook last calculated."""
    import openpyxl

    with ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_TEXT_BYTES:
            raise InputError(f"it unpacks to over {MAX_TEXT_BYTES:,} bytes: use .npz or .mat")
        awaits_calculation = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and charts that it does not keep
        values, formulas = (
            openpyxl.load_workbook(file, read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        sheets = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
        hidden = [sheet.title for sheet in values.worksheets if sheet not in sheets]
        gaps = {s.title: _uncalculated(s, formulas[s.title], awaits_calculation) for s in sheets}
        gap = next((_gap_text(title, min(places)) for title, places in gaps.items() if places), "")
        remarks = tuple(f"leaving out the hidden sheet {title!r}" for title in hidden)
        try:
            contents = read_cells(row for s in sheets for row in _rows(s, gaps[s.title]))
        except InputError as error:
            raise InputError(gap or ", ".join([str(error), *remarks])) from None
    unread = tuple(text for text in contents.unread if not re.fullmatch(r"# Sheet ?\d*", text))
    return replace(contents, unread=unread, remarks=remarks, gap=gap)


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


def _gap_text(sheet: str, place: Place) -> str:
    from openpyxl.utils import get_column_letter

    return (
        f"cell {get_column_letter(place[1])}{place[0]} of the sheet {sheet!r} is a formula that "
        "was never calculated: open the workbook in a spreadsheet program, and save it"
    )


def _rows(sheet: Any, gaps: set[Place]) -> Iterator[Row]:
    """Without the empty margin to the left of the numbers. Each gap is a missing number."""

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
