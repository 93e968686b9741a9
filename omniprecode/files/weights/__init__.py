"""Weights on disk. A module for each format reads and writes it; `layout` finds the streams."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tokenize import TokenError
from types import ModuleType
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from ...core.checks import check_path, shown
from ...core.errors import InputError, unknown
from ...core.shapes import SizeLike, as_shape
from ...core.weights import HoldsWeights, WeightsLike, checked_weights, described
from ..atomic import replacing
from ..text import check_file
from . import csv_file, json_file, mat_file, npy_file, npz_file
from .contents import MAX_BINARY_BYTES
from .layout import STREAM_AXES, Hints, find_streams

_FORMATS = {
    ".npz": npz_file,
    ".npy": npy_file,
    ".mat": mat_file,
    ".csv": csv_file,
    ".json": json_file,
}
# What the parsers of NumPy, SciPy, h5py and the standard library raise on a damaged file.
_DAMAGE = (
    ValueError, TypeError, LookupError, OSError, EOFError, ArithmeticError, RuntimeError,
    BadZipFile, zlib.error, struct.error, SyntaxError, TokenError, UnboundLocalError,
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class SavedWeights(HoldsWeights):
    """Complex ``arrays`` of shape (streams, rows, columns), and the file's ``recipe`` text.

    It is accepted wherever weights are.

    >>> SavedWeights(np.ones((1, 2, 2), complex))
    SavedWeights(1 matrix of 2x2)
    """

    arrays: NDArray[np.complex128]
    recipe: str = ""

    def __repr__(self) -> str:
        return f"SavedWeights({described(np.shape(self.arrays))})"


def save_weights(path: str | PathLike[str], weights: WeightsLike) -> SavedWeights:
    """Write weights as ``.npz``, ``.npy``, ``.mat``, ``.csv`` or ``.json``, atomically.

    The file carries a format version, the recipe and the conventions. Plain arrays have the
    streams first, so a 2-D one is a stack of sequences, each saved as one row; for one matrix,
    pass `as_matrix` of it. The result is what the file now holds.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_weights(f"{folder}/w.mat", op.golay_set("9x10"))
    SavedWeights(2 matrices of 9x10)
    """
    path = check_path("path", path)
    file_format, arrays = format_of(path), checked_weights(weights)
    recipe = str(getattr(weights, "recipe", ""))
    saved = SavedWeights(arrays[:, np.newaxis] if arrays.ndim == 2 else arrays, recipe)
    with replacing(path) as file:
        file_format.write(file, saved.arrays, recipe)
    return saved


def load_weights(
    path: str | PathLike[str],
    *,
    size: SizeLike | None = None,
    stream_axis: str | None = None,
    variables: Sequence[str] | None = None,
) -> SavedWeights:
    """Read weights that this package, MATLAB, Octave, NumPy or a spreadsheet saved.

    Nothing is scaled and nothing is unpickled. Where a file can be read in more than one way,
    the error names the option that settles it: the array's ``size``, whether the ``stream_axis``
    is ``first`` or ``last``, or which ``variables`` hold the streams.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "w.csv").write_text("1, 1, -1\\n1, i, 1\\n")
    ...     load_weights(Path(folder, "w.csv"), size="1x3").arrays.shape
    (2, 1, 3)
    """
    path = check_path("path", path)
    check_file(path, MAX_BINARY_BYTES)
    file_format = format_of(path)
    if stream_axis is not None and str(stream_axis) not in STREAM_AXES:
        raise unknown("stream_axis", stream_axis, STREAM_AXES)
    names = [variables] if isinstance(variables, str) else [] if variables is None else variables
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f'variables must be names, as in ["a", "b"], not {shown(variables)}')
    hints = Hints(None if size is None else as_shape(size), stream_axis, list(names))
    try:
        if path.stat().st_size == 0:
            raise InputError("the file is empty: save the weights again")
        contents = file_format.read(path)
        arrays = find_streams(contents, hints)
        checked_weights(arrays)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except _DAMAGE as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(
            f"{path} is damaged or not a {path.suffix} file ({reason}): save it again"
        ) from None
    return SavedWeights(arrays, contents.recipe)


def format_of(path: Path) -> ModuleType:
    """The module for a file's ending."""
    if path.suffix.lower() not in _FORMATS:
        raise unknown("weight file ending", path.suffix, _FORMATS)
    return _FORMATS[path.suffix.lower()]
