"""Solvers' files that hold no table of gain, known by their first lines, so as to name them."""

import re

from ...core.errors import InputError

# A pattern that marks each format, and the message that refuses it.
_FORMATS = {
    r'\ASource Name\s+File Name|\A\s*<[?\w]|"element_pattern"\s*:': (
        "it is an index or metadata, and holds no pattern itself: give one port's .ffd, or read "
        "them all as port_patterns"
    ),
    r"(?i)alpha\s*\[.*epsi|epsi.*alpha\s*\[": (
        "its angles are CST's Alpha and Epsilon, which are not read: export Theta and Phi, or "
        "Azimuth and Elevation"
    ),
}


def refuse_unread_format(text: str) -> None:
    """Raise an error that names the format, if it is one of these."""
    for mark, message in _FORMATS.items():
        if re.search(mark, text[:2000]):
            raise InputError(message)
