"""What each hardware fault does to weights (streams, rows, columns).

Each takes the array, the weights, the fault's value and a generator, which only a random one uses.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import Generator

from ..core.checks import check_numbers, shown
from ..core.errors import InputError
from ..core.shapes import size_text
from ..core.types import Array
from ..core.weights import checked_weights
from .geometry import URA, by_antenna, from_antennas, lines_of
from .lines import Lines, lattice_shape

_NEPERS_PER_DB = math.log(10) / 20


def round_phases(array: URA, weights: Array, bits: int, rng: Generator) -> Array:
    """Round each phase to the nearest of 2^bits."""
    step = 2 * np.pi / 2**bits
    # Ties round up, so that a quarter turn and its opposite stay opposite at one bit.
    levels = np.floor(np.angle(weights) / step + 0.5 + 1e-9)
    return np.abs(weights) * np.exp(1j * step * levels)


def add_gain_errors(array: URA, weights: Array, deviation_db: float, rng: Generator) -> Array:
    """Scale each antenna by a gain that is Gaussian in dB."""
    return weights * np.exp(_NEPERS_PER_DB * deviation_db * rng.standard_normal(array.shape))


def gain_error_moments(deviation_db: float) -> tuple[float, float]:
    """The factor is log-normal, and real, so that both of `Fault`'s moments are the same."""
    moment = math.exp((_NEPERS_PER_DB * deviation_db) ** 2)
    return moment, moment


def add_phase_errors(array: URA, weights: Array, deviation_deg: float, rng: Generator) -> Array:
    """Turn each antenna by a Gaussian phase."""
    return weights * np.exp(1j * math.radians(deviation_deg) * rng.standard_normal(array.shape))


def phase_error_moments(deviation_deg: float) -> tuple[float, float]:
    """With a phase of variance v, E[f] is exp(-v / 2) and E[f^2] is exp(-2 v)."""
    variance = math.radians(deviation_deg) ** 2
    return np.exp(variance), np.exp(-variance)


def fail_at_random(array: URA, weights: Array, chance: float, rng: Generator) -> Array:
    """Silence each antenna with a chance. That may leave none."""
    return weights * (rng.random(array.shape) >= chance)


def failure_moments(chance: float) -> tuple[float, float]:
    """The factor is 0 or 1, so its square is itself."""
    return 1 / (1 - chance), 1 / (1 - chance)


def checked_places(places: Any) -> tuple[tuple[int, ...], ...] | None:
    """Pairs (row, column), of which one may stand alone, or the rows of a Boolean mask."""
    if isinstance(places, tuple | list) and [type(part) for part in places] == [np.ndarray] * 2:
        raise InputError(
            "two arrays, as np.where gives, could be the rows and the columns, or two pairs: give "
            "the mask itself, or np.argwhere(mask)"
        )
    values = np.atleast_2d(check_numbers("they", places))
    if np.asarray(places).dtype == bool and values.ndim == 2:
        return tuple(map(tuple, values.astype(bool).tolist())) if values.any() else None
    if not values.size:
        return None
    if values.shape[1:] != (2,) or not (values == values.round().clip(0)).all():
        raise InputError(
            "give [row, column] pairs from 0, as in [[0, 3], [2, 5]], or a mask of True and False, "
            f"not {shown(places)}"
        )
    if values.max() <= 1 and len(np.unique(values, axis=0)) < len(values):
        raise InputError(
            "these 0s and 1s repeat as [row, column] pairs: if they are a mask, make it True and "
            "False, as with mask.astype(bool)"
        )
    return tuple((int(r), int(c)) for r, c in values.clip(max=2**30))


def remove_dead(
    array: URA, weights: Array, places: Sequence[Sequence[int]], rng: Generator
) -> Array:
    """Silence the antennas that `checked_places` gave."""
    listed = np.array(places)
    if listed.dtype == bool:
        if listed.shape != array.shape:
            raise InputError(
                f"dead_antennas is a {size_text(listed.shape)} mask, and the array is "
                f"{size_text(array.shape)}: give the mask the array's rows and columns"
            )
        listed = np.argwhere(listed)
    alive = np.ones(array.shape, bool)
    for row, column in listed:
        if row >= array.rows or column >= array.columns:
            raise InputError(
                f"dead_antennas has [{row}, {column}], which is outside {size_text(array.shape)}: "
                "count rows and columns from 0"
            )
        alive[row, column] = False
    if not alive.any():
        raise InputError("dead_antennas lists every antenna: leave one alive")
    return weights * alive


def couple_by_distance(array: URA, weights: Array, coupling_db: float, rng: Generator) -> Array:
    """Apply the coupling matrix as a convolution, since it depends on distance alone."""
    refuse_second_coupling(array)
    lines = lines_of(array)
    spectrum, shape = _coupling_spectrum(lines, coupling_db), lattice_shape(lines)
    axes = range(1, len(shape) + 1)
    spectra = np.fft.fftn(weights.reshape(-1, *shape), spectrum.shape, axes)
    mixed = np.fft.ifftn(spectra * spectrum, axes=axes)
    return mixed[:, *(slice(side - 1, 2 * side - 1) for side in shape)].reshape(weights.shape)


def refuse_second_coupling(array: URA) -> None:
    """Refuse a model of coupling on patterns that have the real one."""
    if array.port_patterns:
        raise InputError(
            "port_patterns already hold the coupling: remove coupling_db and coupling_matrix"
        )


@lru_cache(maxsize=1)
def _coupling_spectrum(lines: Lines, coupling_db: float) -> Array:
    down, across = (line.lags for line in lines)
    z, y = down.places, across.places
    distance = np.hypot(z[:, None], y)
    apart = distance > 0
    nearest = min((line.step for line in lines if line.count > 1), default=np.inf)
    kernel = np.exp(-2j * np.pi * distance)
    kernel[apart] *= 10 ** (coupling_db / 20) * nearest / distance[apart]
    shape = lattice_shape((down, across))
    return np.fft.fftn(kernel.reshape(shape), [side + 1 for side in shape], range(len(shape)))


def checked_matrix(matrix: Any) -> Array:
    """A coupling matrix, which a file may hold as a stack of one."""
    values = checked_weights(matrix)
    return values[0] if values.shape[:-2] == (1,) else values


def couple_by_matrix(array: URA, weights: Array, matrix: Array, rng: Generator) -> Array:
    """The weights w become C w, in antenna order."""
    refuse_second_coupling(array)
    antennas = array.rows * array.columns
    if matrix.shape != (antennas, antennas):
        raise InputError(
            f"coupling_matrix must be {antennas}x{antennas}, a row and a column for each "
            f"antenna, not {size_text(matrix.shape)}"
        )
    return from_antennas(by_antenna(weights) @ matrix.T, array.shape)
