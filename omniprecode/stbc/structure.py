"""What follows from a linear code's matrices: orthogonality, groups, diversity and power.

A codeword is X = sum of x_k A_k, over the real and imaginary *parts* x_k of its symbols. Parts j
and k *meet* at the receiver unless A_j^H A_k + A_k^H A_j = 0.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.errors import InputError
from ..core.modulation import Modulation
from ..core.types import Array

# What is less than this share of a part's power counts as zero, so a table may hold 0.7071.
NEGLIGIBLE = 1e-4

_MAX_DIFFERENCES = 2**23  # between the codewords of one group
_BLOCK = 2**14  # of those, at once


@dataclass(frozen=True, eq=False)
class Structure:
    """The matrices A_k, as (parts, slots, streams). A symbol's parts lie side by side."""

    units: Array
    parts_a_symbol: int  # 1 for real symbols

    @property
    def rate(self) -> float:
        """Symbols a slot."""
        return len(self.units) / self.parts_a_symbol / self.units.shape[1]

    @cached_property
    def products(self) -> Array:
        """(A_j^H A_k + A_k^H A_j) / 2, times the rate, as (parts, parts, streams, streams)."""
        products = np.einsum("jtm,ktn->jkmn", self.units.conj(), self.units, optimize=True)
        return (products + products.swapaxes(0, 1)) * (self.rate / 2)

    @cached_property
    def meets(self) -> Array:
        """Whether each two parts meet. A part meets itself."""
        sizes = np.abs(self.products).max(axis=(2, 3))
        return sizes > NEGLIGIBLE * np.sqrt(np.outer(sizes.diagonal(), sizes.diagonal()))

    @cached_property
    def is_orthogonal(self) -> bool:
        """Whether no two parts meet, and each has the same power on every stream."""
        wanted = np.multiply.outer(np.eye(len(self.units)), np.eye(self.units.shape[2]))
        return bool(np.abs(self.products - wanted).max() <= NEGLIGIBLE)

    @cached_property
    def groups(self) -> tuple[Array, ...]:
        """The parts of each group of symbols that meet, directly or by way of others."""
        symbols = np.arange(len(self.units)) // self.parts_a_symbol
        is_joined = self.meets | (symbols[:, None] == symbols)
        for _ in range(len(symbols).bit_length()):  # each pass doubles the length of the chains
            is_joined = is_joined @ is_joined
        return tuple(np.flatnonzero(is_joined[first]) for first in np.unique(is_joined.argmax(1)))

    @cached_property
    def slot_covariances(self) -> Array:
        """The mean of conj(X[t, m]) X[t, n] over symbols of unit energy, as (t, m, n)."""
        return np.einsum("ktm,ktn->tmn", self.units.conj(), self.units) / self.parts_a_symbol

    @cached_property
    def stream_covariance(self) -> Array | None:
        """Their mean over the slots, or None if the streams are uncorrelated and equal in power."""
        mean = self.slot_covariances.mean(axis=0)
        return mean if np.abs(mean - np.eye(len(mean))).max() > NEGLIGIBLE else None

    def confused_parts(self) -> Array:
        """The parts of some mix whose codeword is zero. A code that can be decoded has none."""
        sizes, mixes = np.linalg.eigh(np.einsum("jkmm->jk", self.products).real)
        return np.flatnonzero((sizes[0] <= 1e-9 * sizes[-1]) & (np.abs(mixes[:, 0]) > 1e-6))

    def grams(self, channel: Array) -> list[Array]:
        """For each group, G^T G times the rate, as (parts, parts, trials).

        G is the real matrix from the parts to what is received, through a channel of (streams,
        antennas, trials). For an orthogonal code, each is ||h||^2 times the identity.
        """
        first, second = np.triu_indices(len(channel))
        pairs = (channel[first].conj() * channel[second]).sum(axis=1)
        terms = np.concatenate([pairs.real, pairs.imag[first != second]])
        return [
            np.tensordot(factors.astype(terms.dtype), terms, 1) for factors in self._gram_factors
        ]

    @cached_property
    def _gram_factors(self) -> list[Array]:
        """Each of the `products` is Hermitian, so its upper triangle gives h^H P h."""
        first, second = np.triu_indices(self.units.shape[2])
        upper = self.products[..., first, second] * np.where(first == second, 1, 2)
        factors = np.concatenate([upper.real, -upper.imag[..., first != second]], axis=-1)
        return [factors[np.ix_(parts, parts)] for parts in self.groups]

    def gains(self, channel: Array) -> Array:
        """The eigenvalues of `grams`, as (parts, trials): the powers of the parallel channels."""
        grams = self.grams(channel.astype(complex))
        gains = np.concatenate([np.linalg.eigvalsh(gram.T).T for gram in grams])
        return np.where(gains > 1e-13 * gains.max(axis=0), gains, 0)

    def worst_difference(self, modulation: Modulation) -> tuple[int, float]:
        """The least rank of D^H D, and its least determinant, for D between any two codewords.

        The groups' shares of D^H D add, so both are found with one group differing alone.
        """
        streams = self.units.shape[2]
        rank, determinant = streams, math.inf
        for parts in self.groups:
            for differences in _differences(modulation, len(parts) // self.parts_a_symbol):
                d = np.tensordot(differences, self.units[parts], 1)
                powers = np.linalg.eigvalsh(d.conj().swapaxes(1, 2) @ d)
                rank = min(rank, int((powers > 1e-9 * powers[:, -1:]).sum(axis=1).min()))
                determinant = min(determinant, float(powers.prod(axis=1).min()))
        return rank, determinant if rank == streams else 0.0


def exact_points(modulation: Modulation) -> Array:
    """The constellation in double precision, as (points, parts), in no order of bits."""
    steps = np.arange(modulation.levels) * modulation.step
    if modulation.family == "psk":
        return np.column_stack([np.cos(steps), np.sin(steps)])
    return every_choice(steps[:, None] - steps.mean(), modulation.words)


def every_choice(options: Array, count: int, numbers: Array | None = None) -> Array:
    """Rows of ``count`` choices among some rows, side by side: all, or those so numbered."""
    numbers = np.arange(len(options) ** count) if numbers is None else numbers
    digits = numbers[:, None] // len(options) ** np.arange(count)[::-1] % len(options)
    return options[digits].reshape(len(numbers), -1)


def _differences(modulation: Modulation, symbols: int) -> Iterator[Array]:
    """Blocks of the differences between vectors of symbols, as parts. One of d and -d is enough."""
    points = exact_points(modulation)
    steps = np.unique((points[:, None] - points).reshape(-1, points.shape[1]).round(12), axis=0)
    if (count := len(steps) ** symbols // 2) > _MAX_DIFFERENCES:
        raise InputError(
            f"{symbols} symbols meet, which with {modulation.name} gives {count:.2g} differences "
            f"to try, over the limit of {_MAX_DIFFERENCES:,}: use a smaller modulation"
        )
    # The steps are sorted, so the choice in the middle is zero, and the rest mirror about it.
    for start in range(0, count, _BLOCK):
        yield every_choice(steps, symbols, np.arange(start, min(start + _BLOCK, count)))
