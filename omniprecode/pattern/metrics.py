"""How flat a pattern is. Every statistic is weighted by solid angle."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..antenna.directions import azimuths_across
from ..antenna.geometry import URA, check_array
from ..antenna.impairments import Impairments, as_impairments
from ..antenna.response import Response, response_of
from ..core.checks import check_number
from ..core.messages import log
from ..core.types import Array, Span
from ..core.weights import WeightsLike
from ..sending.precoder import Airtime, Precoder, as_precoder, at_unit_power
from .band import Band, band_of, checked_bandwidth
from .beamwidths import Beamwidths, beamwidths
from .emission import TOTAL, Emission, power_named
from .gain import decibels
from .grids import BLOCK, QUICK_DIRECTIONS
from .keep_out import KeepOut, as_keep_outs, highest_gain, keep_out_gains_db
from .region import ALL_AZIMUTHS, ALL_ELEVATIONS, Region, as_region, widths_deg
from .survey import Survey, percentiles_db, survey
from .wanted_shape import LEVEL, ShapeFunction, shape_function

NULL_DB = 30.0  # a deeper ripple says only how near a null the grid happened to fall
# Over a band, these metrics are at their worst when lowest, and these when highest.
_WORST_IS_LOWEST = (
    "min_gain_db",
    "p5_gain_db",
    "within_1db",
    "gain_percentiles_db",
    "power_in_region",
    "min_eirp_dbm",
)
_WORST_IS_HIGHEST = (
    "ripple_db",
    "rms_ripple",
    "peak_gain_db",
    "eirp_dbm",
    "slot_eirp_dbm",
    "radiated_power_db",
    "keep_out_gain_db",
)


@dataclass(frozen=True, eq=False)
class PatternMetrics:
    """What `pattern_metrics` found. The gains include the element, and the ripples do not.

    The gains are at the ``power`` that was asked for. Over a band, each metric is at its worst: the
    peak gain, the EIRP toward it, the ripples, the radiated power and the gains in keep-out regions
    are the highest, and the others the lowest. The beamwidths are the centre frequency's.

    Parameters
    ----------
    ripple_db : float
        The array factor's maximum over its minimum.
    min_gain_db, p5_gain_db, peak_gain_db : float
        The lowest gain, its 5th percentile and the highest, in dBi. The first two, and the
        percentiles, are over any ``shape``.
    within_1db : float
        The fraction of directions where the array factor is within 1 dB of one element alone.
    amplifier_utilisation : float
        The amplifiers' mean power over the largest.
    gain_percentiles_db : ndarray
        The percentiles 0, 0.5, ..., 100 of the gain, to 0.001 dB.
    rms_ripple : float
        The standard deviation of the linear array factor over its mean.
    azimuth_beamwidth_deg, elevation_beamwidth_deg : float
        Between the nearest half-power points on each side of the peak; 360 where there are none.
    power_in_region : float
        The region's share of all that is radiated.
    eirp_dbm, min_eirp_dbm : float
        Toward the peak and the lowest gain, with the strongest amplifier at ``amplifier_dbm``.
    radiated_power_db : float
        The mean gain over the whole sphere, with all streams added: the power radiated over the
        power fed. The gains follow the standards' formula, which does not conserve energy. So where
        this is above 0, no passive array gives them: subtract it, unless ``power`` is ``radiated``.
    keep_out_gain_db : ndarray
        The highest gain in each region of ``keep_out``, in any slot or resource block, in dBi.
    frequency_ratios, min_gain_by_frequency_db : ndarray
        Each frequency that was judged, over the centre frequency, and the lowest gain at it.
    power : str
        How the weights were scaled.
    slot_eirp_dbm : float
        The highest EIRP in any one slot or resource block. It is above ``eirp_dbm`` if the pattern
        is a mean over several that differ, as for a sweep whose beams are all combined.
    azimuth_outer_beamwidth_deg, elevation_outer_beamwidth_deg : float
        Between the outermost half-power points in front of the array, across any dips. They are
        the widths of a rippled sector beam. For a peak behind the array, they are taken behind.

    Examples
    --------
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
    min_eirp_dbm: float = math.nan
    keep_out_gain_db: Array = field(default_factory=lambda: np.empty(0))
    frequency_ratios: Array = field(default_factory=lambda: np.empty(0))
    min_gain_by_frequency_db: Array = field(default_factory=lambda: np.empty(0))
    power: str = TOTAL
    slot_eirp_dbm: float = math.nan
    azimuth_outer_beamwidth_deg: float = math.nan
    elevation_outer_beamwidth_deg: float = math.nan

    @property
    def has_nulls(self) -> bool:
        """Whether the ripple is over 30 dB. If so, compare ``p5_gain_db`` and not the ripple."""
        return self.ripple_db > NULL_DB


