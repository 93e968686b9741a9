"""How much each antenna's signal swings under a space-time code."""

from itertools import product

import numpy as np

from ..core.types import Array
from ..core.weights import WeightsLike, as_streams, unit_power
from ..sending.precoder import CYCLING, Precoder, as_precoder, keeping_scheme
from ..stbc.code import SpaceTimeCode, is_orthogonal, unit_codewords
from .modulation import Modulation, check_modulation

_BLOCK = 2**20


def peak_to_average(
    weights: WeightsLike,
    code: str | SpaceTimeCode | None = None,
    modulation: str | Modulation = "qpsk",
) -> Array:
    r"""Each antenna's largest power in any slot of any codeword, over its mean power.

    $$\frac{\max_{X, t} |\sum_n W_n[k] \, X[t, n]|^2}{\sum_n |W_n[k]|^2}$$

    It is exact at the symbol rate. Pulse shaping and OFDM add their own peaks.

    Parameters
    ----------
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns). On two polarisations, each amplifier carries one stream.
    code : str or SpaceTimeCode, optional
        By default a `Precoder`'s own, or else the usual one for the number of streams.
    modulation : str or Modulation
        The constellation.

    Returns
    -------
    ndarray
        Linear ratios, of shape (rows, columns). A silent antenna gives NaN.

    Examples
    --------
    >>> peak_to_average(op.golay_set((1, 2)), "alamouti", "qpsk").round(5)
    array([[2., 2.]])
    """
    if code is not None and not isinstance(keeping_scheme(weights), Precoder):
        weights = as_streams(weights)  # so that even a sweep's beams may carry the code named
    precoder = as_precoder(weights, code=code)
    if precoder.is_dual_polarised:
        precoder = Precoder(np.abs(precoder.weights).max(axis=0))
    elif precoder.scheme == CYCLING:
        precoder = Precoder(precoder.weights, code="repeat")
    streams = unit_power(precoder)
    code = precoder.space_time_code
    modulation = check_modulation(code, modulation)
    mean = _mean_power(streams, code, modulation)
    return _peak_power(streams, code, modulation) / np.where(mean > 0, mean, np.nan)


def _mean_power(streams: Array, code: SpaceTimeCode, modulation: Modulation) -> Array:
    if is_orthogonal(code):  # so its streams are uncorrelated, and each has unit power
        return (np.abs(streams) ** 2).sum(axis=0)
    by_part = (np.abs(np.tensordot(unit_codewords(code), streams, 1)) ** 2).sum(axis=1).mean(axis=1)
    energies = np.mean([modulation.points.real**2, modulation.points.imag**2], axis=1)
    return np.tensordot(energies[: len(by_part)], by_part, 1)


def _peak_power(streams: Array, code: SpaceTimeCode, modulation: Modulation) -> Array:
    # Power is convex in each symbol, so its peak lies at the constellation's outermost points.
    points = modulation.points
    corners = points[np.abs(points) > 0.999 * np.abs(points).max()]
    if code.symbols == 1 and len(code.cells) == code.slots:  # one stream at a time, as in a sweep
        return np.abs(streams).max(axis=0) ** 2 * code.scale**2 * np.abs(corners[0]) ** 2
    codewords = code.encode(list(product(corners, repeat=code.symbols)))
    slots = np.unique(codewords.reshape(-1, code.streams), axis=0)
    antennas = streams.reshape(len(streams), -1)
    blocks = np.array_split(antennas, 1 + len(slots) * antennas.shape[1] // _BLOCK, axis=1)
    peak = np.concatenate([np.abs(slots @ block).max(axis=0) for block in blocks]) ** 2
    return peak.reshape(streams.shape[1:])
