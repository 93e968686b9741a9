"""Where a design's search begins: a Golay set, chirps that cover the region, or a product."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from ...antenna.geometry import URA, isotropic_array, lines_of
from ...antenna.impairments import Impairments
from ...antenna.lines import Line, lattice_shape
from ...antenna.response import response_of
from ...core.errors import NoConstruction, OutOfTime
from ...core.types import Array, Span
from ...golay.build import golay_set
from ...pattern.region import Region
from ..broad import chirps
from .phase_steps import rounded, tabu_search
from .problem import Coverage, Problem, Sampled
from .request import FINE_DENSITY, Request
from .search import Clock, Drive, Start

# A region is wide if it holds more than this share of the pattern. A flat pattern then wastes under
# 1.6 dB, and is worth starting from.
_WIDE_SHARE = 0.7
_NOISE_LEVELS = 0.1, 0.3, 0.1, 0.6, 0.3  # in turn, on weights of modulus 1


def golay_start(request: Request, clock: Clock) -> Start | None:
    """A Golay set, if there is one and the region is wide enough to call for it."""
    array, count, feed = request.response.array, request.count, request.feed
    lines = lines_of(array)
    widths = np.ptp(request.response.sine_spans(request.region), axis=1)
    # The share of one period of the pattern, or of all directions if they are less than a period.
    shares = (widths * np.maximum([line.step for line in lines], 0.5)).clip(max=1)
    if count == 1 or shares[np.array(array.shape) > 1].prod() <= _WIDE_SHARE:
        return None
    try:
        golay = golay_set(
            lattice_shape(lines), count, "any", feed=feed, time_budget_s=clock.left_s / 2
        )
    except (NoConstruction, OutOfTime):
        return None
    weights = golay.arrays.reshape(count, *array.shape)
    used = weights != 0 if feed == "split" else np.ones(weights.shape, bool)
    return Start(_drive(request, used), weights)


def starts(request: Request, golay: Start | None, rng: np.random.Generator) -> Iterator[Start]:
    """The Golay set, if there is one, then noisy chirps without end."""
    if golay:
        yield Start(golay.drive, golay.weights + 1e-3 * complex_noise(rng, golay.weights.shape))
    array, is_split = request.response.array, request.feed == "split"
    spans = request.response.sine_spans(request.region)
    four_chirps = chirps(lines_of(array), *spans)
    layouts = _split_layouts(request) if is_split else [np.ones((request.count, 1, 1), bool)]
    for used, noise_level in zip(cycle(layouts), cycle(_NOISE_LEVELS)):
        if is_split:
            weights = np.array([_chirp_within(array, spans, antennas) for antennas in used])
        else:
            weights = four_chirps[: request.count]
        noise = noise_level * complex_noise(rng, weights.shape)
        yield Start(_drive(request, used), weights + noise)
        four_chirps = four_chirps[[0, 2, 1, 3]]  # so that a pair tries another second chirp


def product_start(
    request: Request, bits: int, rng: np.random.Generator, clock: Clock
) -> Array | None:
    """For one stream of very few bits on a plane, the product of a column's weights and a row's.

    Such a stream's pattern is apt to have point nulls, which small changes move but never remove.
    A product has none if its two lines have none.
    """
    if request.count > 1 or bits > 2 or 1 in request.response.shape:
        return None
    down, across = lines_of(request.response.array)
    (low, high), sideways = np.clip(request.response.sine_spans(request.region), -1, 1)
    column = _stepped_line(down, (-high, -low), bits, rng, clock)  # rows count downward
    row = _stepped_line(across, tuple(sideways), bits, rng, clock)
    return np.outer(column, row)[np.newaxis]


def _stepped_line(
    line: Line, span: Span, bits: int, rng: np.random.Generator, clock: Clock
) -> Array:
    """Phases on the steps with which a line, laid level, covers a span of direction sines."""
    lines = Line.of(1, line.step, 1, line.panel_step), line
    response = response_of(isotropic_array(lines, 0))
    samples = response.samples(Region(u=span, v=(0, 0)), FINE_DENSITY)
    factors = np.ones(samples.azimuth_deg.size, np.float32)
    region = Sampled(
        response, Impairments(), samples, factors, raises_lowest=True, lowers_highest=False
    )
    chirp = rounded(chirps(lines, (0, 0), span)[:1], bits)
    drive = Drive(np.ones(chirp.shape, bool), ())
    return tabu_search(Problem((Coverage(region, None),)), drive, chirp, bits, rng, clock)


def complex_noise(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Gaussian, with a variance of 1 in each part."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0]


def _drive(request: Request, used: Array) -> Drive:
    """A balanced feed fixes each antenna's power over the streams, and the others each modulus."""
    return Drive(request.live & used, 0 if request.feed == "balanced" else ())


def _split_layouts(request: Request) -> list[Array]:
    """Which stream each antenna carries: equal runs of the live ones, by columns and by rows."""
    live, count = request.live, request.count
    down_columns = live.T.cumsum().reshape(live.T.shape).T - 1
    along_rows = live.cumsum().reshape(live.shape) - 1
    streams = np.arange(count)[:, None, None]
    return [live & (rank * count // live.sum() == streams) for rank in (down_columns, along_rows)]


def _chirp_within(array: URA, spans: tuple[Span, Span], antennas: Array) -> Array:
    """A chirp that covers the whole region from the rectangle round some antennas."""
    rows, columns = np.nonzero(antennas)
    weights = np.zeros(array.shape, complex)
    rectangle = weights[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    down, across = map(_part_of, lines_of(array), rectangle.shape)
    rectangle[:] = chirps((down, across), *spans)[0]
    return weights


def _part_of(line: Line, ports: int) -> Line:
    """So many of a line's ports. Gaps are kept for whole panels, which is enough for a start."""
    panels = 1 if ports % line.count else ports // line.count
    return Line.of(ports, line.step, panels, line.panel_step)
