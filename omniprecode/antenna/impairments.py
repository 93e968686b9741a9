"""What real hardware does to weights, and the ripple that theory expects from it."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..golay.ring import Array
from ..golay.verification import summed_autocorrelation
from .geometry import URA, as_streams, by_antenna, from_antennas, stream_covariance

_NEPERS_PER_DB = math.log(10) / 20


@dataclass(frozen=True, eq=False)
class Impairments:
    """Faults of one transmitter, applied in this order.

    Each stream's phases round to ``phase_bits``. Each antenna then gets Gaussian gain and phase
    errors with the given standard deviations, shared by all streams, and is dead with
    probability ``dead_fraction``. Last comes mutual coupling: ``coupling_db`` between nearest
    neighbours, falling as 1 / distance with the phase of the path, or a ``coupling_matrix`` in
    antenna order.
    """

    phase_bits: int | None = None
    gain_error_db: float = 0.0
    phase_error_deg: float = 0.0
    dead_fraction: float = 0.0
    coupling_db: float | None = None
    coupling_matrix: Array | None = None

    @property
    def is_random(self) -> bool:
        """Whether two transmitters with these figures differ."""
        return bool(self.gain_error_db or self.phase_error_deg or self.dead_fraction)

    def apply(self, array: URA, weights: Array, rng: np.random.Generator) -> Array:
        """The weights that one such transmitter radiates. At least one antenna stays alive."""
        if self.phase_bits is not None:
            step = 2 * np.pi / 2**self.phase_bits
            # Ties round up, so that a quarter turn and its opposite stay opposite at one bit.
            levels = np.floor(np.angle(weights) / step + 0.5 + 1e-9)
            weights = np.abs(weights) * np.exp(1j * step * levels)
        if self.is_random:
            gain, phase = rng.standard_normal((2, *array.shape))
            log_gain = _NEPERS_PER_DB * self.gain_error_db * gain
            weights = weights * np.exp(log_gain + 1j * math.radians(self.phase_error_deg) * phase)
            alive = rng.random(array.shape) >= self.dead_fraction
            while not weights[:, alive].any():
                alive = rng.random(array.shape) >= self.dead_fraction
            weights = weights * alive
        if self.coupling_db is not None:
            weights = _couple(array, weights, self.coupling_db)
        if self.coupling_matrix is not None:
            antennas = array.rows * array.columns
            if self.coupling_matrix.shape != (antennas, antennas):
                raise InputError(
                    f"coupling_matrix must be {antennas}x{antennas}, a row and a column for each "
                    f"antenna, not {self.coupling_matrix.shape}"
                )
            weights = from_antennas(by_antenna(weights) @ self.coupling_matrix.T, array.shape)
        return weights

    def expected_rms_ripple(self, weights: Array) -> float | None:
        """The closed form of `rms_ripple` for a complementary set under the random errors.

        Write each antenna's factor as its mean times 1 + e, with v = E|e|^2 and w = E[e^2], and
        C[k, l] = sum_n W_n[k] conj W_n[l]. The expected sidelobe energy is (2 v + v^2) S + 2 w T,
        where S sums |C[k, l]|^2 and T sums C[k, l] C[k, 2k - l] over k != l. It is divided by the
        squared mean power, which is exact as the array grows. Quantisation and coupling are not
        independent errors, so they give None.
        """
        from scipy.signal import fftconvolve

        others = self.phase_bits, self.coupling_db, self.coupling_matrix
        if any(other is not None for other in others):
            return None
        gain = (_NEPERS_PER_DB * self.gain_error_db) ** 2
        phase = math.radians(self.phase_error_deg) ** 2
        v = math.exp(gain + phase) / (1 - self.dead_fraction) - 1
        w = math.exp(gain - phase) / (1 - self.dead_fraction) - 1
        weights = as_streams(weights)
        diagonal = ((np.abs(weights) ** 2).sum(axis=0) ** 2).sum()
        s = (np.abs(stream_covariance(weights)) ** 2).sum() - diagonal
        mirrored = (np.vdot(fftconvolve(a, b)[::2, ::2], a * b) for a in weights for b in weights)
        t = sum(mirrored).real - diagonal
        return math.sqrt(max((2 * v + v**2) * s + 2 * w * t, 0)) / (1 + v)


def rms_ripple(weights: Array) -> float:
    """The standard deviation of the linear array factor over one period, relative to its mean."""
    energy = np.abs(summed_autocorrelation(as_streams(weights)).ravel()) ** 2
    return math.sqrt(2 * energy[: energy.size // 2].sum())


def _couple(array: URA, weights: Array, coupling_db: float) -> Array:
    """Apply the coupling matrix as a convolution, since it depends on distance alone."""
    from scipy.signal import fftconvolve

    z, y = (np.arange(1 - n, n) * step for n, step in zip(array.shape, array.steps, strict=True))
    distance = np.hypot(z[:, None], y)
    apart = distance > 0
    nearest = distance[apart].min(initial=np.inf)
    kernel = np.exp(-2j * np.pi * distance)
    kernel[apart] *= 10 ** (coupling_db / 20) * nearest / distance[apart]
    return fftconvolve(weights, kernel[np.newaxis], mode="same", axes=(1, 2))
