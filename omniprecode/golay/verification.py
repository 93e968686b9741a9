"""Check that arrays are complementary, independently of how they were made."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.checks import check_number
from ..core.errors import InputError
from ..core.shapes import Shape
from ..core.types import Array
from ..core.weights import WeightsLike, checked_weights, described, largest_magnitude, unit_peak
from .feeds import FEEDS

TOLERANCE = 1e-9

_BUILT_TOLERANCE = 1e-12
_BLOCK = 2**18
_SMALL = 2**12
_SNAP = 1e-14  # how far from 1, j, -1, -j or 0 an entry may be: exp(j pi / 2) is 6e-17 + 1j


@dataclass(frozen=True, eq=False)
class Verification:
    """What `verify` found.

    ``worst_sidelobe`` is the largest summed autocorrelation off the centre, relative to the centre,
    and ``worst_lag`` is where it lies (None when it is zero). ``exact`` says that the verdict was
    reached in Gaussian integers. ``gram_eigenvalues`` ascend and average 1; they are all 1 when the
    streams are orthogonal and of equal power. ``read_as`` says what the weights were taken to be.
    ``feed`` is the first of ``uniform``, ``split`` and ``balanced`` that they fit, or None if the
    antennas differ in power.

    >>> verify([[1, 1, -1], [1, 1j, 1]]).gram_eigenvalues.round(3)
    array([0.667, 1.333])
    """

    complementary: bool
    exact: bool
    alphabet: str
    unit_modulus: bool
    worst_sidelobe: float
    worst_lag: tuple[int, ...] | None
    gram_eigenvalues: NDArray[np.float64]
    read_as: str = ""
    feed: str | None = None


def verify(arrays: WeightsLike, tolerance: float = TOLERANCE) -> Verification:
    """Check that the aperiodic autocorrelations of ``arrays`` sum to zero at every lag but 0.

    ``arrays`` has shape (count, *size); a common scale does not matter. So a plain 2-D array is a
    stack of sequences: for one matrix, pass `as_matrix` of it. Binary and quaternary sets, with
    or without zeros, are checked exactly. Others pass when the worst relative sidelobe is at most
    ``tolerance``.

    >>> verify([[1, 1], [1, -1]]).complementary
    True
    >>> report = verify([[1, 1], [1, 1]])
    >>> report.complementary, report.worst_sidelobe, report.worst_lag
    (False, 0.5, (1,))
    """
    if isinstance(tolerance, list | tuple) or np.ndim(tolerance) > 0:
        raise InputError("verify takes all the streams as one argument: write verify([a, b])")
    tolerance = check_number("tolerance", tolerance, 0)
    # One stream at a time, so that the largest sets need little memory beyond their own.
    stack = checked_weights(arrays)
    peak = max(largest_magnitude(stream) for stream in stack)

    def scaled(values: Array) -> Array:
        return values.real / peak + 1j * (values.imag / peak)

    exact = all(np.abs(own - own.round()).max() <= _SNAP for own in map(scaled, stack))

    def snapped(values: Array) -> Array:
        return scaled(values).round() if exact else scaled(values)

    correlation = _autocorrelation_of(map(snapped, stack), stack.shape[1:])
    if exact:
        correlation = _nearest_integers(correlation)
    # Lags after the centre mirror those before it.
    magnitudes = np.abs(correlation.ravel()[correlation.size // 2 :])
    energy, magnitudes[0] = magnitudes[0], 0
    worst = int(magnitudes.argmax())
    index = np.unravel_index(worst + correlation.size // 2, correlation.shape)
    lag = tuple(int(i) - n + 1 for i, n in zip(index, stack.shape[1:], strict=True))
    sidelobe = float(magnitudes[worst] / energy)
    flat = stack.reshape(len(stack), -1)
    blocks = np.array_split(flat, min(1 + flat.size // _BLOCK, flat.shape[1]), axis=1)
    eigenvalues = np.linalg.eigvalsh(sum(b @ b.conj().T for b in map(snapped, blocks))).clip(0)
    is_complex = exact and any(snapped(stream).imag.any() for stream in stack)
    return Verification(
        complementary=sidelobe <= (0 if exact else tolerance),
        exact=exact,
        alphabet=("quaternary" if is_complex else "binary") if exact else "any",
        unit_modulus=all(np.abs(scaled(own)).min() >= 1 - max(tolerance, _SNAP) for own in stack),
        worst_sidelobe=sidelobe,
        worst_lag=lag if worst else None,
        gram_eigenvalues=eigenvalues / eigenvalues.mean(),
        read_as=described(stack.shape),
        feed=_feed_of((np.abs(scaled(block)) for block in blocks), max(tolerance, _SNAP)),
    )


def _feed_of(magnitudes: Iterable[Array], tolerance: float) -> str | None:
    """From the streams' magnitudes, a block of antennas at a time."""
    fitting, levels = list(FEEDS.values()), []
    for block in magnitudes:
        fitting = [feed for feed in fitting if feed.misfit(block).max() <= tolerance]
        level = np.linalg.norm(block, axis=0)
        levels += [level.min(), level.max()]
    return fitting[0].name if np.ptp(levels) <= tolerance * max(levels) else None


