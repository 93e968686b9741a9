"""NumPy's ``.npz``: a zip archive of named arrays."""

from pathlib import Path
from typing import IO
from zipfile import ZipFile

import numpy as np

from ...core.shapes import Shape
from ...core.types import Array
from .contents import Contents, check_count, from_variables, header
from .npy_file import read_array


def check_fits(shape: Shape) -> None:
    """Refuse weights that this format cannot hold."""
    check_count(shape)


def write(file: IO[bytes], arrays: Array, recipe: str) -> None:
    """Save ``weights`` with the streams first."""
    np.savez(file, weights=arrays, **header(recipe))


def read(path: Path) -> Contents:
    """Load every array."""
    variables = {}
    with ZipFile(path) as archive:
        check_count([sum(member.file_size for member in archive.infolist()) // 17])
        for name in archive.namelist():
            with archive.open(name) as file:
                variables[name.removesuffix(".npy")] = read_array(file)
    return from_variables(variables)
