"""Each port's phase centre, from the slope of its field's phase.

A source at d has the phase 2 pi u . d toward the direction u. So between neighbouring samples of
the grid, the product c of one field with the other's conjugate turns by 2 pi du . d. The centre is
the d that undoes those turns best: it maximises the sum of Re(c exp(-j 2 pi du . d)). The field
about that point is as smooth as it can be, which is what interpolation needs.
"""

import numpy as np

from ...core.types import Array
from ..port_patterns import PortPatterns
from .splines import grid_directions

_MOST_PAIRS = 4000  # of neighbouring samples. A finer grid is thinned to these.
_STEPS, _SETTLED = 30, 1e-4  # the most steps, and the step in wavelengths at which to stop


def phase_centres(patterns: PortPatterns, guesses: Array) -> Array:
    """The centres, as (ports, 3) in wavelengths along the solver's axes.

    Each is sought from the phase origin and from its guess, since on a coarse grid the phase of a
    far port turns too fast to be followed from the origin.
    """
    first, second = _neighbours(patterns.theta_deg.size, patterns.phi_deg.size)
    directions = grid_directions(patterns.theta_deg, patterns.phi_deg).reshape(-1, 3)
    slopes = 2 * np.pi * (directions[second] - directions[first])
    areas = np.hypot(directions[first, 0], directions[first, 1])
    centres = []
    for field, guess in zip(patterns.fields, guesses, strict=True):
        samples = field.reshape(-1, 2)
        products = areas * (samples[second] * samples[first].conj()).sum(axis=1)
        ends = [_climb(products, slopes, start) for start in (np.zeros(3), guess)]
        fits = [np.vdot(np.exp(1j * slopes @ end), products).real for end in ends]
        centres.append(ends[int(np.argmax(fits))])
    return np.array(centres)


def _neighbours(thetas: int, phis: int) -> tuple[Array, Array]:
    """The flat indices of pairs of samples that are next to each other on either axis."""
    index = np.arange(thetas * phis).reshape(thetas, phis)
    stride = max(1, round((2 * index.size / _MOST_PAIRS) ** 0.5))
    down, across = index[:-1:stride, :-1:stride], index[::stride, :-1:stride]
    return np.append(down, across), np.append(down + phis, across + 1)


def _climb(products: Array, slopes: Array, start: Array) -> Array:
    """Newton's steps with the largest curvature that the sum can have, so that none overshoots.

    The change of sign at a null has no pull, as the sine of half a turn is 0.
    """
    inverse = np.linalg.pinv(slopes.T * np.abs(products) @ slopes, rcond=1e-6)
    centre = start
    for _ in range(_STEPS):
        step = inverse @ ((products * np.exp(-1j * (slopes @ centre))).imag @ slopes)
        centre = centre + step
        if np.abs(step).max() < _SETTLED:
            break
    return centre
