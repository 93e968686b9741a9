"""A Touchstone file as single-ended scattering matrices, at one real reference impedance.

scikit-rf parses the numbers and changes references. Three things are done here instead, since it
gets them wrong: it scales a version 1 Y file as if it were Z, leaves half of a two-port's triangle
as unset memory, and hands over mixed modes as if they were ports.
"""

import io
import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.types import Array

_HIGHEST_GHZ = 1e4
USUAL_OHMS = 50.0

# scikit-rf would look for a keyword's value in its comment too.
_KEYWORD_COMMENT = re.compile(r"(?im)^([ \t]*(?:\[|[sdc]\d)[^!\n]*)!.*")
_PARAMETER = re.compile(r"(?im)^([ \t]*#[ \t]*(?:[kmg]?hz[ \t]+)?)(?P<parameter>[syzgh])\b")
_MODE_ORDER = re.compile(
    r"(?im)^[ \t]*\[mixed-mode order\](?P<modes>(?:\s*(?:!.*\s+)*[sdc]\d+(?:,\d+)?)*).*"
)
_TRIANGLE = re.compile(r"(?im)^[ \t]*\[matrix format\][ \t]*(lower|upper)")
_TWO_PORT_ORDER = re.compile(r"(?im)^[ \t]*\[two-port data order\].*")
# Each mode as a sum of its ports' waves: single-ended, differential and common.
_MODE_WAVES = {"s": [1], "d": [0.5**0.5, -(0.5**0.5)], "c": [0.5**0.5, 0.5**0.5]}

_NEGLIGIBLE = 0.003  # -50 dB: where the two paths differ by less, either will do
# Two samples cannot tell a turn of the phase from the same turn the long way round. Up to this
# angle the short way is taken on trust. Beyond it, a third sample must confirm the path...
_TRUSTED_TURN = np.pi / 2
# ...by lying closer to it than this share of the distance between the two.
_MAX_PREDICTION_ERROR = 0.5


class Network(NamedTuple):
    """S as (frequencies, ports, ports). ``read_as`` has phrases on how it was converted."""

    frequencies_ghz: Array
    scattering: Array
    read_as: list[str]


def read_network(text: str, name: str, reference_ohms: float | None) -> Network:
    """The network in a file's text, referred to ``reference_ohms``.

    If that is None, an S file with one real reference keeps it, and any other goes to 50 ohms.
    """
    try:
        from skrf import network as rf
    except ImportError:
        raise InputError(
            'Touchstone files need scikit-rf: pip install ".[rf]" in your clone'
        ) from None
    text = _KEYWORD_COMMENT.sub(r"\1", text)
    parameter, mode_order = _parameter_and_modes(text)
    parsed = _parsed(text, name)
    matrices, references, read_as = parsed.s, np.asarray(parsed.z0, complex), []
    waves = parsed.s_def or "power"  # how they are defined, at a complex reference
    # A port below cut-off has a reactive reference, which travelling waves alone allow.
    resistances = np.abs(references) if waves == "traveling" else references.real
    if references.shape != matrices.shape[:2] or not (resistances > 0).all():
        raise InputError("a port has no reference resistance above 0: export it at 50 ohms")
    first_ohms = references.flat[0].real
    is_uniform = np.allclose(references, first_ohms, rtol=1e-6)
    ohms = reference_ohms or (first_ohms if is_uniform and parameter == "S" else USUAL_OHMS)
    if mode_order is not None:
        modes = _mode_matrix(mode_order, matrices.shape[1], references[0])
        matrices = modes.T @ matrices @ modes
        read_as.append("turned from mixed mode into ports")
    if parameter != "S":
        if parsed.version.startswith("1"):  # it holds Z / R, or Y R
            scale = np.sqrt(references.real[:, :, None] * references.real[:, None])
            matrices = matrices * scale if parameter == "Z" else matrices / scale
        matrices = rf.z2s(matrices, ohms) if parameter == "Z" else rf.y2s(matrices, ohms)
        read_as.append(f"converted from {parameter} to S at {ohms:g} ohms")
    elif is_uniform and np.isclose(ohms, first_ohms):
        read_as.append(f"at its own reference of {ohms:g} ohms")
    else:
        matrices = rf.renormalize_s(matrices, references, ohms, s_def=waves, s_def_old=waves)
        read_as.append(f"referred from its own impedances to {ohms:g} ohms")
    return Network(parsed.f / 1e9, matrices, read_as)


def _parameter_and_modes(text: str) -> tuple[str, str | None]:
    """The file's kind of parameter, S, Y or Z, and its mixed-mode order if it has one."""
    option_line, order = _PARAMETER.search(text), _MODE_ORDER.search(text)
    parameter = option_line["parameter"].upper() if option_line else "S"
    if parameter in ("G", "H") or (order and parameter != "S"):
        kind = f"mixed-mode {parameter}" if order else parameter
        raise InputError(f"it holds {kind} parameters: export single-ended S parameters")
    return parameter, re.sub("!.*", "", order["modes"]) if order else None


