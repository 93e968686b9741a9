"""Config values, and the ways that people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    PlainSerializer,
    ValidationInfo,
    WithJsonSchema,
)

from ..antenna.geometry import URA
from ..core.checks import choose, plain_signs
from ..core.errors import InputError
from ..core.shapes import as_matrix_size, size_text
from ..pattern.region import check_azimuth_span

MAX_SWEEP_VALUES = 10_000
MAX_LABEL_LENGTH = 80

_TOO_MANY = f"over the limit of {MAX_SWEEP_VALUES:,} values: take a larger step"
_NUMBER = re.compile(r"[+-]?([0-9]+(_[0-9]+)*\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_NOT_IN_A_LINE = {  # by Unicode category
    "Cc": "a control character or a line break",
    "Zl": "a line break",
    "Zp": "a line break",
    "Cs": "a byte that is not Unicode",
}


def _decimal(value: Any) -> Decimal:
    """A number exactly as it was typed, so that steps of 0.1 land on 0.3."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    text = plain_signs(str(value)) if is_number or isinstance(value, str) else ""
    if len(text) < 100 and _NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return Decimal(text)
    if re.search(r"\d,\d", text):
        raise InputError(
            f"{text[:40]!r} holds a comma: write decimals with a point (0.5), thousands with "
            "nothing (1000) and lists in brackets ([0, 5])"
        )
    raise InputError(f"must be a number such as 2, -0.5 or 1e6, not {str(value)[:40]!r}")


def parse_number(value: Any) -> float:
    """A finite number."""
    return float(_decimal(value))


def parse_integer(value: Any) -> int:
    """A whole number, which may be written as 1e6."""
    number = _decimal(value)
    if number != number.to_integral_value():
        raise InputError(f"must be a whole number, not {value}")
    return int(number)


def as_list(value: Any) -> list[Any]:
    """One value stands for a list of one."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def parse_sweep(value: Any) -> tuple[float, ...]:
    """A number, a range start:step:stop that includes its stop, or a list of either."""
    values: list[Decimal] = []
    for item in as_list(value):
        for word in _words(item):
            if isinstance(word, str) and ":" in word:
                values += _range(word)
            else:
                values.append(_decimal(word))
            if len(values) > MAX_SWEEP_VALUES:
                raise InputError(_TOO_MANY)
    if not values:
        raise InputError("needs at least one value")
    # Adding 0.0 turns a negative zero into zero. A repeated value is kept once.
    return tuple(dict.fromkeys(float(number) + 0.0 for number in values))


def _words(item: Any) -> list[Any]:
    """The numbers and ranges in one item of a sweep, which may be text like "[0 : 2 : 8; 15]"."""
    if not isinstance(item, str) or not item.strip("[] "):
        return [item]
    text = re.sub(r"\s*:\s*", ":", item.strip("[] "))
    if re.fullmatch(r"\S+(\s0\d\d)+", text):  # as in 1 000
        raise InputError(f"{text[:40]!r} is ambiguous: write thousands with no space")
    return re.split(r"[\s;]+", text)


def _range(text: str) -> list[Decimal]:
    """The values of start:step:stop, or of start:stop in steps of 1."""
    parts = [_decimal(part) for part in text.split(":", 3)]
    if len(parts) > 3:
        raise InputError(f"a range is start:step:stop, not {text[:40]!r}")
    has_step = len(parts) == 3
    start, stop = parts[0], parts[-1]
    step = parts[1] if has_step else Decimal(1)
    steps = (stop - start) / step if step else None
    # A step that overshoots at once, as in 0:10:2, was most likely meant as the stop.
    if steps is None or steps < 0 or (has_step and 0 < steps < 1):
        raise InputError(
            f"the range {text} does not step from its start toward its stop: "
            "the order is start:step:stop, as in 0:2:10"
        )
    if steps >= MAX_SWEEP_VALUES:
        raise InputError(_TOO_MANY)
    return [start + n * step for n in range(int(steps) + 1)]


def parse_span(value: Any) -> tuple[float, float]:
    """Two numbers [low, high], in that order."""
    low, high = _two_ends(value)
    if low > high:
        raise InputError(f"must be [low, high]: write [{high:g}, {low:g}]")
    return low, high


def _parse_azimuth_span(value: Any) -> tuple[float, float]:
    ends = _two_ends(value)
    check_azimuth_span(ends)
    return ends


def _two_ends(value: Any) -> tuple[float, float]:
    ends = as_list(value)
    if len(ends) != 2:
        shown = ", ".join(map(str, ends[:4]))[:40]
        if len(ends) > 4:
            shown += ", ..."
        raise InputError(f"must be the two ends [low, high], as in [-60, 60], not {shown}")
    return parse_number(ends[0]), parse_number(ends[1])


def parse_size(value: Any) -> tuple[int, int]:
    """``8x8``, ``{rows: 8, cols: 8}`` or ``[8, 8]``."""
    if isinstance(value, URA):
        raise InputError(
            f"give an array's size, {size_text(value.shape)}, here, and the URA itself under array"
        )
    if isinstance(value, Mapping):
        sides = {"columns" if key == "cols" else key: side for key, side in value.items()}
        if sides.keys() != {"rows", "columns"} or len(value) != 2:
            raise InputError("a size has the keys rows and cols, as in {rows: 8, cols: 8}")
        value = [sides["rows"], sides["columns"]]
    if isinstance(value, list | tuple):
        return as_matrix_size([parse_integer(side) for side in value])
    return as_matrix_size(str(value))


def list_sizes(value: Any) -> list[Any]:
    """The items of ``sizes``, refusing a list that could be one array or two."""
    items = as_list(value)
    if len(items) == 2 and all(isinstance(i, int | str) and str(i).isdecimal() for i in items):
        m, n = items
        raise InputError(
            f"[{m}, {n}] could be one array or two: write {m}x{n} for one, "
            f"or [{m}x{m}, {n}x{n}] for two"
        )
    return items


def _check_one_line(text: str) -> None:
    """Refuse line breaks and control characters, but no space or joiner: some scripts need them."""
    for character in text:
        if kind := _NOT_IN_A_LINE.get(unicodedata.category(character)):
            raise InputError(
                f"must be one line of text, but {text[:40]!r} holds {kind} "
                f"(U+{ord(character):04X}): remove it"
            )


def spellings_of(value: Any, info: ValidationInfo) -> list[Path]:
    """A path from the config's folder: as it is written, and with Windows' backslashes turned."""
    if not isinstance(value, str | Path) or len(str(value)) > 1000:
        raise InputError(f"must be the path of a file, not {str(value)[:40]!r}")
    _check_one_line(str(value))
    folder = (info.context or {}).get("folder", Path())
    paths = [Path(value), Path(str(value).replace("\\", "/"))]
    with suppress(RuntimeError):  # the ~name of an unknown user
        paths = [path.expanduser() for path in paths]
    return [folder / path for path in paths]


def _parse_path(value: Any, info: ValidationInfo) -> Path:
    """An existing file."""
    spellings = spellings_of(value, info)
    for path in spellings:
        with suppress(OSError):  # too long a name
            if path.is_file():
                return path.resolve()
    raise InputError(f"there is no file {spellings[0]}: paths are relative to the config")


def _parse_label(value: Any) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) <= MAX_LABEL_LENGTH:
        raise InputError(
            f"must be one line of text, of 1 to {MAX_LABEL_LENGTH} characters; quote it if need be"
        )
    _check_one_line(value)
    return value


class Choice:
    """Marks a text field as one of ``names`` or their ``aliases``. Errors call it ``what``."""

    def __init__(self, what: str, names: Iterable[str], **aliases: str) -> None:
        self.names = list(names)
        self._validator = BeforeValidator(lambda value: choose(what, value, self.names, **aliases))

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return self._validator.__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"enum": self.names}


class within:
    """Marks a number, or each of several, as lying in a range. The schema gives the range too."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high

    def _check(self, value: Any) -> Any:
        for number in as_list(value):
            if number is not None and not self.low <= number <= self.high:
                raise InputError(f"must lie between {self.low:g} and {self.high:g}, not {number}")
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return AfterValidator(self._check).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return handler(schema) | {"minimum": self.low, "maximum": self.high}


