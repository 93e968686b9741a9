"""Stage 2 for text and workbooks: from `Cells` to the `NamedValues` that `meaning` takes.

The rows are gathered into blocks of numbers, each with the text above it. If that text is a row of
headings, the blocks make one table of named columns. Otherwise each block is a matrix, which is
named if its title names a part, as "Phase (deg)" does.
"""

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
from .contents import (
    MAX_TEXT_WEIGHTS,
    check_count,
    digit_string_fault,
    is_comment,
    is_digit_string,
    parse_complex,
)
from .header import OUR_COLUMNS, comment_fields, read_header
from .meaning.names import NOT_WEIGHTS, PARTS, PLACES, role_of, roles_of
from .records import Cells, NamedValues, Row

# Toward the limit on size, up to this many cells of a headed table count as one weight.
_MAX_CELLS_PER_WEIGHT = 8


@dataclass
class _Block:
    """Rows of numbers, and the rows of text just above them."""

    above: list[Row]
    line: int  # of its first row of numbers
    width: int
    headings: list[str] | None
    parts: "array[float]" = field(default_factory=lambda: array("d"))  # re and im of each cell
    faults: dict[int, str] = field(default_factory=dict)  # the first in each column

    @property
    def values(self) -> Array:
        return _real_if_possible(np.frombuffer(self.parts, complex).reshape(-1, self.width))


def read_cells(cells: Cells) -> NamedValues:
    """The numbers among the cells, named by their headings or titles."""
    try:
        named = _named(*_blocks(cells.rows, is_ours=cells.header is not None))
    except InputError as error:
        raise InputError(cells.gap or ", ".join([str(error), *cells.remarks])) from None
    header, boilerplate = cells.header, cells.boilerplate
    comments = comment_fields("\n".join(named.unread))
    if header is None and {"format_version", "scheme"} <= comments.keys():
        # Our CSV file of a Precoder, saved again as a workbook, must not lose its settings.
        header, boilerplate = read_header(comments), "#.*"
    return named._replace(
        unread=tuple(text for text in named.unread if not re.fullmatch(boilerplate, text)),
        header=header,
        promised_shape=cells.promised_shape,
        remarks=cells.remarks,
        gap=cells.gap,
    )


def _named(blocks: list[_Block], below: list[Row]) -> NamedValues:
    """One table if the blocks have headings, and else a matrix for each."""
    if not blocks:
        words = (word for _, cells in below for cell in cells for word in cell.split())
        if digits := next(filter(is_digit_string, words), None):
            raise InputError(digit_string_fault(digits))
        raise InputError("weights are empty: no row holds numbers such as 1, -0.5, -i or 1+2i")
    text_rows = [row for block in blocks for row in block.above] + below
    texts = [" ".join(cells).strip() for _, cells in text_rows]
    titles = _titles(blocks)
    are_titled_frames = all(titles) and all(map(_is_frame, blocks))
    if any(block.headings for block in blocks) and not are_titled_frames:
        return _table(blocks, texts)
    return _matrices(blocks, titles, texts)


