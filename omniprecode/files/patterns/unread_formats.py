"""Solvers' files that hold no table of gain, known by their first lines, so as to name them."""

import re

from ...core.errors import InputError

_EXPORT = "export the gain in dBi over theta and phi, as text or CSV"
_AXIS = r"[ \t]*[-+.\deE]+[ \t,;]+[-+.\deE]+[ \t,;]+\d+[ \t,;]*\n"  # start, stop and count
# A pattern that marks each format, and the message that refuses it.
_FORMATS = {
    r"//\s*CST Farfield Source File": (
        f"it is a CST farfield source (.ffs) of complex fields, which is not read: {_EXPORT}"
    ),
    rf"(?i)\A\s*({_AXIS}){{2}}\s*(freq|([-+.\de]+[ \t,;]+){{3}}[-+.\de]+[ \t,;]*\n)": (
        f"it is an HFSS far field (.ffd) of complex fields, which is not read: {_EXPORT}"
    ),
    r"NUMERICAL ELECTROMAGNETICS CODE": (
        "it is NEC output, which is not read: copy one frequency's pattern into a table with the "
        "headings theta,phi,gain_dbi"
    ),
    r"\ASource Name\s+File Name|\A\s*<[?\w]": (
        f"it is an index or metadata, and holds no pattern itself: {_EXPORT}"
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
