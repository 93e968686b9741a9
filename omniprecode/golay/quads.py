"""Constructions of Golay quads, on arrays of any rank."""

import numpy as np

from ..core.types import Array, Arrays
from .assumptions import BASE_QUAD, PAIR, SEQUENCE_PAIR, SPARSE_QUAD, UNEVEN_QUAD, alike_off_axis
from .ring import four_square
from .theorem import theorem


@theorem("uneven", alike_off_axis, first=PAIR, second=PAIR)
def two_pairs(first: Arrays, second: Arrays, axis: int = -1) -> Arrays:
    """Two pairs that differ in length on one axis are an uneven quad.

    >>> [len(array) for array in two_pairs([[1, 1, -1], [1, 1j, 1]], [[1, 1], [1, -1]])]
    [3, 3, 2, 2]
    """
    return (*first, *second)


@theorem("uneven", pair=SEQUENCE_PAIR)
def extend_pair(pair: Arrays, axis: int) -> Arrays:
    """The base sequences (a | 1, a | -1, b, b) from a pair of sequences (a, b), due to Turyn.

    >>> [len(array) for array in extend_pair([[1, 1, -1], [1, 1j, 1]])]
    [4, 4, 3, 3]
    """
    a, b = pair
    one = np.ones((1,) * a.ndim, a.dtype)
    return np.concatenate([a, one], axis), np.concatenate([a, -one], axis), b, b


@theorem("sparse", pair=PAIR)
def pair_with_zeros(pair: Arrays) -> Arrays:
    """A pair (A, B) as the sparse quad (A, 0, B, 0).

    >>> pair_with_zeros([[1, 1, -1], [1, 1j, 1]])
    GolaySet(quaternary, 4 sequences of length 3)
    """
    a, b = pair
    return a, np.zeros_like(a), b, np.zeros_like(b)


@theorem("sparse", uneven=BASE_QUAD)
def interleave_with_zeros(uneven: Arrays, axis: int) -> Arrays:
    """A sparse quad of length 2k + 1 from an uneven quad (k + 1, k) (Proposition V.1).

    A and B take the even places on the axis, and C and D the odd ones.

    >>> interleave_with_zeros(op.golay.base_sequences(3))
    GolaySet(binary, 4 sequences of length 7)
    """
    a, b, c, d = uneven
    shape = list(a.shape)
    shape[axis] += c.shape[axis]

    def spread(x: Array, start: int) -> Array:
        spaced = np.zeros(shape, x.dtype)
        spaced.swapaxes(0, axis)[start::2] = x.swapaxes(0, axis)
        return spaced

    return spread(a, 0), spread(c, 1), spread(b, 0), spread(d, 1)


@theorem("sparse", uneven=UNEVEN_QUAD)
def concatenate_with_zeros(uneven: Arrays, axis: int) -> Arrays:
    """A sparse quad of length 2(u + v) from any uneven quad (Proposition V.2).

    Its arrays are A | 0 | 0 | ±B and 0 | C | ±D | 0.

    >>> concatenate_with_zeros(op.golay.base_sequences(3))
    GolaySet(binary, 4 sequences of length 14)
    """
    a, b, c, d = uneven
    u, v = np.zeros_like(a), np.zeros_like(c)
    rows = (a, v, v, b), (u, c, d, u), (a, v, v, -b), (u, c, -d, u)
    return [np.concatenate(row, axis) for row in rows]


@theorem("sparse", alike_off_axis, middle=PAIR, sides=PAIR)
def centre_with_zeros(middle: Arrays, sides: Arrays, axis: int) -> Arrays:
    """A sparse quad of length u + 2v from pairs of lengths u and v. It is not in the paper.

    Its arrays are 0 | A | 0, C | 0 | D, 0 | B | 0 and C | 0 | -D.

    >>> centre_with_zeros([[1, 1, -1], [1, 1j, 1]], [[1, 1], [1, -1]])
    GolaySet(quaternary, 4 sequences of length 7)
    """
    (a, b), (c, d) = middle, sides
    u, v = np.zeros_like(a), np.zeros_like(c)
    rows = (v, a, v), (c, u, d), (v, b, v), (c, u, -d)
    return [np.concatenate(row, axis) for row in rows]


@theorem(first=SPARSE_QUAD, second=SPARSE_QUAD)
def multiply_sparse_quads(first: Arrays, second: Arrays) -> Arrays:
    """Two sparse quads give a full quad, by Lagrange's identity; sizes multiply (Theorem V.3).

    >>> sparse = interleave_with_zeros(op.golay.base_sequences(3))
    >>> multiply_sparse_quads(sparse[:, :, None], sparse[:, None, :])
    GolaySet(binary, 4 matrices of 7x7)
    """
    return four_square(first, second)
