"""Weights on disk: saving ours, and reading anyone's.

A file is read in three stages. Each hands the next a record from `records`, and none calls a later
one::

    stage               takes              gives
    1  formats/         bytes              Cells (text, workbooks) or NamedValues (the others)
    2  cells.py         Cells              NamedValues
       meaning/         NamedValues        Meaning, which holds a Table or Matrices
    3  layout/          Meaning            an array of (streams, rows, columns)

1. `formats` knows each format's syntax, and nothing of what a name means. It also writes files.
2. `cells` finds the headings and titles among rows of cells. `meaning` obeys what the names say: it
   picks the numbers that are weights, and joins their parts in their units.
3. `layout` decides which number belongs to which stream and antenna. It sees no names.

Where a file can be read in two ways, no stage guesses: its error names the option that settles it.
The stages share `options` (what the user said), `header` (what we save beside the weights) and
`contents` (the limits on size, and what numbers look like).
"""

import csv
import io
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tokenize import TokenError
from zipfile import BadZipFile

import numpy as np

from ...core.checks import check_path, check_type, choose, shown
from ...core.errors import InputError
from ...core.messages import counted
from ...core.shapes import SizeLike, as_shape, size_text
from ...core.types import ComplexArray
from ...core.weights import (
    HoldsWeights,
    WeightsLike,
    checked_weights,
    described,
    without_negative_zeros,
)
from ...sending.precoder import DUAL_POLARISED, Precoder, keeping_scheme
from ..atomic import replacing
from ..text import check_file
from .cells import read_cells
from .contents import MAX_BINARY_BYTES
from .formats import reader_of, writer_of
from .header import make_header
from .layout import arrange
from .meaning import interpret
from .options import CHOICES, Options
from .records import Cells

# What the parsers of NumPy, SciPy, h5py and the standard library raise on a damaged file.
_DAMAGE = (
    ValueError, TypeError, LookupError, OSError, EOFError, ArithmeticError, RuntimeError,
    BadZipFile, zlib.error, struct.error, SyntaxError, TokenError, UnboundLocalError,
    AttributeError, NotImplementedError, csv.Error,
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class SavedWeights(HoldsWeights):
    """The weights that a file holds. It is accepted wherever weights are.

    Parameters
    ----------
    arrays : ndarray
        Complex weights, of shape (streams, rows, columns).
    recipe : str
        The file's text on how the weights were made.
    read_as : str
        A line that says how the file was read.

    Examples
    --------
    >>> SavedWeights(np.ones((1, 2, 2), complex))
    SavedWeights(1 matrix of 2x2)
    """

    arrays: ComplexArray
    recipe: str = ""
    read_as: str = ""

    def __repr__(self) -> str:
        return f"SavedWeights({self.read_as or described(np.shape(self.arrays))})"


def save_weights(path: str | PathLike[str], weights: WeightsLike) -> SavedWeights | Precoder:
    """Write weights as ``.npz``, ``.npy``, ``.mat``, ``.csv`` or ``.json``, atomically.

    The file carries a format version, the recipe and the conventions, and a `Precoder`'s scheme,
    code and combining. A file in the way that is not byte for byte ours is kept beside the new one,
    and a logged warning says where.

    Parameters
    ----------
    path : str or path-like
        The file to write. Its ending chooses the format.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns). Plain arrays have the streams first, so a 2-D one is a
        stack of sequences, each saved as one row; for one matrix, pass `as_matrix` of it.

    Returns
    -------
    SavedWeights or Precoder
        What the file now holds.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_weights(f"{folder}/w.mat", op.golay_set("9x10"))
    SavedWeights(2 matrices of 9x10)
    """
    return write_weights(check_path("path", path), weights, _is_ours)


def write_weights(
    path: Path, weights: WeightsLike, is_ours: Callable[[Path], bool]
) -> SavedWeights | Precoder:
    """`save_weights`, with the test of whether a file in the way may go."""
    file_format, arrays = writer_of(path), checked_weights(weights)
    weights = keeping_scheme(weights)
    recipe = str(getattr(weights, "recipe", ""))
    plain = SavedWeights(arrays[:, np.newaxis] if arrays.ndim == 2 else arrays, recipe)
    saved = weights if isinstance(weights, Precoder) else plain
    file_format.check_fits(saved.shape)
    header = make_header(saved)
    with replacing(path, is_ours=is_ours) as file:
        file_format.write(file, saved.arrays, header)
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
) -> SavedWeights | Precoder:
    r"""Read weights that this package, MATLAB, Octave, NumPy or a spreadsheet saved.

    A name that says what the numbers are, such as ``real`` or ``Phase (deg)``, is obeyed. Nothing
    is scaled and nothing is unpickled. Where a file can be read in more than one way, the error
    names the option that settles it.

    Parameters
    ----------
    path : str or path-like
        The file to read. Its contents, and not its ending, tell the format.
    size : str or tuple of int, optional
        The array's size, as in ``"4x8"``.
    stream_axis : {"first", "last"}, optional
        The axis along which the file holds the streams.
    variables : sequence of str, optional
        The variables or columns that hold the weights.
    phase_unit : str, optional
        ``deg``, ``rad``, or a phase shifter's states such as ``2-bit``. Real numbers with no name
        are phases, or pairs of amplitude and phase, only if this is given.
    amplitude_unit : {"linear", "db"}, optional
        The unit of amplitudes whose name gives none.
    pairs : bool, optional
        Whether a last axis of two holds pairs [re, im].
    transpose : bool
        Use it if the file puts the horizontal axis first.
    conjugate : bool
        Use it if the file defines the field with the opposite sign.

    Returns
    -------
    SavedWeights or Precoder
        Complex ``arrays`` of shape (streams, rows, columns), the ``recipe``, and in ``read_as`` a
        line on how they were read. It is a `Precoder` if one was saved.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "w.csv").write_text("I,Q\n1,0\n0,-1\n-1,0\n")
    ...     load_weights(Path(folder, "w.csv"), size="3x1")
    SavedWeights(1 stream of 3x1, from the columns I and Q)
    """
    path = check_path("path", path)
    check_file(path, MAX_BINARY_BYTES)
    names = checked_names(variables)
    if pairs is not None:
        check_type("pairs", pairs, bool, "True or False")
    check_type("transpose", transpose, bool, "True or False")
    check_type("conjugate", conjugate, bool, "True or False")
    given = {"stream_axis": stream_axis, "phase_unit": phase_unit, "amplitude_unit": amplitude_unit}
    words = {
        key: choose(key, word, CHOICES[key], degrees="deg", radians="rad")
        for key, word in given.items()
        if word is not None
    }
    shape = None if size is None else as_shape(size)
    if shape and transpose:  # the file is read as the transposed array, and turned at the end
        shape = shape[::-1]
    options = Options(shape, names, pairs=pairs, transpose=transpose, conjugate=conjugate, **words)
    with naming_the_file(path):
        if path.stat().st_size == 0:
            raise InputError("the file is empty: save the weights again")
        return _read(path, options)


