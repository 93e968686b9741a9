"""JSON: nested lists of numbers or text, objects of them, and lists of records."""

import json
from pathlib import Path
from typing import IO, Any

import numpy as np

from ....core.errors import InputError
from ....core.shapes import Shape
from ....core.types import Array
from ...text import read_text
from ..contents import (
    MAX_TEXT_BYTES,
    MAX_TEXT_WEIGHTS,
    check_count,
    digit_string_fault,
    is_digit_string,
    parse_complex,
)
from ..header import Header
from ..records import NamedValues
from .variables import field_of_records, from_variables


def check_fits(shape: Shape) -> None:
    """Refuse weights that this format cannot hold."""
    check_count(shape, MAX_TEXT_WEIGHTS)


def write(file: IO[bytes], arrays: Array, header: Header) -> None:
    """Save ``weights`` with the streams first."""
    weights = {"real": arrays.real.tolist(), "imag": arrays.imag.tolist()}
    file.write(json.dumps({**header, "weights": weights}).encode() + b"\n")


def read(path: Path) -> NamedValues:
    """Load one array, or an object of named ones."""
    text = read_text(path, MAX_TEXT_BYTES)
    if text.count(",") > 10 * MAX_TEXT_WEIGHTS:  # more than the widest records would need
        check_count([text.count(",")], MAX_TEXT_WEIGHTS)
    try:
        tree = json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON ({error.msg}): fix it") from None
    if isinstance(tree, dict) and "format_version" in tree and _is_complex(tree.get("weights")):
        real, imag = (np.asarray(_converted(tree["weights"][part])) for part in ("real", "imag"))
        if real.shape != imag.shape:
            raise InputError("weights are ragged: give real and imag the same shape")
        return from_variables(tree | {"weights": real + imag * 1j})
    values = _converted(tree)
    variables = values if isinstance(values, dict) else {"weights": values}
    return from_variables(variables)._replace(favours_pairs=True)


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"duplicate key {key[:40]!r}: keep one of them")
        mapping[key] = value
    return mapping


def _is_complex(value: Any) -> bool:
    return isinstance(value, dict) and value.keys() == {"real", "imag"}


def _holds_records(value: Any) -> bool:
    while isinstance(value, list) and value:
        value = value[0]
    return isinstance(value, dict)


def _converted(value: Any) -> Any:
    """A numeric array, a dict of them, or the value itself if it is something else."""
    if isinstance(value, dict):
        return _from_object(value)
    if isinstance(value, int | float):
        return np.array(value, float)
    if not isinstance(value, list):
        return value
    if value and all(isinstance(item, dict) for item in value):
        return _from_records(list(map(_converted, value)))
    if value and isinstance(value[0], list) and _holds_records(value):  # rows of records
        fields = _fields(list(map(_converted, value)))
        return {key: np.array(rows) for key, rows in fields.items()}
    return _from_list(value)


def _from_object(members: dict[str, Any]) -> Any:
    """An object is a struct, unless it has one of the two forms that pandas gives a data frame."""
    if members.keys() >= {"columns", "data"}:  # the headings, and the rows
        names = map(str, members["columns"])
        columns = (_converted(list(column)) for column in zip(*members["data"], strict=True))
        return dict(zip(names, columns, strict=True))
    if members and all(key.isdecimal() for key in members):  # one column, by its index
        return _converted(list(members.values()))
    return {key: _converted(item) for key, item in members.items()}


def _fields(records: list[Any]) -> dict[str, list[Any]]:
    """For each key, its value in every record."""
    if not all(isinstance(item, dict) and item.keys() == records[0].keys() for item in records):
        raise InputError("weights are ragged: give every record the same keys")
    return {key: [record[key] for record in records] for key in records[0]}


def _from_records(records: list[Any]) -> dict[str, Any]:
    """A list of records as one struct, whose fields are columns, streams or further structs."""
    return {
        key: _from_records(values) if isinstance(values[0], dict) else field_of_records(values)
        for key, values in _fields(records).items()
    }


def _from_list(items: list[Any]) -> Array | None:
    """Nested lists of numbers, or of text such as "1+2i". None if none of it is a number."""
    try:
        array = np.array(items)
    except ValueError:
        raise InputError("weights are ragged: make every row and stream one size") from None
    # A larger integer may be a string of phase digits.
    if array.dtype.kind in "bf" or (array.dtype.kind in "iu" and np.abs(array).max() < 2**32):
        return array
    if digits := next(filter(is_digit_string, map(str, array.flat)), None):
        raise InputError(digit_string_fault(digits))
    numbers = [parse_complex("nan" if item is None else str(item)) for item in array.flat]
    if all(number is None for number in numbers):
        return None
    if None in numbers:
        raise InputError(f"{str(array.flat[numbers.index(None)])[:40]!r} is not a number: fix it")
    return np.array(numbers).reshape(array.shape)
