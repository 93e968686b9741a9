"""Rows of cells, from text or a workbook: blocks of numbers under titles, or a headed table."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from .contents import MAX_TEXT_WEIGHTS, Contents, check_count, parse_complex
from .digits import digit_string_fault, is_digit_string
from .names import NOT_WEIGHTS, PARTS, PLACES, role_of, roles_of

OWN_COLUMNS = ("stream", "row", "column", "amplitude", "phase_deg")

Row = tuple[int, list[str]]  # its line, and its cells

_MAX_COLUMNS_A_WEIGHT = 8


@dataclass
class _Block:
    """Rows of numbers, and the rows of text just above them."""

    above: list[Row]
    line: int
    width: int
    headings: list[str] | None
    parts: "array[float]" = field(default_factory=lambda: array("d"))
    faults: dict[int, str] = field(default_factory=dict)  # the first in each column

    @property
    def values(self) -> Array:
        numbers = np.frombuffer(self.parts, complex).reshape(-1, self.width)
        return numbers if numbers.imag.any() else numbers.real


def read_cells(rows: Iterable[Row], is_ours: bool = False) -> Contents:
    """``is_ours`` says that our comments are there, even if our headings have been deleted."""
    blocks, below = _blocks(rows, is_ours)
    if not blocks:
        words = (word for _, cells in below for cell in cells for word in cell.split())
        if digits := next(filter(is_digit_string, words), None):
            raise InputError(digit_string_fault(digits))
        raise InputError("weights are empty: no row holds numbers such as 1, -0.5, -i or 1+2i")
    texts = [
        " ".join(cells).strip()
        for _, cells in [*(row for block in blocks for row in block.above), *below]
    ]
    titles = _titles(blocks)
    is_frame = [_is_frame(block) for block in blocks]
    if any(block.headings for block in blocks) and not (all(is_frame) and all(titles)):
        return _table(blocks, texts)
    for block in blocks:
        _check_no_stray_headings(block)
    if not any(titles):
        return Contents(
            {"weights": [block.values for block in blocks]}, "blocks", unread=tuple(texts)
        )
    if not titles[0]:
        raise InputError(
            f"line {blocks[0].line}: these numbers have no title, as the others do: add one"
        )
    # A title also holds for the untitled blocks after it.
    for number in range(1, len(titles)):
        titles[number] = titles[number] or titles[number - 1]
    names = _numbered(titles)
    variables = {
        name: block.values[:, 1:] if _is_frame(block) else block.values
        for name, block in zip(names, blocks, strict=True)
    }
    unread = tuple(text for text in texts if text.lstrip("#% ") not in titles)
    return Contents(variables, "blocks", unread=unread)


def _is_frame(block: _Block) -> bool:
    """Whether a block is a data frame's matrix: an index, then columns whose names say nothing."""
    kinds = [role_of(name).kind for name in block.headings or ()]
    return kinds[:1] == ["index"] and not any(kinds[1:]) and not block.faults


def _check_no_stray_headings(block: _Block) -> None:
    for line, cells in block.above if np.isrealobj(block.values) else ():
        if sum(role_of(cell).kind in PARTS for cell in cells) > 1:
            raise InputError(
                f"line {line} names parts, but is not the row of headings: give each column one "
                "name, just above its numbers, as in real_a"
            )


