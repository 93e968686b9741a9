"""Design weights for a region, on the array as it is known to be."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ...antenna.directions import SPHERE, checked_region, is_sphere, region_text
from ...antenna.elements import checked_power
from ...antenna.geometry import (
    URA,
    check_array,
    has_plain_ports,
    panel_angles,
    port_field,
)
from ...antenna.impairments import Impairments
from ...antenna.pattern import decibels
from ...antenna.samples import grid_shape, sample_region
from ...core.checks import check_callback, check_integer, check_number, check_type
from ...core.errors import InputError
from ...core.names import choose
from ...core.seeds import generator
from ...core.shapes import size_text
from ...core.types import Array, Say, Span
from ...core.weights import HoldsWeights, described
from ...golay.feeds import feed_named
from .bound import level_bound
from .problem import Problem
from .search import Clock, Drive, descend, quantised
from .starts import starts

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


@dataclass(frozen=True, eq=False, repr=False)
class Design(HoldsWeights):
    """What `design` found. It is accepted wherever weights are.

    ``arrays`` is what to set at the ports, with zeros at dead ones. ``min_gain_db`` and
    ``ripple_db`` are what they reach over the region, relative to the shape, on a finer grid than
    the design's. No precoder at all has a lowest gain above ``bound_db``, which is NaN for the
    goal ``flat``. ``finished`` is False if the time budget cut the search short, and then the same
    seed may give other weights. ``recipe`` says all this in words.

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
    progress: Say | None = None,
) -> Design:
    """Search for 1, 2 or 4 streams that cover a region, with every amplifier at full power.

    The ``feed`` is as for `plan`. The ``goal`` ``floor`` raises the lowest gain, and ``flat``
    lowers the ripple. Both are relative to a ``shape``, which is scaled to a peak of 1 unless it is
    the element: ``level``; ``cosecant-squared``, for even power on level ground; ``element``, which
    is one port's own pattern; or a function from elevations in degrees to linear power. It is
    ``level`` by default, but ``element`` for flattening the whole sphere.

    The design allows for the array's element, subarrays and tilt, and for those ``impairments``
    that are not random: coupling, dead antennas and phase bits. The search is local, so it reports
    what it reached, beside a bound.

    >>> beam = design(op.URA(4, 8), (-60, 60), (-30, 0), feed="balanced")
    >>> round(beam.min_gain_db), bool(beam.bound_db - beam.min_gain_db < 0.3)
    (3, True)
    """
    region, rng = checked_region(azimuth_deg, elevation_deg), generator(seed)
    goal, feed = choose("goal", goal, GOALS), feed_named(feed).name
    shape = usual_shape(goal, region) if shape is None else shape
    shape = shape if callable(shape) else choose("shape", shape, SHAPES)
    faults = Impairments() if impairments is None else impairments
    check_type("impairments", faults, Impairments, "op.Impairments(coupling_db=-20)")
    check_callback("progress", progress)
    check_size(check_array(array), region)
    live = (
        Impairments(dead_antennas=faults.dead_antennas).apply(array, np.ones(array.shape))[0] != 0
    )
    count = check_count(count)
    if feed == "split" and live.sum() < count:
        raise InputError(f"a split feed needs an antenna for each stream: use fewer than {count}")
    deadline = time.monotonic() + check_number("time_budget_s", time_budget_s, 0)
    title = f"Designing for {size_text(array.shape)}"
    clock = Clock(deadline, lambda text: progress(f"{title}: {text}") if progress else None)

    def problem(density: float) -> Problem:
        return _problem(array, region, density, shape, faults, goal == "flat")

    with threadpool_limits(1):  # the same rounding, and so the same design, on any number of cores
        coarse = problem(_DENSITIES["first"])
        tries = max(1, min(10, 2**10 // live.size))
        tried: list[tuple[Drive, Array]] = []
        for drive, start in islice(starts(array, region, count, feed, live, rng), tries):
            clock.say(f"start {len(tried) + 1} of {tries}")
            tried.append((drive, descend(coarse, drive, start, _FIRST, clock)))
        drive, weights = min(tried, key=lambda own: coarse.smoothed(own[1], _FIRST[-1][0])[0])
        # Where the port's pattern is strong, the array factor may dip between samples unseen.
        stages: Sequence[tuple[float, int]] = _LAST[goal]
        for density in _densities(array, region):
            clock.say(f"refining at {density:g} samples to a beamwidth")
            fine = problem(density)
            weights = descend(fine, drive, weights, stages, clock)
            room = math.sqrt(_JUDGED_SAMPLES / math.prod(grid_shape(array, region, 1)))
            judge, stages = problem(min(3.5 * density, room)), (_FIRST[-1], *_LAST[goal])
            if judge.cost(weights) - fine.cost(weights) < _UNSEEN or clock.is_over():
                break
        bound = math.nan
        if goal == "floor":
            clock.say("proving the bound")
            # Through coupling, even a dead antenna radiates.
            is_coupled = faults.coupling_db is not None or faults.coupling_matrix is not None
            bound = level_bound(coarse, weights, live | is_coupled, rng, clock)
        if faults.phase_bits:
            weights = quantised(fine, drive, weights, faults.phase_bits, clock)
        levels = decibels(judge.levels(weights))
    weights = weights + 0
    weights.flags.writeable = False
    figures = float(levels.min()), float(decibels(bound)), float(np.ptp(levels)), not clock.ran_out
    is_level = shape == "level" or (shape == "element" and has_plain_ports(array))
    names = {"element": "one port's own", "cosecant-squared": "a cosecant-squared shape"}
    words = "" if is_level else names.get(str(shape), "the given shape")
    what = f"{described(weights.shape)}, {feed} feed, goal {goal}, over {region_text(*region)}"
    return Design(weights, *figures, f"designed: {what}\n{_outcome(words, *figures)}")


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
    if max(math.prod(shape), sum(shape) * max(array.shape) // 4) > MAX_SAMPLES:
        raise InputError("the region holds too many beamwidths: narrow it, or the array")


def _problem(
    array: URA,
    region: tuple[Span, Span],
    density: float,
    shape: str | Callable[[Array], Array],
    faults: Impairments,
    is_flat: bool,
) -> Problem:
    samples = sample_region(array, region, density)
    elevations = samples.elevation_deg
    field = port_field(array, *panel_angles(array, samples.azimuth_deg, elevations))
    port = field**2 + 0 * elevations
    if shape == "element":
        return Problem(array, samples, np.ones(port.shape, np.float32), faults, is_flat)
    if shape == "cosecant-squared":
        if region[1][1] >= 0:
            raise InputError(
                "cosecant-squared needs a region below the horizon: end elevation_deg at the edge "
                "of the cell, as in [-30, -3]"
            )
        wanted = np.sin(np.radians(elevations)) ** -2
    else:
        wanted = (
            checked_power("shape", shape, "elevation_deg", elevations)
            if callable(shape)
            else 1 + 0 * port
        )
    if not wanted.all():
        raise InputError("shape must be above 0 all over the region: narrow elevation_deg")
    # A subarray's field changes sign at a null, wherever the samples fall.
    if field.min() < 0 < field.max() or port.min() <= 1e-6 * port.max():
        weakest = port.argmin()
        raise InputError(
            f"a port sends almost nothing toward azimuth {samples.azimuth_deg[weakest]:.0f}, "
            f"elevation {elevations[weakest]:.0f}, and no weights can mend that: "
            "narrow the region, or use the shape element"
        )
    return Problem(
        array, samples, (port * wanted.max() / wanted).astype(np.float32), faults, is_flat
    )


def _outcome(shape: str, lowest: float, bound: float, ripple: float, finished: bool) -> str:
    unit = "dB" if shape else "dBi"
    text = f"It reached a lowest gain of {lowest:z.2f} {unit}"
    if math.isnan(bound):
        text += (
            f" and a ripple of {ripple:.2f} dB" if ripple >= 0.01 else " and a ripple under 0.01 dB"
        )
    if shape:
        text += f", relative to {shape}"
    if not math.isnan(bound):
        text += f". No precoder can pass {math.ceil(100 * bound) / 100:z.2f} {unit}"
    late = " The time ran out first, so raise time_budget_s for a better, repeatable design."
    return f"{text}.{late * (not finished)}"
