"""Mutual coupling from a Touchstone file of S, Y or Z parameters."""

import re
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from ...antenna.port_patterns import port_numbers
from ...antenna.spectrum import Spectrum
from ...core.checks import check_number, check_path, choose
from ...core.errors import InputError, errors_about
from ...core.shapes import SizeLike, as_matrix_size, size_text
from ...core.types import Array
from ..orientation import checked_polarisations, polarisation_phrases
from ..text import read_text
from ..weights import SavedWeights
from .network import Network, read_network, scattering_at

MODELS = {"current": -1, "voltage": 1}  # the sign of S in I +- S
PORT_ORDERS = ("down-columns", "along-rows")
OHMS_LIMITS = 0.01, 1e5
MODEL_NOTE = (
    "The Touchstone model takes every element to keep one pattern, and to radiate as the current "
    "or the voltage at its port. With the wrong model, or with feed lines between the ports and "
    "the elements, a repair was 14 to 17 dB off in a full-wave solver: de-embed any lines first."
)
_MAX_BYTES = 2**30
# A passive network's S has no singular value over 1. But solvers' files reach 1.002, and measured
# ones a little more.
_MAX_SINGULAR_VALUE = 1.05


@dataclass(frozen=True, eq=False, repr=False)
class _SavedCoupling(SavedWeights):
    """A coupling matrix that can give itself at its file's other frequencies."""

    spectrum: Spectrum | None = None


def is_touchstone(path: Path) -> bool:
    """Whether the name ends as a Touchstone file's does: .s4p for four ports, say, or .ts."""
    return bool(re.fullmatch(r"(?i)\.([syz]\d+p|ts)", path.suffix))


def load_coupling(
    path: str | PathLike[str],
    size: SizeLike,
    frequency_ghz: float | None = None,
    *,
    model: str = "current",
    port_order: str = "down-columns",
    reference_ohms: float | None = None,
    dual_polarised: str | None = None,
    polarisation: int | None = None,
) -> SavedWeights:
    r"""The ``coupling_matrix`` of an array, from a Touchstone file. It needs scikit-rf.

    The weights are the waves that matched amplifiers send into the ports. With $S$ the scattering
    matrix, the coupling matrix is

    $$C = I - S \quad \text{or} \quad C = I + S$$

    for elements that radiate as their port's current, or as its voltage. The file's ports must be
    at the elements, with no feed lines.

    Parameters
    ----------
    path : str or path
        A file of S, Y or Z parameters, with one port for each antenna, or two if it is
        ``dual_polarised``.
    size : str or tuple of int
        The array's rows by columns, as in ``"2x4"``.
    frequency_ghz : float, optional
        The frequency, in GHz, which a file of just one does not need. S is interpolated between
        the file's frequencies, unless they are too far apart to tell how its phases turn.
    model : {"current", "voltage"}
        What an element radiates as: its port's current, as a dipole does, or its voltage, as a
        slot or a patch does.
    port_order : {"down-columns", "along-rows"}
        How the ports are numbered, from the top left.
    reference_ohms : float, optional
        The amplifiers' impedance. By default an S file with one real reference keeps it, and any
        other file goes to 50 ohms.
    dual_polarised : {"in-blocks", "in-turn"}, optional
        For two ports at each antenna: all of one polarisation first, or the two of each antenna.
    polarisation : {1, 2}, optional
        With ``dual_polarised``, the polarisation to read. The other's ports are taken as matched.

    Returns
    -------
    SavedWeights
        $C$, of shape (1, antennas, antennas), with the antennas numbered down the columns. Its
        ``read_as`` says how the file was understood. Given whole to `Impairments`, it brings the
        file's other frequencies to any ``fractional_bandwidth``.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "two.s2p").write_text("# GHz S RI R 50\n3.5 0 0 0.1 0 0.1 0 0 0\n")
    ...     load_coupling(Path(folder, "two.s2p"), "1x2")[0].real
    array([[ 1. , -0.1],
           [-0.1,  1. ]])
    """
    path, shape = check_path("path", path), as_matrix_size(size)
    model = choose("model", model, MODELS)
    port_order = choose("port_order", port_order, PORT_ORDERS)
    if reference_ohms is not None:
        reference_ohms = check_number("reference_ohms", reference_ohms, *OHMS_LIMITS)
    dual_polarised, polarisation = checked_polarisations(dual_polarised, polarisation)
    if dual_polarised and not polarisation:
        raise InputError("a coupling matrix is of one polarisation: set polarisation to 1 or 2")
    text = read_text(path, _MAX_BYTES)
    with errors_about(str(path)):
        network = read_network(text, path.name, reference_ohms)
        ports = network.scattering.shape[1]
        _check_count(ports, shape, dual_polarised)
        at_ghz = _chosen_frequency(frequency_ghz, network.frequencies_ghz)
        scattering, interpolation = scattering_at(
            network.frequencies_ghz, network.scattering, at_ghz
        )
        _check_passive(scattering, at_ghz)
    # Our antennas are numbered down the columns. This is the file's port for each in turn.
    order = port_numbers(shape, port_order, dual_polarised)[(polarisation or 1) - 1].ravel("F")
    spectrum = Spectrum(at_ghz, network.frequencies_ghz, partial(_matrix_at, network, order, model))
    formula = "I + S" if MODELS[model] > 0 else "I - S"
    read_as = [
        f"{ports} ports, numbered {port_order}, at {at_ghz:g} GHz, by the {model} model {formula}",
        *polarisation_phrases(dual_polarised, polarisation),
        *network.read_as,
        *interpolation,
    ]
    matrix = _coupling(scattering, order, model)[np.newaxis]
    return _SavedCoupling(matrix, read_as=", ".join(read_as), spectrum=spectrum)


