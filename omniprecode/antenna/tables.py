"""An element that is known on a grid of angles."""

from dataclasses import dataclass

import numpy as np

from ..core.types import Array, Span
from .directions import angles_of, unit_vectors
from .elements import Element, element_gain
from .views import map_grid


@dataclass(frozen=True, eq=False, repr=False)
class PatternTable:
    """Linear ``gain`` over (``elevation_deg``, ``azimuth_deg``), which serves as an element.

    Call it with any angles. The field is interpolated, and is zero outside the grid. The columns of
    ``frame``, if any, are our boresight, left and up in the grid's own axes. ``read_as`` says in a
    line how a file was read.

    >>> table = PatternTable(np.array([-90, 0, 90]), np.array([-90, 90]), np.array([[0, 4, 0]] * 2))
    >>> table([0, 45, 180], 0)
    array([4., 1., 0.])
    """

    azimuth_deg: Array
    elevation_deg: Array
    gain: Array
    frame: Array | None = None
    read_as: str = ""

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        from scipy.interpolate import interpn

        azimuth, elevation = np.broadcast_arrays(azimuth_deg, elevation_deg)
        shape = azimuth.shape
        if self.frame is not None:
            vectors = np.tensordot(self.frame, unit_vectors(azimuth, elevation), 1)
            azimuth, elevation = np.round(angles_of(*vectors), 9)
        azimuth = (azimuth - self.azimuth_deg[0]) % 360 + self.azimuth_deg[0]
        grid, at = (self.elevation_deg, self.azimuth_deg), (elevation.clip(-90, 90), azimuth)
        field = interpn(grid, np.sqrt(self.gain), at, bounds_error=False, fill_value=0)
        return field.reshape(shape) ** 2

    def __repr__(self) -> str:
        return f"PatternTable({self.read_as or f'{self.gain.size:,} directions'})"


def whole_table(gain: Array) -> PatternTable:
    """Gains on an even grid over the sphere, from pole to pole and from -180 to 180 degrees."""
    return PatternTable(
        np.linspace(-180, 180, gain.shape[1]), np.linspace(-90, 90, len(gain)), gain
    )


def sampled(element: str | Element, steps: int) -> Array:
    """An element's gains for `whole_table`, with so many steps from pole to pole."""
    azimuths, elevations = map_grid(steps)
    return element_gain(element, azimuths, elevations[:, None]) + np.zeros(
        (steps + 1, azimuths.size)
    )


def peak_of(gain: Array) -> Span:
    """The azimuth and elevation of such gains' peak. Of equals, it is the nearest to boresight."""
    azimuths, elevations = map_grid(len(gain) - 1)
    nearness = unit_vectors(azimuths, elevations[:, None])[0]
    row, column = np.unravel_index(
        np.where(gain >= gain.max() * (1 - 1e-5), nearness, -2).argmax(), gain.shape
    )
    return float(azimuths[column]), float(elevations[row])
