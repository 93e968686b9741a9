"""What counts as weights.

Weights are a stack with the streams first. Only a plain 2-D array is open to doubt: it is one
matrix wherever there is an antenna array, and a stack of sequences elsewhere.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .checks import shown
from .errors import InputError
from .names import choose
from .shapes import size_text
from .types import Array


class HoldsWeights:
    """A class whose ``arrays`` are weights. It can be indexed, unpacked and used as an array."""

    arrays: NDArray[np.complex128]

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


WeightsLike = ArrayLike | HoldsWeights


COMBININGS = ("best", "all")


@dataclass(frozen=True, eq=False, repr=False)
class BeamSweep(HoldsWeights):
    """Beams that are sent in turn, of which a receiver takes the ``best`` or combines ``all``.

    It is accepted wherever weights are, and brings the code ``repeat``. The n beams share the total
    energy, so every gain is 1 / n of a beam's own. A file, or an array made from it, keeps the
    beams alone.

    >>> sweep = BeamSweep([[[1, 1]], [[1, -1]]])
    >>> op.beampattern(op.URA(1, 2), sweep, azimuth_deg=[0, 30]).round(9)
    array([1. , 0.5])
    """

    arrays: NDArray[np.complex128]
    combining: str = "best"
    recipe: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "combining", choose("combining", self.combining, COMBININGS))
        object.__setattr__(self, "arrays", checked_weights(self.arrays))
        if self.arrays.ndim != 3:
            raise InputError(f"a sweep has the shape (beams, rows, columns), not {self.shape}")

    def __repr__(self) -> str:
        return f"BeamSweep({described(self.shape)}, combining {self.combining})"


def takes_best(weights: object) -> bool:
    """Whether a receiver hears the strongest stream alone."""
    return isinstance(weights, BeamSweep) and weights.combining == "best"


def sent_as(weights: object, arrays: Array) -> WeightsLike:
    """Other arrays, which are a sweep if the weights are."""
    return replace(weights, arrays=arrays) if isinstance(weights, BeamSweep) else arrays


class SweepArray(BeamSweep, NDArrayOperatorsMixin):
    """A sweep that also does all that its array does, for where callers are promised an array.

    Its copies and its multiples are sweeps too.
    """

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "arrays":
            raise AttributeError(name)
        return getattr(self.arrays, name)

    def __setitem__(self, index: Any, value: Any) -> None:
        self.arrays[index] = value

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        def plain(values: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(v.arrays if isinstance(v, SweepArray) else v for v in values)

        if "out" in options:
            options["out"] = plain(options["out"])
        result = getattr(ufunc, method)(*plain(inputs), **options)
        if result is self.arrays:  # as after w /= 2
            return self
        are_weights = np.iscomplexobj(result) and np.shape(result) == self.shape
        if are_weights and result.any() and np.isfinite(result).all():
            return replace(self, arrays=result)
        return result

    def copy(self) -> "SweepArray":
        """The same sweep, in an array of its own."""
        return replace(self, arrays=self.arrays.copy())

    def conj(self) -> "SweepArray":
        """The sweep of the conjugate beams."""
        return replace(self, arrays=self.arrays.conj())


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
        is_elementwise = context and not context[0].signature and plain.shape == self.shape
        if self.is_stack and is_elementwise:
            return _tagged(plain)
        return plain[()] if return_scalar else plain

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _tagged(values: Array) -> Array:
    sequences = values.view(_Sequences)
    sequences.is_stack = True
    return sequences


def as_matrix(weights: WeightsLike) -> Array:
    """Say that a 2-D array is one stream of rows x columns. The result has a stream axis.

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
    """Say that a 2-D array is (streams, length): a row for each stream of a linear array.

    >>> op.beampattern(op.URA(1, 2), as_sequences([[1, 1], [1, -1]]), [0, 40]).round(9)
    array([1., 1.])
    """
    return _tagged(_two_axes(weights))


def is_sequences(weights: object) -> bool:
    """Whether weights are known to be a stack of sequences."""
    arrays = weights.arrays if isinstance(weights, HoldsWeights) else weights
    return isinstance(arrays, _Sequences) and arrays.is_stack


def described(shape: tuple[int, ...]) -> str:
    """A stack in words."""
    count, *size = shape
    if len(size) == 1:
        return f"{count} sequence{'s' * (count > 1)} of length {size[0]}"
    one, many = ("matrix", "matrices") if len(size) == 2 else ("array", "arrays")
    return f"{count} {many if count > 1 else one} of {size_text(size)}"


def checked_weights(weights: WeightsLike) -> NDArray[np.complex128]:
    """Weights as a plain complex array of two axes or more, finite and not all zero."""
    stack = _complex(weights)
    if stack.size == 0:
        raise InputError("weights are empty: give at least one array with one element")
    if stack.ndim < 2:
        hint = (
            ": for antenna order, use w.reshape(1, rows, columns, order='F')" if stack.ndim else ""
        )
        raise InputError(
            f"weights must have shape (streams, rows, columns), not {stack.shape}{hint}"
        )
    if not np.isfinite(stack).all():
        index = tuple(np.argwhere(~np.isfinite(stack))[0].tolist())
        raise InputError(
            f"weights hold NaN or infinity, first at index {index} "
            "counting from 0: give every element a finite value"
        )
    if not stack.any():
        raise InputError("weights are all zero: at least one must radiate")
    return stack


def unit_peak(weights: WeightsLike) -> NDArray[np.complex128]:
    """Checked weights, scaled so that their largest magnitude is 1."""
    stack = checked_weights(weights)
    peak = largest_magnitude(stack)
    return stack.real / peak + 1j * (stack.imag / peak)  # part by part, as a tiny peak overflows


def largest_magnitude(values: Array) -> float:
    """It stays finite for any finite values."""
    with np.errstate(over="ignore"):
        return float(min(np.abs(values).max(), np.finfo(float).max))


def _complex(weights: WeightsLike) -> NDArray[np.complex128]:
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
