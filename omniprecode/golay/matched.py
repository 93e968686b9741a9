"""Quads that suit a code of rate 1. None of this is in the paper.

The quasi-orthogonal code couples its symbols two by two. With h the four streams' fields toward a
direction, that coupling is b = 2 Re(h1 conj(h4) - h2 conj(h3)) / ||h||^2. A quad is *matched* if b
is the same in every direction.
"""

from itertools import product

import numpy as np

from ..core.types import Array, Arrays
from .recipe import MATCHED
from .ring import kron, star
from .theorem import PAIR, alike_off_axis, theorem


@theorem(MATCHED, first=PAIR, second=PAIR)
def cross_pairs(first: Arrays, second: Arrays) -> Arrays:
    r"""Make a matched quad with no coupling, from the products of two pairs.

    $$(A \otimes C, \quad A \otimes D, \quad (B \otimes C)^*, \quad (B \otimes D)^*)$$

    The star conjugates the field $h$ of a centred array. So $h_1 \overline{h_4}$ and
    $h_2 \overline{h_3}$ are the same product of four fields, and the coupling is 0 everywhere.

    Parameters
    ----------
    first, second : GolaySet or array_like
        Golay pairs (A, B) and (C, D) of the same rank.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A matched quad whose size is the product of theirs, axis by axis.

    Examples
    --------
    >>> cross_pairs(op.golay_set((3, 1)), op.golay_set((1, 5)))
    GolaySet(quaternary, 4 matrices of 3x5)
    """
    (a, b), (c, d) = first, second
    return kron(a, c), kron(a, d), star(kron(b, c)), star(kron(b, d))


@theorem(MATCHED, alike_off_axis, first=PAIR, second=PAIR)
def pairs_side_by_side(first: Arrays, second: Arrays, axis: int) -> Arrays:
    r"""Make a matched quad by joining two pairs that differ in length on one axis.

    With $\mid$ joining arrays along the axis, the result is

    $$(A \mid C, \quad B \mid D, \quad -B \mid D, \quad A \mid -C)$$

    Its coupling is $(u - v) / (u + v)$ everywhere. Up to 1/3, that costs next to nothing.

    Parameters
    ----------
    first, second : GolaySet or array_like
        Golay pairs (A, B) and (C, D), of lengths u and v on the axis and alike on the others.
    axis : int
        The axis of the arrays to join them along.
    tolerance : float
        The relative error allowed in checking the inputs.

    Returns
    -------
    GolaySet
        A matched quad of length u + v on the axis.

    Examples
    --------
    >>> np.round(op.verify(pairs_side_by_side(op.golay_set(4), op.golay_set(3))).coupling, 4)
    array([0.1429, 0.1429])
    """
    (a, b), (c, d) = first, second
    return [np.concatenate(row, axis) for row in ((a, c), (b, d), (-b, d), (a, -c))]


def two_flat_halves(pair: Array) -> Array:
    """A quad whose streams 0 and 2 are a pair, and so are 1 and 3, as LTE's code sends them.

    The second pair is the first with its signs alternating along an axis, or flipped, or both:
    whichever leaves the four most nearly orthogonal.
    """
    a, b = pair
    signs = [1, *(1 - 2 * (index % 2) for index in np.indices(a.shape, sparse=True))]
    quads = (
        np.array([a, sign * c, b, sign * d])
        for sign, (c, d) in product(signs, [(a, b), (star(b), -star(a))])
    )
    return max(quads, key=orthogonality)


def orthogonality(arrays: Arrays | Array) -> float:
    """The determinant of the Gram matrix, which is 1 at best. Rare errors go as its inverse.

    It is loaded a little, so that it also ranks sets that are not independent.
    """
    flat = np.array(arrays, complex).reshape(len(arrays), -1)
    gram = flat @ flat.conj().T
    loaded = gram / gram.diagonal().mean() + 1e-2 * np.eye(len(gram))
    return round(float(np.linalg.det(loaded / (1 + 1e-2)).real), 11)
