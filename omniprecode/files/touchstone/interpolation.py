"""S between a file's frequencies.

Behind a delay, an entry turns in a circle, and a straight line between two samples would cancel
it. Near a match, an entry runs straight through zero, and a circle would miss the null. So each
entry takes whichever path better predicts the samples on either side.
"""

import numpy as np

from ...core.errors import InputError
from ...core.types import Array

_NEGLIGIBLE = 0.003  # -50 dB: where the two paths differ by less, either will do
# Two samples cannot tell a turn of the phase from the same turn the long way round. Up to this
# angle the short way is taken on trust. Beyond it, a third sample must confirm the path...
_TRUSTED_TURN = np.pi / 2
# ...by lying closer to it than this share of the distance between the two.
_MAX_PREDICTION_ERROR = 0.5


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
