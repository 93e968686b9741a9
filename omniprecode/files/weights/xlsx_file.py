"""Excel workbooks, for reading. Sheets follow one another, each under its name as a title."""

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


def read(path: Path) -> Contents:
    """Load the values that the workbook last calculated."""
    import openpyxl

    with ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_TEXT_BYTES:
            raise InputError(f"it unpacks to over {MAX_TEXT_BYTES:,} bytes: use .npz or .mat")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and charts that it does not keep
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        contents = read_cells(row for sheet in book.worksheets for row in _rows(sheet))
    return replace(
        contents,
        unread=tuple(text for text in contents.unread if not re.fullmatch(r"# Sheet ?\d*", text)),
    )


def _rows(sheet: Any) -> Iterator[Row]:
    """Without the empty margin to the left of the numbers."""
    sheet.reset_dimensions()
    start = islice(sheet.iter_rows(values_only=True), 300)
    margin = min(
        (n for row in start for n, value in enumerate(row) if value is not None), default=0
    )
    yield 0, []
    yield 0, [f"# {sheet.title}"]
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if value is None else str(value) for value in values[margin:]]
        while cells and not cells[-1].strip():
            cells.pop()
        yield line, cells
