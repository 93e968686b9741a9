"""How flat a pattern is. Every statistic is weighted by solid angle."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core.checks import check_number, check_type
from ..core.errors import InputError
from ..core.shapes import size_text
from ..core.types import Array, Span
from ..core.weights import WeightsLike, sent_as, takes_best
from .beamwidths import beamwidths
from .directions import SPHERE, checked_region, elevations_by_area, even_directions, is_sphere
from .geometry import URA, as_streams, check_array, port_gain, with_plain_ports
from .impairments import Impairments, coupled, without_coupling
from .pattern import FLOOR_DB, decibels, gain_function
from .radiation import Radiation

MAX_DIRECTIONS = 2**26
NULL_DB = 30.0  # a deeper ripple says only how near a null the grid happened to fall

_COMFORTABLE_DIRECTIONS = 2**22
_BLOCK = 2**19
_LATTICE = 2**15


@dataclass(frozen=True, eq=False)
class PatternMetrics:
    """What `pattern_metrics` found.

    ``ripple_db`` is the array factor's maximum over its minimum, and ``within_1db`` the fraction
    of directions where it is within 1 dB of one element alone. The gains include the element.
    ``gain_percentiles_db`` holds the percentiles 0, 0.5, ..., 100, to 0.001 dB.
    ``amplifier_utilisation`` is the mean antenna power over the largest. ``rms_ripple`` is the
    standard deviation of the linear array factor over its mean.

    The beamwidths are between the half-power points on each side of the peak, and are 360 where
    there are none. ``power_in_region`` is the region's share of all that is radiated. ``eirp_dbm``
    is toward the peak, with the strongest amplifier at ``amplifier_dbm``.

    ``radiated_power_db`` is the mean gain over the whole sphere, with all streams added: the power
    radiated over the power fed. The gains follow the standards' formula, which does not conserve
    energy. So where this is above 0, no passive array gives them: subtract it.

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
    rms_ripple: float = math.nan
    azimuth_beamwidth_deg: float = math.nan
    elevation_beamwidth_deg: float = math.nan
    power_in_region: float = math.nan
    eirp_dbm: float = math.nan
    radiated_power_db: float = math.nan

    @property
    def has_nulls(self) -> bool:
        """Whether the ripple is over 30 dB. If so, compare ``p5_gain_db`` and not the ripple."""
        return self.ripple_db > NULL_DB


def pattern_metrics(
    array: URA,
    weights: WeightsLike,
    azimuth_deg: Span = (-180.0, 180.0),
    elevation_deg: Span = (-90.0, 90.0),
    *,
    amplifier_dbm: float | None = None,
    impairments: Impairments | None = None,
) -> PatternMetrics:
    """Measure a pattern over a region, by default the whole sphere.

    Each angle is given by its ends (low, high), and the azimuths may cross 180 degrees, as in (150,
    210). The extremes come from a grid with eight directions to a beamwidth on each axis, and never
    fewer than two for the largest arrays. The percentiles come from 32,768 evenly spread
    directions. Gains are floored at -120 dB. With ``impairments``, the weights are what is set at
    the ports of one such transmitter, so that the amplifiers' loads are taken before any coupling.

    >>> metrics = pattern_metrics(URA(9, 10), op.golay_set((9, 10)).arrays)
    >>> metrics.ripple_db < 1e-9, metrics.within_1db
    (True, 1.0)
    """
    faults = Impairments() if impairments is None else impairments
    check_type("impairments", faults, Impairments, "op.Impairments(coupling_db=-20)")
    driven = without_coupling(faults).apply(array, as_streams(weights, check_array(array)))
    streams, loads = as_streams(coupled(array, faults, driven)), (np.abs(driven) ** 2).sum(axis=0)
    region, weights = checked_region(azimuth_deg, elevation_deg), sent_as(weights, streams)
    metrics, peak = _survey(array, weights, *region)
    level = math.nan if amplifier_dbm is None else check_number("amplifier_dbm", amplifier_dbm)
    across, up = beamwidths(array, gain_function(array, weights), peak)
    radiated = Radiation.of(array).power(streams)
    return replace(
        metrics,
        amplifier_utilisation=float(loads.mean() / loads.max()),
        azimuth_beamwidth_deg=across,
        elevation_beamwidth_deg=up,
        power_in_region=_share(array, streams, radiated, *region),
        eirp_dbm=radiated_dbm(level, loads) + metrics.peak_gain_db + slot_gain_db(weights),
        radiated_power_db=float(decibels(radiated)),
    )


