"""Phase-only beams that are widened to fill a region, or a tile of one."""

from typing import NamedTuple

import numpy as np

from ..antenna.directions import SPHERE, checked_region
from ..antenna.geometry import URA, check_array
from ..antenna.radiation import Radiation
from ..antenna.samples import sine_spans
from ..core.errors import InputError
from ..core.types import Array, Span
from ..golay.ring import star
from .reference import MAX_SWEEP_WEIGHTS

_WIDENINGS = np.linspace(0, 2, 41)


def chirp(array: URA, azimuth_deg: Span = SPHERE[0], elevation_deg: Span = SPHERE[1]) -> Array:
    """One stream with a quadratic phase on each axis, which spreads it over a region.

    Each axis takes the rate of chirp that leaves the fewest weak directions. Power that is radiated
    but was never fed does not count toward that.

    >>> array = op.URA(1, 16)
    >>> bool(op.beampattern(array, chirp(array, (10, 50), (0, 0)), [10, 30, 50]).min() > 1)
    True
    """
    spans = sine_spans(check_array(array), *checked_region(azimuth_deg, elevation_deg))
    return tiles(array, Radiation.of(array), spans, (1, 1))


def chirps(array: URA, up: Span, across: Span) -> Array:
    """Four matrices with one pattern: each axis is swept one way or the other."""
    widths = np.minimum(np.ptp([up, across], axis=1), np.reciprocal(array.steps))
    rows, columns = map(_chirp, (array.z, array.y), array.steps, np.mean([up, across], 1), widths)
    a, b = np.outer(rows, columns), np.outer(rows, star(columns))
    return np.array([a, star(a), b, star(b)])


def tiles(
    array: URA, radiation: Radiation, spans: tuple[Span, Span], layout: tuple[int, int]
) -> Array:
    """A chirp for each tile of the panel's direction sines."""
    if layout[0] * layout[1] * array.rows * array.columns > MAX_SWEEP_WEIGHTS:
        raise InputError(
            f"the beams are over the limit of {MAX_SWEEP_WEIGHTS:,} weights: sweep fewer"
        )
    up, across = map(_line_of_beams, (array.z, array.y), array.steps, spans, layout)
    # A narrower chirp must not win by radiating more than it is fed.
    radiated = np.tensordot(up.spectra @ radiation.bin_weights, across.spectra, (2, 2))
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
    """Equal beams side by side, over no more than one period of the pattern, which is 1 / step."""
    width = min(sines[1] - sines[0], 1 / step) / count
    size = 16 * max(places.size, 16)
    is_in = np.abs(np.fft.fftfreq(size, step)) <= width / 2 + 0.5 / (size * step)
    shapes = np.array([_chirp(places, step, 0, widening * width) for widening in _WIDENINGS])
    gains = np.abs(np.fft.fft(shapes, size)[:, is_in]) ** 2 / places.size
    # Not the lowest gain, since a line of even length always has a null half a period away.
    weakness = np.mean(1 / (gains + 0.05), axis=1)
    centres = np.mean(sines) + width * (np.arange(count) - (count - 1) / 2)
    beams = shapes[:, None] * np.exp(-2j * np.pi * np.outer(centres, places))
    return _Choices(beams, weakness, np.abs(np.fft.fft(beams, 2 * places.size)) ** 2 / places.size)


def _chirp(places: Array, step: float, centre: float, spread: float) -> Array:
    """Each antenna of a line points at its own part of the sines."""
    turns = centre * places + spread * places**2 / (2 * places.size * step)
    return np.exp(-2j * np.pi * turns)
