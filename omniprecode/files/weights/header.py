"""The description that goes with the weights in every file that we save.

A writer saves whatever `make_header` gives. A reader hands back the text fields in the ``header``
of its record. So a further field needs no change to any format.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...antenna.geometry import CONVENTIONS
from ...core.checks import choose
from ...core.errors import InputError, errors_about
from ...core.weights import HoldsWeights
from ...sending.precoder import Precoder, named_settings
from ...stbc.code import SpaceTimeCode, checked_table
from ..versions import FORMAT_VERSION, OWN_CODE_VERSION, PRECODER_VERSION, check_version

Header = Mapping[str, Any]

OUR_COLUMNS = ("stream", "row", "column", "amplitude", "phase_deg")  # of our CSV table


def make_header(saved: HoldsWeights) -> Header:
    """The format version, the recipe, any settings and the conventions, in the file's order."""
    settings = named_settings(saved) if isinstance(saved, Precoder) else {}
    version = PRECODER_VERSION if settings else FORMAT_VERSION
    if isinstance(code := settings.get("code"), SpaceTimeCode):
        version = OWN_CODE_VERSION
        settings["code"], settings["code_table"] = code.name, "\n".join(checked_table(code))
        settings["code_symbols"] = "real" if code.real_only else "complex"
    return {
        "format_version": version,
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


def read_header(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The recipe, and a `Precoder`'s settings, among a file's variables or comment lines."""

    def text(name: str) -> str:  # a variable may be an array of strings
        return "".join(map(str, np.ravel(fields.get(name, ""))))

    version = check_version(np.asarray(fields["format_version"]).item(), OWN_CODE_VERSION)
    if version < PRECODER_VERSION:
        return {"recipe": text("recipe")}
    if not text("scheme"):
        raise InputError(
            f"it has format version {version} but no scheme: save it again, or upgrade omniprecode"
        )
    names = "recipe", "scheme", "code", "combining"
    settings: dict[str, Any] = {name: text(name) for name in names if text(name)}
    if version == OWN_CODE_VERSION:
        with errors_about("its code is damaged, so save it again"):
            symbols = choose("code_symbols", text("code_symbols"), ["real", "complex"])
            settings["code"] = SpaceTimeCode.from_table(
                text("code_table"), text("code"), real_only=symbols == "real"
            )
    return settings