@contextmanager
def naming_the_file(path: Path) -> Iterator[None]:
    """Put the path in a reader's errors, and take a parser's own for a sign of damage."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from None
    except _DAMAGE as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(
            f"{path} is damaged or not a {path.suffix} file ({reason}): save it again"
        ) from None


def checked_names(variables: Sequence[str] | None) -> tuple[str, ...]:
    """A caller's names of variables or columns."""
    if variables is None:
        return ()
    names = [variables] if isinstance(variables, str) else variables
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f'variables must be names, as in ["a", "b"], not {shown(variables)}')
    return tuple(names)


def _read(path: Path, options: Options) -> SavedWeights | Precoder:
    """Take a file through the three stages."""
    found = reader_of(path)(path)
    named = read_cells(found) if isinstance(found, Cells) else found
    try:
        with np.errstate(all="ignore"):  # NaN and infinity are named by checked_weights
            meaning = interpret(named, options)
            arrays, arrangement = arrange(meaning)
        arrays = checked_weights(arrays)
    except InputError as error:
        raise InputError(named.gap or error) from None
    phrases = []
    if not named.is_certain:  # our own files need no explaining
        phrases = [*meaning.source, *meaning.conversion, *arrangement, *meaning.passed_over]
    phrases += named.remarks
    if options.transpose:
        arrays = arrays.swapaxes(1, -1)
        phrases.append("transposed")
    if options.conjugate:
        arrays = without_negative_zeros(arrays.conj())
        phrases.append("conjugated")
    streams = f"{counted(len(arrays), 'stream')} of {size_text(arrays.shape[1:])}"
    settings = dict(named.header or {})
    recipe = settings.pop("recipe", "")
    phrases += [
        f"saved with {key} {getattr(value, 'name', value)}" for key, value in settings.items()
    ]
    if settings.get("scheme") == DUAL_POLARISED and len(arrays) == 1:
        # A saved Precoder holds both matrices, so these are two that were read as one.
        raise InputError(
            f"it was saved for two polarisations, but reads as {streams}: give its size"
        )
    saved = SavedWeights(np.ascontiguousarray(arrays), recipe, ", ".join([streams, *phrases]))
    return Precoder(saved, **settings) if settings else saved


def _is_ours(path: Path) -> bool:
    """Whether a file is just what `save_weights` would write for the weights in it."""
    try:
        saved, again = load_weights(path), io.BytesIO()
    except InputError:
        return False
    writer_of(path).write(again, saved.arrays, make_header(saved))
    return again.getbuffer() == path.read_bytes()