def _parsed(text: str, name: str) -> Any:
    """scikit-rf's reading of the numbers as they stand, with nothing left for it to convert."""
    from skrf.io import Touchstone

    text = _MODE_ORDER.sub("", _PARAMETER.sub(r"\1S", text, count=1))
    if _TRIANGLE.search(text):  # a symmetric matrix is the same in either order
        in_rows = "[Two-Port Data Order] 12_21\n\\g<0>"
        text = _TRIANGLE.sub(in_rows, _TWO_PORT_ORDER.sub("", text))
    file = io.StringIO(text)  # given a path, scikit-rf might try to unpickle it
    file.name = name
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = Touchstone(file)
    except (ValueError, LookupError, AttributeError, TypeError) as error:
        raise InputError(
            f"it is no whole Touchstone file ({str(error)[:80]}): export it again"
        ) from None
    if not parsed.f.size or (np.diff(parsed.f) <= 0).any() or not np.isfinite(parsed.s).all():
        raise InputError("it needs finite numbers at rising frequencies: export it again")
    if (highest_ghz := parsed.f[-1] / 1e9) > _HIGHEST_GHZ:
        raise InputError(
            f"its frequencies reach {highest_ghz:g} GHz, over the limit of {_HIGHEST_GHZ:g}: "
            "start its option line with the unit that they are in, such as # Hz or # MHz"
        )
    return parsed


def _mode_matrix(order: str, ports: int, references: Array) -> Array:
    """M, with a row for each mode of an order such as "D1,2 C1,2 S3". The file holds M S M^T."""
    modes = re.findall(r"([sdc])(\d+)(?:,(\d+))?", order.lower())
    matrix = np.zeros((len(modes), ports))
    for row, (kind, *port_numbers) in enumerate(modes):
        used = [int(port) - 1 for port in port_numbers if port]
        is_valid = len(used) == len(_MODE_WAVES[kind]) and all(0 <= port < ports for port in used)
        # A faulty mode leaves its row at zero, and so fails the test below.
        if is_valid and np.allclose(references[used], references[used[0]]):
            matrix[row, used] = _MODE_WAVES[kind]
    if len(modes) != ports or not np.allclose(matrix @ matrix.T, np.eye(ports)):
        raise InputError(
            "its mixed-mode order does not use each port once, with one reference in each pair: "
            "export single-ended S parameters"
        )
    return matrix


# S between a file's frequencies.
#
# Behind a delay, an entry turns in a circle, and a straight line between two samples would cancel
# it. Near a match, an entry runs straight through zero, and a circle would miss the null. So each
# entry takes whichever path better predicts the samples on either side.


def scattering_at(known_ghz: Array, matrices: Array, at_ghz: float) -> tuple[Array, list[str]]:
    """S at a frequency within the file's, and a phrase if it was interpolated."""
    nearest = np.abs(known_ghz - at_ghz).argmin()
    if np.isclose(known_ghz[nearest], at_ghz, rtol=1e-8, atol=0):
        return matrices[nearest], []
    below = int(np.searchsorted(known_ghz, at_ghz)) - 1
    low, high = known_ghz[below : below + 2]
    first, last = matrices[below : below + 2]
    turn = np.angle(last * first.conj())

    def paths(frequency_ghz: float) -> Array:
        """S by the straight path and by the turning one, of shape (2, ports, ports)."""
        share = (frequency_ghz - low) / (high - low)
        magnitude = (1 - share) * np.abs(first) + share * np.abs(last)
        start = np.angle(np.where(first == 0, last, first))
        return np.array(
            [first + share * (last - first), magnitude * np.exp(1j * (start + share * turn))]
        )

    neighbours = [index for index in (below - 1, below + 2) if 0 <= index < known_ghz.size]
    straight_error = turning_error = np.full(turn.shape, np.inf)
    if neighbours:
        errors = [np.abs(paths(known_ghz[index]) - matrices[index]) for index in neighbours]
        straight_error, turning_error = np.mean(errors, axis=0)
    is_straight = straight_error < turning_error
    fits = np.minimum(straight_error, turning_error) < _MAX_PREDICTION_ERROR * np.abs(last - first)
    # A delay only lowers the phase, so a large rise is really a fall of over half a turn.
    is_confirmed = fits & (is_straight | (turn < 0))
    is_trusted = (np.abs(turn) <= _TRUSTED_TURN) | is_confirmed
    straight, turning = paths(at_ghz)
    doubt = np.where(is_trusted, 0, np.abs(straight - turning))
    if doubt.max() > _NEGLIGIBLE:
        row, column = np.unravel_index(doubt.argmax(), doubt.shape)
        raise InputError(
            f"its sweep is too coarse to interpolate: S({row + 1},{column + 1}) turns by at least "
            f"{np.degrees(abs(turn[row, column])):.0f} degrees from {low:.9g} to {high:.9g} GHz. "
            "Set frequency_ghz to one of those, or export finer steps"
        )
    return np.where(is_straight, straight, turning), [f"interpolated from {low:g} and {high:g} GHz"]
