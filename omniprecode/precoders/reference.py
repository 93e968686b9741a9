"""The usual precoders of the field, as weights of unit modulus."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..antenna.directions import tipped, unit_vectors
from ..antenna.geometry import URA, as_streams, check_array
from ..core.checks import check_integer, check_number
from ..core.errors import InputError, NoConstruction
from ..core.seeds import generator
from ..core.shapes import SizeLike, as_matrix_size, size_text
from ..core.types import Array
from ..core.weights import WeightsLike
from ..golay.build import golay_set
from ..golay.feeds import feed_named
from ..golay.ring import kron

MAX_SWEEP_WEIGHTS = 2**24


def steered(array: URA, azimuth_deg: float = 0.0, elevation_deg: float = 0.0) -> Array:
    """A uniform beam, whose gain peaks at rows x columns in the given direction.

    >>> array = op.URA(4, 8)
    >>> float(op.beampattern(array, steered(array, 30, -10), 30, -10).round(9))
    32.0
    """
    check_array(array)
    azimuth = np.array(check_number("azimuth_deg", azimuth_deg))
    elevation = np.array(check_number("elevation_deg", elevation_deg, -90, 90))
    _, across, up = tipped(unit_vectors(azimuth, elevation), array.downtilt_deg)
    return np.exp(-2j * np.pi * (array.z[:, None] * up + array.y * across))[np.newaxis]


def single_antenna(array: URA) -> Array:
    """The top left antenna alone: flat, but one amplifier supplies all the power.

    >>> single_antenna(op.URA(1, 3)).real
    array([[[1., 0., 0.]]])
    """
    weights = np.zeros((1, *check_array(array).shape), complex)
    weights[0, 0, 0] = 1
    return weights


def zadoff_chu(array: URA, root: int = 1, count: int = 1) -> Array:
    """A Zadoff-Chu sequence on each axis: exp(-j pi root n (n + N mod 2) / N).

    Its periodic autocorrelation is perfect, so the gain is 1 at the DFT angles, but not between.
    Further streams, up to ``count``, are cyclic shifts of the first, and so orthogonal. Each takes
    the shift that leaves their summed pattern flattest.

    >>> zadoff_chu(op.URA(1, 2)).round(9) + 0
    array([[[1.+0.j, 0.-1.j]]])
    """
    check_array(array)
    root = check_integer("root", root, 1)
    if math.gcd(root, array.rows * array.columns) != 1:
        raise InputError(
            f"root must share no factor with the sides of {size_text(array.shape)}, not {root}; "
            "1 always works"
        )

    def sequence(length: int) -> Array:
        n = np.arange(length)
        turns = n * (n + length % 2) % (2 * length) * (root % (2 * length))
        return np.exp(-1j * np.pi * (turns % (2 * length)) / length)

    axes = sequence(array.rows), sequence(array.columns)
    count = check_integer("count", count, 1, min(16, array.rows * array.columns))
    # A shift moves the pattern by whole DFT angles. How far two patterns then overlap is separable.
    spectra = (np.abs(np.fft.fft(own, 2 * own.size)) ** 2 for own in axes)
    overlaps = [np.fft.ifft(np.abs(np.fft.fft(own)) ** 2).real[::2] for own in spectra]
    moves, crowding = [(0, 0)], np.zeros(array.shape)
    while len(moves) < count:
        crowding += np.outer(*map(np.roll, overlaps, moves[-1])) / (overlaps[0][0] * overlaps[1][0])
        crowding[moves[-1]] = np.inf
        moves.append(divmod(int(crowding.round(9).argmin()), array.columns))

    def moved(own: Array, move: int) -> Array:
        return own * np.exp(2j * np.pi * move * np.arange(own.size) / own.size)

    return np.array([np.outer(*map(moved, axes, move)) for move in moves])


def random_phases(array: URA, count: int = 1, seed: int | np.random.Generator = 1) -> Array:
    """``count`` streams of independent, uniform phases.

    >>> random_phases(op.URA(4, 8), count=2, seed=7).shape
    (2, 4, 8)
    """
    shape = check_integer("count", count, 1, 2**16), *check_array(array).shape
    return np.exp(2j * np.pi * generator(seed).random(shape))


def dft_sweep(array: URA, beams: SizeLike | None = None) -> Array:
    """DFT beams, one a stream, evenly spaced on each axis.

    ``beams`` is (in elevation, in azimuth). By default there are as many as antennas, and their
    patterns sum to a flat one.

    >>> dft_sweep(op.URA(8, 8), beams=(2, 4)).shape
    (8, 8, 8)
    """
    check_array(array)
    vertical, horizontal = array.shape if beams is None else as_matrix_size(beams)
    if vertical * horizontal * array.rows * array.columns > MAX_SWEEP_WEIGHTS:
        raise InputError(
            f"{vertical * horizontal:,} beams on {size_text(array.shape)} antennas are over the "
            f"limit of {MAX_SWEEP_WEIGHTS:,} weights: sweep fewer, as in beams: 4x4"
        )

    def codebook(count: int, length: int) -> Array:
        return np.exp(2j * np.pi * np.outer(np.arange(count), np.arange(length)) / count)

    sweep = np.einsum(
        "ar,bc->abrc", codebook(vertical, array.rows), codebook(horizontal, array.columns)
    )
    return sweep.reshape(-1, *array.shape)


def sector(
    array: URA,
    subarray: SizeLike = (1, 2),
    azimuth_deg: float = 0.0,
    elevation_deg: float = 0.0,
    golay: WeightsLike | None = None,
    *,
    feed: str = "uniform",
) -> Array:
    """A Golay set over identical steered subarrays: one subarray's wide beam, at full power.

    The set has one entry for each subarray. It is `golay_set`'s for the ``feed``, or ``golay``.

    >>> array = op.URA(8, 8)
    >>> float(op.beampattern(array, sector(array, (2, 1), elevation_deg=-10), 45, -10).round(9))
    2.0
    """
    tiles = URA(*tiling(array, subarray))
    if golay is None:
        with counting_subarrays(subarray, "Pass such a set as golay=op.golay_set(...)."):
            golay = golay_set(tiles.shape, feed=feed)
    elif feed_named(feed).name != "uniform":
        raise InputError("golay has a feed of its own: give one of golay and feed")
    outer = as_streams(golay, tiles, scale=False)
    rows, columns = as_matrix_size(subarray)
    inner = steered(replace(array, rows=rows, columns=columns), azimuth_deg, elevation_deg)
    return kron(outer, inner) + 0  # adding zero clears -0.0, which reads as 180 degrees


@contextmanager
def counting_subarrays(subarray: SizeLike, advice: str = "") -> Iterator[None]:
    """Say that the sizes in a refusal are not the array's."""
    try:
        yield
    except NoConstruction as refusal:
        units = f"Sizes count subarrays, so multiply by {size_text(as_matrix_size(subarray))}."
        raise NoConstruction(f"{refusal} {units} {advice}".strip(), refusal.status) from None


def tiling(array: URA, subarray: SizeLike) -> tuple[int, int]:
    """The rows and columns of subarrays that make an array."""
    size = as_matrix_size(subarray)
    (rows, spare_rows), (columns, spare) = map(divmod, check_array(array).shape, size)
    if spare_rows or spare:
        raise InputError(
            f"the subarray {size_text(size)} does not tile the array: "
            "choose one whose sides divide the array's"
        )
    return rows, columns


def idle_angle(size: tuple[int, int], azimuth_deg: float, elevation_deg: float) -> str | None:
    """The angle, if any, that asks an array of this size for a turn that it cannot make."""
    rows, columns = size
    if columns == 1 and azimuth_deg:
        return "azimuth_deg"
    return "elevation_deg" if rows == 1 and elevation_deg and not azimuth_deg else None
