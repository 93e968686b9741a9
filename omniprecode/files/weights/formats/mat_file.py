"""MATLAB's ``.mat`` up to v7 and v7.3, and Octave's text format. Streams are the last axis."""

import math
import struct
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from ....core.errors import InputError
from ....core.shapes import Shape
from ....core.types import Array
from ..contents import check_count
from ..header import Header
from ..records import NamedValues
from .octave_text import read_octave_text
from .variables import field_of_records, from_variables

_MAX_VARIABLE_BYTES = 2**31
# The type codes of a v7 file's elements: two that hold further elements, then numbers and text.
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}


def check_fits(shape: Shape) -> None:
    """Refuse weights that this format cannot hold."""
    if 16 * math.prod(shape) >= _MAX_VARIABLE_BYTES:
        raise InputError("these weights are over the 2 GB that a .mat variable holds: use .npz")


def write(file: IO[bytes], arrays: Array, header: Header) -> None:
    """Save ``weights`` as rows x columns x streams."""
    from scipy.io import savemat

    savemat(file, {"weights": np.moveaxis(arrays, 0, -1), **header}, do_compression=True)
    # SciPy writes the time here. Without it, the same weights give the same bytes.
    file.seek(0)
    file.write(b"MATLAB 5.0 MAT-file, written by omniprecode".ljust(116))


def read(path: Path) -> NamedValues:
    """Load every matrix, stack, cell array and struct."""
    with path.open("rb") as file:
        head = file.read(128)
    if head.startswith((b"Octave-1-", b"\x1f\x8b", b"\x89HDF")):
        raise InputError("this format of Octave's is not read: save it again with the option -v7")
    if b"# " in head[:8]:
        return from_variables(read_octave_text(path), "last")
    return from_variables(_read_hdf5(path) if b"MATLAB 7.3" in head else _read_v7(path), "last")


def _read_v7(path: Path) -> dict[str, Any]:
    from scipy import io

    try:
        shapes = {name: shape for name, shape, _ in io.whosmat(path)}
        check_count([sum(map(math.prod, shapes.values()))])
        data = memoryview(path.read_bytes())
        order = {b"IM": "<", b"MI": ">"}.get(bytes(data[126:128]))  # of the bytes; v4 has no mark
        if order:
            _check_elements(data[128:], order)
        saved = io.loadmat(path)
    except io.matlab.MatReadError as error:
        raise ValueError(error) from None
    return {name: _from_scipy(saved[name]) for name in shapes if not name.startswith("__")}


def _from_scipy(value: Any) -> Any:
    """A sparse matrix as a dense one, a cell array as a list, and a struct as a dict."""
    from scipy import sparse

    if sparse.issparse(value):
        check_count(value.shape)
        return value.toarray()
    if not value.dtype.names:
        return list(map(_from_scipy, value.ravel("F"))) if value.dtype == object else value
    if type(value) is not np.ndarray:  # an object of a class, and no struct
        return None
    fields = {name: list(map(_from_scipy, value[name].ravel("F"))) for name in value.dtype.names}
    return {
        name: values[0] if len(values) == 1 else field_of_records(values)
        for name, values in fields.items()
    }


def _check_elements(data: memoryview, order: str) -> None:
    """Test checksums and type codes first, because a bad code crashes SciPy's reader."""
    while len(data) >= 8:
        kind, size = struct.unpack_from(f"{order}II", data)
        if kind >> 16:  # a small element lies within its tag
            kind, size = kind & 0xFFFF, 0
        body, padding = data[8 : 8 + size], -size % 8
        if kind == _COMPRESSED:
            stream, padding = zlib.decompressobj(), 0
            _check_elements(memoryview(stream.decompress(body, _MAX_VARIABLE_BYTES)), order)
        elif kind == _MATRIX:
            _check_elements(body, order)
        elif kind not in _DATA_TYPES:
            raise ValueError(f"unknown element type {kind}")
        data = data[8 + size + padding :]


def _read_hdf5(path: Path) -> dict[str, Any]:
    """A v7.3 file, which is HDF5. Nothing that points outside the file is followed."""
    import h5py

    total = 0  # of the numbers so far, as the limit is on the whole file

    def members(group: Any) -> dict[str, Any]:
        stored = (n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink))
        return {name: convert(group[name]) for name in stored if not name.startswith("#")}

    def from_group(group: Any) -> Any:
        if "MATLAB_sparse" in group.attrs:
            shape = int(group.attrs["MATLAB_sparse"]), len(group["jc"]) - 1
            check_count(shape)
            return _dense(shape, members(group))
        fields = members(group)
        for name, value in fields.items():
            # In an array of structs, a field is a list that has no class.
            if isinstance(value, list) and "MATLAB_class" not in group[name].attrs:
                fields[name] = field_of_records(value)
        return fields

    def convert(item: Any) -> Any:
        nonlocal total
        if isinstance(item, h5py.Group):
            return from_group(item)
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            return None
        if "MATLAB_object_decode" in item.attrs:  # a table or a string: its numbers are handles
            return None
        if item.attrs.get("MATLAB_empty"):
            return np.empty((0, 0))
        total += item.size
        check_count([total])
        data = np.asarray(item[()])
        if item.attrs.get("MATLAB_class") == b"char":
            return "".join(map(chr, data.ravel()))
        if data.dtype == object:
            return [convert(item.file[reference]) for reference in data.ravel()]
        return (data["real"] + 1j * data["imag"] if data.dtype.names else data).T

    with h5py.File(path, "r") as file:
        return members(file)


def _dense(shape: tuple[int, int], stored: dict[str, Array]) -> Array:
    """A sparse matrix from its values, their rows, and where each column starts."""
    dense = np.zeros(shape, np.result_type(stored.get("data", 0.0), float))
    if "data" in stored:
        columns = np.repeat(np.arange(shape[1]), np.diff(stored["jc"].astype(int)))
        dense[stored["ir"].astype(int), columns] = stored["data"]
    return dense
