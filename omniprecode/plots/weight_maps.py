"""Plots of the weights themselves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ..core.types import Array
from ..core.weights import WeightsLike, as_streams, unit_power
from ..golay.verification import summed_autocorrelation
from .style import axes_for, one_stream, with_colorbar

PHASE, CORRELATION = "Phase (degrees)", "Autocorrelation magnitude"
_LAG_TICKS: dict[str, Any] = {"integer": True, "min_n_ticks": 1, "nbins": 4}


def weight_phases(
    weights: WeightsLike, stream: int = 0, *, colorbar: bool = True, ax: Axes | None = None
) -> Axes:
    r"""The phase of each antenna in one stream, with row 0 on top.

    The colour is $\arg W_n[r, c]$ in degrees. Zeros have no phase, and are hatched.

    Parameters
    ----------
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns), or (rows, columns) for one stream.
    stream : int
        Which stream, counting from 0.
    colorbar : bool
        Whether to add a colour bar.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> weight_phases(op.golay_set((9, 10)), stream=1).get_ylabel()
    'Row'
    """
    stack = as_streams(weights)
    matrix, axes = one_stream(stack, stream), axes_for(ax)
    is_silent = np.abs(matrix) <= 1e-12 * np.abs(stack).max()
    phases = np.ma.masked_where(is_silent, np.angle(matrix, deg=True))
    if is_silent.any():  # plain white would pass for 180 degrees
        axes.add_artist(
            Rectangle(
                (0, 0),
                1,
                1,
                transform=axes.transAxes,
                zorder=-1,
                hatch="////",
                facecolor="white",
                edgecolor="0.6",
                linewidth=0,
            )
        )
    image = axes.imshow(
        phases,
        "twilight",
        Normalize(-180, 180),
        origin="upper",
        aspect="auto",
        interpolation="nearest",
    )
    axes.locator_params(integer=True, min_n_ticks=1, nbins=3)
    axes.set(xlabel="Column", ylabel="Row")
    return with_colorbar(axes, colorbar, image, label=PHASE, ticks=range(-180, 181, 90))


def autocorrelation_map(
    weights: WeightsLike,
    stream: int | None = None,
    *,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    r"""The magnitude of the autocorrelation at each lag, of one stream or summed over all.

    $$\left| \sum_n \sum_{r, c} W_n[r, c] \, W_n^*[r - p, c - q] \right|$$

    at a lag of $p$ rows and $q$ columns, with the weights at a total power of 1. So the sum is 1 at
    lag 0, and is zero elsewhere for a complementary set. These are the lags of evenly spaced ports,
    and say nothing of the pattern on panels with gaps between them.

    Parameters
    ----------
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns), or (rows, columns) for one stream.
    stream : int, optional
        One stream to draw alone, counting from 0, at its share of the power.
    colorbar : bool
        Whether to add a colour bar.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> float(autocorrelation_map(op.golay_set((9, 10))).images[0].get_array().sum().round(9))
    1.0
    """
    stack = unit_power(weights)
    if stream is not None:
        stack = one_stream(stack, stream)[np.newaxis]
    return draw_lags(axes_for(ax), np.abs(summed_autocorrelation(stack)), colorbar)


def draw_lags(ax: Axes, magnitudes: Array, colorbar: bool = False) -> Axes:
    """Magnitudes with lag 0 in the middle."""
    image = _lag_image(ax, magnitudes)
    ax.locator_params(**_LAG_TICKS)
    return with_colorbar(ax, colorbar, image, label=CORRELATION)


def draw_panel_lags(ax: Axes, magnitudes: Array) -> Axes:
    """The autocorrelation of an array of panels, with a block for each lag between panels.

    The axes of ``magnitudes`` are lags in rows of panels, in rows, in columns of panels, and in
    columns.
    """
    panel_rows, rows, panel_columns, columns = magnitudes.shape
    _lag_image(ax, magnitudes.reshape(panel_rows * rows, -1))
    for axis, draw_line, name, blocks, width in (
        (ax.xaxis, ax.axvline, "columns", panel_columns, columns),
        (ax.yaxis, ax.axhline, "rows", panel_rows, rows),
    ):
        if blocks == 1:
            axis.set_major_locator(MaxNLocator(**_LAG_TICKS))
            continue
        lags = np.arange(blocks) - blocks // 2
        for lag in lags[1:]:
            draw_line((lag - 0.5) * width, color="0.5", linewidth=0.4)
        marked = lags if blocks <= 5 else lags[[0, blocks // 2, -1]]
        axis.set_ticks(marked * width, [str(lag).replace("-", "−") for lag in marked])
        axis.set_label_text(f"Lag in {name} of panels")
    return ax


def _lag_image(ax: Axes, magnitudes: Array) -> AxesImage:
    """The scale is a square root, so that sidelobes show."""
    down, across = np.array(magnitudes.shape) / 2
    image = ax.imshow(
        magnitudes,
        "magma_r",
        PowerNorm(0.5, 0, 1),
        extent=(-across, across, down, -down),
        aspect="auto",
    )
    if max(magnitudes.shape) > 40:  # one lag is then too small to see
        ax.plot(0, 0, "o", markersize=3, color=image.to_rgba(magnitudes.max()))
    ax.set(xlabel="Lag in columns", ylabel="Lag in rows")
    return image
