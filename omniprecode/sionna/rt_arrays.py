"""Our array as the ray tracer's transmitter. Call `prepare_ray_tracing` before anything here."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..antenna.directions import map_grid
from ..antenna.geometry import URA, by_antenna, lines_of, port_field
from ..antenna.lines import positions
from ..sending.precoder import Precoder
from .settings import has_built_in_pattern
from .stream_patterns import Pattern, stream_patterns
from .weights import rt_precoding_vectors

_PATTERN_STEPS = 720  # from pole to pole, so a port's pattern is tabulated every quarter degree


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