def pattern_metrics(
    array: URA,
    weights: WeightsLike,
    azimuth_deg: Span = ALL_AZIMUTHS,
    elevation_deg: Span = ALL_ELEVATIONS,
    *,
    region: Region | None = None,
    amplifier_dbm: float | None = None,
    impairments: Impairments | None = None,
    power: str = TOTAL,
    fractional_bandwidth: float | None = None,
    keep_out: Sequence[KeepOut] = (),
    shape: str | Callable[[Array], Array] = LEVEL,
) -> PatternMetrics:
    r"""Measure a pattern over a region, by default the whole sphere.

    The ripple is $10 \log_{10} (\max A / \min A)$, where $A$ is the `beampattern` of the same array
    with isotropic ports. With port patterns, $A$ is the gain over the mean of the ports' own gains,
    wherever that mean is within 40 dB of its peak. The extremes come from a grid with eight
    directions to a beamwidth on each axis, and never fewer than two for the largest arrays. The
    percentiles come from 32,768 evenly spread directions. Gains are floored at -120 dB.

    Parameters
    ----------
    array : URA
        The antenna array.
    weights : array_like, GolaySet or Precoder
        Of shape (streams, rows, columns), at any scale. A dual-polarised `Precoder` has an
        amplifier for each antenna on each polarisation.
    azimuth_deg, elevation_deg : (float, float)
        The ends (low, high) of the region in degrees, as for `Region`.
    region : Region, optional
        In place of those ends.
    amplifier_dbm : float, optional
        The strongest amplifier's power, for the EIRP.
    impairments : Impairments, optional
        The weights are then what is set at the ports of one such transmitter, so that the
        amplifiers' loads are taken before any coupling. If it is silent, every gain is the floor.
    power : {"total", "per-amplifier", "radiated"}
        How the weights are scaled, as for `beampattern`.
    fractional_bandwidth : float, optional
        The bandwidth over the centre frequency. The weights stay fixed while the spacings in
        wavelengths grow with the frequency. Port patterns and a coupling matrix from
        `load_coupling` use their files' frequencies, and a logged warning says if those do not
        span the band.
    keep_out : list of KeepOut
        Regions in which to find the highest gain.
    shape : str or callable
        ``level``, ``cosecant-squared`` or a function of the elevation, as for `design`. It is
        scaled to a peak of 1, and the lowest gain and the percentiles are of the gain over it.

    Returns
    -------
    PatternMetrics

    Examples
    --------
    >>> metrics = pattern_metrics(URA(9, 10), op.golay_set((9, 10)).arrays)
    >>> metrics.ripple_db < 1e-9, metrics.within_1db
    (True, 1.0)
    >>> sector = op.Region(azimuth_deg=(-5, 5), elevation_deg=(0, 0))
    >>> round(pattern_metrics(URA(1, 4), np.ones((1, 4)), region=sector).min_gain_db, 1)
    5.6
    >>> taper = pattern_metrics(URA(1, 3), [[0.5, 1, 0.5]], power="per-amplifier")
    >>> round(taper.amplifier_utilisation, 2), round(taper.peak_gain_db, 2)
    (0.5, 1.25)
    """
    faults = as_impairments(impairments)
    precoder = at_unit_power(as_precoder(weights, check_array(array).shape))
    region = as_region(region, azimuth_deg, elevation_deg)
    level_dbm = math.nan if amplifier_dbm is None else check_number("amplifier_dbm", amplifier_dbm)
    power, keep_outs = power_named(power), as_keep_outs(keep_out)
    band = band_of(array, faults, checked_bandwidth(fractional_bandwidth))
    for shortfall in band.shortfalls:
        log.warning("%s", shortfall)
    emission = Emission.drawn(array, faults, precoder, Airtime.of(precoder), power)
    by_frequency = [
        metrics_of(emission.on(at.array, at.faults), region, shape, level_dbm, at.ratio, keep_outs)
        for at in band.frequencies
    ]
    return worst_over(band, by_frequency)


