"""Read a config file, apply overrides, and say where any mistake lies."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from ..core.errors import InputError, KeyProblem
from ..files.text import read_text
from .precoder import PrecoderSection
from .yaml_tree import Location, NotUnicode, parse_yaml

MAX_BYTES = 2**17

_Config = TypeVar("_Config")


def read_config(
    source: Path | dict[str, Any],
    overrides: Sequence[str],
    validate: Callable[[dict[str, Any], Path], _Config],
) -> tuple[_Config, list[str]]:
    """Validate a file or a tree, and give notes on how it was read.

    ``validate`` also gets the folder that paths are relative to.
    """
    notes: list[str] = []
    if isinstance(source, Path):
        tree, places = _read_tree(source, notes)
    else:
        tree, places = source, {(): "config"}
    for override in overrides:
        tree, at = _override(tree, override)
        places = {where: place for where, place in places.items() if where[: len(at)] != at}
        places[at] = f"--set {override}"
    try:
        return validate(tree, source.parent if isinstance(source, Path) else Path()), notes
    except KeyProblem as problem:
        at, message = problem.location, str(problem)
    except ValidationError as error:
        at, message = _first_problem(error)
    # The key itself may be missing, so name the place of the nearest thing that holds it.
    known = next(at[:n] for n in range(len(at), -1, -1) if at[:n] in places)
    keys = ".".join(part for part in at if isinstance(part, str))
    raise InputError(": ".join(filter(None, [places[known], keys[:80], message])))


def _read_tree(path: Path, notes: list[str]) -> tuple[dict[str, Any], dict[Location, str]]:
    """The file's values, and each one's place in words."""
    text = read_text(path, MAX_BYTES)
    try:
        try:
            tree, lines = parse_yaml(text)
        except NotUnicode:
            tree, lines = parse_yaml(read_text(path, MAX_BYTES, code_page=True))
            notes.append(
                f"{path.name} is not UTF-8, so Windows-1252 was assumed. If a label looks wrong, "
                "save the file as UTF-8."
            )
    except InputError as error:
        raise InputError(f"{path}, {error}") from None
    if not isinstance(tree, dict):
        raise InputError(
            f"{path} holds no settings: it needs at least the lines 'study: beampattern' and "
            "'sizes: 8x8', each with a space after the colon"
        )
    return tree, {(): str(path)} | {at: f"{path}, line {line}" for at, line in lines.items()}


def _override(tree: dict[str, Any], override: str) -> tuple[dict[str, Any], Location]:
    """The tree with one ``key=value`` applied, and where that key is."""
    keys, equals, text = override.partition("=")
    try:
        if not equals or not keys.strip():
            raise InputError("write key=value, as in --set array.spacing=0.7")
        at = tuple(int(key) if key.isdecimal() else key for key in keys.strip().split(".", 20))
        return _replaced(tree, at, parse_yaml(text)[0]), at
    except InputError as error:
        raise InputError(f"--set {override}: {error}") from None


def _replaced(node: Any, at: Location, value: Any) -> Any:
    """A copy of the tree with one value changed. Aliases share nodes, so none is edited."""
    if not at:
        return value
    key, rest = at[0], at[1:]
    if isinstance(key, int):
        if not isinstance(node, list):  # one value stands for a list of one
            node = [] if node is None else [node]
        if key >= len(node):
            raise InputError(f"there is no item {key} in a list of {len(node)}: count from 0")
        return [*node[:key], _replaced(node[key], rest, value), *node[key + 1 :]]
    if isinstance(node, list):
        raise InputError(f"pick an item of the list by number, as in precoders.0.{key}")
    if node is None or isinstance(node, str | int | float):
        node = {} if node is None else {"kind": node}  # a bare name is a kind
    if not isinstance(node, dict):
        raise InputError(f"{key} lies inside an object from Python: change that object instead")
    for names in PrecoderSection.other_names.items():
        if key in names:  # it replaces the same key under its other name too
            node = {name: item for name, item in node.items() if name not in names}
    return node | {key: _replaced(node.get(key), rest, value)}


def _first_problem(error: ValidationError) -> tuple[Location, str]:
    """Pydantic's first complaint, in our words."""
    first = error.errors()[0]
    at, cause = first["loc"], first.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        return (*at, *cause.location), str(cause)
    if isinstance(cause, Exception):
        return at, str(cause)
    if first["type"] == "missing":
        return at, "this key is required: add it"
    if first["type"] in ("too_long", "too_short"):
        return at, first["msg"].replace("Tuple", "the list").replace(" after validation", "")
    return at, f"{first['msg'].replace('Input should', 'must')}, not {str(first['input'])[:60]!r}"
