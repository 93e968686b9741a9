"""Read text as any editor or spreadsheet saves it."""

import codecs
import re
from pathlib import Path

from ..core.errors import InputError

UNDECODED = "\ufffd"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


def read_text(path: Path, max_bytes: int, code_page: bool = False) -> str:
    """A file's text with ``\\n`` line ends.

    Bytes that are not Unicode become `UNDECODED`, which is harmless in a comment or a title. With
    ``code_page`` they are taken for Windows-1252, a guess that the caller must make known.
    """
    check_file(path, max_bytes)
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        raise InputError(f"{path} is compressed with gzip: unpack it first")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if code_page and encoding == "utf-8":
        text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
    else:
        text = data.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return re.sub("\r\r\n|\r\n|\r", "\n", text)


def check_file(path: Path, max_bytes: int) -> None:
    """Refuse what is missing, not a file, or too large."""
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path} {problem}: check the name and the folder")
    if path.stat().st_size > max_bytes:
        raise InputError(
            f"{path} is over the limit of {max_bytes:,} bytes for this kind of file: "
            "check that it is the right one"
        )