def one_or_many(item: Any) -> BeforeValidator:
    """Let a list of one be written as its item."""
    return BeforeValidator(as_list, json_schema_input_type=item | list[item])


def paths_in(value: Any) -> list[Path]:
    """Every file that a config names."""
    if isinstance(value, BaseModel):
        value = tuple(vars(value).values())
    if isinstance(value, tuple):
        return [path for item in value for path in paths_in(item)]
    return [value] if isinstance(value, Path) else []


def _schema(phrase: str, **schema: Any) -> WithJsonSchema:
    """A type's JSON Schema, with the phrase that names it in the config reference."""
    return WithJsonSchema({"x-type": phrase, **schema})


_NUMERIC = {"type": ["number", "string"]}

Number = Annotated[float, BeforeValidator(parse_number), _schema("a number", **_NUMERIC)]
Integer = Annotated[int, BeforeValidator(parse_integer), _schema("a whole number", **_NUMERIC)]
Sweep = Annotated[
    tuple[float, ...],
    BeforeValidator(parse_sweep),
    _schema("a number or a sweep", type=["number", "string", "array"], items=_NUMERIC),
]
_SPAN = _schema("two ends [low, high]", type="array", items=_NUMERIC, minItems=2, maxItems=2)
LowHigh = Annotated[tuple[float, float], BeforeValidator(parse_span), _SPAN]
AzimuthLowHigh = Annotated[
    tuple[float, float], BeforeValidator(_parse_azimuth_span), _SPAN, within(-360, 540)
]
Size = Annotated[
    tuple[int, int],
    BeforeValidator(parse_size),
    PlainSerializer(size_text),
    _schema("a size, such as 4x8", type=["string", "object", "array"]),
]
FilePath = Annotated[Path, BeforeValidator(_parse_path), _schema("a path", type="string")]
Label = Annotated[
    str,
    BeforeValidator(_parse_label),
    _schema(f"a line of 1 to {MAX_LABEL_LENGTH} characters", type=["string", "number"]),
]
