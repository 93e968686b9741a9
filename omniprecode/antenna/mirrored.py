"""The gain on a grid of angles, four directions at a time.

Measured from the middle of the array, the directions (+-azimuth, +-elevation) share their cosines
and sines, and so do antennas at opposite places. That leaves real matrix products of a quarter the
size.
"""

import numpy as np

from ..core.types import Array

MAX_SIDE = 512  # the recurrence's rounding error grows with the square of the side
_BLOCK = 2**16  # numbers in the tables at once, so that they stay in cache


def mirrored_powers(weights: Array, per_row: Array, per_column: Array, takes_best: bool) -> Array:
    """The streams' summed abs(S)^2, for `phased_sums`'s S at (+-p, +-q), as (2, 2, E, A).

    The first two axes are the signs of q and of p, each + then -.
    """
    (streams, rows, columns), (count, across) = weights.shape, per_column.shape
    # (row parity, rows, column parity, streams, real or imaginary, columns)
    folded = _folded(np.moveaxis(_folded(weights.transpose(2, 0, 1)), 3, 0))
    folded = np.stack([folded.real, folded.imag], -1).transpose(0, 1, 2, 4, 5, 3)
    height, width = folded.shape[1], folded.shape[-1]
    halves = _waves(per_row, rows).transpose(1, 2, 0) @ folded.reshape(2, height, -1)
    even, odd = halves.reshape(2, count, 2, 2 * streams, width)
    partial = np.empty((count, 2, 2, 2 * streams, width))
    np.add(even, odd, out=partial[:, :, 0])
    np.subtract(even, odd, out=partial[:, :, 1])
    partial = partial.reshape(count, 2, 4 * streams, width).swapaxes(0, 1)
    powers, step = (
        np.empty((2, 2, count, across)),
        max(1, _BLOCK // (across * max(width, 2 * streams))),
    )
    for start in range(0, count, step):
        band = slice(start, start + step)
        even, odd = partial[:, band] @ _waves(per_column[band], columns).transpose(1, 2, 0, 3)
        for sign, fields in enumerate((even + odd, np.subtract(even, odd, out=even))):
            parts = fields.reshape(-1, 2, streams, 2, across)
            if takes_best:
                powers[sign, :, band] = np.einsum("epnka,epnka->npea", parts, parts).max(axis=0)
            else:
                np.einsum("epnka,epnka->pea", parts, parts, out=powers[sign, :, band])
    return powers


def _folded(values: Array) -> Array:
    """The factors of the cosines and of the sines, from the middle of the first axis outward."""
    middle = len(values) // 2
    outward, inward = values[middle:], values[::-1][middle:]
    folded = np.empty((2, *outward.shape), complex)
    np.add(outward, inward, out=folded[0])
    np.subtract(outward, inward, out=folded[1])
    folded[1] *= 1j
    if len(values) % 2:
        folded[0, 0] /= 2
    return folded


def _waves(phases: Array, length: int) -> Array:
    """cos and sin of x phases, for each place x from a line's middle: (places, 2, ...)."""
    table = np.empty(((length + 1) // 2 + 1, 2, *phases.shape))
    np.cos(phases if length % 2 else phases / 2, out=table[0, 0])
    np.sin(-phases if length % 2 else -phases / 2, out=table[0, 1])
    if length % 2:
        table[1, 0], table[1, 1], twice = 1, 0, 2 * table[0, 0]
    else:
        table[1, 0], table[1, 1], twice = table[0, 0], -table[0, 1], 2 - 4 * table[0, 1] ** 2
    for before, last, new in zip(table, table[1:], table[2:], strict=False):
        np.multiply(last, twice, out=new)
        new -= before
    return table[1:]
