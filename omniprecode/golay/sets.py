"""Products of sets of any count: they make quads from pairs, and sets of 8 and 16 from quads."""

import numpy as np

from ..core.types import Arrays
from .assumptions import ANY_SET, DISJOINT_PAIR, EVEN_SET, SPARSE_QUAD, UNEVEN_QUAD
from .ring import all_products, paired_products
from .theorem import theorem


@theorem(first=ANY_SET, second=ANY_SET)
def cross_sets(first: Arrays, second: Arrays) -> Arrays:
    """Sets of m and n arrays give their m n products; the sizes multiply (Theorem V.2).

    >>> cross_sets(op.golay_set((3, 6)), op.golay_set((3, 6)))
    GolaySet(quaternary, 4 matrices of 9x36)
    """
    return all_products(first, second)


@theorem(arrays=EVEN_SET, disjoint=DISJOINT_PAIR)
def multiply_by_disjoint(arrays: Arrays, disjoint: Arrays) -> Arrays:
    """A set times a disjoint pair (I, J) keeps its count; the sizes multiply (Theorem V.4).

    Each two arrays P and Q give P I + Q J and P J* - Q I*.

    >>> multiply_by_disjoint(op.golay_set(7), [[1, 0], [0, 1]])
    GolaySet(binary, 4 sequences of length 14)
    """
    return paired_products(arrays, disjoint)


@theorem(sparse=SPARSE_QUAD, arrays=EVEN_SET)
def join_sparse_quad(sparse: Arrays, arrays: Arrays) -> Arrays:
    """A sparse quad and a set of n give 2n; the sizes multiply (Lemma 4).

    >>> sparse = op.golay.interleave_with_zeros(op.golay.base_sequences(3))
    >>> join_sparse_quad(sparse, op.golay_set(7))
    GolaySet(binary, 8 sequences of length 49)
    """
    return paired_products(sparse, arrays)


@theorem(uneven=UNEVEN_QUAD, arrays=EVEN_SET)
def join_uneven_quad(uneven: Arrays, arrays: Arrays, axis: int) -> Arrays:
    """An uneven quad (u, v) and a set of n give 2n, u + v times its size (Theorem V.5).

    >>> join_uneven_quad(op.golay.base_sequences(3), [[1, 1, -1], [1, 1j, 1]])
    GolaySet(quaternary, 4 sequences of length 21)
    """
    a, b, c, d = uneven
    u, v = np.zeros_like(a), np.zeros_like(c)
    padded = [np.concatenate(row, axis) for row in ((a, v), (u, c), (b, v), (u, d))]
    return paired_products(padded, arrays)
