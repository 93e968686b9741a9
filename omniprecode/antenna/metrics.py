"""How flat a pattern is. Every statistic is weighted by solid angle."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..golay.ring import Array
from ..golay.shapes import size_text
from .elements import ELEMENTS
from .geometry import URA, Span, as_streams, elevations_by_area
from .pattern import FLOOR_DB, beampattern, decibels

MAX_DIRECTIONS = 2**26

_COMFORTABLE_DIRECTIONS = 2**22
_BLOCK = 2**19
_BIN_DB = 0.001
_CEILING_DB = 90.0  # above the gain of the largest array


@dataclass(frozen=True, eq=False)
class PatternMetrics:
    """What `pattern_metrics` found.

    ``ripple_db`` is the array factor's maximum over its minimum, and ``within_1db`` the fraction
    of directions where it is within 1 dB of one element alone. The gains include the element.
    ``gain_percentiles_db`` holds the percentiles 0, 0.5, ..., 100, to 0.001 dB.
    ``amplifier_utilisation`` is the mean antenna power over the largest.

    >>> pattern_metrics(URA(2, 2), [[1, 0], [0, 0]]).amplifier_utilisation
    0.25
    """

    ripple_db: float
    min_gain_db: float
    p5_gain_db: float
    peak_gain_db: float
    within_1db: float
    amplifier_utilisation: float
    gain_percentiles_db: Array


def pattern_metrics(
    array: URA,
    weights: ArrayLike,
    azimuth_deg: Span = (-180.0, 180.0),
    elevation_deg: Span = (-90.0, 90.0),
) -> PatternMetrics:
    """Measure a pattern over a region, by default the whole sphere.

    The directions are chosen for the array: eight to a beamwidth on each axis, and never fewer
    than two for the largest arrays. Gains are floored at -120 dB.

    >>> import omniprecode as op
    >>> metrics = pattern_metrics(URA(9, 10), op.golay_set((9, 10)).arrays)
    >>> metrics.ripple_db < 1e-9, metrics.within_1db
    (True, 1.0)
    """
    streams = as_streams(weights, array)
    azimuths, elevations = dense_grid(array, azimuth_deg, elevation_deg)
    across, up = _trapezoid(azimuths.size), _trapezoid(elevations.size)
    bare = replace(array, element="isotropic")
    histogram = np.zeros(round((_CEILING_DB - FLOOR_DB) / _BIN_DB))
    extremes, within = [], 0.0
    step = max(1, _BLOCK // azimuths.size)
    for start in range(0, elevations.size, step):
        band = elevations[start : start + step, None]
        area = up[start : start + step, None] * across
        factor = beampattern(bare, streams, azimuths, band)
        factor_db = decibels(factor)
        gain_db = decibels(factor * ELEMENTS[array.element](azimuths, band))
        extremes += [(factor_db.min(), gain_db.min()), (factor_db.max(), gain_db.max())]
        within += area[np.abs(factor_db) <= 1].sum()
        bins = np.rint((gain_db - FLOOR_DB) / _BIN_DB).astype(int)
        histogram += np.bincount(bins.ravel(), area.ravel(), histogram.size)
    factors_db, gains_db = np.transpose(extremes)
    used = np.flatnonzero(histogram)
    cumulative = histogram[used].cumsum()
    ranks = cumulative.searchsorted(np.linspace(0, cumulative[-1], 201))
    percentiles = (FLOOR_DB + _BIN_DB * used[ranks]).round(3) + 0.0
    power = (np.abs(streams) ** 2).sum(axis=0)
    return PatternMetrics(
        ripple_db=float(np.ptp(factors_db)),
        min_gain_db=float(gains_db.min()),
        p5_gain_db=float(percentiles[10]),
        peak_gain_db=float(gains_db.max()),
        within_1db=float(within / cumulative[-1]),
        amplifier_utilisation=float(power.mean() / power.max()),
        gain_percentiles_db=percentiles,
    )


def dense_grid(
    array: URA, azimuth_deg: Span = (-180.0, 180.0), elevation_deg: Span = (-90.0, 90.0)
) -> tuple[Array, Array]:
    """Azimuths and elevations that split a region into equal areas, fine enough for the array."""
    if not (azimuth_deg[0] <= azimuth_deg[1] and -90 <= elevation_deg[0] <= elevation_deg[1] <= 90):
        raise InputError(
            "a region runs from low to high, with elevation between -90 and 90, "
            f"not azimuth {azimuth_deg} and elevation {elevation_deg}"
        )
    # A beamwidth is 1 / aperture in the sine of the angle. Two samples to a beamwidth are the
    # 2 s - 1 that flatness needs; the floor on the spacing keeps that many in a dense array.
    height, width = (n * max(d, 0.5) for n, d in zip(array.shape, array.steps, strict=True))
    beams = (
        np.radians(np.ptp(azimuth_deg)) * width,
        np.ptp(np.sin(np.radians(elevation_deg))) * height,
    )
    for density in (8, 4, 2):
        # A multiple of four intervals puts samples on boresight and on both ends of the array.
        across, up = (4 * math.ceil(max(density * n, 180) / 4) + 1 for n in beams)
        if across * up <= _COMFORTABLE_DIRECTIONS:
            break
    if across * up > MAX_DIRECTIONS:
        raise InputError(
            f"measuring the pattern of a {size_text(array.shape)} array takes {across * up:,} "
            f"directions, over the limit of {MAX_DIRECTIONS:,}: narrow the region or the array"
        )
    elevations = elevations_by_area(elevation_deg, np.linspace(0, 1, up))
    return np.linspace(*azimuth_deg, across), elevations


def _trapezoid(count: int) -> Array:
    return np.concatenate([[0.5], np.ones(count - 2), [0.5]])
