"""Constructions of Golay pairs, on arrays of any rank.

Two arrays are *disjoint* when exactly one of them is nonzero at each position. Disjointness is
what keeps the sums in the identities at unit modulus.
"""

import numpy as np

from ..core.types import Arrays
from .ring import star, two_square
from .theorem import BALANCED_SEED, BINARY_PAIR, NONTRIVIAL_BINARY_PAIR, PAIR, theorem


def split_binary(pair: Arrays) -> Arrays:
    """The disjoint pair (A + B) / 2, (A - B) / 2 of a binary pair, in its own number type."""
    a, b = pair
    return a * (a == b), a * (a != b)


@theorem(pair=PAIR, binary=BINARY_PAIR)
def multiply_by_binary(pair: Arrays, binary: Arrays) -> Arrays:
    r"""Multiply any pair by a binary pair (Theorem III.1).

    With $X = (C + D) / 2$ and $Y = (C - D) / 2$, the result is

    $$(A \otimes X + B \otimes Y, \quad B^* \otimes X - A^* \otimes Y)$$

    The theorem, due to Turyn and Dymond, is stated for binary A and B, which its proof does not
    need.

    Parameters
    ----------
    pair : GolaySet or array_like
        A Golay pair (A, B).
    binary : GolaySet or array_like
        A binary Golay pair (C, D) of the same rank.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A pair whose size is the product of theirs, axis by axis.

    Examples
    --------
    >>> multiply_by_binary([[1, 1, -1], [1, 1j, 1]], [[1, 1], [1, -1]])
    GolaySet(quaternary, 2 sequences of length 6)
    """
    return two_square(pair, split_binary(binary))


@theorem(any_ranks=True, first=PAIR, second=PAIR)
def stack_outer_products(first: Arrays, second: Arrays) -> Arrays:
    r"""Make a pair of matrices from two pairs of sequences (Theorem IV.1).

    Each matrix stacks two outer products:

    $$\begin{bmatrix} a c^T \\ b d^T \end{bmatrix}, \quad
    \begin{bmatrix} -a (d^*)^T \\ b (c^*)^T \end{bmatrix}$$

    Parameters
    ----------
    first, second : GolaySet or array_like
        Golay pairs (a, b) and (c, d), of lengths L and M. They may also be arrays, of any
        shapes s and t.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A pair of 2L x M matrices. Arrays give the shape ``(*s, *t)``, with the first axis
        doubled.

    Examples
    --------
    >>> stack_outer_products([[1, 1, -1], [1, 1j, 1]], op.golay_set(5))
    GolaySet(quaternary, 2 matrices of 6x5)
    """
    (a, b), (c, d) = first, second
    outer = np.multiply.outer
    return (
        np.concatenate([outer(a, c), outer(b, d)]),
        np.concatenate([-outer(a, star(d)), outer(b, star(c))]),
    )


@theorem(first=PAIR, second=PAIR)
def concatenate_pairs(first: Arrays, second: Arrays, axis: int) -> Arrays:
    r"""Join any two pairs, doubling one axis (Theorem IV.2).

    With $\mid$ joining arrays along the axis, the result is

    $$(A \otimes C \mid B \otimes D, \quad B^* \otimes C \mid -A^* \otimes D)$$

    Parameters
    ----------
    first, second : GolaySet or array_like
        Golay pairs (A, B) and (C, D) of the same rank.
    axis : int
        The axis of the arrays that doubles.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A pair whose size is the product of theirs, doubled on the axis.

    Examples
    --------
    >>> concatenate_pairs(op.golay_set((3, 1)), op.golay_set((1, 5)), axis=0)
    GolaySet(quaternary, 2 matrices of 6x5)
    """
    a, b = first
    zero = np.zeros_like(a)
    return two_square((np.concatenate([a, zero], axis), np.concatenate([zero, b], axis)), second)


def quarter_pair(binary: Arrays) -> Arrays:
    """The pair P, Q such that P, Q, P*, Q* tile the array (Proposition IV.2).

    The binary pair must have more than one element.
    """
    x, y = split_binary(binary)
    q, p = split_binary((x, star(y)))
    return p, q


@theorem("disjoint", binary=NONTRIVIAL_BINARY_PAIR, pair=PAIR)
def disjoint_pair(binary: Arrays, pair: Arrays) -> Arrays:
    r"""Make a disjoint pair from a binary pair and any pair (X and Y of Theorem IV.3).

    With $P, Q = (A + B \pm (B^* - A^*)) / 4$, the result is

    $$(P \otimes C + Q \otimes D, \quad Q^* \otimes C - P^* \otimes D)$$

    Parameters
    ----------
    binary : GolaySet or array_like
        A binary Golay pair (A, B) of more than one element.
    pair : GolaySet or array_like
        A Golay pair (C, D) of the same rank.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A disjoint pair whose size is the product of theirs, axis by axis.

    Examples
    --------
    >>> abs(disjoint_pair([[1, 1], [1, -1]], [[1, 1, -1], [1, 1j, 1]]).arrays)
    array([[1., 1., 1., 0., 0., 0.],
           [0., 0., 0., 1., 1., 1.]])
    """
    return two_square(quarter_pair(binary), pair)


@theorem(binary=NONTRIVIAL_BINARY_PAIR, first=PAIR, second=PAIR)
def glue_pairs(binary: Arrays, first: Arrays, second: Arrays) -> Arrays:
    r"""Join any two pairs by means of a binary pair (Theorem IV.3).

    With $(X, Y)$ the `disjoint_pair` of ``binary`` and ``first``, the result is

    $$(X \otimes E + Y \otimes F, \quad Y^* \otimes E - X^* \otimes F)$$

    Parameters
    ----------
    binary : GolaySet or array_like
        A binary Golay pair of more than one element.
    first, second : GolaySet or array_like
        Golay pairs of the same rank as ``binary``. The second is (E, F).
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A pair whose size is the product of all three, axis by axis.

    Examples
    --------
    >>> glue_pairs(op.golay_set((1, 10)), op.golay_set((3, 1)), op.golay_set((3, 1)))
    GolaySet(quaternary, 2 matrices of 9x10)
    """
    return two_square(two_square(quarter_pair(binary), first), second)


@theorem("balanced", seed=BALANCED_SEED, pair=PAIR)
def balance_pair(seed: Arrays, pair: Arrays) -> Arrays:
    r"""Make a balanced pair from a balanced seed and any pair. It is not in the paper.

    The phase of D is first turned so that the inner product of C and D is real. Lemma 1 then gives

    $$(A \otimes C + B \otimes D, \quad B^* \otimes C - A^* \otimes D)$$

    whose powers add to 2 at every position.

    Parameters
    ----------
    seed : GolaySet or array_like
        A complementary pair (A, B). Writing $X'$ for X flipped, $|A|^2+|B|^2+|A'|^2+|B'|^2$ is
        2 everywhere, and $A \overline{B}$ is the same flipped.
    pair : GolaySet or array_like
        A Golay pair (C, D) of the same rank.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A balanced pair whose size is the product of theirs, axis by axis.

    Examples
    --------
    >>> s = 0.5**0.5
    >>> seed = np.array([[1, s, 0], [0, -s, 1]])[:, :, None]
    >>> op.verify(balance_pair(seed, op.golay_set((1, 3)))).feed
    'balanced'
    """
    c, d = (np.asarray(array, complex) for array in pair)
    return two_square(seed, (c, d * np.exp(1j * np.angle(np.vdot(d, c)))))
