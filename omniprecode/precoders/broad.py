"""Phase-only beams that are widened to fill a region, or a tile of one."""

from typing import Any, NamedTuple

import numpy as np

from ..antenna.geometry import URA
from ..antenna.region import ALL_AZIMUTHS, ALL_ELEVATIONS, Region, as_region
from ..antenna.response import Response
from ..core.errors import InputError
from ..core.types import Array, Span
from ..golay.ring import star
from .reference import MAX_SWEEP_WEIGHTS

_WIDENINGS = np.linspace(0, 2, 41)  # the rates of chirp that are tried, over that which just fits
_NULL_GAIN = 0.05  # added to each gain, so that one null cannot decide the mean of 1 / gain


def chirp(
    array: URA,
    azimuth_deg: Span = ALL_AZIMUTHS,
    elevation_deg: Span = ALL_ELEVATIONS,
    *,
    region: Region | None = None,
) -> Array:
    r"""One stream with a quadratic phase on each axis, which spreads it over a region.

    On an axis of length $L$, the port at $x$ has the weight

    $$e^{-j 2 \pi (s_0 x + b x^2 / 2 L)},$$

    which covers a width $b$ of direction sines about $s_0$. Each axis takes the $b$ that leaves the
    fewest weak directions. Power that is radiated but was never fed does not count toward that.

    Parameters
    ----------
    array : URA
        The antenna array.
    azimuth_deg, elevation_deg : (float, float)
        The ends (low, high) of the region in degrees, as for `Region`.
    region : Region, optional
        In place of those ends.

    Returns
    -------
    ndarray
        Of shape (1, rows, columns), with modulus 1.

    Examples
    --------
    >>> array = op.URA(1, 16)
    >>> bool(op.beampattern(array, chirp(array, (10, 50), (0, 0)), [10, 30, 50]).min() > 1)
    True
    """
    return tiles(Response(array), as_region(region, azimuth_deg, elevation_deg), (1, 1))


def chirps(array: URA, up: Span, across: Span) -> Array:
    """Four matrices with one pattern: each axis is swept one way or the other."""
    vertical, horizontal = array.steps
    rows = _chirp(array.z, vertical, np.mean(up), _covered_width(up, vertical))
    columns = _chirp(array.y, horizontal, np.mean(across), _covered_width(across, horizontal))
    a, b = np.outer(rows, columns), np.outer(rows, star(columns))
    return np.array([a, star(a), b, star(b)])


def _covered_width(sines: Span, step: float) -> float:
    """No beam need be wider than one period of the pattern, which is 1 / step."""
    return min(sines[1] - sines[0], 1 / step)


def tiles(response: Response, region: Region, layout: tuple[int, int]) -> Array:
    """A chirp for each tile of the panel's direction sines, laid out as (up, across)."""
    array = response.array
    if layout[0] * layout[1] * array.rows * array.columns > MAX_SWEEP_WEIGHTS:
        raise InputError(
            f"the beams are over the limit of {MAX_SWEEP_WEIGHTS:,} weights: sweep fewer"
        )
    spans = response.sine_spans(region)
    up, across = map(_line_of_beams, (array.z, array.y), array.steps, spans, layout)
    # A narrower chirp must not win by radiating more than it is fed.
    radiated = np.tensordot(up.spectra @ response.radiation.bin_weights, across.spectra, (2, 2))
    costs = np.outer(up.weakness, across.weakness) * radiated.clip(1).mean(axis=(1, 3))
    # Rounding makes ties fall the same way on every machine.
    row, column = np.unravel_index(np.log(costs).round(8).argmin(), costs.shape)
    beams = np.einsum("ar,bc->abrc", up.beams[row], across.beams[column])
    return beams.reshape(-1, *array.shape)


class _Choices(NamedTuple):
    """One axis's beams, with a first axis for each rate of chirp that is tried."""

    beams: Array  # (rates, beams, antennas)
    weakness: Array  # the mean over a tile of 1 / gain
    spectra: Array  # each beam's power at the bins of `Radiation`, for weights of power 1


def _line_of_beams(places: Array, step: float, sines: Span, count: int) -> _Choices:
    """Equal beams side by side, on one axis."""
    width = _covered_width(sines, step) / count
    size = 16 * max(places.size, 16)
    is_in = np.abs(np.fft.fftfreq(size, step)) <= width / 2 + 0.5 / (size * step)
    shapes = np.array([_chirp(places, step, 0, widening * width) for widening in _WIDENINGS])
    gains = np.abs(np.fft.fft(shapes, size)[:, is_in]) ** 2 / places.size
    # Not the lowest gain, since a line of even length always has a null half a period away.
    weakness = np.mean(1 / (gains + _NULL_GAIN), axis=1)
    centres = np.mean(sines) + width * (np.arange(count) - (count - 1) / 2)
    beams = shapes[:, None] * np.exp(-2j * np.pi * np.outer(centres, places))
    return _Choices(beams, weakness, np.abs(np.fft.fft(beams, 2 * places.size)) ** 2 / places.size)


def _chirp(places: Array, step: float, centre: Any, spread: float) -> Array:
    """Each antenna of a line points at its own part of the sines."""
    turns = centre * places + spread * places**2 / (2 * places.size * step)
    return np.exp(-2j * np.pi * turns)
