"""Weights on disk. A module for each format reads named values; `meaning` finds the weights."""

import io
import struct
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tokenize import TokenError
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from ...core.checks import check_path, check_type, shown
from ...core.errors import InputError
from ...core.names import choose
from ...core.shapes import SizeLike, as_shape, size_text
from ...core.weights import HoldsWeights, WeightsLike, checked_weights, described
from ..atomic import replacing
from ..text import check_file
from .contents import MAX_BINARY_BYTES, Contents
from .formats import reader_of, writer_of
from .meaning import interpret
from .options import CHOICES, Options

# What the parsers of NumPy, SciPy, h5py and the standard library raise on a damaged file.
_DAMAGE = (
    ValueError, TypeError, LookupError, OSError, EOFError, ArithmeticError, RuntimeError,
    BadZipFile, zlib.error, struct.error, SyntaxError, TokenError, UnboundLocalError,
    AttributeError, NotImplementedError,
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class SavedWeights(HoldsWeights):
    """Complex ``arrays`` of shape (streams, rows, columns), and the file's ``recipe`` text.

    It is accepted wherever weights are. ``read_as`` says in a line how the file was read.

    >>> SavedWeights(np.ones((1, 2, 2), complex))
    SavedWeights(1 matrix of 2x2)
    """

    arrays: NDArray[np.complex128]
    recipe: str = ""
    read_as: str = ""

    def __repr__(self) -> str:
        return f"SavedWeights({self.read_as or described(np.shape(self.arrays))})"


def save_weights(path: str | PathLike[str], weights: WeightsLike) -> SavedWeights:
    """Write weights as ``.npz``, ``.npy``, ``.mat``, ``.csv`` or ``.json``, atomically.

    The file carries a format version, the recipe and the conventions. Plain arrays have the
    streams first, so a 2-D one is a stack of sequences, each saved as one row; for one matrix,
    pass `as_matrix` of it. The result is what the file now holds. A file in the way that is not
    byte for byte ours is kept beside the new one, and a logged warning says where.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_weights(f"{folder}/w.mat", op.golay_set("9x10"))
    SavedWeights(2 matrices of 9x10)
    """
    return write_weights(check_path("path", path), weights, _is_ours)


def write_weights(
    path: Path, weights: WeightsLike, is_ours: Callable[[Path], bool]
) -> SavedWeights:
    """`save_weights`, with the test of whether a file in the way may go."""
    file_format, arrays = writer_of(path), checked_weights(weights)
    recipe = str(getattr(weights, "recipe", ""))
    saved = SavedWeights(arrays[:, np.newaxis] if arrays.ndim == 2 else arrays, recipe)
    file_format.check_fits(saved.shape)
    with replacing(path, is_ours=is_ours) as file:
        file_format.write(file, saved.arrays, recipe)
    return saved


def load_weights(
    path: str | PathLike[str],
    *,
    size: SizeLike | None = None,
    stream_axis: str | None = None,
    variables: Sequence[str] | None = None,
    phase_unit: str | None = None,
    amplitude_unit: str | None = None,
    pairs: bool | None = None,
    transpose: bool = False,
    conjugate: bool = False,
) -> SavedWeights:
    """Read weights that this package, MATLAB, Octave, NumPy or a spreadsheet saved.

    A name that says what the numbers are, such as ``real`` or ``Phase (deg)``, is obeyed. Nothing
    is scaled and nothing is unpickled. Where a file can be read in more than one way, the error
    names the option that settles it: the array's ``size``; whether the ``stream_axis`` is
    ``first`` or ``last``; which ``variables`` or columns hold the weights; a ``phase_unit`` of
    ``deg``, ``rad``, or a phase shifter's states such as ``2-bit``; an ``amplitude_unit`` of
    ``linear`` or ``db``; or whether a last axis of two holds ``pairs`` [re, im]. Real numbers with
    no name are phases, or pairs of amplitude and phase, only if a ``phase_unit`` is given.

    Use ``transpose`` if the file puts the horizontal axis first, and ``conjugate`` if it defines
    the field with the opposite sign.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "w.csv").write_text("I,Q\\n1,0\\n0,-1\\n-1,0\\n")
    ...     load_weights(Path(folder, "w.csv"), size="3x1")
    SavedWeights(1 stream of 3x1, from the columns I and Q)
    """
    path = check_path("path", path)
    check_file(path, MAX_BINARY_BYTES)
    names = [variables] if isinstance(variables, str) else [] if variables is None else variables
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f'variables must be names, as in ["a", "b"], not {shown(variables)}')
    flags = {
        "pairs": False if pairs is None else pairs,
        "transpose": transpose,
        "conjugate": conjugate,
    }
    for name, flag in flags.items():
        check_type(name, flag, bool, "True or False")
    given = {"stream_axis": stream_axis, "phase_unit": phase_unit, "amplitude_unit": amplitude_unit}
    words = {
        key: choose(key, word, CHOICES[key], degrees="deg", radians="rad")
        for key, word in given.items()
        if word is not None
    }
    # A transposed file is read as the transposed array.
    shape = None if size is None else as_shape(size)[:: -1 if transpose else 1]
    options = Options(shape, tuple(names), pairs=pairs, transpose=transpose, **words)
    try:
        if path.stat().st_size == 0:
            raise InputError("the file is empty: save the weights again")
        contents = reader_of(path).read(path)
        arrays, phrases = _weights_in(contents, options)
    except InputError as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from None
    except _DAMAGE as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(
            f"{path} is damaged or not a {path.suffix} file ({reason}): save it again"
        ) from None
    arrays = arrays.swapaxes(1, -1) if transpose else arrays
    arrays = np.ascontiguousarray(arrays.conj() + 0 if conjugate else arrays)
    head = f"{len(arrays)} stream{'s' * (len(arrays) > 1)} of {size_text(arrays.shape[1:])}"
    phrases += ["transposed"] * transpose + ["conjugated"] * conjugate
    return SavedWeights(arrays, contents.recipe, ", ".join([head, *phrases]))


def _weights_in(contents: Contents, options: Options) -> tuple[NDArray[np.complex128], list[str]]:
    try:
        with np.errstate(all="ignore"):  # NaN and infinity are named by the check
            arrays, phrases = interpret(contents, options)
        return checked_weights(arrays), [*phrases, *contents.remarks]
    except InputError as error:
        raise InputError(contents.gap or error) from None


def _is_ours(path: Path) -> bool:
    """Whether a file is just what `save_weights` would write for the weights in it."""
    try:
        saved, again = load_weights(path), io.BytesIO()
    except InputError:
        return False
    writer_of(path).write(again, saved.arrays, saved.recipe)
    return again.getbuffer() == path.read_bytes()
