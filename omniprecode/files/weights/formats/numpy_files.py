"""NumPy's ``.npy``, which is one array, and ``.npz``, a zip archive of named ones."""

import json
from pathlib import Path
from typing import IO
from zipfile import ZipFile

import numpy as np

from ....core.errors import InputError
from ....core.types import Array
from ..contents import BYTES_PER_WEIGHT, check_count
from ..header import Header
from ..npy_file import read_array
from ..records import NamedValues
from .variables import from_variables


def write_npy(file: IO[bytes], arrays: Array, header: Header) -> None:
    """Save with the streams first, then the header as JSON, which `numpy.load` passes over."""
    np.save(file, arrays)
    np.save(file, json.dumps(header))


def read_npy(path: Path) -> NamedValues:
    """Load the array, and our header if it follows."""
    with path.open("rb") as file:
        variables = {"weights": read_array(file)}
        if file.peek(1):
            extra = read_array(file)
            if extra.dtype.kind != "U":
                raise InputError("it holds several arrays in a row: save them with numpy.savez")
            variables |= json.loads(extra.item())
    return from_variables(variables)


def write_npz(file: IO[bytes], arrays: Array, header: Header) -> None:
    """Save ``weights`` with the streams first."""
    np.savez(file, weights=arrays, **header)


def read_npz(path: Path) -> NamedValues:
    """Load every array."""
    variables = {}
    with ZipFile(path) as archive:
        check_count([sum(member.file_size for member in archive.infolist()) // BYTES_PER_WEIGHT])
        for name in archive.namelist():
            with archive.open(name) as file:
                variables[name.removesuffix(".npy")] = read_array(file)
    return from_variables(variables)
