"""The shapes that an ``.npz`` or a ``.mat`` declares, so that too much is refused unread."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from numpy.lib import format as npy

from ...core.errors import InputError
from ...core.shapes import Shape
from ..weights import _DAMAGE
from .arrays import quantity_of
from .record import MAX_SAMPLES

_MOST_HELD = 2 * MAX_SAMPLES  # at all frequencies together, since the file is read whole


def check_declared_size(path: Path) -> None:
    """Refuse fields that are over the limit. Damage is left for the reader to name."""
    shapes: dict[str, Shape] = {}
    with suppress(*_DAMAGE):
        shapes = _npz_shapes(path) if path.suffix.lower() == ".npz" else _mat_shapes(path)
    sizes = {quantity_of(name): math.prod(shape) for name, shape in shapes.items()}
    held = max(sizes.get("e_theta", 0), sizes.get("e_phi", 0))
    samples = held // max(sizes.get("frequency_ghz", 1), 1)
    if samples > MAX_SAMPLES:
        raise InputError(
            f"its ports times directions are {samples:,}, over the limit of {MAX_SAMPLES:,}: save "
            "a coarser grid"
        )
    if held > _MOST_HELD:
        raise InputError(
            f"its frequencies times ports times directions are {held:,}, over the limit of "
            f"{_MOST_HELD:,}: save only the frequency that you need"
        )


def _npz_shapes(path: Path) -> dict[str, Shape]:
    shapes = {}
    with ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as file:
                is_old = npy.read_magic(file) == (1, 0)
                header = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
            shapes[name.removesuffix(".npy")] = header[0]
    return shapes


def _mat_shapes(path: Path) -> dict[str, Shape]:
    """Before v7.3, the fields of a struct cannot be seen without reading it."""
    from scipy import io

    with path.open("rb") as file:
        if b"MATLAB 7.3" in file.read(128):
            return _hdf5_shapes(path)
    with suppress(io.matlab.MatReadError):
        return {name: shape for name, shape, _ in io.whosmat(path)}
    return {}


def _hdf5_shapes(path: Path) -> dict[str, Shape]:
    import h5py

    shapes = {}

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape:
            shapes[name.replace("/", ".")] = item.shape

    with h5py.File(path, "r") as file:
        file.visititems(visit)
    return shapes
