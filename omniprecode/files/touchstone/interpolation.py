"""S between a file's frequencies.

Behind a delay, an entry turns in a circle, and a straight line between two samples would cancel
it. Near a match, an entry runs straight through zero, and a circle would miss the null. So each
entry takes whichever path better predicts the samples on either side.
"""

import numpy as np

from ...core.errors import InputError
from ...core.types import Array

_NEGLIGIBLE = 0.003  # -50 dB: where the two paths differ by less, either will do
_SURE_TURN = np.pi / 2  # up to which the short way round needs no further evidence
_MOST_MISS = 0.5  # of the step between the two samples, in predicting a third


def scattering_at(known_ghz: Array, matrices: Array, at_ghz: float) -> tuple[Array, list[str]]:
    """S at a frequency within the file's, and a phrase if it was interpolated."""
    nearest = np.abs(known_ghz - at_ghz).argmin()
    if np.isclose(known_ghz[nearest], at_ghz, rtol=1e-8, atol=0):
        return matrices[nearest], []
    below = int(np.searchsorted(known_ghz, at_ghz)) - 1
    (low, high), (first, last) = known_ghz[below : below + 2], matrices[below : below + 2]
    turn = np.angle(last * first.conj())

    def paths(frequency_ghz: float) -> Array:
        """The straight path and the turning one."""
        share = (frequency_ghz - low) / (high - low)
        size = (1 - share) * np.abs(first) + share * np.abs(last)
        start = np.angle(np.where(first == 0, last, first))
        return np.array(
            [first + share * (last - first), size * np.exp(1j * (start + share * turn))]
        )

    beside = [index for index in (below - 1, below + 2) if 0 <= index < known_ghz.size]
    misses = np.full((2, *turn.shape), np.inf)
    if beside:
        misses = np.mean([np.abs(paths(known_ghz[n]) - matrices[n]) for n in beside], axis=0)
    straight, turning = paths(at_ghz)
    is_straight = misses[0] < misses[1]
    # A delay only lowers the phase, so a large rise is a fall of over half a turn.
    is_backed = (misses.min(axis=0) < _MOST_MISS * np.abs(last - first)) & (
        is_straight | (turn < 0)
    )
    doubt = np.abs(straight - turning) * ((np.abs(turn) > _SURE_TURN) & ~is_backed)
    if doubt.max() > _NEGLIGIBLE:
        row, column = np.unravel_index(doubt.argmax(), doubt.shape)
        raise InputError(
            f"its sweep is too coarse to interpolate: S({row + 1},{column + 1}) turns by at least "
            f"{np.degrees(abs(turn[row, column])):.0f} degrees from {low:.9g} to {high:.9g} GHz. "
            "Set frequency_ghz to one of those, or export finer steps"
        )
    return np.where(is_straight, straight, turning), [f"interpolated from {low:g} and {high:g} GHz"]
