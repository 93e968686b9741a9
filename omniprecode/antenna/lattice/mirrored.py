"""The gain on a grid of angles, four directions at a time.

Measured from the middle of the array, the directions (+-azimuth, +-elevation) share their cosines
and sines, and so do antennas at opposite places. That leaves real matrix products of a quarter the
size. A line of panels folds twice, about its own middle and about each panel's.

The rows are summed once for each elevation. The columns are then summed by a table of those cosines
and sines, or where there are many, by a one-dimensional NUFFT.
"""

from functools import cache, lru_cache, reduce
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from ...core.types import Array
from ...sending.precoder import Precoder
from ..lines import Line, Lines
from .sums import blocks

MAX_SIDE_WITH_GAPS = 512  # beyond which FINUFFT is quicker, since gaps need the table
_MOST_TABLED = 96  # columns, which only chooses the quicker of two ways to the same sums
_BLOCK = 2**19  # numbers held at once
_CACHE_BLOCK = 2**14  # and while fields become powers, so that the work stays in cache
_NUFFT_BLOCK = 2**13  # the same, in row sums
_RESTART = 128  # places, after which the recurrence starts afresh, since its rounding error grows

_TAPS = 14  # which leave an error of about 1e-13
_BETA = 2.34 * _TAPS
_DEGREE = 14  # of the polynomial that gives a tap from a point's place between two bins


