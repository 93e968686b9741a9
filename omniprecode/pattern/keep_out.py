"""Regions in which the gain must stay under a ceiling, and the highest gain within one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..antenna.directions import azimuths_across
from ..antenna.interfaces import GainFunction
from ..antenna.response import Response, response_of
from ..core.checks import check_number, check_type, shown
from ..core.errors import InputError
from ..core.types import Array
from ..sending.precoder import Airtime, Precoder
from .emission import Emission, envelope
from .gain import decibels
from .grids import checked_grid_size, grid_strips
from .region import Region, elevations_up

TOLERANCE_DB = 0.05  # by which a gain may pass a ceiling that it is said to keep
CEILING_LIMITS_DB = -100.0, 100.0
MAX_KEEP_OUTS = 32

_NEAR_THE_TOP = 0.5  # of the grid's highest gain. A lower sample hides no higher peak.
_MOST_PEAKS = 1024
_ZOOM_STEPS = (1 / 3, 1 / 9, 1 / 27)  # in steps of the grid
_NEIGHBOURS = np.array([(down, across) for down in (0, -1, 1) for across in (0, -1, 1)]).T


@dataclass(frozen=True)
class KeepOut:
    """A region in which the gain must stay under a ceiling, such as the sky.

    `design` searches for weights that keep it, and `pattern_metrics` and the studies find any
    precoder's highest gain within it. A ceiling binds each slot, and under the scheme ``cycling``
    each resource block. So a sweep is judged by each beam's gain during its own slot.

    Parameters
    ----------
    region : Region
        The directions.
    max_gain_db : float
        The ceiling in dBi, for all the streams that go out together.

    Examples
    --------
    >>> sky = KeepOut(op.Region(elevation_deg=(15, 90)), max_gain_db=-10)
    >>> print(sky)
    -10 dBi in azimuth -180 to 180 and elevation 15 to 90
    """

    region: Region
    max_gain_db: float

    def __post_init__(self) -> None:
        check_type("region", self.region, Region, "op.Region(elevation_deg=(15, 90))")
        ceiling_db = check_number("max_gain_db", self.max_gain_db, *CEILING_LIMITS_DB)
        object.__setattr__(self, "max_gain_db", ceiling_db)

    def __str__(self) -> str:
        return f"{self.max_gain_db:g} dBi in {self.region}"


def as_keep_outs(keep_out: KeepOut | Iterable[KeepOut] | None) -> tuple[KeepOut, ...]:
    """A caller's list, checked. One alone needs no list."""
    if keep_out is None:
        return ()
    entries = keep_out if isinstance(keep_out, list | tuple) else [keep_out]
    for entry in entries:
        if not isinstance(entry, KeepOut):
            raise InputError(
                "keep_out must be a list such as [op.KeepOut(op.Region(elevation_deg=(15, 90)), "
                f"max_gain_db=-10)], not one that holds {shown(entry)}"
            )
    if len(entries) > MAX_KEEP_OUTS:
        raise InputError(f"keep_out takes at most {MAX_KEEP_OUTS} regions: join some")
    return tuple(entries)  # type: ignore[arg-type]


def highest_gains(
    response: Response,
    precoder: Precoder,
    keep_outs: Iterable[KeepOut],
    airtime: Airtime | None = None,
) -> Array:
    """The highest linear gain in each region, in any slot or resource block, at a total power of 1.

    That is what disturbs a neighbour, whatever our own receiver makes of the slots. The
    ``airtime`` is by default the precoder's own.
    """
    gain = envelope(response, precoder, airtime or Airtime.of(precoder))
    return np.array([highest_gain(response, gain, entry.region) for entry in keep_outs])


def keep_out_gains_db(emission: Emission, keep_outs: Sequence[KeepOut]) -> Array:
    """A transmitter's highest gain in each region, in dBi, at its meaning of equal power."""
    if not keep_outs:
        return np.empty(0)
    gains = highest_gains(
        response_of(emission.array), emission.radiated, keep_outs, emission.airtime
    )
    return decibels(emission.power_factor * gains)


def highest_gain(response: Response, gain: GainFunction, region: Region) -> float:
    """Zoom in on the grid's highest peaks, since a sidelobe's top lies between its samples."""
    across, up = checked_grid_size(response, region)
    rows, columns, gains = _grid_peaks(response, gain, region)
    for step in _ZOOM_STEPS:
        near_rows = (rows[:, None] + step * _NEIGHBOURS[0]).clip(0, up - 1)
        near_columns = (columns[:, None] + step * _NEIGHBOURS[1]).clip(0, across - 1)
        elevations = elevations_up(region, near_rows / (up - 1))
        near = gain(azimuths_across(region, near_columns / (across - 1), elevations), elevations)
        best = np.arange(len(near)), near.argmax(axis=1)
        rows, columns, gains = near_rows[best], near_columns[best], near[best]
    return float(gains.max())


def _grid_peaks(response: Response, gain: GainFunction, region: Region) -> Array:
    """The rows, the columns and the gains of the highest samples that no neighbour passes."""
    peaks, first_row = [], 0
    for azimuths, elevations, _ in grid_strips(response, region):
        gains = gain(azimuths, elevations)
        around = np.pad(gains, 1, constant_values=-1)
        # Of equal neighbours only the first counts, or a plateau would crowd out the other peaks.
        is_peak = (gains > around[:-2, 1:-1]) & (gains > around[1:-1, :-2])
        is_peak &= (gains >= around[2:, 1:-1]) & (gains >= around[1:-1, 2:])
        rows, columns = np.nonzero(is_peak & (gains >= _NEAR_THE_TOP * gains.max()))
        peaks.append([first_row + rows, columns, gains[rows, columns]])
        first_row += len(gains)
    found = np.hstack(peaks)
    return found[:, np.argsort(-found[2])[:_MOST_PEAKS]]
