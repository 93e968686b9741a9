"""An element that is known on a grid of angles."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from ..core.checks import check_numbers, shown
from ..core.errors import InputError
from ..core.types import Array, Span
from .directions import angles_of, map_grid, unit_vectors
from .elements import Element, element_gain
from .port_patterns import PortPatterns
from .solved.centres import phase_centres
from .solved.splines import FieldSplines

_ROUNDING_DEG = 1e-6
_BATCH = 2**16  # directions at a time, which bounds the memory that splines take
_WORTH_KEEPING = 2**10  # directions, from which a batch's gains are kept


@dataclass(frozen=True, eq=False, repr=False)
class PatternTable:
    """An element whose gain is known on a grid of angles.

    Call it with any azimuths and elevations in degrees for the linear gain. The field is
    interpolated, and is zero outside the grid, unless only a last step of azimuth is missing from
    the circle.

    Parameters
    ----------
    azimuth_deg, elevation_deg : ndarray
        The grid's angles. They may come in any order, and are sorted.
    gain : ndarray
        Linear power, of shape (elevations, azimuths).
    frame : ndarray, optional
        A 3x3 matrix whose columns are our boresight, left and up in the grid's own axes.
    read_as : str
        How a file was read, in a line.
    frequency_ghz : float, optional
        The frequency that the file stated.

    Examples
    --------
    >>> table = PatternTable(np.array([-90, 0, 90]), np.array([-90, 90]), np.array([[0, 4, 0]] * 2))
    >>> table([0, 45, 180], 0)
    array([4., 1., 0.])
    """

    azimuth_deg: Array
    elevation_deg: Array
    gain: Array
    frame: Array | None = None
    read_as: str = ""
    frequency_ghz: float | None = None

    def __post_init__(self) -> None:
        azimuths, columns = _sorted_axis("azimuth_deg", self.azimuth_deg)
        elevations, rows = _sorted_axis("elevation_deg", self.elevation_deg)
        if np.abs(elevations).max() > 90 + _ROUNDING_DEG:
            raise InputError(
                "elevation_deg must lie between -90 and 90: an angle theta from the zenith is the "
                "elevation 90 - theta"
            )
        gain = check_numbers("gain", self.gain)
        if gain.shape != (rows.size, columns.size):
            raise InputError(
                f"gain must have a row for each elevation and a column for each azimuth, so the "
                f"shape {rows.size, columns.size}, not {gain.shape}"
            )
        if not (np.isfinite(gain) & (gain >= 0)).all():
            raise InputError(
                "gain must be linear power, finite and 0 or more: from dBi, use 10 ** (gain / 10)"
            )
        object.__setattr__(self, "azimuth_deg", azimuths)
        object.__setattr__(self, "elevation_deg", elevations)
        object.__setattr__(self, "gain", gain[np.ix_(rows, columns)])

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """The linear gain."""
        from scipy.interpolate import interpn

        azimuth, elevation = np.broadcast_arrays(azimuth_deg, elevation_deg)
        shape = azimuth.shape
        if self.frame is not None:
            vectors = np.tensordot(self.frame, unit_vectors(azimuth, elevation), 1)
            azimuth, elevation = np.round(angles_of(*vectors), 9)
        azimuth = (azimuth - self.azimuth_deg[0]) % 360 + self.azimuth_deg[0]
        azimuths, fields = self.azimuth_deg, np.sqrt(self.gain)
        gap = 360 - np.ptp(azimuths)
        lacks_last_step = _ROUNDING_DEG < gap <= 1.01 * np.diff(azimuths).max()
        if azimuths.size > 3 and lacks_last_step:
            azimuths, fields = np.append(azimuths, azimuths[0] + 360), np.c_[fields, fields[:, 0]]
        grid, at = (self.elevation_deg, azimuths), (elevation.clip(-90, 90), azimuth)
        between = interpn(grid, fields, at, bounds_error=False, fill_value=0)
        return between.reshape(shape) ** 2

    def __repr__(self) -> str:
        contents = self.read_as or f"{self.gain.size:,} directions"
        return f"PatternTable({contents})"


@dataclass(frozen=True, eq=False, repr=False)
class FieldTable(PatternTable):
    """An element whose complex field is known, so that it has a phase as well as a gain."""

    splines: FieldSplines = field(kw_only=True)

    @classmethod
    def of(cls, port: PortPatterns) -> "FieldTable":
        """From the pattern of a single port."""
        origin = np.zeros((1, 3))
        return cls(
            port.phi_deg,
            90 - port.theta_deg,
            (np.abs(port.fields[0]) ** 2).sum(axis=-1),
            port.frame,
            frequency_ghz=port.frequency_ghz,
            splines=FieldSplines.fit(port, np.arange(1), phase_centres(port, origin), origin),
        )

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """The linear gain, of both polarisations together."""
        angles = np.array(np.broadcast_arrays(azimuth_deg, elevation_deg), float)
        listed = angles.reshape(2, -1)
        batches = np.split(listed, range(_BATCH, listed.shape[1], _BATCH), axis=1)
        gains = np.concatenate([self._gains(batch) for batch in batches])
        return gains.reshape(angles.shape[1:])[()]

    def _gains(self, angles: Array) -> Array:
        """Toward (2, directions). Each precoder and each frequency of a band ask for the same."""
        kept: list[Array] = []
        if angles.shape[1] >= _WORTH_KEEPING:
            kept = _kept_gains(self._digest, hashlib.sha256(angles.tobytes()).digest())
        if not kept:
            kept.append((np.abs(self._parts(*angles)) ** 2).sum(axis=-1))
        return kept[0]

    @cached_property
    def _digest(self) -> bytes:
        """A name for the pattern, which its copies in a worker share."""
        splines = self.splines
        parts = splines.coefficients, splines.frame, splines.theta_deg, splines.phi_deg
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).digest()

    def phase(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """The co-polar phase in radians. The peak sets the polarisation, and the phase of 0."""
        return np.angle(self._parts(azimuth_deg, elevation_deg) @ self._parts_at_peak.conj())

    @cached_property
    def _parts_at_peak(self) -> Array:
        return self._parts(*map(np.array, peak_of(sampled(self, 180))))

    def _parts(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """The vertical and the horizontal field, on a last axis."""
        azimuth, elevation = np.broadcast_arrays(azimuth_deg, elevation_deg)
        azimuths, elevations = azimuth.astype(float).ravel(), elevation.astype(float).ravel()
        parts = np.empty((azimuths.size, 2), complex)
        for start in range(0, azimuths.size, _BATCH):
            batch = slice(start, start + _BATCH)
            parts[batch] = self.splines.toward(azimuths[batch], elevations[batch])[..., 0]
        return parts.reshape(*azimuth.shape, 2)


@lru_cache(maxsize=64)  # batches, which come to 32 MB
def _kept_gains(pattern: bytes, directions: bytes) -> list[Array]:
    """The list in which a pattern's gains toward some directions are kept. It starts empty."""
    return []


