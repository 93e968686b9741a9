"""What every format's reader returns, and what every writer records."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
    """A file's variables: each an array, or a list of matrices that are streams.

    ``stream_axis`` is where the format puts the streams of a stack, and ``is_certain`` says that
    the file itself vouches for it. ``is_blocks`` marks a list that only blank rows divide.
    """

    variables: Mapping[str, Array | list[Array]]
    stream_axis: str | None = None
    is_certain: bool = False
    is_blocks: bool = False
    recipe: str = ""


def header(recipe: str) -> dict[str, Any]:
    """The description that goes with saved weights."""
    conventions = "\n".join(f"{name}: {rule}" for name, rule in CONVENTIONS.items())
    return {"format_version": FORMAT_VERSION, "recipe": recipe, "conventions": conventions}


def from_variables(variables: Mapping[str, Any], stream_axis: str | None = None) -> Contents:
    """The contents of a file of named values, ours or anyone's."""
    numeric = {
        name: value
        for name, value in variables.items()
        if all(map(_is_numeric, value if isinstance(value, list) else [value]))
    }
    if "format_version" not in variables:
        return Contents(numeric, stream_axis)
    check_version(np.asarray(variables["format_version"]).item())
    recipe = "".join(map(str, np.ravel(variables.get("recipe", ""))))
    if "weights" not in numeric:
        return Contents(numeric, stream_axis, recipe=recipe)
    weights = {"weights": numeric["weights"]}
    return Contents(weights, stream_axis or "first", is_certain=True, recipe=recipe)


def check_count(shape: Sequence[int], limit: int = MAX_WEIGHTS) -> None:
    """Refuse an array by its declared shape, before any memory goes to it."""
    if math.prod(shape) > limit:
        fix = "save the weights alone" if limit == MAX_WEIGHTS else "use .npz or .mat"
        raise InputError(f"{math.prod(shape):,} numbers are over the limit of {limit:,}: {fix}")


def parse_complex(text: str) -> complex | None:
    """A number as MATLAB, Python or a spreadsheet writes it, or None if the text is no number."""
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
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
