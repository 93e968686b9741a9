"""The description that goes with the weights in every file that we save.

A writer saves whatever `make_header` gives. A reader hands back the text fields in the ``header``
of its record. So a further field needs no change to any format.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...antenna.geometry import CONVENTIONS
from ...core.errors import InputError
from ...core.weights import HoldsWeights
from ...sending.precoder import Precoder, named_settings
from ..versions import FORMAT_VERSION, PRECODER_VERSION, check_version

Header = Mapping[str, Any]

OUR_COLUMNS = ("stream", "row", "column", "amplitude", "phase_deg")  # of our CSV table


def make_header(saved: HoldsWeights) -> Header:
    """The format version, the recipe, any settings and the conventions, in the file's order."""
    settings = named_settings(saved) if isinstance(saved, Precoder) else {}
    return {
        "format_version": PRECODER_VERSION if settings else FORMAT_VERSION,
        "recipe": getattr(saved, "recipe", ""),
        **settings,
        "conventions": "\n".join(f"{name}: {rule}" for name, rule in CONVENTIONS.items()),
    }


def comment_fields(text: str) -> dict[str, str]:
    """Our ``# key: value`` lines, less the quotes and empty cells that a spreadsheet adds."""
    fields: dict[str, list[str]] = {}
    for key, value in re.findall(r'(?m)^[" ]*# (\w+): (.*)$', text):
        fields.setdefault(key, []).append(value.rstrip('",;|\t '))
    return {key: "\n".join(lines) for key, lines in fields.items()}


def read_header(fields: Mapping[str, Any]) -> dict[str, str]:
    """The recipe, and a `Precoder`'s settings, among a file's variables or comment lines."""

    def text(name: str) -> str:  # a variable may be an array of strings
        return "".join(map(str, np.ravel(fields.get(name, ""))))

    version = check_version(np.asarray(fields["format_version"]).item(), PRECODER_VERSION)
    if version < PRECODER_VERSION:
        return {"recipe": text("recipe")}
    if not text("scheme"):
        raise InputError(
            f"it has format version {version} but no scheme: save it again, or upgrade omniprecode"
        )
    return {name: text(name) for name in ("recipe", "scheme", "code", "combining") if text(name)}
