"""Design weights for a region, on the array as it is known to be."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...antenna.directions import SPHERE, checked_region, is_sphere, region_text
from ...antenna.geometry import URA, check_array
from ...antenna.impairments import Impairments
from ...antenna.pattern import decibels
from ...antenna.radiation import Radiation
from ...antenna.samples import grid_shape
from ...core.checks import check_callback, check_integer, check_number, check_type
from ...core.errors import InputError
from ...core.names import choose
from ...core.seeds import generator
from ...core.shapes import size_text
from ...core.types import Array, Span, StatusCallback
from ...core.weights import HoldsWeights, described
from ...golay.feeds import feed_named
from .bound import energy_bound, level_bound
from .problem import Problem
from .request import Request
from .search import Clock, Drive, descend, one_thread, quantised
from .starts import golay_start, starts
from .wording import COUPLING_NOTE, outcome_text

GOALS = ("floor", "flat")
SHAPES = ("level", "cosecant-squared", "element")
STREAM_COUNTS = (1, 2, 4)
TIME_BUDGET_S = 120.0
MAX_ANTENNAS = 2**14
MAX_SAMPLES = 2**20

# Each stage's p and steps. Every start gets the first stages, and the best of them the rest.
_FIRST = (1, 40), (4, 60), (16, 150)
_LAST = {"floor": ((64, 400), (256, 300)), "flat": ((64, 400), (256, 500), (1024, 300))}
_DENSITIES = {"first": 4, "last": 7}  # samples to a beamwidth
_UNSEEN = 0.012  # the nepers, 0.05 dB, that a finer grid may find without a further round
_JUDGED_SAMPLES = 2**22
_ROUNDING = 1e-4  # nepers, since the steering phases are held in single precision


@dataclass(frozen=True, eq=False, repr=False)
class Design(HoldsWeights):
    """What `design` found. It is accepted wherever weights are.

    ``arrays`` is what to set at the ports, with zeros at dead ones. ``min_gain_db`` and
    ``ripple_db`` are what they reach over the region, relative to the shape, on a finer grid than
    the design's. No precoder on the same live antennas has a lowest gain above ``bound_db``, which
    is NaN for the goal ``flat``. Both gains count only power that was fed: where
    ``radiated_power_db`` is above 0, they are the pattern's own less that much.

    ``finished`` is False if the time budget cut the search short, and then the same seed may give
    other weights. ``recipe`` says all this in words.

    >>> beam = op.design(op.URA(2, 4), (-60, 60), (-30, 0))
    >>> beam.shape, beam.finished, beam.min_gain_db < beam.bound_db
    ((2, 2, 4), True, True)
    """

    arrays: NDArray[np.complex128]
    min_gain_db: float
    bound_db: float
    ripple_db: float
    finished: bool
    recipe: str
    radiated_power_db: float = math.nan

    def __repr__(self) -> str:
        return f"Design({described(self.shape)}, lowest gain {self.min_gain_db:z.2f} dBi)"


def design(
    array: URA,
    azimuth_deg: Span = SPHERE[0],
    elevation_deg: Span = SPHERE[1],
    *,
    count: int = 2,
    feed: str = "balanced",
    goal: str = "floor",
    shape: str | Callable[[Array], Array] | None = None,
    impairments: Impairments | None = None,
    seed: int | np.random.Generator = 1,
    time_budget_s: float = TIME_BUDGET_S,
    progress: StatusCallback | None = None,
) -> Design:
    """Search for 1, 2 or 4 streams that cover a region, with every amplifier at full power.

    The ``feed`` is as for `plan`. The ``goal`` ``floor`` raises the lowest gain over
    max(1, radiated power), and ``flat`` lowers the ripple. Both are relative to a ``shape``, which
    is scaled to a peak of 1 unless it is the element: ``level``; ``cosecant-squared``, for even
    power on level ground; ``element``, which is one port's own pattern; or a function from
    elevations in degrees to linear power. It is ``level`` by default, but ``element`` for
    flattening the whole sphere.

    The design allows for the array's element, subarrays and tilt, and for those ``impairments``
    that are not random: coupling, dead antennas and phase bits. The search is local, so it reports
    what it reached, beside a bound.

    >>> beam = design(op.URA(4, 8), (-60, 60), (-30, 0), feed="balanced")
    >>> round(beam.min_gain_db), bool(beam.bound_db - beam.min_gain_db < 0.3)
    (3, True)
    >>> design(op.URA(8, 8, spacing=0.25))  # over the sphere, nothing beats a Golay set
    Design(2 matrices of 8x8, lowest gain 0.00 dBi)
    """
    region, rng = checked_region(azimuth_deg, elevation_deg), generator(seed)
    goal, feed = choose("goal", goal, GOALS), feed_named(feed).name
    shape = usual_shape(goal, region) if shape is None else shape
    shape = shape if callable(shape) else choose("shape", shape, SHAPES)
    faults = Impairments() if impairments is None else impairments
    check_type("impairments", faults, Impairments, "op.Impairments(coupling_db=-20)")
    check_callback("progress", progress)
    check_size(check_array(array), region)
    request = Request(array, Radiation.of(array), region, shape, faults, goal == "flat")
    count = check_count(count)
    if feed == "split" and request.live.sum() < count:
        raise InputError(f"a split feed needs an antenna for each stream: use fewer than {count}")
    deadline = time.monotonic() + check_number("time_budget_s", time_budget_s, 0)
    title = f"Designing for {size_text(array.shape)}"
    clock = Clock(deadline, lambda text: progress(f"{title}: {text}") if progress else None)

    with one_thread():
        drive, weights, density = _best_weights(request, count, feed, rng, clock)
        bound = math.nan if request.is_flat else _bound(request, weights, rng, clock)
        if faults.phase_bits:
            weights = quantised(request.problem(density), drive, weights, faults.phase_bits, clock)
        judge = _judge(request, density)
        levels_db = decibels(judge.levels(weights))
    weights = weights + 0  # adding zero clears -0.0, which reads as 180 degrees
    weights.flags.writeable = False
    figures = {
        "min_gain_db": float(levels_db.min()),
        "bound_db": float(decibels(bound)),
        "ripple_db": float(np.ptp(levels_db)),
        "radiated_power_db": float(decibels(judge.radiated_power(weights))),
    }
    what = f"{described(weights.shape)}, {feed} feed, goal {goal}, over {region_text(*region)}"
    lines = [f"designed: {what}", outcome_text(request, not clock.ran_out, **figures)]
    if request.is_coupled:
        lines.append(COUPLING_NOTE)
    return Design(weights, finished=not clock.ran_out, recipe="\n".join(lines), **figures)


class _Found(NamedTuple):
    """Weights, their drive, and the samples to a beamwidth at which they were refined."""

    drive: Drive
    weights: Array
    density: float


def _best_weights(
    request: Request, count: int, feed: str, rng: np.random.Generator, clock: Clock
) -> _Found:
    """What the search finds, or a Golay set where that is as good."""
    array, region, live = request.array, request.region, request.live
    golay = golay_start(array, region, count, feed, live, clock)
    attempts = starts(array, region, count, feed, live, golay, rng)
    if not golay:
        return _refined(request, *_best_start(request, attempts, clock), clock)
    drive, arrays = golay
    plain = _Found(drive, drive.weights(arrays)[0], _DENSITIES["last"])
    plain_cost = _judge(request, plain.density).cost(plain.weights)
    least_cost = 0.0 if request.is_flat else -math.log(_energy_bound(request))
    if plain_cost <= least_cost + _ROUNDING:
        return plain
    found = _refined(request, *_best_start(request, attempts, clock), clock)
    return found if _judge(request, found.density).cost(found.weights) < plain_cost else plain


def _best_start(
    request: Request, attempts: Iterator[tuple[Drive, Array]], clock: Clock
) -> tuple[Drive, Array]:
    """Descend a little way from several starts, on a coarse grid, and keep the lowest."""
    coarse = request.problem(_DENSITIES["first"])
    tries = max(1, min(10, 2**10 // request.live.size))
    reached, costs = [], []
    for number, (drive, start) in enumerate(islice(attempts, tries), 1):
        clock.say(f"start {number} of {tries}")
        weights = descend(coarse, drive, start, _FIRST, clock)
        reached.append((drive, weights))
        costs.append(coarse.smoothed(weights, _FIRST[-1][0])[0])
    return reached[int(np.argmin(costs))]


def _refined(request: Request, drive: Drive, weights: Array, clock: Clock) -> _Found:
    """Descend on finer grids, since the array factor may dip unseen between samples."""
    last = _LAST["flat" if request.is_flat else "floor"]
    stages: Sequence[tuple[float, int]] = last
    for density in _densities(request.array, request.region):
        clock.say(f"refining at {density:g} samples to a beamwidth")
        fine = request.problem(density)
        weights = descend(fine, drive, weights, stages, clock)
        if _judge(request, density).cost(weights) - fine.cost(weights) < _UNSEEN or clock.is_over():
            break
        stages = (_FIRST[-1], *last)
    return _Found(drive, weights, density)


def _judge(request: Request, density: float) -> Problem:
    """The problem on a grid 3.5 times as fine as a search's, or as fine as memory allows."""
    beams = math.prod(grid_shape(request.array, request.region, 1))
    return request.problem(min(3.5 * density, math.sqrt(_JUDGED_SAMPLES / beams)))


