"""Gray-mapped constellations of unit mean energy.

Bits travel in *words*: unsigned bytes on a last axis, one for each axis of the constellation.
A QAM symbol has two words, for I and Q; a PAM or PSK symbol has one.
"""

import math
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from .checks import check_numbers, choose, shown
from .errors import InputError
from .types import Array, ArrayLike


@dataclass(frozen=True)
class Modulation:
    r"""A Gray-mapped constellation of unit mean energy. Get one from `modulation`.

    PSK has $L$ phases, $2 \pi / L$ apart. PAM has $L$ levels on one axis ($D = 1$), and QAM has
    them on two ($D = 2$). Unit energy sets the distance between neighbouring levels to

    $$\Delta = \sqrt{\frac{12}{D (L^2 - 1)}}$$

    Parameters
    ----------
    name : str
        Such as ``16qam``.
    family : {'pam', 'qam', 'psk'}
        The kind of constellation. BPSK is ``pam``, and QPSK is ``qam``.
    word_bits : int
        $\log_2 L$: the bits of a PAM or PSK symbol, or of one axis of a QAM symbol.

    Examples
    --------
    >>> qpsk = modulation("qpsk")
    >>> qpsk.demodulate(qpsk.modulate([0, 1, 1, 1]) + 0.1j)
    array([0, 1, 1, 1], dtype=uint8)
    """

    name: str
    family: Literal["pam", "qam", "psk"]
    word_bits: int

    @property
    def words(self) -> int:
        """Words in a symbol."""
        return 2 if self.family == "qam" else 1

    @property
    def bits(self) -> int:
        """Bits in a symbol."""
        return self.words * self.word_bits

    @property
    def levels(self) -> int:
        """Values of a word."""
        return 1 << self.word_bits

    @property
    def step(self) -> float:
        """The distance between neighbouring levels, or the angle between neighbouring phases."""
        if self.family == "psk":
            return 2 * math.pi / self.levels
        return math.sqrt(12 / (self.words * (self.levels**2 - 1)))

    @property
    def points(self) -> Array:
        """Every symbol, in the order of their bits."""
        words = np.array(list(product(range(self.levels), repeat=self.words)), np.uint8)
        return self.from_words(words)

    @property
    def constant_modulus(self) -> bool:
        """Whether every symbol has the same energy."""
        return self.family == "psk" or self.word_bits == 1

    def modulate(self, bits: ArrayLike) -> Array:
        """Map bits to symbols.

        Parameters
        ----------
        bits : array_like
            Zeros and ones, of shape ``(..., n * self.bits)``. A QAM symbol takes I's bits, then
            Q's.

        Returns
        -------
        ndarray
            Complex symbols of shape ``(..., n)``.

        Examples
        --------
        >>> modulation("bpsk").modulate([0, 1]).real
        array([-1.,  1.])
        """
        values = check_numbers("bits", bits)
        if not values.ndim or values.shape[-1] % self.bits or not np.isin(values, (0, 1)).all():
            raise InputError(
                f"{self.name} takes bits of 0 and 1, a multiple of {self.bits} on the last axis, "
                f"not {shown(bits)}"
            )
        symbols = values.shape[-1] // self.bits
        grouped = values.reshape(*values.shape[:-1], symbols, self.words, self.word_bits)
        return self.from_words((grouped @ self._place_values).astype(np.uint8)).astype(complex)

    def demodulate(self, symbols: ArrayLike) -> Array:
        """Decide on the nearest point to each symbol, and give its bits.

        Parameters
        ----------
        symbols : array_like
            Complex, of shape ``(..., n)``.

        Returns
        -------
        ndarray
            Zeros and ones, as uint8 of shape ``(..., n * self.bits)``.

        Examples
        --------
        >>> modulation("bpsk").demodulate([0.3, -2])
        array([1, 0], dtype=uint8)
        """
        values = np.atleast_1d(check_numbers("symbols", symbols, complex))
        if not np.isfinite(values).all():
            raise InputError("symbols hold NaN or infinity: give finite values")
        bits = (self.to_words(values)[..., None] & self._place_values) > 0
        return bits.reshape(*values.shape[:-1], values.shape[-1] * self.bits).view(np.uint8)

    @property
    def _place_values(self) -> Array:
        """The value of each bit of a word, most significant first."""
        return 1 << np.arange(self.word_bits)[::-1]

    def from_words(self, words: Array) -> Array:
        """Symbols, in single precision, from words of shape (..., words)."""
        position = words
        for shift in range(1, self.word_bits):  # undo the Gray code
            position = position ^ (words >> shift)
        value = position.astype(np.float32)
        value *= self.step
        if self.family == "psk":
            return np.exp(1j * value[..., 0])
        value -= self.step * (self.levels - 1) / 2
        if self.family == "qam":  # I and Q lie side by side, as the parts of a complex number do
            return value.view(np.complex64)[..., 0]
        return value[..., 0].astype(np.complex64)

    def to_words(self, symbols: Array) -> Array:
        """The words of the nearest symbols."""
        if self.family == "psk":
            nearest = np.rint(np.angle(symbols)[..., None] / self.step)
            return gray(nearest.astype(np.int8).view(np.uint8) % self.levels)
        # The real and imaginary parts on a last axis, of which PAM keeps the first.
        axes = np.ascontiguousarray(symbols)[..., None].view(symbols.real.dtype)[..., : self.words]
        if self.word_bits == 1:
            return (axes > 0).view(np.uint8)
        position = axes * (1 / self.step) + self.levels / 2
        return gray(position.clip(0, self.levels - 1, out=position).astype(np.uint8))


def gray(position: Array) -> Array:
    """The Gray label of each position."""
    return position ^ (position >> 1)


MODULATIONS = {
    constellation.name: constellation
    for constellation in (
        Modulation("bpsk", "pam", 1),
        Modulation("qpsk", "qam", 1),
        Modulation("8psk", "psk", 3),
        Modulation("4pam", "pam", 2),
        Modulation("8pam", "pam", 3),
        Modulation("16pam", "pam", 4),
        Modulation("16qam", "qam", 2),
        Modulation("64qam", "qam", 3),
        Modulation("256qam", "qam", 4),
    )
}
# Each name that starts with its order may also end with it, as in qam16.
MODULATION_ALIASES = {"4qam": "qpsk", "2pam": "bpsk", "pam": "4pam"} | {
    name[-3:] + name[:-3]: name for name in MODULATIONS if name[0].isdigit()
}


def modulation(name: str | Modulation) -> Modulation:
    """Look up a constellation by name.

    Parameters
    ----------
    name : str or Modulation
        ``bpsk``, ``qpsk``, ``8psk``, ``4pam`` to ``16pam``, or ``16qam`` to ``256qam``. A
        `Modulation` is returned as it is.

    Returns
    -------
    Modulation
        The Gray-mapped constellation, of unit mean energy.

    Examples
    --------
    >>> modulation("16-QAM").bits
    4
    """
    if isinstance(name, Modulation):
        return name
    return MODULATIONS[choose("modulation", name, MODULATIONS, **MODULATION_ALIASES)]


modulation_named = modulation  # for functions that have an argument called modulation
