"""Weights in Sionna's antenna order, which PHY and RT share."""

from typing import Any

import numpy as np

from ..antenna.geometry import by_antenna
from ..core.errors import InputError
from ..core.precoder import Precoder, as_precoder
from ..core.types import Array
from ..core.weights import WeightsLike, unit_power
from .install import prepare_ray_tracing


def phy_weights(weights: WeightsLike, dual_polarised: bool = False) -> Array:
    r"""Weights as a precoding matrix at a total power of 1, for a single-panel Sionna array.

    Column $n$ holds the matrix $W_n$ of an array of $R$ rows, in Sionna's antenna order:

    $$P[r + c R, n] = \frac{W_n[r, c]}{\sqrt{\sum_m \|W_m\|^2}}$$

    The antennas send $x = P s$ for streams $s$, so the effective channel is ``h @ matrix``, with no
    conjugate.

    Parameters
    ----------
    weights : array_like, GolaySet or op.Precoder
        Of shape (streams, rows, columns), at any scale. An ``op.Precoder`` brings its scheme, so a
        dual-polarised one needs no other argument. The matrices of a sweep or of a cycling
        precoder are columns, as for any streams: sending them in turn is up to you.
    dual_polarised : bool
        Makes one stream of a pair, with the first matrix on the first polarisation and the second
        on the other. All the antennas of the first polarisation come first.

    Returns
    -------
    ndarray
        Complex, of shape (antennas, streams), or (2 x antennas, 1) on two polarisations.

    Examples
    --------
    >>> (phy_weights([[[1, 2], [3, 4]]]).real.ravel() * 30**0.5).round(9)
    array([1., 3., 2., 4.])
    >>> phy_weights(op.Precoder(op.golay_set((4, 8)), scheme="dual-polarised")).shape
    (64, 1)
    """
    if isinstance(weights, Precoder):
        dual_polarised = as_precoder(weights, dual_polarised=dual_polarised).is_dual_polarised
    flat = by_antenna(unit_power(weights))
    if dual_polarised and len(flat) != 2:
        raise InputError(f"dual_polarised needs a pair, not {len(flat)} streams")
    return np.ascontiguousarray(flat.reshape(-1, 1) if dual_polarised else flat.T)


def rt_precoding_vectors(
    weights: WeightsLike, dual_polarised: bool = False
) -> list[tuple[Any, Any]]:
    r"""One ``precoding_vec`` a stream for Sionna RT's ``RadioMapSolver``, at a total power of 1.

    The vectors $p_n$ are the columns of `phy_weights`. Streams are uncorrelated, so the path gain
    of a channel $h$ is

    $$\sum_n |h^T p_n|^2.$$

    Trace one map for each vector with the same seed, and add the maps. This function calls
    `prepare_ray_tracing` and imports ``sionna.rt``.

    Parameters
    ----------
    weights : array_like, GolaySet or op.Precoder
        Of shape (streams, rows, columns), at any scale. An ``op.Precoder`` brings its scheme, so a
        dual-polarised one needs no other argument. The matrices of a sweep or of a cycling
        precoder get a vector each, as any streams do. For a sweep's best beam, take the largest of
        the maps in each cell.
    dual_polarised : bool
        Makes one vector of a pair, for an array with two polarisations.

    Returns
    -------
    list of (TensorXf, TensorXf)
        The real and the imaginary part of each vector, in single precision. Each has the shape
        (antennas,), or (2 x antennas,) on two polarisations.

    Examples
    --------
    >>> real, imag = rt_precoding_vectors([[[1, 1]], [[1, -1]]])[1]
    >>> real.numpy()
    array([ 0.5, -0.5], dtype=float32)
    """
    prepare_ray_tracing()
    import mitsuba as mi
    import sionna.rt  # noqa: F401  (it selects Mitsuba's variant)

    columns = phy_weights(weights, dual_polarised).T.astype(np.complex64)
    return [(mi.TensorXf(w.real.copy()), mi.TensorXf(w.imag.copy())) for w in columns]
