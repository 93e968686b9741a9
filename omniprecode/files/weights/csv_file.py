"""CSV: our table for hardware, with a row a weight, or plain matrices."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import IO

import numpy as np

from ...core.errors import InputError
from ...core.shapes import size_text
from ...core.types import Array
from ..text import read_text
from ..versions import check_version
from .contents import MAX_TEXT_BYTES, MAX_TEXT_WEIGHTS, Contents, check_count, header, parse_complex

COLUMNS = ("stream", "row", "column", "amplitude", "phase_deg")

_Row = tuple[int, list[str]]  # line number, cells
_HEADINGS = {"col": "column"} | dict.fromkeys(
    ("phasedeg", "phasedegrees", "phaseindegrees"), "phase_deg"
)


def write(file: IO[bytes], arrays: Array, recipe: str) -> None:
    """Save the table, with indices from 0, under comment lines that describe it."""
    if arrays.ndim != 3:
        raise InputError("a .csv holds rows and columns only: use .npz for more axes")
    check_count(arrays.shape, MAX_TEXT_WEIGHTS)
    notes = header(recipe) | {"shape": size_text(arrays.shape)}
    lines = [f"# {key}: {line}" for key, text in notes.items() for line in str(text).splitlines()]
    polar = np.abs(arrays).ravel().tolist(), np.angle(arrays, deg=True).ravel().tolist()
    entries = zip(np.ndindex(arrays.shape), *polar, strict=True)
    body = (f"{n},{r},{c},{amplitude!r},{phase!r}" for (n, r, c), amplitude, phase in entries)
    file.writelines(f"{line}\n".encode() for line in chain(lines, [",".join(COLUMNS)], body))


def read(path: Path) -> Contents:
    """Load the table if its headings are there, else blocks of numbers."""
    text = read_text(path, MAX_TEXT_BYTES)
    try:
        delimiter = _delimiter(text)
        for line, cells in islice(_rows(text, delimiter), 2000):
            names = [re.sub("[^a-z]", "", cell.lower()) for cell in cells]
            names = [_HEADINGS.get(name, name) for name in names]
            if len(set(names) & set(COLUMNS)) >= 2:
                return _read_table(text, delimiter, line, names)
        return Contents({"weights": _read_blocks(_rows(text, delimiter))}, is_blocks=True)
    except csv.Error as error:
        raise ValueError(error) from None


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    """Each row without its trailing empty cells. A comment is an empty row."""
    if delimiter == " ":
        text = re.sub(r" ([+-]) +", r"\1", text)  # MATLAB prints 1 + 2i
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        while cells and not cells[-1].strip():
            cells.pop()
        is_comment = cells and cells[0].startswith(("#", "%")) and parse_complex(cells[0]) is None
        yield reader.line_num, [] if is_comment else cells


def _delimiter(text: str) -> str:
    """The one that splits the most rows into numbers. With any but a comma, 0,5 is a half."""

    def score(delimiter: str) -> int:
        rows = (cells for _, cells in islice(_rows(text[: 2**20], delimiter), 300))
        return sum(sum(parse_complex(c) is not None for c in cells[:9]) > 1 for cells in rows)

    if declared := re.match(r'"?sep=([^"\n])', text):
        return declared[1]
    best = max(";\t,| ", key=score)
    return best if score(best) else ","


def _numbers(line: int, cells: list[str]) -> list[complex]:
    numbers = list(map(parse_complex, cells))
    if None in numbers:
        cell = cells[numbers.index(None)].strip()
        what = f"{cell[:40]!r} is not a number" if cell else "a cell is empty"
        raise InputError(f"line {line}: {what}; write each weight as 1, -0.5, -i or 1+2i")
    return numbers  # type: ignore[return-value]


def _read_blocks(rows: Iterable[_Row]) -> list[Array]:
    blocks: list[list[list[complex]]] = [[]]
    total = 0
    for line, cells in rows:
        is_text = all(parse_complex(cell) is None for cell in cells)
        # Text as wide as the numbers just above it is more likely a bad row than a title.
        if is_text and not (blocks[-1] and len(cells) == len(blocks[-1][0])):
            blocks.append([])
            continue
        numbers = _numbers(line, cells)
        if blocks[-1] and len(numbers) != len(blocks[-1][0]):
            raise InputError(
                f"weights are ragged: line {line} has {len(numbers)} numbers and the line above "
                f"has {len(blocks[-1][0])}. Give every row the same number"
            )
        counting = [numbers[0] + n for n in range(len(numbers))]
        if not total and len(numbers) > 2 and numbers[0] in (0, 1) and numbers == counting:
            raise InputError(f"line {line} numbers the columns: delete it, or start it with #")
        total += len(numbers)
        check_count([total], MAX_TEXT_WEIGHTS)
        blocks[-1].append(numbers)
    if not total:
        raise InputError("weights are empty: no row holds numbers such as 1, -0.5, -i or 1+2i")
    return [np.array(block) for block in blocks if block]


def _read_table(text: str, delimiter: str, heading_line: int, names: list[str]) -> Contents:
    from scipy.special import cosdg, sindg

    if any(names.count(name) != 1 for name in COLUMNS):
        raise InputError(f"line {heading_line}: a table needs each of {', '.join(COLUMNS)} once")
    notes = _notes(text)
    if "format_version" in notes:
        check_version(notes["format_version"])
    rows = (row for row in _rows(text, delimiter) if row[0] > heading_line and row[1])
    table = np.fromiter(_entries(rows, names), (float, len(COLUMNS)))
    if not table.size:
        raise InputError("weights are empty: the table has no rows under its headings")
    index, amplitude, phase = table[:, :3], table[:, 3], table[:, 4]
    if not ((index >= 0) & (index <= MAX_TEXT_WEIGHTS) & (index == index.round())).all():
        raise InputError("stream, row and column must be whole numbers, counting from 0 or 1")
    index = index.astype(int) - (index.min() == 1)
    shape = tuple(int(n) + 1 for n in index.max(axis=0))
    check_count(shape, MAX_TEXT_WEIGHTS)
    seen = np.bincount(np.ravel_multi_index(tuple(index.T), shape), minlength=np.prod(shape))
    if (seen != 1).any():
        stream, row, column = np.unravel_index(np.argmax(seen != 1), shape)
        raise InputError(
            f"weights are ragged: stream {stream}, row {row}, column {column} (counting from 0) "
            "is missing or repeated. List each weight once"
        )
    if notes.get("shape", size_text(shape)) != size_text(shape):
        raise InputError(
            f"its comment gives the shape {notes['shape']}, but the rows make {size_text(shape)}: "
            "restore the missing rows, or delete that comment"
        )
    weights = np.empty(shape, complex)
    with np.errstate(invalid="ignore"):  # NaN and infinity are named by the caller
        weights[*index.T] = amplitude * (cosdg(phase) + 1j * sindg(phase)) + 0
    return Contents({"weights": weights}, "first", is_certain=True, recipe=notes.get("recipe", ""))


def _entries(rows: Iterable[_Row], names: list[str]) -> Iterator[list[float]]:
    positions = [names.index(name) for name in COLUMNS]
    for line, cells in rows:
        if not max(positions) < len(cells) <= len(names):
            raise InputError(
                f"line {line} is ragged, with {len(cells)} cells under {len(names)} headings: "
                "fill each once, and write decimals with a point if commas divide the cells"
            )
        wanted = [cells[position] for position in positions]
        try:
            yield list(map(float, wanted))
        except ValueError:
            numbers = _numbers(line, wanted)
            if any(number.imag for number in numbers):
                raise InputError(f"line {line}: amplitude and phase must be real") from None
            yield [number.real for number in numbers]


def _notes(text: str) -> dict[str, str]:
    """Our ``# key: value`` lines, less the quotes and empty cells that a spreadsheet adds."""
    notes: dict[str, list[str]] = {}
    for key, value in re.findall(r'(?m)^[" ]*# (\w+): (.*)$', text[: 2**20]):
        notes.setdefault(key, []).append(value.rstrip('",;|\t '))
    return {key: "\n".join(lines) for key, lines in notes.items()}
