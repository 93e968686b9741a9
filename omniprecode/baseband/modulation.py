"""Gray-mapped constellations of unit mean energy.

Bits travel in *words*: unsigned bytes on a last axis, one for each axis of the constellation.
A QAM symbol has two words, for I and Q; a PAM or PSK symbol has one.
"""

import math
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from ..core.types import Array


@dataclass(frozen=True)
class Modulation:
    """A constellation whose every word picks one of 2^word_bits levels or phases."""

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
        """Every symbol."""
        words = np.array(list(product(range(self.levels), repeat=self.words)), np.uint8)
        return self.modulate(words)

    @property
    def constant_modulus(self) -> bool:
        """Whether every symbol has the same energy."""
        return self.family == "psk" or self.word_bits == 1

    def modulate(self, words: Array) -> Array:
        """Symbols, in single precision, from words of shape (..., words)."""
        position = words
        for shift in range(1, self.word_bits):
            position = position ^ (words >> shift)
        value = position.astype(np.float32)
        value *= self.step
        if self.family == "psk":
            return np.exp(1j * value[..., 0])
        value -= self.step * (self.levels - 1) / 2
        return (value.view(np.complex64) if self.family == "qam" else value + 0j)[..., 0]

    def decide(self, symbols: Array) -> Array:
        """The words of the nearest symbols."""
        if self.family == "psk":
            nearest = np.rint(np.angle(symbols)[..., None] / self.step)
            return gray(nearest.astype(np.int8).view(np.uint8) % self.levels)
        axes = np.ascontiguousarray(symbols)[..., None].view(symbols.real.dtype)[..., : self.words]
        if self.word_bits == 1:
            return (axes > 0).view(np.uint8)
        position = axes * (1 / self.step) + self.levels / 2
        return gray(position.clip(0, self.levels - 1, out=position).astype(np.uint8))


def gray(position: Array) -> Array:
    """The Gray label of each position."""
    return position ^ (position >> 1)


MODULATIONS = {
    modulation.name: modulation
    for modulation in (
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
