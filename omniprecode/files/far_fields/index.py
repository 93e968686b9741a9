"""The files in which HFSS names each port's ``.ffd``: a list, XML metadata, or PyAEDT's JSON."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ...core.errors import InputError, errors_about
from ...core.types import Array
from ..text import read_text
from .record import GAIN_OF_POWER, GHZ_PER_UNIT, FarField, is_same_frequency
from .rows import numbers_in

# By its ending, the size over which a file is no index. Those that state powers come first.
MAX_BYTES = {".xml": 2**27, ".json": 2**27, ".txt": 2**20}
_MARK = re.compile(r'(?i)\A\s*Source\sName\W+File\sName|<ElementPatterns|"element_pattern"\s*:')
_METRES_IN = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **{"cm": 1e-2, "mm": 1e-3, "um": 1e-6, "mil": 2.54e-5, "in": 0.0254, "inch": 0.0254},
}


class Entry(NamedTuple):
    """What an index says of one port."""

    index_path: Path
    source: str  # the solver's name for the port
    path: Path
    location_m: Array | None
    powers_w: Mapping[str, Mapping[float, float]]  # by the keys of GAIN_OF_POWER, then by GHz

    def applied_to(self, field: FarField, needs_power: bool) -> FarField:
        """The port's field, with this location and the powers at its frequency."""
        powers_w = {
            name: watts
            for name, by_frequency in self.powers_w.items()
            for ghz, watts in by_frequency.items()
            if 0 < watts < np.inf and is_same_frequency(ghz, field.frequency_ghz)
        }
        if needs_power and self.powers_w.get("incident") and "incident" not in powers_w:
            raise InputError(
                f"{self.index_path.name} states no incident power at its frequency: set power_w"
            )
        source = f"from {self.index_path.name}"
        if powers_w:
            field = replace(field, powers_w=powers_w, power_source=source)
        if self.location_m is not None:
            field = replace(field, position_m=self.location_m, position_source=source)
        return field


def read_index(path: Path) -> list[Entry] | None:
    """The ports in the file's own order, or None if it is no index."""
    ending = path.suffix.lower()
    if ending not in MAX_BYTES or not path.is_file() or path.stat().st_size > MAX_BYTES[ending]:
        return None
    text = read_text(path, MAX_BYTES[ending], code_page=True, unpack=True).strip()
    if not _MARK.search(text):
        return None
    reader = {".xml": _from_xml, ".json": _from_json, ".txt": _from_list}[ending]
    with errors_about(str(path)):
        try:
            entries = list(reader(path, text))
        except InputError:
            raise
        except (ElementTree.ParseError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"it is not metadata as HFSS or PyAEDT writes it ({str(error)[:80]}): export it "
                "again"
            ) from None
        if not entries:
            raise InputError("it names no port: export the element patterns again")
        ((file, times),) = Counter(entry.path for entry in entries).most_common(1)
        if times > 1:
            raise InputError(f"it names {file.name} for {times} ports: give each its own file")
    return entries


def _from_list(path: Path, text: str) -> Iterator[Entry]:
    """Under a line of headings: the source, its file, and x, y and z if it has them."""
    headings, *lines = text.split("\n")
    has_locations = "x" in re.findall(r"[a-z]+", headings.lower())
    metres = _unit_in_metres(headings.lower()) if has_locations else 1.0
    for line in filter(str.strip, lines):
        cells = line.split()
        names, location = cells, None
        if has_locations:
            names = cells[:-3]
            location = metres * numbers_in(" ".join(cells[-3:]), 3, f"location of {cells[0][:40]}")
        if len(names) < 2:
            raise InputError(f"its line {line[:60]!r} lacks a source or a file: export it again")
        yield Entry(path, " ".join(names[:-1]), _beside(path, names[-1]), location, {})


def _unit_in_metres(headings: str) -> float:
    """The unit of a list's places, as in ``x[mm]`` or ``x_mm``. With none they are in metres."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"\bin\s+(?![yz])(?=\w)", "", headings))
    units = {*re.findall(r"[(\[]\s*([^)\]]+?)\s*[)\]]", headings), *_METRES_IN.keys() & words}
    axes = [word for word in words if word in ("x", "y", "z")]
    if len(units) > 1 or units - _METRES_IN.keys() or axes != ["x", "y", "z"]:
        raise InputError(
            "its places must be X, Y and Z in that order, and in one unit of m, cm, mm, um, mil or "
            "in: convert them, and head them as in X[mm] Y[mm] Z[mm]"
        )
    return _METRES_IN[units.pop()] if units else 1.0


def _from_xml(path: Path, text: str) -> Iterator[Entry]:
    if "<!DOCTYPE" in text:  # its entities can swell without limit, and HFSS writes none
        raise ValueError("it has a DOCTYPE")
    for source in ElementTree.fromstring(text).iterfind(".//ElementPatterns/Source"):
        name, location = source.attrib["name"], source.findtext("ReferenceLocation")
        powers_w: dict[str, dict[float, float]] = {kind: {} for kind in GAIN_OF_POWER}
        for power in source.iterfind("PowerInfo/Power"):
            for kind, by_frequency in powers_w.items():
                if watts := power.findtext(f"{kind.title()}Power"):
                    by_frequency[_in_ghz(power.attrib["Freq"])] = float(watts)
        yield Entry(
            path,
            name,
            _beside(path, source.findtext("Filename", "")),
            None if location is None else numbers_in(location, 3, f"location of {name}"),
            powers_w,
        )


def _from_json(path: Path, text: str) -> Iterator[Entry]:
    for name, port in json.loads(text)["element_pattern"].items():
        location = None
        if port.get("location"):
            location = numbers_in(" ".join(map(str, port["location"])), 3, f"location of {name}")
        powers_w = {kind: _by_frequency(port.get(f"{kind}_power") or {}) for kind in GAIN_OF_POWER}
        yield Entry(path, name, _beside(path, port["file_name"]), location, powers_w)


def _by_frequency(powers: Mapping[str, Any]) -> dict[float, float]:
    return {_in_ghz(key): float(watts) for key, watts in powers.items() if watts is not None}


def _in_ghz(frequency: str) -> float:
    """From text such as 23.5GHz. A bare number is in hertz."""
    parts = re.fullmatch(r"(.*?)([kmgt]?hz)?", frequency.strip().lower())
    assert parts  # any line matches
    return float(np.round(float(parts[1]) * GHZ_PER_UNIT[parts[2] or "hz"], 12))


def _beside(index_path: Path, name: str) -> Path:
    """The file that an index names. It may lack its ending, be packed, or have moved with it."""
    written = PureWindowsPath(name.strip())  # which takes both kinds of slash
    if not written.name:
        raise ValueError("a port has no file name")
    file_name = written.name if written.suffix.lower() == ".ffd" else f"{written.name}.ffd"
    folders = [index_path.parent]
    if not written.anchor:
        folders.insert(0, index_path.parent.joinpath(*written.parent.parts))
    places = [folder / (file_name + packed) for folder in folders for packed in ("", ".gz")]
    return next(filter(Path.is_file, places), places[0])
