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

from ..core.precoder import Precoder
from ..core.types import Array
from ..core.weights import unit_power, without_negative_zeros
from .directions import in_front
from .grids import dense_grid, grid_size, grid_strips
from .interfaces import Samples
from .pattern import FLOOR_DB, decibels
from .region import Region, azimuths_across, elevations_by_area
from .response import BatchSampler, Response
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
        """The same with every gain times a `power_factor`. Array factors stay as they are."""
        names = [name for name in vars(self) if name.endswith(("_gain", "_gains"))]
        return replace(self, **{name: factor * getattr(self, name) for name in names})

    def unless_silent(self, is_silent: Any) -> Self:
        """The same, but a silent transmitter has no gain, and a null in every direction."""
        is_heard = np.logical_not(is_silent)
        names = [name for name in ("lowest_factor", "scattered_factors") if name in vars(self)]
        nulls = {name: is_heard * getattr(self, name) for name in names}
        return replace(self.scaled(is_heard), **nulls)


def percentiles_db(gains: Array) -> Array:
    """Percentiles in dB, to the 0.001 dB at which equal patterns read the same."""
    return without_negative_zeros(decibels(gains).round(3))


def _fifth_percentile(values: Array) -> Array:
    """Along the last axis, which it reorders."""
    rank = round(0.05 * (values.shape[-1] - 1))
    values.partition(rank, axis=-1)
    return values[..., rank].astype(float)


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
        p5_gain=_fifth_percentile(scattered_gains),
        highest_gain=max(gain_extremes),
        grid_peak=max(peaks),
        scattered_factors=scattered_factors,
        scattered_gains=scattered_gains,
    )


