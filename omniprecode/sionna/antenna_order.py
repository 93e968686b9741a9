"""Weights in Sionna's antenna order. PHY and RT share it, but for two polarisations on panels."""

from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.shapes import SizeLike, as_panels
from ..core.types import Array
from ..core.weights import WeightsLike, as_streams, unit_power
from ..sending.precoder import Precoder, as_precoder, keeping_scheme
from .install import prepare_ray_tracing


def phy_weights(
    weights: WeightsLike, dual_polarised: bool | None = None, *, panels: SizeLike = (1, 1)
) -> Array:
    r"""Weights as a precoding matrix at a total power of 1, for an array of Sionna PHY.

    Column $n$ holds the matrix $W_n$ of an array of $R$ rows, in Sionna's antenna order:

    $$P[r + c R, n] = \frac{W_n[r, c]}{\sqrt{\sum_m \|W_m\|^2}}$$

    The antennas send $x = P s$ for streams $s$, so the effective channel is ``h @ matrix``, with no
    conjugate. A ``PanelArray`` of several panels lists each panel's antennas so, and takes the
    panels down each column in turn.

    Parameters
    ----------
    weights : array_like, GolaySet or op.Precoder
        Of shape (streams, rows, columns), at any scale. An ``op.Precoder`` brings its scheme, so a
        dual-polarised one needs no other argument. The matrices of a sweep or of a cycling
        precoder are columns, as for any streams: sending them in turn is up to you.
    dual_polarised : bool, optional
        Makes one stream of a pair, with the first matrix on the first polarisation and the second
        on the other. In each panel, all the antennas of the first polarisation come first.
    panels : str or (int, int)
        The rows and columns of panels, which are the ``PanelArray``'s ``num_rows`` and
        ``num_cols``. The weights span them all. Give it even if the panels abut.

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
    >>> column = phy_weights([[1, 2], [3, 4], [5, 6], [7, 8]], panels="2x1")
    >>> (column.real.ravel() * 204**0.5).round(9)
    array([1., 3., 2., 4., 5., 7., 6., 8.])
    """
    ordered = _by_panel(weights, dual_polarised, panels).swapaxes(1, 2)
    return np.ascontiguousarray(ordered.reshape(len(ordered), -1).T)


def rt_precoding_vectors(
    weights: WeightsLike, dual_polarised: bool | None = None, *, panels: SizeLike = (1, 1)
) -> list[tuple[Any, Any]]:
    r"""One ``precoding_vec`` a stream for Sionna RT's ``RadioMapSolver``, at a total power of 1.

    On one panel, the vectors $p_n$ are the columns of `phy_weights`. Streams are uncorrelated, so
    the path gain of a channel $h$ is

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
    dual_polarised : bool, optional
        Makes one vector of a pair, for an array with two polarisations.
    panels : str or (int, int)
        The rows and columns of panels, for an ``rt.AntennaArray`` whose positions are the
        ``ant_pos_pol1`` of a ``PanelArray``, in wavelengths. Unlike that array, the tracer lists
        the first polarisation of all the panels first, and so do these vectors.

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

    ordered = _by_panel(weights, dual_polarised, panels)
    vectors = ordered.reshape(len(ordered), -1).astype(np.complex64)
    return [(mi.TensorXf(w.real.copy()), mi.TensorXf(w.imag.copy())) for w in vectors]


def _by_panel(weights: WeightsLike, dual_polarised: bool | None, panels: SizeLike) -> Array:
    """Weights at a total power of 1, as (streams, polarisations, panels, a panel's antennas).

    The panels, and the antennas of each, run down each column in turn.
    """
    if isinstance(keeping_scheme(weights), Precoder) or len(as_streams(weights)) == 1:
        asked = None if dual_polarised is None else bool(dual_polarised)
        weights = as_precoder(weights, dual_polarised=asked)
        dual_polarised = weights.is_dual_polarised
    matrices = unit_power(weights)
    count, rows, columns = matrices.shape
    if dual_polarised and count != 2:
        raise InputError(f"dual_polarised needs a pair, not {count} streams")
    down, across = as_panels(panels, (rows, columns))
    split = matrices.reshape(count, down, rows // down, across, columns // across)
    streams, polarisations = (1, 2) if dual_polarised else (count, 1)
    return split.transpose(0, 3, 1, 4, 2).reshape(streams, polarisations, down * across, -1)
