"""The gain on a grid of angles, four directions at a time.

Measured from the middle of the array, the directions (+-azimuth, +-elevation) share their cosines
and sines, and so do antennas at opposite places. That leaves real matrix products of a quarter the
size. A line of panels folds twice, about its own middle and about each panel's.
"""

import numpy as np

from ...core.precoder import Precoder
from ...core.types import Array
from ..lines import Line, Lines

MAX_SIDE = 512  # the recurrence's rounding error grows with the square of the side
_BLOCK = 2**16  # numbers in the tables at once, so that they stay in cache


def mirrored_powers(precoder: Precoder, lines: Lines, per_row: Array, per_column: Array) -> Array:
    """The streams' combined abs(sum of W[r, c] exp(j (r p + c q)))^2, at (+-p, +-q).

    p and q are the phase steps in radians: ``per_row``, of shape (elevations,), and ``per_column``,
    of shape (elevations, azimuths). The result is (q's sign, p's sign, elevations, azimuths), with
    + before -.
    """
    streams, across = len(precoder), lines[1]
    elevations, azimuths = per_column.shape
    row_sums = _row_sums(precoder.weights, lines, per_row)
    powers = np.empty((2, 2, elevations, azimuths))
    step = max(1, _BLOCK // (azimuths * max(row_sums.shape[-1], 2 * streams)))
    for start in range(0, elevations, step):
        band = slice(start, start + step)
        # The sums over cosines and over sines, with the waves as (2, band, width, azimuths).
        # Temporaries get no names here: keeping them alive slows a small array by page faults.
        even, odd = row_sums[:, band] @ _line_waves(per_column[band], across).transpose(1, 2, 0, 3)
        for q_sign, fields in enumerate((even + odd, np.subtract(even, odd, out=even))):
            # The axes are the elevation, p's sign, the stream, real or imaginary, and the azimuth.
            parts = fields.reshape(-1, 2, streams, 2, azimuths)
            if precoder.takes_best:
                powers[q_sign, :, band] = np.einsum("epnka,epnka->npea", parts, parts).max(axis=0)
            else:
                np.einsum("epnka,epnka->pea", parts, parts, out=powers[q_sign, :, band])
    return powers


def _row_sums(weights: Array, lines: Lines, per_row: Array) -> Array:
    """Each folded column, summed over the rows at +p and at -p.

    The shape is (cos or sin of the columns, elevations, 4 x streams, width), where the third axis
    is (p's sign, streams, real or imaginary) flattened. Height and width are half the array's.
    """
    streams, (down, across) = len(weights), lines
    by_column = _line_folded(
        weights.transpose(2, 0, 1), across
    )  # (cos or sin, width, streams, rows)
    folded = _line_folded(np.moveaxis(by_column, 3, 0), down)
    # (cos or sin of the rows, height, cos or sin of the columns, streams, real or imaginary, width)
    folded = np.stack([folded.real, folded.imag], -1).transpose(0, 1, 2, 4, 5, 3)
    height, width = folded.shape[1], folded.shape[-1]
    halves = _line_waves(per_row, down).transpose(1, 2, 0) @ folded.reshape(2, height, -1)
    even, odd = halves.reshape(2, per_row.size, 2, 2 * streams, width)
    sums = np.empty((per_row.size, 2, 2, 2 * streams, width))
    np.add(even, odd, out=sums[:, :, 0])
    np.subtract(even, odd, out=sums[:, :, 1])
    return sums.reshape(per_row.size, 2, 4 * streams, width).swapaxes(0, 1)


def _line_folded(values: Array, line: Line) -> Array:
    """The factors of `_line_waves`, from values with a line's ports on their first axis."""
    if not line.has_gaps:
        return _folded(values)
    cosines, sines = _folded(values.reshape(*line.shape, *values.shape[1:]))
    sines = sines[line.panels % 2 :]  # a middle panel's sine is 0
    # A panel's sine turns a port's even wave into an odd one, and the reverse.
    parts = _folded(cosines.swapaxes(0, 1)), _folded(sines.swapaxes(0, 1))[::-1]
    return np.concatenate(parts, axis=2).reshape(2, -1, *values.shape[1:])


def _line_waves(phases: Array, line: Line) -> Array:
    """A line's waves that are even in the phases, and those that are odd: (waves, 2, ...).

    With gaps, each is the product of a port's wave within its panel and a panel's wave.
    """
    within = _waves(phases, line.count)
    if not line.has_gaps:
        return within
    between = _waves(line.stride * phases, line.panels)
    table = np.empty((len(within), line.panels, 2, *phases.shape))
    cosines, sines = between[:, :1], between[line.panels % 2 :, 1:]
    np.multiply(within[:, None], cosines, out=table[:, : len(cosines)])
    np.multiply(within[:, None, ::-1], sines, out=table[:, len(cosines) :])
    return table.reshape(-1, 2, *phases.shape)


def _folded(values: Array) -> Array:
    """The factors of the cosines and of the sines, from the middle of the first axis outward."""
    middle = len(values) // 2
    outward, inward = values[middle:], values[::-1][middle:]
    folded = np.empty((2, *outward.shape), complex)
    np.add(outward, inward, out=folded[0])
    np.subtract(outward, inward, out=folded[1])
    folded[1] *= 1j  # a exp(jx) + b exp(-jx) = (a + b) cos x + j (a - b) sin x
    if len(values) % 2:
        folded[0, 0] /= 2  # the middle antenna was counted on both sides
    return folded


def _waves(phases: Array, length: int) -> Array:
    """cos(x phases) and sin(x phases) at each distance x from a line's middle: (places, 2, ...).

    Both follow f(x + 1) = 2 cos(phase) f(x) - f(x - 1), so the table starts one place early.
    """
    table = np.empty(((length + 1) // 2 + 1, 2, *phases.shape))
    first_place = -1 if length % 2 else -0.5
    cosine = np.cos(first_place * phases, out=table[0, 0])
    sine = np.sin(first_place * phases, out=table[0, 1])
    if length % 2:  # the next place is 0
        table[1, 0], table[1, 1] = 1, 0
        twice_cosine = 2 * cosine
    else:  # it is +1/2
        table[1, 0], table[1, 1] = cosine, -sine
        twice_cosine = 2 - 4 * sine**2
    for before, last, new in zip(table, table[1:], table[2:], strict=False):
        np.multiply(last, twice_cosine, out=new)
        new -= before
    return table[1:]