def metrics_of(
    emission: Emission,
    region: Region,
    shape: str | ShapeFunction,
    amplifier_dbm: float,
    frequency_ratio: float,
    keep_outs: Sequence[KeepOut] = (),
) -> PatternMetrics:
    """The metrics at one frequency. Only the centre of a band gets beamwidths."""
    response, radiated = response_of(emission.array), emission.radiated
    at_total_power = survey(response, radiated, region).unless_silent(emission.is_silent)
    found = shaped = at_total_power.scaled(emission.power_change)
    if wanted := shape_function(shape, region):
        shaped = survey(response, radiated, region, wanted).scaled(emission.power_factor)
    widths = Beamwidths()
    if frequency_ratio == 1:
        widths = beamwidths(response, radiated, found.grid_peak)
    radiated_power = 0.0 if emission.is_silent else response.radiated_power(radiated)
    isotropic_dbm = amplifier_dbm + float(decibels(emission.eirp_factor))
    eirp_dbm = isotropic_dbm + at_total_power.peak_gain_db
    return PatternMetrics(
        ripple_db=float(found.ripple_db),
        min_gain_db=float(shaped.min_gain_db),
        p5_gain_db=float(shaped.p5_gain_db),
        peak_gain_db=found.peak_gain_db,
        within_1db=float(np.mean(np.abs(decibels(found.scattered_factors)) <= 1)),
        amplifier_utilisation=emission.amplifier_utilisation,
        gain_percentiles_db=_gain_percentiles_db(shaped),
        rms_ripple=float(found.rms_ripple),
        power_in_region=_power_in_region(response, radiated, radiated_power, region),
        eirp_dbm=eirp_dbm,
        radiated_power_db=float(decibels(radiated_power)),
        min_eirp_dbm=isotropic_dbm + float(at_total_power.min_gain_db),
        keep_out_gain_db=keep_out_gains_db(emission, keep_outs),
        power=emission.power,
        slot_eirp_dbm=_slot_eirp_dbm(emission, region, amplifier_dbm, eirp_dbm),
        **widths._asdict(),
    )


def _slot_eirp_dbm(
    emission: Emission, region: Region, amplifier_dbm: float, eirp_dbm: float
) -> float:
    """The highest EIRP in any slot or resource block. Often that is the pattern's own peak."""
    if math.isnan(eirp_dbm) or emission.airtime.is_steady or emission.driven.takes_best:
        return eirp_dbm
    gain = replace(emission, power=TOTAL).envelope()
    highest = highest_gain(response_of(emission.array), gain, region)
    return amplifier_dbm + float(decibels(emission.total_power) + decibels(highest))


def worst_over(band: Band, by_frequency: Sequence[PatternMetrics]) -> PatternMetrics:
    """Each metric at its worst, from `metrics_of` each of a band's frequencies."""
    worst: dict[str, Any] = {}
    for names, pick in (_WORST_IS_LOWEST, np.min), (_WORST_IS_HIGHEST, np.max):
        for name in names:
            value = pick([getattr(metrics, name) for metrics in by_frequency], axis=0)
            worst[name] = value if value.ndim else float(value)
    return replace(
        by_frequency[band.centre],
        **worst,
        frequency_ratios=band.ratios,
        min_gain_by_frequency_db=np.array([metrics.min_gain_db for metrics in by_frequency]),
    )


def _gain_percentiles_db(found: Survey) -> Array:
    """The percentiles 0, 0.5, ..., 100. The two ends come from the grid too."""
    gains = np.sort(found.scattered_gains)
    ranks = np.linspace(0, gains.size - 1, 201).round().astype(int)
    return percentiles_db(np.array([found.lowest_gain, *gains[ranks[1:-1]], found.highest_gain]))


def _power_in_region(
    response: Response, precoder: Precoder, radiated_power: float, region: Region
) -> float:
    """A region's share of the radiated power; NaN if the sphere has too many beamwidths."""
    if region.is_sphere:
        return 1.0
    # Two steps to a beamwidth, and one every half degree for the element's own pattern.
    # Rounding up lets a band's frequencies share one grid, and so a far-field element's gains.
    diagonal = 4 * math.ceil(math.hypot(*response.aperture) / 4)
    across, up = math.ceil(4 * math.pi * diagonal) + 720, math.ceil(2 * math.pi * diagonal) + 360
    if across * up > 4 * QUICK_DIRECTIONS or not radiated_power:
        return math.nan
    # The midpoint rule in angle, since even steps in area are too coarse at the poles.
    fractions = (np.arange(across) + 0.5) / across
    elevations = np.linspace(*region.elevation_deg, 2 * up + 1)[1::2, None]
    # With no combining, since every beam of a sweep radiates.
    gain = response.gain_function(Precoder(precoder.weights, precoder.scheme))
    total = 0.0
    for rows in np.array_split(elevations, 1 + across * up // BLOCK):
        lengths = np.radians(widths_deg(region, rows)) * np.cos(np.radians(rows))
        total += gain(azimuths_across(region, fractions, rows), rows).mean(axis=1) @ lengths[:, 0]
    height = np.radians(np.ptp(region.elevation_deg)) / up
    return min(1.0, float(total * height / (4 * np.pi * radiated_power)))


def period_ripple_db(weights: Array) -> float:
    """The ripple over one period of the array factor, which holds every direction at any spacing.

    It serves where the sphere has too many beamwidths for `survey`. The weights have an axis for
    the streams, and one for each axis of the lattice.
    """
    from scipy import fft

    size = [fft.next_fast_len(2 * side - 1) for side in weights.shape[1:]]
    power = sum(np.abs(fft.fftn(stream, size)) ** 2 for stream in weights / np.linalg.norm(weights))
    return float(np.ptp(decibels(power)))
