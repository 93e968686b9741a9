"""What every format's reader returns, and what every writer records."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...antenna.geometry import CONVENTIONS
from ...core.errors import InputError
from ...core.names import plain_signs
from ...core.types import Array
from ..versions import FORMAT_VERSION, check_version

MAX_WEIGHTS = 2**28  # sixteen streams on the largest array
MAX_BINARY_BYTES = 17 * MAX_WEIGHTS
MAX_TEXT_WEIGHTS = 2**22
MAX_TEXT_BYTES = 64 * MAX_TEXT_WEIGHTS

_MISSING = ("na", "n/a", "#n/a", "#num!", "#value!", "#div/0!", "#ref!")


@dataclass(frozen=True, eq=False)
class Contents:
    """A file's named values: each an array, or a list of matrices that are streams.

    ``form`` says what they are in the file: variables, columns, strings of digits, or blocks that
    titles or blank rows divide. ``stream_axis`` is where the format puts the streams of a stack,
    and ``is_certain`` says that the file itself vouches for it. ``unread`` is the text that was
    passed over, and ``faults`` says why a column cannot be used as numbers. ``shape`` is what our
    own comment promises. ``favours_pairs`` marks a format with no complex numbers of its own.
    ``remarks`` are phrases for the user. ``gap`` says why some numbers are missing, and stands in
    for any error that follows from that.
    """

    variables: Mapping[str, Array | list[Array]]
    form: str = "variables"
    stream_axis: str | None = None
    is_certain: bool = False
    favours_pairs: bool = False
    unread: tuple[str, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    recipe: str = ""
    shape: str = ""
    remarks: tuple[str, ...] = ()
    gap: str = ""


def header(recipe: str) -> dict[str, Any]:
    """The description that goes with saved weights."""
    conventions = "\n".join(f"{name}: {rule}" for name, rule in CONVENTIONS.items())
    return {"format_version": FORMAT_VERSION, "recipe": recipe, "conventions": conventions}


def from_variables(variables: Mapping[str, Any], stream_axis: str | None = None) -> Contents:
    """The contents of a file of named values, ours or anyone's. A dict is a struct."""
    flat = dict(_flattened(variables))
    numeric = {name: value for name, value in flat.items() if _is_numeric(value)}
    if "format_version" not in flat:
        return Contents(
            numeric,
            stream_axis=stream_axis,
            unread=tuple(name for name in flat if name not in numeric),
        )
    check_version(np.asarray(flat["format_version"]).item())
    recipe = "".join(map(str, np.ravel(flat.get("recipe", ""))))
    if "weights" not in numeric:
        return Contents(numeric, stream_axis=stream_axis, recipe=recipe)
    weights = {"weights": numeric["weights"]}
    return Contents(weights, stream_axis=stream_axis or "first", is_certain=True, recipe=recipe)


def of_records(values: list[Any]) -> Any:
    """One field over an array of structs: a column if each is one number, and else streams."""
    if all(isinstance(value, np.ndarray) and value.size == 1 for value in values):
        return np.array([value.item() for value in values])
    return values


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, np.ndarray) and value.dtype.names:
            value = {field: value[field] for field in value.dtype.names}
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def check_count(shape: Sequence[int], limit: int = MAX_WEIGHTS) -> None:
    """Refuse an array by its declared shape, before any memory goes to it."""
    if math.prod(shape) > limit:
        fix = "save the weights alone" if limit == MAX_WEIGHTS else "use .npz or .mat"
        raise InputError(f"{math.prod(shape):,} numbers are over the limit of {limit:,}: {fix}")


def parse_complex(text: str) -> complex | None:
    """A number as MATLAB, Python or a spreadsheet writes it, or None if the text is no number."""
    with suppress(ValueError):
        return complex(float(text))
    text = plain_signs(text).lower().replace(",", ".")
    if text in _MISSING:
        return complex("nan")
    if text.startswith("(") and not text.endswith(("i)", "j)")):
        return None  # to a spreadsheet, (1) is minus one
    text = re.sub(r"\s*([+-])\s*", r"\1", text).replace("+-", "-")
    try:
        return complex(re.sub(r"\*?[ij](\)?)$", r"j\1", text))
    except ValueError:
        return None


def _is_numeric(value: Any) -> bool:
    arrays = value if isinstance(value, list) else [value]
    return all(isinstance(array, np.ndarray) and array.dtype.kind in "biufc" for array in arrays)
