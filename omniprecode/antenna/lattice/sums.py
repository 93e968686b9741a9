"""Fast evaluation of S = sum of W[r, c] exp(j (r p + c q)) at many phase steps (p, q).

Across a gap between panels, r and c stand for the distance from the first port, in steps.
"""

import math

import numpy as np

from ...core.types import Array
from ..lines import Line, Lines

_ROW_BLOCK = 2**20  # complex numbers held while summing over rows
_CACHE_BLOCK = 2**15  # and while summing over columns, so that the work stays in cache
_MOST_CELLS = 2**21  # of a NUFFT across gaps, which takes about 300 bytes for each


def phased_sums(weights: Array, lines: Lines, per_row: Array, per_column: Array) -> Array:
    """S for weights (streams, rows, columns), as (streams, E, A).

    The steps are in radians: p is ``per_row``, for each of E elevations, and q is ``per_column``,
    for each of A azimuths at each of them.
    Working memory does not grow with the product of antennas and directions.
    """
    _, rows, columns = weights.shape
    # Each method's cost, in multiply-adds of a large matrix product. The constants are fitted to
    # timings of the two, and only choose between them: both give the same sums.
    row_sums_cost = per_row.size * (rows * columns + 15 * (rows + columns))
    separable_cost = row_sums_cost + 3 * per_column.size * columns
    # A NUFFT's grid spans the gaps too, and with them is twice as fine on each axis.
    cells = math.prod(line.length / line.step for line in lines)
    has_gaps = any(line.has_gaps for line in lines)
    nufft_cost = (1000 if has_gaps else 250) * cells + 1000 * per_column.size + 10**6
    if separable_cost <= nufft_cost or (has_gaps and cells > _MOST_CELLS):
        return _separable(weights, lines, per_row, per_column)
    return _nufft(weights, lines, per_row, per_column)


def _nufft(weights: Array, lines: Lines, per_row: Array, per_column: Array) -> Array:
    import finufft

    streams, rows, columns = weights.shape
    p, q = np.repeat(per_row, per_column.shape[1]), per_column.ravel()
    eps = 1e-15 * max(rows, columns, 100)  # the phases themselves are no more exact than this
    options, weights = {"eps": eps, "isign": 1, "nthreads": 1}, np.ascontiguousarray(weights)
    if any(line.has_gaps for line in lines):
        r, c = ((line.places - line.places[0]) / line.step for line in lines)
        ports = np.repeat(r, columns), np.tile(c, rows)
        sums = finufft.nufft2d3(*ports, weights.reshape(streams, -1), p, q, **options)
    else:
        sums = finufft.nufft2d2(p, q, weights, **options)
        sums *= np.exp(1j * (rows // 2 * p + columns // 2 * q))  # FINUFFT counts from the middle
    return sums.reshape(streams, *per_column.shape)


def _separable(weights: Array, lines: Lines, per_row: Array, per_column: Array) -> Array:
    """Sum over rows once for each p, which leaves a polynomial in exp(j q) to evaluate."""
    streams, rows, columns = weights.shape
    elevations, azimuths = per_column.shape
    sums = np.empty((streams, elevations, azimuths), complex)
    # Columns go in groups: a matrix product sums within each, and Horner's rule across them.
    rows_line, columns_line = lines
    if columns_line.has_gaps:
        groups, width, stride = columns_line.panels, columns_line.count, columns_line.stride
    else:
        groups = max(1, round(math.sqrt(columns / streams) / 2))
        stride = width = math.ceil(columns / groups)
    if groups * width > columns:
        weights = np.pad(weights, ((0, 0), (0, 0), (0, groups * width - columns)))
    for band in blocks(elevations, _ROW_BLOCK // max(rows, streams * columns)):
        row_sums = _line_powers(per_row[band], rows_line).T @ weights
        row_sums = row_sums.swapaxes(0, 1).reshape(-1, streams * groups, width)
        steps, band_sums = per_column[band], sums[:, band]
        for across in blocks(azimuths, _CACHE_BLOCK * 8 // width):
            for down in blocks(len(steps), _CACHE_BLOCK // (width * steps[0, across].size)):
                _sum_columns(
                    row_sums[down], steps[down, across], stride, band_sums[:, down, across]
                )
    return sums


def _sum_columns(row_sums: Array, per_column: Array, stride: float, out: Array) -> None:
    """From (E, streams x groups, columns in a group) to ``out``, which is (streams, E, A).

    The groups start ``stride`` steps apart.
    """
    streams, elevations, azimuths = out.shape
    width = row_sums.shape[-1]
    powers = successive_powers(per_column, width + 1)
    per_group = powers[-1] if stride == width else np.exp(1j * stride * per_column)
    group_sums = row_sums @ powers[:-1].swapaxes(0, 1)
    group_sums = group_sums.reshape(elevations, streams, -1, azimuths).transpose(2, 1, 0, 3)
    out[...] = group_sums[-1]
    for group_sum in group_sums[-2::-1]:
        out *= per_group
        out += group_sum


def _line_powers(phases: Array, line: Line) -> Array:
    """The phase factor of each port of a line, on a new first axis."""
    within = successive_powers(phases, line.count)
    if not line.has_gaps:
        return within
    return (successive_powers(line.stride * phases, line.panels)[:, None] * within).reshape(
        line.size, -1
    )


def successive_powers(phases: Array, count: int) -> Array:
    """exp(j k phases) for k below count, on a new first axis, by repeated doubling."""
    table = np.empty((count, *phases.shape), complex)
    table[0] = 1
    step, known = np.exp(1j * phases), 1
    while known < count:
        more = min(known, count - known)
        np.multiply(table[:more], step, out=table[known : known + more])
        step, known = step * step, known + more
    return table


def blocks(total: int, size: int) -> list[slice]:
    """Slices of at most ``size`` items, and at least one, that cover a ``total``."""
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, total, size)]
