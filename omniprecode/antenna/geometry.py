"""The rectangular array, and the conventions for positions, angles, power and antenna order."""

from dataclasses import dataclass

import numpy as np

from ..core.checks import check_numbers, check_type, shown
from ..core.errors import InputError, unknown
from ..core.shapes import as_shape, size_text
from ..core.types import Array, Span
from ..core.weights import (
    HoldsWeights,
    WeightsLike,
    checked_weights,
    described,
    is_sequences,
    unit_peak,
)
from .elements import ELEMENTS

CONVENTIONS = {
    "size": "rows x columns with row 0 on top and columns toward +y and boresight along +x",
    "field": "sum of W[r][c] exp(+j 2 pi (y_c cos(el) sin(az) + z_r sin(el))) with no conjugate",
    "antenna_index": "row + column x rows counting from 0",
    "power": "stored unscaled and used at total power 1 over all streams and antennas",
}


@dataclass(frozen=True)
class URA:
    """A uniform rectangular array in the y-z plane, centred on the origin and facing +x.

    Row 0 is on top and columns run toward +y. ``spacing`` is in wavelengths: one number, or
    (between rows, between columns). ``element`` is ``isotropic``, ``cosine`` or ``tr38901``.

    >>> URA(2, 3, spacing=(0.8, 0.5)).z
    array([ 0.4, -0.4])
    """

    rows: int
    columns: int = None  # type: ignore[assignment]  # so that URA((9, 10)) gets a plain message
    spacing: float | tuple[float, float] = 0.5
    element: str = "isotropic"

    def __post_init__(self) -> None:
        if isinstance(self.rows, str | tuple | list) or self.columns is None:
            raise InputError(f"URA takes rows and columns, as in URA(9, 10), not {self.rows!r:.40}")
        as_shape((self.rows, self.columns))
        try:
            valid = not np.iscomplexobj(self.spacing) and all(
                0 < step < np.inf for step in self.steps
            )
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(
                f"spacing must be one or two positive numbers of wavelengths, not {self.spacing!r}"
            )
        if not isinstance(self.element, str) or self.element not in ELEMENTS:
            raise unknown("element", self.element, ELEMENTS)

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns)."""
        return int(self.rows), int(self.columns)

    @property
    def steps(self) -> tuple[float, float]:
        """The spacing between rows and between columns, in wavelengths."""
        vertical, horizontal = np.broadcast_to(self.spacing, 2)
        return float(vertical), float(horizontal)

    @property
    def z(self) -> Array:
        """The height of each row, in wavelengths."""
        return ((self.rows - 1) / 2 - np.arange(self.rows)) * self.steps[0]

    @property
    def y(self) -> Array:
        """The position of each column, in wavelengths."""
        return (np.arange(self.columns) - (self.columns - 1) / 2) * self.steps[1]


def check_array(array: object) -> URA:
    """Refuse anything else in the place of an antenna array."""
    is_size = isinstance(array, tuple | list) and [type(side) for side in array] == [int, int]
    return check_type("array", array, URA, f"op.URA{tuple(array) if is_size else (8, 8)}")  # type: ignore[arg-type]


def as_streams(weights: WeightsLike, array: URA | None = None, scale: bool = True) -> Array:
    """Check weights and ``scale`` them to total power 1, as (streams, rows, columns).

    A row or a column of weights fits a linear array either way.
    """
    stack = _unit_power(weights) if scale else checked_weights(weights)
    given = stack.shape
    if stack.ndim == 2:
        stack = stack[:, np.newaxis] if is_sequences(weights) else stack[np.newaxis]
    if array and stack.shape[1:] == array.shape[::-1] and 1 in array.shape:
        stack = stack.reshape(-1, *array.shape)
    if stack.ndim == 3 and (not array or stack.shape[1:] == array.shape):
        return stack
    wanted = size_text(array.shape) if array else "rows x columns"
    if array and is_sequences(weights):
        raise InputError(
            f"these weights are {described(given)}, not a precoder for a {wanted} array: for that, "
            f"write golay_set({array.shape}), with the size in one pair of brackets"
        )
    hint = ". If each row is a stream, pass as_sequences(weights)" * (len(given) == 2)
    raise InputError(
        f"weights must be one {wanted} matrix or a stack of them with the streams first, "
        f"not of shape {given}{hint if array and 1 in array.shape else ''}"
    )


def _unit_power(weights: WeightsLike) -> Array:
    values = weights.arrays if isinstance(weights, HoldsWeights) else weights
    if isinstance(values, np.ndarray) and values.dtype == complex and values.ndim >= 2:
        power = np.vdot(values, values).real
        if 1e-100 < power < 1e100:  # ordinary weights take just two passes
            return np.asarray(values) * power**-0.5
    stack = unit_peak(weights)  # names the fault, or tames an extreme scale
    return stack / np.linalg.norm(stack)


def by_antenna(weights: Array) -> Array:
    """Flatten (streams, rows, columns) to (streams, antennas), with index row + column x rows."""
    return weights.reshape(len(weights), -1, order="F")


def from_antennas(flat: Array, shape: tuple[int, ...]) -> Array:
    """The inverse of `by_antenna`."""
    return flat.reshape(len(flat), *shape, order="F")


def stream_covariance(weights: Array) -> Array:
    """E[h h^H] over the streams, when every antenna fades independently with unit power."""
    flat = weights.reshape(len(weights), -1)
    return flat @ flat.conj().T


def checked_region(azimuth_deg: Span, elevation_deg: Span) -> tuple[Span, Span]:
    """A region's ends as numbers. Its azimuths may run past 180 degrees, as in (150, 210)."""
    azimuths, elevations = _span("azimuth_deg", azimuth_deg), _span("elevation_deg", elevation_deg)
    check_azimuth_span(azimuths)
    if not -90 <= elevations[0] <= elevations[1] <= 90:
        raise InputError(
            f"elevation_deg must run from low to high between -90 and 90, not {elevation_deg}"
        )
    return azimuths, elevations


def check_azimuth_span(span: Span) -> None:
    """Refuse ends that are reversed, or that count some directions twice."""
    low, high = span
    if low > high:
        other = f", or [{low:g}, {high + 360:g}] for the way round through 180 degrees"
        raise InputError(
            f"azimuths run from low to high: write [{high:g}, {low:g}]{other * (low < high + 360)}"
        )
    if high - low > 360:
        raise InputError(f"azimuths {low:g} to {high:g} span over 360 degrees: use [-180, 180]")


def _span(name: str, ends: Span) -> Span:
    try:
        values = check_numbers(name, ends)
    except InputError:
        values = np.empty(0)
    if values.shape != (2,) or not np.isfinite(values).all():
        raise InputError(
            f"{name} must be the two ends (low, high) of the region, as in (-60, 60), and not a "
            f"list of angles or {shown(ends)}"
        )
    return float(values[0]), float(values[1])


def elevations_by_area(span_deg: Span, fractions: Array) -> Array:
    """The elevations below which given fractions of a span's solid angle lie."""
    low, high = np.sin(np.radians(span_deg))
    return np.degrees(np.arcsin((low + (high - low) * fractions).clip(-1, 1)))


def even_directions(azimuth_deg: Span, elevation_deg: Span, count: int) -> tuple[Array, Array]:
    """Azimuths and elevations spread evenly by solid angle over a region: a Fibonacci lattice."""
    index = np.arange(count) + 0.5
    azimuths = azimuth_deg[0] + np.ptp(azimuth_deg) * index / count
    return azimuths, elevations_by_area(elevation_deg, index * (np.sqrt(5) - 1) / 2 % 1)
