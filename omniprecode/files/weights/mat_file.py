"""MATLAB's ``.mat`` up to v7 and v7.3, and Octave's text format. Streams are the last axis."""

import math
import re
import struct
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...core.errors import InputError
from ...core.shapes import Shape
from ...core.types import Array
from ..text import read_text
from .contents import MAX_TEXT_BYTES, Contents, check_count, from_variables, header, of_records

_MAX_VARIABLE_BYTES = 2**31
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}


def check_fits(shape: Shape) -> None:
    """Refuse weights that this format cannot hold."""
    if 16 * math.prod(shape) >= _MAX_VARIABLE_BYTES:
        raise InputError("these weights are over the 2 GB that a .mat variable holds: use .npz")


def write(file: IO[bytes], arrays: Array, recipe: str) -> None:
    """Save ``weights`` as rows x columns x streams."""
    from scipy.io import savemat

    savemat(file, {"weights": np.moveaxis(arrays, 0, -1)} | header(recipe), do_compression=True)
    # SciPy writes the time here. Without it, the same weights give the same bytes.
    file.seek(0)
    file.write(b"MATLAB 5.0 MAT-file, written by omniprecode".ljust(116))


def read(path: Path) -> Contents:
    """Load every matrix, stack, cell array and struct."""
    with path.open("rb") as file:
        head = file.read(128)
    if head.startswith((b"Octave-1-", b"\x1f\x8b", b"\x89HDF")):
        raise InputError("this format of Octave's is not read: save it again with the option -v7")
    if b"# " in head[:8]:
        return from_variables(_read_octave_text(path), "last")
    return from_variables(_read_hdf5(path) if b"MATLAB 7.3" in head else _read_v7(path), "last")


def _read_v7(path: Path) -> dict[str, Any]:
    from scipy import io, sparse

    def convert(value: Any) -> Any:
        if sparse.issparse(value):
            check_count(value.shape)
            return value.toarray()
        if value.dtype.names and type(value) is np.ndarray:  # a struct, and no object of a class
            fields = {
                name: list(map(convert, value[name].ravel("F"))) for name in value.dtype.names
            }
            return {
                name: own[0] if len(own) == 1 else of_records(own) for name, own in fields.items()
            }
        if value.dtype.names:
            return None
        return list(map(convert, value.ravel("F"))) if value.dtype == object else value

    try:
        shapes = {name: shape for name, shape, _ in io.whosmat(path)}
        check_count([sum(map(math.prod, shapes.values()))])
        data = memoryview(path.read_bytes())
        if order := {b"IM": "<", b"MI": ">"}.get(bytes(data[126:128])):
            _check_elements(data[128:], order)
        saved = io.loadmat(path)
    except io.matlab.MatReadError as error:
        raise ValueError(error) from None
    return {name: convert(saved[name]) for name in shapes if not name.startswith("__")}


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
    import h5py

    declared = 0

    def convert(item: Any) -> Any:
        nonlocal declared
        if isinstance(item, h5py.Group):
            if "MATLAB_sparse" in item.attrs:
                shape = int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
                check_count(shape)
                return _dense(shape, members(item))
            # In an array of structs, a field is a list that has no class.
            return {
                name: of_records(own)
                if isinstance(own, list) and "MATLAB_class" not in item[name].attrs
                else own
                for name, own in members(item).items()
            }
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            return None
        if "MATLAB_object_decode" in item.attrs:  # a table or a string: its numbers are handles
            return None
        if item.attrs.get("MATLAB_empty"):
            return np.empty((0, 0))
        declared += item.size
        check_count([declared])
        data = np.asarray(item[()])
        if item.attrs.get("MATLAB_class") == b"char":
            return "".join(map(chr, data.ravel()))
        if data.dtype == object:
            return [convert(item.file[reference]) for reference in data.ravel()]
        return (data["real"] + 1j * data["imag"] if data.dtype.names else data).T

    def members(group: Any) -> dict[str, Any]:
        stored = (n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink))
        return {name: convert(group[name]) for name in stored if not name.startswith("#")}

    with h5py.File(path, "r") as file:
        return members(file)


def _dense(shape: tuple[int, int], stored: dict[str, Array]) -> Array:
    """A sparse matrix from its values, their rows, and where each column starts."""
    dense = np.zeros(shape, np.result_type(stored.get("data", 0.0), float))
    if "data" in stored:
        columns = np.repeat(np.arange(shape[1]), np.diff(stored["jc"].astype(int)))
        dense[stored["ir"].astype(int), columns] = stored["data"]
    return dense


def _read_octave_text(path: Path) -> dict[str, Any]:
    """What Octave's ``save`` writes by default. A struct's fields count as variables."""
    variables: dict[str, Any] = {}
    cells: list[Any] = []
    for entry in re.split(r"(?m)^# name: ", read_text(path, MAX_TEXT_BYTES))[1:]:
        name, *lines = entry.split("\n")
        fields = dict(re.findall(r"(?m)^# (\w+): (.*)$", entry))
        kind = fields["type"].removeprefix("global ")
        value = _octave_value(kind, fields, [line for line in lines if not line.startswith("#")])
        if name == "<cell-element>":
            cells.append(value)
        elif kind == "cell":
            variables[name] = cells = []
        else:
            variables[name] = value
    return variables


def _octave_value(kind: str, fields: dict[str, str], lines: list[str]) -> Any:
    if kind.endswith("string"):
        return "\n".join(lines).rstrip("\n")
    if not kind.endswith(("matrix", "scalar")) or "permutation" in kind:
        return None
    words = " ".join(lines).replace("NA", "NaN").split()
    rank = int(fields.get("ndims", 0))
    shape = [int(n) for n in words[:rank] or (fields.get("rows", 1), fields.get("columns", 1))]
    check_count(shape)
    numbers = [complex(*map(float, word.strip("()").split(","))) for word in words[rank:]]
    values = np.array(numbers) if "complex" in kind else np.real(numbers)
    if "sparse" not in kind and "diagonal" not in kind:
        return values.reshape(shape, order="F" if rank else "C")
    dense = np.zeros(shape, values.dtype)
    if "diagonal" in kind:
        np.fill_diagonal(dense, values)
    else:  # a line for each entry: its row, its column and its value
        dense[tuple(values[n::3].real.astype(int) - 1 for n in (0, 1))] = values[2::3]
    return dense
