"""Constructions of Golay quads, on arrays of any rank."""

import numpy as np

from ..core.types import Array, Arrays
from .ring import four_square
from .theorem import (
    BASE_QUAD,
    PAIR,
    SEQUENCE_PAIR,
    SPARSE_QUAD,
    UNEVEN_QUAD,
    alike_off_axis,
    theorem,
)


@theorem("uneven", alike_off_axis, first=PAIR, second=PAIR)
def two_pairs(first: Arrays, second: Arrays, axis: int = -1) -> Arrays:
    r"""Take two pairs that differ in length on one axis as an uneven quad.

    The autocorrelations $R$ of each pair cancel, so those of all four arrays do:

    $$(R_A[d] + R_B[d]) + (R_C[d] + R_D[d]) = 0, \quad d \ne 0$$

    Parameters
    ----------
    first, second : GolaySet or array_like
        Golay pairs (A, B) and (C, D), of lengths u and v on the axis and alike on the others.
    axis : int
        The axis of the arrays on which the lengths differ.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    tuple of ndarray
        An uneven quad (A, B, C, D), of lengths u, u, v and v on the axis.

    Examples
    --------
    >>> [len(array) for array in two_pairs([[1, 1, -1], [1, 1j, 1]], [[1, 1], [1, -1]])]
    [3, 3, 2, 2]
    """
    return (*first, *second)


@theorem("uneven", pair=SEQUENCE_PAIR)
def extend_pair(pair: Arrays, axis: int) -> Arrays:
    r"""Extend a pair of sequences to base sequences, as Turyn did.

    With $\mid$ appending an entry, the result is

    $$(a \mid 1, \quad a \mid -1, \quad b, \quad b)$$

    Parameters
    ----------
    pair : GolaySet or array_like
        A Golay pair of sequences (a, b) of length k.
    axis : int
        The axis of the arrays that the sequences lie along. Any other has length 1.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    tuple of ndarray
        An uneven quad of lengths k + 1, k + 1, k and k.

    Examples
    --------
    >>> [len(array) for array in extend_pair([[1, 1, -1], [1, 1j, 1]])]
    [4, 4, 3, 3]
    """
    a, b = pair
    one = np.ones((1,) * a.ndim, a.dtype)
    return np.concatenate([a, one], axis), np.concatenate([a, -one], axis), b, b


@theorem("sparse", pair=PAIR)
def pair_with_zeros(pair: Arrays) -> Arrays:
    r"""Take a pair as a sparse quad.

    $$(A, \quad 0, \quad B, \quad 0)$$

    Parameters
    ----------
    pair : GolaySet or array_like
        A Golay pair (A, B).
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A sparse quad of the same size.

    Examples
    --------
    >>> pair_with_zeros([[1, 1, -1], [1, 1j, 1]])
    GolaySet(quaternary, 4 sequences of length 3)
    """
    a, b = pair
    return a, np.zeros_like(a), b, np.zeros_like(b)


@theorem("sparse", uneven=BASE_QUAD)
def interleave_with_zeros(uneven: Arrays, axis: int) -> Arrays:
    r"""Make a sparse quad by interleaving an uneven quad with zeros (Proposition V.1).

    A and B take the even places on the axis, and C and D the odd ones. The other places are zero:

    $$E[2i] = A[i], \quad F[2i + 1] = C[i], \quad G[2i] = B[i], \quad H[2i + 1] = D[i]$$

    Parameters
    ----------
    uneven : sequence of array_like
        An uneven quad (A, B, C, D), of lengths k + 1, k + 1, k and k on the axis.
    axis : int
        The axis of the arrays on which the lengths differ.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A sparse quad (E, F, G, H) of length 2k + 1 on the axis.

    Examples
    --------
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
    r"""Make a sparse quad by joining any uneven quad with zeros (Proposition V.2).

    With $\mid$ joining arrays along the axis, the result is

    $$E, G = A \mid 0 \mid 0 \mid \pm B, \qquad F, H = 0 \mid C \mid \pm D \mid 0$$

    Parameters
    ----------
    uneven : sequence of array_like
        An uneven quad (A, B, C, D), of lengths u, u, v and v on the axis.
    axis : int
        The axis of the arrays on which the lengths differ.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A sparse quad (E, F, G, H) of length 2(u + v) on the axis.

    Examples
    --------
    >>> concatenate_with_zeros(op.golay.base_sequences(3))
    GolaySet(binary, 4 sequences of length 14)
    """
    a, b, c, d = uneven
    u, v = np.zeros_like(a), np.zeros_like(c)  # zeros of each length
    rows = (a, v, v, b), (u, c, d, u), (a, v, v, -b), (u, c, -d, u)
    return [np.concatenate(row, axis) for row in rows]


@theorem("sparse", alike_off_axis, middle=PAIR, sides=PAIR)
def centre_with_zeros(middle: Arrays, sides: Arrays, axis: int) -> Arrays:
    r"""Make a sparse quad with one pair in the middle of another. It is not in the paper.

    With $\mid$ joining arrays along the axis, the result is

    $$(0 \mid A \mid 0, \quad C \mid 0 \mid D, \quad 0 \mid B \mid 0, \quad C \mid 0 \mid -D)$$

    Parameters
    ----------
    middle, sides : GolaySet or array_like
        Golay pairs (A, B) and (C, D), of lengths u and v on the axis and alike on the others.
    axis : int
        The axis of the arrays to join them along.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A sparse quad of length u + 2v on the axis.

    Examples
    --------
    >>> centre_with_zeros([[1, 1, -1], [1, 1j, 1]], [[1, 1], [1, -1]])
    GolaySet(quaternary, 4 sequences of length 7)
    """
    (a, b), (c, d) = middle, sides
    u, v = np.zeros_like(a), np.zeros_like(c)  # zeros of each length
    rows = (v, a, v), (c, u, d), (v, b, v), (c, u, -d)
    return [np.concatenate(row, axis) for row in rows]


@theorem(first=SPARSE_QUAD, second=SPARSE_QUAD)
def multiply_sparse_quads(first: Arrays, second: Arrays) -> Arrays:
    r"""Multiply two sparse quads into a full quad, by Lagrange's identity (Theorem V.3).

    $$\begin{aligned}
    P &= A \otimes F^* - B^* \otimes E + C \otimes G + D \otimes H \\
    Q &= A^* \otimes E + B \otimes F^* - C \otimes H^* + D \otimes G^* \\
    R &= C^* \otimes E - D \otimes F + A \otimes H^* + B \otimes G \\
    S &= A \otimes G^* - C \otimes F - D^* \otimes E - B \otimes H
    \end{aligned}$$

    At each position exactly one term of each sum is nonzero, so the result has unit modulus.

    Parameters
    ----------
    first, second : GolaySet or array_like
        Sparse quads (A, B, C, D) and (E, F, G, H) of the same rank.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A quad (P, Q, R, S) whose size is the product of theirs, axis by axis.

    Examples
    --------
    >>> sparse = interleave_with_zeros(op.golay.base_sequences(3))
    >>> multiply_sparse_quads(sparse[:, :, None], sparse[:, None, :])
    GolaySet(binary, 4 matrices of 7x7)
    """
    return four_square(first, second)
