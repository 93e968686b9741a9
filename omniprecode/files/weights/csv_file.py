"""Text: our CSV table for hardware, with a row a weight, and anyone's tables and matrices."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import IO

import numpy as np

from ...core.errors import InputError
from ...core.shapes import Shape, size_text
from ...core.types import Array
from ..text import read_text
from ..versions import check_version
from .cells import OWN_COLUMNS, Row, is_comment, read_cells
from .contents import MAX_TEXT_BYTES, MAX_TEXT_WEIGHTS, Contents, check_count, header, parse_complex
from .digits import read_digit_strings
from .unnamed import looks_polar

_NUMBER = r" *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *"
_BRACKETED_PAIR = re.compile(rf'(?<![^\s,;|"])\({_NUMBER},{_NUMBER}\)')
_ROW_OF_PAIRS = re.compile(rf'(?m)^[ \t"]*(?:{_BRACKETED_PAIR.pattern}[ \t,;|"]*)+$')


def check_fits(shape: Shape) -> None:
    """Refuse weights that this format cannot hold."""
    if len(shape) > 3:
        raise InputError("a .csv holds rows and columns only: use .npz for more axes")
    check_count(shape, MAX_TEXT_WEIGHTS)


def write(file: IO[bytes], arrays: Array, recipe: str) -> None:
    """Save the table, with indices from 0, under comment lines that describe it."""
    notes = header(recipe) | {"shape": size_text(arrays.shape)}
    lines = [f"# {key}: {line}" for key, text in notes.items() for line in str(text).splitlines()]
    polar = np.abs(arrays).ravel().tolist(), np.angle(arrays, deg=True).ravel().tolist()
    entries = zip(np.ndindex(arrays.shape), *polar, strict=True)
    body = (f"{n},{r},{c},{amplitude!r},{phase!r}" for (n, r, c), amplitude, phase in entries)
    file.writelines(f"{line}\n".encode() for line in chain(lines, [",".join(OWN_COLUMNS)], body))


def read(path: Path) -> Contents:
    """Load a table or blocks of numbers, between commas, semicolons, tabs, bars or spaces."""
    text = read_text(path, MAX_TEXT_BYTES, code_page=True)
    notes = _notes(text)
    if is_ours := "format_version" in notes:
        check_version(notes["format_version"])
    if digits := read_digit_strings(text):
        return digits
    text = _without_bracketed_pairs(text)
    try:
        delimiter = _delimiter(text)
        _check_length(text, delimiter)
        contents = read_cells(_rows(text, delimiter), is_ours)
    except csv.Error as error:
        raise ValueError(error) from None
    if not is_ours:
        return contents
    unread = tuple(line for line in contents.unread if not line.startswith("#"))
    return replace(
        contents, unread=unread, recipe=notes.get("recipe", ""), shape=notes.get("shape", "")
    )


def _without_bracketed_pairs(text: str) -> str:
    """C++ and Fortran write a complex number as (re,im), and whole rows of those become re+imj.

    To a spreadsheet with decimal commas, (1,5) is minus 1.5. So it takes a point, a sign, or a file
    with no other numbers to show that they are pairs.
    """
    rows = "\n".join(row[0] for row in _ROW_OF_PAIRS.finditer(text))
    has_others = re.search(r"(?m)^[^#%A-Za-z\n]*\d", _ROW_OF_PAIRS.sub("", text)) if rows else None
    if not rows or (has_others and not re.search("[.-]", rows)):
        return text
    pairs = np.array(_BRACKETED_PAIR.findall(rows), float)
    if looks_polar(*pairs.T):
        raise InputError(
            "its pairs in brackets look like amplitude and phase, and not (re,im): write each on a "
            "line, with no brackets, under the headings amplitude,phase_deg"
        )

    def complex_text(pair: re.Match[str]) -> str:
        return f"{pair[1]}{float(pair[2]):+}j"

    return _ROW_OF_PAIRS.sub(lambda row: _BRACKETED_PAIR.sub(complex_text, row[0]), text)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """Each row without its trailing empty cells."""
    if delimiter == " ":
        text = re.sub(r" ([+-]) +", r"\1", text.replace("\t", " "))  # MATLAB prints 1 + 2i
        text = re.sub(r"(?m)^ *([#%]) +", r"\1", text)
        text = re.sub(r"(?<=[A-Za-z]{2}) +(?=[(\[][^\d\s.+-]|part\b)", "\xa0", text)  # Phase (deg)
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        while cells and not cells[-1].strip():
            cells.pop()
        if not (reader.line_num == 1 and "".join(cells).startswith("sep=")):
            yield reader.line_num, cells


def _delimiter(text: str) -> str:
    """The one that splits the most rows into numbers. With any but a comma, 0,5 is a half."""

    def score(delimiter: str) -> int:
        rows = (cells for _, cells in islice(_rows(text[: 2**20], delimiter), 300))
        return sum(
            not is_comment(cells) and sum(parse_complex(c) is not None for c in cells[:9]) > 1
            for cells in rows
        )

    if declared := re.match(r'"?sep=([^"\n])', text):
        return declared[1]
    best = max(";\t,| ", key=score)
    return best if score(best) else ","


def _check_length(text: str, delimiter: str) -> None:
    """Refuse at once what is plainly too long. A headed table has a row for each weight."""
    if len(text) < 2 * MAX_TEXT_WEIGHTS:
        return
    lines = text.count("\n") - text.count("\n\n")
    start = text[: 2**20]
    rows = [
        cells
        for _, cells in islice(_rows(start, delimiter), 300)
        if cells and not is_comment(cells)
    ]
    is_headed = any(parse_complex(cell) is None for cells in rows[:-1] for cell in cells)
    a_line = 1 if is_headed and len(rows[-1]) < 64 else max(map(len, rows), default=1)
    cells = text.count(delimiter) if len(rows) < 2 and delimiter != " " else 0
    if max((lines - 300) * a_line, cells) > MAX_TEXT_WEIGHTS:
        check_count([max(lines * a_line, cells)], MAX_TEXT_WEIGHTS)


def _notes(text: str) -> dict[str, str]:
    """Our ``# key: value`` lines, less the quotes and empty cells that a spreadsheet adds."""
    notes: dict[str, list[str]] = {}
    for key, value in re.findall(r'(?m)^[" ]*# (\w+): (.*)$', text[: 2**20]):
        notes.setdefault(key, []).append(value.rstrip('",;|\t '))
    return {key: "\n".join(lines) for key, lines in notes.items()}
