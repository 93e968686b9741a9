"""The text that Octave's ``save`` writes by default: comment lines, then each variable's values."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...text import read_text
from ..contents import MAX_TEXT_BYTES, check_count


def read_octave_text(path: Path) -> dict[str, Any]:
    """The file's variables. A struct's fields count as variables."""
    variables: dict[str, Any] = {}
    cells: list[Any] = []
    for entry in re.split(r"(?m)^# name: ", read_text(path, MAX_TEXT_BYTES))[1:]:
        name, *lines = entry.split("\n")
        fields = dict(re.findall(r"(?m)^# (\w+): (.*)$", entry))
        kind = fields["type"].removeprefix("global ")
        value = _octave_value(kind, fields, [line for line in lines if not line.startswith("#")])
        if name == "<cell-element>":
            cells.append(value)
        elif kind == "cell":
            variables[name] = cells = []  # the entries that follow fill it
        else:
            variables[name] = value
    return variables


def _octave_value(kind: str, fields: dict[str, str], lines: list[str]) -> Any:
    """Text or a dense matrix, or None for any other kind of value."""
    if kind.endswith("string"):
        return "\n".join(lines).rstrip("\n")
    if not kind.endswith(("matrix", "scalar")) or "permutation" in kind:
        return None
    words = " ".join(lines).replace("NA", "NaN").split()
    # With "ndims", the shape leads the numbers, which run down the columns.
    rank = int(fields.get("ndims", 0))
    shape = [int(n) for n in words[:rank] or (fields.get("rows", 1), fields.get("columns", 1))]
    check_count(shape)
    numbers = [complex(*map(float, word.strip("()").split(","))) for word in words[rank:]]
    values = np.array(numbers) if "complex" in kind else np.real(numbers)
    if "sparse" not in kind and "diagonal" not in kind:
        return values.reshape(shape, order="F" if rank else "C")
    dense = np.zeros(shape, values.dtype)
    if "diagonal" in kind:
        np.fill_diagonal(dense, values)
    else:  # a line for each entry: its row, its column and its value
        rows, columns = values[0::3].real.astype(int), values[1::3].real.astype(int)
        dense[rows - 1, columns - 1] = values[2::3]
    return dense
