"""Decide which numbers of a file are which stream, or say which option would."""

import math

import numpy as np

from ....antenna.geometry import from_antennas
from ....core.errors import InputError
from ....core.shapes import Shape, size_text
from ....core.types import Array
from ....golay.verification import verify
from ..options import Options, option
from ..records import Matrices, Value

_USUAL_COUNTS = (2, 4)  # of streams: a Golay pair, or a set of four
_NAME_THE_AXIS = f"say which with {option('stream_axis')}"


def as_streams(found: Matrices, options: Options) -> Array:
    """The weights with the streams first, and of the size asked for."""
    value, size = found.value, options.size
    if size and are_flat_lists(value, size):
        stack = from_antennas(np.array(list(map(np.ravel, value))), size)
    elif isinstance(value, list):
        stack = _from_list(value)
    elif value.size == 0:
        raise InputError("weights are empty: save at least one matrix")
    elif value.ndim <= 2:
        stack = _from_matrix(np.atleast_2d(value), options)
    else:
        stack = _from_stack(value, found, options)
    if size and 1 in size and stack.shape[1:] == size[::-1]:
        return stack.reshape(-1, *size)  # a row or a column fits a linear array either way
    if size and stack.shape[1:] != size:
        raise _wrong_size(stack.shape[1:], size, options.transpose)
    return stack


def _wrong_size(found: Shape, wanted: Shape, transpose: bool) -> InputError:
    if found != wanted[::-1]:
        fix = "use another file"
    elif transpose:
        fix = "drop transpose"
    else:
        fix = f"if its horizontal axis comes first, add {option('transpose')}"
    if transpose:  # back to the user's order of axes
        found, wanted = found[::-1], wanted[::-1]
    return InputError(
        f"its weights are {size_text(found)}, not {size_text(wanted)}: ask for that size, or {fix}"
    )


def are_flat_lists(value: Value, size: Shape | None, is_paired: bool = False) -> bool:
    """Whether it is a list of streams, each with a rectangular array's weights in one line."""
    if not isinstance(value, list) or not value or not size or len(size) != 2 or 1 in size:
        return False
    shapes = [stream.shape[:-1] if is_paired else stream.shape for stream in value]
    return all(max(shape, default=0) == math.prod(shape) == math.prod(size) for shape in shapes)


def filling_order(options: Options) -> str:
    """How a flat list fills the array, in words."""
    return "along each row in turn" if options.transpose else "down each column in turn"


def check_not_stacked(arrays: Array, tolerance: float) -> None:
    """Refuse to call a lone matrix not complementary when, read as a stack, it is."""
    if len(arrays) > 1 or arrays.ndim != 3:
        return
    height, width = arrays.shape[1:]
    for count in _USUAL_COUNTS:
        for size in (height // count, width), (height, width // count):
            readings = _matrix_readings(arrays[0], size).values() if size[0] * size[1] > 1 else ()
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


def join_blocks(blocks: list[Array], size: Shape | None) -> Value:
    """The blocks if blank rows divide streams, or one matrix if they are no more than spacing."""
    shapes = {block.shape for block in blocks}
    is_ragged = len({width for _, width in shapes}) > 1
    are_turned_lines = len(blocks) > 1 and size and 1 in size and shapes == {size[::-1]}
    if is_ragged or shapes == {size} or are_turned_lines:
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


def _from_list(matrices: list[Array]) -> Array:
    shapes = [np.atleast_2d(matrix).shape for matrix in matrices]
    if len(set(shapes)) > 1:
        raise InputError(
            f"weights are ragged: the streams are {', '.join(map(size_text, shapes[:8]))}. "
            "Make them one size"
        )
    if not matrices:
        raise InputError("weights are empty: the cell array holds no matrix")
    return np.stack([np.atleast_2d(matrix) for matrix in matrices])


def _from_matrix(matrix: Array, options: Options) -> Array:
    """One matrix is one stream, unless the size or the stream axis divides it."""
    if options.size is None and options.stream_axis:
        return (matrix if options.stream_axis == "first" else matrix.T)[:, np.newaxis]
    if options.size is None or options.size == matrix.shape or len(options.size) != 2:
        return matrix[np.newaxis]
    readings = _matrix_readings(matrix, options.size)
    differ = len(readings) > 1 and not np.array_equal(readings["first"], readings["last"])
    if differ and not options.stream_axis:
        raise InputError(
            f"a {size_text(matrix.shape)} matrix is ambiguous for this size, "
            f"as the streams may run down it or across it: {_NAME_THE_AXIS}"
        )
    axis = options.stream_axis or next(iter(readings), "")
    return readings.get(axis, matrix[np.newaxis])  # with no reading, its size is then refused


def _from_stack(stack: Array, found: Matrices, options: Options) -> Array:
    """The stream axis is the one stated, or that leaves the size, or that has a usual count."""
    readings = {"first": stack, "last": np.moveaxis(stack, -1, 0)}
    stated = found.stream_axis if found.is_certain else options.stream_axis
    if stated:
        return readings[stated]
    likely = [axis for axis, reading in readings.items() if reading.shape[1:] == options.size]
    if len(likely) == 1:
        return readings[likely[0]]
    likely = [axis for axis, reading in readings.items() if len(reading) in _USUAL_COUNTS]
    if found.stream_axis and (found.stream_axis in likely or not likely):
        return readings[found.stream_axis]
    if len(likely) == 1 and not found.stream_axis:
        return readings[likely[0]]
    raise InputError(
        f"the stream axis of a {size_text(stack.shape)} stack is ambiguous: {_NAME_THE_AXIS}"
    )
