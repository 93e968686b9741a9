"""Check that arrays are complementary, independently of how they were made."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from ..core.checks import check_number
from ..core.errors import InputError
from ..core.shapes import Shape
from ..core.types import Array, ComplexArray, Span
from ..core.weights import (
    WeightsLike,
    checked_weights,
    described,
    largest_magnitude,
    unit_peak,
    without_negative_zeros,
)
from .feeds import FEEDS

TOLERANCE = 1e-9
# How far rounding may leave an entry from 1, j, -1, -j or 0: exp(j pi / 2) is 6e-17 + 1j.
ROUNDING = 1e-14

_BUILT_TOLERANCE = 1e-12  # the relative sidelobe that the package promises of its own sets
_BLOCK = 2**18  # entries worked on at once, which bounds the temporary arrays
_COUPLING_SAMPLES = 2**20  # directions, unless two to a beamwidth are more
_NUMPY_FFT_LIMIT = 2**12  # entries in an array, above which SciPy's FFT is loaded


@dataclass(frozen=True, eq=False)
class Verification:
    """What `verify` found.

    Parameters
    ----------
    complementary : bool
        Whether the summed autocorrelation is zero off the centre.
    exact : bool
        Whether that verdict was reached in Gaussian integers.
    alphabet : {'binary', 'quaternary', 'any'}
        The smallest that holds the nonzero entries, up to a common scale.
    unit_modulus : bool
        Whether all entries have the same magnitude.
    worst_sidelobe : float
        The largest summed autocorrelation off the centre, relative to the centre.
    worst_lag : tuple of int or None
        Where that sidelobe lies, or None when it is zero.
    gram_eigenvalues : ndarray
        One for each stream. They ascend and average 1, and are all 1 when the streams are
        orthogonal and of equal power.
    read_as : str
        What the weights were taken to be.
    feed : str or None
        The first of ``uniform``, ``split`` and ``balanced`` that the weights fit, or None if
        the antennas differ in power.
    quad : ndarray or None
        The arrays, if there are four, from which `coupling` is worked out when it is read.

    Examples
    --------
    >>> verify([[1, 1, -1], [1, 1j, 1]]).gram_eigenvalues.round(3)
    array([0.667, 1.333])
    """

    complementary: bool
    exact: bool
    alphabet: str
    unit_modulus: bool
    worst_sidelobe: float
    worst_lag: tuple[int, ...] | None
    gram_eigenvalues: Array
    read_as: str = ""
    feed: str | None = None
    quad: Array | None = field(default=None, repr=False)

    @cached_property
    def coupling(self) -> Span | None:
        r"""The least and the greatest coupling of a quad over all directions; None for other sets.

        With $h$ the streams' fields, the quasi-orthogonal code couples its symbols by

        $$b = \frac{2 \operatorname{Re}(h_1 \overline{h_4} - h_2 \overline{h_3})}{\|h\|^2}.$$

        A complementary quad is *matched* if the two ends are equal, which is found to rounding
        error. Otherwise they are sampled, at up to 64 directions a beamwidth on each axis.
        """
        return None if self.quad is None else _coupling_range(self.quad)


def verify(arrays: WeightsLike, tolerance: float = TOLERANCE) -> Verification:
    r"""Check that the aperiodic autocorrelations of the arrays sum to zero at every lag but 0.

    With $R$ their summed `autocorrelation`, the worst relative sidelobe is

    $$\max_{d \ne 0} \frac{|R[d]|}{R[0]}$$

    Binary and quaternary sets, with or without zeros, are checked exactly: it must be zero.

    Parameters
    ----------
    arrays : array_like
        Of shape ``(count, *size)``; a common scale does not matter. So a plain 2-D array is a
        stack of sequences: for one matrix, pass `as_matrix` of it.
    tolerance : float
        The worst relative sidelobe with which a set of any other phases passes.

    Returns
    -------
    Verification
        The verdict, the worst sidelobe, and what kind of set it is.

    Examples
    --------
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

    exact = all(np.abs(stream - stream.round()).max() <= ROUNDING for stream in map(scaled, stack))

    def snapped(values: Array) -> Array:
        return scaled(values).round() if exact else scaled(values)

    correlation = _autocorrelation_of(map(snapped, stack), stack.shape[1:])
    sidelobe, lag = _worst_sidelobe(_nearest_integers(correlation) if exact else correlation)
    flat = stack.reshape(len(stack), -1)
    blocks = np.array_split(flat, min(1 + flat.size // _BLOCK, flat.shape[1]), axis=1)
    gram = sum(block @ block.conj().T for block in map(snapped, blocks))
    eigenvalues = np.linalg.eigvalsh(gram).clip(0)
    margin = max(tolerance, ROUNDING)
    return Verification(
        complementary=sidelobe <= (0 if exact else tolerance),
        exact=exact,
        alphabet=_exact_alphabet(map(snapped, stack)) if exact else "any",
        unit_modulus=all(np.abs(stream).min() >= 1 - margin for stream in map(scaled, stack)),
        worst_sidelobe=sidelobe,
        worst_lag=lag if any(lag) else None,
        gram_eigenvalues=eigenvalues / eigenvalues.mean(),
        read_as=described(stack.shape),
        feed=_feed_of((np.abs(scaled(block)) for block in blocks), margin),
        quad=(stack.copy() if stack.flags.writeable else stack) if len(stack) == 4 else None,
    )


def _coupling_range(quad: Array) -> Span:
    """The code is two of Alamouti's, on (h1 + h4, h2 - h3) and (h1 - h4, h2 + h3).

    Their powers are as 1 + b to 1 - b.
    """
    first, second, third, fourth = unit_peak(quad)
    axes = max(1, sum(n > 1 for n in first.shape))
    samples = int(np.clip((_COUPLING_SAMPLES / first.size) ** (1 / axes), 2, 64))
    padded = [samples * n if n > 1 else 1 for n in first.shape]
    stronger = _summed_power([first + fourth, second - third], padded, np.fft)
    total = stronger + _summed_power([first - fourth, second + third], padded, np.fft)
    is_heard = total > 1e-12 * total.max()
    shares = stronger[is_heard] / total[is_heard]
    low, high = without_negative_zeros((2 * np.array([shares.min(), shares.max()]) - 1).round(12))
    return float(low), float(high)


def _worst_sidelobe(correlation: Array) -> tuple[float, tuple[int, ...]]:
    """The largest sidelobe relative to the centre, and its lag, which is 0 if there is none."""
    centre = correlation.size // 2
    magnitudes = np.abs(correlation.ravel()[centre:])  # the lags before the centre mirror these
    energy, magnitudes[0] = magnitudes[0], 0
    index = np.unravel_index(centre + magnitudes.argmax(), correlation.shape)
    lag = tuple(int(i) - lags // 2 for i, lags in zip(index, correlation.shape, strict=True))
    return float(magnitudes.max() / energy), lag


def _exact_alphabet(streams: Iterable[Array]) -> str:
    return "quaternary" if any(stream.imag.any() for stream in streams) else "binary"


def _feed_of(magnitudes: Iterable[Array], tolerance: float) -> str | None:
    """The narrowest feed that fits the streams' magnitudes, given in blocks of antennas."""
    fitting, levels = list(FEEDS.values()), []
    for block in magnitudes:
        fitting = [feed for feed in fitting if feed.misfit(block).max() <= tolerance]
        level = np.linalg.norm(block, axis=0)
        levels += [level.min(), level.max()]
    return fitting[0].name if np.ptp(levels) <= tolerance * max(levels) else None


def autocorrelation(weights: WeightsLike) -> ComplexArray:
    r"""The aperiodic autocorrelation, summed over the streams.

    $$R[d] = \sum_n \sum_i A_n[i] \, \overline{A_n[i - d]}$$

    Nothing is scaled, and Gaussian integers give an exact result.

    Parameters
    ----------
    weights : array_like
        Of shape ``(count, *size)``: the streams come first, as for `verify`.

    Returns
    -------
    ndarray
        Complex. An axis of n entries has 2n - 1 lags, with lag 0 in the middle.

    Examples
    --------
    >>> autocorrelation([[1, 1, 1, -1], [1, 1, -1, 1]]).real
    array([0., 0., 0., 8., 0., 0., 0.])
    >>> autocorrelation(op.golay_set((7, 7))).shape
    (13, 13)
    """
    stack = checked_weights(weights)
    correlation = summed_autocorrelation(stack)
    is_exact = (stack == stack.round()).all() and np.vdot(stack, stack).real < 1e10
    # Adding zero clears the -0.0 that rounding leaves.
    return without_negative_zeros(_nearest_integers(correlation)) if is_exact else correlation


def verify_built(arrays: Array) -> Verification:
    """Check a set that the package built. A failure here is a defect, not a user's mistake."""
    report = verify(arrays, _BUILT_TOLERANCE)
    if not (report.complementary and report.feed):
        raise RuntimeError(f"a built set of shape {arrays.shape} failed verification: {report}")
    return report


def is_orthogonal(report: Verification) -> bool:
    """Whether the streams give full diversity in fading."""
    return bool(np.ptp(report.gram_eigenvalues) < 1e-6)


def summed_autocorrelation(arrays: Array) -> ComplexArray:
    """Sum over the arrays of R[d] = sum_i A[i] conj A[i - d], with lag 0 in the middle."""
    return _autocorrelation_of(arrays, arrays.shape[1:])


def is_complementary(arrays: Array, tolerance: float = TOLERANCE) -> bool:
    """`verify`'s verdict alone, without the Gram matrix that is slow for thousands of streams."""
    lags = np.abs(summed_autocorrelation(unit_peak(arrays))).ravel()
    return bool(lags[: lags.size // 2].max(initial=0) <= tolerance * lags[lags.size // 2])


def _autocorrelation_of(arrays: Iterable[Array], size: Shape) -> ComplexArray:
    """The inverse FFT of the summed power spectra, with each array freed as soon as it is used."""
    fft: Any = np.fft
    padded, options = [2 * n if n > 1 else 1 for n in size], {}
    if math.prod(size) > _NUMPY_FFT_LIMIT:  # SciPy is slow to load, but can transform in place
        fft = import_module("scipy.fft")
        padded, options = [fft.next_fast_len(2 * n - 1) for n in size], {"overwrite_x": True}
    spectrum = _summed_power(arrays, padded, fft, **options).astype(complex)
    return fft.ifftn(spectrum, **options)[np.ix_(*(np.arange(1 - n, n) for n in size))]


def _summed_power(arrays: Iterable[Array], padded: list[int], fft: Any, **options: bool) -> Array:
    """The sum of the arrays' power spectra, on a grid of this shape."""
    axes, power = range(len(padded)), np.zeros(padded)
    for array in arrays:
        spectrum = np.ascontiguousarray(fft.fftn(array + 0j, padded, axes, **options))
        parts = spectrum.view(float).reshape(*padded, 2)
        power += np.einsum("...k,...k->...", parts, parts)  # re^2 + im^2, with no temporaries
        del parts, spectrum
    return power


def _nearest_integers(correlation: Array) -> Array:
    # A double-precision FFT errs by a few eps log2(n) times the energy: under 1e-5 at the size
    # limit. So the nearest Gaussian integer is the true value; the check guards that bound.
    for block in np.array_split(correlation, 1 + correlation.size // _BLOCK):
        integers = block.round()
        if np.abs(block - integers).max(initial=0) > 0.01:
            raise RuntimeError("FFT rounding error is too large for an exact verdict")
        block[...] = integers
    return correlation
