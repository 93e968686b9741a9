"""The rectangular array, and the conventions for positions, angles, power and antenna order."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from ..core.checks import check_number, check_type
from ..core.errors import InputError, blaming, unknown
from ..core.shapes import SizeLike, as_matrix_size, as_shape, size_text
from ..core.types import Array
from ..core.weights import (
    HoldsWeights,
    WeightsLike,
    checked_weights,
    described,
    is_sequences,
    unit_peak,
)
from .directions import angles_of, tipped, unit_vectors
from .elements import ELEMENTS, Element, element_gain

_LIGHT_M_S = 299_792_458

CONVENTIONS = {
    "size": "rows x columns with row 0 on top and columns toward +y and boresight along +x",
    "field": "sum of W[r][c] exp(+j 2 pi (y_c cos(el) sin(az) + z_r sin(el))) with no conjugate",
    "antenna_index": "row + column x rows counting from 0",
    "power": "stored unscaled and used at total power 1 over all streams and antennas",
}


@dataclass(frozen=True)
class URA:
    """A uniform rectangular array in the y-z plane, centred on the origin and facing +x.

    Row 0 is on top and columns run toward +y. ``spacing`` is between elements, in wavelengths: one
    number, or (between rows, between columns). ``element`` is ``isotropic``, ``cosine``,
    ``tr38901``, a `TR38901`, what `load_pattern` gives, or any function from arrays of azimuth and
    elevation in degrees to linear power gain.

    Rows and columns count ports. Each port feeds a fixed ``subarray`` of elements, which share its
    power equally and are phased to point ``subarray_tilt_deg`` below the panel's own boresight.
    ``downtilt_deg`` tips the whole panel down, and all other angles stay relative to the horizon.

    >>> URA(2, 3, spacing=(0.8, 0.5)).z
    array([ 0.4, -0.4])
    >>> URA(4, 8, (0.7, 0.5), "tr38901", subarray="2x1", subarray_tilt_deg=3, downtilt_deg=6).steps
    (1.4, 0.5)
    """

    rows: int
    columns: int = None  # type: ignore[assignment]  # so that URA((9, 10)) gets a plain message
    spacing: float | tuple[float, float] = 0.5
    element: str | Element = "isotropic"
    subarray: SizeLike = (1, 1)
    subarray_tilt_deg: float = 0.0
    downtilt_deg: float = 0.0

    def __post_init__(self) -> None:
        if isinstance(self.rows, str | tuple | list) or self.columns is None:
            raise InputError(f"URA takes rows and columns, as in URA(9, 10), not {self.rows!r:.40}")
        as_shape((self.rows, self.columns))
        with blaming("subarray"):
            object.__setattr__(self, "subarray", as_matrix_size(self.subarray))
        check_number("downtilt_deg", self.downtilt_deg, -90, 90)
        if (
            check_number("subarray_tilt_deg", self.subarray_tilt_deg, -90, 90)
            and self._group[0] == 1
        ):
            raise InputError("subarray_tilt_deg needs a subarray of several rows, such as 3x1")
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
        if callable(self.element):
            element_gain(self.element, np.array([0.0, 100.0]), np.array([0.0, -50.0]))
        elif not isinstance(self.element, str) or self.element not in ELEMENTS:
            raise unknown("element", self.element, ELEMENTS)

    @property
    def _group(self) -> tuple[int, int]:
        return cast("tuple[int, int]", self.subarray)

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns)."""
        return int(self.rows), int(self.columns)

    @property
    def steps(self) -> tuple[float, float]:
        """The spacing between rows and between columns of ports, in wavelengths."""
        vertical, horizontal = np.broadcast_to(self.spacing, 2)
        return float(vertical) * self._group[0], float(horizontal) * self._group[1]

    @property
    def z(self) -> Array:
        """The height of each row, in wavelengths."""
        return ((self.rows - 1) / 2 - np.arange(self.rows)) * self.steps[0]

    @property
    def y(self) -> Array:
        """The position of each column, in wavelengths."""
        return (np.arange(self.columns) - (self.columns - 1) / 2) * self.steps[1]


def panel_angles(array: URA, azimuth_deg: Array, elevation_deg: Array) -> tuple[Array, Array]:
    """Directions as the tilted panel sees them."""
    if not array.downtilt_deg:
        return azimuth_deg, elevation_deg
    return angles_of(*tipped(unit_vectors(azimuth_deg, elevation_deg), array.downtilt_deg))


def port_field(array: URA, azimuth_deg: Array, elevation_deg: Array) -> Array:
    """One port's field toward the panel's own angles. A centred subarray keeps it real."""
    field = np.sqrt(element_gain(array.element, azimuth_deg, elevation_deg))
    if array.subarray == (1, 1):
        return field
    _, across, up = unit_vectors(azimuth_deg, elevation_deg)
    sines = up + np.sin(np.radians(array.subarray_tilt_deg)), across
    for count, step, sine in zip(array._group, array.steps, sines, strict=True):
        places = (np.arange(count) - (count - 1) / 2) * step / count
        field = field * sum(np.cos(2 * np.pi * place * sine) for place in places) / count**0.5
    return field


def port_gain(array: URA, azimuth_deg: Array, elevation_deg: Array) -> Array:
    """One port's power gain, with angles from the horizon."""
    return port_field(array, *panel_angles(array, azimuth_deg, elevation_deg)) ** 2


def fraunhofer_distance_m(array: URA, carrier_hz: float) -> float:
    """2 D^2 / wavelength, where D is the aperture's diagonal. The far field lies beyond it."""
    diagonal = np.hypot(*np.multiply(array.shape, array.steps))  # in wavelengths
    return float(2 * diagonal**2 * _LIGHT_M_S / carrier_hz)


def has_plain_ports(array: URA) -> bool:
    """Whether each port is one isotropic antenna."""
    return array.element == "isotropic" and array.subarray == (1, 1)


def with_plain_ports(array: URA) -> URA:
    """The array whose pattern is this one's array factor."""
    return URA(*array.shape, array.steps, downtilt_deg=array.downtilt_deg)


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
