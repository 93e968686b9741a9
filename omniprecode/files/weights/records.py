"""The records that pass from one stage of reading to the next, in the order of the stages."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from ...core.types import Array
from .options import Options

Row = tuple[int, list[str]]  # a line's number, and the text of its cells
Value = Array | list[Array]  # an array, or a list of matrices that are streams


class Cells(NamedTuple):
    """A text file or a workbook, split into cells. No cell has a meaning yet."""

    # They are made on demand, so that a table that is too long is refused before it fills memory.
    rows: Iterable[Row]
    # A regular expression for the lines of text that are not worth quoting to the user.
    boilerplate: str = ""
    # These four pass on unchanged to `NamedValues`.
    header: Mapping[str, Any] | None = None
    promised_shape: str = ""
    remarks: tuple[str, ...] = ()
    gap: str = ""


class NamedValues(NamedTuple):
    """All the numbers of a file, under the names that it gives them."""

    variables: Mapping[str, Value]
    # What they are in the file. Blocks are matrices of text between titles or blank rows.
    form: Literal["variables", "columns", "blocks", "digits"] = "variables"
    # Where the format usually puts the streams of a stack: "first" or "last".
    stream_axis: str | None = None
    # The file is ours, so its variable "weights" and its stream axis are beyond doubt.
    is_certain: bool = False
    # The format has no complex numbers, so a last axis of two is likely to be [re, im].
    favours_pairs: bool = False
    # The text, and the names of the variables, that were passed over as not being numbers.
    unread: tuple[str, ...] = ()
    # For a column with a bad cell, the error to raise if that column is needed.
    faults: Mapping[str, str] = {}
    # The text fields of our header, or None if the file has no such header.
    header: Mapping[str, Any] | None = None
    # The shape that a comment in our CSV file states, as in "2x4x8".
    promised_shape: str = ""
    # Phrases for the user on what was left out.
    remarks: tuple[str, ...] = ()
    # Why some numbers are missing. It is reported in place of any error that may follow from that.
    gap: str = ""


class Table(NamedTuple):
    """Columns of weights, and the columns that say where each line belongs."""

    columns: list[Array]
    # By kind: "stream", "row", "column" or "element". Any may be absent.
    indices: Mapping[str, Array]
    # Each column is a stream, unless this says that a line is a matrix's row or a whole stream.
    is_matrix: bool = False
    promised_shape: str = ""


class Matrices(NamedTuple):
    """Weights as a matrix, a stack or a list, with the clues to their layout."""

    value: Value
    # These three are as in `NamedValues`.
    stream_axis: str | None = None
    is_certain: bool = False
    favours_pairs: bool = False
    # They were blocks of text, between which a blank row may be no more than spacing.
    are_blocks: bool = False
    # There was text beside the numbers that named no part.
    has_unread_text: bool = False


class Meaning(NamedTuple):
    """The numbers of a file that are weights, not yet arranged, and phrases on how they were found.

    They are complex or real weights, or else pairs [re, im].
    """

    weights: Table | Matrices
    # The user's options, with whatever the numbers have settled.
    options: Options
    source: Sequence[str] = ()  # as in "from the columns I and Q"
    conversion: Sequence[str] = ()  # as in "as phases (deg)"
    passed_over: Sequence[str] = ()
    # For each of x, y and z that the file gives, `weights` with that coordinate for each weight.
    positions: Mapping[str, Table | Matrices] = {}
