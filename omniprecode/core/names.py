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
