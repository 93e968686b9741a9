"""MATLAB's ``.mat`` up to v7 and v7.3, and Octave's text format. Streams are the last axis."""

import math
import re
import struct
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from ..text import read_text
from .contents import MAX_TEXT_BYTES, Contents, check_count, from_variables, header

_MAX_VARIABLE_BYTES = 2**31
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}


def write(file: IO[bytes], arrays: Array, recipe: str) -> None:
    """Save ``weights`` as rows x columns x streams."""
    from scipy.io import savemat

    if arrays.nbytes >= _MAX_VARIABLE_BYTES:
        raise InputError("these weights are over the 2 GB that a .mat variable holds: use .npz")
    savemat(file, {"weights": np.moveaxis(arrays, 0, -1)} | header(recipe), do_compression=True)


def read(path: Path) -> Contents:
    """Load every matrix, stack and cell array."""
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
            return value.toarray()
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
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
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

    with h5py.File(path, "r") as file:
        stored = (n for n in file if isinstance(file.get(n, getlink=True), h5py.HardLink))
        return {name: convert(file[name]) for name in stored}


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
    if "sparse" in kind or "diagonal" in kind:
        raise InputError("sparse and diagonal matrices are not read as text: save with -v7")
    numbers = [complex(*map(float, word.strip("()").split(","))) for word in words[rank:]]
    return np.array(numbers).reshape(shape, order="F" if rank else "C")