def _coupling(scattering: Array, order: Array, model: str) -> Array:
    return np.eye(order.size) + MODELS[model] * scattering[np.ix_(order, order)]


def _matrix_at(network: Network, order: Array, model: str, at_ghz: float) -> Array | None:
    """The coupling matrix at another frequency, unless the sweep is too coarse to give it."""
    try:
        scattering, _ = scattering_at(network.frequencies_ghz, network.scattering, at_ghz)
    except InputError:
        return None
    with errors_about("the Touchstone file"):
        _check_passive(scattering, at_ghz)
    return _coupling(scattering, order, model)


def _check_count(ports: int, shape: tuple[int, int], dual_polarised: str | None) -> None:
    antennas = shape[0] * shape[1]
    array, needed = f"a {size_text(shape)} array", antennas
    fix = "export one port for each antenna, of one polarisation"
    if dual_polarised:
        array, needed = f"{array} with two polarisations", 2 * antennas
        fix = "correct the size, or drop dual_polarised and polarisation"
    elif ports == 2 * antennas:
        fix = (
            "if each antenna has two polarisations, set dual_polarised to in-blocks or in-turn, "
            "and polarisation to 1 or 2"
        )
    if ports != needed:
        raise InputError(f"it has {ports} ports, and {array} has {needed}: {fix}")


def _chosen_frequency(wanted_ghz: float | None, known_ghz: Array) -> float:
    """The wanted frequency, if the file covers it up to rounding, or else the file's only one."""
    low, high = known_ghz[0], known_ghz[-1]
    if wanted_ghz is None:
        if known_ghz.size == 1:
            return float(low)
    elif low * (1 - 1e-9) <= check_number("frequency_ghz", wanted_ghz) <= high * (1 + 1e-9):
        return float(wanted_ghz)
    raise InputError(f"it covers {low:.10g} to {high:.10g} GHz: set frequency_ghz within that")


def _check_passive(scattering: Array, at_ghz: float) -> None:
    gain = np.linalg.norm(scattering, 2)
    if gain > _MAX_SINGULAR_VALUE:
        raise InputError(
            f"it has gain, which no passive array has: at {at_ghz:g} GHz the largest singular "
            f"value of S is {gain:.3g}, where at most 1 is possible. Check its format line"
        )
