"""Decide which numbers of a file are which stream, or say which option would."""

import re
from dataclasses import dataclass

import numpy as np

from ...antenna.geometry import from_antennas
from ...core.errors import InputError, unknown
from ...core.shapes import Shape, size_text
from ...core.types import Array
from ...golay.verification import verify
from .contents import Contents

STREAM_AXES = ("first", "last")

_USUAL_COUNTS = (2, 4)
_NAME_THE_AXIS = "say which with --stream-axis first or last (stream_axis in a config)"


@dataclass(frozen=True)
class Hints:
    """What the user has said about a file."""

    size: Shape | None
    stream_axis: str | None
    variables: list[str]


def find_streams(contents: Contents, hints: Hints) -> Array:
    """Complex weights with the streams first."""
    value = _choose(contents, hints.variables)
    if isinstance(value, list) and contents.is_blocks:
        value = _join_blocks(value, hints.size)
    if isinstance(value, list):
        stack = _stack(value)
    elif value.size == 0:
        raise InputError("weights are empty: save at least one matrix")
    elif value.ndim <= 2:
        stack = _from_matrix(np.atleast_2d(value), hints)
    else:
        stack = _from_stack(value, contents, hints)
    if hints.size and stack.shape[1:] != hints.size:
        raise InputError(
            f"its weights are {size_text(stack.shape[1:])}, not {size_text(hints.size)}: "
            "ask for that size, or use another file"
        )
    return np.ascontiguousarray(stack, np.complex128)


def check_not_stacked(arrays: Array, tolerance: float) -> None:
    """Refuse to call a lone matrix not complementary when, read as a stack, it is."""
    if len(arrays) > 1 or arrays.ndim != 3:
        return
    height, width = arrays.shape[1:]
    for count in _USUAL_COUNTS:
        for size in (height // count, width), (height, width // count):
            readings = _matrix_readings(arrays[0], size).values() if all(size) else ()
            if any(verify(reading, tolerance).complementary for reading in readings):
                raise InputError(
                    f"the layout is ambiguous: the file holds one {height}x{width} matrix, or "
                    f"several streams. Say which with --size {height}x{width} or "
                    f"--size {size_text(size)}"
                )


def _matrix_readings(matrix: Array, size: Shape) -> dict[str, Array]:
    """The ways in which one matrix can hold streams of a size, by where its stream axis lies."""
    rows, columns = size
    height, width = matrix.shape
    readings = {}
    if width == columns and height % rows == 0:
        readings["first"] = matrix.reshape(-1, rows, columns)  # one below another
    elif width == rows * columns:
        readings["first"] = from_antennas(matrix, size)  # a row a stream
    if height == rows and width % columns == 0:
        readings["last"] = np.stack(np.hsplit(matrix, width // columns))  # side by side
    elif height == rows * columns:
        readings["last"] = from_antennas(matrix.T, size)  # a column a stream
    return readings


def _choose(contents: Contents, names: list[str]) -> Array | list[Array]:
    variables = contents.variables
    if not names:
        names = [name for name, v in variables.items() if isinstance(v, list) or v.size != 1]
        names = _in_series(names or list(variables))
    for name in names:
        if name not in variables:
            raise unknown("variable", name, variables)
    values = [variables[name] for name in names]
    return values[0] if len(values) == 1 else [np.asarray(value) for value in values]


def _in_series(names: list[str]) -> list[str]:
    """Names in order, if they count up as a, b or q1 to q4 do."""
    if not names:
        raise InputError(
            "weights are empty: no numeric matrix, stack or cell array is in it. "
            "Save them as plain variables, as in save('w.mat', 'a', 'b', '-v7')"
        )
    series = {}
    for name in names:
        stem, digits = re.fullmatch(r"(?s)(.*?)([0-9]{0,6})", name).groups()  # type: ignore[union-attr]
        series[(stem, int(digits)) if digits else (name[:-1], ord(name[-1:] or " "))] = name
    stem, first = min(series)
    if set(series) != {(stem, first + n) for n in range(len(names))}:
        raise InputError(
            f"it holds the variables {', '.join(names[:12])}, and the streams are ambiguous: "
            f"name them, as in --variables {','.join(names[:2])} (variables in a config)"
        )
    return [series[key] for key in sorted(series)]


def _join_blocks(blocks: list[Array], size: Shape | None) -> Array | list[Array]:
    """Blank rows may divide streams, or be no more than spacing."""
    shapes = {block.shape for block in blocks}
    if len({width for _, width in shapes}) > 1 or shapes == {size}:
        return blocks
    if size or len(blocks) == 1:
        return np.concatenate(blocks)
    if len(shapes) == 1 and (len(blocks[0]) > 1 or len(blocks) in _USUAL_COUNTS):
        return blocks
    heights = ", ".join(str(len(block)) for block in blocks[:8])
    raise InputError(
        f"blank rows split it into blocks of {heights} rows, so it is ragged or its layout is "
        "ambiguous: give the array's size with --size"
    )


def _stack(matrices: list[Array]) -> Array:
    shapes = [np.atleast_2d(matrix).shape for matrix in matrices]
    if len(set(shapes)) > 1:
        raise InputError(
            f"weights are ragged: the streams are {', '.join(map(size_text, shapes[:8]))}. "
            "Make them one size, or pick some with --variables"
        )
    if not matrices:
        raise InputError("weights are empty: the cell array holds no matrix")
    return np.stack([np.atleast_2d(matrix) for matrix in matrices])


def _from_matrix(matrix: Array, hints: Hints) -> Array:
    if hints.size is None and hints.stream_axis:
        return (matrix if hints.stream_axis == "first" else matrix.T)[:, np.newaxis]
    if hints.size is None or hints.size == matrix.shape or len(hints.size) != 2:
        return matrix[np.newaxis]
    readings = _matrix_readings(matrix, hints.size)
    if len(readings) > 1 and not hints.stream_axis:
        raise InputError(
            f"a {size_text(matrix.shape)} matrix is ambiguous for a {size_text(hints.size)} array, "
            f"since the streams may run down it or across it: {_NAME_THE_AXIS}"
        )
    return readings.get(hints.stream_axis or next(iter(readings), ""), matrix[np.newaxis])


def _from_stack(stack: Array, contents: Contents, hints: Hints) -> Array:
    readings = {"first": stack, "last": np.moveaxis(stack, -1, 0)}
    if contents.is_certain or hints.stream_axis:
        return readings[str(contents.stream_axis if contents.is_certain else hints.stream_axis)]
    likely = [axis for axis, reading in readings.items() if reading.shape[1:] == hints.size]
    if len(likely) == 1:
        return readings[likely[0]]
    likely = [axis for axis, reading in readings.items() if len(reading) in _USUAL_COUNTS]
    if contents.stream_axis and (contents.stream_axis in likely or not likely):
        return readings[contents.stream_axis]
    if len(likely) == 1 and not contents.stream_axis:
        return readings[likely[0]]
    raise InputError(
        f"the stream axis of a {size_text(stack.shape)} stack is ambiguous: {_NAME_THE_AXIS}"
    )
