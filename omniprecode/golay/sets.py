"""Products of sets of any count: they make quads from pairs, and sets of 8 and 16 from quads."""

import numpy as np

from ..core.types import Arrays
from .ring import all_products, paired_products


def cross_sets(first: Arrays, second: Arrays) -> Arrays:
    """Sets of m and n arrays give m n; the sizes multiply (``thm:cross``)."""
    return all_products(first, second)


def multiply_by_disjoint(arrays: Arrays, disjoint: Arrays) -> Arrays:
    """A set times a disjoint pair keeps its count; the sizes multiply (``thm:baseArray``)."""
    return paired_products(arrays, disjoint)


def join_sparse_quad(sparse: Arrays, arrays: Arrays) -> Arrays:
    """A sparse quad and a set of n give 2n; the sizes multiply (``lem:compromise``)."""
    return paired_products(sparse, arrays)


def join_uneven_quad(uneven: Arrays, arrays: Arrays, axis: int) -> Arrays:
    """An uneven quad (u, v) and a set of n give 2n, u + v times its size (``thm:compromise``)."""
    a, b, c, d = uneven
    u, v = np.zeros_like(a), np.zeros_like(c)
    padded = [np.concatenate(row, axis) for row in ((a, v), (u, c), (b, v), (u, d))]
    return paired_products(padded, arrays)
