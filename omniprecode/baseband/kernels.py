"""The draws and the loop that take nearly all the time of plain Monte Carlo."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from ..core.types import Array
from ..stbc.code import SpaceTimeCode, signed_terms

_BLOCK = 256  # trials whose working arrays fit the first-level cache


def random_words(rng: np.random.Generator, levels: int, *shape: int) -> Array:
    """Bytes below ``levels``, a power of two. Masking is several times as fast as ``integers``."""
    count = math.prod(shape)
    raw = rng.bit_generator.random_raw((count + 7) // 8).view(np.uint8)  # 8 bytes to a draw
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

    For a code that is not orthogonal, that is the matched filter, at the same scale.
    ``symbols`` and the result are (symbols, codewords, trials). ``channel``, and what the receiver
    takes it to be, ``known``, are (streams, antennas, trials). ``noise`` is (slots, antennas,
    codewords, trials). All are contiguous and in single precision.
    """
    estimates = np.zeros_like(symbols)
    scales = np.float32(sigma), np.float32(code.scale), np.float32(code.rate * code.scale)
    factors = np.array([factor for _, factor in signed_terms(code)], np.complex64)
    _send_and_combine(
        np.array(code.cells), factors, symbols, channel, known, noise, *scales, estimates
    )
    return estimates


def _compiled(function: Callable[..., None]) -> Any:
    """Compile with Numba, and keep the machine code on disk where that is possible."""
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
    factors: Array,
    symbols: Array,
    channel: Array,
    known: Array,
    noise: Array,
    sigma: np.float32,
    scale: np.float32,
    gain: np.float32,
    estimates: Array,
) -> None:
    """Add the combiner's output to ``estimates``, for one block of trials at a time.

    Every innermost loop runs over the trials n, which are contiguous. Each cell of the code sends a
    symbol on a stream in a slot, times a factor that includes its sign. A real factor only scales
    the symbol's two parts. Most codes have no other, so it has shorter loops of its own.
    """
    slots, antennas, codewords, trials = noise.shape
    received, norm = np.empty((slots, _BLOCK), np.complex64), np.empty(_BLOCK, np.float32)
    for start in range(0, trials, _BLOCK):
        span, size = slice(start, start + _BLOCK), min(_BLOCK, trials - start)
        # The combiner's normalisation: gain / ||h||^2, for the channel that the receiver knows.
        norm[:] = 0
        for stream in range(len(known)):
            for antenna in range(antennas):
                h = known[stream, antenna, span]
                for n in range(size):
                    norm[n] += h[n].real * h[n].real + h[n].imag * h[n].imag
        for n in range(size):
            norm[n] = gain / max(norm[n], np.float32(1e-30))
        for codeword in range(codewords):
            for antenna in range(antennas):
                # What this antenna receives starts as noise.
                for slot in range(slots):
                    y, z = received[slot], noise[slot, antenna, codeword, span]
                    for n in range(size):
                        y[n] = complex(sigma * z[n].real, sigma * z[n].imag)
                # Each cell adds its symbol through the true channel.
                for cell, (slot, stream, symbol, _, conjugated) in enumerate(cells):
                    factor, flip = scale * factors[cell], np.float32(1 - 2 * conjugated)
                    y, h = received[slot], channel[stream, antenna, span]
                    x = symbols[symbol, codeword, span]
                    if factor.imag:
                        for n in range(size):
                            y[n] += h[n] * factor * complex(x[n].real, flip * x[n].imag)
                        continue
                    real_gain, imag_gain = factor.real, flip * factor.real
                    for n in range(size):
                        y[n] += h[n] * complex(real_gain * x[n].real, imag_gain * x[n].imag)
                # The matched filter of the known channel undoes each cell.
                for cell, (slot, stream, symbol, _, conjugated) in enumerate(cells):
                    factor, flip = factors[cell], np.float32(1 - 2 * conjugated)
                    y, h = received[slot], known[stream, antenna, span]
                    x = estimates[symbol, codeword, span]
                    if factor.imag:
                        for n in range(size):
                            term = (h[n] * factor).conjugate() * y[n]
                            x[n] += complex(norm[n] * term.real, flip * norm[n] * term.imag)
                        continue
                    real_gain, imag_gain = factor.real, flip * factor.real
                    for n in range(size):
                        term = h[n].conjugate() * y[n]
                        x[n] += complex(
                            real_gain * norm[n] * term.real, imag_gain * norm[n] * term.imag
                        )
