"""A solver's axes: which one an antenna faces along, and which is up."""

import numpy as np

from ..core.errors import InputError, unknown
from ..core.names import plain_signs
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