def autocorrelation(weights: WeightsLike) -> NDArray[np.complex128]:
    """The aperiodic autocorrelation R[d] = sum over i of A[i] conj A[i - d], summed over streams.

    An axis of n entries has 2n - 1 lags, with lag 0 in the middle. Nothing is scaled, and Gaussian
    integers give an exact result. The streams come first, as for `verify`.

    >>> autocorrelation([[1, 1, 1, -1], [1, 1, -1, 1]]).real
    array([0., 0., 0., 8., 0., 0., 0.])
    >>> autocorrelation(op.golay_set((7, 7))).shape
    (13, 13)
    """
    stack = checked_weights(weights)
    correlation = summed_autocorrelation(stack)
    is_exact = (stack == stack.round()).all() and np.vdot(stack, stack).real < 1e10
    return _nearest_integers(correlation) + 0 if is_exact else correlation


def verify_built(arrays: Array) -> Verification:
    """Check a set that the package built. A failure here is a defect, not a user's mistake."""
    report = verify(arrays, _BUILT_TOLERANCE)
    if not (report.complementary and report.feed):
        raise RuntimeError(f"a built set of shape {arrays.shape} failed verification: {report}")
    return report


def is_orthogonal(report: Verification) -> bool:
    """Whether the streams give full diversity in fading."""
    return bool(np.ptp(report.gram_eigenvalues) < 1e-6)


def summed_autocorrelation(arrays: Array) -> NDArray[np.complex128]:
    """Sum over the arrays of R[d] = sum_i A[i] conj A[i - d], with lag 0 in the middle."""
    return _autocorrelation_of(arrays, arrays.shape[1:])


def is_complementary(arrays: Array) -> bool:
    """`verify`'s verdict alone, without the Gram matrix that is slow for thousands of streams."""
    lags = np.abs(summed_autocorrelation(unit_peak(arrays))).ravel()
    return bool(lags[: lags.size // 2].max(initial=0) <= TOLERANCE * lags[lags.size // 2])


def _autocorrelation_of(arrays: Iterable[Array], size: Shape) -> NDArray[np.complex128]:
    fft: Any = np.fft
    padded, options = [2 * n - (n == 1) for n in size], {}
    if math.prod(size) > _SMALL:  # SciPy is slow to load, but can transform in place
        fft = import_module("scipy.fft")

        padded, options = [fft.next_fast_len(2 * n - 1) for n in size], {"overwrite_x": True}
    axes, power = range(len(size)), np.zeros(padded)
    for array in arrays:
        spectrum = np.ascontiguousarray(fft.fftn(array + 0j, padded, axes, **options))
        parts = spectrum.view(float).reshape(*padded, 2)
        power += np.einsum("...k,...k->...", parts, parts)
        del parts, spectrum
    spectrum = power.astype(complex)
    del power
    return fft.ifftn(spectrum, **options)[np.ix_(*(np.arange(1 - n, n) for n in size))]


def _nearest_integers(correlation: Array) -> Array:
    # A double-precision FFT errs by a few eps log2(n) times the energy: under 1e-5 at the size
    # limit. So the nearest Gaussian integer is the true value; the check guards that bound.
    for block in np.array_split(correlation, 1 + correlation.size // _BLOCK):
        integers = block.round()
        if np.abs(block - integers).max(initial=0) > 0.01:
            raise RuntimeError("FFT rounding error is too large for an exact verdict")
        block[...] = integers
    return correlation
