"""Where a design's search begins."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from ...antenna.geometry import URA
from ...antenna.samples import sine_spans
from ...core.errors import NoConstruction, OutOfTime
from ...core.types import Array, Span
from ...golay.build import golay_set
from ..broad import chirps
from .search import Clock, Drive

_WIDE_SHARE = 0.7


def golay_start(
    array: URA, region: tuple[Span, Span], count: int, feed: str, live: Array, clock: Clock
) -> tuple[Drive, Array] | None:
    """A Golay set with its drive, if there is one and the region is wide enough to call for it."""
    widths = np.ptp(sine_spans(array, *region), axis=1)
    # The share of one period of the pattern, or of all directions if they are less than a period.
    shares = (widths * np.maximum(array.steps, 0.5)).clip(max=1)
    if count == 1 or shares[np.array(array.shape) > 1].prod() <= _WIDE_SHARE:
        return None
    try:
        golay = golay_set(array.shape, count, "any", feed=feed, time_budget_s=clock.left_s / 2)
    except (NoConstruction, OutOfTime):
        return None
    drive = Drive(live & ((golay.arrays != 0) | (feed != "split")), _axis(feed))
    return drive, golay.arrays


def starts(
    array: URA,
    region: tuple[Span, Span],
    count: int,
    feed: str,
    live: Array,
    golay: tuple[Drive, Array] | None,
    rng: np.random.Generator,
) -> Iterator[tuple[Drive, Array]]:
    """The Golay set, if there is one, then noisy chirps without end."""
    if golay:
        drive, weights = golay
        yield drive, weights + _noise(rng, weights, 1e-3)
    spans = sine_spans(array, *region)
    sweeps = chirps(array, *spans)
    layouts = _split_layouts(live, count) if feed == "split" else [np.ones((count, 1, 1), bool)]
    for used, strength in zip(cycle(layouts), cycle([0.1, 0.3, 0.1, 0.6, 0.3])):
        start = (
            sweeps[:count]
            if feed != "split"
            else np.array([_within(array, spans, own) for own in used])
        )
        yield Drive(live & used, _axis(feed)), start + _noise(rng, start, strength)
        sweeps = sweeps[[0, 2, 1, 3]]


def _axis(feed: str) -> int | tuple[()]:
    """A balanced feed fixes each antenna's power over the streams, and the others each modulus."""
    return 0 if feed == "balanced" else ()


def _noise(rng: np.random.Generator, like: Array, strength: float) -> Array:
    return strength * rng.standard_normal((*like.shape, 2)).view(complex)[..., 0]


def _split_layouts(live: Array, count: int) -> list[Array]:
    """Which stream each antenna carries: equal runs of the live ones, by columns and by rows."""
    ranks = live.T.cumsum().reshape(live.T.shape).T, live.cumsum().reshape(live.shape)
    streams = np.arange(count)[:, None, None]
    return [live & ((own - 1) * count // live.sum() == streams) for own in ranks]


def _within(array: URA, spans: tuple[Span, Span], used: Array) -> Array:
    """A chirp that covers the whole region from the rectangle round some antennas."""
    rows, columns = (slice(own.min(), own.max() + 1) for own in np.nonzero(used))
    weights = np.zeros(array.shape, complex)
    height, width = weights[rows, columns].shape
    weights[rows, columns] = chirps(URA(height, width, array.steps), *spans)[0]
    return weights
