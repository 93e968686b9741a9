"""Sums over many directions of the steering phase between two ports, at every lag."""

import numpy as np

from ..core.types import Array
from .lines import Lines


def steering_sums(
    lines: Lines, lags: tuple[Array, Array], sines: tuple[Array, Array], shares: Array, eps: float
) -> Array:
    """The sum of shares x exp(j 2 pi (y across - z up)), as (lags z, lags y), to within ``eps``.

    The ``lags`` (z, y) run down and across, in wavelengths, from negative to as far positive. The
    directions' ``sines`` (up, across) broadcast against their shares.
    """
    import finufft

    (z, y), (down, along) = lags, lines
    up, across, shares = (part.ravel() for part in np.broadcast_arrays(*sines, shares))
    options = {"eps": eps, "isign": 1, "nthreads": 1}
    if down.has_gaps or along.has_gaps:
        targets = np.repeat(z, y.size), np.tile(y, z.size)
        phases = -2 * np.pi * up, 2 * np.pi * across
        sums = finufft.nufft2d3(*phases, shares.astype(complex), *targets, **options)
        return sums.reshape(z.size, y.size)
    phases = 2 * np.pi * (-down.step * up % 1), 2 * np.pi * (along.step * across % 1)
    return finufft.nufft2d1(*phases, shares.astype(complex), (z.size, y.size), **options)
