"""Turn weights the right way up, by the antennas' positions that their file gives.

Our row 0 is on top, and other tools often list the bottom row first.
"""

from collections.abc import Mapping

import numpy as np

from ....core.types import Array

_ROUNDING = 0.01  # how far a position may be off, as a share of the step between neighbours


def backward_axes(positions: Mapping[str, Array]) -> dict[int, str] | None:
    """The axes that run backward, each with a phrase; None if the positions make no such array.

    ``positions`` holds x, y or z for each weight, as (streams, rows, columns). Of the two that span
    the array, the later letter is up, and the other rises along each row.
    """
    if not all(np.isfinite(values).all() for values in positions.values()):
        return None
    spans = [np.ptp(values, axis=(1, 2)).max() for values in positions.values()]
    shape = next(iter(positions.values())).shape
    noise = _ROUNDING * max(spans) / max(shape[1:])
    backward, up = {}, ""
    for axis, lines in (1, "rows"), (2, "columns"):
        steps = {name: np.diff(values, axis=axis) for name, values in positions.items()}
        name = max(steps, key=lambda name: np.abs(steps[name]).sum())
        if axis == 1 and name == "x" and _is_height(positions, noise):
            name = "z"  # on a panel that is tilted by over 45 degrees
        is_given = (np.abs(steps[name]) > noise).any() or sum(span > noise for span in spans) > 1
        if shape[axis] == 1 or not is_given:
            continue
        rises, falls = (steps[name] > noise).all(), (steps[name] < -noise).all()
        if not (rises or falls) or (up and name >= up):
            return None
        # A line of weights fits a linear array either way, so there x is never up, and z always is.
        if name == "z" or (axis == 1 and (name == "y" or shape[2] > 1)):
            up = name
        if rises if name == up else falls:
            way = "is up" if name == up else "rises"
            backward[axis] = f"with its {lines} reversed so that {name} {way}"
    return backward


def _is_height(positions: Mapping[str, Array], noise: float) -> bool:
    """Whether z changes from each row to the next, and never along a row."""
    if "z" not in positions:
        return False
    down, along = (np.abs(np.diff(positions["z"], axis=axis)) > noise for axis in (1, 2))
    return bool(down.all() and not along.any())
