"""How a solver's antennas are turned: their axes, and the polarisations of their ports."""

import numpy as np

from ..antenna.port_patterns import DUAL_LAYOUTS
from ..core.checks import check_integer, choose, plain_signs
from ..core.errors import InputError, unknown
from ..core.types import Array

AXES = ("x", "y", "z", "-x", "-y", "-z")
UNIT_VECTORS = dict(zip(AXES, [*np.eye(3), *-np.eye(3)], strict=True))


def choose_axis(what: str, word: object, names: tuple[str, ...] = AXES) -> str:
    """The one of ``names`` that a word spells. Unlike `choose`, it tells ``-y`` from ``y``."""
    text = plain_signs(str(word)).lower().removeprefix("+")
    if text not in names:
        raise unknown(what, word, names)
    return text


def frame_of(boresight: str, up: str | None) -> tuple[Array, list[str]]:
    """Our boresight, left and up, as columns in the solver's axes, and a phrase that names them."""
    up = up or ("y" if "z" in boresight else "z")
    ahead, above = UNIT_VECTORS[boresight], UNIT_VECTORS[up]
    if ahead @ above != 0:
        raise InputError(f"up must be at right angles to the boresight, which is {boresight}")
    frame = np.column_stack([ahead, np.cross(above, ahead), above])
    return frame, [f"boresight {boresight}, up {up}"]


def checked_polarisations(
    dual_polarised: str | None, polarisation: int | None
) -> tuple[str | None, int | None]:
    """How the ports of two polarisations are numbered, and which one to keep."""
    if dual_polarised is not None:
        dual_polarised = choose("dual_polarised", dual_polarised, DUAL_LAYOUTS)
    if polarisation is not None:
        polarisation = check_integer("polarisation", polarisation, 1, 2)
        if dual_polarised is None:
            raise InputError(
                "polarisation needs to know which ports have it: set dual_polarised to in-blocks "
                "or in-turn"
            )
    return dual_polarised, polarisation


def polarisation_phrases(dual_polarised: str | None, polarisation: int | None) -> list[str]:
    """What a note says of them."""
    if dual_polarised is None:
        return []
    if polarisation is None:
        return [f"with two polarisations {dual_polarised}"]
    return [f"keeping polarisation {polarisation} of two {dual_polarised}, with the other matched"]
