"""Products of sets of any count: they make quads from pairs, and sets of 8 and 16 from quads."""

import numpy as np

from ..core.types import Arrays
from .ring import all_products, paired_products
from .theorem import ANY_SET, DISJOINT_PAIR, EVEN_SET, SPARSE_QUAD, UNEVEN_QUAD, theorem


@theorem(first=ANY_SET, second=ANY_SET)
def cross_sets(first: Arrays, second: Arrays) -> Arrays:
    r"""Multiply every array of one set by every array of another (Theorem V.2).

    $$A_i \otimes B_j, \quad i = 1, \dots, m, \quad j = 1, \dots, n$$

    Parameters
    ----------
    first, second : GolaySet or array_like
        Complementary sets of unit modulus and of the same rank: m arrays $A_i$, and n arrays
        $B_j$.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A set of m n arrays whose size is the product of theirs, axis by axis.

    Examples
    --------
    >>> cross_sets(op.golay_set((3, 6)), op.golay_set((3, 6)))
    GolaySet(quaternary, 4 matrices of 9x36)
    """
    return all_products(first, second)


@theorem(arrays=EVEN_SET, disjoint=DISJOINT_PAIR)
def multiply_by_disjoint(arrays: Arrays, disjoint: Arrays) -> Arrays:
    r"""Multiply a set by a disjoint pair, which keeps its count (Theorem V.4).

    Each two arrays $P$ and $Q$ of the set give

    $$(P \otimes I + Q \otimes J, \quad P \otimes J^* - Q \otimes I^*)$$

    Parameters
    ----------
    arrays : GolaySet or array_like
        A complementary set of unit modulus, of even count n.
    disjoint : GolaySet or array_like
        A disjoint pair (I, J) of the same rank.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A set of n arrays whose size is the product of theirs, axis by axis.

    Examples
    --------
    >>> multiply_by_disjoint(op.golay_set(7), [[1, 0], [0, 1]])
    GolaySet(binary, 4 sequences of length 14)
    """
    return paired_products(arrays, disjoint)


@theorem(sparse=SPARSE_QUAD, arrays=EVEN_SET)
def join_sparse_quad(sparse: Arrays, arrays: Arrays) -> Arrays:
    r"""Multiply a sparse quad by a set, which doubles its count (Lemma 4).

    With $(I, J)$ as $(E, F)$ and then as $(G, H)$, each two arrays $P$ and $Q$ of the set give

    $$(I \otimes P + J \otimes Q, \quad I \otimes Q^* - J \otimes P^*)$$

    Parameters
    ----------
    sparse : GolaySet or array_like
        A sparse quad (E, F, G, H) of the same rank as the set.
    arrays : GolaySet or array_like
        A complementary set of unit modulus, of even count n.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A set of 2n arrays whose size is the product of theirs, axis by axis.

    Examples
    --------
    >>> sparse = op.golay.interleave_with_zeros(op.golay.base_sequences(3))
    >>> join_sparse_quad(sparse, op.golay_set(7))
    GolaySet(binary, 8 sequences of length 49)
    """
    return paired_products(sparse, arrays)


@theorem(uneven=UNEVEN_QUAD, arrays=EVEN_SET)
def join_uneven_quad(uneven: Arrays, arrays: Arrays, axis: int) -> Arrays:
    r"""Multiply an uneven quad by a set, which doubles its count (Theorem V.5).

    With $\mid$ joining arrays along the axis, each two arrays $P$ and $Q$ of the set give

    $$(A \otimes P \mid C \otimes Q, \quad A \otimes Q^* \mid -C \otimes P^*)$$

    and the same with $B$ and $D$ in place of $A$ and $C$.

    Parameters
    ----------
    uneven : sequence of array_like
        An uneven quad (A, B, C, D), of lengths u, u, v and v on the axis.
    arrays : GolaySet or array_like
        A complementary set of unit modulus, of even count n.
    axis : int
        The axis of the arrays on which the lengths differ.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A set of 2n arrays whose size is the product of theirs, counting the quad's length as u
        + v.

    Examples
    --------
    >>> join_uneven_quad(op.golay.base_sequences(3), [[1, 1, -1], [1, 1j, 1]])
    GolaySet(quaternary, 4 sequences of length 21)
    """
    a, b, c, d = uneven
    u, v = np.zeros_like(a), np.zeros_like(c)  # zeros of each length
    padded = [np.concatenate(row, axis) for row in ((a, v), (u, c), (b, v), (u, d))]
    return paired_products(padded, arrays)
