"""NumPy's ``.npy``. Ours is a plain array, then a JSON header that `numpy.load` passes over."""

import json
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from ...core.errors import InputError
from ...core.shapes import Shape
from ...core.types import Array
from .contents import Contents, check_count, from_variables, header


def check_fits(shape: Shape) -> None:
    """Refuse weights that this format cannot hold."""
    check_count(shape)


def write(file: IO[bytes], arrays: Array, recipe: str) -> None:
    """Save with the streams first."""
    np.save(file, arrays)
    np.save(file, json.dumps(header(recipe)))


def read(path: Path) -> Contents:
    """Load the array, and our header if it follows."""
    with path.open("rb") as file:
        variables = {"weights": read_array(file)}
        if file.peek(1):
            extra = read_array(file)
            if extra.dtype.kind != "U":
                raise InputError("it holds several arrays in a row: save them with numpy.savez")
            variables |= json.loads(extra.item())
    return from_variables(variables)


def read_array(file: IO[bytes]) -> Array:
    """The next array of a stream, refused by its header if it is pickled or too large."""
    start = file.tell()
    is_old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError(
            "it holds pickled Python objects, as a ragged list becomes, and those are never "
            "loaded: save numeric arrays of one size"
        )
    check_count((*shape, max(1, dtype.itemsize // 16)))
    file.seek(start)
    return npy.read_array(file, allow_pickle=False)
