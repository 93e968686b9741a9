"""Sample a pattern over a region: one transmitter's in detail, or a batch of them quickly.

Both take extremes and moments from `dense_grid`. But whole rows of a grid can fall in nulls, which
would drag down a percentile. So percentiles come from directions that are scattered evenly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from ..antenna.directions import azimuths_across
from ..antenna.interfaces import BatchDirections, fifth_percentile
from ..antenna.response import Response
from ..core.types import Array
from ..core.weights import without_negative_zeros
from ..sending.precoder import Precoder
from .gain import FLOOR_DB, decibels
from .grids import checked_grid_size, dense_grid, grid_size, grid_strips
from .region import Region, elevations_by_area
from .wanted_shape import ShapeFunction

_SCATTERED = 2**15  # directions, for one transmitter
_BATCH_ROWS, _BATCH_COLUMNS = 256, 64  # of a batch's scattered directions
_BATCH_NUMBERS = 2**20  # held at once


@dataclass(frozen=True, eq=False)
class Flatness:
    """How flat a pattern is. Each field is a number, or an array with one for each transmitter.

    A *factor* is the linear array factor, and a *gain* includes the element. Where ports differ,
    the factor is the gain over the mean of the ports' own.
    """

    lowest_factor: Any
    highest_factor: Any
    mean_factor: Any
    factor_variance: Any
    lowest_gain: Any
    p5_gain: Any

    @property
    def ripple_db(self) -> Any:
        """The array factor's maximum over its minimum."""
        return decibels(self.highest_factor) - decibels(self.lowest_factor)

    @property
    def rms_ripple(self) -> Any:
        """The array factor's standard deviation over its mean."""
        return np.sqrt(self.factor_variance) / np.maximum(self.mean_factor, 10 ** (FLOOR_DB / 10))

    @property
    def min_gain_db(self) -> Any:
        """The lowest gain."""
        return decibels(self.lowest_gain)

    @property
    def p5_gain_db(self) -> Any:
        """The gain that all but 5% of directions reach."""
        return percentiles_db(self.p5_gain)

    def scaled(self, factor: Any) -> Self:
        """These figures with every gain times a `power_factor`. Array factors stay as they are."""
        names = [name for name in vars(self) if name.endswith(("_gain", "_gains"))]
        return replace(self, **{name: factor * getattr(self, name) for name in names})

    def unless_silent(self, is_silent: Any) -> Self:
        """These figures, but with no gain and a null in every direction where it is silent."""
        is_heard = np.logical_not(is_silent)
        names = [name for name in ("lowest_factor", "scattered_factors") if name in vars(self)]
        nulls = {name: is_heard * getattr(self, name) for name in names}
        return replace(self.scaled(is_heard), **nulls)


def percentiles_db(gains: Array) -> Array:
    """Percentiles in dB, to the 0.001 dB at which equal patterns read the same."""
    return without_negative_zeros(decibels(gains).round(3))


class Peak(NamedTuple):
    """A gain, and its direction."""

    gain: float
    azimuth_deg: float
    elevation_deg: float


@dataclass(frozen=True, eq=False)
class Survey(Flatness):
    """One transmitter's flatness, with its peak and its values in the scattered directions."""

    highest_gain: float
    grid_peak: Peak
    scattered_factors: Array
    scattered_gains: Array

    @property
    def peak_gain_db(self) -> float:
        """The highest gain."""
        return float(decibels(self.highest_gain))


def survey(
    response: Response, precoder: Precoder, region: Region, shape: ShapeFunction | None = None
) -> Survey:
    """Sample one transmitter's pattern. With a ``shape``, every gain is divided by it."""
    response = response.sending(precoder)
    factor_function = response.factor_function(precoder)
    azimuths, elevations = region.sample(_SCATTERED)
    scattered_factors, port_gains = factor_function(azimuths, elevations)
    scattered_gains = scattered_factors * (port_gains / shape(elevations) if shape else port_gains)
    scattered_factors = scattered_factors[response.has_factor_within(region, port_gains)]
    factor_extremes = [scattered_factors.min(), scattered_factors.max()]
    gain_extremes = [scattered_gains.min(), scattered_gains.max()]
    moments, peaks = [], []
    for azimuths, elevations, areas in grid_strips(response, region):
        factors, port_gains = factor_function(azimuths, elevations)
        gains = factors * (port_gains / shape(elevations) if shape else port_gains)
        gain_extremes += [gains.min(), gains.max()]
        row, column = np.unravel_index(gains.argmax(), gains.shape)
        azimuth = np.broadcast_to(azimuths, gains.shape)[row, column]
        peaks.append(Peak(gains[row, column], azimuth, elevations[row, 0]))
        has_factor = response.has_factor(port_gains)
        if not has_factor.all():
            factors, areas = factors[has_factor], areas[has_factor]
        if factors.size:
            factor_extremes += [factors.min(), factors.max()]
        if areas.any():
            mean = np.average(factors, weights=areas)
            moments.append((areas.sum(), mean, np.average((factors - mean) ** 2, weights=areas)))
    strip_areas, strip_means, strip_variances = np.transpose(moments)
    mean = np.average(strip_means, weights=strip_areas)
    return Survey(
        lowest_factor=min(factor_extremes),
        highest_factor=max(factor_extremes),
        mean_factor=mean,
        factor_variance=np.average(
            strip_variances + (strip_means - mean) ** 2, weights=strip_areas
        ),
        lowest_gain=min(gain_extremes),
        p5_gain=fifth_percentile(scattered_gains),
        highest_gain=max(gain_extremes),
        grid_peak=max(peaks),
        scattered_factors=scattered_factors,
        scattered_gains=scattered_gains,
    )


def batch_size(response: Response, precoder: Precoder, region: Region) -> int:
    """How many such transmitters `survey_batch` should take at once; 0 if it cannot take them."""
    directions = max(math.prod(grid_size(response, region)), _BATCH_ROWS * _BATCH_COLUMNS)
    numbers = response.sending(precoder).batch_numbers(precoder, directions)
    if precoder.takes_best or not numbers:
        return 0
    return max(1, _BATCH_NUMBERS // max(numbers, 4 * precoder.weights.size))


def survey_batch(
    response: Response, precoders: Sequence[Precoder], region: Region, is_near_flat: bool
) -> Flatness:
    """Sample many transmitters' patterns. Those that are near flat need only single precision."""
    response = response.sending(precoders[0])
    weights = np.array([precoder.weights for precoder in precoders])
    directions = _batch_directions(region, checked_grid_size(response, region))
    return Flatness(**response.batch_figures(weights, directions, is_near_flat)._asdict())


@lru_cache(maxsize=2)  # the response keeps its tables for as long as it is given the same one
def _batch_directions(region: Region, size: tuple[int, int]) -> BatchDirections:
    azimuths, elevations, areas = dense_grid(region, size)
    return BatchDirections(region, (azimuths, elevations), areas, _scattered_rows(region))


def _scattered_rows(region: Region) -> tuple[Array, Array]:
    """Directions in rows of one elevation, as a batch needs, that cannot line up with nulls.

    Irrational steps jitter each row's elevation and stagger its azimuths.
    """
    rows, columns = np.arange(_BATCH_ROWS)[:, None], np.arange(_BATCH_COLUMNS)
    stagger = (rows + 0.5) * ((math.sqrt(5) - 1) / 2) % 1
    jitter = (rows + 0.5) * math.sqrt(2) % 1
    elevations = elevations_by_area(region, (rows + jitter) / _BATCH_ROWS)
    return azimuths_across(region, (columns + stagger) / _BATCH_COLUMNS, elevations), elevations
