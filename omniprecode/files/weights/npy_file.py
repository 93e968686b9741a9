"""Read one array in NumPy's ``.npy`` format safely, for weights and for packed configs."""

from typing import IO

from numpy.lib import format as npy

from ...core.errors import InputError
from ...core.types import Array
from .contents import check_count


def read_array(file: IO[bytes]) -> Array:
    """The next array of a stream, refused by its header if it is pickled or too large."""
    start = file.tell()
    is_old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError(
            "it holds pickled Python objects, as a ragged list becomes, and those are never "
            "loaded: save numeric arrays of one size"
        )
    check_count((*shape, max(1, dtype.itemsize // 16)))  # a wide record counts as several weights
    file.seek(start)
    return npy.read_array(file, allow_pickle=False)
