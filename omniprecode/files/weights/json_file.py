"""JSON. A complex array is ``{"real": ..., "imag": ...}``, or nested lists of numbers or text."""

import json
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from ..text import read_text
from .contents import (
    MAX_TEXT_BYTES,
    MAX_TEXT_WEIGHTS,
    Contents,
    check_count,
    from_variables,
    header,
    parse_complex,
)


def write(file: IO[bytes], arrays: Array, recipe: str) -> None:
    """Save ``weights`` with the streams first."""
    check_count(arrays.shape, MAX_TEXT_WEIGHTS)
    weights = {"real": arrays.real.tolist(), "imag": arrays.imag.tolist()}
    file.write(json.dumps(header(recipe) | {"weights": weights}).encode() + b"\n")


def read(path: Path) -> Contents:
    """Load one array, or an object of named ones."""
    try:
        tree = json.loads(read_text(path, MAX_TEXT_BYTES), object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON ({error.msg}): fix it") from None
    if not isinstance(tree, dict) or _is_complex(tree):
        tree = {"weights": tree}
    return from_variables({name: _array(value) for name, value in tree.items()})


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"duplicate key {key[:40]!r}: keep one of them")
        mapping[key] = value
    return mapping


def _is_complex(value: Any) -> bool:
    return isinstance(value, dict) and value.keys() == {"real", "imag"}


def _array(value: Any) -> Any:
    """A numeric array, or the value itself if it is something else."""
    if _is_complex(value):
        real, imag = np.asarray(_array(value["real"])), np.asarray(_array(value["imag"]))
        if real.shape != imag.shape:
            raise InputError("weights are ragged: give real and imag the same shape")
        return real + imag * 1j
    if not isinstance(value, list):
        return value
    try:
        array = np.array(value)
    except ValueError:
        raise InputError("weights are ragged: make every row and stream one size") from None
    if array.dtype.kind in "biuf":
        return array
    numbers = [parse_complex("nan" if item is None else str(item)) for item in array.flat]
    if all(number is None for number in numbers):
        return None
    if None in numbers:
        raise InputError(f"{str(array.flat[numbers.index(None)])[:40]!r} is not a number: fix it")
    return np.array(numbers).reshape(array.shape)
