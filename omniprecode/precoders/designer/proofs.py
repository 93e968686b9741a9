"""What can be proved of a request, beside what its design reached."""

import math
from contextlib import suppress
from typing import NamedTuple, cast

import numpy as np

from ...antenna.interfaces import Samples
from ...core.errors import OutOfTime
from ...core.types import Array
from ...pattern.gain import decibels
from ...pattern.keep_out import TOLERANCE_DB, KeepOut
from .bound import coherent_bound, energy_bound, least_overshoot, level_bounds
from .judging import Reached
from .request import COARSE_DENSITY, FINE_DENSITY, Request, Setup
from .search import Clock
from .stages import Found, is_optimal

_DECISIVE_DB = 0.5  # an overlap whose bound is within this of the best is what holds a design back


class Proofs(NamedTuple):
    """A bound on the lowest level, and any reason why a request is impossible."""

    bound_db: float  # NaN for the goal flat
    least_overshoot_db: float  # of any precoder at full power; 0 unless that is proved
    overlap: KeepOut | None  # one whose ceiling binds the region itself


def prove(request: Request, found: Found, rng: np.random.Generator, clock: Clock) -> Proofs:
    """The bound holds for the ceilings, or for what the design reached where that is higher.

    A proof that the time cuts short is left out.
    """
    reached, overshoot_db = found.reached, 0.0
    # A bound on some of a region's directions holds for them all, but one on some users does not.
    setup = found.setup._replace(density=FINE_DENSITY if request.audience else COARSE_DENSITY)
    if not reached.keeps_ceilings:
        clock.say("looking for a proof that the ceilings cannot be kept")
        exact = setup._replace(aims_db=tuple(request.ceilings_db))
        with suppress(OutOfTime):
            factor = least_overshoot(request, exact, found.weights, rng, clock)
            overshoot_db = max(0.0, float(decibels(factor)))
    if request.is_flat:
        return Proofs(math.nan, overshoot_db, None)
    bound = energy_bound(request)
    if is_optimal(request, reached):
        return Proofs(float(decibels(bound)), overshoot_db, None)
    clock.say("proving the bound")
    ceilings_db = np.maximum(request.ceilings_db, reached.keep_out_db.max(axis=0))
    setup = setup._replace(aims_db=tuple(ceilings_db))
    bound_db = float(decibels(min(bound, _least_bound(request, setup, found.weights, rng, clock))))
    if request.audience:
        return Proofs(bound_db + request.level_db, overshoot_db, None)
    overlaps_db = ceilings_db + TOLERANCE_DB + _overlaps_db(request)
    if overlaps_db.min(initial=math.inf) <= bound_db + _DECISIVE_DB:
        overlap = request.keep_outs[overlaps_db.argmin()]
        return Proofs(min(bound_db, float(overlaps_db.min())), overshoot_db, overlap)
    return Proofs(bound_db, overshoot_db, _ceiling_at_the_bound(request, reached, bound_db))


def _least_bound(
    request: Request, setup: Setup, weights: Array, rng: np.random.Generator, clock: Clock
) -> float:
    """The least of the linear bounds that there is time for."""
    least = math.inf
    try:
        for bound in level_bounds(request, setup, weights, rng, clock):
            least = min(least, bound)
    except OutOfTime:
        return min(least, coherent_bound(request, setup.density))
    return least


def _ceiling_at_the_bound(request: Request, reached: Reached, bound_db: float) -> KeepOut | None:
    """One that the design presses on, and that the bound sits at: a sign of a hidden overlap."""
    for keep_out, gain_db in zip(request.keep_outs, reached.keep_out_db.max(axis=0), strict=True):
        distances_db = np.abs(np.subtract([gain_db, bound_db], keep_out.max_gain_db))
        if request.is_level and distances_db.max() <= _DECISIVE_DB:
            return keep_out
    return None


def _overlaps_db(request: Request) -> Array:
    """For each keep-out region, the region's lowest level if its gain were 0 dBi; else infinity.

    A direction of the region may lie in it. So may that direction's mirror image behind the panel,
    whose array factor is the same.
    """
    if not request.keep_outs:
        return np.empty(0)
    coverage = request.coverage(request.band.centre, FINE_DENSITY)
    response, samples = coverage.response, cast("Samples", coverage.samples)
    overlaps = np.full(len(request.keep_outs), math.inf)
    for angles in response.twin_directions(samples.azimuth_deg, samples.elevation_deg):
        ratios = coverage.factors / response.port_gain(*angles).clip(1e-30)
        for number, keep_out in enumerate(request.keep_outs):
            inside = ratios[keep_out.region.contains(*angles)]
            overlaps[number] = inside.min(initial=overlaps[number])
    return decibels(overlaps)