def batch_size(response: Response, precoder: Precoder, region: Region) -> int:
    """How many such transmitters `survey_batch` should take at once; 0 if it cannot take them."""
    directions = max(math.prod(grid_size(response, region)), _BATCH_ROWS * _BATCH_COLUMNS)
    if precoder.takes_best or not response.sending(precoder).can_batch(directions):
        return 0
    if response.ports_differ:  # every stream's fields are held
        directions = directions * len(precoder) // 2
    return max(1, _BATCH_NUMBERS // max(directions, 4 * precoder.weights.size))


def survey_batch(
    response: Response, precoders: Sequence[Precoder], region: Region, is_near_flat: bool
) -> Flatness:
    """Sample many transmitters' patterns. Those that are near flat need only single precision."""
    weights = np.array([precoder.weights for precoder in precoders])
    if response.ports_differ:
        return _survey_port_by_port(response.sending(precoders[0]), weights, region)
    plan = _batch_plan(response.array_factor, region, np.float32 if is_near_flat else np.float64)
    period = plan.on_grid.period(weights / abs(weights).max())
    # Both hold the array factor less 1.
    grid = plan.on_grid.departures(period)  # (elevations, transmitters, azimuths)
    scattered = plan.on_scatter.departures(period).swapaxes(0, 1).reshape(len(weights), -1)
    lowest = 1 + np.minimum(grid.min(axis=0).min(axis=1), scattered.min(axis=1)).astype(float)
    highest = 1 + np.maximum(grid.max(axis=0).max(axis=1), scattered.max(axis=1)).astype(float)
    mean = plan.mean_over_grid(grid)
    variance = (plan.mean_over_grid(grid**2) - mean**2).clip(0)
    if response.has_plain_ports:
        lowest_gain, p5_gain = lowest, 1 + _fifth_percentile(scattered)
    else:
        grid_gains = (1 + grid) * plan.weaker_port_gain(response)[:, None]
        scattered_gains = (1 + scattered) * response.port_gain(*plan.scattered_deg).ravel()
        lowest_gain = np.minimum(grid_gains.min(axis=(0, 2)), scattered_gains.min(axis=1))
        p5_gain = _fifth_percentile(scattered_gains)
    return Flatness(lowest, highest, 1 + mean, variance, lowest_gain, p5_gain)


@dataclass(frozen=True, eq=False)
class _BatchPlan:
    """A batch's directions. The grid's rear half is folded onto the front, which mirrors it."""

    on_grid: BatchSampler
    grid_deg: tuple[Array, Array]  # unfolded
    folded_column: Array  # of each azimuth of the unfolded grid
    row_areas: Array
    column_areas: Array
    on_scatter: BatchSampler
    scattered_deg: tuple[Array, Array]

    def mean_over_grid(self, values: Array) -> Array:
        """Each transmitter's mean by solid angle, from (elevations, transmitters, azimuths)."""
        return np.tensordot(self.row_areas, values, 1) @ self.column_areas

    def weaker_port_gain(self, response: Response) -> Array:
        """At each point of the folded grid, the lower of a port's gains in front and behind."""
        gains = np.full((self.row_areas.size, self.column_areas.size), np.inf)
        np.minimum.at(gains.T, self.folded_column, response.port_gain(*self.grid_deg).T)
        return gains


@lru_cache(maxsize=2)
def _batch_plan(array_factor: Response, region: Region, dtype: type) -> _BatchPlan:
    azimuths, elevations, areas = dense_grid(array_factor, region)
    if region.u:  # it lies in front already
        front, folded_column = azimuths, np.arange(areas.shape[1])
    else:
        front, folded_column = np.unique(in_front(azimuths).round(9), return_inverse=True)
    row_areas = areas.sum(axis=1)
    column_areas = np.bincount(folded_column, areas.sum(axis=0))
    scattered = _scattered_rows(region)
    return _BatchPlan(
        on_grid=array_factor.batch_sampler(front, elevations, dtype),
        grid_deg=(azimuths, elevations),
        folded_column=folded_column,
        row_areas=(row_areas / row_areas.sum()).astype(dtype),
        column_areas=(column_areas / column_areas.sum()).astype(dtype),
        on_scatter=array_factor.batch_sampler(*scattered, dtype),
        scattered_deg=scattered,
    )


class _PortPlan(NamedTuple):
    """A batch's directions for ports that differ: the grid's, and then the scattered ones."""

    samples: Samples
    port_gains: Array
    has_factor: Array
    areas: Array  # of those with a factor. They add to 1, and the scattered ones have none.


@lru_cache(maxsize=1)
def _port_plan(response: Response, region: Region) -> _PortPlan:
    azimuths, elevations, grid_areas = dense_grid(response, region)
    on_grid = np.broadcast_arrays(azimuths, elevations)
    scattered = np.broadcast_arrays(*_scattered_rows(region))
    directions = list(map(np.append, on_grid, scattered))
    port_gains = response.port_gain(*directions)
    has_factor = response.has_factor_within(region, port_gains)
    areas = np.append(grid_areas, np.zeros(scattered[0].size))[has_factor]
    samples = response.samples_toward(*directions)
    return _PortPlan(samples, port_gains, has_factor, areas / areas.sum())


def _survey_port_by_port(response: Response, weights: Array, region: Region) -> Flatness:
    """`survey_batch` for weights (transmitters, matrices, rows, columns), by one matrix product."""
    plan = _port_plan(response, region)
    streams = np.concatenate([unit_power(transmitter) for transmitter in weights])
    fields = plan.samples.fields(streams).reshape(len(weights), -1, plan.port_gains.size)
    factors = (fields.real**2 + fields.imag**2).sum(axis=1).astype(float)
    gains, factors = factors * plan.port_gains, factors.compress(plan.has_factor, axis=1)
    mean = factors @ plan.areas
    return Flatness(
        lowest_factor=factors.min(axis=1),
        highest_factor=factors.max(axis=1),
        mean_factor=mean,
        factor_variance=(factors - mean[:, None]) ** 2 @ plan.areas,
        lowest_gain=gains.min(axis=1),
        p5_gain=_fifth_percentile(gains[:, -_BATCH_ROWS * _BATCH_COLUMNS :]),
    )


def _scattered_rows(region: Region) -> tuple[Array, Array]:
    """Directions in rows of one elevation, as a batch needs, that cannot line up with nulls.

    Irrational steps jitter each row's elevation and stagger its azimuths.
    """
    rows, columns = np.arange(_BATCH_ROWS)[:, None], np.arange(_BATCH_COLUMNS)
    stagger = (rows + 0.5) * ((math.sqrt(5) - 1) / 2) % 1
    jitter = (rows + 0.5) * math.sqrt(2) % 1
    elevations = elevations_by_area(region, (rows + jitter) / _BATCH_ROWS)
    return azimuths_across(region, (columns + stagger) / _BATCH_COLUMNS, elevations), elevations
