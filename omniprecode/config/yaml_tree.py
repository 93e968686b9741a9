"""YAML as a tree of dicts, lists and text, with the line of every value.

Scalars stay text, and each config key converts its own. So ``0x8`` is a bad size rather than the
number 8, and the label ``007`` keeps its zeros.
"""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from ..core.errors import InputError
from ..files.text import UNDECODED

Location = tuple[str | int, ...]

MAX_DEPTH = 20
MAX_VALUES = 10_000  # with aliases expanded

_NULLS = ("", "~", "null", "Null", "NULL")
# Text from a page or a PDF has no-break spaces for spaces. Between words they may be meant.
_PASTED_SPACE = re.compile(r"(?<![^\s:,\[{-])\xa0|\xa0(?![^\s#,\]}])")
_DECIMAL_COMMA = "write decimals with a point, as in 0.5"


class LineError(InputError):
    """A mistake on a known line."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")


class NotUnicode(LineError):
    """A key or a value that holds bytes of some code page."""


def parse_yaml(text: str) -> tuple[Any, dict[Location, int]]:
    """One document's tree, and the line on which each key and list item stands."""
    text = _PASTED_SPACE.sub(" ", text)
    # A blank line or a comment may be indented with tabs, or hold anything at all.
    text = re.sub(r"(?m)^[ \t]*(#.*)?$", "", text)
    if tab := re.search(r"(?m)^ *\t", text):
        line = text.count("\n", 0, tab.start()) + 1
        raise LineError(line, "a tab indents this line: indent with spaces")
    builder = _Builder(text)
    try:
        return builder.document(), builder.lines
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        if error.context_mark and "simple key" in (error.context or ""):
            mark = error.context_mark
        raise LineError(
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
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def document(self) -> Any:
        trees = []
        for event in self.events:
            if isinstance(event, events.DocumentStartEvent):
                tree = self._node(next(self.events), ())
                trees += [] if tree is None else [tree]
            if len(trees) > 1:
                raise _at(event, "a second document starts here: keep one study in a file")
        return trees[0] if trees else None

    def _node(self, event: Any, at: Location) -> Any:
        if len(at) > MAX_DEPTH:
            raise _at(event, f"nested over the limit of {MAX_DEPTH} levels: check the brackets")
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise _at(event, f"*{event.anchor} has no finished &{event.anchor} before it")
            value, size = self.anchors[event.anchor]
            self._count(event, size)
            return value
        if event.tag and str(event.tag).rpartition(":")[2] not in ("str", "int", "float", "bool"):
            raise _at(event, "tags that start with ! are not read: remove it, or quote the text")
        before = self.values
        self._count(event, 1)
        if isinstance(event, events.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, events.SequenceStartEvent):
            value = self._list(event, at)
        else:
            value = self._mapping(at)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            raise _at(
                event,
                f"over the limit of {MAX_VALUES:,} values, counting what aliases repeat: "
                "write long sweeps as start:step:stop",
            )

    def _list(self, start: Any, at: Location) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), events.SequenceEndEvent):
            self.lines[*at, len(items)] = event.start_mark.line + 1
            items.append(self._node(event, (*at, len(items))))
        if start.flow_style and all(isinstance(item, str) for item in items):
            source = re.sub(r"\s#.*", "", self.text[start.end_mark.index : event.start_mark.index])
            # [0,5,10] is three numbers, but tight commas among spaced ones are decimal commas.
            tight = re.search(r"\d,\d+(?![\d\s]*[xX×])", source)
            if tight and re.search(r"\d\s*(,\s|;|:)\s*\S|\d\s+[-−\d]", source):
                raise _at(
                    start,
                    f"this list seems to hold a decimal comma: {_DECIMAL_COMMA}, "
                    "and put a space after each comma between numbers",
                )
        return items

    def _mapping(self, at: Location) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(self.events), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise _at(event, "a key must be a plain word: check the brackets and colons")
            key = event.value.strip()
            if key in mapping:
                first = self.lines[*at, key]
                raise _at(event, f"duplicate key {key!r}, first on line {first}: keep one of them")
            self.lines[*at, key] = event.start_mark.line + 1
            mapping[key] = self._node(next(self.events), (*at, key))
            if key[:1].isdigit() and mapping[key] is None:
                raise _at(event, f"the comma before {key[:20]} splits a value: {_DECIMAL_COMMA}")
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise LineError(self.lines[*at, "<<"], "<< must merge a mapping, as in <<: *base")
            mapping = defaults | mapping
        return mapping


def _scalar(event: Any) -> str | None:
    if UNDECODED in event.value:
        message = "a character here is in a legacy code page: save the file as UTF-8"
        raise NotUnicode(event.start_mark.line + 1, message)
    return None if not event.style and event.value in _NULLS else event.value


def _at(event: Any, message: str) -> LineError:
    return LineError(event.start_mark.line + 1, message)
