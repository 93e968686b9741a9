"""Which module reads or writes a file."""

import re
from pathlib import Path
from types import ModuleType
from zipfile import ZipFile

from ...core.errors import InputError, unknown
from . import csv_file, json_file, mat_file, npy_file, npz_file, xlsx_file

WRITERS = {
    ".npz": npz_file,
    ".npy": npy_file,
    ".mat": mat_file,
    ".csv": csv_file,
    ".json": json_file,
}

_STARTS = {
    b"\x93NUMPY": npy_file,
    b"MATLAB ": mat_file,
    b"Octave-1-": mat_file,
    b"\x89HDF": mat_file,
}


def writer_of(path: Path) -> ModuleType:
    """By the file's ending."""
    if path.suffix.lower() not in WRITERS:
        raise unknown("weight file ending", path.suffix, WRITERS)
    return WRITERS[path.suffix.lower()]


def reader_of(path: Path) -> ModuleType:
    """By the file's contents, since endings mislead: MATLAB's ``save -ascii`` writes .mat text."""
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(b"PK\x03\x04"):
        with ZipFile(path) as archive:
            return xlsx_file if "xl/workbook.xml" in archive.namelist() else npz_file
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this old format of Excel's is not read: save it as .xlsx or .csv")
    is_text = not re.search(rb"[\x00-\x08\x0e-\x19]", head) or _is_wide(head)
    for start, reader in _STARTS.items():
        if head.startswith(start) and not is_text:
            return reader
    if not is_text:
        return WRITERS.get(path.suffix.lower(), mat_file if head[:4].count(0) > 1 else csv_file)
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if re.search(rb"(?m)^# name: .*\s+# type: ", text):
        return mat_file
    return json_file if text.startswith(b"{") or re.match(rb"\[\s*[-\d\[\]{\"]", text) else csv_file


def _is_wide(head: bytes) -> bool:
    """Whether it is UTF-16 or UTF-32."""
    is_ascii = not any(head[:200:2]) or not any(head[1:200:2])
    return head.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")) or is_ascii
