"""Checks on arguments and typed names. Each error names the argument and what it takes."""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .errors import InputError, unknown
from .types import Array

_Kind = TypeVar("_Kind")

_DASHES = str.maketrans(dict.fromkeys("−–‐‑‒—﹣－", "-"))  # noqa: RUF001


def shown(value: object) -> str:
    """A value in a message, short and on one line."""
    if hasattr(value, "shape") and np.ndim(value):  # type: ignore[arg-type]
        return f"an array of shape {value.shape}"
    return " ".join(repr(value).split())[:60]


def check_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """One finite, real number within limits."""
    if isinstance(value, np.ndarray):
        value = value[()]  # an array with no axes becomes its one number
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and abs(value) < 1e300 and low <= value <= high):
        raise InputError(f"{name} must be a number{_limits(low, high)}, not {shown(value)}")
    return float(value)


def check_integer(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    """One whole number within limits, which may be written as 1e6."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not (is_whole and low <= value <= high):
        raise InputError(f"{name} must be a whole number{_limits(low, high)}, not {shown(value)}")
    return int(value)


def check_numbers(name: str, values: Any, kind: type = float) -> Array:
    """An array of any shape, of real or complex numbers."""
    try:
        if values is None or (kind is float and np.iscomplexobj(values)):
            raise TypeError
        return np.asarray(values, kind)
    except (TypeError, ValueError, OverflowError):
        what = "real numbers" if kind is float else "numbers"
        raise InputError(f"{name} must be {what} in a regular array, not {shown(values)}") from None


def check_type(name: str, value: Any, kind: type[_Kind], example: str) -> _Kind:
    """An object of a class, of which ``example`` shows one."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be an object such as {example}, not {shown(value)}")
    return value


def check_path(name: str, value: Any) -> Path:
    """The name of a file or folder."""
    if not isinstance(value, str | PathLike) or "\0" in str(value):
        raise InputError(f"{name} must be a path, not {shown(value)}")
    return Path(value)


def check_callback(name: str, value: Any) -> None:
    """A function, or None."""
    if value is not None and not callable(value):
        raise InputError(f"{name} must be a function or None, not {shown(value)}")


def check_inherited(value: Any, base: type, methods: Sequence[str], fix: str) -> None:
    """Refuse a subclass that replaces methods which the package would never call."""
    for method in methods:
        if getattr(type(value), method) is not getattr(base, method):
            raise InputError(
                f"{type(value).__name__} has its own {method}, which links and their theory never "
                f"call: {fix}"
            )


def _limits(low: float, high: float) -> str:
    if high < math.inf:
        return f" from {low:g} to {high:g}"
    return f" of {low:g} or more" if low > -math.inf else ""


# Read names and signs however they were typed.


def plain_signs(text: str) -> str:
    """Trim a number and turn any typographic minus into a hyphen."""
    return text.translate(_DASHES).strip()


def choose(what: str, value: Any, names: Iterable[str], **aliases: str) -> str:
    """The name that a value spells, whatever its case, spaces and hyphens.

    An object with a ``name``, such as a code or a modulation, spells that name.
    """
    names, value = list(names), getattr(value, "name", value)
    if isinstance(value, str) and value in names:
        return str(value)
    spellings = {_folded(name): name for name in names}
    spellings |= {alias: name for alias, name in aliases.items() if name in names}
    if _folded(value) not in spellings:
        raise unknown(what, value, names)
    return spellings[_folded(value)]


def _folded(text: Any) -> str:
    return re.sub(r"[\s_.-]", "", plain_signs(str(text))).lower()
