"""What weights truly reach: on a finer grid than the search's, and all over the band."""

import math
from typing import NamedTuple

import numpy as np

from ...core.types import Array
from ...pattern.gain import decibels
from ...pattern.keep_out import TOLERANCE_DB, highest_gains
from ...sending.precoder import DUAL_POLARISED, Precoder
from ...stbc.code import CODED
from .request import Request, Setup

_FINER = 3.5  # than the search's grid
_SAMPLES = 2**22  # at a frequency that was searched at, and at all the others together


class Reached(NamedTuple):
    """Figures in dB, each with a first axis for the band's frequencies."""

    lowest_db: Array  # over the shape, less any excess of radiated power
    radiated_db: Array  # over the power fed
    ripple_db: Array
    keep_out_db: Array  # the highest gain in any slot, with a column for each keep-out region
    costs_db: Array  # what the goal lowers: the ripple, or minus the lowest level
    overshoots_db: Array  # those highest gains less their ceilings

    @property
    def overshoot_db(self) -> float:
        """The most by which any ceiling is passed, and else 0."""
        return float(self.overshoots_db.max(initial=0))

    @property
    def keeps_ceilings(self) -> bool:
        """Whether none is passed by more than the tolerance."""
        return self.overshoot_db <= TOLERANCE_DB

    @property
    def rank(self) -> tuple[float, float]:
        """The lower is the better design: first by its ceilings, and then by its goal."""
        return max(self.overshoot_db, TOLERANCE_DB / 2), float(self.costs_db.max())


def judge(request: Request, setup: Setup, weights: Array) -> Reached:
    """Measure the weights that a search with this setup found."""
    weights = weights.repeat(request.copies, axis=0)
    scheme = DUAL_POLARISED if request.response.is_dual_polarised else CODED
    extremes_db, keep_out_db = [], np.empty((len(request.responses), len(request.keep_outs)))
    for number, response in enumerate(request.responses):
        coverage = request.coverage(number, _density(request, setup, number))
        values_db = decibels(coverage.values(weights))
        extremes_db.append([values_db.min(), values_db.max()])
        if request.keep_outs:
            sent = Precoder(coverage.radiated(weights), scheme)
            highest = highest_gains(response, sent, request.keep_outs, request.airtime)
            keep_out_db[number] = decibels(highest)
    numbers = range(len(request.responses))
    radiated_db = decibels([request.excess(number).radiated_power(weights) for number in numbers])
    ripple_db = np.ptp(extremes_db, axis=1)
    lowest_db = np.min(extremes_db, axis=1) - radiated_db.clip(0)
    costs_db = ripple_db if request.is_flat else -lowest_db
    overshoots_db = keep_out_db - request.ceilings_db
    return Reached(lowest_db, radiated_db, ripple_db, keep_out_db, costs_db, overshoots_db)


def _density(request: Request, setup: Setup, number: int) -> float:
    """As fine as memory allows. The frequencies in between overlap, so they may share that."""
    beams = math.prod(request.responses[number].sample_shape(request.region, 1))
    density = min(_FINER * setup.density, math.sqrt(_SAMPLES / beams))
    if number in setup.frequencies:
        return density
    shared = math.sqrt(_SAMPLES / beams / len(request.responses))
    return min(density, max(shared, setup.density))
