"""Tell a far field's format from its contents, and read it."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ..text import check_file, read_text
from ..weights import _DAMAGE
from ..weights.formats import mat_file, numpy_files
from . import arrays, cst, feko, hfss, nec
from .declared import check_declared_size
from .record import FarField
from .sources import PortFile

_MAX_TEXT_BYTES = 2**30
_MAX_BINARY_BYTES = 2**31
_HEAD = 4000  # characters, within which each format shows itself
_STARTS = {
    ".ffs": "the line // CST Farfield Source File",
    ".ffd": "a start, a stop and a count for theta and for phi, then a frequency or four numbers",
    ".ffe": "##File Type: Far field, and headings that include Re(Etheta)",
}

TextReader = Callable[[str, float | None], FarField]


def text_reader(text: str) -> TextReader | None:
    """The reader of a solver's text, or None if it holds no complex fields."""
    for solver in (cst, feko, nec, hfss):
        if solver.MARK.search(text[:_HEAD]):
            return solver.read
    return None


def holds_arrays(path: Path) -> bool:
    """Whether the file is named as NumPy's or MATLAB's."""
    return path.suffix.lower() in (".npz", ".mat")


def text_of(path: Path) -> str | None:
    """A file's text, or None if it is named as NumPy's or MATLAB's."""
    if holds_arrays(path):
        check_file(path, _MAX_BINARY_BYTES)
        return None
    return read_text(path, _MAX_TEXT_BYTES, unpack=True).replace("\xa0", " ")


def read_file(
    file: PortFile, frequency_ghz: float | None, needs_power: bool, text: str | None
) -> list[FarField]:
    """The ports in a file, given what `text_of` gave. Only arrays hold more than one."""
    if text is None:
        fields = arrays.read(_variables(file.path), f"{file.path.suffix} arrays", frequency_ghz)
        return [at_frequency(field, frequency_ghz) for field in fields]
    if not text or text.isspace():
        raise InputError("the file is empty: export it again")
    reader = text_reader(text)
    if reader is None:
        name = file.path.name.lower().removesuffix(".gz")
        if start := _STARTS.get(Path(name).suffix):
            raise InputError(
                f"it does not start with {start}, so it is edited, cut short or of another "
                "format: export it again"
            )
        raise InputError(
            "it holds no complex far field that can be read: export CST's .ffs, HFSS's .ffd or "
            "FEKO's .ffe, save arrays as .npz or .mat, or give HFSS's index as it was written"
        )
    field = at_frequency(reader(text, frequency_ghz), frequency_ghz)
    if len(field.frequencies_ghz) > 1:
        digest = hashlib.sha256(text.encode(errors="replace"))
        if file.entry:
            digest.update(repr((file.entry.location_m, file.entry.powers_w)).encode())
        field = replace(field, digest=digest.hexdigest())
    return [file.entry.applied_to(field, needs_power) if file.entry else field]


def at_frequency(field: FarField, frequency_ghz: float | None) -> FarField:
    """A field that states no frequency is taken to be at the wanted one."""
    if field.frequency_ghz or not frequency_ghz:
        return field
    remarks = (*field.remarks, "taking the frequency on trust, as none is stated")
    return replace(field, frequency_ghz=frequency_ghz, remarks=remarks)


def _variables(path: Path) -> Mapping[str, Any]:
    check_declared_size(path)
    reader = numpy_files.read_npz if path.suffix.lower() == ".npz" else mat_file.read
    try:
        return reader(path).variables
    except InputError:
        raise
    except _DAMAGE as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(
            f"it is damaged or not a {path.suffix} file ({reason}): save it again"
        ) from None
