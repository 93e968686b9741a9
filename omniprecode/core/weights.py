"""What counts as weights, and how they are checked and scaled.

Weights are a stack with the streams first. Only a plain 2-D array is open to doubt: it is one
matrix wherever there is an antenna array, and a stack of sequences elsewhere.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from typing_extensions import TypeAliasType

from .checks import shown
from .errors import InputError
from .messages import counted
from .shapes import size_text
from .types import Array, ArrayLike, ComplexArray


class HoldsWeights:
    """A class whose ``arrays`` are weights. It can be indexed, unpacked and used as an array."""

    arrays: ComplexArray

    @property
    def shape(self) -> tuple[int, ...]:
        """(streams, rows, columns)."""
        return self.arrays.shape

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.arrays, dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.arrays)

    def __getitem__(self, index: Any) -> Any:
        return self.arrays[index]

    def __iter__(self) -> Iterator[Array]:
        return iter(self.arrays)


WeightsLike = TypeAliasType("WeightsLike", ArrayLike | HoldsWeights)


class _Sequences(np.ndarray):
    """An array (streams, length) that remembers that it is no matrix.

    So do its copies and its multiples. Whatever else is made from it may well be a matrix.
    """

    is_stack = False

    def __array_finalize__(self, source: Any) -> None:
        is_alike = getattr(source, "is_stack", False) and source.shape == self.shape
        self.is_stack = is_alike and self.flags.c_contiguous

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = np.asarray(array)
        # The context starts with the ufunc, and only one such as matmul has a signature.
        is_elementwise = context and not context[0].signature and plain.shape == self.shape
        if self.is_stack and is_elementwise:
            return _marked_as_sequences(plain)
        return plain[()] if return_scalar else plain

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _marked_as_sequences(values: Array) -> Array:
    sequences = values.view(_Sequences)
    sequences.is_stack = True
    return sequences


def as_matrix(weights: WeightsLike) -> Array:
    """Say that a 2-D array is one stream of rows x columns.

    Parameters
    ----------
    weights : array_like
        One matrix, of shape (rows, columns).

    Returns
    -------
    ndarray
        The same numbers, complex, of shape (1, rows, columns).

    Examples
    --------
    >>> one = op.golay_set((8, 8)).arrays[0]
    >>> op.verify(one).read_as, op.verify(as_matrix(one)).read_as
    ('8 sequences of length 8', '1 matrix of 8x8')
    """
    if is_sequences(weights):
        raise InputError(
            f"these weights are {described(np.shape(weights))}, and no matrix: for a set of "
            "matrices, write the size in one pair of brackets, as in golay_set((8, 8))"
        )
    return _two_axes(weights)[np.newaxis]


def as_sequences(weights: WeightsLike) -> Array:
    """Say that a 2-D array has a row for each stream of a linear array.

    Parameters
    ----------
    weights : array_like
        Of shape (streams, length).

    Returns
    -------
    ndarray
        The same numbers, complex, marked so that no function takes them for one matrix.

    Examples
    --------
    >>> op.beampattern(op.URA(1, 2), as_sequences([[1, 1], [1, -1]]), [0, 40]).round(9)
    array([1., 1.])
    """
    return _marked_as_sequences(_two_axes(weights))


def is_sequences(weights: object) -> bool:
    """Whether weights are known to be a stack of sequences."""
    arrays = weights.arrays if isinstance(weights, HoldsWeights) else weights
    return isinstance(arrays, _Sequences) and arrays.is_stack


def described(shape: tuple[int, ...]) -> str:
    """A stack in words, as in "2 matrices of 8x8"."""
    count, *size = shape
    if len(size) == 1:
        return f"{counted(count, 'sequence')} of length {size[0]}"
    if len(size) == 2:
        return f"{counted(count, 'matrix', 'matrices')} of {size_text(size)}"
    return f"{counted(count, 'array')} of {size_text(size)}"


def checked_weights(weights: WeightsLike) -> ComplexArray:
    """Weights as a plain complex array of two axes or more, finite and not all zero."""
    stack = _complex(weights)
    if stack.size == 0:
        raise InputError("weights are empty: give at least one array with one element")
    if stack.ndim < 2:
        message = f"weights must have shape (streams, rows, columns), not {stack.shape}"
        if stack.ndim == 1:
            message += ": for antenna order, use w.reshape(1, rows, columns, order='F')"
        raise InputError(message)
    if 0 < np.vdot(stack, stack).real < np.inf:  # one quick pass clears all ordinary weights
        return stack
    if not np.isfinite(stack).all():
        index = tuple(np.argwhere(~np.isfinite(stack))[0].tolist())
        raise InputError(
            f"weights hold NaN or infinity, first at index {index} "
            "counting from 0: give every element a finite value"
        )
    if not stack.any():
        raise InputError("weights are all zero: at least one must radiate")
    return stack


def as_streams(weights: WeightsLike, size: tuple[int, int] | None = None) -> Array:
    """Checked weights as (streams, rows, columns), for an array of a ``size`` if one is given.

    A row or a column of weights fits a linear array either way.
    """
    stack = checked_weights(weights)
    given_shape = stack.shape
    is_linear = size is not None and 1 in size
    if stack.ndim == 2:
        stack = stack[:, np.newaxis] if is_sequences(weights) else stack[np.newaxis]
    if size and is_linear and stack.shape[1:] == size[::-1]:
        stack = stack.reshape(-1, *size)
    if stack.ndim == 3 and size in (None, stack.shape[1:]):
        return stack
    wanted = size_text(size) if size else "rows x columns"
    if size and is_sequences(weights):
        raise InputError(
            f"these weights are {described(given_shape)}, not a precoder for a {wanted} array: "
            f"for that, write golay_set({size}), with the size in one pair of brackets"
        )
    message = (
        f"weights must be one {wanted} matrix or a stack of them with the streams first, "
        f"not of shape {given_shape}"
    )
    if is_linear and len(given_shape) == 2:
        message += ". If each row is a stream, pass as_sequences(weights)"
    raise InputError(message)


def unit_power(weights: WeightsLike, size: tuple[int, int] | None = None) -> Array:
    """Checked weights as (streams, rows, columns), at a total power of 1 over all of them."""
    streams = as_streams(weights, size)
    power = np.vdot(streams, streams).real
    if 1e-100 < power < 1e100:
        return streams * power**-0.5
    streams = unit_peak(streams)  # the power of so extreme a scale is not a usable float
    return streams / np.linalg.norm(streams)


def unit_peak(weights: WeightsLike) -> ComplexArray:
    """Checked weights, scaled so that their largest magnitude is 1."""
    stack = checked_weights(weights)
    peak = largest_magnitude(stack)
    return stack.real / peak + 1j * (stack.imag / peak)  # part by part, as a tiny peak overflows


def largest_magnitude(values: Array) -> float:
    """The largest absolute value, capped so that it is finite for any finite values."""
    with np.errstate(over="ignore"):
        return float(min(np.abs(values).max(), np.finfo(float).max))


def without_negative_zeros(values: Array) -> Array:
    """A copy with -0.0 turned into 0.0. A negative zero prints a sign, or a phase of 180."""
    return values + 0


def _complex(weights: WeightsLike) -> ComplexArray:
    try:
        return np.asarray(weights, np.complex128)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            "weights are ragged or not numbers: give numeric arrays of one size, "
            f"not {shown(weights)}"
        ) from None


def _two_axes(weights: WeightsLike) -> Array:
    values = np.atleast_2d(_complex(weights))
    if values.ndim != 2:
        raise InputError(f"this is for weights with two axes, and these have shape {values.shape}")
    return checked_weights(values)
