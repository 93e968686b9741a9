"""Read text as any editor or spreadsheet saves it."""

import codecs
import gzip
import zlib
from pathlib import Path

from ..core.errors import InputError

UNDECODED = "\ufffd"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Decoding with surrogateescape turns a byte n that is not UTF-8 into the character 0xDC00 + n.
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


def read_text(path: Path, max_bytes: int, code_page: bool = False, unpack: bool = False) -> str:
    """A file's text, with Unix line ends.

    Bytes that are not Unicode become `UNDECODED`, which is harmless in a comment or a title. With
    ``code_page`` they are taken for Windows-1252, a guess that the caller must make known. With
    ``unpack`` the file may be compressed with gzip.
    """
    check_file(path, max_bytes)
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        if not unpack:
            raise InputError(f"{path} is compressed with gzip: unpack it first")
        data = _unpacked(path, max_bytes)
    encoding = _encoding_of(data)
    if code_page and encoding == "utf-8":
        text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
    else:
        text = data.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
    if "\r" not in text:  # which is far quicker to see than to replace
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unpacked(path: Path, max_bytes: int) -> bytes:
    data = bytearray()
    try:
        with gzip.open(path) as file:
            while len(data) <= max_bytes and (piece := file.read(2**24)):
                data += piece
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path} is a damaged gzip file: copy it again") from None
    if len(data) > max_bytes:
        raise InputError(
            f"{path} unpacks to over the limit of {max_bytes:,} bytes for this kind of file: "
            "check that it is the right one"
        )
    return bytes(data)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without its mark shows by the zero byte in each Latin letter: last if little-endian.
    head = data[:400]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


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
