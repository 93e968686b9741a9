"""What real hardware does to weights.

A fault is a function of the weights and one field of `Impairments`. Its config key, its sweep, its
place in the theory and its figure all follow from that field.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.checks import check_integer, check_number, check_numbers, shown
from ..core.errors import InputError, blaming
from ..core.seeds import generator
from ..core.shapes import size_text
from ..core.types import Array, Span
from ..core.weights import BeamSweep, SweepArray, WeightsLike, checked_weights
from .geometry import URA, as_streams, by_antenna, check_array, from_antennas

_NEPERS_PER_DB = math.log(10) / 20
_Generator = np.random.Generator
_NO_LUCK: Any = None  # for a fault that is not random


@dataclass(frozen=True)
class Fault:
    """One kind of fault. Without ``limits`` it is not swept, and ``check`` reads its value.

    A random fault multiplies each antenna by its own factor f. Its ``moments`` give E|f|^2 and
    E[f^2], each over the squared mean of f.
    """

    apply: Callable[[URA, Array, Any, _Generator], Array]
    meaning: str
    axis_label: str = ""
    limits: Span | None = None
    is_whole: bool = False
    moments: Callable[[float], tuple[float, float]] | None = None
    check: Callable[[Any], Any] | None = None
    couples: bool = False  # so it comes last, after the amplifiers


def _quantise(array: URA, weights: Array, bits: int, rng: _Generator) -> Array:
    step = 2 * np.pi / 2**bits
    # Ties round up, so that a quarter turn and its opposite stay opposite at one bit.
    levels = np.floor(np.angle(weights) / step + 0.5 + 1e-9)
    return np.abs(weights) * np.exp(1j * step * levels)


def _scale(array: URA, weights: Array, deviation_db: float, rng: _Generator) -> Array:
    return weights * np.exp(_NEPERS_PER_DB * deviation_db * rng.standard_normal(array.shape))


def _turn(array: URA, weights: Array, deviation_deg: float, rng: _Generator) -> Array:
    return weights * np.exp(1j * math.radians(deviation_deg) * rng.standard_normal(array.shape))


def _kill(array: URA, weights: Array, chance: float, rng: _Generator) -> Array:
    alive = rng.random(array.shape) >= chance
    while weights.any() and not weights[:, alive].any():
        alive = rng.random(array.shape) >= chance
    return weights * alive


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
    if values.size and (values.shape[1:] != (2,) or not (values == values.round().clip(0)).all()):
        raise InputError(
            "give [row, column] pairs from 0, as in [[0, 3], [2, 5]], or a mask of True and False, "
            f"not {shown(places)}"
        )
    if values.size and values.max() <= 1 and len(np.unique(values, axis=0)) < len(values):
        raise InputError(
            "these 0s and 1s repeat as [row, column] pairs: if they are a mask, make it True and "
            "False, as with mask.astype(bool)"
        )
    return tuple((int(r), int(c)) for r, c in values.clip(max=2**30).reshape(-1, 2)) or None


def _remove(array: URA, weights: Array, places: Sequence[Sequence[int]], rng: _Generator) -> Array:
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


def _couple(array: URA, weights: Array, coupling_db: float, rng: _Generator) -> Array:
    """Apply the coupling matrix as a convolution, since it depends on distance alone."""
    spectrum = _coupling_spectrum(array.shape, array.steps, coupling_db)
    mixed = np.fft.ifft2(np.fft.fft2(weights, spectrum.shape) * spectrum)
    return mixed[:, array.rows - 1 :, array.columns - 1 :][:, : array.rows, : array.columns]


@lru_cache(maxsize=1)
def _coupling_spectrum(shape: tuple[int, int], steps: Span, coupling_db: float) -> Array:
    z, y = (np.arange(1 - n, n) * step for n, step in zip(shape, steps, strict=True))
    distance = np.hypot(z[:, None], y)
    apart = distance > 0
    nearest = distance[apart].min(initial=np.inf)
    kernel = np.exp(-2j * np.pi * distance)
    kernel[apart] *= 10 ** (coupling_db / 20) * nearest / distance[apart]
    return np.fft.fft2(kernel, [side + 1 for side in kernel.shape])


def _checked_matrix(matrix: Any) -> Array:
    values = checked_weights(matrix)
    return values[0] if values.shape[:-2] == (1,) else values


def _mix(array: URA, weights: Array, matrix: Array, rng: _Generator) -> Array:
    antennas = array.rows * array.columns
    if matrix.shape != (antennas, antennas):
        raise InputError(
            f"coupling_matrix must be {antennas}x{antennas}, a row and a column for each "
            f"antenna, not {size_text(matrix.shape)}"
        )
    return from_antennas(by_antenna(weights) @ matrix.T, array.shape)


def _fault(default: float | None, *description: Any, **more: Any) -> Any:
    return field(default=default, metadata={"fault": Fault(*description, **more)})


@dataclass(frozen=True, eq=False)
class Impairments:
    """The faults of a transmitter, which `apply` draws in this order.

    Each stream's phases round to ``phase_bits``. Each antenna then gets Gaussian gain and phase
    errors with the given standard deviations, shared by all streams, and is dead with probability
    ``dead_fraction``, or if it is among the ``dead_antennas``: pairs (row, column), or a Boolean
    mask of the array's shape. On a panel of subarrays, an antenna here is a port. Last comes mutual
    coupling: ``coupling_db`` between nearest neighbours, falling as 1 / distance with the phase of
    the path, or a ``coupling_matrix`` C in antenna order, by which the weights w become C w.

    >>> array, pair = op.URA(8, 8), op.golay_set((8, 8))
    >>> radiated = Impairments(coupling_db=-20).apply(array, pair)
    >>> round(op.pattern_metrics(array, radiated).ripple_db)
    7
    """

    phase_bits: int | None = _fault(
        None,
        _quantise,
        "Each stream's phases round to this many bits.",
        "Phase-shifter bits",
        (1, 32),
        is_whole=True,
    )
    gain_error_db: float = _fault(
        0,
        _scale,
        "The standard deviation of each antenna's gain.",
        "Gain error (dB rms)",
        (0, 20),
        moments=lambda deviation: (math.exp((_NEPERS_PER_DB * deviation) ** 2),) * 2,
    )
    phase_error_deg: float = _fault(
        0,
        _turn,
        "The standard deviation of each antenna's phase.",
        "Phase error (degrees rms)",
        (0, 180),
        moments=lambda deviation: np.exp(np.array([1, -1]) * math.radians(deviation) ** 2),
    )
    dead_fraction: float = _fault(
        0,
        _kill,
        "The chance that an antenna is dead.",
        "Fraction of antennas dead",
        (0, 0.95),
        moments=lambda chance: (1 / (1 - chance),) * 2,
    )
    coupling_db: float | None = _fault(
        None,
        _couple,
        "The mutual coupling between nearest neighbours. It falls as 1 / distance.",
        "Coupling between neighbours (dB)",
        (-200, 0),
        couples=True,
    )
    coupling_matrix: Array | None = _fault(
        None,
        _mix,
        "An antennas x antennas matrix C, by which the weights w become C w.",
        check=_checked_matrix,
        couples=True,
    )
    dead_antennas: Sequence[Sequence[int]] | Array | None = _fault(
        None,
        _remove,
        "The [row, column] of each antenna that is known to be dead, counting from 0.",
        check=checked_places,
    )

    def __post_init__(self) -> None:
        for name, fault in FAULTS.items():
            value = getattr(self, name)
            if value is None and not fault.moments:
                continue
            if fault.limits:
                check = check_integer if fault.is_whole else check_number
                value = check(name, value, *fault.limits)
            else:
                with blaming(name):
                    value = fault.check and fault.check(value)
            object.__setattr__(self, name, value)

    @property
    def is_random(self) -> bool:
        """Whether two transmitters with these figures differ."""
        return any(fault.moments and getattr(self, name) for name, fault in FAULTS.items())

    def apply(
        self,
        array: URA,
        weights: WeightsLike,
        seed: int | _Generator = 1,
        dual_polarised: bool = False,
    ) -> Any:
        """The weights (streams, rows, columns) that one such transmitter radiates.

        They are an array. A `BeamSweep` stays one, and serves as an array too.

        At least one antenna stays alive. With ``dual_polarised``, each stream has amplifiers, and
        so errors, of its own. The same ``seed`` gives the same transmitter, so pass a NumPy
        generator to draw many. Patterns and links scale any weights back to total power 1: they
        show the change of shape, and not the power that dead antennas lose.
        """
        stack, rng = as_streams(weights, check_array(array), scale=False), generator(seed)
        if dual_polarised:
            faulty = np.concatenate([self._on(array, stream[np.newaxis], rng) for stream in stack])
        else:
            faulty = self._on(array, stack, rng)
        if isinstance(weights, BeamSweep):
            return SweepArray(faulty, weights.combining, weights.recipe)
        return faulty

    def _on(self, array: URA, weights: Array, rng: _Generator) -> Array:
        for name, fault in FAULTS.items():
            # Every random fault draws if any does, so that each keeps its luck across a sweep.
            if self.is_random if fault.moments else getattr(self, name) is not None:
                weights = fault.apply(array, weights, getattr(self, name), rng)
        return weights


FAULTS: dict[str, Fault] = {
    own.name: own.metadata["fault"]
    for own in sorted(fields(Impairments), key=lambda own: own.metadata["fault"].couples)
}


def without_coupling(faults: Impairments) -> Impairments:
    """The faults that decide what the amplifiers give."""
    return replace(faults, coupling_db=None, coupling_matrix=None)


def coupled(array: URA, faults: Impairments, weights: Array, adjoint: bool = False) -> Array:
    """The weights after coupling alone, or after that map's conjugate transpose."""
    steps = [(fault, getattr(faults, name)) for name, fault in FAULTS.items() if fault.couples]
    for fault, value in steps[:: -1 if adjoint else 1]:
        if value is not None and adjoint:
            weights = fault.apply(array, weights.conj(), np.transpose(value)[()], _NO_LUCK).conj()
        elif value is not None:
            weights = fault.apply(array, weights, value, _NO_LUCK)
    return weights


def error_moments(faults: Impairments) -> tuple[float, float] | None:
    """E|e|^2 and E[e^2], where an antenna's factor is its mean times 1 + e.

    None if there is quantisation or coupling, which are not independent errors.
    """
    moments = np.ones(2)
    for name, fault in FAULTS.items():
        if fault.moments:
            moments *= fault.moments(getattr(faults, name))
        elif getattr(faults, name) is not None:
            return None
    return float(moments[0] - 1), float(moments[1] - 1)