def radiated_dbm(amplifier_dbm: float, shares: Array) -> float:
    """The total power, when the amplifier with the largest of the shares gives so much."""
    return float(amplifier_dbm - decibels(shares.max() / shares.sum()))


def slot_gain_db(weights: WeightsLike) -> float:
    """How much stronger a sweep's best beam is during its own slot than over the whole sweep."""
    return float(decibels(np.shape(weights)[0])) if takes_best(weights) else 0.0


def _share(
    array: URA, streams: Array, radiated: float, azimuth_deg: Span, elevation_deg: Span
) -> float:
    """A region's share of the ``radiated`` power; NaN if the sphere has too many beamwidths."""
    if is_sphere(azimuth_deg, elevation_deg):
        return 1.0
    aperture = math.hypot(*np.multiply(array.shape, array.steps))
    across, up = math.ceil(4 * math.pi * aperture) + 720, math.ceil(2 * math.pi * aperture) + 360
    if across * up > 4 * _COMFORTABLE_DIRECTIONS or not radiated:
        return math.nan
    # The midpoint rule in angle, since even steps in area are too coarse at the poles.
    azimuths = np.linspace(*azimuth_deg, 2 * across + 1)[1::2]
    elevations = np.linspace(*elevation_deg, 2 * up + 1)[1::2]
    cell = np.radians(np.ptp(azimuth_deg)) * np.radians(np.ptp(elevation_deg)) / (across * up)
    gain, total = gain_function(array, streams), 0.0
    for band in np.array_split(elevations, 1 + across * up // _BLOCK):
        total += gain(azimuths, band[:, None]).sum(axis=1) @ np.cos(np.radians(band))
    return min(1.0, float(total * cell / (4 * np.pi * radiated)))


def flatness(array: URA, weights: WeightsLike, *region: Span) -> PatternMetrics:
    """`pattern_metrics`, less the beamwidths and what needs the whole sphere."""
    return _survey(array, sent_as(weights, as_streams(weights, array)), *(region or SPHERE))[0]


def _survey(
    array: URA, streams: WeightsLike, azimuth_deg: Span, elevation_deg: Span
) -> tuple[PatternMetrics, Span]:
    """The statistics, and the direction of the peak."""
    array_factor, element = (
        gain_function(with_plain_ports(array), streams),
        partial(port_gain, array),
    )
    # A grid finds the extremes. But whole rows of it can fall in nulls, which would drag down a
    # percentile, so those come from a lattice in which no two directions share an angle.
    lattice = even_directions(*checked_region(azimuth_deg, elevation_deg), _LATTICE)
    spread = array_factor(*lattice)
    gains = spread * element(*lattice)
    extremes, moments = [(spread.min(), gains.min()), (spread.max(), gains.max())], []
    peaks = []
    for azimuths, band, area in grid_bands(array, azimuth_deg, elevation_deg):
        factor = array_factor(azimuths, band)
        gain, mean = factor * element(azimuths, band), np.average(factor, weights=area)
        extremes += [(factor.min(), gain.min()), (factor.max(), gain.max())]
        variance = np.average((factor - mean) ** 2, weights=area)
        moments.append((area.sum(), mean, variance))
        row, column = np.unravel_index(gain.argmax(), gain.shape)
        peaks.append((gain[row, column], (azimuths[column], band[row, 0])))
    factors_db, gains_db = decibels(extremes).T
    ranks = np.linspace(0, _LATTICE - 1, 201).round().astype(int)[1:-1]
    inner_db = decibels(np.sort(gains)[ranks])
    percentiles = np.array([gains_db.min(), *inner_db, gains_db.max()]).round(3) + 0.0
    power = (np.abs(streams) ** 2).sum(axis=0)
    areas, means, variances = np.transpose(moments)
    mean = np.average(means, weights=areas)
    deviation = math.sqrt(np.average(variances + (means - mean) ** 2, weights=areas))
    metrics = PatternMetrics(
        ripple_db=float(np.ptp(factors_db)),
        min_gain_db=float(gains_db.min()),
        p5_gain_db=float(percentiles[10]),
        peak_gain_db=float(gains_db.max()),
        within_1db=float(np.mean(np.abs(decibels(spread)) <= 1)),
        amplifier_utilisation=float(power.mean() / power.max()),
        gain_percentiles_db=percentiles,
        rms_ripple=float(deviation / max(mean, 10 ** (FLOOR_DB / 10))),
    )
    return metrics, max(peaks)[1]


def period_ripple_db(weights: Array) -> float:
    """The ripple over one period of the array factor, which holds every direction at any spacing.

    It serves where the sphere has too many beamwidths for `pattern_metrics`.
    """
    from scipy import fft

    size = [fft.next_fast_len(2 * side - 1) for side in weights.shape[1:]]
    power = sum(np.abs(fft.fftn(stream, size)) ** 2 for stream in as_streams(weights))
    return float(np.ptp(decibels(power)))


def grid_bands(
    array: URA, azimuth_deg: Span, elevation_deg: Span
) -> Iterator[tuple[Array, Array, Array]]:
    """`dense_grid` in blocks: azimuths, a column of elevations, and each direction's area."""
    azimuths, elevations = dense_grid(array, azimuth_deg, elevation_deg)
    across, up = trapezoid(azimuths.size), trapezoid(elevations.size)
    step = max(1, _BLOCK // azimuths.size)
    for start in range(0, elevations.size, step):
        band = slice(start, start + step)
        yield azimuths, elevations[band, None], up[band, None] * across


def dense_grid(
    array: URA, azimuth_deg: Span = (-180.0, 180.0), elevation_deg: Span = (-90.0, 90.0)
) -> tuple[Array, Array]:
    """Azimuths and elevations that split a region into equal areas, fine enough for the array."""
    azimuth_deg, elevation_deg = checked_region(azimuth_deg, elevation_deg)
    across, up = grid_size(array, azimuth_deg, elevation_deg)
    if across * up > MAX_DIRECTIONS:
        raise InputError(
            f"measuring the pattern of a {size_text(array.shape)} array takes {across * up:,} "
            f"directions, over the limit of {MAX_DIRECTIONS:,}: narrow the region or the array"
        )
    elevations = elevations_by_area(elevation_deg, np.linspace(0, 1, up))
    return np.linspace(*azimuth_deg, across), elevations


def grid_size(
    array: URA, azimuth_deg: Span = (-180.0, 180.0), elevation_deg: Span = (-90.0, 90.0)
) -> tuple[int, int]:
    """How many azimuths and elevations `dense_grid` needs."""
    # A beamwidth is 1 / aperture in the sine of the angle. Two samples to a beamwidth are the
    # 2 s - 1 that flatness needs; the floor on the spacing keeps that many in a dense array.
    height, width = (n * max(d, 0.5) for n, d in zip(array.shape, array.steps, strict=True))
    leaning = height * abs(math.sin(math.radians(array.downtilt_deg)))
    beams = (
        np.radians(np.ptp(azimuth_deg)) * (width + leaning),
        np.ptp(np.sin(np.radians(elevation_deg))) * height
        + np.radians(np.ptp(elevation_deg)) * leaning,
    )
    for density in (8, 4, 2):
        # A multiple of four intervals puts samples on boresight and on both ends of the array.
        across, up = (4 * math.ceil(max(density * n, 180) / 4) + 1 for n in beams)
        if across * up <= _COMFORTABLE_DIRECTIONS:
            break
    return across, up


def trapezoid(count: int) -> Array:
    """The trapezoid rule's weights."""
    return np.concatenate([[0.5], np.ones(count - 2), [0.5]])
