"""Find the file of each port, in order, from a pattern of names, a folder, a list or an index."""

import glob
import math
import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ...core.checks import check_path, shown
from ...core.errors import InputError
from . import index
from .index import Entry, read_index

Source = str | PathLike[str] | Sequence[str | PathLike[str]] | Mapping[str, Any]

_SOLVER_ENDINGS = (".ffs", ".ffd", ".ffe")
_OTHER_ENDINGS = (".npz", ".mat", ".out")  # which a folder may also hold for other purposes
_DIGITS = re.compile(r"([0-9]+)")


class PortFile(NamedTuple):
    """A file of fields, and what an index says of it."""

    path: Path
    entry: Entry | None = None


class Listing(NamedTuple):
    """The files in the order of their ports, and a phrase that says which order that is."""

    files: list[PortFile]
    order: str


def port_files(source: Source) -> list[Path]:
    """Every file that `load_port_patterns` would read, with any index last. No field is parsed."""
    if isinstance(source, Mapping):
        return []
    files = find_files(source).files
    indexes = [file.entry.index_path for file in files if file.entry]
    return list(dict.fromkeys([*(file.path for file in files), *indexes]))


def find_files(source: Source) -> Listing:
    """The files of any source but a dict."""
    if isinstance(source, list | tuple) and source:
        paths, order = [check_path("each source", path) for path in source], "in the order given"
    elif not isinstance(source, str | PathLike):
        raise InputError(
            "source must be a pattern of names such as far/port_*.ffs, a folder, a file, a list of "
            f"files or a dict of arrays, not {shown(source)}"
        )
    else:
        path = check_path("source", source)
        paths, order = _in_natural_order(_matches(path)), "in natural order"
        if path.is_dir() and (entry := with_indexes(paths)[0].entry):
            _check_all_named(paths, entry.index_path)
            paths = [entry.index_path]
        _check_one_frequency(paths)
        _check_numbering(paths)
    if len(paths) == 1 and (entries := read_index(paths[0])):
        return _indexed(entries)
    for path in paths:
        if not path.is_file():
            problem = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"missing port: {path} {problem}. Check the name and the folder")
    return Listing(with_indexes(paths), order)


def short_names(paths: Sequence[Path]) -> list[str]:
    """Each file's name, with as much of its folder as tells it from the others."""
    if len({path.name for path in paths}) == len(set(paths)):
        return [path.name for path in paths]
    shared = os.path.commonpath([path.absolute() for path in paths])
    return [path.absolute().relative_to(shared).as_posix() for path in paths]


def with_indexes(paths: list[Path]) -> list[PortFile]:
    """Each file, and for an ``.ffd`` the entry of an index in its folder that names it."""
    entries: dict[Path, Entry] = {}
    for folder in {path.parent for path in paths if _ending(path) == ".ffd"}:
        beside = sorted(folder.iterdir())
        for ending in index.MAX_BYTES:
            for candidate in (path for path in beside if path.suffix.lower() == ending):
                for entry in read_index(candidate) or ():
                    entries.setdefault(_unpacked_name(entry.path), entry)
    return [PortFile(path, entries.get(_unpacked_name(path))) for path in paths]


def _matches(path: Path) -> list[Path]:
    """The file itself, a folder's far fields, or those that a pattern of names matches."""
    if path.is_file():
        return [path]
    if path.is_dir():
        found = _far_fields([file for file in path.iterdir() if not file.name.startswith(".")])
        if not found:
            endings = ", ".join(_SOLVER_ENDINGS + _OTHER_ENDINGS)
            raise InputError(f"{path} holds no far field ({endings}): check the folder")
        return found
    # CST's names hold brackets, so those stand for themselves. Only * and ? are wild.
    found = list(map(Path, glob.glob(str(path).replace("[", "[[]"))))  # noqa: PTH207
    if not found:
        problem = "matches no file" if re.search(r"[*?]", str(path)) else "does not exist"
        raise InputError(f"{path} {problem}: check the name and the folder")
    return _far_fields(found) or found


