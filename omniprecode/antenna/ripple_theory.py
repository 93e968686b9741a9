"""The rms ripple that random hardware errors give a complementary set, in closed form."""

import math
from typing import NamedTuple

import numpy as np
from numpy import fft

from ..core.precoder import Precoder
from ..core.types import Array
from ..core.weights import unit_power
from ..golay.verification import summed_autocorrelation
from .geometry import URA, panel_angles, stream_covariance
from .grids import grid_bands
from .impairments import Impairments, error_moments
from .region import Region
from .response import Response

MAX_ANTENNAS = 2**20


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
    """The theory for complementary weights; None for an array too large to work it out."""
    if array.rows * array.columns > MAX_ANTENNAS:
        return None
    streams = unit_power(precoder, array.shape)
    means = _mean_phases(array, region)
    # Streams on separate amplifiers have independent errors, so their variances add.
    groups = streams[:, np.newaxis] if precoder.is_dual_polarised else [streams]
    return RippleTheory(*np.sum([_terms(group, means) for group in groups], axis=0).tolist())


def _mean_phases(array: URA, region: Region) -> Array:
    """The region's mean steering phase at every lag up to twice the array, lag 0 in the middle."""
    import finufft

    lags = tuple(4 * side - 3 for side in array.shape)
    total, (vertical, horizontal) = np.zeros(lags, complex), array.steps
    for azimuths, elevations, area in grid_bands(Response(array), region):
        az, el = np.radians(np.broadcast_arrays(*panel_angles(array, azimuths, elevations)))
        steps = -vertical * np.sin(el), horizontal * np.cos(el) * np.sin(az)
        p, q = (2 * np.pi * (step.ravel() % 1) for step in steps)
        shares = area.ravel().astype(complex)
        total += finufft.nufft2d1(p, q, shares, lags, eps=1e-12, isign=1, nthreads=1)
    return total / total[lags[0] // 2, lags[1] // 2].real


def _terms(streams: Array, means: Array) -> Array:
    """The a, b, c and d of streams that share their amplifiers, from `_mean_phases`."""
    diagonal = ((np.abs(streams) ** 2).sum(axis=0) ** 2).sum()
    if (np.abs(stream_covariance(streams)) ** 2).sum() - diagonal < 1e-12 * diagonal:
        return np.zeros(4)  # no two antennas are correlated, as in a full beam sweep
    _, rows, columns = streams.shape
    # On one period of FFT points, these weights average any pattern as the region does.
    quadrature = fft.fft2(fft.ifftshift(means), norm="forward").real
    conjugates = fft.fft2(streams.conj(), means.shape)  # each stream's conjugated field

    def steered_mean(values: Array, step: int) -> Array:
        """The mean of the values times each antenna's steering phase to the power ``step``."""
        sums = fft.ifft2(quadrature * values, norm="forward")
        return sums[..., : step * rows : step, : step * columns : step]

    mean = (streams * steered_mean(conjugates, 1)).sum(axis=0)
    at_lag = means[rows - 1 : 3 * rows - 2, columns - 1 : 3 * columns - 2]
    at_twice_lag = means[::2, ::2]
    terms = np.array([-np.vdot(mean, mean), -(mean**2).sum(), 0, 0])
    for stream, conjugate in zip(streams, conjugates, strict=True):
        overlaps = (quadrature * conjugate * conjugates.conj()).sum(axis=(1, 2))
        terms += [
            overlaps @ (stream * streams.conj()).sum(axis=(1, 2)),
            (stream * streams * steered_mean(conjugate * conjugates, 2)).sum(),
            (summed_autocorrelation(stream * streams.conj()) * (1 - np.abs(at_lag) ** 2)).sum(),
            (summed_autocorrelation(stream * streams) * (at_twice_lag - at_lag**2)).sum(),
        ]
    return terms.real
