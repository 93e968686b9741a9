"""Design weights for a region, on the array as it is known to be.

`request` holds what is asked, and poses it as a `problem` on a grid of directions. `stages` takes
that from the `starts` through the local `search`. `bound` proves what no precoder can pass, and
`wording` says what was reached.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...antenna.geometry import URA
from ...antenna.impairments import Impairments, as_impairments
from ...antenna.pattern import decibels
from ...antenna.region import ALL_AZIMUTHS, ALL_ELEVATIONS, Region, as_region
from ...antenna.response import Response
from ...core.checks import check_callback, check_integer, check_number
from ...core.errors import InputError
from ...core.names import choose
from ...core.precoder import CODED, Precoder
from ...core.seeds import generator
from ...core.shapes import size_text
from ...core.types import Array, Span, StatusCallback
from ...core.weights import HoldsWeights, described, without_negative_zeros
from ...golay.feeds import feed_named
from .request import Request
from .search import Clock, one_thread, quantised
from .stages import FINE_DENSITY, MAX_SAMPLES, best_weights, judge, proven_bound
from .wording import recipe_text

GOALS = ("floor", "flat")
SHAPES = ("level", "cosecant-squared", "element")
STREAM_COUNTS = (1, 2, 4)
TIME_BUDGET_S = 120.0
MAX_ANTENNAS = 2**14


@dataclass(frozen=True, eq=False, repr=False)
class Design(HoldsWeights):
    """What `design` found. It is accepted wherever weights are.

    Both gains count only power that was fed: where ``radiated_power_db`` is above 0, they are the
    pattern's own less that much.

    Parameters
    ----------
    arrays : ndarray
        What to set at the ports, of shape (streams, rows, columns), with zeros at dead ones.
    min_gain_db, ripple_db : float
        What they reach over the region, relative to the shape, on a finer grid than the design's.
    bound_db : float
        No precoder on the same live antennas has a higher lowest gain. NaN for the goal ``flat``.
    finished : bool
        False if the time budget cut the search short. The same seed may then give other weights.
    recipe : str
        All this in words.
    radiated_power_db : float
        The power radiated over the power fed.
    scheme : str
        How the matrices are to be sent, as for `Precoder`. It goes with them.

    Examples
    --------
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
    scheme: str = CODED

    def __repr__(self) -> str:
        return f"Design({described(self.shape)}, lowest gain {self.min_gain_db:z.2f} dBi)"


def design(
    array: URA,
    azimuth_deg: Span = ALL_AZIMUTHS,
    elevation_deg: Span = ALL_ELEVATIONS,
    *,
    region: Region | None = None,
    count: int = 2,
    feed: str | None = None,
    goal: str = "floor",
    shape: str | Callable[[Array], Array] | None = None,
    scheme: str = CODED,
    impairments: Impairments | None = None,
    seed: int | np.random.Generator = 1,
    time_budget_s: float = TIME_BUDGET_S,
    progress: StatusCallback | None = None,
) -> Design:
    r"""Search for streams that cover a region, with every amplifier at full power.

    The goal ``floor`` raises

    $$\min_{\text{region}} \frac{G}{S \, \max(1, P)},$$

    where $G$ is the `beampattern`, $S$ the wanted shape and $P$ the power radiated over the power
    fed. The goal ``flat`` lowers the ripple of $G / S$. The search is local, so it reports what it
    reached, beside a bound.

    Parameters
    ----------
    array : URA
        The design allows for its element or its port patterns, and its subarrays, panels and tilt.
    azimuth_deg, elevation_deg : (float, float)
        The ends (low, high) of the region in degrees, as for `Region`.
    region : Region, optional
        In place of those ends.
    count : {1, 2, 4}
        The streams.
    feed : {"balanced", "uniform", "split"}, optional
        How the streams load each amplifier, as for `plan`. By default it is ``balanced`` under a
        code, and else ``uniform``.
    goal : {"floor", "flat"}
        What to search for.
    shape : str or callable, optional
        ``level``; ``cosecant-squared``, for even power on level ground; ``element``, which is one
        port's own pattern, or the mean of those that differ; or a function from elevations in
        degrees to linear power. It is scaled to a peak of 1 unless it is the element. By default
        ``level``, but ``element`` for flattening the whole sphere.
    scheme : {"stbc", "dual-polarised", "cycling"}
        How the matrices will be sent. On dual-polarised port patterns, ``dual-polarised`` designs
        one stream for the ports of both polarisations, and the others use the first's alone.
    impairments : Impairments, optional
        The design allows for those that are not random: coupling, dead antennas and phase bits.
    seed : int or numpy.random.Generator
        For the starts.
    time_budget_s : float
        The search stops after so many seconds with the best that it has.
    progress : callable, optional
        Is called with a line of text as the work goes on.

    Returns
    -------
    Design

    Examples
    --------
    >>> beam = design(op.URA(4, 8), region=op.Region((-60, 60), (-30, 0)), feed="balanced")
    >>> round(beam.min_gain_db), bool(beam.bound_db - beam.min_gain_db < 0.3)
    (3, True)
    >>> design(op.URA(8, 8, spacing=0.25))  # over the sphere, nothing beats a Golay set
    Design(2 matrices of 8x8, lowest gain 0.00 dBi)
    """
    region = as_region(region, azimuth_deg, elevation_deg)
    request = _checked_request(array, region, count, feed, goal, shape, scheme, impairments)
    rng, clock = generator(seed), _clock(array, time_budget_s, progress)
    with one_thread():
        drive, weights, density = best_weights(request, rng, clock)
        bound = math.nan if request.is_flat else proven_bound(request, weights, rng, clock)
        if bits := request.faults.phase_bits:
            weights = quantised(request.problem(density), drive, weights, bits, clock)
        return _judged(request, weights, density, bound, finished=not clock.ran_out)