def mirrored_powers(precoder: Precoder, lines: Lines, per_row: Array, per_column: Array) -> Array:
    """The streams' combined abs(sum of W[r, c] exp(j (r p + c q)))^2, at (+-p, +-q).

    p and q are the phase steps in radians: ``per_row``, of shape (elevations,), and ``per_column``,
    of shape (elevations, azimuths). The result is (p's sign, elevations, q's sign, azimuths), with
    + before -.
    """
    across, (elevations, azimuths) = lines[1], per_column.shape
    powers = np.empty((2, elevations, 2, azimuths))
    # Each elevation's FFT pays only if there are enough azimuths to use it.
    if across.has_gaps or min(across.size, 4 * azimuths) <= _MOST_TABLED:
        row_sums = _row_sums(precoder.weights, lines, per_row)
        for band in blocks(elevations, _BLOCK // (azimuths * across.size)):
            _fill_by_table(powers[:, band], precoder, row_sums[:, band], per_column[band], across)
    else:
        folded = _line_folded(precoder.weights.swapaxes(0, 1), lines[0])
        row_waves = _line_waves(per_row, lines[0]).transpose(1, 2, 0)
        for band in blocks(elevations, _BLOCK // (len(precoder) * across.size)):
            halves = row_waves[:, band] @ folded.reshape(*folded.shape[:2], -1).view(float)
            _fill_by_nufft(powers[:, band], precoder, halves.view(complex), per_column[band])
    return powers


def _fill_by_table(
    powers: Array, precoder: Precoder, row_sums: Array, per_column: Array, across: Line
) -> None:
    elevations, azimuths = per_column.shape
    waves = _line_waves(per_column, across).transpose(
        1, 2, 0, 3
    )  # (2, elevations, width, azimuths)
    for band in blocks(elevations, _CACHE_BLOCK // (4 * len(precoder) * azimuths)):
        even, odd = row_sums[:, band] @ waves[:, band]
        for q_sign, fields in enumerate((even + odd, np.subtract(even, odd, out=even))):
            # The axes are the elevation, p's sign, the stream, real or imaginary, and the azimuth.
            parts = fields.reshape(-1, 2, len(precoder), 2, azimuths)
            if precoder.takes_best:
                powers[:, band, q_sign] = np.einsum("epnka,epnka->npea", parts, parts).max(axis=0)
            else:
                np.einsum("epnka,epnka->pea", parts, parts, out=powers[:, band, q_sign])


def _fill_by_nufft(powers: Array, precoder: Precoder, halves: Array, per_column: Array) -> None:
    """``halves`` are the rows' sums, as (cos or sin, elevations, streams x columns)."""
    (elevations, azimuths), streams = per_column.shape, len(precoder)
    combine = np.maximum if precoder.takes_best else np.add
    for band in blocks(elevations, _NUFFT_BLOCK // max(halves.shape[-1], streams * azimuths)):
        even, odd = halves[:, band]
        row_sums = np.hstack([even + odd, even - odd]).reshape(len(even), 2 * streams, -1)
        fields = _line_sums(row_sums, per_column[band])
        # The axes are the elevation, the azimuth, q's sign, p's sign and the stream.
        by_stream = (fields.real**2 + fields.imag**2).reshape(-1, azimuths, 2, 2, streams)
        powers[:, band] = reduce(combine, np.moveaxis(by_stream, -1, 0)).transpose(3, 0, 2, 1)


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
    for number in range(2, len(table)):
        new = table[number]
        if number >= _RESTART and number % _RESTART < 2:
            angles = (first_place + number) * phases
            new[0], new[1] = np.cos(angles), np.sin(angles)
        else:
            np.multiply(table[number - 1], twice_cosine, out=new)
            new -= table[number - 2]
    return table[1:]


# Sums along a long line of ports, by a one-dimensional NUFFT for each elevation.
#
# One FFT, oversampled twice, gives the sum at even steps of the phase. A Kaiser-Bessel kernel then
# interpolates it, once the weights have been divided by that kernel's own spectrum. FINUFFT does
# the same, but cannot give each of many short transforms its own points.


def _line_sums(weights: Array, phases: Array) -> Array:
    """The sum of w[c] exp(j c q) at +q and -q, with c counted from near the line's middle.

    The ``weights`` are (elevations, sums, ports), and the ``phases`` q are (elevations, azimuths).
    The result is (elevations, azimuths, q's sign, sums).
    """
    spectrum = _oversampled_spectrum(weights)
    elevations, sums, size = spectrum.shape
    # Each phase lies a fraction of the way from one bin of the spectrum to the next.
    below, fraction = np.divmod(phases * (size / (2 * np.pi)) % size, 1)

    # The bins that any tap reaches, each beside its mirror image, which serves -q.
    bins = np.arange(below.max() + _TAPS, dtype=int) - (_TAPS // 2 - 1)
    mirrored_bins = np.outer(bins, [1, -1]) % size
    places = mirrored_bins[..., None] + size * np.arange(sums)
    samples = spectrum.reshape(elevations, -1).take(places, axis=1).reshape(-1, 2 * sums)

    first_rows = below + bins.size * np.arange(elevations)[:, None]
    matrix = _interpolation(first_rows.ravel(), fraction.ravel(), len(samples))
    # The taps are real, so they act on the real and imaginary parts as on separate columns.
    return (matrix @ samples.view(float)).view(complex).reshape(*phases.shape, 2, sums)


def _oversampled_spectrum(weights: Array) -> Array:
    """The FFT of the corrected weights, with the middle port first and zeros between the ends."""
    from scipy import fft

    *others, count = weights.shape
    size, middle = fft.next_fast_len(2 * count), count // 2
    padded, corrections = np.zeros((*others, size), complex), _corrections(count, size)
    np.multiply(weights[..., middle:], corrections[middle:], out=padded[..., : count - middle])
    np.multiply(weights[..., :middle], corrections[:middle], out=padded[..., size - middle :])
    return fft.ifft(padded, norm="forward", overwrite_x=True)


def _interpolation(first_rows: Array, fractions: Array, samples: int) -> Any:
    """A sparse matrix with a row of taps for each point, on the samples from its first row on."""
    from scipy import sparse

    taps = chebyshev.chebvander(2 * fractions - 1, _DEGREE) @ _tap_polynomials()
    columns = first_rows.astype(np.int32)[:, None] + np.arange(_TAPS, dtype=np.int32)
    starts = np.arange(0, taps.size + 1, _TAPS, dtype=np.int32)
    return sparse.csr_array((taps.ravel(), columns.ravel(), starts), (len(taps), samples))


@lru_cache(maxsize=4)
def _corrections(count: int, size: int) -> Array:
    """One over the kernel's spectrum, at each port."""
    root = np.sqrt(_BETA**2 - (np.pi * _TAPS * (np.arange(count) - count // 2) / size) ** 2)
    return (root / (_TAPS * np.sinh(root))).astype(complex)


@cache
def _tap_polynomials() -> Array:
    """Each tap's Chebyshev coefficients, as (degrees, taps)."""
    nodes = chebyshev.chebpts1(_DEGREE + 1)
    offsets = (nodes[:, None] + 1) / 2 + _TAPS // 2 - 1 - np.arange(_TAPS)  # in bins
    kernel = np.i0(_BETA * np.sqrt(1 - (2 * offsets / _TAPS) ** 2))
    return chebyshev.chebfit(nodes, kernel, _DEGREE)
