"""The far field of each port of a real array, as a solver or a test range gives it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.checks import check_number, check_numbers, choose
from ..core.errors import InputError
from ..core.messages import counted
from ..core.shapes import size_text
from ..core.types import Array
from .spectrum import Spectrum

DOWN_COLUMNS, ALONG_ROWS, BY_POSITION = PORT_ORDERS = ("down-columns", "along-rows", "by-position")
IN_BLOCKS, IN_TURN = DUAL_LAYOUTS = ("in-blocks", "in-turn")
SHARED, EACH_PORT = PHASE_ORIGINS = ("shared", "each-port")
# Where the ports' mean gain is this far under its peak, what is left is the noise of the solver or
# of the range. An array factor means nothing there.
SILENT_DB = 40
ROUNDING_DEG = 1e-6
_HIGHEST_GHZ = 1e6  # past visible light, so that a larger number is in another unit


@dataclass(frozen=True, eq=False, repr=False)
class PortPatterns:
    r"""The complex far field of each port of an array, at one frequency.

    `load_port_patterns` makes it, and `URA` takes it as ``port_patterns``. Weights $w$ at a total
    power of 1 then have the realised gain

    $$G = \Big|\sum_k w_k F_{k, \theta}\Big|^2 + \Big|\sum_k w_k F_{k, \phi}\Big|^2.$$

    Parameters
    ----------
    theta_deg, phi_deg : ndarray
        The grid's rising angles, in the solver's own axes. Theta runs from +z, within 0 to 180
        degrees. Phi runs from +x toward +y, over at most 360 degrees. A turn that lacks only
        its last step is closed. There is no radiation outside the grid.
    fields : ndarray
        $F_\theta$ and $F_\phi$, of shape (ports, thetas, phis, 2), with the ports in the order of
        their files. Their squared sizes add to the port's realised gain.
    frame : ndarray
        A 3x3 matrix whose columns are our boresight, left and up in the solver's axes.
    port_order : {"down-columns", "along-rows", "by-position"}
        How the ports fill the array.
    dual_polarised : {"in-blocks", "in-turn"}, optional
        How the ports of two polarisations are numbered, if each place has both.
    phase_origin : {"shared", "each-port"}, optional
        Whether all phases are referred to one point, or each to its port's own place. If it is
        not known, the fields' phase slopes decide.
    locations : ndarray, optional
        With ``each-port``, the points to which the phases are referred, as (ports, 3) in
        wavelengths along the solver's axes. By default they are the array's own places.
    frequency_ghz : float, optional
        The frequency of the fields.
    frequencies_ghz : tuple of float
        Every frequency that the files hold. A ``fractional_bandwidth`` reads those within it.
    names : tuple of str
        Each port's file, or its name.
    read_as : str
        How the files were read and what was assumed, in a line.

    Attributes
    ----------
    source : dict or None
        The arguments of `load_port_patterns` that read them, if they came from files. A changed
        copy has none.

    Examples
    --------
    >>> theta, phi = np.arange(0, 181, 10), np.arange(0, 361, 10)
    >>> dipole = np.multiply.outer(np.sin(np.radians(theta))[:, None] * np.ones(37), [1.5**0.5, 0])
    >>> ports = PortPatterns(theta, phi, np.array([dipole, dipole]), phase_origin="each-port")
    >>> ports
    PortPatterns(2 ports, on a grid of 19x37)
    """

    theta_deg: Array
    phi_deg: Array
    fields: Array
    frame: Array = field(default_factory=lambda: np.eye(3))
    port_order: str = DOWN_COLUMNS
    dual_polarised: str | None = None
    phase_origin: str | None = None
    locations: Array | None = None
    frequency_ghz: float | None = None
    frequencies_ghz: tuple[float, ...] = ()
    names: tuple[str, ...] = ()
    read_as: str = ""
    source: Mapping[str, Any] | None = field(default=None, init=False)
    spectrum: Spectrum | None = field(default=None, init=False)  # reads the other frequencies
    _power_doubt: str = field(default="", init=False)  # if the files contradict their own powers
    # The last array's lines and `Placement`, and all the lines whose doubts have been logged.
    _placed: Any = field(default=(None, None, ()), init=False)

    def __post_init__(self) -> None:
        theta, phi = (
            _checked_angles("theta_deg", self.theta_deg),
            _checked_angles("phi_deg", self.phi_deg),
        )
        if (
            theta[0] < -ROUNDING_DEG
            or theta[-1] > 180 + ROUNDING_DEG
            or np.ptp(phi) > 360 + ROUNDING_DEG
        ):
            raise InputError(
                "theta_deg must lie within 0 to 180, and phi_deg span at most 360: "
                "load_port_patterns takes other ranges"
            )
        fields = _checked_fields(self.fields, theta.size, phi.size)
        if ROUNDING_DEG < 360 - np.ptp(phi) < np.diff(phi).max() + ROUNDING_DEG:  # close the turn
            phi, fields = (
                np.append(phi, phi[0] + 360),
                np.concatenate([fields, fields[:, :, :1]], 2),
            )
        fields.flags.writeable = False
        frame = _checked_points("frame", self.frame, 3)
        if not np.allclose(frame.T @ frame, np.eye(3), atol=1e-3) or np.linalg.det(frame) < 0:
            raise InputError("frame must be a rotation, with boresight, left and up as its columns")
        names = tuple(self.names) or tuple(f"port {n + 1}" for n in range(len(fields)))
        if len(names) != len(fields):
            raise InputError(f"names must have one for each of the {len(fields)} ports, or none")
        checked = vars(self)  # the class is frozen, so its fields cannot be assigned
        checked.update(theta_deg=theta, phi_deg=phi, fields=fields, frame=frame, names=names)
        checked["port_order"] = choose("port_order", self.port_order, PORT_ORDERS)
        for name, choices in ("dual_polarised", DUAL_LAYOUTS), ("phase_origin", PHASE_ORIGINS):
            if checked[name] is not None:
                checked[name] = choose(name, checked[name], choices)
        if self.locations is not None:
            checked["locations"] = _checked_points("locations", self.locations, len(fields))
            if self.phase_origin != EACH_PORT:
                raise InputError("locations are for phase_origin each-port: set that, or drop them")
        if self.frequency_ghz is not None:
            check_number("frequency_ghz", self.frequency_ghz, 0, _HIGHEST_GHZ)

    @property
    def polarisations(self) -> int:
        """The ports at each place of the array."""
        return 2 if self.dual_polarised else 1

    @cached_property
    def _digest(self) -> str:
        """A name for the ports, and for all that shapes their patterns."""
        settings = self.fields.shape, self.port_order, self.dual_polarised, self.phase_origin
        digest = hashlib.sha256(repr((settings, self.names, self.frequency_ghz)).encode())
        if self.spectrum:
            digest.update(self.spectrum.digest.encode())
        for values in (self.theta_deg, self.phi_deg, self.frame, self.locations, *self.fields):
            if values is not None:
                digest.update(np.ascontiguousarray(values).tobytes())
        return digest.hexdigest()[:24]

    def __len__(self) -> int:
        return len(self.fields)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PortPatterns):
            return NotImplemented
        return self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        frequency = f" at {self.frequency_ghz:g} GHz" if self.frequency_ghz else ""
        grid = f"{self.theta_deg.size}x{self.phi_deg.size}"
        return f"PortPatterns({counted(len(self), 'port')}{frequency}, on a grid of {grid})"


def _checked_angles(name: str, angles_deg: Array) -> Array:
    angles = check_numbers(name, angles_deg)
    if (
        angles.ndim != 1
        or angles.size < 2
        or not (np.diff(angles) > 0).all()
        or np.isinf(angles).any()
    ):
        raise InputError(f"{name} must be a list of two or more rising angles")
    if np.abs(angles).max() < 7:
        raise InputError(f"{name} ends at {angles[-1]:.3g}, which looks like radians: give degrees")
    return angles


def _checked_fields(fields: Array, thetas: int, phis: int) -> Array:
    """In single precision. They are not copied if they are so already."""
    values = np.asarray(fields)
    if values.dtype.kind not in "iufc" or values.shape[1:] != (thetas, phis, 2) or not values.size:
        raise InputError(
            f"fields must be numbers of shape (ports, {thetas}, {phis}, 2), for the thetas, the "
            f"phis and the two parts, not {values.shape}"
        )
    if not (all(np.abs(port).max() < 1e6 for port in values) and values.any()):
        raise InputError("fields must be finite roots of gains, and not all zero")
    return values.astype(np.complex64, copy=False).view()


def _checked_points(name: str, points: Array, count: int) -> Array:
    values = check_numbers(name, points)
    if values.shape != (count, 3) or not np.isfinite(values).all():
        raise InputError(f"{name} must be finite numbers of shape ({count}, 3), not {values.shape}")
    return values


def check_port_count(patterns: PortPatterns, shape: tuple[int, int]) -> None:
    """Refuse patterns that are too few or too many for an array."""
    places = shape[0] * shape[1]
    if len(patterns) == places * patterns.polarisations:
        return
    fix = "give one pattern for each port, or correct the size"
    if len(patterns) == 2 * places:
        fix = "if each place has two polarisations, set dual_polarised to in-blocks or in-turn"
    array = f"a {size_text(shape)} array"
    if patterns.dual_polarised:
        array += " with two polarisations"
    raise InputError(
        f"port_patterns holds {counted(len(patterns), 'port')}, and {array} has "
        f"{places * patterns.polarisations}: {fix}"
    )


def port_numbers(
    shape: tuple[int, int], port_order: str, dual_polarised: str | None = None
) -> Array:
    """Which of a file's ports, from 0, stands at each (polarisation, row, column)."""
    places = shape[0] * shape[1]
    numbers = np.arange(places).reshape(shape, order="C" if port_order == ALONG_ROWS else "F")
    if dual_polarised == IN_TURN:
        return np.array([2 * numbers, 2 * numbers + 1])
    if dual_polarised == IN_BLOCKS:
        return np.array([numbers, places + numbers])
    return numbers[np.newaxis]
