"""Where a design's search begins."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import cycle

import numpy as np

from ...antenna.geometry import URA
from ...antenna.samples import sine_spans
from ...core.errors import NoConstruction, OutOfTime
from ...core.types import Array, Span
from ...golay.build import golay_set
from ..broad import chirps
from .search import Drive


def starts(
    array: URA,
    region: tuple[Span, Span],
    count: int,
    feed: str,
    live: Array,
    rng: np.random.Generator,
) -> Iterator[tuple[Drive, Array]]:
    """A Golay set where the region is wide enough for one, then noisy chirps without end."""
    spans = sine_spans(array, *region)
    periods = (np.ptp(spans, axis=1) * array.steps).clip(max=1)
    axis = 0 if feed == "balanced" else ()
    if count > 1 and periods[np.array(array.shape) > 1].prod() > 0.7:
        with suppress(NoConstruction, OutOfTime):
            golay = golay_set(array.shape, count, "any", feed=feed, time_budget_s=0).arrays
            yield (
                Drive(live & ((golay != 0) | (feed != "split")), axis),
                golay + _noise(rng, golay, 1e-3),
            )
    sweeps = chirps(array, *spans)
    layouts = _split_layouts(live, count) if feed == "split" else [np.ones((count, 1, 1), bool)]
    for used, strength in zip(cycle(layouts), cycle([0.1, 0.3, 0.1, 0.6, 0.3])):
        start = (
            sweeps[:count]
            if feed != "split"
            else np.array([_within(array, spans, own) for own in used])
        )
        yield Drive(live & used, axis), start + _noise(rng, start, strength)
        sweeps = sweeps[[0, 2, 1, 3]]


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
