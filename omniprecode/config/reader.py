"""Read a config file, apply overrides, and say where any mistake lies."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from ..core.errors import InputError, KeyProblem
from ..files.text import UNDECODED, read_text
from .precoder import PrecoderSection

Location = tuple[str | int, ...]  # the keys and list indices that lead to a value

_MAX_DEPTH = 20
_MAX_VALUES = 10_000  # with aliases expanded

_PLAIN_TAGS = ("str", "int", "float", "bool")
_NULLS = ("", "~", "null", "Null", "NULL")
# Text from a page or a PDF has no-break spaces for spaces. Between words they may be meant.
_PASTED_SPACE = re.compile(r"(?<![^\s:,\[{-])\xa0|\xa0(?![^\s#,\]}])")
# [0,5,10] is three numbers, but in [0,5, 1,5] the list has another separator, so the commas with
# no space are decimal ones. A comma before a size, as in [4x4,8x8], never is.
_TIGHT_COMMA = re.compile(r"\d,\d+(?![\d\s]*[xX×])")
_OTHER_SEPARATOR = re.compile(r"\d\s*(,\s|;|:)\s*\S|\d\s+[-−\d]")
_DECIMAL_COMMA = "write decimals with a point, as in 0.5"

MAX_BYTES = 2**17

_Config = TypeVar("_Config")


# YAML as a tree of dicts, lists and text, with the line of every value.
#
# Scalars stay text, and each config key converts its own. So ``0x8`` is a bad size rather than the
# number 8, and the label ``007`` keeps its zeros.


class _LineError(InputError):
    """A mistake on a known line."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")


class _NotUnicode(_LineError):
    """A key or a value that holds bytes of a legacy code page, such as Windows-1252."""


def parse_yaml(text: str) -> tuple[Any, dict[Location, int]]:
    """One document's tree, and the line on which each key and list item stands."""
    text = _PASTED_SPACE.sub(" ", text)
    # A blank line or a comment may be indented with tabs, or hold anything at all.
    text = re.sub(r"(?m)^[ \t]*(#.*)?$", "", text)
    if tab := re.search(r"(?m)^ *\t", text):
        line = text.count("\n", 0, tab.start()) + 1
        raise _LineError(line, "a tab indents this line: indent with spaces")
    builder = _Builder(text)
    try:
        return builder.document(), builder.lines
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        if error.context_mark and "simple key" in (error.context or ""):
            mark = error.context_mark  # a missing colon is noticed only on the next line
        raise _LineError(
            mark.line + 1,
            f"not valid YAML ({error.problem}): check the indent, the brackets and the space "
            "after each colon, and quote text that holds punctuation",
        ) from None
    except (YAMLError, AssertionError) as error:  # ruamel asserts on a bad %YAML directive
        reason = str(error).splitlines()[0]
        raise InputError(f"not YAML text ({reason}): save it as plain text in UTF-8") from None


class _Builder:
    """Builds from parser events, so that each limit stops the work as soon as it is passed."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.lines: dict[Location, int] = {}
        self.events: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self.anchors: dict[str, tuple[Any, int]] = {}  # each one's tree, and its count of values
        self.value_count = 0

    def document(self) -> Any:
        """The tree of the only document that is not empty, or None."""
        found = None
        for event in self.events:
            if isinstance(event, events.DocumentStartEvent):
                tree = self._node(next(self.events), ())
                if found is None:
                    found = tree
                elif tree is not None:
                    raise _error(event, "a second document starts here: keep one study in a file")
        return found

    def _node(self, event: Any, at: Location) -> Any:
        """The value that starts with this event."""
        if len(at) > _MAX_DEPTH:
            raise _error(event, f"nested over the limit of {_MAX_DEPTH} levels: check the brackets")
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise _error(event, f"*{event.anchor} has no finished &{event.anchor} before it")
            value, count = self.anchors[event.anchor]
            self._count(event, count)
            return value
        if event.tag and str(event.tag).split(":")[-1] not in _PLAIN_TAGS:
            raise _error(event, "tags that start with ! are not read: remove it, or quote the text")
        count_before = self.value_count
        self._count(event, 1)
        if isinstance(event, events.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, events.SequenceStartEvent):
            value = self._list(event, at)
        else:
            value = self._mapping(at)
        if event.anchor:
            self.anchors[event.anchor] = value, self.value_count - count_before
        return value

    def _count(self, event: Any, count: int) -> None:
        self.value_count += count
        if self.value_count > _MAX_VALUES:
            raise _error(
                event,
                f"over the limit of {_MAX_VALUES:,} values, counting what aliases repeat: "
                "write long sweeps as start:step:stop",
            )

    def _list(self, start: Any, at: Location) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), events.SequenceEndEvent):
            self.lines[*at, len(items)] = _line(event)
            items.append(self._node(event, (*at, len(items))))
        if start.flow_style and all(isinstance(item, str) for item in items):
            in_brackets = self.text[start.end_mark.index : event.start_mark.index]
            uncommented = re.sub(r"\s#.*", "", in_brackets)
            if _TIGHT_COMMA.search(uncommented) and _OTHER_SEPARATOR.search(uncommented):
                raise _error(
                    start,
                    f"this list seems to hold a decimal comma: {_DECIMAL_COMMA}, "
                    "and put a space after each comma between numbers",
                )
        return items

    def _mapping(self, at: Location) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(self.events), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise _error(event, "a key must be a plain word: check the brackets and colons")
            key = event.value.strip()
            if key in mapping:
                first = self.lines[*at, key]
                raise _error(
                    event, f"duplicate key {key!r}, first on line {first}: keep one of them"
                )
            self.lines[*at, key] = _line(event)
            mapping[key] = self._node(next(self.events), (*at, key))
            if key[:1].isdigit() and mapping[key] is None:  # as in {spacing: 0,5}
                raise _error(event, f"the comma before {key[:20]} splits a value: {_DECIMAL_COMMA}")
        # YAML's merge key gives defaults, from one mapping or several. The first one wins.
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise _LineError(self.lines[*at, "<<"], "<< must merge a mapping, as in <<: *base")
            mapping = defaults | mapping
        return mapping


def _scalar(event: Any) -> str | None:
    if UNDECODED in event.value:
        message = "a character here is in a legacy code page: save the file as UTF-8"
        raise _NotUnicode(_line(event), message)
    return None if event.value in _NULLS and not event.style else event.value  # style: its quotes


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _error(event: Any, message: str) -> _LineError:
    return _LineError(_line(event), message)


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
        except _NotUnicode:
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
