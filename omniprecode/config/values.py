"""Config values, and the ways that people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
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

from ..antenna.directions import check_azimuth_span
from ..antenna.geometry import URA
from ..core.errors import InputError
from ..core.names import choose, plain_signs
from ..core.shapes import as_matrix_size, size_text

MAX_SWEEP_VALUES = 10_000

_NUMBER = re.compile(r"[+-]?([0-9]+(_[0-9]+)*\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_NOT_IN_A_LINE = {
    "Cc": "a control character or a line break",
    "Zl": "a line break",
    "Zp": "a line break",
    "Cs": "a byte that is not Unicode",
}


def _decimal(value: Any) -> Decimal:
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
        text = re.sub(r"\s*:\s*", ":", item.strip("[] ")) if isinstance(item, str) else ""
        if re.fullmatch(r"\S+(\s0\d\d)+", text):
            raise InputError(f"{text[:40]!r} is ambiguous: write thousands with no space")
        for word in re.split(r"[\s;]+", text) if text else [item]:
            values += _range(word) if ":" in text and ":" in word else [_decimal(word)]
            if len(values) > MAX_SWEEP_VALUES:
                raise _too_many()
    if not values:
        raise InputError("needs at least one value")
    return tuple(dict.fromkeys(float(number) + 0.0 for number in values))


def _range(text: str) -> list[Decimal]:
    parts = [_decimal(part) for part in text.split(":", 3)]
    if len(parts) > 3:
        raise InputError(f"a range is start:step:stop, not {text[:40]!r}")
    start, step, stop = parts if len(parts) == 3 else (parts[0], Decimal(1), parts[1])
    steps = (stop - start) / step if step else Decimal(-1)
    if steps < 0 or (len(parts) == 3 and 0 < steps < 1):
        raise InputError(
            f"the range {text} does not step from its start toward its stop: "
            "the order is start:step:stop, as in 0:2:10"
        )
    if steps >= MAX_SWEEP_VALUES:
        raise _too_many()
    return [start + n * step for n in range(int(steps) + 1)]


def _too_many() -> InputError:
    return InputError(f"over the limit of {MAX_SWEEP_VALUES:,} values: take a larger step")


def parse_span(value: Any) -> tuple[float, float]:
    """[low, high]."""
    low, high = _two_ends(value)
    if low > high:
        raise InputError(f"must be [low, high]: write [{high:g}, {low:g}]")
    return low, high


def _parse_azimuth_span(value: Any) -> tuple[float, float]:
    check_azimuth_span(ends := _two_ends(value))
    return ends


def _two_ends(value: Any) -> tuple[float, float]:
    ends = as_list(value)
    if len(ends) != 2:
        shown = ", ".join(map(str, ends[:4]))[:40] + ", ..." * (len(ends) > 4)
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
    is_pair = isinstance(value, list | tuple)
    return as_matrix_size([parse_integer(side) for side in value] if is_pair else str(value))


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
    """Any space or joiner is welcome, since some scripts need them."""
    for character in text:
        if kind := _NOT_IN_A_LINE.get(unicodedata.category(character)):
            raise InputError(
                f"must be one line of text, but {text[:40]!r} holds {kind} "
                f"(U+{ord(character):04X}): remove it"
            )


def _parse_path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or len(str(value)) > 1000:
        raise InputError(f"must be the path of a file, not {str(value)[:40]!r}")
    _check_one_line(str(value))
    folder = (info.context or {}).get("folder", Path())
    try:
        for spelling in (str(value), str(value).replace("\\", "/")):
            if (path := folder / Path(spelling).expanduser()).is_file():
                return path.resolve()
    except (OSError, RuntimeError):  # too long a name, or ~ of nobody
        pass
    raise InputError(f"there is no file {folder / value}: paths are relative to the config")


def _parse_label(value: Any) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) <= 80:
        raise InputError("must be one line of text, of 1 to 80 characters; quote it if need be")
    _check_one_line(value)
    return value


class Choice:
    """Marks a text field as one of some names."""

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


def _schema(name: str, **schema: Any) -> WithJsonSchema:
    return WithJsonSchema({"x-type": name, **schema})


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
    _schema("a line of 1 to 80 characters", type=["string", "number"]),
]
