"""Decide which numbers of a file are which stream, or say which option would."""

import math
from contextlib import suppress

import numpy as np

from ...antenna.geometry import from_antennas
from ...core.errors import InputError
from ...core.shapes import Shape, size_text
from ...core.types import Array
from ...golay.verification import verify
from .contents import Contents
from .options import Options, option

PAIRS = "as pairs [re, im]"
_USUAL_COUNTS = (2, 4)
_NAME_THE_AXIS = f"say which with {option('stream_axis')}"


def find_streams(
    value: Array | list[Array], contents: Contents, options: Options
) -> tuple[Array, list[str]]:
    """Weights with the streams first, and phrases on how they were arranged."""
    stack, is_paired = _streams(value, contents, options)
    said = [PAIRS] if is_paired else []
    if isinstance(value, list) and _are_flat_lists(value, options.size, is_paired):
        said.append(filling_order(options))
    return stack, said


def filling_order(options: Options) -> str:
    """How a flat list fills the array, in words."""
    return "along each row in turn" if options.transpose else "down each column in turn"


def _are_flat_lists(streams: list[Array], size: Shape | None, is_paired: bool = False) -> bool:
    """Whether each stream lists the weights of a rectangular array in one line."""
    shapes = [stream.shape[:-1] if is_paired else stream.shape for stream in streams]
    if not shapes or not size or len(size) != 2 or 1 in size:
        return False
    return all(max(shape, default=0) == math.prod(shape) == math.prod(size) for shape in shapes)


def _streams(
    value: Array | list[Array], contents: Contents, options: Options
) -> tuple[Array, bool]:
    """The weights, and whether a last axis of two was taken as [re, im]."""
    if isinstance(value, list) and contents.form == "blocks":
        value = _join_blocks(value, options.size)
    parts = (
        np.asarray(value)
        if not isinstance(value, list) or len({own.shape for own in value}) == 1
        else np.empty(0)
    )
    can_pair = parts.ndim > 1 and parts.shape[-1] == 2 and not np.iscomplexobj(parts)
    if options.pairs and not can_pair:
        raise InputError("it holds no real numbers in pairs on a last axis: drop the option pairs")
    if not can_pair or options.pairs is False or contents.is_certain:
        return _arranged(value, contents, options), False
    numbers = parts @ np.array([1, 1j])
    if options.pairs:
        return _arranged(
            list(numbers) if isinstance(value, list) else numbers, contents, options
        ), True
    plain = paired = None
    with suppress(InputError):
        paired = _arranged(list(numbers) if isinstance(value, list) else numbers, contents, options)
    with suppress(InputError):
        plain = _arranged(value, contents, options)
    if paired is None or not np.isfinite(parts).all() or not parts.any():
        return _arranged(value, contents, options), False
    if plain is not None and (options.stream_axis or _is_plain(plain, parts, contents)):
        return plain, False
    if contents.favours_pairs and (plain is None or plain.ndim > 3 or _has_one_modulus(numbers)):
        return paired, True
    if plain is None and not options.size:
        return _arranged(value, contents, options), False
    otherwise = "" if plain is None else ", and otherwise with --no-pairs (pairs: false)"
    raise InputError(
        "its last axis has two real numbers, so it is ambiguous: if they are [re, im], say so with "
        f"{option('pairs')}{otherwise}. For amplitude and phase, add {option('phase_unit')} too"
    )


def _is_plain(plain: Array, parts: Array, contents: Contents) -> bool:
    """Whether real numbers in twos are surely weights as they stand."""
    if _has_one_modulus(parts) or (
        len(plain) > 1 and plain.ndim == 3 and verify(plain, 1e-3).complementary
    ):
        return True
    # Any other misreading gives the wrong size, which is noticed.
    splits_the_twos = len(plain) == 2 and np.array_equal(
        np.sort(plain[0].real, None), np.sort(parts[..., 0], None)
    )
    return not (contents.favours_pairs or splits_the_twos) or (
        contents.form == "blocks" and bool(contents.unread)
    )


def _has_one_modulus(values: Array) -> bool:
    return bool(np.ptp(np.abs(values + 0.0)) <= 0.01 * np.abs(values + 0.0).max())


def _arranged(value: Array | list[Array], contents: Contents, options: Options) -> Array:
    if isinstance(value, list) and options.size and _are_flat_lists(value, options.size):
        stack = from_antennas(np.array(list(map(np.ravel, value))), options.size)
    elif isinstance(value, list):
        stack = _stack(value)
    elif value.size == 0:
        raise InputError("weights are empty: save at least one matrix")
    elif value.ndim <= 2:
        stack = _from_matrix(np.atleast_2d(value), options)
    else:
        stack = _from_stack(value, contents, options)
    size = options.size
    if size and 1 in size and stack.shape[1:] == size[::-1]:
        return stack.reshape(-1, *size)  # a row or a column fits a linear array either way
    if size and stack.shape[1:] != size:
        found, wanted = (
            size_text(own[::-1] if options.transpose else own) for own in (stack.shape[1:], size)
        )
        is_turned = stack.shape[1:] == size[::-1]
        fix = "use another file"
        if is_turned:
            fix = (
                "drop transpose"
                if options.transpose
                else f"if its horizontal axis comes first, add {option('transpose')}"
            )
        raise InputError(f"its weights are {found}, not {wanted}: ask for that size, or {fix}")
    return stack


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


def _join_blocks(blocks: list[Array], size: Shape | None) -> Array | list[Array]:
    """Blank rows may divide streams, or be no more than spacing."""
    shapes = {block.shape for block in blocks}
    if (
        len({width for _, width in shapes}) > 1
        or shapes == {size}
        or (len(blocks) > 1 and size and 1 in size and shapes == {size[::-1]})
    ):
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
            "Make them one size"
        )
    if not matrices:
        raise InputError("weights are empty: the cell array holds no matrix")
    return np.stack([np.atleast_2d(matrix) for matrix in matrices])


def _from_matrix(matrix: Array, options: Options) -> Array:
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
    return readings.get(options.stream_axis or next(iter(readings), ""), matrix[np.newaxis])


def _from_stack(stack: Array, contents: Contents, options: Options) -> Array:
    readings = {"first": stack, "last": np.moveaxis(stack, -1, 0)}
    if contents.is_certain or options.stream_axis:
        return readings[str(contents.stream_axis if contents.is_certain else options.stream_axis)]
    likely = [axis for axis, reading in readings.items() if reading.shape[1:] == options.size]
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
