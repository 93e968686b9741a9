"""Constructions of Golay pairs, on arrays of any rank.

Two arrays are *disjoint* when exactly one of them is nonzero at each position. Disjointness is
what keeps the sums in the identities at unit modulus.
"""

import numpy as np

from ..core.types import Arrays
from .ring import star, two_square


def split_binary(pair: Arrays) -> Arrays:
    """The disjoint pair (A + B) / 2, (A - B) / 2 of a binary pair, in its own number type."""
    a, b = pair
    return a * (a == b), a * (a != b)


def multiply_by_binary(pair: Arrays, binary: Arrays) -> Arrays:
    """Any pair times a binary pair; the sizes multiply (Turyn and Dymond; ``thm:binary``)."""
    return two_square(pair, split_binary(binary))


def stack_outer_products(first: Arrays, second: Arrays) -> Arrays:
    """Pairs of shapes s and t give a pair of shape (*s, *t) with the first axis doubled.

    For sequences of lengths L and M that is a 2L x M matrix pair (``thm:GCM_v1``). The planner
    reaches the same sizes through `concatenate_pairs`.
    """
    (a, b), (c, d) = first, second
    outer = np.multiply.outer
    return (
        np.concatenate([outer(a, c), outer(b, d)]),
        np.concatenate([-outer(a, star(d)), outer(b, star(c))]),
    )


def concatenate_pairs(first: Arrays, second: Arrays, axis: int) -> Arrays:
    """Any two pairs; the sizes multiply and one axis doubles (``thm:N-ary``)."""
    a, b = first
    zero = np.zeros_like(a)
    return two_square((np.concatenate([a, zero], axis), np.concatenate([zero, b], axis)), second)


def quarter_pair(binary: Arrays) -> Arrays:
    """The pair P, Q such that P, Q, P*, Q* tile the array (``prop:disjoint``).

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


def disjoint_pair(binary: Arrays, pair: Arrays) -> Arrays:
    """A disjoint pair from a nontrivial binary pair and any pair (X, Y of ``thm:G-N-ary``)."""
    return two_square(quarter_pair(binary), pair)


def glue_pairs(binary: Arrays, first: Arrays, second: Arrays) -> Arrays:
    """A nontrivial binary pair joins any two pairs; the three sizes multiply (``thm:G-N-ary``)."""
    return two_square(disjoint_pair(binary, first), second)
