"""Mutual coupling from a Touchstone file of S, Y or Z parameters."""

import re
from os import PathLike
from pathlib import Path

import numpy as np

from ...core.checks import check_number, check_path
from ...core.errors import InputError, blaming
from ...core.names import choose
from ...core.shapes import SizeLike, as_matrix_size, size_text
from ...core.types import Array
from ..text import read_text
from ..weights import SavedWeights
from .interpolation import scattering_at
from .network import read_network

MODELS = {"current": -1, "voltage": 1}  # the sign of S in I +- S
PORT_ORDERS = ("down-columns", "along-rows")
OHMS_LIMITS = 0.01, 1e5
MODEL_NOTE = (
    "The Touchstone model takes every element to keep one pattern, and to radiate as the current "
    "or the voltage at its port. With the wrong model, or with feed lines between the ports and "
    "the elements, a repair was 14 to 17 dB off in a full-wave solver: de-embed any lines first."
)
_MAX_BYTES = 2**30
_MOST_GAIN = 1.05  # solvers' files reach 1.002, and measured ones a little more


def is_touchstone(path: Path) -> bool:
    """By the ending, which in that format gives the number of ports."""
    return bool(re.fullmatch(r"(?i)\.([syz]\d+p|ts)", path.suffix))


def load_coupling(
    path: str | PathLike[str],
    size: SizeLike,
    frequency_ghz: float | None = None,
    *,
    model: str = "current",
    port_order: str = "down-columns",
    reference_ohms: float | None = None,
) -> SavedWeights:
    """The ``coupling_matrix`` of an array of that size, from a Touchstone file. It needs scikit-rf.

    The weights are the waves that matched amplifiers send into the ports. An element radiates as
    its port's ``current``, as a dipole does, which gives C = I - S; or as its ``voltage``, as a
    slot or a patch does, which gives C = I + S. The file's ports must be at the elements, with no
    feed lines, and are numbered from the top left, ``down-columns`` or ``along-rows``.

    ``reference_ohms`` is the amplifiers' impedance. By default an S file with one real reference
    keeps it, and any other file goes to 50 ohms. S is interpolated between the file's frequencies,
    unless they are too far apart to tell how its phases turn.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "two.s2p").write_text("# GHz S RI R 50\\n3.5 0 0 0.1 0 0.1 0 0 0\\n")
    ...     load_coupling(Path(folder, "two.s2p"), "1x2")[0].real
    array([[ 1. , -0.1],
           [-0.1,  1. ]])
    """
    path, shape = check_path("path", path), as_matrix_size(size)
    model = choose("model", model, MODELS)
    port_order = choose("port_order", port_order, PORT_ORDERS)
    if reference_ohms is not None:
        reference_ohms = check_number("reference_ohms", reference_ohms, *OHMS_LIMITS)
    text = read_text(path, _MAX_BYTES)
    with blaming(str(path)):
        network = read_network(text, path.name, reference_ohms)
        ports = network.scattering.shape[1]
        if ports != shape[0] * shape[1]:
            raise InputError(
                f"it has {ports} ports, and a {size_text(shape)} array has {shape[0] * shape[1]}: "
                "export one port for each antenna, of one polarisation"
            )
        at = _frequency(frequency_ghz, network.frequencies_ghz)
        scattering, between = scattering_at(network.frequencies_ghz, network.scattering, at)
        if (gain := np.linalg.norm(scattering, 2)) > _MOST_GAIN:
            raise InputError(
                f"it has gain, which no passive array has: at {at:g} GHz the largest singular "
                f"value of S is {gain:.3g}, where at most 1 is possible. Check its format line"
            )
    numbers = np.arange(ports).reshape(shape, order="F" if port_order == "down-columns" else "C")
    order = numbers.ravel("F")
    matrix = np.eye(ports) + MODELS[model] * scattering[np.ix_(order, order)]
    formula = "I + S" if MODELS[model] > 0 else "I - S"
    read_as = f"{ports} ports, numbered {port_order}, at {at:g} GHz, by the {model} model {formula}"
    return SavedWeights(matrix[np.newaxis], read_as=", ".join([read_as, *network.said, *between]))


def _frequency(wanted: float | None, known_ghz: Array) -> float:
    if wanted is None and known_ghz.size == 1:
        return float(known_ghz[0])
    low, high = known_ghz[[0, -1]]
    if wanted is None or not low * (1 - 1e-9) <= check_number("frequency_ghz", wanted) <= high * (
        1 + 1e-9
    ):
        raise InputError(f"it covers {low:g} to {high:g} GHz: set frequency_ghz within that")
    return float(wanted)
