"""Seeds that are found numerically: unit-modulus pairs of odd length, and balanced pairs.

The search for the first kind is confined to pairs (a, conj a) with a[m + k] = (-1)^k conj a[m - k]
about the middle element a[m] = 1. That symmetry cancels a's autocorrelation at odd lags and the
conjugate cancels its imaginary part, which leaves m real equations in m phases: a quarter of the
general problem.
"""

import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from ..core.errors import OutOfTime
from ..core.types import Array, Arrays, StatusCallback

# A start is abandoned once this many steps have cut its cost by less than a tenth. More steps would
# save some slow starts, and waste more time on the hopeless ones.
_STALL_STEPS = 20

_RELATIVE_SIDELOBE = 2e-14  # well under the 1e-12 that a whole set, of several seeds, must meet

_TOLERANCE = 4e-15  # on each equation: a few roundings of a double

# Every condition on a seed is a sum of terms factor * z[left] * z[right], held as those three
# arrays. The vector z is the free entries of a and b, then their conjugates, then one zero.
_Terms = tuple[Array, Array, Array]


# Levenberg-Marquardt from random starts, for the seeds that are solved numerically.
#
# It is written out here because a search lives on abandoning stalled starts early, which SciPy's
# version cannot do.


class _Equations(NamedTuple):
    """Real equations, which are solved once no residual is over ``tolerance``.

    ``damping`` is the Levenberg-Marquardt damping that each start begins with.
    """

    residuals: Callable[[Array], Array]
    jacobian: Callable[[Array], Array]
    tolerance: float
    damping: float


def solve(
    equations: _Equations,
    start: Callable[[], Array],
    what: str,
    deadline: float,
    progress: StatusCallback | None,
) -> Array:
    """The first solution that any ``start()`` leads to.

    ``what`` names the seed in messages, and ``deadline`` is on `time.monotonic`.
    """
    attempts, article = count(1), "an" if what[0] in "aeiou" else "a"
    while time.monotonic() < deadline:
        if progress:
            progress(f"Solving {article} {what}, start {next(attempts)}")
        if (solution := _descend(equations, start(), deadline)) is not None:
            return solution
    raise OutOfTime(
        f"no {what} was found within the time budget: "
        "raise time_budget_s (--time-budget-s), or ask for a quad with count 4"
    )


def _descend(equations: _Equations, point: Array, deadline: float) -> Array | None:
    """Follow one start to a solution, or give None once it stalls."""
    identity, damping = np.eye(point.size), float(equations.damping)
    residual = equations.residuals(point)
    costs = [residual @ residual]
    while np.abs(residual).max() > equations.tolerance:
        stalled = len(costs) > _STALL_STEPS and costs[-1] > 0.9 * costs[-_STALL_STEPS]
        if stalled or time.monotonic() > deadline:
            return None
        jacobian = equations.jacobian(point)
        # Spare freedom makes the normal matrix singular, so the damping has a floor.
        normal = jacobian.T @ jacobian + damping * identity
        trial = point - np.linalg.solve(normal, jacobian.T @ residual)
        trial_residual = equations.residuals(trial)
        if trial_residual @ trial_residual < costs[-1]:
            point, residual, damping = trial, trial_residual, max(damping / 3, 1e-10)
        else:
            damping *= 4
        costs.append(residual @ residual)
    return point


def pair_from_phases(phases: Array) -> Arrays:
    """The symmetric pair of length 2m + 1 that m phases, in radians, describe."""
    right = np.exp(1j * phases)
    left = right.conj()
    left[::2] *= -1
    a = np.concatenate([left[::-1], [1], right])
    return a, a.conj()


def solve_phases(length: int, deadline: float, progress: StatusCallback | None = None) -> Array:
    """Phases for `pair_from_phases`. The length seeds the random starts, so they repeat."""
    rng, count = np.random.default_rng(length), length // 2
    problem = _Equations(_sidelobes, _jacobian, _RELATIVE_SIDELOBE * count, damping=count)
    return solve(
        problem,
        lambda: rng.uniform(-np.pi, np.pi, count),
        f"any-phase pair of length {length}",
        deadline,
        progress,
    )


def _sidelobes(phases: Array) -> Array:
    """The real part of a's autocorrelation at lags 2, 4, ..., 2m, which must be zero."""
    a, _ = pair_from_phases(phases)
    return np.correlate(a, a, "full")[a.size + 1 :: 2].real


def _jacobian(phases: Array) -> Array:
    """The slopes of `_sidelobes`, as (lags, phases)."""
    a, conjugate = pair_from_phases(phases)
    n, m = a.size, phases.size
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(conjugate, n), m)
    middle, lags = n + m + 1, np.arange(2, n, 2)
    return -2 * (a[m + 1 :] * (windows[middle - lags] + windows[middle + lags])).imag


