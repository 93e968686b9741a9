"""Gain over a grid of angles, as field solvers export it.

A table has a line for each direction, a column for each cut (HFSS), or angles along its top and
side.
"""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...antenna.directions import over_the_poles, unit_vectors
from ...antenna.pattern import decibels
from ...antenna.tables import PatternTable
from ...antenna.views import map_grid
from ...core.errors import InputError
from ...core.types import Array
from ..versions import FORMAT_VERSION, check_version
from .numbers import number
from .quantities import MAY_BE_GAIN, has_phases, linear_power, total_column

AXES = ("x", "y", "z", "-x", "-y", "-z")
_ANGLES = {
    "azimuth": "az|azi|azim|azimuth",
    "elevation": "el|elev|elevation",
    "theta": "theta|θ",
    "phi": "phi|φ",
}
# CST measures azimuth from its z toward its x, and elevation toward its y.
_FROM_CST_AXES = np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]])
_WORDS = re.compile(r'"[^"]*"|(?:[^\s(\[]|\([^)]*\))+(?:\s*\[[^\]]*\]|\s+\([^)]*\))?')


class Choices(NamedTuple):
    """What a user can say about a table."""

    column: str | None = None
    gain_unit: str | None = None
    boresight: str | None = None
    up: str | None = None


def write(gain: Array) -> bytes:
    """Gains for `whole_table`, with a line for each direction."""
    azimuths, elevations = map_grid(len(gain) - 1)
    lines = [f"# format_version: {FORMAT_VERSION}", "azimuth_deg,elevation_deg,gain_dbi"]
    for elevation, row in zip(elevations, decibels(gain), strict=True):
        lines += [
            f"{az:.10g},{elevation:z.10g},{db:z.4f}" for az, db in zip(azimuths, row, strict=True)
        ]
    return "".join(f"{line}\n" for line in lines).encode()


def is_ours(text: str) -> bool:
    """Whether `write` made it. A version that this release cannot read is refused."""
    version = re.match(r'"?# format_version: (\d+)', text)
    if version:
        check_version(version[1])
    return bool(version)


def read(text: str, choices: Choices, has_peak_gain: bool) -> tuple[PatternTable, list[str]]:
    """The pattern, and phrases on how it was read."""
    headings, rows = _table(text)
    angles, name, values = _columns(headings, rows, choices.column)
    gain, unit = linear_power(name, values, choices.gain_unit, has_peak_gain)
    said = [f"{name} ({unit}) over {' and '.join(angles)}"]
    if "theta" in angles:
        theta = (angles["theta"] + 180) % 360 - 180
        azimuth = angles["phi"] + 180 * ((theta < 0) & (theta > -180))
        elevation, peak = 90 - np.abs(theta), gain.argmax()
        boresight = choices.boresight or _boresight(azimuth[peak], elevation[peak], gain)
        frame = _frame(boresight, choices.up, said)
    elif any(heading.startswith("Azim.") for heading in headings):  # as CST writes it
        azimuth, elevation = over_the_poles(angles["azimuth"], angles["elevation"])
        frame = _FROM_CST_AXES @ _frame(choices.boresight or "z", choices.up, said)
    elif choices.boresight or choices.up:
        raise InputError("boresight and up are for theta and phi: drop them")
    else:
        azimuth, elevation, frame = angles["azimuth"], angles["elevation"], None
    table = _gridded(azimuth.round(6), elevation.round(6), gain, frame)
    if np.ptp(table.azimuth_deg) < 360 or np.ptp(table.elevation_deg) < 180:
        said.append("with no radiation outside its grid")
    if has_phases(headings):
        said.append("leaving out its phase and polarisation")
    return table, said


