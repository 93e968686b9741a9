"""Read names and signs however they were typed."""

import re
from collections.abc import Iterable
from typing import Any

from .errors import unknown

_DASHES = str.maketrans(dict.fromkeys("−–‐‑‒—﹣－", "-"))  # noqa: RUF001


def plain_signs(text: str) -> str:
    """Trim a number and turn any typographic minus into a hyphen."""
    return text.translate(_DASHES).strip()


def choose(what: str, value: Any, names: Iterable[str], **aliases: str) -> str:
    """The name that a value spells, whatever its case, spaces and hyphens."""

    def folded(text: Any) -> str:
        return re.sub(r"[\s_.-]", "", plain_signs(str(text))).lower()

    names, value = list(names), getattr(value, "name", value)  # a code or a modulation itself
    spellings = {folded(name): name for name in names} | {
        alias: name for alias, name in aliases.items() if name in names
    }
    if folded(value) not in spellings:
        raise unknown(what, value, names)
    return spellings[folded(value)]
