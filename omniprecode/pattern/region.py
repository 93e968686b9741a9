"""A set of directions, between angles or between direction sines."""

from dataclasses import KW_ONLY, InitVar, dataclass

import numpy as np

from ..antenna.directions import azimuths_across, azimuths_of, checked_angles, unit_vectors
from ..core.checks import check_integer, check_numbers, check_type, shown
from ..core.errors import InputError
from ..core.types import Array, ArrayLike, Span

ALL_AZIMUTHS = -180.0, 180.0
ALL_ELEVATIONS = -90.0, 90.0

MIXED_ENDS = "a region has angles, or else u and v: give one or the others"

_ROUNDING = 1e-12  # of a direction sine, by which an edge is still inside
_AREA_STEPS = 4096  # of the table that turns shares of a region in u and v into elevations

_ALL_SINES = -1.0, 1.0


@dataclass(frozen=True, repr=False)
class Region:
    r"""The directions between two azimuths and two elevations, or within spans of u and v.

    Give it as ``region=`` wherever the ends of the angles are taken, or as a config's ``region``.
    ``str`` gives it in words. An angle or a sine that is left out is whole. For an azimuth $\phi$
    and an elevation $\theta$, the direction sines are

    $$u = \cos\theta \sin\phi, \qquad v = \sin\theta.$$

    Like the angles, they are measured from the horizon, whatever the array's tilt.

    Parameters
    ----------
    azimuth_deg : (float, float)
        The ends (low, high), in degrees from boresight toward +y. They may cross 180 degrees, as
        in (150, 210).
    elevation_deg : (float, float)
        The ends (low, high), in degrees above the horizon.
    u, v : (float, float), optional
        In place of the angles, the ends (low, high) of the direction sines. The region is the part
        of that rectangle that holds real directions, in front of the array. Its ``azimuth_deg`` and
        ``elevation_deg`` are then the narrowest ends that enclose it.
    derived_deg : optional
        Leave it out. It tells a copy that the angles were worked out from u and v, and not given.

    Examples
    --------
    >>> sector = Region(azimuth_deg=(-60, 60), elevation_deg=(-30, 0))
    >>> print(sector)
    azimuth -60 to 60 and elevation -30 to 0
    >>> round(12 * sector.share_of_sphere, 9)
    1.0
    >>> Region(u=(-0.25, 0.25), v=(-0.25, 0.25)).contains([0, 15, 180])
    array([ True, False, False])
    """

    azimuth_deg: Span = ALL_AZIMUTHS
    elevation_deg: Span = ALL_ELEVATIONS
    _: KW_ONLY
    u: Span | None = None
    v: Span | None = None
    derived_deg: InitVar[tuple[Span, Span] | None] = None

    def __post_init__(self, derived_deg: tuple[Span, Span] | None) -> None:
        azimuths = _span("azimuth_deg", self.azimuth_deg)
        elevations = _span("elevation_deg", self.elevation_deg)
        check_azimuth_span(azimuths)
        if not -90 <= elevations[0] <= elevations[1] <= 90:
            raise InputError(
                "elevation_deg must run from low to high between -90 and 90, "
                f"not {self.elevation_deg}"
            )
        checked = vars(self)  # the class is frozen, so its fields cannot be assigned
        checked.update(azimuth_deg=azimuths, elevation_deg=elevations)
        if self.u is None and self.v is None:
            return
        u, v = _sine_span("u", self.u), _sine_span("v", self.v)
        enclosing = _enclosing_angles(u, v)
        if (azimuths, elevations) not in ((ALL_AZIMUTHS, ALL_ELEVATIONS), enclosing, derived_deg):
            raise InputError(MIXED_ENDS)
        checked.update(azimuth_deg=enclosing[0], elevation_deg=enclosing[1], u=u, v=v)
        checked["derived_deg"] = enclosing

    @property
    def is_sphere(self) -> bool:
        """Whether it holds every direction."""
        return bool(np.ptp(self.azimuth_deg) == 360 and np.ptp(self.elevation_deg) == 180)

    @property
    def share_of_sphere(self) -> float:
        """Its solid angle over 4 pi."""
        heights = np.sin(np.radians(self.elevation_deg))
        if self.u:
            return max(0.0, float(_solid_angle(self.u, *heights) / (4 * np.pi)))
        return float(np.ptp(self.azimuth_deg) / 360 * np.ptp(heights) / 2)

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
        if self.u and self.v:
            ahead, across, up = unit_vectors(azimuth, elevation)
            is_in = (ahead >= -_ROUNDING) & _is_between(across, self.u) & _is_between(up, self.v)
        else:
            (left, right), (low, high) = self.azimuth_deg, self.elevation_deg
            is_in = (azimuth - left) % 360 <= right - left
            is_in = is_in & (low <= elevation) & (elevation <= high)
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
        elevations = elevations_by_area(self, index * (np.sqrt(5) - 1) / 2 % 1)
        return azimuths_across(self, index / count, elevations), elevations

    def __str__(self) -> str:
        if self.is_sphere:
            return "the sphere"
        spans = ends_of(self).items()
        return " and ".join(
            f"{name.removesuffix('_deg')} {low:g} to {high:g}" for name, (low, high) in spans
        )

    def __repr__(self) -> str:
        return f"Region({', '.join(f'{name}={ends}' for name, ends in ends_of(self).items())})"


