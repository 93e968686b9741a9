"""Mutual coupling from a Touchstone file of scattering parameters, read by scikit-rf."""

import io
import re
import warnings
from os import PathLike
from pathlib import Path

import numpy as np

from ..core.checks import check_number, check_path
from ..core.errors import InputError, blaming
from ..core.names import choose
from ..core.shapes import SizeLike, as_matrix_size, size_text
from ..core.types import Array
from .text import read_text
from .weights import SavedWeights

MODELS = {"current": -1, "voltage": 1}  # the sign of S in I +- S
PORT_ORDERS = ("down-columns", "along-rows")
_MAX_BYTES = 2**30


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
) -> SavedWeights:
    """The ``coupling_matrix`` of an array of that size, from a Touchstone file. It needs scikit-rf.

    The weights are the waves that matched amplifiers send into the ports. An element radiates as
    its port's ``current``, as a dipole does, which gives C = I - S; or as its ``voltage``, as a
    slot or a patch does, which gives C = I + S. S is interpolated between the file's frequencies.
    The ports are numbered from the top left, ``down-columns`` or ``along-rows``.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "two.s2p").write_text("# GHz S RI R 50\\n3.5 0 0 0.1 0 0.1 0 0 0\\n")
    ...     load_coupling(Path(folder, "two.s2p"), "1x2")[0].real
    array([[ 1. , -0.1],
           [-0.1,  1. ]])
    """
    path, shape = check_path("path", path), as_matrix_size(size)
    model, port_order = (
        choose("model", model, MODELS),
        choose("port_order", port_order, PORT_ORDERS),
    )
    text = io.StringIO(read_text(path, _MAX_BYTES))
    text.name = path.name
    try:
        from skrf import Network
    except ImportError:
        raise InputError(
            'Touchstone files need scikit-rf: pip install ".[rf]" in your clone'
        ) from None
    network = Network()  # given a path, it would first try to unpickle the file
    with blaming(str(path)), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            network.read_touchstone(text)
            known_ghz, matrices = network.f / 1e9, network.s
        except (ValueError, LookupError, AttributeError, TypeError) as error:
            raise InputError(
                f"it is no whole Touchstone file ({str(error)[:80]}): export it again"
            ) from None
        if not known_ghz.size or (np.diff(known_ghz) <= 0).any() or not np.isfinite(matrices).all():
            raise InputError("it needs finite numbers at rising frequencies: export it again")
        ports = matrices.shape[1]
        if ports != shape[0] * shape[1]:
            raise InputError(
                f"it has {ports} ports, and a {size_text(shape)} array has {shape[0] * shape[1]}: "
                "export one port for each antenna, of one polarisation"
            )
        at = _frequency(frequency_ghz, known_ghz)
        if np.abs(matrices).max() > 1.05:
            raise InputError("it has gain, which no passive array has: check its format line")
    place = np.interp(at, known_ghz, np.arange(known_ghz.size))
    below, share = int(place), place % 1
    scattering = (1 - share) * matrices[below] + share * matrices[below + bool(share)]
    order = (
        np.arange(ports)
        .reshape(shape, order="F" if port_order == "down-columns" else "C")
        .ravel("F")
    )
    matrix = np.eye(ports) + MODELS[model] * scattering[np.ix_(order, order)]
    formula = f"I {'+' if MODELS[model] > 0 else '-'} S"
    read_as = f"{ports} ports, numbered {port_order}, at {at:g} GHz, by the {model} model {formula}"
    if not np.allclose(network.z0, 50):
        read_as += ", with the file's own reference impedances"
    return SavedWeights(matrix[np.newaxis], read_as=read_as)


def _frequency(wanted: float | None, known_ghz: Array) -> float:
    if wanted is None and known_ghz.size == 1:
        return float(known_ghz[0])
    low, high = known_ghz[[0, -1]]
    if wanted is None or not low * (1 - 1e-9) <= check_number("frequency_ghz", wanted) <= high * (
        1 + 1e-9
    ):
        raise InputError(f"it covers {low:g} to {high:g} GHz: set frequency_ghz within that")
    return float(wanted)
