"""Codebooks that are written as strings of digits, one for each phase shifter."""

import re

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from .contents import MAX_TEXT_WEIGHTS, Contents, check_count
from .options import Options, option
from .parts import phasors_of_codes

# Longer than any 32-bit integer, or long and with no digit over 3.
_LONG = re.compile(r"[0-9]{11,}|[0-3]{8,}")
_PADDED = re.compile(r"0[0-9]{2,}")
_MAY_BE_DIGITS = re.compile(r"[0-7]{4,}")


def is_digit_string(text: str, may_be_padded: bool = False) -> bool:
    """Whether text is more likely digits side by side than one number.

    Under a heading, a number ``may_be_padded`` with zeros.
    """
    text = text.strip()
    return bool(_LONG.fullmatch(text) or (_PADDED.fullmatch(text) and not may_be_padded))


def digit_string_fault(text: str) -> str:
    """What to say of such a string among other things."""
    return (
        f"{text.strip()[:40]!r} looks like phase digits or bits, and not one number: put such "
        "strings alone in a text file, one beam on each line, or write the number with a point"
    )


def read_digit_strings(text: str) -> Contents | None:
    """The digits as (lines, antennas), if every line but the comments is one such string."""
    lines = []
    for line in re.finditer(r"(?m)^[ \t]*([^#%\s].*)", text):
        lines.append(line[1].strip("\"',; \t"))
        if not re.fullmatch("[0-9]+", lines[-1]):
            return None
    # Shorter ones that are all of one length, and could be octal, may be either.
    is_open = len(set(map(len, lines))) == 1 and all(map(_MAY_BE_DIGITS.fullmatch, lines))
    if not (is_open or any(map(is_digit_string, lines))):
        return None
    if len(lengths := sorted(set(map(len, lines)))) > 1:
        raise InputError(
            f"it looks like phase digits, but its lines have from {lengths[0]} to {lengths[-1]}: "
            "restore any leading zeros, or write the numbers with a point"
        )
    check_count([len(lines), lengths[0]], MAX_TEXT_WEIGHTS)
    digits = np.frombuffer("".join(lines).encode(), np.uint8) - ord("0")
    return Contents({"digits": digits.reshape(len(lines), -1)}, "digits")


def weights_of_digits(digits: Array, options: Options) -> tuple[Array, str]:
    """The weights, and how they were read. Only long lines that run up to 3 need no option."""
    if options.amplitude_unit == "linear" and not options.phase_unit:
        return digits @ 10.0 ** np.arange(digits.shape[1])[::-1, None], "a number on each line"
    is_sure = digits.max() == 3 and (digits.shape[1] >= 8 or not digits[:, 0].all())
    unit = options.phase_unit or ("2-bit" if is_sure else "")
    if not unit.endswith("-bit"):
        first = "".join(map(str, digits[0, :16]))
        likely = f"{max(1, int(digits.max()).bit_length())}-bit"
        raise InputError(
            f"its lines, such as {first}, look like bits or phase digits up to {digits.max()}: if "
            f"each is one phase shifter's state, say so with {option('phase_unit', likely)}. If a "
            f"line is one weight, add {option('amplitude_unit', 'linear')}"
        )
    return phasors_of_codes(digits, unit), f"from {unit} phase digits"
