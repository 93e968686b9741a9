"""Rules on a file's contents that the stages share: how much it may hold, and what numbers are.

Each threshold, here and in the stages, is a trade: to doubt more refuses files that were right as
they stood, and to doubt less misreads others.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...core.checks import plain_signs
from ...core.errors import InputError
from ...core.types import Array

MAX_WEIGHTS = 2**28  # sixteen streams on the largest array
BYTES_PER_WEIGHT = 17  # the 16 of a complex number, and room for headers
MAX_BINARY_BYTES = BYTES_PER_WEIGHT * MAX_WEIGHTS
MAX_TEXT_WEIGHTS = 2**22
MAX_TEXT_BYTES = 64 * MAX_TEXT_WEIGHTS

_MISSING = ("na", "n/a", "#n/a", "#num!", "#value!", "#div/0!", "#ref!")
# Longer than any 32-bit integer, or long and with no digit over 3.
_LONG_DIGITS = re.compile(r"[0-9]{11,}|[0-3]{8,}")
_PADDED_DIGITS = re.compile(r"0[0-9]{2,}")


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


def is_comment(cells: list[str]) -> bool:
    """Whether a row starts with # or %. But ``#N/A`` is a missing number."""
    return bool(cells) and cells[0].startswith(("#", "%")) and parse_complex(cells[0]) is None


def is_digit_string(text: str, may_be_padded: bool = False) -> bool:
    """Whether text is more likely phase digits side by side than one number.

    Under a heading, a number ``may_be_padded`` with zeros.
    """
    text = text.strip()
    return bool(
        _LONG_DIGITS.fullmatch(text) or (_PADDED_DIGITS.fullmatch(text) and not may_be_padded)
    )


def digit_string_fault(text: str) -> str:
    """The error for a string of phase digits that is not alone on its line."""
    return (
        f"{text.strip()[:40]!r} looks like phase digits or bits, and not one number: put such "
        "strings alone in a text file, one beam on each line, or write the number with a point"
    )


def could_be_indices(values: Array) -> bool:
    """Whether all are whole numbers from 0 up to the length of the longest table."""
    if np.iscomplexobj(values) or values.dtype == bool:
        return False
    return bool(((values >= 0) & (values <= MAX_TEXT_WEIGHTS) & (values == values.round())).all())


def looks_polar(amplitudes: Array, phases: Array) -> bool:
    """Whether two sets of numbers look like amplitudes and phases, rather than like re and im."""
    peak = np.abs(phases).max()
    if 0 <= amplitudes.min() <= amplitudes.max() <= 1:
        return bool(peak > 1.5)  # a quarter turn in radians passes this
    # In degrees: from a 4-bit shifter's step to two turns, and well clear of the amplitudes.
    return bool(22.5 <= peak <= 720 and peak > 2 * np.abs(amplitudes).max())