def _table(text: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The line of headings that names two angles or cuts, and the lines of numbers below it."""
    lines = text.split("\n")
    for start, line in enumerate(lines[:200]):
        for delimiter in "\t;, ":
            headings = _cells(line.lstrip("#%! "), delimiter)
            rows = (
                (n, _cells(own, delimiter)) for n, own in enumerate(lines[start + 1 :], start + 2)
            )
            below = (row for row in rows if row[1] and not re.match(r"[#%!]|--", row[1][0]))
            if len(headings) > 1 and any(map(_angles_in, headings)):
                first = list(islice(below, 3))
                if any(
                    number(own[0]) is not None and len(own) == len(headings) for _, own in first
                ):
                    return headings, [*first, *below]
    raise InputError(
        "it is no MSI file, and has no headings for azimuth and elevation, or theta and phi, just "
        "above its numbers: add a line such as azimuth_deg,elevation_deg,gain_dbi"
    )


def _cells(line: str, delimiter: str) -> list[str]:
    cells = (
        _WORDS.findall(line)
        if delimiter == " "
        else next(csv.reader([line], delimiter=delimiter), [])
    )
    cells = [" ".join(cell.strip('"').split()) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _angles_in(heading: str) -> list[str]:
    """The angles that a heading names, if it names nothing else."""
    words = re.findall(r"[^\W\d_]+", heading.lower())
    kinds = [
        next((kind for kind, names in _ANGLES.items() if re.fullmatch(names, word)), None)
        for word in words
        if not re.fullmatch(r"deg\w*|rad\w*|angle|db|dbi|gain", word)
    ]
    is_gain = MAY_BE_GAIN.search(heading) and len(kinds) < 2
    return [] if None in kinds or is_gain else list(map(str, kinds))


def _columns(
    headings: list[str], rows: list[tuple[int, list[str]]], column: str | None
) -> tuple[dict[str, Array], str, Array]:
    """Each direction's two angles in degrees, and the name and values of its gain."""

    def values(index: int) -> Array:
        found = np.array(list(_numbers(rows, index, len(headings))))
        return (
            np.degrees(found)
            if _angles_in(headings[index]) and re.search(r"(?i)(?<![a-z])rad", headings[index])
            else found
        )

    places = {own[0]: n for n, heading in enumerate(headings) if (own := _angles_in(heading))}
    cuts = {
        n: re.search(r"(?i)(.*?) - .*\b(phi|theta|az\w*|el\w*)='(\S+?)deg'", own)
        for n, own in enumerate(headings)
    }
    corner, top = _angles_in(headings[0]), list(map(number, headings[1:]))
    if len(corner) == 2 and None not in top:  # as in el\az
        side, across, name, spread = corner[0], corner[1], "the table", dict(enumerate(top, 1))
        name = "the table in dB" if "db" in headings[0].lower() else name
    elif len(places) == 1 and (named := {n: cut for n, cut in cuts.items() if cut}):
        name = total_column(list(dict.fromkeys(cut[1] for cut in named.values())), column)
        side, across = min(places), _angles_in(next(iter(named.values()))[2])[0]
        spread = {n: number(cut[3]) for n, cut in named.items() if cut[1] == name}
    else:
        name = total_column([own for own in headings if not _angles_in(own)], column)
        angles = {kind: values(n) for kind, n in places.items()}
        return _two_angles(angles), name, values(headings.index(name))
    angles = {side: np.tile(values(places[side]), len(spread))}
    angles[across] = np.repeat(np.array(list(spread.values()), float), len(rows))
    return _two_angles(angles), name, np.concatenate(list(map(values, spread)))


def _numbers(rows: list[tuple[int, list[str]]], index: int, width: int) -> Iterator[float]:
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(f"line {line} has {len(cells)} cells under {width} headings: fix it")
        if (value := -999 if cells[index].lower() == "-inf" else number(cells[index])) is None:
            raise InputError(f"line {line}: {cells[index][:40]!r} is not a number: fix it")
        yield value


def _two_angles(angles: dict[str, Array]) -> dict[str, Array]:
    for pair in (("azimuth", "elevation"), ("theta", "phi")):
        if set(pair) <= angles.keys():
            return {kind: angles[kind] for kind in pair}
    raise InputError(
        f"it gives {' and '.join(angles)}: export a grid of azimuth and elevation, or theta and phi"
    )


def _boresight(azimuth: float, elevation: float, gain: Array) -> str:
    """Solvers face an antenna along +z, and TR 38.901 along +x. The peak's angles tell which."""
    x, _, z = unit_vectors(np.array(azimuth), np.array(elevation))
    if max(float(x), float(z)) <= 0.8 or np.ptp(decibels(gain)) < 3:
        raise InputError("it has no clear peak along +x or +z: say which axis is the boresight")
    return "x" if x > z else "z"


def _frame(boresight: str, up: str | None, said: list[str]) -> Array:
    """Our boresight, left and up, as columns in the solver's axes."""
    up = up or ("y" if "z" in boresight else "z")
    if up[-1] == boresight[-1]:
        raise InputError(f"up must be at right angles to the boresight, which is {boresight}")
    said.append(f"boresight {boresight}, up {up}")
    ahead, above = (np.vstack([np.eye(3), -np.eye(3)])[AXES.index(own)] for own in (boresight, up))
    return np.column_stack([ahead, np.cross(above, ahead), above])


def _gridded(azimuth: Array, elevation: Array, gain: Array, frame: Array | None) -> PatternTable:
    if np.abs(elevation).max() > 90:
        raise InputError(
            "its elevations pass 90 degrees: if they run from the zenith, name them theta"
        )
    # The grid starts after the widest gap between azimuths, and closes if that is an ordinary one.
    turns = np.unique((azimuth % 360).round(6) % 360)
    gaps = np.diff(turns, append=turns[0] + 360)
    start = turns[(gaps.argmax() + 1) % turns.size]
    azimuths, column = np.unique(
        start + ((azimuth - start) % 360).round(6) % 360, return_inverse=True
    )
    elevations, row = np.unique(elevation, return_inverse=True)
    if min(azimuths.size, elevations.size) < 3 or azimuths.size * elevations.size > 2 * gain.size:
        raise InputError(
            "its directions are cuts or scattered, and no grid: export the 3-D pattern"
        )
    if np.ptp(elevations) <= np.pi + 0.01:
        raise InputError(
            "its angles span only a few degrees: if they are radians, add rad to their names"
        )
    grid = np.full((elevations.size, azimuths.size), np.nan)
    grid[row, column] = gain
    is_pole = np.abs(elevations) == 90
    if (np.abs(np.sqrt(grid[row, column]) - np.sqrt(gain)) > 0.02 * np.sqrt(gain.max()))[
        ~is_pole[row]
    ].any():
        raise InputError("it gives one direction two gains: keep one frequency and one port")
    for pole in np.flatnonzero(is_pole):
        grid[pole] = np.where(np.isnan(grid[pole]), np.nanmean(grid[pole]), grid[pole])
    for r, c in np.argwhere(np.isnan(grid))[:1]:
        raise InputError(
            f"its grid lacks a direction, in row {r + 1} and column {c + 1}: export it whole"
        )
    if gaps.max() <= 1.01 * np.sort(gaps)[-2]:
        azimuths, grid = np.append(azimuths, start + 360), np.column_stack([grid, grid[:, 0]])
    return PatternTable(azimuths, elevations, grid, frame)
