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
    """A matrix (antennas, streams) at total power 1, for a single-panel Sionna array.

    ``weights`` has shape (streams, rows, columns). The antenna index is row + column x rows, and
    the effective channel is ``h @ matrix``, with no conjugate. With ``dual_polarised``, a pair
    becomes one stream: the first matrix on the first polarisation, the second on the other.

    >>> (phy_weights([[[1, 2], [3, 4]]]).real.ravel() * 30**0.5).round(9)
    array([1., 3., 2., 4.])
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
    """One ``precoding_vec`` a stream for Sionna RT's ``RadioMapSolver``, at total power 1.

    Trace one map for each with the same seed, and add the maps.

    >>> real, imag = rt_precoding_vectors([[[1, 1]], [[1, -1]]])[1]
    >>> real.numpy()
    array([ 0.5, -0.5], dtype=float32)
    """
    prepare_ray_tracing()
    import mitsuba as mi
    import sionna.rt  # noqa: F401  (it selects Mitsuba's variant)

    columns = phy_weights(weights, dual_polarised).T.astype(np.complex64)
    return [(mi.TensorXf(w.real.copy()), mi.TensorXf(w.imag.copy())) for w in columns]
