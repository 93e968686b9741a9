"""Tell a far field's format from its contents, and read it."""

import hashlib
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from numpy.lib import format as npy

from ...core.errors import InputError
from ...core.shapes import Shape
from ..text import check_file, read_text
from ..weights import _DAMAGE
from ..weights.formats import mat_file, numpy_files
from . import arrays, cst, feko, hfss, nec
from .arrays import quantity_of
from .record import MAX_SAMPLES, FarField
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

_MOST_HELD = 2 * MAX_SAMPLES  # at all frequencies together, since the file is read whole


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
    _check_declared_size(path)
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


# The shapes that an ``.npz`` or a ``.mat`` declares, so that too much is refused unread.


def _check_declared_size(path: Path) -> None:
    """Refuse fields that are over the limit. Damage is left for the reader to name."""
    shapes: dict[str, Shape] = {}
    with suppress(*_DAMAGE):
        shapes = _npz_shapes(path) if path.suffix.lower() == ".npz" else _mat_shapes(path)
    sizes = {quantity_of(name): math.prod(shape) for name, shape in shapes.items()}
    held = max(sizes.get("e_theta", 0), sizes.get("e_phi", 0))
    samples = held // max(sizes.get("frequency_ghz", 1), 1)
    if samples > MAX_SAMPLES:
        raise InputError(
            f"its ports times directions are {samples:,}, over the limit of {MAX_SAMPLES:,}: save "
            "a coarser grid"
        )
    if held > _MOST_HELD:
        raise InputError(
            f"its frequencies times ports times directions are {held:,}, over the limit of "
            f"{_MOST_HELD:,}: save only the frequency that you need"
        )


def _npz_shapes(path: Path) -> dict[str, Shape]:
    shapes = {}
    with ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as file:
                is_old = npy.read_magic(file) == (1, 0)
                header = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
            shapes[name.removesuffix(".npy")] = header[0]
    return shapes


def _mat_shapes(path: Path) -> dict[str, Shape]:
    """Before v7.3, the fields of a struct cannot be seen without reading it."""
    from scipy import io

    with path.open("rb") as file:
        if b"MATLAB 7.3" in file.read(128):
            return _hdf5_shapes(path)
    with suppress(io.matlab.MatReadError):
        return {name: shape for name, shape, _ in io.whosmat(path)}
    return {}


def _hdf5_shapes(path: Path) -> dict[str, Shape]:
    import h5py

    shapes = {}

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape:
            shapes[name.replace("/", ".")] = item.shape

    with h5py.File(path, "r") as file:
        file.visititems(visit)
    return shapes
