"""Our array as the ray tracer's transmitter. Call `prepare_ray_tracing` before anything here."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..antenna.directions import map_grid, unit_vectors
from ..antenna.geometry import URA, by_antenna, lines_of, port_field
from ..antenna.lines import positions
from ..antenna.response import SolvedResponse
from ..antenna.solved.placement import placement_of
from ..core.errors import InputError
from ..core.types import Array
from ..core.weights import unit_power
from ..sending.precoder import Precoder
from .antenna_order import rt_precoding_vectors
from .settings import has_built_in_pattern

Pattern = Callable[[Any, Any], tuple[Any, Any]]  # from zenith and azimuth to F_theta and F_phi

# The most, in radians, that a port's phase turns from one entry of a table to the next. A cubic
# spline then errs by 0.5^4 / 384 of that port's field, which is 0.001 dB.
_PHASE_STEP = 0.5
_FEWEST_STEPS, _MOST_STEPS = 180, 2048  # from pole to pole
_FINEST_GRID_DEG = 0.5  # a solver's grid that is finer than this is taken to hold no more detail
_POLE_DEG = 89.999  # short of the pole, so that each azimuth keeps its own theta and phi
_MARGIN = 8  # rows beyond each pole. An end's effect on a spline falls to a quarter with each.
_DIRECTIONS_AT_ONCE = 2**23  # over the streams that are tabulated together, which bounds memory

_PATTERN_STEPS = 720  # from pole to pole, so a port's pattern is tabulated every quarter degree


# Each stream of an array with port patterns, as one antenna for the ray tracer.
#
# The tracer compiles its patterns, and so cannot call NumPy. It gets a table of the stream's field,
# which it interpolates by cubic splines.


def stream_patterns(array: URA, precoder: Precoder) -> Iterator[Pattern]:
    """The pattern of each stream that is not silent, at a total power of 1 over them all."""
    middle, steps = _middle(array), table_steps(array)
    azimuths = np.linspace(-180, 180, 2 * steps, endpoint=False)
    elevations = np.linspace(90, -90, steps + 1).clip(-_POLE_DEG, _POLE_DEG)[:, None]
    # A map adds the rays' powers, so a phase that all ports share has no effect. Referring the
    # phases to the middle of the array, wherever the solver's origin was, makes them turn slowest.
    ahead, across, up = unit_vectors(azimuths, elevations)
    paths = middle[0] * ahead + middle[1] * across + middle[2] * up
    recentring = np.exp(-2j * np.pi * paths)
    for group, amplitude in _groups(precoder, max(1, _DIRECTIONS_AT_ONCE // recentring.size)):
        for fields in SolvedResponse(array).polarised_fields(group, azimuths, elevations):
            yield _interpolated(amplitude * recentring * fields)


def table_steps(array: URA) -> int:
    """The steps from pole to pole that follow both the ports' phases and their own patterns."""
    assert array.port_patterns is not None
    offsets = placement_of(array).centres - _middle(array)
    radius = float(np.linalg.norm(offsets, axis=-1).max())  # in wavelengths
    grids = array.port_patterns.theta_deg, array.port_patterns.phi_deg
    grid_deg = min(np.ptp(angles) / (angles.size - 1) for angles in grids)
    for_phases = math.pi * 2 * math.pi * radius / _PHASE_STEP
    steps = math.ceil(for_phases + 180 / max(grid_deg, _FINEST_GRID_DEG))
    if steps > _MOST_STEPS:
        most = radius * (_MOST_STEPS - steps + for_phases) / for_phases
        raise InputError(
            f"the ports lie up to {radius:.0f} wavelengths from their middle, and the tracer's "
            f"table of their patterns holds {most:.0f}: use a smaller array, or give an element "
            "in place of port_patterns"
        )
    return max(steps, _FEWEST_STEPS)


def _middle(array: URA) -> Array:
    """The mean of the ports' phase centres, in wavelengths in the panel's frame."""
    return placement_of(array).centres.reshape(-1, 3).mean(axis=0)


def _groups(precoder: Precoder, most: int) -> Iterator[tuple[Precoder, float]]:
    """The streams, a few at a time, with the root of each group's share of the power."""
    if precoder.is_dual_polarised:
        yield precoder, 1.0
        return
    weights = unit_power(precoder)
    weights = weights[weights.any(axis=(1, 2))]
    for first in range(0, len(weights), most):
        group = weights[first : first + most]
        yield Precoder(group), float(np.linalg.norm(group))


