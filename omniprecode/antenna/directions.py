"""Directions, and regions of them."""

import numpy as np

from ..core.checks import check_numbers, shown
from ..core.errors import InputError
from ..core.types import Array, Span

SPHERE = (-180.0, 180.0), (-90.0, 90.0)

Vectors = tuple[Array, Array, Array]


def unit_vectors(azimuth_deg: Array, elevation_deg: Array) -> Vectors:
    """Their x, y and z, which broadcast against each other."""
    az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)


def angles_of(x: Array, y: Array, z: Array) -> tuple[Array, Array]:
    """The inverse of `unit_vectors`."""
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def tipped(vectors: Vectors, downtilt_deg: float) -> Vectors:
    """The same vectors in the frame of a panel that is tipped down."""
    (x, y, z), tilt = vectors, np.radians(downtilt_deg)
    return x * np.cos(tilt) - z * np.sin(tilt), y, x * np.sin(tilt) + z * np.cos(tilt)


def over_the_poles(azimuth_deg: float | Array, turn_deg: Array) -> tuple[Array, Array]:
    """Azimuths and elevations round the upright circle that starts on the horizon at an azimuth."""
    turn = (turn_deg + 180) % 360 - 180
    behind = np.abs(turn) > 90
    return azimuth_deg + 180 * behind, np.where(behind, np.sign(turn) * 180 - turn, turn)


def is_sphere(azimuth_deg: Span, elevation_deg: Span) -> bool:
    """Whether a region holds every direction."""
    return bool(np.ptp(azimuth_deg) == 360 and np.ptp(elevation_deg) == 180)


def region_text(azimuth_deg: Span, elevation_deg: Span) -> str:
    """A region in words."""
    if is_sphere(azimuth_deg, elevation_deg):
        return "the sphere"
    return "azimuth {:g} to {:g} and elevation {:g} to {:g}".format(*azimuth_deg, *elevation_deg)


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
