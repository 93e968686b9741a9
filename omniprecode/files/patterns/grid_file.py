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

from ...antenna.directions import unit_vectors
from ...antenna.pattern import decibels
from ...antenna.tables import PatternTable
from ...antenna.views import map_grid
from ...core.errors import InputError, unknown
from ...core.types import Array
from ..versions import FORMAT_VERSION, check_version
from .numbers import DIPOLE_DBI, number

AXES = ("x", "y", "z", "-x", "-y", "-z")
GAIN_UNITS = ("db", "linear")
_ANGLES = {
    "azimuth": "az|azi|azimuth",
    "elevation": "el|elev|elevation",
    "theta": "theta|θ",
    "phi": "phi|φ",
}
_GAIN = re.compile(r"(?i)gain|grlz|dir|dbi|\bdb\b|_db\b")
_A_PART = re.compile(
    r"(?i)theta|phi|phase|ratio|[lr]hcp|cross|copol|co-pol|horiz|verti|left|right|l3[xy]"
)
_NOT_A_GAIN = re.compile(r"(?i)loss|atten|db[vmuµ]|v/m|\(e ?\)")
_WORDS = re.compile(r'"[^"]*"|(?:[^\s(\[]|\([^)]*\))+(?:\s*\[[^\]]*\]|\s+\([^)]*\))?')


class Choices(NamedTuple):
    """What a user can say about a table."""

    column: str | None = None
    gain_unit: str | None = None
    boresight: str | None = None
    up: str | None = None


def write(gain: Array, name: str) -> bytes:
    """Gains for `whole_table`, with a line for each direction."""
    azimuths, elevations = map_grid(len(gain) - 1)
    lines = [f"# format_version: {FORMAT_VERSION}", "azimuth_deg,elevation_deg,gain_dbi"]
    for elevation, row in zip(elevations, decibels(gain), strict=True):
        lines += [
            f"{az:.10g},{elevation:z.10g},{db:z.4f}" for az, db in zip(azimuths, row, strict=True)
        ]
    return "".join(f"{line}\n" for line in lines).encode()


def read(text: str, choices: Choices) -> tuple[PatternTable, list[str]]:
    """The pattern, and phrases on how it was read."""
    if version := re.match(r'"?# format_version: (\d+)', text):
        check_version(version[1])
    angles, name, values = _columns(*_table(text), choices.column)
    if _NOT_A_GAIN.search(name):
        raise InputError(f"{name} is not a gain: export the gain or the directivity, in dBi")
    values = values + DIPOLE_DBI * ("dbd" in name.lower())
    unit = (
        "db" if "db" in name.lower() else "linear" if re.search(r"(?i)\blin|^mag\(", name) else None
    )
    if unit and choices.gain_unit not in (None, unit):
        raise InputError(f"{name} names its own unit: drop gain_unit")
    unit = unit or choices.gain_unit or ("db" if values.min() < 0 else None)
    if unit is None or (unit == "linear" and values.min() < 0):
        raise InputError(
            f"{name} could be in dB or linear power: set gain_unit, or add dBi to its name"
        )
    gain = 10 ** (values.clip(max=300) / 10) * (values > -120) if unit == "db" else values
    said = [f"{name} ({'dB' if unit == 'db' else unit}) over {' and '.join(angles)}"]
    if "theta" in angles:
        theta = (angles["theta"] + 180) % 360 - 180
        azimuth, elevation = (
            angles["phi"] + 180 * ((theta < 0) & (theta > -180)),
            90 - np.abs(theta),
        )
        frame = _frame(
            azimuth[gain.argmax()], elevation[gain.argmax()], np.ptp(decibels(gain)), choices, said
        )
    elif choices.boresight or choices.up:
        raise InputError("boresight and up are for theta and phi: drop them")
    else:
        azimuth, elevation, frame = angles["azimuth"], angles["elevation"], None
    table = _gridded(azimuth.round(6), elevation.round(6), gain, frame)
    if np.ptp(table.azimuth_deg) < 360 or np.ptp(table.elevation_deg) < 180:
        said.append("with no radiation outside its grid")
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
    is_gain = _GAIN.search(heading) and len(kinds) < 2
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
        name = _gain_name(list(dict.fromkeys(cut[1] for cut in named.values())), column)
        side, across = min(places), _angles_in(next(iter(named.values()))[2])[0]
        spread = {n: number(cut[3]) for n, cut in named.items() if cut[1] == name}
    else:
        name = _gain_name([own for own in headings if not _angles_in(own)], column)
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


def _gain_name(names: list[str], column: str | None) -> str:
    if column is not None:
        if " ".join(column.split()) not in names:
            raise unknown("column", column, names)
        return " ".join(column.split())
    totals = [name for name in names if _GAIN.search(name) and not _A_PART.search(name)]
    if len(totals) != 1:
        raise InputError(
            f"say with column which holds the total gain: {', '.join(totals or names)[:300]}"
        )
    return totals[0]


def _frame(
    azimuth: float, elevation: float, range_db: float, choices: Choices, said: list[str]
) -> Array:
    """Solvers face an antenna along +z, and TR 38.901 along +x. Its peak tells which."""
    x, _, z = unit_vectors(np.array(azimuth), np.array(elevation))
    boresight = choices.boresight or ("x" if x > 0.8 else "z" if z > 0.8 else None)
    if boresight is None or (range_db < 3 and not choices.boresight):
        raise InputError("it has no clear peak along +x or +z: say which axis is the boresight")
    up = choices.up or ("y" if "z" in boresight else "z")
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