def _interpolated(fields: Array) -> Pattern:
    """A pattern through fields of shape (2, zeniths from 0 to 180, azimuths on from -180)."""
    import drjit as dr
    import mitsuba as mi
    from scipy.ndimage import spline_filter1d

    table = np.stack([fields[0].real, fields[0].imag, fields[1].real, fields[1].imag], axis=-1)
    table = np.pad(table, [(_MARGIN, _MARGIN), (0, 0), (0, 0)], "reflect", reflect_type="odd")
    # A texture's cubic lookup takes its entries for the coefficients of B-splines.
    table = spline_filter1d(table, axis=0, output=np.float32, mode="mirror")
    table = spline_filter1d(table, axis=1, output=np.float32, mode="grid-wrap")
    texture = mi.Texture2f(mi.TensorXf(table), use_accel=False, wrap_mode=dr.WrapMode.Repeat)
    rows, columns = table.shape[:2]

    def pattern(theta: Any, phi: Any) -> tuple[Any, Any]:
        row = _MARGIN + theta / dr.pi * (columns / 2)
        column = (phi / dr.two_pi + 0.5) * columns
        # A texture spans 0 to 1, and each entry stands in the middle of its cell.
        parts = texture.eval_cubic(mi.Point2f((column + 0.5) / columns, (row + 0.5) / rows))
        return mi.Complex2f(parts[0], parts[1]), mi.Complex2f(parts[2], parts[3])

    return pattern


def stream_arrays(array: URA, precoder: Precoder) -> Iterator[tuple[Any, Any]]:
    """For each stream, the tracer's ``tx_array`` and the ``precoding_vec`` that drives it."""
    if array.port_patterns is None:
        antennas = _antenna_array(array, "cross" if precoder.is_dual_polarised else "V")
        for vector in rt_precoding_vectors(precoder):
            yield antennas, vector
    else:
        for pattern in stream_patterns(array, precoder):
            yield _one_antenna(pattern), None  # its pattern holds the weights


def _one_antenna(pattern: Pattern) -> Any:
    """An array of one antenna, whose pattern has both polarisations."""
    import mitsuba as mi
    import sionna.rt as rt

    antenna_pattern = rt.AntennaPattern()
    antenna_pattern.patterns = [pattern]
    return rt.AntennaArray(antenna_pattern, mi.Point3f(0, 0, 0))


def _antenna_array(array: URA, polarisation: str) -> Any:
    """An antenna at each port's place, with the pattern of our ports, in the order of one panel."""
    import mitsuba as mi
    import sionna.rt as rt

    if has_built_in_pattern(array):
        name = "tr38901" if array.element == "tr38901" else "iso"
        one = rt.PlanarArray(num_rows=1, num_cols=1, pattern=name, polarization=polarisation)
        pattern = one.antenna_pattern
    else:
        pattern = rt.PolarizedAntennaPattern(
            v_pattern=_port_pattern(array), polarization=polarisation
        )
    places = by_antenna(np.moveaxis(positions(lines_of(array)), -1, 0))
    return rt.AntennaArray(pattern, mi.Point3f(np.ascontiguousarray(places, np.float32)))


def _port_pattern(array: URA) -> Callable[[Any, Any], Any]:
    """Our port's field as a function of zenith and azimuth, interpolated from a table.

    It takes a table because the tracer compiles its patterns, and so cannot call NumPy.
    """
    import drjit as dr
    import mitsuba as mi

    azimuths, elevations = map_grid(_PATTERN_STEPS)
    rows, columns = elevations.size, azimuths.size
    field = port_field(array, azimuths, -elevations[:, None])  # from the zenith down
    table = mi.Float(np.broadcast_to(field, (rows, columns)).ravel().astype(np.float32))

    def pattern(theta: Any, phi: Any) -> Any:
        # The direction's place in the table, and the entry above and to the left of it.
        turns = phi / dr.two_pi + 0.5
        y, x = theta / dr.pi * _PATTERN_STEPS, (turns - dr.floor(turns)) * 2 * _PATTERN_STEPS
        row = dr.minimum(mi.UInt32(dr.maximum(y, 0)), rows - 2)
        column = dr.minimum(mi.UInt32(dr.maximum(x, 0)), columns - 2)

        def along(table_row: Any) -> Any:
            ends = (dr.gather(mi.Float, table, table_row * columns + column + n) for n in (0, 1))
            return dr.lerp(*ends, x - mi.Float(column))

        return mi.Complex2f(dr.lerp(along(row), along(row + 1), y - mi.Float(row)), 0)

    return pattern
