"""Arrays inside a config, packed as text so that the config stays plain data.

That lets a run on weights from Python save, resume and run again from its own folder. The text is
a prefix, then a ``.npy`` file, compressed by zlib and written in base 64.
"""

import base64
import io
import zlib
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema

from ..core.errors import InputError
from ..core.shapes import size_text
from ..core.types import Array
from ..core.weights import checked_weights, is_sequences
from ..files.weights.contents import parse_complex
from ..files.weights.npy_file import read_array
from .values import MAX_LABEL_LENGTH

PREFIX = "npy+zlib+base64:"

_MAX_WEIGHTS = 2**24
_MAX_BYTES = 16 * _MAX_WEIGHTS + 1024  # complex numbers, and room for the .npy header


def pack(value: Any) -> str:
    """Pack weights, or nested lists of numbers from YAML. Packed text is only checked."""
    if isinstance(value, str) and value.startswith(PREFIX):
        checked_weights(unpack(value))
        return value
    arrays = checked_weights(_numbers(value))
    if arrays.nbytes > _MAX_BYTES:
        raise InputError(
            f"{arrays.size:,} weights are over the limit of {_MAX_WEIGHTS:,} in a study"
        )
    return packed_text(arrays[:, np.newaxis] if is_sequences(value) else arrays)


def packed_text(numbers: Array) -> str:
    """Any array as text."""
    if numbers.nbytes > _MAX_BYTES:
        raise InputError(f"{numbers.size:,} numbers are too many for a config: give them as a file")
    buffer = io.BytesIO()
    np.save(buffer, numbers)
    return PREFIX + base64.b64encode(zlib.compress(buffer.getvalue(), 1)).decode()


def unpack(text: str) -> Array:
    """The array in packed text."""
    try:
        packed = base64.b64decode(text.removeprefix(PREFIX))
        return read_array(io.BytesIO(zlib.decompressobj().decompress(packed, _MAX_BYTES)))
    except (ValueError, zlib.error, EOFError):
        raise InputError("the packed numbers are damaged: copy the whole text") from None


def abridged(tree: Any) -> Any:
    """A resolved config for people to read, with each packed array's size in its place."""
    if isinstance(tree, dict):
        return {key: abridged(value) for key, value in tree.items()}
    if isinstance(tree, list):
        return list(map(abridged, tree))
    # A label may start with the prefix too, but is shorter than any packed array.
    if isinstance(tree, str) and tree.startswith(PREFIX) and len(tree) > MAX_LABEL_LENGTH:
        return f"({size_text(unpack(tree).shape)} numbers, kept in run.json)"
    return tree


def _numbers(value: Any) -> Any:
    """Nested lists, with each piece of text read as a complex number."""
    if isinstance(value, list | tuple):
        return list(map(_numbers, value))
    if not isinstance(value, str):
        return value
    number = parse_complex(value)
    if number is None:
        raise InputError(f"must be numbers such as 1, -0.5 or 1+2j, not {value[:40]!r}")
    return number


Packed = Annotated[
    str,
    BeforeValidator(pack),
    WithJsonSchema(
        {"x-type": "nested lists of numbers, or an array from Python", "type": ["array", "string"]}
    ),
]
