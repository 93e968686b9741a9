r"""The constructions of Golay complementary arrays, for your own seeds.

Theorems are cited by their numbers in C. Du and Y. Jiang, "Constructions of Polyphase Golay
Complementary Arrays" (2022), https://arxiv.org/abs/2204.09372. $X^*$ is $X$ flipped on every axis
and conjugated, and $\otimes$ is the Kronecker product.

Each input is a set: a `GolaySet`, or a stack or list of arrays of any rank. It is checked against
what the theorem assumes, to a relative ``tolerance``, and an `InputError` names what failed. The
result is a `GolaySet` whose recipe records the steps. Three kinds of set serve as steps:

- A *disjoint pair* is complementary, with exactly one nonzero entry at each position.
- An *uneven quad* (A, B, C, D) is complementary, with A and B of length u and C and D of length v
  on one axis. It is a plain tuple.
- A *sparse quad* (E, F, G, H), the paper's weight-deficient quad, is complementary and has zeros.
  E and G share a support, F and H fill the rest, and flipping leaves both supports in place.
"""

from .build import base_sequences
from .matched import cross_pairs, pairs_side_by_side
from .pairs import (
    balance_pair,
    concatenate_pairs,
    disjoint_pair,
    glue_pairs,
    multiply_by_binary,
    stack_outer_products,
)
from .quads import (
    centre_with_zeros,
    concatenate_with_zeros,
    extend_pair,
    interleave_with_zeros,
    multiply_sparse_quads,
    pair_with_zeros,
    two_pairs,
)
from .sets import cross_sets, join_sparse_quad, join_uneven_quad, multiply_by_disjoint
from .verification import autocorrelation

__all__ = [
    "autocorrelation",
    "balance_pair",
    "base_sequences",
    "centre_with_zeros",
    "concatenate_pairs",
    "concatenate_with_zeros",
    "cross_pairs",
    "cross_sets",
    "disjoint_pair",
    "extend_pair",
    "glue_pairs",
    "interleave_with_zeros",
    "join_sparse_quad",
    "join_uneven_quad",
    "multiply_by_binary",
    "multiply_by_disjoint",
    "multiply_sparse_quads",
    "pair_with_zeros",
    "pairs_side_by_side",
    "stack_outer_products",
    "two_pairs",
]