# Find the seed of a balanced pair numerically. None of this is in the paper.
#
# A seed is a complementary pair (a, b) of odd length 2k + 1. With a unit-modulus pair (c, d), Lemma
# 1 gives the complementary pair E = a c + b d, F = b* c - a* d. Writing x' for x flipped:
#
# - abs(E)^2 + abs(F)^2 is 2 everywhere if abs(a)^2 + abs(b)^2 + abs(a')^2 + abs(b')^2 = 2, and a
#   conj(b) is the same flipped.
# - E and F are orthogonal and of equal power if the inner product of c and d is real, and the sums
#   of Re(a conj b) and of a a' - b b' are zero.
#
# Here a ends, and b starts, a little past the middle. If they overlap in the middle entry alone,
# the Gram matrix has the eigenvalues 1 +- abs(<c, d>) / antennas, whatever the seed. An overlap of
# three entries mends that from length 9 up, and a full one at length 7. At lengths 3 and 5,
# thousands of starts with a full overlap found nothing, so those seeds are not orthogonal.


def seed_from_parts(length: int, parts: Array) -> Arrays:
    """The seed whose free entries have these real and imaginary parts, interleaved."""
    head, tail = np.ascontiguousarray(parts).view(complex).reshape(2, -1)
    zeros = np.zeros(length - head.size)
    return np.concatenate([head, zeros]), np.concatenate([zeros, tail])


def _overhang(length: int) -> int:
    """How far a and b each run past the middle."""
    return {3: 0, 5: 0, 7: 3}.get(length, 1)


def solve_parts(length: int, deadline: float, progress: StatusCallback | None = None) -> Array:
    """Parts for `seed_from_parts`. The length seeds the random starts, so they repeat."""
    rng, overhang = np.random.default_rng(length), _overhang(length)

    def start() -> Array:
        """Random phases, at half power where a and b overlap."""
        entries = np.exp(2j * np.pi * rng.random((2, length // 2 + 1 + overhang)))
        entries[0, -2 * overhang - 1 :] *= 0.5**0.5
        entries[1, : 2 * overhang + 1] *= 0.5**0.5
        return entries.ravel().view(float)

    return solve(_equations(length), start, f"balanced seed of length {length}", deadline, progress)


def _conditions(length: int, free: int) -> tuple[list[_Terms], list[_Terms]]:
    """The sums that must be 2, and those that must be 0, for a seed with so many free entries."""
    k, overhang = length // 2, _overhang(length)
    # Here a, b and their conjugates hold indices into z. Entries that are not free share its zero.
    zero = 2 * free
    a, b = np.full((2, length), zero)
    a[: k + 1 + overhang], b[k - overhang :] = np.arange(free).reshape(2, -1)
    conj_a, conj_b = np.minimum([a + free, b + free], zero)

    def total(*products: tuple[float, Array, Array]) -> _Terms:
        """The terms of all these (factor, left, right), but for those that are always zero."""
        terms = [np.broadcast_arrays(*product) for product in products]
        factors, left, right = map(np.hstack, zip(*terms, strict=True))
        is_live = (left < zero) & (right < zero)
        return factors[is_live], left[is_live], right[is_live]

    # The powers at each position and at its mirror image add to 2.
    mirrored = [[i, -1 - i] for i in range(k + 1)]
    powers = [total((1, a[at], conj_a[at]), (1, b[at], conj_b[at])) for at in mirrored]
    # The pair is complementary at each lag d.
    scale = length**-0.5  # so that long sums weigh no more than short ones
    zeros = [
        total((scale, a[d:], conj_a[:-d]), (scale, b[d:], conj_b[:-d]))
        for d in range(1, k + 1 + overhang)
    ]
    # Where they overlap, a conj(b) is the same flipped.
    zeros += [
        total((1, a[i], conj_b[i]), (-1, a[-1 - i], conj_b[-1 - i])) for i in range(k - overhang, k)
    ]
    if overhang:  # the two streams are orthogonal and of equal power
        zeros += [total((1, a, conj_b), (1, conj_a, b)), total((1, a, a[::-1]), (-1, b, b[::-1]))]
    return powers, zeros


def _equations(length: int) -> _Equations:
    """`_conditions` as real equations in the parts. A sum of powers has no imaginary part."""
    free = 2 * (length // 2 + 1 + _overhang(length))
    powers, zeros = _conditions(length, free)
    targets = np.repeat([2, 0], [len(powers), len(zeros)])
    rows = np.repeat(np.arange(targets.size), [len(factors) for factors, _, _ in powers + zeros])
    factors, left, right = map(np.concatenate, zip(*powers, *zeros, strict=True))

    def z_of(parts: Array) -> Array:
        return np.concatenate([parts.view(complex), parts.view(complex).conj(), [0]])

    def residuals(parts: Array) -> Array:
        z, sums = z_of(parts), np.zeros(targets.size, complex)
        np.add.at(sums, rows, factors * z[left] * z[right])
        return np.concatenate([sums.real - targets, sums.imag[len(powers) :]])

    def jacobian(parts: Array) -> Array:
        z, slopes = z_of(parts), np.zeros((targets.size, 2 * free), complex)
        np.add.at(slopes, (rows, left), factors * z[right])
        np.add.at(slopes, (rows, right), factors * z[left])
        # From the slopes by each entry and by its conjugate to those by its two parts.
        plain, conjugate = np.hsplit(slopes, 2)
        by_part = np.stack([plain + conjugate, 1j * (plain - conjugate)], -1).reshape(-1, 2 * free)
        return np.concatenate([by_part.real, by_part.imag[len(powers) :]])

    return _Equations(residuals, jacobian, _TOLERANCE, damping=1)
