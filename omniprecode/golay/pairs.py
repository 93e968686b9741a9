"""Constructions of Golay pairs, on arrays of any rank.

Two arrays are *disjoint* when exactly one of them is nonzero at each position. Disjointness is
what keeps the sums in the identities at unit modulus.
"""

import numpy as np

from ..core.types import Arrays
from .assumptions import BALANCED_SEED, BINARY_PAIR, BINDER, PAIR
from .ring import star, two_square
from .theorem import theorem


def split_binary(pair: Arrays) -> Arrays:
    """The disjoint pair (A + B) / 2, (A - B) / 2 of a binary pair, in its own number type."""
    a, b = pair
    return a * (a == b), a * (a != b)


@theorem(pair=PAIR, binary=BINARY_PAIR)
def multiply_by_binary(pair: Arrays, binary: Arrays) -> Arrays:
    """Any pair (A, B) times a binary pair (C, D); the sizes multiply (Theorem III.1).

    With X = (C + D) / 2 and Y = (C - D) / 2, it is (A X + B Y, B* X - A* Y). The theorem, due to
    Turyn and Dymond, is stated for binary A and B, which its proof does not need.

    >>> multiply_by_binary([[1, 1, -1], [1, 1j, 1]], [[1, 1], [1, -1]])
    GolaySet(quaternary, 2 sequences of length 6)
    """
    return two_square(pair, split_binary(binary))


@theorem(any_ranks=True, first=PAIR, second=PAIR)
def stack_outer_products(first: Arrays, second: Arrays) -> Arrays:
    """Pairs of sequences of lengths L and M give a pair of 2L x M matrices (Theorem IV.1).

    The first stacks the outer products a c and b d, and the second -a d* and b c*. Arrays of
    shapes s and t give the shape (*s, *t), with the first axis doubled.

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
    """Any two pairs; the sizes multiply and one axis doubles (Theorem IV.2).

    It is (A C | B D, B* C | -A* D), where | joins arrays along the axis.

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


def binary_from_quarters(quarters: Arrays) -> Arrays:
    """The converse of `quarter_pair`: a binary pair of the same size."""
    p, q = quarters
    x, y = p + q, star(q) - star(p)
    return x + y, x - y


@theorem("disjoint", binary=BINDER, pair=PAIR)
def disjoint_pair(binary: Arrays, pair: Arrays) -> Arrays:
    """A disjoint pair from a binary pair and any pair; the sizes multiply (X, Y of Theorem IV.3).

    The binary pair (A, B) gives P, Q = (A + B ± (B* - A*)) / 4, and the pair (C, D) then gives
    (P C + Q D, Q* C - P* D).

    >>> abs(disjoint_pair([[1, 1], [1, -1]], [[1, 1, -1], [1, 1j, 1]]).arrays)
    array([[1., 1., 1., 0., 0., 0.],
           [0., 0., 0., 1., 1., 1.]])
    """
    return two_square(quarter_pair(binary), pair)


@theorem(binary=BINDER, first=PAIR, second=PAIR)
def glue_pairs(binary: Arrays, first: Arrays, second: Arrays) -> Arrays:
    """A binary pair joins any two pairs; the three sizes multiply (Theorem IV.3).

    With (X, Y) the `disjoint_pair` of the first two, and (E, F) the last, it is
    (X E + Y F, Y* E - X* F).

    >>> glue_pairs(op.golay_set((1, 10)), op.golay_set((3, 1)), op.golay_set((3, 1)))
    GolaySet(quaternary, 2 matrices of 9x10)
    """
    return two_square(two_square(quarter_pair(binary), first), second)


@theorem("balanced", seed=BALANCED_SEED, pair=PAIR)
def balance_pair(seed: Arrays, pair: Arrays) -> Arrays:
    """A balanced pair from a balanced seed and any pair; the sizes multiply (not in the paper).

    The seed (A, B) is complementary. Writing X' for X flipped, abs(A)^2 + abs(B)^2 + abs(A')^2 +
    abs(B')^2 is 2 everywhere, and A conj(B) is the same flipped. The pair (C, D) is first turned so
    that its inner product is real, and Lemma 1 then gives (A C + B D, B* C - A* D), whose powers
    add to 2 at every position.

    >>> s = 0.5**0.5
    >>> seed = np.array([[1, s, 0], [0, -s, 1]])[:, :, None]
    >>> op.verify(balance_pair(seed, op.golay_set((1, 3)))).feed
    'balanced'
    """
    c, d = (np.asarray(array, complex) for array in pair)
    return two_square(seed, (c, d * np.exp(1j * np.angle(np.vdot(d, c)))))
