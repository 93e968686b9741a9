"""What real hardware does to weights."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from .geometry import URA, by_antenna, from_antennas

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

    @property
    def has_fixed_faults(self) -> bool:
        """Whether there is quantisation or coupling, which every such transmitter shares."""
        fixed = self.phase_bits, self.coupling_db, self.coupling_matrix
        return any(fault is not None for fault in fixed)

    @property
    def error_moments(self) -> tuple[float, float]:
        """E|e|^2 and E[e^2], where an antenna's random factor is its mean times 1 + e."""
        gain = (_NEPERS_PER_DB * self.gain_error_db) ** 2
        phase, alive = math.radians(self.phase_error_deg) ** 2, 1 - self.dead_fraction
        return math.exp(gain + phase) / alive - 1, math.exp(gain - phase) / alive - 1

    def apply(
        self, array: URA, weights: Array, rng: np.random.Generator, dual_polarised: bool = False
    ) -> Array:
        """The weights that one such transmitter radiates. At least one antenna stays alive.

        With ``dual_polarised``, each stream has amplifiers, and so errors, of its own.
        """
        if dual_polarised:
            return np.concatenate([self.apply(array, own[np.newaxis], rng) for own in weights])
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
            while weights.any() and not weights[:, alive].any():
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