def _matrices(blocks: list[_Block], titles: list[str], texts: list[str]) -> NamedValues:
    """Each block under its title, or all as one list if none has a title."""
    for block in blocks:
        _check_no_stray_headings(block)
    if not any(titles):
        return NamedValues(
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
    return NamedValues(variables, "blocks", unread=unread)


def _is_frame(block: _Block) -> bool:
    """Whether a block is a data frame's matrix: an index, then columns whose names say nothing."""
    kinds = [role_of(name).kind for name in block.headings or ()]
    return kinds[:1] == ["index"] and not any(kinds[1:]) and not block.faults


def _check_no_stray_headings(block: _Block) -> None:
    if np.iscomplexobj(block.values):
        return
    for line, cells in block.above:
        if sum(role_of(cell).kind in PARTS for cell in cells) > 1:
            raise InputError(
                f"line {line} names parts, but is not the row of headings: give each column one "
                "name, just above its numbers, as in real_a"
            )


def _blocks(rows: Iterable[Row], is_ours: bool) -> tuple[list[_Block], list[Row]]:
    """The blocks of numbers, and the text below the last. Text or a blank row ends a block."""
    blocks: list[_Block] = []
    above: list[Row] = []
    stream_numbers: dict[str, int] = {}
    block, total = None, 0
    for line, cells in rows:
        numbers = [] if is_comment(cells) else list(map(parse_complex, cells))
        if None in numbers and _is_labelled_row(cells, numbers, block):
            above.append((line, cells[:1]))  # the label is the title of a new block
            block, cells, numbers = None, cells[1:], numbers[1:]
        elif not numbers or _is_text(cells, numbers, block):
            block = None
            if any(cells):
                above.append((line, cells))
            continue
        if block is None:
            headings = _headings(above, len(cells), blocks[-1] if blocks else None, is_ours)
            block, above = _Block(above, line, len(headings or cells), headings), []
            blocks.append(block)
        _add_row(block, line, cells, numbers, stream_numbers)
        total += block.width
        if total > MAX_TEXT_WEIGHTS:
            cells_per_weight = min(block.width, _MAX_CELLS_PER_WEIGHT) if block.headings else 1
            check_count([total // cells_per_weight], MAX_TEXT_WEIGHTS)
    return blocks, above


def _is_text(cells: list[str], numbers: list[complex | None], block: _Block | None) -> bool:
    """Whether a row is a title or headings, even if some of its cells read as numbers."""
    if None not in numbers and cells != ["I"]:
        return False
    # A data frame's headings are its index's name, and then 0, 1, 2 or 1, 2, 3.
    counts_up = numbers[1:] in (list(range(len(cells) - 1)), list(range(1, len(cells))))
    if block is None and len(cells) > 2 and counts_up and role_of(cells[0]).kind in NOT_WEIGHTS:
        return True
    numeric = {c.strip().lower() for c, n in zip(cells, numbers, strict=True) if n is not None}
    if numeric - {"i", "j"}:  # those two are headings as well as numbers
        return False
    # Text as wide as the numbers just above it is more likely a bad row, unless it names a part.
    is_named = cells == ["Q"] or any(role.kind in PARTS for role in roles_of(cells).values())
    return block is None or len(cells) != block.width or is_named


def _is_labelled_row(cells: list[str], numbers: list[complex | None], block: _Block | None) -> bool:
    """Whether a row is the name of a part and then its numbers, as in ``real, 1, 0``."""
    is_part = cells[0].strip() in ("I", "Q") or role_of(cells[0]).kind in PARTS
    return is_part and len(cells) > 1 and None not in numbers[1:] and not (block and block.headings)


def _headings(
    above: list[Row], width: int, earlier: _Block | None, is_ours: bool
) -> list[str] | None:
    """A block's headings, if they say what any column is. It may share the ``earlier`` block's."""
    if is_ours and width == len(OUR_COLUMNS) and all(is_comment(cells) for _, cells in above):
        return earlier.headings if earlier else list(OUR_COLUMNS)  # ours, with the headings deleted
    names = _names_above(above, width)
    kinds = {role.kind for role in roles_of(names).values()}
    has_empty_cells = len(names) > width and len(kinds & {*PARTS, *PLACES}) > 1
    if width > 1 and (len(names) == width or has_empty_cells):
        return names if kinds & {*PARTS, *NOT_WEIGHTS} else None
    text = " ".join(names)
    role = role_of(text)
    if role.kind == "several" or len(kinds & {*PARTS}) > 1:
        # The headings may be divided otherwise than the numbers are.
        for words in (re.split(r"\s*[,;]\s*|\s\s+", text), text.split()):
            if len(words) == width:
                return words
        is_prose = len(role.group.split()) >= 2 * width
        if width > 1 and not is_prose and (len(names) > 1 or width == 2):
            line, _ = above[-1]
            raise InputError(
                f"line {line}: its headings do not line up with the {width} columns below: "
                "give each column one, and write decimals with a point if commas divide the cells"
            )
    if earlier and len(earlier.headings or ()) == width and role.kind not in PARTS:
        return earlier.headings
    return None


def _names_above(above: list[Row], width: int) -> list[str]:
    """The last row of text, joined to the row before it if it holds only units."""
    rows = [_uncommented(cells) for _, cells in above[-2:]]
    if len(rows) == 2:
        names, units = rows
        are_units = (role_of(cell).unit or not cell.strip("-[]() ") for cell in units)
        if len(units) <= len(names) == width and all(are_units):
            return [" ".join(pair).strip() for pair in zip_longest(names, units, fillvalue="")]
    return rows[-1] if rows else []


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
    stream_numbers: dict[str, int],
) -> None:
    """Add a row's numbers. Under headings a bad cell is only noted, as its column may be unused."""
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
            number = None if heading is None else _index_of_label(text, heading, stream_numbers)
            if number is None:
                fault = f"line {line}: {digit_string_fault(text) if is_digits else _bad_cell(text)}"
                if not block.headings:
                    raise InputError(fault)
                block.faults.setdefault(column, fault)
                number = math.nan
        block.parts.extend((number.real, number.imag))


def _bad_cell(text: str) -> str:
    what = f"{text[:40]!r} is not a number" if text else "a cell is empty"
    return f"{what}; write each weight as 1, -0.5, -i or 1+2i"


def _index_of_label(text: str, heading: str, stream_numbers: dict[str, int]) -> int | None:
    """Named streams, such as H and V, are numbered as they appear. A place such as Ant2 is 2."""
    kind = role_of(heading).kind
    if text and kind == "stream":
        return stream_numbers.setdefault(text, len(stream_numbers))
    numbered = re.fullmatch(r"[A-Za-z _#]+(\d{1,7})", text)
    return int(numbered[1]) if numbered and kind in PLACES else None


def _holds_digits(cell: str, heading: str | None) -> bool:
    """Whether a cell is a string of digits. Under real, imag or amplitude it is one number."""
    if not is_digit_string(cell, may_be_padded=bool(heading)):
        return False
    return not heading or role_of(heading).kind not in ("real", "imag", "amplitude")


def _table(blocks: list[_Block], texts: list[str]) -> NamedValues:
    """The columns of blocks that are all under the same headings."""
    headings = next(block.headings for block in blocks if block.headings)
    if other := next((block for block in blocks if block.headings != headings), None):
        raise InputError(
            f"line {other.line}: these numbers are not under the headings {', '.join(headings)}: "
            "keep one table in the file, and start notes with #"
        )
    names, values = _numbered(headings), np.concatenate([block.values for block in blocks])
    columns = dict(zip(names, map(_real_if_possible, values.T), strict=True))
    heights = [len(block.values) for block in blocks]
    kinds = {role.kind: name for name, role in roles_of(names).items()}
    places = [columns[kinds[kind]] for kind in PLACES[1:] if kind in kinds]
    is_repeated = not places or len(np.unique(places, axis=1).T) < len(values)
    if len(blocks) > 1 and max(heights) > 1 and "stream" not in kinds and is_repeated:
        columns["stream"] = np.repeat(np.arange(len(blocks)), heights)  # blank rows divide streams
    faults = {names[n]: fault for block in blocks[::-1] for n, fault in block.faults.items()}
    unread = [text for text in texts if not any(name and name in text for name in headings)]
    return NamedValues(columns, "columns", unread=tuple(unread), faults=faults)


def _titles(blocks: list[_Block]) -> list[str]:
    """The nearest text above each block that names a part, alone or with another block's."""
    texts: list[list[str]] = []  # for each block, the nearest first
    for block in blocks:
        above = block.above if np.isrealobj(block.values) else []  # a part is real
        texts.append([" ".join(cells).lstrip("#% ").strip() for _, cells in reversed(above)])
    roles = roles_of([text for lines in texts for text in lines])
    return [next((text for text in lines if roles[text].kind in PARTS), "") for lines in texts]


def _real_if_possible(numbers: Array) -> Array:
    return numbers if numbers.imag.any() else numbers.real


def _numbered(names: list[str]) -> list[str]:
    """Repeats get numbers, by which the nth real part finds the nth imaginary one."""
    names = [name.strip() for name in names]
    totals, seen = Counter(names), Counter[str]()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} {seen[name]}" if totals[name] > 1 else name)
    return numbered
