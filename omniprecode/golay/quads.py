"""Constructions of Golay quads, on arrays of any rank.

An *uneven* quad (A, B, C, D) is complementary with A, B of length u and C, D of length v on one
axis. A *sparse* quad (E, F, G, H) has zeros: E and G share a support, F and H fill the rest, and
both supports are symmetric under flipping.
"""

import numpy as np

from ..core.types import Array, Arrays
from .ring import four_square


def two_pairs(first: Arrays, second: Arrays) -> Arrays:
    """Two pairs that differ in length on one axis are an uneven quad."""
    return (*first, *second)


def extend_pair(pair: Arrays, axis: int) -> Arrays:
    """Base sequences BS(g + 1, g) from a sequence pair of length g (Turyn)."""
    a, b = pair
    one = np.ones((1,) * a.ndim, a.dtype)
    return np.concatenate([a, one], axis), np.concatenate([a, -one], axis), b, b


def pair_with_zeros(pair: Arrays) -> Arrays:
    """A pair as a sparse quad whose second support is empty."""
    a, b = pair
    return a, np.zeros_like(a), b, np.zeros_like(b)


def interleave_with_zeros(uneven: Arrays, axis: int) -> Arrays:
    """A sparse quad of length 2k + 1 from an uneven quad (k + 1, k) (``prop:interleave``)."""
    a, b, c, d = uneven
    shape = list(a.shape)
    shape[axis] += c.shape[axis]

    def spread(x: Array, start: int) -> Array:
        spaced = np.zeros(shape, x.dtype)
        spaced.swapaxes(0, axis)[start::2] = x.swapaxes(0, axis)
        return spaced

    return spread(a, 0), spread(c, 1), spread(b, 0), spread(d, 1)


def concatenate_with_zeros(uneven: Arrays, axis: int) -> Arrays:
    """A sparse quad of length 2(u + v) from any uneven quad (``prop:concate_zero``)."""
    a, b, c, d = uneven
    u, v = np.zeros_like(a), np.zeros_like(c)
    rows = (a, v, v, b), (u, c, d, u), (a, v, v, -b), (u, c, -d, u)
    return [np.concatenate(row, axis) for row in rows]


def centre_with_zeros(middle: Arrays, sides: Arrays, axis: int) -> Arrays:
    """A sparse quad of length u + 2v from pairs of lengths u and v (not in the paper)."""
    (a, b), (c, d) = middle, sides
    u, v = np.zeros_like(a), np.zeros_like(c)
    rows = (v, a, v), (c, u, d), (v, b, v), (c, u, -d)
    return [np.concatenate(row, axis) for row in rows]


def multiply_sparse_quads(first: Arrays, second: Arrays) -> Arrays:
    """Two sparse quads give a full quad; the sizes multiply (``thm:quad``)."""
    return four_square(first, second)
