"""What the formats with named variables share: structs, and the test of whether a file is ours."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..header import read_header
from ..records import NamedValues


def from_variables(variables: Mapping[str, Any], stream_axis: str | None = None) -> NamedValues:
    """The numeric ones of a file's variables. A dict is a struct, whose fields become ``s.x``."""
    flat = dict(_flattened(variables))
    numeric = {name: value for name, value in flat.items() if _is_numeric(value)}
    if "format_version" not in flat:
        unread = tuple(name for name in flat if name not in numeric)
        return NamedValues(numeric, stream_axis=stream_axis, unread=unread)
    header = read_header(flat)
    if "weights" not in numeric:
        return NamedValues(numeric, stream_axis=stream_axis, header=header)
    return NamedValues(numeric, stream_axis=stream_axis or "first", is_certain=True, header=header)


def field_of_records(values: list[Any]) -> Any:
    """One field over an array of structs: a column if each is one number, and else streams."""
    if all(isinstance(value, np.ndarray) and value.size == 1 for value in values):
        return np.array([value.item() for value in values])
    return values


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, np.ndarray) and value.dtype.names:
            value = {field: value[field] for field in value.dtype.names}
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _is_numeric(value: Any) -> bool:
    arrays = value if isinstance(value, list) else [value]
    return all(isinstance(array, np.ndarray) and array.dtype.kind in "biufc" for array in arrays)
