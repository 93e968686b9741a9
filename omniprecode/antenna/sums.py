"""Fast evaluation of S = sum of W[r, c] exp(j (r p + c q)) at many phase steps (p, q)."""

import math

import numpy as np

from ..core.types import Array

_ROW_BLOCK = 2**20  # complex numbers held while summing over rows
_CACHE_BLOCK = 2**15  # and while summing over columns, so that the work stays in cache


def phased_sums(weights: Array, per_row: Array, per_column: Array) -> Array:
    """S for weights (streams, rows, columns), p (E,) and q (E, A), as (streams, E, A).

    Working memory does not grow with the product of antennas and directions.
    """
    _, rows, columns = weights.shape
    # Each method's measured cost, in units of one multiply-add of a large matrix product.
    separable = (
        per_row.size * (rows * columns + 15 * (rows + columns)) + 3 * per_column.size * columns
    )
    nufft = 250 * rows * columns + 1000 * per_column.size + 10**6
    return (_separable if separable <= nufft else _nufft)(weights, per_row, per_column)


def _nufft(weights: Array, per_row: Array, per_column: Array) -> Array:
    import finufft

    streams, rows, columns = weights.shape
    p, q = np.repeat(per_row, per_column.shape[1]), per_column.ravel()
    eps = 1e-15 * max(rows, columns, 100)  # the phases themselves are no more exact than this
    sums = finufft.nufft2d2(p, q, np.ascontiguousarray(weights), eps=eps, isign=1, nthreads=1)
    sums *= np.exp(1j * (rows // 2 * p + columns // 2 * q))  # FINUFFT counts from the middle
    return sums.reshape(streams, *per_column.shape)


def _separable(weights: Array, per_row: Array, per_column: Array) -> Array:
    """Sum over rows once for each p, which leaves a polynomial in exp(j q) to evaluate."""
    streams, rows, columns = weights.shape
    elevations, azimuths = per_column.shape
    sums = np.empty((streams, elevations, azimuths), complex)
    # Columns go in groups: a matrix product sums within each, and Horner's rule across them.
    groups = max(1, round(math.sqrt(columns / streams) / 2))
    width = math.ceil(columns / groups)
    if groups * width > columns:
        weights = np.pad(weights, ((0, 0), (0, 0), (0, groups * width - columns)))
    for outer in _blocks(elevations, _ROW_BLOCK // max(rows, streams * columns)):
        partial = _powers(per_row[outer], rows).T @ weights
        partial = partial.swapaxes(0, 1).reshape(-1, streams * groups, width)
        steps, block = per_column[outer], sums[:, outer]
        for across in _blocks(azimuths, _CACHE_BLOCK * 8 // width):
            for inner in _blocks(len(steps), _CACHE_BLOCK // (width * steps[0, across].size)):
                powers = _powers(steps[inner, across], width + 1)
                terms = partial[inner] @ powers[:-1].swapaxes(0, 1)
                terms = terms.reshape(len(terms), streams, groups, -1).transpose(2, 1, 0, 3)
                total = block[:, inner, across]
                total[...] = terms[-1]
                for term in terms[-2::-1]:
                    total *= powers[-1]
                    total += term
    return sums


def _powers(phases: Array, count: int) -> Array:
    """exp(j k phases) for k below count, on a new first axis, by repeated doubling."""
    table = np.empty((count, *phases.shape), complex)
    table[0] = 1
    step, known = np.exp(1j * phases), 1
    while known < count:
        more = min(known, count - known)
        np.multiply(table[:more], step, out=table[known : known + more])
        step, known = step * step, known + more
    return table


def _blocks(total: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, total, size)]
