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

Location = tuple[str | int, ...]  # the keys and list indices that lead to a value

MAX_DEPTH = 20
MAX_VALUES = 10_000  # with aliases expanded

_PLAIN_TAGS = ("str", "int", "float", "bool")
_NULLS = ("", "~", "null", "Null", "NULL")
# Text from a page or a PDF has no-break spaces for spaces. Between words they may be meant.
_PASTED_SPACE = re.compile(r"(?<![^\s:,\[{-])\xa0|\xa0(?![^\s#,\]}])")
# [0,5,10] is three numbers, but in [0,5, 1,5] the list has another separator, so the commas with
# no space are decimal ones. A comma before a size, as in [4x4,8x8], never is.
_TIGHT_COMMA = re.compile(r"\d,\d+(?![\d\s]*[xX×])")
_OTHER_SEPARATOR = re.compile(r"\d\s*(,\s|;|:)\s*\S|\d\s+[-−\d]")
_DECIMAL_COMMA = "write decimals with a point, as in 0.5"


class LineError(InputError):
    """A mistake on a known line."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")


class NotUnicode(LineError):
    """A key or a value that holds bytes of a legacy code page, such as Windows-1252."""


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
            mark = error.context_mark  # a missing colon is noticed only on the next line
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
        if len(at) > MAX_DEPTH:
            raise _error(event, f"nested over the limit of {MAX_DEPTH} levels: check the brackets")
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
        if self.value_count > MAX_VALUES:
            raise _error(
                event,
                f"over the limit of {MAX_VALUES:,} values, counting what aliases repeat: "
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
                raise LineError(self.lines[*at, "<<"], "<< must merge a mapping, as in <<: *base")
            mapping = defaults | mapping
        return mapping


def _scalar(event: Any) -> str | None:
    if UNDECODED in event.value:
        message = "a character here is in a legacy code page: save the file as UTF-8"
        raise NotUnicode(_line(event), message)
    return None if event.value in _NULLS and not event.style else event.value  # style: its quotes


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _error(event: Any, message: str) -> LineError:
    return LineError(_line(event), message)
