"""The Golay set that fits an array, alone or over steered subarrays."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..antenna.geometry import URA, lines_of
from ..antenna.response import check_ports
from ..core.errors import InputError, NoConstruction
from ..core.messages import log
from ..core.shapes import SizeLike, as_matrix_size, divisors, size_text
from ..core.types import Array, StatusCallback
from ..core.weights import WeightsLike, as_streams, checked_weights, without_negative_zeros
from ..golay.build import TIME_BUDGET_S
from ..golay.built import GolaySet
from ..golay.feeds import feed_named
from ..golay.panels import Layout, golay_set_on
from ..golay.ring import kron
from ..sending.precoder import Precoder, with_weights
from .reference import steered


def golay(
    array: URA,
    count: int | None = None,
    alphabet: str = "quaternary",
    *,
    feed: str = "uniform",
    matched: bool = False,
    time_budget_s: float = TIME_BUDGET_S,
    progress: StatusCallback | None = None,
) -> GolaySet:
    r"""The Golay set whose array factor is flat on this array, with or without panels.

    On evenly spaced ports that is `golay_set` of the array's shape. On $M_g \times N_g$ panels of
    $M \times N$ ports with gaps between them, it is the set $A_n$ of shape $(M_g, M, N_g, N)$:

    $$W_n[p M + r, \, q N + c] = A_n[p, r, q, c],$$

    which is flat at any spacing of the ports and of the panels. Along a side with no gaps, the two
    axes are one. Port patterns play no part in the choice.

    Parameters
    ----------
    array : URA
        The antenna array.
    count : {2, 4, 8, 16}, optional
        The streams. Without it the answer is a pair if there is one, else a quad.
    alphabet : {'binary', 'quaternary', 'any'}
        The widest set of phases allowed. The smallest that works is used.
    feed : {'uniform', 'balanced', 'split'}
        How the streams load each amplifier fully, as for `plan`.
    matched : bool
        Asks for a quad on which the quasi-orthogonal code is the same in every direction, as for
        `plan`.
    time_budget_s : float
        The seconds allowed for solving an any-phase seed that is not shipped.
    progress : callable, optional
        Called with a line of text while a seed is being solved.

    Returns
    -------
    GolaySet
        Of shape (streams, rows, columns). Its recipe has the shape of $A_n$.

    Raises
    ------
    NoConstruction
        If no rule reaches the layout. The message names what would work.

    Examples
    --------
    >>> tiled = op.URA(12, 12, panels=(3, 3), panel_spacing=2.5)
    >>> pair = golay(tiled)
    >>> pair, pair.recipe.shape
    (GolaySet(quaternary, 2 matrices of 12x12), (3, 4, 3, 4))
    >>> op.beampattern(tiled, pair, [0, 25, 70], -10).round(9)
    array([1., 1., 1.])
    """
    layout = layout_of(check_ports(array))
    return golay_set_on(
        layout,
        count,
        alphabet,
        feed=feed,
        matched=matched,
        time_budget_s=time_budget_s,
        progress=progress,
    )


def layout_of(array: URA) -> Layout:
    """An array's panels, and the sides along which they leave gaps."""
    down, across = lines_of(array)
    return replace(Layout.of(array.shape, array.panels), gaps=(down.has_gaps, across.has_gaps))


def sector(
    array: URA,
    subarray: SizeLike = (1, 2),
    azimuth_deg: float = 0.0,
    elevation_deg: float = 0.0,
    golay: WeightsLike | None = None,
    *,
    feed: str = "uniform",
) -> Any:
    r"""A Golay set over identical steered subarrays: one subarray's wide beam, at full power.

    Stream $n$ is $G_n \otimes B$, for the set's matrix $G_n$ and the subarray's beam $B$. The
    set's patterns sum to a constant, which leaves that of $B$.

    Parameters
    ----------
    array : URA
        The antenna array.
    subarray : str or (int, int)
        Its size in ports, which must divide the array's on both axes. On panels with gaps, each
        side lies within a panel or spans whole panels.
    azimuth_deg, elevation_deg : float
        Where each subarray points, in degrees.
    golay : array_like, GolaySet or Precoder, optional
        The set, with one entry for each subarray. By default it is the one that is flat on the
        subarrays' places. On panels with gaps it may have their axes, as in (streams, panels down,
        rows of subarrays in a panel, panels across, columns of them).
    feed : {"uniform", "balanced", "split"}
        The feed of that default set.

    Returns
    -------
    ndarray or Precoder
        Of shape (streams, rows, columns). It is a `Precoder` if ``golay`` is.

    Examples
    --------
    >>> array = op.URA(8, 8)
    >>> float(op.beampattern(array, sector(array, (2, 1), elevation_deg=-10), 45, -10).round(9))
    2.0
    """
    tiles = tiling(array, subarray)
    if golay is None:
        shape = f"{tiles.shape}, " if tiles.panels != (1, 1) else ""
        advice = f"Pass such a set as golay=op.golay_set({shape}...)."
        with counting_subarrays(array, subarray, advice):
            outer = golay_set_on(tiles, feed=feed).arrays
    elif feed_named(feed).name != "uniform":
        raise InputError("golay has a feed of its own: give one of golay and feed")
    else:
        outer = _given_set(golay, tiles)
    inner = steered(corner_of(array, subarray), azimuth_deg, elevation_deg)
    weights = without_negative_zeros(kron(outer, inner))
    return with_weights(golay, weights) if isinstance(golay, Precoder) else weights


