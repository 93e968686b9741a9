"""What counts as weights."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError


def unit_peak(arrays: ArrayLike) -> NDArray[np.complex128]:
    """Check a stack of arrays, and scale it so that its largest magnitude is 1."""
    try:
        stack = np.asarray(arrays, np.complex128)
    except (TypeError, ValueError):
        raise InputError(
            "weights are ragged or not numbers: give numeric arrays of one size"
        ) from None
    if stack.size == 0:
        raise InputError("weights are empty: give at least one array with one element")
    if stack.ndim < 2:
        raise InputError(f"weights must have shape (streams, rows, columns), not {stack.shape}")
    magnitudes = np.abs(stack)
    if not np.isfinite(magnitudes).all():
        stream, *position = map(int, np.argwhere(~np.isfinite(magnitudes))[0])
        raise InputError(
            f"weights hold NaN or infinity, first in stream {stream} at {tuple(position)} "
            "counting from 0: give every element a finite value"
        )
    peak = magnitudes.max()
    if peak == 0:
        raise InputError("weights are all zero: at least one must radiate")
    return stack.real / peak + 1j * (stack.imag / peak)
