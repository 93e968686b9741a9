"""The ring operations on arrays, and the four identities behind every construction.

Write N(x) for the product of x with ``star(x)``. Each identity returns a set whose summed N is
the product of the summed N of its two inputs, so complementary inputs give a complementary
output. The product is the Kronecker product unless another is given: it is a polynomial product
in which no two coefficients meet, so entries keep their modulus.
"""

from collections.abc import Callable

import numpy as np

from ..core.types import Array, Arrays

Product = Callable[[Array, Array], Array]


def star(x: Array) -> Array:
    """Flip every axis and conjugate."""
    return np.flip(x).conj()


def kron(outer: Array, inner: Array) -> Array:
    """The Kronecker product of two arrays of the same rank."""
    if outer.ndim != inner.ndim:
        raise ValueError(f"operands must have the same rank, not {outer.shape} and {inner.shape}")
    shape = [m * n for m, n in zip(outer.shape, inner.shape, strict=True)]
    # Expanding the last axis first lets NumPy multiply whole rows, however short the factors.
    left = np.repeat(outer, inner.shape[-1], axis=-1)
    right = np.tile(inner, outer.shape[-1])
    gaps = range(0, 2 * outer.ndim - 2, 2)
    left = np.expand_dims(left, [gap + 1 for gap in gaps])
    return (left * np.expand_dims(right, list(gaps))).reshape(shape)


def two_square(first: Arrays, second: Arrays, times: Product = kron) -> Arrays:
    """Two pairs give one pair (the paper's Lemma 1)."""
    (a, b), (c, d) = first, second
    return times(a, c) + times(b, d), times(star(b), c) - times(star(a), d)


def four_square(first: Arrays, second: Arrays, times: Product = kron) -> Arrays:
    """Two quads give one quad (Lagrange's identity, the paper's Lemma 2)."""
    (a, b, c, d), (e, f, g, h) = first, second
    return (
        times(a, star(f)) - times(star(b), e) + times(c, g) + times(d, h),
        times(star(a), e) + times(b, star(f)) - times(c, star(h)) + times(d, star(g)),
        times(star(c), e) - times(d, f) + times(a, star(h)) + times(b, g),
        times(a, star(g)) - times(c, f) - times(star(d), e) - times(b, h),
    )


def all_products(first: Arrays, second: Arrays, times: Product = kron) -> Arrays:
    """Sets of m and n give m n (the paper's Lemma 3)."""
    return [times(a, b) for a in first for b in second]


def paired_products(first: Arrays, second: Arrays, times: Product = kron) -> Arrays:
    """Sets of even m and n, taken two by two, give m n / 2 (the paper's Lemma 4)."""
    return [
        result
        for a, b in zip(first[::2], first[1::2], strict=True)
        for c, d in zip(second[::2], second[1::2], strict=True)
        for result in (times(a, c) + times(b, d), times(a, star(d)) - times(b, star(c)))
    ]