def _given_set(weights: WeightsLike, tiles: Layout) -> Array:
    """The user's set as (streams, rows, columns), with a warning if the gaps spoil it."""
    if not tiles.has_gaps:
        return as_streams(weights, tiles.size)
    stack = checked_weights(weights)
    if stack.shape[1:] == tiles.shape:
        return stack.reshape(len(stack), *tiles.size)
    streams = as_streams(weights, tiles.size)
    if tiles.spoils(streams):
        log.warning(
            "golay is complementary only on evenly spaced subarrays, so the panels' gaps will "
            "ripple the beam: leave it out, or pass op.golay_set(%s)",
            tiles.shape,
        )
    return streams


@contextmanager
def counting_subarrays(array: URA, subarray: SizeLike, advice: str = "") -> Iterator[None]:
    """Say that the sizes in a refusal are not the array's."""
    try:
        yield
    except NoConstruction as refusal:
        size = size_text(as_matrix_size(subarray))
        if tiling(array, subarray).panels == (1, 1):
            units = f"Sizes count subarrays, so multiply by {size}."
        else:
            units = f"Here each {size} subarray counts as one port."
        if corner_of(array, subarray).panels != (1, 1):
            units += " The panels that a subarray joins count as one."
        raise NoConstruction(f"{refusal} {units} {advice}".strip(), refusal.status) from None


def tiling(array: URA, subarray: SizeLike) -> Layout:
    """How the subarrays lie in an array, with each one in the place of a port."""
    size = as_matrix_size(subarray)
    layout = layout_of(check_ports(array))
    rows, columns = (_subarray_sides(layout, side) for side in (0, 1))
    if size[0] in rows and size[1] in columns:
        down, across = (_panels_of_subarrays(layout, side, size[side]) for side in (0, 1))
        counts = array.rows // size[0], array.columns // size[1]
        return replace(Layout.of(counts, (down, across)), gaps=layout.gaps)
    if not layout.has_gaps:
        raise InputError(
            f"the subarray {size_text(size)} does not tile the array: "
            "choose one whose sides divide the array's"
        )
    divides = array.rows % size[0] == 0 and array.columns % size[1] == 0
    fault = "straddles a gap between" if divides else "does not tile"
    raise InputError(
        f"the subarray {size_text(size)} {fault} the {layout}: it must lie within a panel or span "
        f"whole panels, so choose its rows from {', '.join(map(str, rows))} and its columns from "
        f"{', '.join(map(str, columns))}"
    )


def _subarray_sides(layout: Layout, side: int) -> list[int]:
    """The lengths that cut the rows (0) or the columns (1) into runs that are all spaced alike."""
    ports = layout.axes(side)[-1]  # from one gap to the next
    return [n for n in divisors(layout.size[side]) if ports % n == 0 or n % ports == 0]


def _panels_of_subarrays(layout: Layout, side: int, length: int) -> int:
    """The panels along one side, when those that subarrays of some length join count as one."""
    return layout.size[side] // math.lcm(length, layout.ports[side])


def corner_of(array: URA, size: SizeLike) -> URA:
    """The subarray in an array's corner, as an array of its own, with no port patterns."""
    rows, columns = as_matrix_size(size)
    panel_rows, panel_columns = layout_of(array).ports
    # A side that is no multiple of a panel's lies within one, or across panels that abut.
    down = 1 if rows % panel_rows else rows // panel_rows
    across = 1 if columns % panel_columns else columns // panel_columns
    return replace(
        array,
        rows=rows,
        columns=columns,
        panels=(down, across),
        panel_spacing=array.panel_spacing if down * across > 1 else None,
        port_patterns=None,
    )
