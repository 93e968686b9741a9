"""Precoders to compare Golay sets with. Each gives weights of shape (streams, rows, columns)."""

import math

import numpy as np

from ..antenna.geometry import URA
from ..core.errors import InputError
from ..core.shapes import Shape, size_text
from ..core.types import Array
from ..golay.ring import kron

MAX_SWEEP_WEIGHTS = 2**24


def steered(array: URA, azimuth_deg: float = 0.0, elevation_deg: float = 0.0) -> Array:
    """A uniform beam, whose gain peaks at rows x columns in the given direction."""
    az, el = math.radians(azimuth_deg), math.radians(elevation_deg)
    path = array.z[:, None] * math.sin(el) + array.y * math.cos(el) * math.sin(az)
    return np.exp(-2j * np.pi * path)[np.newaxis]


def single_antenna(array: URA) -> Array:
    """The top left antenna alone: flat, but one amplifier supplies all the power."""
    weights = np.zeros((1, *array.shape), complex)
    weights[0, 0, 0] = 1
    return weights


def zadoff_chu(array: URA, root: int = 1) -> Array:
    """A Zadoff-Chu sequence on each axis: exp(-j pi root n (n + N mod 2) / N)."""
    if math.gcd(root, array.rows * array.columns) != 1:
        raise InputError(
            f"root must share no factor with the sides of {size_text(array.shape)}, not {root}; "
            "1 always works"
        )

    def sequence(length: int) -> Array:
        n = np.arange(length)
        turns = n * (n + length % 2) % (2 * length) * (root % (2 * length))
        return np.exp(-1j * np.pi * (turns % (2 * length)) / length)

    return np.outer(sequence(array.rows), sequence(array.columns))[np.newaxis]


def random_phases(array: URA, count: int, rng: np.random.Generator) -> Array:
    """Independent, uniform phases."""
    return np.exp(2j * np.pi * rng.random((count, *array.shape)))


def dft_sweep(array: URA, beams: Shape | None = None) -> Array:
    """DFT beams, one a stream, evenly spaced on each axis. All of them sum to a flat pattern."""
    vertical, horizontal = beams or array.shape
    if vertical * horizontal * array.rows * array.columns > MAX_SWEEP_WEIGHTS:
        raise InputError(
            f"{vertical * horizontal:,} beams on {size_text(array.shape)} antennas are over the "
            f"limit of {MAX_SWEEP_WEIGHTS:,} weights: sweep fewer, as in beams: 4x4"
        )

    def codebook(count: int, length: int) -> Array:
        return np.exp(2j * np.pi * np.outer(np.arange(count), np.arange(length)) / count)

    sweep = np.einsum(
        "ar,bc->abrc", codebook(vertical, array.rows), codebook(horizontal, array.columns)
    )
    return sweep.reshape(-1, *array.shape)


def sector(golay: Array, subarray_beam: Array) -> Array:
    """A Golay set over identical subarrays: one subarray's pattern from every antenna."""
    return kron(golay, subarray_beam)