def _blocks(rows: Iterable[Row], is_ours: bool) -> tuple[list[_Block], list[Row]]:
    blocks: list[_Block] = []
    above: list[Row] = []
    labels: dict[str, float] = {}
    block, total = None, 0
    for line, cells in rows:
        numbers = [] if is_comment(cells) else list(map(parse_complex, cells))
        if None in numbers and _is_labelled_row(cells, numbers, block):
            block, above, cells, numbers = None, [*above, (line, cells[:1])], cells[1:], numbers[1:]
        elif not numbers or _is_text(cells, numbers, block):
            block = None
            above += [(line, cells)] * any(cells)
            continue
        if block is None:
            headings = _headings(above, len(cells), blocks[-1] if blocks else None, is_ours)
            blocks.append(block := _Block(above, line, len(headings or cells), headings))
            above = []
        _add_row(block, line, cells, numbers, labels)
        total += block.width
        if total > MAX_TEXT_WEIGHTS:
            check_count(
                [total // (min(block.width, _MAX_COLUMNS_A_WEIGHT) if block.headings else 1)],
                MAX_TEXT_WEIGHTS,
            )
    return blocks, above


def is_comment(cells: list[str]) -> bool:
    """Whether a row starts with # or %. But ``#N/A`` is a missing number."""
    return bool(cells) and cells[0].startswith(("#", "%")) and parse_complex(cells[0]) is None


def _is_text(cells: list[str], numbers: list[complex | None], block: _Block | None) -> bool:
    """Whether a row is a title or headings. I is a number too, as are a data frame's headings."""
    if None not in numbers and cells != ["I"]:
        return False
    counting = numbers[1:] in [[complex(n + k) for k in range(len(cells) - 1)] for n in (0, 1)]
    if block is None and len(cells) > 2 and counting and role_of(cells[0]).kind in NOT_WEIGHTS:
        return True
    if any(
        n is not None and c.strip().lower() not in "ij" for c, n in zip(cells, numbers, strict=True)
    ):
        return False
    # Text as wide as the numbers just above it is more likely a bad row, unless it names a part.
    is_named = cells == ["Q"] or any(role.kind in PARTS for role in roles_of(cells).values())
    return block is None or len(cells) != block.width or is_named


def _is_labelled_row(cells: list[str], numbers: list[complex | None], block: _Block | None) -> bool:
    is_part = cells[0].strip() in ("I", "Q") or role_of(cells[0]).kind in PARTS
    return is_part and len(cells) > 1 and None not in numbers[1:] and not (block and block.headings)


def _headings(
    above: list[Row], width: int, earlier: _Block | None, is_ours: bool
) -> list[str] | None:
    """A block's headings, if they say what any column is. Units may have a row of their own."""
    if is_ours and width == len(OWN_COLUMNS) and all(is_comment(cells) for _, cells in above):
        return earlier.headings if earlier else list(OWN_COLUMNS)
    rows = [_uncommented(cells) for _, cells in above[-2:]]
    names = rows[-1] if rows else []
    if (
        len(rows) == 2
        and len(names) <= len(rows[0]) == width
        and all(role_of(c).unit or not c.strip("-[]() ") for c in names)
    ):
        names = [" ".join(cells).strip() for cells in zip_longest(*rows, fillvalue="")]
    kinds = {role.kind for role in roles_of(names).values()}
    if len(names) == width > 1 or (len(names) > width > 1 and len(kinds & {*PARTS, *PLACES}) > 1):
        return names if kinds & {*PARTS, *NOT_WEIGHTS} else None
    joined = role_of(" ".join(names))
    if joined.kind == "several" or len(kinds & {*PARTS}) > 1:
        if (
            len(words := re.split(r"\s*[,;]\s*|\s\s+", " ".join(names))) == width
            or len(words := " ".join(names).split()) == width
        ):
            return words
        if width > 1 and len(joined.group.split()) < 2 * width and (len(names) > 1 or width == 2):
            raise InputError(
                f"line {above[-1][0]}: its headings do not line up with the {width} columns below: "
                "give each column one, and write decimals with a point if commas divide the cells"
            )
    inherits = (
        earlier and earlier.headings and len(earlier.headings) == width and joined.kind not in PARTS
    )
    return earlier.headings if earlier and inherits else None


def _uncommented(cells: list[str]) -> list[str]:
    """NumPy writes headings as a comment."""
    if not is_comment(cells):
        return cells
    first = cells[0][1:].strip()
    return [first, *cells[1:]] if first else cells


def _add_row(
    block: _Block,
    line: int,
    cells: list[str],
    numbers: list[complex | None],
    labels: dict[str, float],
) -> None:
    if len(cells) > block.width or (len(cells) < block.width and not block.headings):
        usual = "under its headings are" if block.headings else "the line above has"
        raise InputError(
            f"weights are ragged: line {line} has {len(cells)} numbers and {usual} {block.width}. "
            "Give every row the same number, and write decimals with a point if commas divide them"
        )
    for column, cell, number in zip_longest(range(block.width), cells, numbers):
        heading = block.headings[column] if block.headings else None
        is_digits = bool(cell) and _holds_digits(cell, heading)
        if number is None or is_digits:
            text = (cell or "").strip()
            what = f"{text[:40]!r} is not a number" if text else "a cell is empty"
            fault = f"line {line}: {what}; write each weight as 1, -0.5, -i or 1+2i"
            if is_digits:
                fault = f"line {line}: {digit_string_fault(text)}"
            if not block.headings:
                raise InputError(fault)
            # Streams may have names, and a column that is not used may hold anything.
            if text and role_of(block.headings[column]).kind == "stream":
                number = labels.setdefault(text, len(labels))
            elif role_of(block.headings[column]).kind in PLACES and (
                numbered := re.fullmatch(r"[A-Za-z _#]+(\d{1,7})", text)
            ):
                number = int(numbered[1])
            else:
                number = math.nan
                block.faults.setdefault(column, fault)
        block.parts.extend((number.real, number.imag))


def _holds_digits(cell: str, heading: str | None) -> bool:
    """Whether a cell is a string of digits. Under real, imag or amplitude it is one number."""
    if not is_digit_string(cell, may_be_padded=bool(heading)):
        return False
    return not heading or role_of(heading).kind not in ("real", "imag", "amplitude")


def _table(blocks: list[_Block], texts: list[str]) -> Contents:
    headings = next(block.headings for block in blocks if block.headings)
    if other := next((block for block in blocks if block.headings != headings), None):
        raise InputError(
            f"line {other.line}: these numbers are not under the headings {', '.join(headings)}: "
            "keep one table in the file, and start notes with #"
        )
    names, values = _numbered(headings), np.concatenate([block.values for block in blocks])
    columns = {
        name: own if own.imag.any() else own.real for name, own in zip(names, values.T, strict=True)
    }
    heights = [len(block.values) for block in blocks]
    kinds = {role.kind: name for name, role in roles_of(names).items()}
    places = [columns[kinds[kind]] for kind in PLACES[1:] if kind in kinds]
    is_repeated = not places or len(np.unique(places, axis=1).T) < len(values)
    if len(blocks) > 1 and max(heights) > 1 and "stream" not in kinds and is_repeated:
        columns["stream"] = np.repeat(np.arange(len(blocks)), heights)  # blank rows divide streams
    faults = {names[n]: fault for block in blocks[::-1] for n, fault in block.faults.items()}
    unread = [text for text in texts if not any(name and name in text for name in headings)]
    return Contents(columns, "columns", unread=tuple(unread), faults=faults)


def _titles(blocks: list[_Block]) -> list[str]:
    """The nearest text above each block that names a part, alone or with another block's."""
    texts = [
        [" ".join(cells).lstrip("#% ").strip() for _, cells in block.above[::-1]]
        if np.isrealobj(block.values)
        else []
        for block in blocks
    ]
    roles = roles_of([text for own in texts for text in own])
    return [next((text for text in own if roles[text].kind in PARTS), "") for own in texts]


def _numbered(names: list[str]) -> list[str]:
    """Repeats get numbers, by which the nth real part finds the nth imaginary one."""
    names = [name.strip() for name in names]
    totals, seen = Counter(names), Counter[str]()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} {seen[name]}" if totals[name] > 1 else name)
    return numbered
