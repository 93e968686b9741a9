"""The rms ripple that random hardware errors give a complementary set, in closed form."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import fft

from ..antenna.geometry import URA, has_gaps, lines_of, panel_angles, stream_covariance
from ..antenna.impairments import Impairments, error_moments
from ..antenna.lag_sums import steering_sums
from ..antenna.lines import lattice_shape
from ..antenna.response import response_of
from ..core.types import Array
from ..core.weights import unit_power
from ..golay.verification import summed_autocorrelation
from ..sending.precoder import Precoder
from .grids import grid_strips
from .region import Region

MAX_ANTENNAS = 2**20
# The lags of an array with gaps take 16 times the memory, and their sums grow with its area.
_MAX_GAPPED_ANTENNAS, _MAX_GAPPED_AREA = 2**16, 2**15


class RippleTheory(NamedTuple):
    """The pattern's expected variance over a region is 2 v a + 2 w b + v^2 c + w^2 d.

    Each antenna's error factor is its mean times 1 + e, with v = E|e|^2 and w = E[e^2]. With
    C[k, l] = sum_n W_n[k] conj W_n[l], let B[k, l] be C[k, l] times the steering phase between
    antennas k and l, less its mean over the region. Then a and b sum |sum_l B|^2 and (sum_l B)^2
    over k, c and d sum |B|^2 and B^2 over k and l, and each is averaged over the region.
    """

    a: float
    b: float
    c: float
    d: float

    def rms_ripple(self, faults: Impairments) -> float | None:
        """The deviation over the mean gain, which is exact as the array grows.

        Quantisation and coupling are not independent errors, so they give None.
        """
        if (moments := error_moments(faults)) is None:
            return None
        v, w = moments
        variance = 2 * v * self.a + 2 * w * self.b + v**2 * self.c + w**2 * self.d
        return math.sqrt(max(variance, 0)) / (1 + v)


def ripple_theory(array: URA, precoder: Precoder, region: Region) -> RippleTheory | None:
    """The theory for weights that are complementary on the array's lattice.

    It is None for an array too large to work it out, and for ports that differ.
    """
    lines, antennas = lines_of(array), array.rows * array.columns
    is_large = (
        antennas > _MAX_GAPPED_ANTENNAS or lines[0].length * lines[1].length > _MAX_GAPPED_AREA
    )
    if array.port_patterns or antennas > MAX_ANTENNAS or (has_gaps(array) and is_large):
        return None
    streams = unit_power(precoder, array.shape).reshape(-1, *lattice_shape(lines))
    means = _mean_phases(array, region)
    # Streams on separate amplifiers have independent errors, so their variances add.
    groups = streams[:, np.newaxis] if precoder.is_dual_polarised else [streams]
    return RippleTheory(*np.sum([_terms(group, means) for group in groups], axis=0).tolist())


def _mean_phases(array: URA, region: Region) -> Array:
    """The region's mean steering phase at every lag up to twice the array, lag 0 in the middle."""
    lines = lines_of(array)
    down, across = (line.lags.lags for line in lines)
    total = np.zeros((down.size, across.size), complex)
    for azimuths, elevations, areas in grid_strips(response_of(array), region):
        az, el = np.radians(np.broadcast_arrays(*panel_angles(array, azimuths, elevations)))
        sines = np.sin(el), np.cos(el) * np.sin(az)
        total += steering_sums(lines, (down.places, across.places), sines, areas, 1e-12)
    return (total / total.flat[total.size // 2].real).reshape(lattice_shape((down, across)))


def _terms(streams: Array, means: Array) -> Array:
    """The a, b, c and d of streams that share their amplifiers, from `_mean_phases`."""
    diagonal = ((np.abs(streams) ** 2).sum(axis=0) ** 2).sum()
    if (np.abs(stream_covariance(streams)) ** 2).sum() - diagonal < 1e-12 * diagonal:
        return np.zeros(4)  # no two antennas are correlated, as in a full beam sweep
    shape = streams.shape[1:]
    axes = tuple(range(-len(shape), 0))
    # On one period of FFT points, these weights average any pattern as the region does.
    quadrature = fft.fftn(fft.ifftshift(means), norm="forward").real
    conjugates = fft.fftn(streams.conj(), means.shape, axes)  # each stream's conjugated field

    def steered_mean(values: Array, step: int) -> Array:
        """The mean of the values times each antenna's steering phase to the power ``step``."""
        sums = fft.ifftn(quadrature * values, axes=axes, norm="forward")
        antennas: tuple[Any, ...] = (..., *(slice(0, step * side, step) for side in shape))
        return sums[antennas]

    mean = (streams * steered_mean(conjugates, 1)).sum(axis=0)
    at_lag = means[*(slice(side - 1, 3 * side - 2) for side in shape)]
    at_twice_lag = means[*(slice(0, None, 2) for _ in shape)]
    terms = np.array([-np.vdot(mean, mean), -(mean**2).sum(), 0, 0])
    for stream, conjugate in zip(streams, conjugates, strict=True):
        overlaps = (quadrature * conjugate * conjugates.conj()).sum(axis=axes)
        terms += [
            overlaps @ (stream * streams.conj()).sum(axis=axes),
            (stream * streams * steered_mean(conjugate * conjugates, 2)).sum(),
            (summed_autocorrelation(stream * streams.conj()) * (1 - np.abs(at_lag) ** 2)).sum(),
            (summed_autocorrelation(stream * streams) * (at_twice_lag - at_lag**2)).sum(),
        ]
    return terms.real
