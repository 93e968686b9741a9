"""The rectangular array, and the conventions for positions, angles, power and antenna order."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError, unknown
from ..core.shapes import as_shape, size_text
from ..core.types import Array, Span
from ..core.weights import unit_peak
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
    columns: int
    spacing: float | tuple[float, float] = 0.5
    element: str = "isotropic"

    def __post_init__(self) -> None:
        as_shape((self.rows, self.columns))
        try:
            valid = all(0 < step < np.inf for step in self.steps)
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(
                f"spacing must be one or two positive numbers of wavelengths, not {self.spacing!r}"
            )
        if self.element not in ELEMENTS:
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


def as_streams(weights: ArrayLike, array: URA | None = None) -> Array:
    """Check weights and scale them to total power 1, as (streams, rows, columns)."""
    stack = _scaled_quickly(weights)
    if stack is None:
        stack = unit_peak(weights)  # names the fault, or tames an extreme scale
        stack /= np.linalg.norm(stack)
    if stack.ndim == 2:
        stack = stack[np.newaxis]
    if stack.ndim != 3 or (array and stack.shape[1:] != array.shape):
        wanted = size_text(array.shape) if array else "rows x columns"
        raise InputError(
            f"weights must be one {wanted} matrix or a stack of them with the streams first, "
            f"not of shape {np.shape(weights)}"
        )
    return stack


def _scaled_quickly(weights: ArrayLike) -> Array | None:
    """Ordinary weights at total power 1, in two passes; None for any that need a closer look."""
    if not isinstance(weights, np.ndarray) or weights.dtype != complex or weights.ndim < 2:
        return None
    power = np.vdot(weights, weights).real
    return weights * power**-0.5 if 1e-100 < power < 1e100 else None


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
        values = np.asarray(ends, float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (2,) or not np.isfinite(values).all():
        raise InputError(
            f"{name} must be the two ends (low, high) of the region, as in (-60, 60), and not a "
            f"list of angles or {ends!r:.40}"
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
