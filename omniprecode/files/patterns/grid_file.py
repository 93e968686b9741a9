"""Gain over a grid of angles: write it as CSV, and make a pattern of a field solver's table."""

import re
from typing import NamedTuple

import numpy as np

from ...antenna.directions import map_grid, over_the_poles, unit_vectors
from ...antenna.element_tables import PatternTable
from ...core.errors import InputError
from ...core.types import Array
from ...pattern.gain import decibels
from ..orientation import AXES as AXES
from ..orientation import frame_of
from ..versions import FORMAT_VERSION, check_version
from .columns import find_table, gain_samples
from .quantities import has_phases, linear_power

# CST measures azimuth from its z toward its x, and elevation toward its y.
_FROM_CST_AXES = np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]])


class Choices(NamedTuple):
    """What a user can say about a table."""

    column: str | None = None
    gain_unit: str | None = None
    boresight: str | None = None
    up: str | None = None


def write(gain: Array, holds: str) -> bytes:
    """A CSV file with a line for each direction, from linear gains on the grid of `map_grid`.

    ``holds`` is a sentence for its first line, if the pattern needs explaining.
    """
    azimuths, elevations = map_grid(len(gain) - 1)
    lines = [
        f"# format_version: {FORMAT_VERSION} {holds}".rstrip(),
        "azimuth_deg,elevation_deg,gain_dbi",
    ]
    for elevation, row in zip(elevations, decibels(gain), strict=True):
        lines += [
            f"{az:.10g},{elevation:z.10g},{db:z.4f}" for az, db in zip(azimuths, row, strict=True)
        ]
    return "".join(f"{line}\n" for line in lines).encode()


def is_ours(text: str) -> bool:
    """Whether `write` made this text. A version that this release cannot read is refused."""
    version = re.match(r'"?# format_version: (\d+)', text)
    if version:
        check_version(version[1])
    return bool(version)


def read(text: str, choices: Choices, has_peak_gain: bool) -> tuple[PatternTable, list[str]]:
    """The pattern, and phrases on how it was read.

    ``has_peak_gain`` says that the user gave the peak gain, so that only the shape is needed.
    """
    table = find_table(text)
    name, angles, values = gain_samples(table, choices.column)
    gain, unit = linear_power(name, values, choices.gain_unit, has_peak_gain)
    if "theta" in angles:
        azimuth, elevation = _from_theta_and_phi(angles["theta"], angles["phi"])
        boresight = choices.boresight or guess_boresight(azimuth, elevation, gain)
        frame, orientation = frame_of(boresight, choices.up)
    elif any(heading.startswith("Azim.") for heading in table.headings):  # as CST writes it
        azimuth, elevation = over_the_poles(angles["azimuth"], angles["elevation"])
        cst_frame, orientation = frame_of(choices.boresight or "z", choices.up)
        frame = _FROM_CST_AXES @ cst_frame
    elif choices.boresight or choices.up:
        raise InputError("boresight and up are for theta and phi: drop them")
    else:
        azimuth, elevation = angles["azimuth"], angles["elevation"]
        frame, orientation = None, []
    pattern = _on_grid(azimuth.round(6), elevation.round(6), gain, frame)
    read_as = [f"{name} ({unit}) over {' and '.join(angles)}", *orientation]
    if np.ptp(pattern.azimuth_deg) < 360 or np.ptp(pattern.elevation_deg) < 180:
        read_as.append("with no radiation outside its grid")
    if has_phases(table.headings):
        read_as.append("leaving out its phase and polarisation")
    return pattern, read_as


def _from_theta_and_phi(theta: Array, phi: Array) -> tuple[Array, Array]:
    """Azimuth and elevation, in degrees. A negative theta lies across the z axis, at phi + 180."""
    theta = (theta + 180) % 360 - 180
    is_across = (theta < 0) & (theta > -180)
    return np.where(is_across, phi + 180, phi), 90 - np.abs(theta)


def guess_boresight(azimuth: Array, elevation: Array, gain: Array) -> str:
    """Solvers face an antenna along +z, and TR 38.901 along +x. The peak's direction tells which.

    The peak must be within 37 degrees of that axis, and 3 dB above the lowest gain.
    """
    peak = gain.argmax()
    x, _, z = unit_vectors(np.array(azimuth[peak]), np.array(elevation[peak]))
    if max(float(x), float(z)) <= 0.8 or np.ptp(decibels(gain)) < 3:
        raise InputError("it has no clear peak along +x or +z: say which axis is the boresight")
    return "x" if x > z else "z"


def _on_grid(azimuth: Array, elevation: Array, gain: Array, frame: Array | None) -> PatternTable:
    """Arrange directions that come in any order as a grid, with a row for each elevation."""
    if np.abs(elevation).max() > 90:
        raise InputError(
            "its elevations pass 90 degrees: if they run from the zenith, name them theta"
        )
    # The grid starts after the widest gap between azimuths.
    around = np.unique(_within_a_turn(azimuth))
    gaps = np.diff(around, append=around[0] + 360)
    start = around[(gaps.argmax() + 1) % around.size]
    azimuths, columns = np.unique(start + _within_a_turn(azimuth - start), return_inverse=True)
    elevations, rows = np.unique(elevation, return_inverse=True)
    if min(azimuths.size, elevations.size) < 3 or azimuths.size * elevations.size > 2 * gain.size:
        raise InputError(
            "its directions are cuts or scattered, and no grid: export the 3-D pattern"
        )
    if np.ptp(elevations) <= np.pi + 0.01:
        raise InputError(
            "its angles span only a few degrees: if they are radians, add rad to their names"
        )
    grid = _filled_grid(rows, columns, gain, is_pole=np.abs(elevations) == 90)
    # If the widest gap is an ordinary step, the azimuths go all the way round: close the circle.
    if gaps.max() <= 1.01 * np.sort(gaps)[-2]:
        azimuths, grid = np.append(azimuths, start + 360), np.column_stack([grid, grid[:, 0]])
    return PatternTable(azimuths, elevations, grid, frame)


def _within_a_turn(degrees: Array) -> Array:
    """Angles from 0 to under 360, rounded so that equal ones match. Rounding can reach 360."""
    return (degrees % 360).round(6) % 360


def _filled_grid(rows: Array, columns: Array, gain: Array, is_pole: Array) -> Array:
    """Each gain at its row and column. A pole is one direction, so it need not fill its row."""
    grid = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    grid[rows, columns] = gain
    # A direction may come twice, as at 0 and 360 degrees, if its fields agree to 2% of the peak.
    disagrees = np.abs(np.sqrt(grid[rows, columns]) - np.sqrt(gain)) > 0.02 * np.sqrt(gain.max())
    if (disagrees & ~is_pole[rows]).any():
        raise InputError("it gives one direction two gains: keep one frequency and one port")
    for pole in np.flatnonzero(is_pole):
        grid[pole] = np.where(np.isnan(grid[pole]), np.nanmean(grid[pole]), grid[pole])
    if np.isnan(grid).any():
        row, column = np.argwhere(np.isnan(grid))[0] + 1
        raise InputError(
            f"its grid lacks a direction, in row {row} and column {column}: export it whole"
        )
    return grid
