"""Stage 1: a file's bytes to `Cells` or `NamedValues`, and weights back to bytes.

There is a module for each format. None of them knows what a name means, or which text fields our
header holds.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import IO, NamedTuple
from zipfile import ZipFile

from ....core.errors import InputError, unknown
from ....core.shapes import Shape
from ....core.types import Array
from ..contents import check_count
from ..header import Header
from ..records import Cells, NamedValues
from . import csv_file, json_file, mat_file, numpy_files, xlsx_file

Reader = Callable[[Path], Cells | NamedValues]


class Format(NamedTuple):
    """A format that we write. ``check_fits`` refuses a shape that it cannot hold."""

    read: Reader
    write: Callable[[IO[bytes], Array, Header], None]
    check_fits: Callable[[Shape], None] = check_count


FORMATS = {
    ".npz": Format(numpy_files.read_npz, numpy_files.write_npz),
    ".npy": Format(numpy_files.read_npy, numpy_files.write_npy),
    ".mat": Format(mat_file.read, mat_file.write, mat_file.check_fits),
    ".csv": Format(csv_file.read, csv_file.write, csv_file.check_fits),
    ".json": Format(json_file.read, json_file.write, json_file.check_fits),
}


def writer_of(path: Path) -> Format:
    """The format that the file's ending names."""
    if path.suffix.lower() not in FORMATS:
        raise unknown("weight file ending", path.suffix, FORMATS)
    return FORMATS[path.suffix.lower()]


def reader_of(path: Path) -> Reader:
    """The reader that the file's first bytes call for.

    Endings mislead: MATLAB's ``save -ascii`` writes text to a .mat file.
    """
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(b"PK\x03\x04"):
        with ZipFile(path) as archive:
            is_workbook = "xl/workbook.xml" in archive.namelist()
        return xlsx_file.read if is_workbook else numpy_files.read_npz
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this old format of Excel's is not read: save it as .xlsx or .csv")
    has_control_bytes = re.search(rb"[\x00-\x08\x0e-\x19]", head)
    if has_control_bytes and not _is_utf16_or_utf32(head):
        return _binary_reader(head, path.suffix.lower())
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if re.search(rb"(?m)^# name: .*\s+# type: ", text):  # Octave's text
        return mat_file.read
    is_json = text.startswith(b"{") or re.match(rb"\[\s*[-\d\[\]{\"]", text)
    return json_file.read if is_json else csv_file.read


def _binary_reader(head: bytes, ending: str) -> Reader:
    if head.startswith(b"\x93NUMPY"):
        return numpy_files.read_npy
    if head.startswith((b"MATLAB ", b"Octave-1-", b"\x89HDF")):
        return mat_file.read
    if ending in FORMATS:
        return FORMATS[ending].read
    # MATLAB's version 4 has no signature, but starts with a small 32-bit number.
    return mat_file.read if head[:4].count(0) > 1 else csv_file.read


def _is_utf16_or_utf32(head: bytes) -> bool:
    """By its byte-order mark, or else by a zero in every other byte."""
    has_mark = head.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff"))
    return has_mark or not any(head[:200:2]) or not any(head[1:200:2])
