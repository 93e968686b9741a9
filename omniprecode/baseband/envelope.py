"""How much each antenna's signal swings under a space-time code."""

import numpy as np

from ..core.modulation import Modulation
from ..core.types import Array
from ..core.weights import WeightsLike, as_streams, unit_power
from ..sending.precoder import CYCLING, Precoder, as_precoder, keeping_scheme
from ..stbc.code import SpaceTimeCode, check_modulation, is_repeat, structure_of
from ..stbc.structure import exact_points

_BLOCK = 2**20


def peak_to_average(
    weights: WeightsLike,
    code: str | SpaceTimeCode | None = None,
    modulation: str | Modulation = "qpsk",
) -> Array:
    r"""Each antenna's largest power in any slot of any codeword, over its mean power.

    $$\frac{\max_{X, t} |x_k(t)|^2}{\operatorname{mean}_{X, t} |x_k(t)|^2}, \qquad
    x_k(t) = \sum_n W_n[k] \, X[t, n]$$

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
    found = check_modulation(precoder.space_time_code, modulation)
    streams, code = unit_power(precoder), precoder.space_time_code.for_modulation(found)
    if is_repeat(code):  # it may have too many streams for a dense product
        powers = np.abs(streams) ** 2
        peak, mean = powers.max(axis=0) * np.abs(found.points).max() ** 2, powers.mean(axis=0)
    else:
        units = structure_of(code, found.family == "pam").units
        antennas = streams.reshape(len(streams), -1)
        blocks = np.array_split(antennas, 1 + units.size * antennas.shape[1] // _BLOCK, axis=1)
        both = [_peak_and_mean(units @ block, found) for block in blocks if block.size]
        peak, mean = np.concatenate(both, axis=1).reshape(2, *streams.shape[1:])
    return peak / np.where(mean > 0, mean, np.nan)


def _peak_and_mean(signals: Array, modulation: Modulation) -> Array:
    """Each antenna's two powers, from what each part sends there, as (parts, slots, antennas).

    Power is convex, so its peak lies at a corner of the polygon around all that a slot can send.
    A constellation's polygon is a sum of line segments, and so that one is too. Taking the segments
    in the order of their angles walks round it, with no search over the codewords.
    """
    by_symbol = signals.reshape(-1, 1 if modulation.family == "pam" else 2, *signals.shape[1:])
    segments = np.einsum("ep,kp...->...ke", _half_edges(modulation), by_symbol)
    segments = segments.reshape(*signals.shape[1:], -1)
    angles = np.angle(segments)
    segments = np.where(angles < 0, -segments, segments)  # so that all point upward
    order = np.where(angles < 0, angles + np.pi, angles).argsort()
    walked = np.take_along_axis(segments, order, -1).cumsum(axis=-1)
    peak = np.abs(2 * walked - walked[..., -1:]).max(axis=(0, -1)) ** 2
    return np.array([peak, (np.abs(by_symbol) ** 2).sum(axis=0).mean(axis=(0, 1))])


def _half_edges(modulation: Modulation) -> Array:
    """Vectors, as (edges, parts), whose sums with any signs give the constellation's corners."""
    points = exact_points(modulation)
    if modulation.family == "psk":
        return np.diff(points[: modulation.levels // 2 + 1], axis=0) / 2
    return points.max() * np.eye(modulation.words)