def _energy_bound(request: Request) -> float:
    return energy_bound(*request.region) if request.is_level else math.inf


def _bound(request: Request, weights: Array, rng: np.random.Generator, clock: Clock) -> float:
    """The lower of the two bounds. Weights that reach the first need no other."""
    coarse, bound = request.problem(_DENSITIES["first"]), _energy_bound(request)
    if coarse.cost(weights) <= -math.log(bound) + _ROUNDING:
        return bound
    clock.say("proving the bound")
    radiating = request.live | request.is_coupled  # through coupling, even a dead antenna does
    return min(bound, level_bound(coarse, weights, radiating, rng, clock))


def _densities(array: URA, region: tuple[Span, Span]) -> Iterator[float]:
    """Finer and finer grids, while they stay quick. The first is always there."""
    for doubling in range(4):
        density = _DENSITIES["last"] * 2**doubling
        if not doubling or math.prod(grid_shape(array, region, density)) <= MAX_SAMPLES // 8:
            yield density


def usual_shape(goal: str, region: tuple[Span, Span]) -> str:
    """No weights could level a real element's pattern over the whole sphere."""
    return "element" if goal == "flat" and is_sphere(*region) else "level"


def check_count(count: int) -> int:
    """The numbers of streams that have a code."""
    if check_integer("count", count) not in STREAM_COUNTS:
        raise InputError(f"a design has 1, 2 or 4 streams, not {count}")
    return int(count)


def check_size(array: URA, region: tuple[Span, Span]) -> None:
    """Refuse a design that would not fit in bounded memory."""
    if array.rows * array.columns > MAX_ANTENNAS:
        raise InputError(
            f"a design takes at most {MAX_ANTENNAS:,} ports, not {size_text(array.shape)}: "
            "group the elements in subarrays"
        )
    shape = grid_shape(array, region, _DENSITIES["last"])
    # The region's edge has samples too, and each holds a phase for every row and column.
    samples = max(math.prod(shape), sum(shape) * max(array.shape) // 4)
    if samples > MAX_SAMPLES:
        up, across = (round(count / _DENSITIES["last"]) for count in shape)
        raise InputError(
            f"the region holds too many beamwidths, {up:,} up by {across:,} across: they need "
            f"{samples:,} samples, over the limit of {MAX_SAMPLES:,}. Narrow the region, or use "
            "fewer ports or a smaller spacing"
        )
