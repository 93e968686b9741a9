"""MSI (Planet) files: a gain, and a horizontal and a vertical cut of loss in dB.

Horizontal angles run clockwise seen from above, against ours. Vertical ones run from the horizon in
front, through the ground at 90 degrees.
"""

import re
from dataclasses import replace

import numpy as np

from ...antenna.directions import over_the_poles
from ...antenna.pattern import decibels
from ...antenna.tables import PatternTable, peak_of, whole_table
from ...antenna.views import map_grid
from ...core.errors import InputError
from ...core.types import Array
from .numbers import DIPOLE_DBI, number

_CUT = re.compile(r"(?im)^[ \t\"]*(horizontal|vertical)\b[ \t\",;]*(\d*)[ \t\",;]*$")
_FREQUENCY = re.compile(r'(?im)^[ \t"]*frequency[ \t",;:]*(\d[\d.,]*?) ?([mg]hz)?[ \t",;]*$')
_POLAR_CAP_DEG = 60  # the elevation beyond which the horizontal cut gives way to the vertical


def is_msi(text: str) -> bool:
    """Whether text has the heading of a cut."""
    return bool(_CUT.search(text))


def read(text: str) -> tuple[PatternTable, list[str]]:
    """The pattern that the cuts imply, and phrases on how they were read."""
    cuts = {match[1].lower(): _cut(text, match) for match in _CUT.finditer(text)}
    if len(cuts) != 2 or len(_CUT.findall(text)) != 2:
        raise InputError("an MSI file needs one HORIZONTAL and one VERTICAL cut: keep one of each")
    line = re.search(r"(?im)^[ \t\"]*gain[ \t\",;:]*(\(dB\w\))?[ \t]*([^\sd\"]+)(.*)", text)
    unit = re.sub(r"\W", "", (line[1] or "") + line[3]).lower() if line else ""
    if not line or (stated := number(line[2])) is None or unit not in ("", "dbd", "dbi"):
        raise InputError(
            "an MSI file needs its peak gain in dBd or dBi: add a line such as GAIN 17 dBi"
        )
    said = ["two MSI cuts"] + ["a GAIN with no unit taken as dBd"] * (not unit)
    if max(losses.max() for _, losses in cuts.values()) <= 0 < -cuts["vertical"][1].min():
        cuts = {name: (angles, -losses) for name, (angles, losses) in cuts.items()}
        said.append("their negative values taken as losses")
    if min(losses.min() for _, losses in cuts.values()) < -0.5:
        raise InputError("its cuts mix signs: give each as a loss in dB below GAIN")
    loss = _losses(cuts["horizontal"], cuts["vertical"])
    if loss.min() > 1:
        said.append(f"which stay {loss.min():.1f} dB below GAIN")
    table = whole_table(10 ** ((stated + DIPOLE_DBI * (unit != "dbi") - loss) / 10))
    return replace(table, frequency_ghz=_frequency_ghz(text)), said


def _frequency_ghz(text: str) -> float | None:
    """The FREQUENCY line, which is in MHz unless it says GHz. A band is no one frequency."""
    line = _FREQUENCY.search(text)
    value = number(line[1]) if line else None
    if not line or not value:
        return None
    return value if (line[2] or "").lower() == "ghz" else value / 1000


def _cut(text: str, heading: re.Match[str]) -> tuple[Array, Array]:
    rows, first = [], text.count("\n", 0, heading.end()) + 1
    for line, row in enumerate(text[heading.end() :].split("\n"), first):
        words = re.findall(r'[^\s;"]+', row)
        words = words[0].split(",") if len(words) == 1 else [word.rstrip(",") for word in words]
        if words and number(words[0]) is None:
            break
        if words and (len(words) != 2 or number(words[1]) is None):
            raise InputError(
                f"line {line}: write an angle and a loss in dB, not {row.strip()[:40]!r}"
            )
        rows += [list(map(number, words))] if words else []
    if len(rows) < 4 or (heading[2] and int(heading[2]) != len(rows)):
        raise InputError(
            f"line {first}: {heading[0].strip()} is followed by {len(rows)} angles: restore the cut"
        )
    angles, losses = np.array(rows, float).T
    return angles, losses


def _losses(horizontal: tuple[Array, Array], vertical: tuple[Array, Array]) -> Array:
    """The two cuts' sum over the sphere, with the loss at their crossing counted once."""

    def across(azimuth: Array | float) -> Array:
        return np.interp(np.negative(azimuth), *horizontal, period=360)

    def up(elevation: Array | float) -> Array:
        return np.interp(np.negative(elevation), *vertical, period=360)

    azimuths, elevations = map_grid(180 if len(vertical[0]) <= 361 else 720)
    least = across(azimuths).min(), up(elevations).min()
    # Each cut passes through boresight or the peak. Take the crossing at which the two agree best.
    aside = min(azimuths[across(azimuths) <= least[0] + 1e-9], key=abs)
    _, shared, azimuth = min(
        (sum(least), max(least), aside),
        (abs(across(0) - up(0)) + 0.01, min(across(0), up(0)), 0.0),
        (abs(across(0) - least[1]) + least[0] + 0.01, least[1], 0.0),
        (abs(up(0) - least[0]) + least[1] + 0.01, least[0], aside),
    )
    front, back = up(elevations) - shared, up(180 - elevations) - across(azimuth + 180)
    # The vertical cut's front half holds in front, and gives way to its back half behind.
    behind = (np.abs((azimuths - azimuth + 180) % 360 - 180) / 90 - 1).clip(0)
    loss = across(azimuths) + front[:, None] * (1 - behind) + back[:, None] * behind
    # A pole is one direction, so only the vertical cut, which passes through it, can hold there.
    vertical_loss = up(elevations)[:, None] * (1 - behind) + up(180 - elevations)[:, None] * behind
    cap_deg = np.clip(np.abs(elevations[up(elevations) <= least[1]]).min(), _POLAR_CAP_DEG, 89)
    nearness = ((np.abs(elevations[:, None]) - cap_deg) / (90 - cap_deg)).clip(0)
    loss = (1 - nearness) * loss + nearness * vertical_loss
    return loss.clip(0, max(horizontal[1].max(), vertical[1].max()))


def write(gain: Array, name: str, carrier_ghz: float) -> bytes:
    """The two cuts through the peak of gains for `whole_table`."""
    table, (azimuth, elevation), angles = whole_table(gain), peak_of(gain), np.arange(360.0)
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
        "Any mechanical tilt is included. Format version 1.",
    ]
    for heading, cut in cuts.items():
        lines.append(f"{heading} 360")
        lines += [f"{angle} {loss:z.4f}" for angle, loss in enumerate(peak_db - decibels(cut))]
    return "".join(f"{line}\r\n" for line in lines).encode()
