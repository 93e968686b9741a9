"""How much each antenna's signal swings under a space-time code."""

from itertools import product

import numpy as np

from ..antenna.geometry import as_streams
from ..core.types import Array
from ..core.weights import BeamSweep, WeightsLike
from .codes import SpaceTimeCode, check_modulation, code_for
from .modulation import Modulation

_BLOCK = 2**20


def peak_to_average(
    weights: WeightsLike,
    code: str | SpaceTimeCode | None = None,
    modulation: str | Modulation = "qpsk",
) -> Array:
    """Each antenna's largest power in any slot of any codeword over its mean, (rows, columns).

    Exact, at the symbol rate: pulse shaping and OFDM add their own peaks. A silent antenna
    gives NaN. The code is by default the usual one for the number of streams.

    >>> peak_to_average(op.golay_set((1, 2)), "alamouti", "qpsk").round(5)
    array([[2., 2.]])
    """
    code = "repeat" if code is None and isinstance(weights, BeamSweep) else code
    weights = as_streams(weights)
    code = code_for(code, len(weights))
    modulation = check_modulation(code, modulation)
    # Power is convex in each symbol, so its peak lies at the constellation's outermost points.
    points = modulation.points
    corners = points[np.abs(points) > 0.999 * np.abs(points).max()]
    if code.symbols == 1 and len(code.cells) == code.slots:  # one stream at a time, as in a sweep
        return _ratio(
            np.abs(weights).max(axis=0) ** 2 * code.scale**2 * np.abs(corners[0]) ** 2, weights
        )
    codewords = code.encode(list(product(corners, repeat=code.symbols)))
    slots = np.unique(codewords.reshape(-1, code.streams), axis=0)
    antennas = weights.reshape(len(weights), -1)
    blocks = np.array_split(antennas, 1 + len(slots) * antennas.shape[1] // _BLOCK, axis=1)
    peak = np.concatenate([np.abs(slots @ block).max(axis=0) for block in blocks]) ** 2
    return _ratio(peak.reshape(weights.shape[1:]), weights)


def _ratio(peak: Array, weights: Array) -> Array:
    mean = (np.abs(weights) ** 2).sum(axis=0)
    return peak / np.where(mean > 0, mean, np.nan)
