"""The rectangular array, and the conventions for positions, angles, power and antenna order."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from ..core.checks import check_number, check_type
from ..core.errors import InputError, blaming, unknown
from ..core.shapes import SizeLike, as_matrix_size, as_shape
from ..core.types import Array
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
    r"""A uniform rectangular array in the y-z plane, centred on the origin and facing +x.

    Row 0 is on top and columns run toward +y, so that port (r, c) lies at

    $$y_c = \left(c - \frac{C - 1}{2}\right) d_y,$$

    $$z_r = \left(\frac{R - 1}{2} - r\right) d_z,$$

    for R rows and C columns, with the `steps` $d_z$ and $d_y$ between them.

    Parameters
    ----------
    rows, columns : int
        They count ports.
    spacing : float or (float, float)
        Between elements, in wavelengths: one number, or (between rows, between columns).
    element : str or callable
        ``isotropic``, ``cosine``, ``tr38901``, a `TR38901`, what `load_pattern` gives, or any
        function from arrays of azimuth and elevation in degrees to linear power gain.
    subarray : str or (int, int)
        The fixed group of elements that each port feeds. They share its power equally.
    subarray_tilt_deg : float
        How far each subarray is phased to point below the panel's own boresight.
    downtilt_deg : float
        How far the whole panel is tipped down. All other angles stay relative to the horizon.

    Examples
    --------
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
        is_tilted = check_number("subarray_tilt_deg", self.subarray_tilt_deg, -90, 90) != 0
        if is_tilted and self._subarray_shape[0] == 1:
            raise InputError("subarray_tilt_deg needs a subarray of several rows, such as 3x1")
        if not self._has_valid_spacing():
            raise InputError(
                f"spacing must be one or two positive numbers of wavelengths, not {self.spacing!r}"
            )
        if callable(self.element):  # one trial call shows at once whether it gives powers
            element_gain(self.element, np.array([0.0, 100.0]), np.array([0.0, -50.0]))
        elif not isinstance(self.element, str) or self.element not in ELEMENTS:
            raise unknown("element", self.element, ELEMENTS)

    def _has_valid_spacing(self) -> bool:
        try:
            return not np.iscomplexobj(self.spacing) and all(0 < d < np.inf for d in self.steps)
        except (TypeError, ValueError):
            return False

    @property
    def _subarray_shape(self) -> tuple[int, int]:
        return cast("tuple[int, int]", self.subarray)

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns)."""
        return int(self.rows), int(self.columns)

    @property
    def steps(self) -> tuple[float, float]:
        """The spacing between rows and between columns of ports, in wavelengths."""
        vertical, horizontal = np.broadcast_to(self.spacing, 2)
        height, width = self._subarray_shape
        return float(vertical) * height, float(horizontal) * width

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
    for count, step, sine in zip(array._subarray_shape, array.steps, sines, strict=True):
        places = (np.arange(count) - (count - 1) / 2) * step / count
        field = field * sum(np.cos(2 * np.pi * place * sine) for place in places) / count**0.5
    return field


def fraunhofer_distance_m(array: URA, carrier_hz: float) -> float:
    """2 D^2 / wavelength, where D is the aperture's diagonal. The far field lies beyond it."""
    diagonal = np.hypot(*np.multiply(array.shape, array.steps))  # in wavelengths
    return float(2 * diagonal**2 * _LIGHT_M_S / carrier_hz)


def has_plain_ports(array: URA) -> bool:
    """Whether each port is one isotropic antenna."""
    return array.element == "isotropic" and array.subarray == (1, 1)


def check_array(array: object) -> URA:
    """Refuse anything else in the place of an antenna array."""
    example = "op.URA(8, 8)"
    if isinstance(array, tuple | list) and [type(side) for side in array] == [int, int]:
        example = f"op.URA{tuple(array)}"
    return check_type("array", array, URA, example)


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
