"""Choose an array's `Response`: the fast sums of a lattice, or a solved array's own ports."""

from dataclasses import replace

import numpy as np

from .geometry import URA, check_array
from .interfaces import Response as Response
from .lattice.response import LatticeResponse
from .solved.placement import placement_of
from .solved.response import SolvedResponse as SolvedResponse


def response_of(array: URA, is_dual_polarised: bool = False) -> Response:
    """The response of an array, of the kind that its ports call for."""
    kind = LatticeResponse if check_ports(array).port_patterns is None else SolvedResponse
    return kind(array, is_dual_polarised)


def check_ports(array: URA) -> URA:
    """A caller's array, with any port patterns placed on it, which refuses or doubts a misfit."""
    if check_array(array).port_patterns:
        placement_of(array)
    return array


def port_power(array: URA) -> float:
    """What one of equal ports radiates alone, which is also what any complementary set does."""
    one_port = replace(array, rows=1, columns=1, panels=(1, 1), panel_spacing=None)
    return response_of(one_port).radiation.power(np.ones((1, 1, 1)))
