"""The draws and the loop that take nearly all the time of plain Monte Carlo."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from ..core.types import Array
from .codes import SpaceTimeCode

_BLOCK = 256  # trials whose working arrays fit the first-level cache


def random_words(rng: np.random.Generator, levels: int, *shape: int) -> Array:
    """Bytes below ``levels``, a power of two. Masking is several times as fast as ``integers``."""
    count = math.prod(shape)
    raw = rng.bit_generator.random_raw(-(-count // 8)).view(np.uint8)
    return raw[:count].reshape(shape) & (levels - 1)


def complex_normal(rng: np.random.Generator, *shape: int) -> Array:
    """Complex Gaussians in single precision, with unit variance in each part."""
    values = np.empty(shape, np.complex64)
    _fill_normal(rng, values.reshape(-1).view(np.float32))
    return values


def send_and_combine(
    code: SpaceTimeCode, symbols: Array, channel: Array, known: Array, noise: Array, sigma: float
) -> Array:
    """`SpaceTimeCode.encode`, the channel, noise times ``sigma``, then `SpaceTimeCode.combine`.

    ``symbols`` and the result are (symbols, codewords, trials). ``channel``, and what the receiver
    takes it to be, ``known``, are (streams, antennas, trials). ``noise`` is (slots, antennas,
    codewords, trials). All are contiguous and in single precision.
    """
    estimates = np.zeros_like(symbols)
    scales = np.float32(sigma), np.float32(code.scale), np.float32(code.rate * code.scale)
    _send_and_combine(np.array(code.cells), symbols, channel, known, noise, *scales, estimates)
    return estimates


def _compiled(function: Callable[..., None]) -> Any:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return numba.njit(function, **options)


@_compiled
def _fill_normal(rng: np.random.Generator, values: Array) -> None:
    # NumPy's own algorithm and stream. In double precision it compiles with no branch on the sign.
    for n in range(values.size):
        values[n] = rng.standard_normal()


@_compiled
def _send_and_combine(
    cells: Array,
    symbols: Array,
    channel: Array,
    known: Array,
    noise: Array,
    sigma: np.float32,
    scale: np.float32,
    gain: np.float32,
    estimates: Array,
) -> None:
    slots, antennas, codewords, trials = noise.shape
    received, energy = np.empty((slots, _BLOCK), np.complex64), np.empty(_BLOCK, np.float32)
    for start in range(0, trials, _BLOCK):
        span, size = slice(start, start + _BLOCK), min(_BLOCK, trials - start)
        energy[:] = 0
        for stream in range(len(known)):
            for antenna in range(antennas):
                h = known[stream, antenna, span]
                for n in range(size):
                    energy[n] += h[n].real * h[n].real + h[n].imag * h[n].imag
        for n in range(size):
            energy[n] = gain / max(energy[n], np.float32(1e-30))
        for word in range(codewords):
            for antenna in range(antennas):
                for slot in range(slots):
                    y, z = received[slot], noise[slot, antenna, word, span]
                    for n in range(size):
                        y[n] = complex(sigma * z[n].real, sigma * z[n].imag)
                for slot, stream, symbol, negated, conjugated in cells:
                    re, im = scale * _sign(negated), scale * _sign(negated ^ conjugated)
                    y, h = received[slot], channel[stream, antenna, span]
                    x = symbols[symbol, word, span]
                    for n in range(size):
                        y[n] += h[n] * complex(re * x[n].real, im * x[n].imag)
                for slot, stream, symbol, negated, conjugated in cells:
                    re, im = _sign(negated), _sign(negated ^ conjugated)
                    y, h = received[slot], known[stream, antenna, span]
                    x = estimates[symbol, word, span]
                    for n in range(size):
                        term = h[n].conjugate() * y[n]
                        x[n] += complex(re * energy[n] * term.real, im * energy[n] * term.imag)


@numba.njit
def _sign(is_negative: int) -> np.float32:
    return np.float32(1 - 2 * is_negative)
