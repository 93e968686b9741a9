"""Put each port's pattern at its place in the array, and check that the fields agree."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...core.errors import InputError
from ...core.shapes import size_text
from ...core.types import Array
from ...core.wording import counted
from ..lines import Lines, positions
from ..port_patterns import BY_POSITION, EACH_PORT, SHARED, PortPatterns, port_numbers
from .centres import phase_centres
from .splines import FieldSplines

# If the phase centres spread over less than this share of the array, no phase holds a position.
_HUDDLED = 0.3


@dataclass(frozen=True, eq=False)
class Placement:
    """An array's port patterns, in the order of its weights: (polarisation, row, column), flat."""

    numbers: Array  # each port's number in the files, from 0, as (polarisations, rows, columns)
    splines: FieldSplines
    notes: tuple[str, ...] = ()  # what was assumed
    doubts: tuple[str, ...] = ()  # where the fields contradict what was stated

    @cached_property
    def centres(self) -> Array:
        """The ports' phase centres in the panel's frame, as (polarisations, rows, columns, 3)."""
        return (self.splines.centres @ self.splines.frame).reshape(*self.numbers.shape, 3)


@lru_cache(maxsize=2)
def place(patterns: PortPatterns, lines: Lines) -> Placement:
    """The patterns on an array with these rows and columns."""
    places = positions(lines) @ patterns.frame.T  # in the solver's axes
    shape = lines[0].size, lines[1].size
    _check_count(patterns, shape)
    numbers = port_numbers(shape, patterns.port_order, patterns.dual_polarised)
    stated = np.empty((len(patterns), 3))
    stated[numbers] = places
    centres = phase_centres(patterns, stated)
    origin = patterns.phase_origin or _likely_origin(centres, stated)
    origins = np.zeros_like(centres)
    if origin == EACH_PORT:
        origins = stated if patterns.locations is None else patterns.locations
    if patterns.port_order == BY_POSITION:
        numbers = _by_position(numbers, (centres + origins) @ patterns.frame)
    return Placement(numbers, FieldSplines.fit(patterns, numbers.ravel(), centres, origins))


def _check_count(patterns: PortPatterns, shape: tuple[int, int]) -> None:
    places = shape[0] * shape[1]
    if len(patterns) == places * patterns.polarisations:
        return
    fix = "give one pattern for each port, or correct the size"
    if len(patterns) == 2 * places:
        fix = "if each place has two polarisations, set dual_polarised to in-blocks or in-turn"
    array = f"a {size_text(shape)} array"
    if patterns.dual_polarised:
        array += " with two polarisations"
    raise InputError(
        f"port_patterns holds {counted(len(patterns), 'port')}, and {array} has "
        f"{places * patterns.polarisations}: {fix}"
    )


def _likely_origin(centres: Array, stated: Array) -> str:
    spread, stated_spread = (np.linalg.norm(at - at.mean(axis=0)) for at in (centres, stated))
    return EACH_PORT if spread < _HUDDLED * stated_spread else SHARED


def _by_position(numbers: Array, centres: Array) -> Array:
    """Sort each polarisation's ports into rows from the top, and each row toward +y."""
    _, across, up = centres.T
    polarisations, rows, columns = numbers.shape
    ports = numbers.reshape(polarisations, -1)
    in_rows = np.take_along_axis(ports, np.argsort(-up[ports]), -1).reshape(-1, rows, columns)
    return np.take_along_axis(in_rows, np.argsort(across[in_rows]), -1)
