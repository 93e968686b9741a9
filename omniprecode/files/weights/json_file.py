"""JSON: nested lists of numbers or text, objects of them, and lists of records."""

import json
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...core.errors import InputError
from ...core.shapes import Shape
from ...core.types import Array
from ..text import read_text
from .contents import (
    MAX_TEXT_BYTES,
    MAX_TEXT_WEIGHTS,
    Contents,
    check_count,
    from_variables,
    header,
    of_records,
    parse_complex,
)
from .digits import digit_string_fault, is_digit_string


def check_fits(shape: Shape) -> None:
    """Refuse weights that this format cannot hold."""
    check_count(shape, MAX_TEXT_WEIGHTS)


def write(file: IO[bytes], arrays: Array, recipe: str) -> None:
    """Save ``weights`` with the streams first."""
    weights = {"real": arrays.real.tolist(), "imag": arrays.imag.tolist()}
    file.write(json.dumps(header(recipe) | {"weights": weights}).encode() + b"\n")


def read(path: Path) -> Contents:
    """Load one array, or an object of named ones."""
    text = read_text(path, MAX_TEXT_BYTES)
    if text.count(",") > 10 * MAX_TEXT_WEIGHTS:  # more than the widest records would need
        check_count([text.count(",")], MAX_TEXT_WEIGHTS)
    try:
        tree = json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON ({error.msg}): fix it") from None
    if isinstance(tree, dict) and "format_version" in tree and _is_complex(tree.get("weights")):
        real, imag = (np.asarray(_array(tree["weights"][part])) for part in ("real", "imag"))
        if real.shape != imag.shape:
            raise InputError("weights are ragged: give real and imag the same shape")
        return from_variables(tree | {"weights": real + imag * 1j})
    values = _array(tree)
    contents = from_variables(values if isinstance(values, dict) else {"weights": values})
    return replace(contents, favours_pairs=True)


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


def _records(records: list[Any], stacked: bool = False) -> dict[str, Any]:
    """A field for each key. Lists of lists of records are ``stacked`` into matrices."""
    if not all(isinstance(own, dict) and own.keys() == records[0].keys() for own in records):
        raise InputError("weights are ragged: give every record the same keys")
    fields = {key: [own[key] for own in records] for key in records[0]}
    if stacked:
        return {key: np.array(values) for key, values in fields.items()}
    return {
        key: _records(own) if isinstance(own[0], dict) else of_records(own)
        for key, own in fields.items()
    }


def _array(value: Any) -> Any:
    """A numeric array, a dict of them, or the value itself if it is something else."""
    if isinstance(value, dict):
        if value.keys() >= {"columns", "data"}:  # a data frame, split
            return dict(
                zip(
                    map(str, value["columns"]),
                    map(_array, map(list, zip(*value["data"], strict=True))),
                    strict=True,
                )
            )
        if value and all(key.isdecimal() for key in value):  # one of its columns, by index
            return _array(list(value.values()))
        return {key: _array(item) for key, item in value.items()}
    if isinstance(value, int | float):
        return np.array(value, float)
    if not isinstance(value, list):
        return value
    if value and all(isinstance(item, dict) for item in value):
        return _records(list(map(_array, value)))
    if value and isinstance(value[0], list) and _holds_records(value):
        return _records(list(map(_array, value)), stacked=True)
    try:
        array = np.array(value)
    except ValueError:
        raise InputError("weights are ragged: make every row and stream one size") from None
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
