"""Tell a far field's format from its contents, and read it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError, blaming
from ..text import check_file, read_text
from ..weights import _DAMAGE
from ..weights.formats import mat_file, numpy_files
from . import arrays, cst, feko, hfss, nec
from .record import FarField
from .sources import PortFile

MAX_TEXT_BYTES = 2**30
_MAX_BINARY_BYTES = 2**31
_HEAD = 4000  # characters, within which each format shows itself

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


def read_file(
    file: PortFile, frequency_ghz: float | None, needs_power: bool, text: str | None = None
) -> list[FarField]:
    """The ports in a file, whose ``text`` may have been read. Only arrays hold more than one."""
    if holds_arrays(file.path):
        return _read_arrays(file.path, frequency_ghz)
    if text is None:
        text = read_text(file.path, MAX_TEXT_BYTES, unpack=True)
    with blaming(str(file.path)):
        reader = text_reader(text)
        if reader is None:
            raise InputError(
                "it holds no complex far field that can be read: export CST's .ffs, HFSS's .ffd "
                "or FEKO's .ffe, or save arrays as .npz or .mat"
            )
        field = at_frequency(reader(text, frequency_ghz), frequency_ghz)
        return [file.entry.applied_to(field, needs_power) if file.entry else field]


def at_frequency(field: FarField, frequency_ghz: float | None) -> FarField:
    """A field that states no frequency is taken to be at the wanted one."""
    if field.frequency_ghz or not frequency_ghz:
        return field
    remarks = (*field.remarks, "taking the frequency on trust, as none is stated")
    return replace(field, frequency_ghz=frequency_ghz, remarks=remarks)


def _read_arrays(path: Path, frequency_ghz: float | None) -> list[FarField]:
    check_file(path, _MAX_BINARY_BYTES)
    ending = path.suffix.lower()
    with blaming(str(path)):
        try:
            saved = numpy_files.read_npz(path) if ending == ".npz" else mat_file.read(path)
        except InputError:
            raise
        except _DAMAGE as error:
            reason = str(error).partition("\n")[0][:100]
            raise InputError(
                f"it is damaged or not a {ending} file ({reason}): save it again"
            ) from None
        fields = arrays.read(saved.variables, f"{ending} arrays", frequency_ghz)
    return [at_frequency(field, frequency_ghz) for field in fields]