def _checked_request(
    array: URA,
    region: Region,
    count: int,
    feed: str | None,
    goal: str,
    shape: str | Callable[[Array], Array] | None,
    scheme: str,
    impairments: Impairments | None,
) -> Request:
    goal, count = choose("goal", goal, GOALS), check_count(count)
    sent = Precoder(np.ones((count, 1, 1)), scheme)  # which checks the scheme against the count
    feed = usual_feed(sent.scheme) if feed is None else feed_named(feed).name
    if shape is None:
        shape = usual_shape(goal, region)
    elif not callable(shape):
        shape = choose("shape", shape, SHAPES)
    response, faults = Response(array).sending(sent), as_impairments(impairments)
    check_size(response, region)
    request = Request(response, region, count, feed, goal, shape, faults, sent.scheme)
    if feed == "split" and request.live.sum() < request.count:
        raise InputError(
            f"a split feed needs an antenna for each stream: use fewer than {request.count}"
        )
    return request


def _clock(array: URA, time_budget_s: float, progress: StatusCallback | None) -> Clock:
    check_callback("progress", progress)
    deadline = time.monotonic() + check_number("time_budget_s", time_budget_s, 0)
    if progress is None:
        return Clock(deadline)
    return Clock(deadline, lambda text: progress(f"Designing for {size_text(array.shape)}: {text}"))


def _judged(
    request: Request, weights: Array, density: float, bound: float, finished: bool
) -> Design:
    """The weights, with what they reach on a finer grid than the search's."""
    problem = judge(request, density)
    levels_db = decibels(problem.levels(weights))
    weights = without_negative_zeros(weights)
    weights.flags.writeable = False
    figures = {
        "min_gain_db": float(levels_db.min()),
        "bound_db": float(decibels(bound)),
        "ripple_db": float(np.ptp(levels_db)),
        "radiated_power_db": float(decibels(problem.radiated_power(weights))),
    }
    recipe = recipe_text(request, finished, **figures)
    return Design(weights, finished=finished, recipe=recipe, scheme=request.scheme, **figures)


def usual_feed(scheme: str) -> str:
    """The default feed. Without a code, only the uniform one keeps every amplifier busy."""
    return "balanced" if scheme == CODED else "uniform"


def usual_shape(goal: str, region: Region) -> str:
    """The default shape. No weights could level a real element's pattern over the whole sphere."""
    return "element" if goal == "flat" and region.is_sphere else "level"


def check_count(count: int) -> int:
    """The numbers of streams that have a code."""
    if check_integer("count", count) not in STREAM_COUNTS:
        raise InputError(f"a design has 1, 2 or 4 streams, not {count}")
    return int(count)


def check_size(response: Response, region: Region) -> None:
    """Refuse a design that would not fit in bounded memory."""
    if math.prod(response.shape) > MAX_ANTENNAS:
        raise InputError(
            f"a design takes at most {MAX_ANTENNAS:,} ports, not {size_text(response.shape)}: "
            "group the elements in subarrays"
        )
    shape = response.sample_shape(region, FINE_DENSITY)
    if not response.can_sample(math.prod(shape)):
        raise InputError(
            f"a design would hold each port's field toward {math.prod(shape):,} directions, which "
            "is too many for so many port patterns: narrow the region"
        )
    # The region's edge has samples too, and each holds a phase for every row and column.
    samples = max(math.prod(shape), sum(shape) * max(response.shape) // 4)
    if samples > MAX_SAMPLES:
        up, across = (round(count / FINE_DENSITY) for count in shape)
        raise InputError(
            f"the region holds too many beamwidths, {up:,} up by {across:,} across: they need "
            f"{samples:,} samples, over the limit of {MAX_SAMPLES:,}. Narrow the region, or use "
            "fewer ports or a smaller spacing"
        )
