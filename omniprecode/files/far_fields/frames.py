"""Which way a set of ports faces, and the points to which their phases are referred."""

from typing import NamedTuple

import numpy as np

from ...antenna.port_patterns import EACH_PORT, SHARED
from ...antenna.solved.splines import grid_directions
from ...core.errors import InputError
from ...core.types import Array
from ..orientation import UNIT_VECTORS, frame_of
from . import cst, hfss
from .gather import Gathered
from .record import FarField

_METRES_AT_1_GHZ = 0.299792458  # a wavelength
_SAME_POINT = 1e-4  # wavelengths
# The mean direction of the power is 0.5 long if it fills half of the sphere evenly, and 0 for a
# dipole. A boresight is clear if it is this long, and within 25 degrees of an axis along
# which the gain is this share of its peak. That last rules out the axis of tilted dipoles.
_CLEAR_LENGTH, _CLEAR_COSINE, _CLEAR_GAIN = 0.12, 0.9, 0.25


class PhaseOrigin(NamedTuple):
    """The arguments of `PortPatterns`, and a phrase for them."""

    kind: str | None
    locations: Array | None
    phrase: str


def orientation(
    gathered: Gathered, boresight: str | None, up: str | None
) -> tuple[Array, list[str]]:
    """The frame of `PortPatterns`, and phrases for it."""
    facing = _facing(gathered)
    chosen = boresight or facing
    if chosen is None:
        raise InputError(
            "the ports radiate toward no one axis: set boresight to the solver's axis that the "
            "array faces along, such as x or z"
        )
    frame, phrases = frame_of(chosen, up)
    if boresight is None:
        phrases[0] += " (the boresight is where the ports radiate most)"
    elif facing not in (None, boresight):
        phrases.append(f"though the ports radiate most toward {facing}")
    return frame, phrases + turned_axes(gathered.headers[0])


def turned_axes(field: FarField) -> list[str]:
    """A phrase if a file's axes are not the model's, since boresight and up name the file's."""
    if np.allclose(field.axes, np.eye(3), atol=1e-4):
        return []
    x_axis, _, z_axis = (
        ", ".join(f"{part:z.3g}" for part in axis) for axis in field.axes.T.round(4)
    )
    return [f"in the file's own axes, whose x is the model's ({x_axis}) and z its ({z_axis})"]


def _facing(gathered: Gathered) -> str | None:
    gain, directions = gathered.total_gain, grid_directions(*gathered.grid)
    power = gain * gathered.grid.shares()
    mean = np.tensordot(power, directions) / power.sum()
    axis = max(UNIT_VECTORS, key=lambda name: UNIT_VECTORS[name] @ mean)
    length = np.linalg.norm(mean)
    is_clear = (
        length >= _CLEAR_LENGTH
        and UNIT_VECTORS[axis] @ mean >= _CLEAR_COSINE * length
        and gain.flat[(directions @ UNIT_VECTORS[axis]).argmax()] >= _CLEAR_GAIN * gain.max()
    )
    return axis if is_clear else None


def phase_origin_of(headers: list[FarField], names: list[str], given: str | None) -> PhaseOrigin:
    """By the user's word, or else by the positions that the files state."""
    if given == SHARED:
        return PhaseOrigin(SHARED, None, "with one phase origin, as given")
    locations = _locations(headers, names)
    if locations is not None and np.ptp(locations, axis=0).max() > _SAME_POINT:
        phrase = f"with each port's phase referred to its location ({headers[0].position_source})"
        return PhaseOrigin(EACH_PORT, locations, phrase)
    if given == EACH_PORT:
        phrase = "with each port's phase referred to its place in the array, as given"
        return PhaseOrigin(EACH_PORT, None, phrase)
    if locations is not None and headers[0].format in (cst.FORMAT, hfss.FORMAT):
        return PhaseOrigin(SHARED, None, "with one phase origin, as stated")
    return PhaseOrigin(None, None, "with the phase origin left to the fields' phase slopes")


def _locations(headers: list[FarField], names: list[str]) -> Array | None:
    """In wavelengths along the files' axes, if they are stated."""
    points = [_in_wavelengths(header) for header in headers]
    is_stated = [point is not None for point in points]
    if not any(is_stated):
        return None
    if not all(is_stated):
        raise InputError(
            f"a location is stated for {names[is_stated.index(True)]}, and none for "
            f"{names[is_stated.index(False)]}: give all or none, or set phase_origin to shared"
        )
    return np.array(points) @ headers[0].axes


def _in_wavelengths(header: FarField) -> Array | None:
    if header.position_m is None:
        return header.position_wavelengths
    if header.frequency_ghz is None:
        raise InputError(
            "the ports' locations are in metres, and need a frequency: set frequency_ghz"
        )
    return header.position_m * header.frequency_ghz / _METRES_AT_1_GHZ
