"""The description that goes with the weights in every file that we save.

A writer saves whatever `make_header` is given. A reader hands back the `TEXT_FIELDS`, in the
``header`` of its record, with any that the file lacks left empty. So a further field needs no
change to any format.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...antenna.geometry import CONVENTIONS
from ..versions import FORMAT_VERSION, check_version

Header = Mapping[str, Any]

TEXT_FIELDS = ("recipe",)
OUR_COLUMNS = ("stream", "row", "column", "amplitude", "phase_deg")  # of our CSV table


def make_header(texts: Mapping[str, str]) -> Header:
    """The format version, the given text fields and the conventions, in the order of the file."""
    conventions = "\n".join(f"{name}: {rule}" for name, rule in CONVENTIONS.items())
    return {"format_version": FORMAT_VERSION, **texts, "conventions": conventions}


def header_of_variables(variables: Mapping[str, Any]) -> dict[str, str]:
    """Our text fields among a file's variables, where text may be an array of strings."""
    check_version(np.asarray(variables["format_version"]).item())
    return {name: "".join(map(str, np.ravel(variables.get(name, "")))) for name in TEXT_FIELDS}


def header_of_comments(comments: Mapping[str, str]) -> dict[str, str]:
    """Our text fields among a text file's ``# key: value`` lines."""
    check_version(comments["format_version"])
    return {name: comments.get(name, "") for name in TEXT_FIELDS}
