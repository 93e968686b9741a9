"""The usual precoders of the field, as weights of unit modulus."""

import math

import numpy as np

from ..antenna.directions import tipped, unit_vectors
from ..antenna.geometry import URA
from ..antenna.response import check_ports
from ..core.checks import check_integer, check_number
from ..core.errors import InputError
from ..core.randomness import generator
from ..core.shapes import SizeLike, as_matrix_size, size_text
from ..core.types import Array

MAX_SWEEP_WEIGHTS = 2**24


def steered(array: URA, azimuth_deg: float = 0.0, elevation_deg: float = 0.0) -> Array:
    r"""A uniform beam, whose array factor peaks at rows x columns in the given direction.

    $$W[r, c] = e^{-j 2 \pi (y_c \cos\theta \sin\phi + z_r \sin\theta)},$$

    with the azimuth $\phi$ and the elevation $\theta$ as a tilted panel sees them.

    Parameters
    ----------
    array : URA
        The antenna array.
    azimuth_deg, elevation_deg : float
        Where it points, in degrees from boresight and from the horizon.

    Returns
    -------
    ndarray
        Of shape (1, rows, columns), with modulus 1.

    Examples
    --------
    >>> array = op.URA(4, 8)
    >>> float(op.beampattern(array, steered(array, 30, -10), 30, -10).round(9))
    32.0
    """
    check_ports(array)
    azimuth = np.array(check_number("azimuth_deg", azimuth_deg))
    elevation = np.array(check_number("elevation_deg", elevation_deg, -90, 90))
    _, across, up = tipped(unit_vectors(azimuth, elevation), array.downtilt_deg)
    return np.exp(-2j * np.pi * (array.z[:, None] * up + array.y * across))[np.newaxis]


def single_antenna(array: URA) -> Array:
    """The top left antenna alone: flat, but one amplifier supplies all the power.

    Parameters
    ----------
    array : URA
        The antenna array.

    Returns
    -------
    ndarray
        Of shape (1, rows, columns).

    Examples
    --------
    >>> single_antenna(op.URA(1, 3)).real
    array([[[1., 0., 0.]]])
    """
    weights = np.zeros((1, *check_ports(array).shape), complex)
    weights[0, 0, 0] = 1
    return weights


def zadoff_chu(array: URA, root: int = 1, count: int = 1) -> Array:
    r"""A Zadoff-Chu sequence on each axis.

    $$x[n] = e^{-j \pi u \, n (n + N \bmod 2) / N}$$

    Its periodic autocorrelation is perfect, so the gain is 1 at the DFT angles, but not between.
    Further streams are cyclic shifts of the first, and so orthogonal. Each takes the shift that
    leaves their summed pattern flattest.

    Parameters
    ----------
    array : URA
        The antenna array, whose side is the length $N$.
    root : int
        The root $u$, which must share no factor with either side.
    count : int
        The streams, up to 16.

    Returns
    -------
    ndarray
        Of shape (count, rows, columns), with modulus 1.

    Examples
    --------
    >>> zadoff_chu(op.URA(1, 2)).round(9) + 0
    array([[[1.+0.j, 0.-1.j]]])
    """
    check_ports(array)
    root = check_integer("root", root, 1)
    if math.gcd(root, array.rows * array.columns) != 1:
        raise InputError(
            f"root must share no factor with the sides of {size_text(array.shape)}, not {root}; "
            "1 always works"
        )
    count = check_integer("count", count, 1, min(16, array.rows * array.columns))
    down, across = (_zadoff_chu_sequence(length, root) for length in array.shape)
    shifts = _flattest_shifts(down, across, count)
    return np.array([np.outer(_shifted(down, r), _shifted(across, c)) for r, c in shifts])


def _zadoff_chu_sequence(length: int, root: int) -> Array:
    n = np.arange(length)
    # Whole numbers of half turns, reduced at each step so that they stay exact.
    half_turns = n * (n + length % 2) % (2 * length) * (root % (2 * length))
    return np.exp(-1j * np.pi * (half_turns % (2 * length)) / length)


def _shifted(sequence: Array, shift: int) -> Array:
    """A cyclic shift of a Zadoff-Chu sequence is a phase ramp, which moves it by DFT angles."""
    return sequence * np.exp(2j * np.pi * shift * np.arange(sequence.size) / sequence.size)


def _flattest_shifts(down: Array, across: Array, count: int) -> list[tuple[int, int]]:
    """Pick shifts one by one, each with the pattern that least overlaps those before it."""
    row_overlaps, column_overlaps = _overlaps(down), _overlaps(across)
    shifts, total = [(0, 0)], np.zeros((down.size, across.size))
    while len(shifts) < count:
        row, column = shifts[-1]
        overlaps = np.outer(np.roll(row_overlaps, row), np.roll(column_overlaps, column))
        total += overlaps / (row_overlaps[0] * column_overlaps[0])
        total[row, column] = np.inf
        shifts.append(divmod(int(total.round(9).argmin()), across.size))
    return shifts


def _overlaps(sequence: Array) -> Array:
    """The inner product of a sequence's pattern with itself, moved by each DFT angle."""
    pattern = np.abs(np.fft.fft(sequence, 2 * sequence.size)) ** 2
    return np.fft.ifft(np.abs(np.fft.fft(pattern)) ** 2).real[::2]


def random_phases(array: URA, count: int = 1, seed: int | np.random.Generator = 1) -> Array:
    """Streams of independent, uniform phases.

    Parameters
    ----------
    array : URA
        The antenna array.
    count : int
        The streams.
    seed : int or numpy.random.Generator
        The same seed gives the same phases.

    Returns
    -------
    ndarray
        Of shape (count, rows, columns), with modulus 1.

    Examples
    --------
    >>> random_phases(op.URA(4, 8), count=2, seed=7).shape
    (2, 4, 8)
    """
    shape = check_integer("count", count, 1, 2**16), *check_ports(array).shape
    return np.exp(2j * np.pi * generator(seed).random(shape))


def dft_sweep(array: URA, beams: SizeLike | None = None) -> Array:
    r"""DFT beams, one a stream, evenly spaced on each axis.

    Beam $(a, b)$ of $A \times B$ is $W[r, c] = e^{j 2 \pi (a r / A + b c / B)}$.

    Parameters
    ----------
    array : URA
        The antenna array.
    beams : str or (int, int), optional
        (In elevation, in azimuth). By default there are as many as antennas, and their patterns
        sum to a flat one.

    Returns
    -------
    ndarray
        Of shape (beams, rows, columns), with modulus 1.

    Examples
    --------
    >>> dft_sweep(op.URA(8, 8), beams=(2, 4)).shape
    (8, 8, 8)
    """
    check_ports(array)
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


def idle_angle(size: tuple[int, int], azimuth_deg: float, elevation_deg: float) -> str | None:
    """The angle, if any, that asks an array of this size for a turn that it cannot make."""
    rows, columns = size
    if columns == 1 and azimuth_deg:
        return "azimuth_deg"
    return "elevation_deg" if rows == 1 and elevation_deg and not azimuth_deg else None
