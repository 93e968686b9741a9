"""Find the table in a solver's text file, and read its columns of angles and gain.

There are three layouts: a line for each direction; a column for each cut, as HFSS writes it; and a
matrix with angles along its top and down its side.
"""

import csv
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from .quantities import MAY_BE_GAIN, number, total_column

_MAX_PREAMBLE_LINES = 200
_ANGLE_OF_WORD = {
    **dict.fromkeys(("az", "azi", "azim", "azimuth"), "azimuth"),
    **dict.fromkeys(("el", "elev", "elevation"), "elevation"),
    **dict.fromkeys(("theta", "θ"), "theta"),
    **dict.fromkeys(("phi", "φ"), "phi"),
}
# A cell between spaces: text in quotes, or a word with the unit that follows it, as in Phi [deg.].
_SPACED_CELL = re.compile(r'"[^"]*"|(?:[^\s(\[]|\([^)]*\))+(?:\s*\[[^\]]*\]|\s+\([^)]*\))?')
# As in dB(GainTotal) [] - Freq='3GHz' Phi='90deg'.
_HFSS_CUT = re.compile(
    r"(?i)(?P<quantity>.*?) - .*\b(?P<angle>phi|theta|az\w*|el\w*)='(?P<degrees>\S+?)deg'"
)
_IN_RADIANS = re.compile(r"(?i)(?<![a-z])rad")


class TextTable(NamedTuple):
    """A table's headings, and the cells of each row by its line number in the file."""

    headings: list[str]
    rows: dict[int, list[str]]

    def column(self, index: int) -> Array:
        """A column's numbers. Angles are given in degrees, and -inf dB as -999."""
        heading, width, values = self.headings[index], len(self.headings), []
        for line, cells in self.rows.items():
            if len(cells) != width:
                raise InputError(
                    f"line {line} has {len(cells)} cells under {width} headings: fix it"
                )
            value = -999 if cells[index].lower() == "-inf" else number(cells[index])
            if value is None:
                raise InputError(f"line {line}: {cells[index][:40]!r} is not a number: fix it")
            values.append(value)
        if _angles_in(heading) and _IN_RADIANS.search(heading):
            return np.degrees(values)
        return np.array(values)


def find_table(text: str) -> TextTable:
    """The first line of headings that names an angle, and the lines of numbers below it."""
    lines = text.split("\n")
    for index, line in enumerate(lines[:_MAX_PREAMBLE_LINES]):
        for delimiter in ("\t", ";", ",", " "):
            headings = _cells(line.lstrip("#%! "), delimiter)
            if len(headings) > 1 and any(map(_angles_in, headings)):
                # Three rows show whether the delimiter is right, before the rest are split.
                rows = _rows_below(lines, index, delimiter)
                first_rows = dict(islice(rows, 3))
                if any(
                    number(cells[0]) is not None and len(cells) == len(headings)
                    for cells in first_rows.values()
                ):
                    return TextTable(headings, first_rows | dict(rows))
    raise InputError(
        "it is no MSI file, and has no headings for azimuth and elevation, or theta and phi, just "
        "above its numbers: add a line such as azimuth_deg,elevation_deg,gain_dbi"
    )


def _rows_below(lines: list[str], index: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The number and cells of each later line that is not blank, a comment or a rule of dashes."""
    for line_number, line in enumerate(lines[index + 1 :], index + 2):
        cells = _cells(line, delimiter)
        if cells and not cells[0].startswith(("#", "%", "!", "--")):
            yield line_number, cells


def _cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, without quotes, spare spaces, or empty cells at the end."""
    if delimiter == " ":
        cells = _SPACED_CELL.findall(line)
    else:
        cells = next(csv.reader([line], delimiter=delimiter), [])
    cells = [" ".join(cell.strip('"').split()) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _angles_in(heading: str) -> list[str]:
    """The angles that a heading names, or none if it names anything else.

    "Gain (theta)" is a part of the gain and no angle, but a matrix's corner, "Gain el/az", is two.
    """
    words = re.findall(r"[^\W\d_]+", heading.lower())
    words = [word for word in words if not re.fullmatch(r"deg\w*|rad\w*|angle|db|dbi|gain", word)]
    is_gain = MAY_BE_GAIN.search(heading) and len(words) < 2
    if is_gain or not all(word in _ANGLE_OF_WORD for word in words):
        return []
    return [_ANGLE_OF_WORD[word] for word in words]


def gain_samples(table: TextTable, column: str | None) -> tuple[str, dict[str, Array], Array]:
    """The gain's heading; each direction's two angles in degrees, by name; and its value there.

    ``column`` is the heading of the gain, if the user named one.
    """
    headings = table.headings
    corner, top = _angles_in(headings[0]), [number(heading) for heading in headings[1:]]
    if len(corner) == 2 and None not in top:  # a matrix, with a corner such as el\az
        name = "the table in dB" if "db" in headings[0].lower() else "the table"
        side, across = corner
        return name, *_join_cuts(table, side, 0, across, dict(enumerate(top, 1)))

    angle_columns, cuts = {}, {}
    for index, heading in enumerate(headings):
        if named := _angles_in(heading):
            angle_columns[named[0]] = index
        if (cut := _HFSS_CUT.search(heading)) and _angles_in(cut["angle"]):
            cuts[index] = cut
    if len(angle_columns) == 1 and cuts:  # a column for each cut
        name = total_column(list(dict.fromkeys(cut["quantity"] for cut in cuts.values())), column)
        side, side_column = angle_columns.popitem()
        across = _angles_in(cuts[min(cuts)]["angle"])[0]
        cut_angles = {
            index: number(cut["degrees"]) for index, cut in cuts.items() if cut["quantity"] == name
        }
        return name, *_join_cuts(table, side, side_column, across, cut_angles)

    name = total_column([heading for heading in headings if not _angles_in(heading)], column)
    angles = {angle: table.column(index) for angle, index in angle_columns.items()}
    return name, _two_angles(angles), table.column(headings.index(name))


def _join_cuts(
    table: TextTable,
    side: str,
    side_column: int,
    across: str,
    cut_angles: Mapping[int, float | None],
) -> tuple[dict[str, Array], Array]:
    """Each direction's angles and value, from columns that each hold a cut.

    The angle called ``side`` runs down ``side_column``. ``cut_angles`` has, by each cut's column,
    its value of the angle called ``across``.
    """
    angles = {
        side: np.tile(table.column(side_column), len(cut_angles)),
        across: np.repeat(np.array(list(cut_angles.values()), float), len(table.rows)),
    }
    return _two_angles(angles), np.concatenate([table.column(index) for index in cut_angles])


def _two_angles(angles: dict[str, Array]) -> dict[str, Array]:
    """Azimuth and elevation if the table has both, or else theta and phi."""
    for first, second in (("azimuth", "elevation"), ("theta", "phi")):
        if first in angles and second in angles:
            return {first: angles[first], second: angles[second]}
    raise InputError(
        f"it gives {' and '.join(angles)}: export a grid of azimuth and elevation, or theta and phi"
    )
