"""MSI (Planet) files: a gain, and a horizontal and a vertical cut of loss in dB.

Horizontal angles run clockwise seen from above, against ours. Vertical ones run from the horizon in
front, through the ground at 90 degrees.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...antenna.directions import map_grid, over_the_poles
from ...antenna.element_tables import PatternTable, peak_of, whole_table
from ...core.errors import InputError
from ...core.types import Array
from ...pattern.gain import decibels
from ..far_fields.record import FREQUENCY_LIMITS_GHZ
from .quantities import DIPOLE_DBI, number

# A spreadsheet may have added quotes, commas or semicolons to any line.
_CUT_HEADING = re.compile(
    r'(?im)^[ \t"]*(?P<plane>horizontal|vertical)\b[ \t",;]*(?P<count>\d*)[ \t",;]*$'
)
_GAIN = re.compile(
    r'(?im)^[ \t"]*gain[ \t",;:]*(?P<before>\(dB\w\))?[ \t]*(?P<value>[^\sd"]+)(?P<after>.*)'
)
_FREQUENCY = re.compile(
    r'(?im)^[ \t"]*frequency[ \t",;:]*(?P<value>\d[\d.,]*?) ?(?P<unit>[mg]hz)?[ \t",;]*$'
)
_POLAR_CAP_DEG = 60  # the elevation beyond which the horizontal cut gives way to the vertical


class _Cut(NamedTuple):
    """Loss below the peak gain, at angles that run as they do in the file."""

    angles_deg: Array
    loss_db: Array

    def at(self, angle_deg: Array | float) -> Array:
        """The loss at an azimuth or an elevation of ours, which run the other way."""
        return np.interp(np.negative(angle_deg), self.angles_deg, self.loss_db, period=360)


def is_msi(text: str) -> bool:
    """Whether text has the heading of a cut."""
    return bool(_CUT_HEADING.search(text))


def read(text: str) -> tuple[PatternTable, list[str]]:
    """The pattern that the cuts imply, and phrases on how they were read."""
    headings = list(_CUT_HEADING.finditer(text))
    cuts = {heading["plane"].lower(): _read_cut(text, heading) for heading in headings}
    if len(cuts) != 2 or len(headings) != 2:
        raise InputError("an MSI file needs one HORIZONTAL and one VERTICAL cut: keep one of each")
    peak_dbi, unit = _peak_gain(text)
    read_as = ["two MSI cuts"]
    if not unit:
        read_as.append("a GAIN with no unit taken as dBd")
    if all(cut.loss_db.max() <= 0 for cut in cuts.values()) and cuts["vertical"].loss_db.any():
        cuts = {plane: _Cut(cut.angles_deg, -cut.loss_db) for plane, cut in cuts.items()}
        read_as.append("their negative values taken as losses")
    if any(cut.loss_db.min() < -0.5 for cut in cuts.values()):
        raise InputError("its cuts mix signs: give each as a loss in dB below GAIN")
    loss_db = _loss_over_sphere(cuts["horizontal"], cuts["vertical"])
    if loss_db.min() > 1:
        read_as.append(f"which stay {loss_db.min():.1f} dB below GAIN")
    table = whole_table(10 ** ((peak_dbi - loss_db) / 10))
    frequency_ghz = _frequency_ghz(text)
    if frequency_ghz and frequency_ghz > FREQUENCY_LIMITS_GHZ[1]:
        read_as.append("leaving out a FREQUENCY that is too high to be in MHz")
        frequency_ghz = None
    return replace(table, frequency_ghz=frequency_ghz), read_as


def _peak_gain(text: str) -> tuple[float, str]:
    """The GAIN line in dBi, and the unit that it names before or after its value, if any."""
    if line := _GAIN.search(text):
        value = number(line["value"])
        unit = re.sub(r"\W", "", (line["before"] or "") + line["after"]).lower()
        if value is not None and unit in ("", "dbd", "dbi"):
            return (value if unit == "dbi" else value + DIPOLE_DBI), unit
    raise InputError(
        "an MSI file needs its peak gain in dBd or dBi: add a line such as GAIN 17 dBi"
    )


def _frequency_ghz(text: str) -> float | None:
    """The FREQUENCY line, which is in MHz unless it says GHz. A band such as 1710-2170 is None."""
    line = _FREQUENCY.search(text)
    value = number(line["value"]) if line else None
    if not line or not value:
        return None
    return value if (line["unit"] or "").lower() == "ghz" else value / 1000


def _read_cut(text: str, heading: re.Match[str]) -> _Cut:
    """The lines of an angle and a loss below a heading, up to the first that starts with a word."""
    rows, heading_line = [], text.count("\n", 0, heading.end()) + 1
    for line_number, line in enumerate(text[heading.end() :].split("\n"), heading_line):
        words = re.findall(r'[^\s;"]+', line)
        if not words:
            continue
        # A comma parts the two numbers only if nothing else does: it may be a decimal sign.
        words = words[0].split(",") if len(words) == 1 else [word.rstrip(",") for word in words]
        values = [number(word) for word in words]
        if values[0] is None:
            break
        if len(values) != 2 or values[1] is None:
            raise InputError(
                f"line {line_number}: write an angle and a loss in dB, not {line.strip()[:40]!r}"
            )
        rows.append(values)
    if len(rows) < 4 or (heading["count"] and int(heading["count"]) != len(rows)):
        raise InputError(
            f"line {heading_line}: {heading[0].strip()} is followed by {len(rows)} angles: "
            "restore the cut"
        )
    return _Cut(*np.array(rows, float).T)


def _loss_over_sphere(horizontal: _Cut, vertical: _Cut) -> Array:
    """The sum of the two cuts' losses in dB, with the loss at their crossing counted once.

    It has a row for each elevation and a column for each azimuth of `map_grid`.
    """
    azimuths, elevations = map_grid(180 if len(vertical.angles_deg) <= 361 else 720)
    crossing_db, crossing_azimuth = _crossing(horizontal, vertical, azimuths, elevations)
    front_db, back_db = vertical.at(elevations)[:, None], vertical.at(180 - elevations)[:, None]
    # The vertical cut's front half holds within 90 degrees of its azimuth. From there to 180
    # degrees, the weight of its back half rises from 0 to 1.
    behind = (np.abs((azimuths - crossing_azimuth + 180) % 360 - 180) / 90 - 1).clip(0)
    summed_db = (
        horizontal.at(azimuths)
        + (front_db - crossing_db) * (1 - behind)
        + (back_db - horizontal.at(crossing_azimuth + 180)) * behind
    )
    # A pole is one direction, so only the vertical cut, which passes through it, can hold there.
    # Its weight rises from 0 at the edge of a cap, which never takes in the peak, to 1 at the pole.
    vertical_db = front_db * (1 - behind) + back_db * behind
    peak_elevations = elevations[front_db.ravel() == front_db.min()]
    cap_deg = np.clip(np.abs(peak_elevations).min(), _POLAR_CAP_DEG, 89)
    polar = ((np.abs(elevations[:, None]) - cap_deg) / (90 - cap_deg)).clip(0)
    loss_db = (1 - polar) * summed_db + polar * vertical_db
    # Where both cuts are low, their sum would be lower than anything that was measured.
    return loss_db.clip(0, max(horizontal.loss_db.max(), vertical.loss_db.max()))


def _crossing(
    horizontal: _Cut, vertical: _Cut, azimuths: Array, elevations: Array
) -> tuple[float, float]:
    """The loss in dB where the two cuts cross, and the azimuth of that point.

    A file does not say whether a cut passes through boresight or through the peak. Of the four
    cases, this takes the one that the cuts fit best: they must agree where they cross, and a cut
    through the peak must reach a loss of zero. A margin of 0.01 dB gives ties to the first case.
    """
    h_ahead, v_ahead = float(horizontal.at(0)), float(vertical.at(0))
    h_least, v_least = horizontal.at(azimuths).min(), vertical.at(elevations).min()
    peak_azimuth = min(azimuths[horizontal.at(azimuths) <= h_least + 1e-9], key=abs)
    _misfit_db, loss_db, azimuth = min(
        # Both pass through the peak.
        (h_least + v_least, max(h_least, v_least), peak_azimuth),
        # Both pass through boresight.
        (abs(h_ahead - v_ahead) + 0.01, min(h_ahead, v_ahead), 0.0),
        # The horizontal cut passes through the peak, and the vertical through boresight.
        (abs(h_ahead - v_least) + h_least + 0.01, v_least, 0.0),
        # The vertical cut passes through the peak, and the horizontal through boresight.
        (abs(v_ahead - h_least) + v_least + 0.01, h_least, peak_azimuth),
    )
    return loss_db, azimuth


def write(gain: Array, name: str, carrier_ghz: float, holds: str) -> bytes:
    """An MSI file of the two cuts through the peak, from linear gains on the grid of `map_grid`.

    ``holds`` is a sentence for its comment, if the pattern needs explaining.
    """
    table, angles = whole_table(gain), np.arange(360.0)
    azimuth, elevation = peak_of(gain)
    cuts = {
        "HORIZONTAL": table(-angles, np.array(elevation)),
        "VERTICAL": table(*over_the_poles(azimuth, -angles)),
    }
    peak_db = decibels(gain.max())
    lines = [
        f"NAME {' '.join(name.split())}",
        "MAKE omniprecode",
        f"FREQUENCY {1000 * carrier_ghz:.10g}",
        f"GAIN {peak_db:z.4f} dBi",
        f"COMMENT The cuts cross at the peak: azimuth {azimuth:g}, elevation {elevation:g}. "
        f"Any mechanical tilt is included. Format version 1. {holds}".rstrip(),
    ]
    for heading, cut in cuts.items():
        lines.append(f"{heading} 360")
        lines += [f"{angle} {loss:z.4f}" for angle, loss in enumerate(peak_db - decibels(cut))]
    return "".join(f"{line}\r\n" for line in lines).encode()
