"""What a result keeps of an array's port patterns: enough to show how the ports differ."""

from collections.abc import Iterable

import numpy as np

from ..antenna.geometry import URA
from ..antenna.solved.placement import placement_of
from ..core.shapes import size_text
from ..core.types import Array
from ..core.weights import without_negative_zeros
from ..pattern.views import AZIMUTH_DEG, ELEVATION_DEG, port_views
from .tables import Table, stacked

_CUTS = ("port_horizontal_cut_db", "port_vertical_cut_db")


def port_results(arrays: Iterable[URA]) -> tuple[dict[str, Table], dict[str, Array]]:
    """The table ``ports``, and cuts with a row for each of its rows, if there are port patterns."""
    parts = [_ports_of(array) for array in arrays if array.port_patterns]
    if not parts:
        return {}, {}
    table = stacked(parts)
    cuts = {name: table.pop(name).astype(np.float32) for name in _CUTS}
    angles = {"port_azimuth_deg": AZIMUTH_DEG, "port_elevation_deg": ELEVATION_DEG}
    return {"ports": table}, angles | cuts


def _ports_of(array: URA) -> Table:
    """A row for each port, with its cuts, in the order of the files."""
    assert array.port_patterns
    placement = placement_of(array)
    views, numbers = port_views(placement), placement.numbers.ravel()
    polarisations, rows, columns = np.indices(placement.numbers.shape).reshape(3, -1)
    x, y, z = without_negative_zeros(placement.centres.reshape(-1, 3).T.round(3))
    table = {
        "size": np.full(numbers.size, size_text(array.shape)),
        "port": numbers + 1,
        "file": np.array(array.port_patterns.names)[numbers],
        "row": rows,
        "column": columns,
        "polarisation": polarisations + 1,
        "radiated_share": placement.port_powers.ravel(),
        "boresight_gain_db": views.boresight_gain_db,
        "peak_gain_db": views.peak_gain_db,
        "centre_x": x,
        "centre_y": y,
        "centre_z": z,
        "port_horizontal_cut_db": views.horizontal_cut_db,
        "port_vertical_cut_db": views.vertical_cut_db,
    }
    return {name: values[np.argsort(numbers)] for name, values in table.items()}
