"""Check that arrays are complementary, independently of how they were made."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.checks import check_number
from ..core.errors import InputError
from ..core.types import Array
from ..core.weights import WeightsLike, checked_weights, described, unit_peak

TOLERANCE = 1e-9

_BUILT_TOLERANCE = 1e-12
_SNAP = 1e-14  # how far from 1, j, -1, -j or 0 an entry may be: exp(j pi / 2) is 6e-17 + 1j


@dataclass(frozen=True, eq=False)
class Verification:
    """What `verify` found.

    ``worst_sidelobe`` is the largest summed autocorrelation off the centre, relative to the
    centre, and ``worst_lag`` is where it lies (None when it is zero). ``exact`` says that the
    verdict was reached in Gaussian integers. ``gram_eigenvalues`` ascend and average 1; they are
    all 1 when the streams are orthogonal and of equal power. ``read_as`` says what the weights
    were taken to be.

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
    scaled = unit_peak(arrays)
    rounded = scaled.round()
    exact = bool(np.abs(scaled - rounded).max() <= _SNAP)
    if exact:
        scaled = rounded
    correlation = summed_autocorrelation(scaled)
    if exact:
        correlation = _nearest_integers(correlation)
    # Lags after the centre mirror those before it.
    magnitudes = np.abs(correlation.ravel()[correlation.size // 2 :])
    energy, magnitudes[0] = magnitudes[0], 0
    worst = int(magnitudes.argmax())
    index = np.unravel_index(worst + correlation.size // 2, correlation.shape)
    lag = tuple(int(i) - n + 1 for i, n in zip(index, scaled.shape[1:], strict=True))
    sidelobe = float(magnitudes[worst] / energy)
    streams = scaled.reshape(len(scaled), -1)
    eigenvalues = np.linalg.eigvalsh(streams @ streams.conj().T).clip(0)
    return Verification(
        complementary=sidelobe <= (0 if exact else tolerance),
        exact=exact,
        alphabet=("quaternary" if scaled.imag.any() else "binary") if exact else "any",
        unit_modulus=bool(np.abs(scaled).min() >= 1 - max(tolerance, _SNAP)),
        worst_sidelobe=sidelobe,
        worst_lag=lag if worst else None,
        gram_eigenvalues=eigenvalues / eigenvalues.mean(),
        read_as=described(scaled.shape),
    )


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
    if not (report.complementary and report.unit_modulus):
        raise RuntimeError(f"a built set of shape {arrays.shape} failed verification: {report}")
    return report


def summed_autocorrelation(arrays: Array) -> NDArray[np.complex128]:
    """Sum over the arrays of R[d] = sum_i A[i] conj A[i - d], with lag 0 in the middle."""
    from scipy import fft  # deferred: planning and building need no SciPy

    size = arrays.shape[1:]
    padded = [fft.next_fast_len(2 * n - 1) for n in size]
    power = sum(np.abs(fft.fftn(array, padded)) ** 2 for array in arrays)
    return fft.ifftn(power)[np.ix_(*(np.arange(1 - n, n) for n in size))]


def _nearest_integers(correlation: Array) -> Array:
    # A double-precision FFT errs by a few eps log2(n) times the energy: under 1e-5 at the size
    # limit. So the nearest Gaussian integer is the true value; the check guards that bound.
    integers = correlation.round()
    if np.abs(correlation - integers).max() > 0.01:
        raise RuntimeError("FFT rounding error is too large for an exact verdict")
    return integers