def ends_of(region: Region) -> dict[str, Span]:
    """The two arguments, or config keys, that describe a region."""
    if region.u and region.v:
        return {"u": region.u, "v": region.v}
    return {"azimuth_deg": region.azimuth_deg, "elevation_deg": region.elevation_deg}


def _is_between(values: Array, span: Span) -> Array:
    return (span[0] - _ROUNDING <= values) & (values <= span[1] + _ROUNDING)


def _sine_span(name: str, ends: Span | None) -> Span:
    if ends is None:
        return _ALL_SINES
    low, high = _span(name, ends, "(-0.25, 0.25)")
    if not -1 <= low <= high <= 1:
        raise InputError(
            f"{name} is a direction sine, so it must run from low to high between -1 and 1, not "
            f"{ends}. For degrees, use azimuth_deg and elevation_deg"
        )
    return low, high


def _enclosing_angles(u: Span, v: Span) -> tuple[Span, Span]:
    """The narrowest azimuths and elevations that hold the real directions among some sines."""
    if np.hypot(_nearest_to_zero(u), _nearest_to_zero(v)) > 1 + _ROUNDING:
        raise InputError(
            f"no direction has u in {list(u)} and v in {list(v)}, since u^2 + v^2 is at most 1: "
            "move them toward 0"
        )
    heights = _visible_heights(u, v)
    left, right = azimuths_of(u, np.array([*heights, _nearest_to_zero(heights)]))
    low, high = np.degrees(np.arcsin(heights))
    return (float(left.min()), float(right.max())), (float(low), float(high))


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


def _span(name: str, ends: Span, example: str = "(-60, 60)") -> Span:
    try:
        values = check_numbers(name, ends)
    except InputError:
        values = np.empty(0)
    if values.shape != (2,) or not np.isfinite(values).all():
        raise InputError(
            f"{name} must be the two ends (low, high) of the region, as in {example}, and not a "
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
    if from_ends not in (default, Region(region.azimuth_deg, region.elevation_deg)):
        raise InputError("region stands for azimuth_deg and elevation_deg: give one or the others")
    return region


def middle_of(region: Region) -> Span:
    """The azimuth and the elevation half way across a region, as round as stays within it."""
    elevation = np.asarray(np.mean(region.elevation_deg))
    azimuth = 0.0 if np.ptp(region.azimuth_deg) == 360 else azimuths_across(region, 0.5, elevation)
    middle = np.array([180 - (180 - azimuth) % 360, elevation])
    rounded = middle.round(1) + 0.0  # which is never -0
    azimuth, elevation = rounded if region.contains(*rounded) else middle
    return float(azimuth), float(elevation)


def widths_deg(region: Region, elevation_deg: Array) -> Array:
    """How many degrees of azimuth a region spans at each elevation."""
    widths = azimuths_across(region, 1, elevation_deg) - azimuths_across(region, 0, elevation_deg)
    return np.broadcast_to(widths, elevation_deg.shape)


def elevations_up(region: Region, fractions: Array) -> Array:
    """The elevations at fractions of the way up a region, in even steps of their sine."""
    low, high = np.sin(np.radians(region.elevation_deg))
    return np.degrees(np.arcsin((low + (high - low) * fractions).clip(-1, 1)))


def elevations_by_area(region: Region, fractions: Array) -> Array:
    """The elevations below which given fractions of a region's solid angle lie."""
    if region.u and region.share_of_sphere:
        steps = np.linspace(0, 1, _AREA_STEPS + 1)
        heights = np.sin(np.radians(elevations_up(region, steps)))
        areas = _solid_angle(region.u, heights[0], heights)
        fractions = np.interp(fractions * areas[-1], areas, steps)
    return elevations_up(region, fractions)


# The geometry of a rectangle in the direction sines u = cos(el) sin(az) and v = sin(el).
#
# Directions fill the disc u^2 + v^2 <= 1, so only the rectangle's part within it counts. That part
# is taken in front of the array.


def _nearest_to_zero(span: Span) -> float:
    """The value in a span that has the least size."""
    return float(np.clip(0, *span))


def _visible_heights(u: Span, v: Span) -> Span:
    """The part of the span v at which some of the span u lies within the disc."""
    reach = np.sqrt(1 - _nearest_to_zero(u) ** 2)
    low, high = np.clip(v, -reach, reach)
    return float(low), float(high)


def _solid_angle(u: Span, low: float, high: Array | float) -> Array:
    """The steradians within the span u, and between two heights v."""
    left, right = u
    below_high = _from_boresight(right, high) - _from_boresight(left, high)
    below_low = _from_boresight(right, low) - _from_boresight(left, low)
    return below_high - below_low


def _from_boresight(u: float, v: Array | float) -> Array:
    """The integral of du dv / sqrt(1 - u^2 - v^2), from the origin to a corner (u, v)."""
    ahead = np.sqrt(np.clip(1 - u**2 - np.square(v), 0, 1))
    return u * np.arctan2(v, ahead) + v * np.arctan2(u, ahead) - np.arctan2(u * v, ahead)
