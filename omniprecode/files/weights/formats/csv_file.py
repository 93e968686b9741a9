"""Text: our CSV table for hardware, with a row a weight, and anyone's tables and matrices."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import IO

import numpy as np

from ....core.errors import InputError
from ....core.shapes import Shape, size_text
from ....core.types import Array
from ...text import read_text
from ..contents import (
    MAX_TEXT_BYTES,
    MAX_TEXT_WEIGHTS,
    check_count,
    is_comment,
    is_digit_string,
    looks_polar,
    parse_complex,
)
from ..header import OUR_COLUMNS, Header, comment_fields, read_header
from ..records import Cells, NamedValues, Row

# The start of a file stands for the whole, so that trying each delimiter stays quick.
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 2**20, 300

_NUMBER = r" *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) *"
_BRACKETED_PAIR = re.compile(rf'(?<![^\s,;|"])\({_NUMBER},{_NUMBER}\)')
_ROW_OF_PAIRS = re.compile(rf'(?m)^[ \t"]*(?:{_BRACKETED_PAIR.pattern}[ \t,;|"]*)+$')


def check_fits(shape: Shape) -> None:
    """Refuse weights that this format cannot hold."""
    if len(shape) > 3:
        raise InputError("a .csv holds rows and columns only: use .npz for more axes")
    check_count(shape, MAX_TEXT_WEIGHTS)


def write(file: IO[bytes], arrays: Array, header: Header) -> None:
    """Save the table, with indices from 0, under comment lines that describe it."""
    notes = {**header, "shape": size_text(arrays.shape)}
    lines = [f"# {key}: {line}" for key, text in notes.items() for line in str(text).splitlines()]
    polar = np.abs(arrays).ravel().tolist(), np.angle(arrays, deg=True).ravel().tolist()
    entries = zip(np.ndindex(arrays.shape), *polar, strict=True)
    body = (f"{n},{r},{c},{amplitude!r},{phase!r}" for (n, r, c), amplitude, phase in entries)
    file.writelines(f"{line}\n".encode() for line in chain(lines, [",".join(OUR_COLUMNS)], body))


def read(path: Path) -> Cells | NamedValues:
    """Load cells between commas, semicolons, tabs, bars or spaces, or else strings of digits."""
    text = read_text(path, MAX_TEXT_BYTES, code_page=True)
    # Our header ends with the shape, which a large code's table may put far down.
    notes = comment_fields(text[: _SAMPLE_CHARACTERS + text.find("# shape: ")])
    header = read_header(notes) if "format_version" in notes else None
    digits = _digit_strings(text)
    if digits is not None:
        return NamedValues({"digits": digits}, "digits")
    text = _without_bracketed_pairs(text)
    delimiter = _delimiter(text)
    _check_length(text, delimiter)
    rows = _rows(text, delimiter)
    if header is None:
        return Cells(rows)
    return Cells(rows, boilerplate="(?s)#.*", header=header, promised_shape=notes.get("shape", ""))


def _digit_strings(text: str) -> Array | None:
    """A codebook's digits as (lines, antennas), if every line but the comments is such a string."""
    lines = []
    for line in re.finditer(r"(?m)^[ \t]*([^#%\s].*)", text):
        lines.append(line[1].strip("\"',; \t"))
        if not re.fullmatch("[0-9]+", lines[-1]):
            return None
    lengths = sorted(set(map(len, lines)))
    # Shorter ones that are all of one length, and could be octal, may be digits or numbers.
    may_be_digits = len(lengths) == 1 and all(re.fullmatch("[0-7]{4,}", line) for line in lines)
    if not (may_be_digits or any(map(is_digit_string, lines))):
        return None
    if len(lengths) > 1:
        raise InputError(
            f"it looks like phase digits, but its lines have from {lengths[0]} to {lengths[-1]}: "
            "restore any leading zeros, or write the numbers with a point"
        )
    check_count([len(lines), lengths[0]], MAX_TEXT_WEIGHTS)
    digits = np.frombuffer("".join(lines).encode(), np.uint8) - ord("0")
    return digits.reshape(len(lines), -1)


def _without_bracketed_pairs(text: str) -> str:
    """C++ and Fortran write a complex number as (re,im), and whole rows of those become re+imj.

    To a spreadsheet with decimal commas, (1,5) is minus 1.5. So it takes a point, a sign, or a file
    with no other numbers to show that they are pairs.
    """
    rows = "\n".join(row[0] for row in _ROW_OF_PAIRS.finditer(text))
    if not rows:
        return text
    has_other_numbers = re.search(r"(?m)^[^#%A-Za-z\n]*\d", _ROW_OF_PAIRS.sub("", text))
    if has_other_numbers and not re.search("[.-]", rows):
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


def _sample(text: str, delimiter: str) -> list[list[str]]:
    """The first rows, less those that are blank or comments."""
    rows = islice(_rows(text[:_SAMPLE_CHARACTERS], delimiter), _SAMPLE_ROWS)
    return [cells for _, cells in rows if cells and not is_comment(cells)]


def _delimiter(text: str) -> str:
    """The one that splits the most rows into numbers. With any but a comma, 0,5 is a half."""

    def score(delimiter: str) -> int:
        """How many rows have two or more numbers among their first cells."""
        rows = _sample(text, delimiter)
        return sum(sum(parse_complex(cell) is not None for cell in row[:9]) > 1 for row in rows)

    if declared := re.match(r'"?sep=([^"\n])', text):
        return declared[1]
    best = max(";\t,| ", key=score)
    return best if score(best) else ","


def _check_length(text: str, delimiter: str) -> None:
    """Refuse at once what is plainly too long. A headed table has a row for each weight."""
    if len(text) < 2 * MAX_TEXT_WEIGHTS:
        return
    lines = text.count("\n") - text.count("\n\n")
    rows = _sample(text, delimiter)
    is_headed = any(parse_complex(cell) is None for cells in rows[:-1] for cell in cells)
    per_line = 1 if is_headed and len(rows[-1]) < 64 else max(map(len, rows), default=1)
    in_one_line = text.count(delimiter) if len(rows) < 2 and delimiter != " " else 0
    # The first lines may be titles, so they do not count toward a refusal.
    if max((lines - _SAMPLE_ROWS) * per_line, in_one_line) > MAX_TEXT_WEIGHTS:
        check_count([max(lines * per_line, in_one_line)], MAX_TEXT_WEIGHTS)
