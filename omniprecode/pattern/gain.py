"""The field and the gain of a weighted array."""

import numpy as np

from ..antenna.geometry import URA
from ..antenna.response import response_of
from ..core.types import Array, ArrayLike
from ..core.weights import WeightsLike
from ..sending.precoder import as_precoder, with_uncorrelated_streams
from .emission import TOTAL, Emission, power_named

FLOOR_DB = -120.0


def beampattern(
    array: URA,
    weights: WeightsLike,
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    *,
    power: str = TOTAL,
) -> Array:
    r"""The linear gain over one isotropic antenna.

    $$G = \sum_n |g_n|^2,$$

    where $g_n$ is the field of stream $n$, as `stream_fields` defines it. For a sweep whose
    receiver takes the best beam, the largest term stands for the sum.

    Parameters
    ----------
    array : URA
        The antenna array.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns), or (rows, columns) for one stream, at any scale.
    azimuth_deg, elevation_deg : array_like
        In degrees. They broadcast against each other. A grid, broadcast or from ``meshgrid``, is
        the fastest.
    power : {"total", "per-amplifier", "radiated"}
        How the weights are scaled. With ``total``, they have a power of 1. With ``per-amplifier``,
        the strongest amplifier is at its share of that, so the gain falls by the amplifier
        utilisation. With ``radiated``, the mean gain over the sphere is 1, which gives directivity.

    Returns
    -------
    ndarray
        The gain, in the shape of the angles.

    Examples
    --------
    >>> pair = op.golay_set((9, 10))
    >>> beampattern(URA(9, 10), pair, azimuth_deg=[0, 17, 60], elevation_deg=-10).round(9)
    array([1., 1., 1.])
    >>> float(beampattern(URA(9, 10), np.ones((9, 10)), 0, 0).round(9))
    90.0
    """
    response = response_of(array)
    precoder, power = as_precoder(weights, response.shape), power_named(power)
    gain = response.gain_function(with_uncorrelated_streams(precoder))(azimuth_deg, elevation_deg)
    if power == TOTAL:
        return gain
    return gain * Emission.ideal(array, precoder, power).power_factor


def stream_fields(
    array: URA, weights: WeightsLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
) -> Array:
    r"""The complex far field of each stream.

    $$g_n = f \sum_{r, c} W_n[r, c] \, e^{+j 2 \pi (y_c \cos\theta \sin\phi + z_r \sin\theta)},$$

    where $f$ is one port's field, and $y_c$ and $z_r$ are in wavelengths. The weights are not
    conjugated. The azimuth $\phi$ runs from +x toward +y, and the elevation $\theta$ up from the
    horizon.

    With port patterns a field is a vector. Then $g_n$ has its size, and the phase of its part along
    the ports' main polarisation. A dual-polarised `Precoder` sends one field, and $g_0$ and $g_1$
    are its parts along the two orthogonal polarisations that best keep its matrices apart.

    Parameters
    ----------
    array : URA
        The antenna array.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns). They are used at a total power of 1.
    azimuth_deg, elevation_deg : array_like
        In degrees. They broadcast against each other.

    Returns
    -------
    ndarray
        Relative to one isotropic antenna. The first axis is the stream, and the rest are the
        angles'.

    Examples
    --------
    >>> abs(stream_fields(URA(1, 2), [[[1, 1]], [[1, -1]]], azimuth_deg=[0, 90])).round(9)
    array([[1., 0.],
           [0., 1.]])
    """
    response = response_of(array)
    precoder = as_precoder(weights, response.shape)
    return response.sending(precoder).fields(precoder, azimuth_deg, elevation_deg)


def decibels(gain: ArrayLike) -> Array:
    """10 log10, floored so that a null reads the same whatever its rounding noise."""
    return 10 * np.log10(np.maximum(gain, 10 ** (FLOOR_DB / 10)))