def _far_fields(paths: list[Path]) -> list[Path]:
    """Those with the ending of a far field, which must be the same for all."""
    for endings in (_SOLVER_ENDINGS, _OTHER_ENDINGS):
        found = [path for path in paths if _ending(path) in endings and path.is_file()]
        kinds = sorted({_ending(path) for path in found})
        if len(kinds) > 1:
            raise InputError(
                f"{found[0].parent} holds both {kinds[0]} and {kinds[1]} files: choose with a "
                f"pattern such as *{kinds[0]}"
            )
        if found:
            return found
    return []


def _unpacked_name(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def _ending(path: Path) -> str:
    return _unpacked_name(path).suffix.lower()


def _natural_key(name: object) -> list[Any]:
    """Text and numbers in turn, so that 10 sorts after 9."""
    parts = _DIGITS.split(str(name).lower())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _in_natural_order(paths: list[Path]) -> list[Path]:
    by_key: dict[tuple[Any, ...], Path] = {}
    for path in sorted(paths):
        twin = by_key.setdefault(tuple(_natural_key(_unpacked_name(path))), path)
        if twin != path:
            raise InputError(f"{twin} and {path.name} are the same port: keep one of them")
    return [by_key[key] for key in sorted(by_key)]


def _check_one_frequency(paths: list[Path]) -> None:
    """CST may write a file for each port and frequency, named as in ``farfield (f=3.5) [1]``."""
    marks = sorted({mark for path in paths for mark in re.findall(r"\(f=[^)]*\)", path.name)})
    if len(marks) > 1:
        raise InputError(
            f"{paths[0].parent} holds files of several frequencies: choose one with a pattern such "
            f"as *{marks[0]}*"
        )


def _check_numbering(paths: list[Path]) -> None:
    """Refuse a gap in the numbers of names that are otherwise alike."""
    alike = defaultdict(list)
    for path in paths:
        key = _natural_key(_unpacked_name(path))
        alike[tuple(key[::2])].append((tuple(key[1::2]), path))
    for members in alike.values():
        if missing := _first_gap([numbers for numbers, _ in members]):
            raise InputError(
                f"missing port: {_renumbered(members[0][1], missing)} is not among the "
                f"{len(paths)} files. Export it, or give a list of the files if the gap is meant"
            )


def _first_gap(numbered: list[tuple[int, ...]]) -> tuple[int, ...] | None:
    """The first numbers that are lacking, as of a port, or of a row and a column."""
    spans = []
    for column in zip(*numbered, strict=True):
        low, high = min(column), max(column)
        spans.append(range(1 if low == 2 < high else low, high + 1))  # from 2 on, 1 is lacking
    lengths = [span.stop - span.start for span in spans]
    # Several numbers that fill little of their table are no rows and columns.
    if sum(length > 1 for length in lengths) > 1 and math.prod(lengths) >= 2 * len(numbered):
        return None
    present = set(numbered)
    tried = product(*(span[: len(numbered) + 1] for span in spans))
    return next((numbers for numbers in tried if numbers not in present), None)


def _renumbered(path: Path, numbers: tuple[int, ...]) -> str:
    parts = _DIGITS.split(str(_unpacked_name(path)))
    parts[1::2] = [str(new).zfill(len(old)) for new, old in zip(numbers, parts[1::2], strict=True)]
    return "".join(parts)


def _check_all_named(paths: list[Path], index_path: Path) -> None:
    named = {entry.path for entry in read_index(index_path) or ()}
    if strays := [path for path in paths if path not in named]:
        raise InputError(
            f"{index_path} does not name {strays[0].name}, which is beside it: give the index "
            "itself, or a pattern of names"
        )


def _indexed(entries: list[Entry]) -> Listing:
    """The files of an index in its own order, unless that is the alphabet's, with 10 before 2."""
    order = f"in the order of {entries[0].index_path.name}"
    natural = sorted(entries, key=lambda entry: _natural_key(entry.source))
    sources = [entry.source for entry in entries]
    if sources == sorted(sources) != [entry.source for entry in natural]:
        entries, order = natural, f"in the natural order of {entries[0].index_path.name}'s sources"
    if absent := [entry for entry in entries if not entry.path.is_file()]:
        others = f", nor do {len(absent) - 1} more" if len(absent) > 1 else ""
        raise InputError(
            f"missing port: {absent[0].index_path} names {absent[0].path.name} for "
            f"{absent[0].source}, and it does not exist{others}. Copy every port's file there"
        )
    return Listing([PortFile(entry.path, entry) for entry in entries], order)
