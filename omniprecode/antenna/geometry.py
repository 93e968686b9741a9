"""The rectangular array, and the conventions for positions, angles, power and antenna order."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import cast

import numpy as np

from ..core.checks import check_number, check_type
from ..core.errors import InputError, errors_about, unknown
from ..core.shapes import SizeLike, as_matrix_size, as_panels, as_shape
from ..core.types import Array
from .directions import angles_of, tipped, unit_vectors
from .elements import ELEMENTS, Element, element_gain
from .lines import Line, Lines
from .port_patterns import PortPatterns, check_port_count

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

    for R rows and C columns, with the `steps` $d_z$ and $d_y$ between them. In an array of
    panels, as in TR 38.901, that holds within each panel, and the panels' centres lie likewise.

    Parameters
    ----------
    rows, columns : int
        They count ports, over all panels.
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
    panels : str or (int, int)
        The rows and columns of equal panels, which must divide those of the ports.
    panel_spacing : float or (float, float), optional
        Between the panels' centres, in wavelengths: one number, or (between rows, between columns).
        By default the panels abut, and so make one.
    port_patterns : PortPatterns, optional
        A solver's pattern for each port, from `load_port_patterns`. They hold the element, the
        subarray and the coupling, so none of those can be given too. The spacing is then that
        between the ports. It places steered beams. When the patterns are first used, a logged
        warning says if the fields contradict it.

    Examples
    --------
    >>> URA(2, 3, spacing=(0.8, 0.5)).z
    array([ 0.4, -0.4])
    >>> URA(4, 8, (0.7, 0.5), "tr38901", subarray="2x1", subarray_tilt_deg=3, downtilt_deg=6).steps
    (1.4, 0.5)
    >>> URA(1, 4, panels=(1, 2), panel_spacing=3).y
    array([-1.75, -1.25,  1.25,  1.75])
    """

    rows: int
    columns: int = None  # type: ignore[assignment]  # so that URA((9, 10)) gets a plain message
    spacing: float | tuple[float, float] = 0.5
    element: str | Element = "isotropic"
    subarray: SizeLike = (1, 1)
    subarray_tilt_deg: float = 0.0
    downtilt_deg: float = 0.0
    _: KW_ONLY
    panels: SizeLike = (1, 1)
    panel_spacing: float | tuple[float, float] | None = None
    port_patterns: PortPatterns | None = None

    def __post_init__(self) -> None:
        if isinstance(self.rows, str | tuple | list) or self.columns is None:
            raise InputError(f"URA takes rows and columns, as in URA(9, 10), not {self.rows!r:.40}")
        as_shape((self.rows, self.columns))
        with errors_about("subarray"):
            object.__setattr__(self, "subarray", as_matrix_size(self.subarray))
        check_number("downtilt_deg", self.downtilt_deg, -90, 90)
        is_tilted = check_number("subarray_tilt_deg", self.subarray_tilt_deg, -90, 90) != 0
        if is_tilted and self._subarray_shape[0] == 1:
            raise InputError("subarray_tilt_deg needs a subarray of several rows, such as 3x1")
        self._check_spacing("spacing")
        if callable(self.element):  # one trial call shows at once whether it gives powers
            element_gain(self.element, np.array([0.0, 100.0]), np.array([0.0, -50.0]))
        elif not isinstance(self.element, str) or self.element not in ELEMENTS:
            raise unknown("element", self.element, ELEMENTS)
        self._check_panels()
        if self.port_patterns is not None:
            self._check_port_patterns()

    def _check_spacing(self, name: str) -> tuple[float, float]:
        """A list or an array becomes a number or a tuple, which can be hashed and compared."""
        given = getattr(self, name)
        steps = _checked_spacing(name, given)
        if not isinstance(given, int | float):
            object.__setattr__(self, name, steps if np.ndim(given) else steps[0])
        return steps

    def _check_panels(self) -> None:
        panels = as_panels(self.panels, self.shape)
        object.__setattr__(self, "panels", panels)
        if self.panel_spacing is None:
            return
        panel_steps = self._check_spacing("panel_spacing")
        if panels == (1, 1):
            raise InputError("panel_spacing needs several panels: add panels, such as 2x2")
        for axis, name in enumerate(("rows", "columns")):
            elements = self.shape[axis] // panels[axis] * self._subarray_shape[axis]
            span = (elements - 1) * self.steps[axis] / self._subarray_shape[axis]
            if panels[axis] > 1 and panel_steps[axis] <= span + 1e-9:
                raise InputError(
                    f"the panels overlap: each one's {name} span {span:g} wavelengths, and "
                    f"panel_spacing is {panel_steps[axis]:g}. It runs from centre to centre, and "
                    f"they abut at {span * elements / (elements - 1):g}"
                )

    def _check_port_patterns(self) -> None:
        patterns = check_type(
            "port_patterns", self.port_patterns, PortPatterns, "load_port_patterns returns"
        )
        if self.element != "isotropic" or self.subarray != (1, 1):
            key = "subarray" if self.element == "isotropic" else "element"
            raise InputError(
                f"port_patterns already hold the {key}: remove {key}, and give as the spacing "
                "that between the ports"
            )
        check_port_count(patterns, self.shape)

    @property
    def _subarray_shape(self) -> tuple[int, int]:
        return cast("tuple[int, int]", self.subarray)

    @property
    def shape(self) -> tuple[int, int]:
        """(rows, columns)."""
        return int(self.rows), int(self.columns)

    @property
    def steps(self) -> tuple[float, float]:
        """The spacing between rows and between columns of a panel's ports, in wavelengths."""
        vertical, horizontal = np.broadcast_to(self.spacing, 2)
        height, width = self._subarray_shape
        return float(vertical) * height, float(horizontal) * width

    @property
    def z(self) -> Array:
        """The height of each row, in wavelengths."""
        return lines_of(self)[0].places[::-1]

    @property
    def y(self) -> Array:
        """The position of each column, in wavelengths."""
        return lines_of(self)[1].places


