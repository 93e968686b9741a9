"""Find the seed of a balanced pair numerically. None of this is in the paper.

A seed is a complementary pair (a, b) of odd length 2k + 1. With a unit-modulus pair (c, d), Lemma 1
gives the complementary pair E = a c + b d, F = b* c - a* d. Writing x' for x flipped:

- abs(E)^2 + abs(F)^2 is 2 everywhere if abs(a)^2 + abs(b)^2 + abs(a')^2 + abs(b')^2 = 2, and
  a conj(b) is the same flipped.
- E and F are orthogonal and of equal power if the inner product of c and d is real, and the sums
  of Re(a conj b) and of a a' - b b' are zero.

Here a ends, and b starts, a little past the middle. If they overlap in the middle entry alone, the
Gram matrix has the eigenvalues 1 +- abs(<c, d>) / antennas, whatever the seed. An overlap of three
entries mends that from length 9 up, and a full one at length 7. At lengths 3 and 5, thousands of
starts with a full overlap found nothing, so those seeds are not orthogonal.
"""

import numpy as np

from ..core.types import Array, Arrays, StatusCallback
from .descent import Equations, solve

_TOLERANCE = 4e-15

# The terms z[i] z[j] of an equation, each with its factor, where z is a, b, conj a, conj b.
_Terms = tuple[Array, Array, Array]


def seed_from_parts(length: int, parts: Array) -> Arrays:
    """The seed whose free entries have these real and imaginary parts, interleaved."""
    head, tail = np.ascontiguousarray(parts).view(complex).reshape(2, -1)
    zeros = np.zeros(length - head.size)
    return np.concatenate([head, zeros]), np.concatenate([zeros, tail])


def _reach(length: int) -> int:
    """How far a and b each run past the middle."""
    return {3: 0, 5: 0, 7: 3}.get(length, 1)


def solve_parts(length: int, deadline: float, progress: StatusCallback | None = None) -> Array:
    """Parts for `seed_from_parts`, seeded by the length."""
    rng, reach = np.random.default_rng(length), _reach(length)

    def start() -> Array:
        entries = np.exp(2j * np.pi * rng.random((2, length // 2 + 1 + reach)))
        entries[0, -2 * reach - 1 :] *= 0.5**0.5
        entries[1, : 2 * reach + 1] *= 0.5**0.5
        return entries.ravel().view(float)

    return solve(_equations(length), start, f"balanced seed of length {length}", deadline, progress)


def _equations(length: int) -> Equations:
    k, reach = length // 2, _reach(length)
    free = 2 * (k + 1 + reach)
    zero = 2 * free  # where z holds a zero, which stands for every entry that is not free
    a, b = np.full((2, length), zero)
    a[: k + 1 + reach], b[k - reach :] = np.arange(free).reshape(2, -1)
    a_, b_ = (np.where(own < zero, own + free, zero) for own in (a, b))  # their conjugates

    def total(*products: tuple[float, Array, Array]) -> _Terms:
        factors, left, right = (
            np.hstack(own) for own in zip(*(np.broadcast_arrays(*p) for p in products), strict=True)
        )
        is_live = (left < zero) & (right < zero)
        return factors[is_live], left[is_live], right[is_live]

    scale = length**-0.5  # so that long sums weigh no more than short ones
    powers = [
        total((1, a[[i, -1 - i]], a_[[i, -1 - i]]), (1, b[[i, -1 - i]], b_[[i, -1 - i]]))
        for i in range(k + 1)
    ]
    zeros = [
        total((scale, a[d:], a_[:-d]), (scale, b[d:], b_[:-d])) for d in range(1, k + 1 + reach)
    ]
    zeros += [total((1, a[i], b_[i]), (-1, a[-1 - i], b_[-1 - i])) for i in range(k - reach, k)]
    if reach:
        zeros += [total((1, a, b_), (1, a_, b)), total((1, a, a[::-1]), (-1, b, b[::-1]))]
    targets = np.repeat([2, 0], [len(powers), len(zeros)])
    rows = np.repeat(np.arange(targets.size), [len(terms[0]) for terms in powers + zeros])
    factors, left, right = map(np.concatenate, zip(*powers, *zeros, strict=True))

    def values(parts: Array) -> Array:
        return np.concatenate([parts.view(complex), parts.view(complex).conj(), [0]])

    def residuals(parts: Array) -> Array:
        z, sums = values(parts), np.zeros(targets.size, complex)
        np.add.at(sums, rows, factors * z[left] * z[right])
        return np.concatenate([sums.real - targets, sums.imag[len(powers) :]])

    def jacobian(parts: Array) -> Array:
        z, slopes = values(parts), np.zeros((targets.size, 2 * free), complex)
        np.add.at(slopes, (rows, left), factors * z[right])
        np.add.at(slopes, (rows, right), factors * z[left])
        plain, conjugate = np.hsplit(slopes, 2)
        by_part = np.stack([plain + conjugate, 1j * (plain - conjugate)], -1).reshape(-1, 2 * free)
        return np.concatenate([by_part.real, by_part.imag[len(powers) :]])

    return Equations(residuals, jacobian, _TOLERANCE, damping=1)
