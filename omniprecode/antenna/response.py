"""Choose an array's `Response`: the fast sums of a lattice, or a solved array's own ports."""

from dataclasses import replace

import numpy as np

from .geometry import URA, check_array
from .interfaces import Response as Response
from .lattice.response import LatticeResponse
from .solved.response import SolvedResponse as SolvedResponse

EXCESS_DB = 0.1  # of radiated power over the power fed, from which a study says so and discounts it


def response_of(array: URA, is_dual_polarised: bool = False) -> Response:
    """The response of an array. This is the one place that tells the two kinds apart."""
    kind = LatticeResponse if check_array(array).port_patterns is None else SolvedResponse
    return kind(array, is_dual_polarised)


def port_power(array: URA) -> float:
    """What one of equal ports radiates alone, which is also what any complementary set does."""
    one_port = replace(array, rows=1, columns=1, panels=(1, 1), panel_spacing=None)
    return response_of(one_port).radiation.power(np.ones((1, 1, 1)))