def _checked_spacing(name: str, spacing: float | tuple[float, float]) -> tuple[float, float]:
    """Between rows, and between columns."""
    try:
        if not np.iscomplexobj(spacing):
            vertical, horizontal = map(float, np.broadcast_to(spacing, 2))
            if 0 < vertical < np.inf and 0 < horizontal < np.inf:
                return vertical, horizontal
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be one or two positive numbers of wavelengths, not {spacing!r}")


def lines_of(array: URA) -> Lines:
    """Where the ports lie, down the rows and across the columns."""
    panel_steps: tuple[float | None, ...] = (None, None)
    if array.panel_spacing is not None:
        panel_steps = _checked_spacing("panel_spacing", array.panel_spacing)
    down, across = map(Line.of, array.shape, array.steps, as_matrix_size(array.panels), panel_steps)
    return down, across


def has_gaps(array: URA) -> bool:
    """Whether panels leave the ports unevenly spaced."""
    return any(line.has_gaps for line in lines_of(array))


def isotropic_array(lines: Lines, downtilt_deg: float = 0.0) -> URA:
    """The array with an isotropic antenna at each of these places."""
    down, across = lines
    array = URA(down.size, across.size, (down.step, across.step), downtilt_deg=float(downtilt_deg))
    if not (down.has_gaps or across.has_gaps):
        return array
    spacing = tuple(line.panel_step or line.length for line in lines)
    return replace(array, panels=(down.panels, across.panels), panel_spacing=spacing)  # type: ignore[arg-type]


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
    down, across = lines_of(array)
    diagonal = np.hypot(down.length, across.length)  # in wavelengths
    return float(2 * diagonal**2 * _LIGHT_M_S / carrier_hz)


def has_plain_ports(array: URA) -> bool:
    """Whether each port is one isotropic antenna."""
    return array.element == "isotropic" and array.subarray == (1, 1) and not array.port_patterns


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
