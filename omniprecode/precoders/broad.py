"""Phase-only beams that are widened to fill a region, or a tile of one."""

from typing import Any, NamedTuple

import numpy as np

from ..antenna.geometry import URA, lines_of
from ..antenna.lines import Line, Lines
from ..antenna.response import Response, response_of
from ..core.errors import InputError
from ..core.types import Array, Span
from ..golay.ring import star
from ..pattern.region import ALL_AZIMUTHS, ALL_ELEVATIONS, Region, as_region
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
    On panels with gaps, chirps that share the sines evenly among the ports are tried too.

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
    return tiles(response_of(array), as_region(region, azimuth_deg, elevation_deg), (1, 1))


def chirps(lines: Lines, up: Span, across: Span) -> Array:
    """Four matrices with one pattern: each axis is swept one way or the other."""
    down, along = lines
    rows = _chirp(down, np.mean(up), _covered_width(up, down.step))[::-1]  # row 0 is on top
    columns = _chirp(along, np.mean(across), _covered_width(across, along.step))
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
    up, across = map(_line_of_beams, lines_of(array), spans, layout)
    up = up._replace(beams=up.beams[..., ::-1])  # row 0 is on top
    # A narrower chirp must not win by radiating more than it is fed.
    radiated = response.radiation.product_powers(*map(np.concatenate, (up.beams, across.beams)))
    radiated = radiated.reshape(*up.beams.shape[:2], *across.beams.shape[:2])
    costs = np.outer(up.weakness, across.weakness) * radiated.clip(1).mean(axis=(1, 3))
    # Rounding makes ties fall the same way on every machine.
    row, column = np.unravel_index(np.log(costs).round(8).argmin(), costs.shape)
    beams = np.einsum("ar,bc->abrc", up.beams[row], across.beams[column])
    return beams.reshape(-1, *array.shape)


class _Choices(NamedTuple):
    """One axis's beams, with a first axis for each rate of chirp that is tried."""

    beams: Array  # (rates, beams, antennas)
    weakness: Array  # the mean over a tile of 1 / gain


def _line_of_beams(line: Line, sines: Span, count: int) -> _Choices:
    """Equal beams side by side, on one axis."""
    width = _covered_width(sines, line.step) / count
    size = 16 * max(line.size, round(line.length / line.step), 16)
    offsets = np.fft.fftfreq(size, line.step)  # the sines of an FFT's bins
    is_in = np.abs(offsets) <= width / 2 + 0.5 / (size * line.step)
    shapes = np.array([_chirp(line, 0, widening * width) for widening in _WIDENINGS])
    if line.has_gaps:
        shapes = np.concatenate([shapes, _chirps_over_gaps(line, _WIDENINGS * width)])
    fields = np.zeros((len(shapes), is_in.sum()), complex)
    for number, panel in enumerate(np.split(shapes, line.panels, axis=1)):
        turns = number * line.panel_step * offsets[is_in]
        fields += np.fft.fft(panel, size)[:, is_in] * np.exp(-2j * np.pi * turns)
    # Not the lowest gain, since a line of even length always has a null half a period away.
    weakness = np.mean(1 / (np.abs(fields) ** 2 / line.size + _NULL_GAIN), axis=1)
    if line.has_gaps:
        best = np.argsort(weakness.round(8), kind="stable")[: 2 * _WIDENINGS.size]
        shapes, weakness = shapes[best], weakness[best]
    centres = np.mean(sines) + width * (np.arange(count) - (count - 1) / 2)
    return _Choices(
        shapes[:, None] * np.exp(-2j * np.pi * np.outer(centres, line.places)), weakness
    )


def _chirp(line: Line, centre: Any, spread: float) -> Array:
    """Each antenna of a line points at its own part of the sines."""
    places = line.places
    return np.exp(-2j * np.pi * (centre * places + spread * places**2 / (2 * line.length)))


def _chirps_over_gaps(line: Line, spreads: Array) -> Array:
    """More chirps to try, since one that follows the places points no port at a gap's sines.

    These share the sines evenly among the ports. What phase each panel should then have is open,
    so it runs on over the gaps, and quarter turns from panel to panel are tried on top.
    """
    shares = (np.arange(1, line.size) / line.size) - 0.5  # of the spread, between two ports
    curve = np.append(0, np.cumsum(shares * np.diff(line.places)))
    ramps = np.outer(np.arange(4) / 4, np.arange(line.size) // line.count)
    turns = spreads[:, None, None] * curve + ramps
    return np.exp(-2j * np.pi * turns).reshape(-1, line.size)
