"""A set of directions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import check_integer, check_numbers, check_type, shown
from ..core.errors import InputError
from ..core.types import Array, Span
from .directions import checked_angles

ALL_AZIMUTHS = -180.0, 180.0
ALL_ELEVATIONS = -90.0, 90.0


@dataclass(frozen=True)
class Region:
    r"""The directions between two azimuths and two elevations.

    Give it as ``region=`` wherever the ends of the angles are taken, or as a config's ``region``.
    ``str`` gives it in words. Its share of the sphere is

    $$\frac{\phi_2 - \phi_1}{360^\circ} \cdot \frac{\sin\theta_2 - \sin\theta_1}{2}$$

    for azimuths $\phi$ and elevations $\theta$. An angle that is left out is whole.

    Parameters
    ----------
    azimuth_deg : (float, float)
        The ends (low, high), in degrees from boresight toward +y. They may cross 180 degrees, as
        in (150, 210).
    elevation_deg : (float, float)
        The ends (low, high), in degrees above the horizon.

    Examples
    --------
    >>> sector = Region(azimuth_deg=(-60, 60), elevation_deg=(-30, 0))
    >>> print(sector)
    azimuth -60 to 60 and elevation -30 to 0
    >>> round(12 * sector.share_of_sphere, 9)
    1.0
    """

    azimuth_deg: Span = ALL_AZIMUTHS
    elevation_deg: Span = ALL_ELEVATIONS

    def __post_init__(self) -> None:
        azimuths = _span("azimuth_deg", self.azimuth_deg)
        elevations = _span("elevation_deg", self.elevation_deg)
        check_azimuth_span(azimuths)
        if not -90 <= elevations[0] <= elevations[1] <= 90:
            raise InputError(
                "elevation_deg must run from low to high between -90 and 90, "
                f"not {self.elevation_deg}"
            )
        object.__setattr__(self, "azimuth_deg", azimuths)
        object.__setattr__(self, "elevation_deg", elevations)

    @property
    def is_sphere(self) -> bool:
        """Whether it holds every direction."""
        return bool(np.ptp(self.azimuth_deg) == 360 and np.ptp(self.elevation_deg) == 180)

    @property
    def share_of_sphere(self) -> float:
        """Its solid angle over 4 pi."""
        sines = np.sin(np.radians(self.elevation_deg))
        return float(np.ptp(self.azimuth_deg) / 360 * np.ptp(sines) / 2)

    def contains(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0) -> Array:
        """Whether each direction lies in the region, edges included.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            In degrees. They broadcast against each other, and azimuths repeat every 360 degrees.

        Returns
        -------
        ndarray
            True or False, in the shape of the angles.

        Examples
        --------
        >>> Region(azimuth_deg=(150, 210)).contains([0, 180, -160])
        array([False,  True,  True])
        """
        azimuth, elevation, shape = checked_angles(azimuth_deg, elevation_deg)
        (left, right), (low, high) = self.azimuth_deg, self.elevation_deg
        is_in = ((azimuth - left) % 360 <= right - left) & (low <= elevation) & (elevation <= high)
        return np.broadcast_to(is_in, shape).copy()[()]

    def sample(self, count: int) -> tuple[Array, Array]:
        """Directions spread evenly by solid angle, on a Fibonacci lattice.

        They are the same at every call, and no two share an azimuth or an elevation unless the
        region has only one.

        Parameters
        ----------
        count : int
            How many directions.

        Returns
        -------
        azimuth_deg, elevation_deg : ndarray
            In degrees, each of shape (count,).

        Examples
        --------
        >>> azimuths, elevations = Region((0, 40), (-30, 0)).sample(4)
        >>> azimuths
        array([ 5., 15., 25., 35.])
        """
        count = check_integer("count", count, 1, 2**26)
        index = np.arange(count) + 0.5
        azimuths = self.azimuth_deg[0] + np.ptp(self.azimuth_deg) * index / count
        elevations = elevations_by_area(self, index * (np.sqrt(5) - 1) / 2 % 1)
        return azimuths, elevations

    def __str__(self) -> str:
        if self.is_sphere:
            return "the sphere"
        (left, right), (low, high) = self.azimuth_deg, self.elevation_deg
        return f"azimuth {left:g} to {right:g} and elevation {low:g} to {high:g}"


def check_azimuth_span(span: Span) -> None:
    """Refuse ends that are reversed, or that count some directions twice."""
    low, high = span
    if low > high:
        message = f"azimuths run from low to high: write [{high:g}, {low:g}]"
        if low < high + 360:
            message += f", or [{low:g}, {high + 360:g}] for the way round through 180 degrees"
        raise InputError(message)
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


SPHERE = Region()


def as_region(
    region: Region | None, azimuth_deg: Span, elevation_deg: Span, default: Region = SPHERE
) -> Region:
    """The one value that a public function makes of ``region=`` and the ends of the two angles.

    ``default`` holds the ends that the function's signature gives.
    """
    if isinstance(azimuth_deg, Region):
        raise InputError("a Region goes in by name: write region=... in the place of the angles")
    from_ends = Region(azimuth_deg, elevation_deg)
    if region is None:
        return from_ends
    check_type("region", region, Region, "op.Region(azimuth_deg=(-60, 60))")
    if from_ends not in (default, region):
        raise InputError("region stands for azimuth_deg and elevation_deg: give one or the others")
    return region


def elevations_by_area(region: Region, fractions: Array) -> Array:
    """The elevations below which given fractions of a region's solid angle lie."""
    low, high = np.sin(np.radians(region.elevation_deg))
    return np.degrees(np.arcsin((low + (high - low) * fractions).clip(-1, 1)))
