"""A finished set."""

from dataclasses import dataclass

import numpy as np

from ..core.types import Arrays, ComplexArray
from ..core.weights import HoldsWeights, as_sequences, described, without_negative_zeros
from .recipe import Recipe, alphabet_name


@dataclass(frozen=True, eq=False, repr=False)
class GolaySet(HoldsWeights):
    r"""Complementary arrays, and the recipe that made them.

    The aperiodic autocorrelations of the arrays $A_n$ sum to zero at every lag $d$ but 0:

    $$\sum_n \sum_i A_n[i] \, \overline{A_n[i - d]} = 0, \quad d \ne 0$$

    A set is accepted wherever weights are, and unpacks into its arrays.

    Parameters
    ----------
    arrays : ndarray
        Complex and read-only, of shape ``(count, *size)``.
    recipe : Recipe
        The steps of the construction.

    Examples
    --------
    >>> op.golay_set((3, 3))
    GolaySet(binary, 4 matrices of 3x3)
    >>> a, b = op.golay_set((9, 10))
    """

    arrays: ComplexArray
    recipe: Recipe

    def __repr__(self) -> str:
        alphabet = alphabet_name(getattr(self.recipe, "alphabet", "any"))
        return f"GolaySet({alphabet}, {described(self.shape)})"


def as_golay_set(parts: Arrays, recipe: Recipe) -> GolaySet:
    """A construction's arrays as one read-only stack, with their recipe."""
    arrays = np.empty((len(parts), *parts[0].shape), np.complex128)
    for array, part in zip(arrays, parts, strict=True):
        array[...] = without_negative_zeros(part)
    arrays.flags.writeable = False
    return GolaySet(as_sequences(arrays) if arrays.ndim == 2 else arrays, recipe)