def _sorted_axis(name: str, angles: Array) -> tuple[Array, Array]:
    """Rising angles, and where each stood."""
    values = check_numbers(name, angles)
    if values.ndim != 1 or values.size < 2 or not np.isfinite(values).all():
        raise InputError(f"{name} must be a list of two or more finite angles, not {shown(angles)}")
    order = np.argsort(values)
    if not np.diff(values[order]).all():
        raise InputError(f"{name} holds an angle twice: give each once")
    return values[order], order


def whole_table(gain: Array) -> PatternTable:
    """Gains on an even grid over the sphere, from pole to pole and from -180 to 180 degrees."""
    return PatternTable(
        np.linspace(-180, 180, gain.shape[1]), np.linspace(-90, 90, len(gain)), gain
    )


def sampled(element: str | Element, steps: int) -> Array:
    """An element's gains for `whole_table`, with so many steps from pole to pole."""
    azimuths, elevations = map_grid(steps)
    gain = element_gain(element, azimuths, elevations[:, None])
    return np.full((elevations.size, azimuths.size), gain, float)


def peak_of(gain: Array) -> Span:
    """The azimuth and elevation of such gains' peak. Of equals, it is the nearest to boresight."""
    azimuths, elevations = map_grid(len(gain) - 1)
    ahead, _, _ = unit_vectors(azimuths, elevations[:, None])
    is_peak = gain >= gain.max() * (1 - 1e-5)
    row, column = np.unravel_index(np.where(is_peak, ahead, -np.inf).argmax(), gain.shape)
    return float(azimuths[column]), float(elevations[row])
