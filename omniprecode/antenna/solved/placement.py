"""Put each port's pattern at its place in the array, and check that the fields agree."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ...core.errors import InputError
from ...core.log import log
from ...core.types import Array
from ...core.wording import Aside
from ..geometry import URA, lines_of
from ..lines import Line, Lines, positions
from ..port_patterns import BY_POSITION, EACH_PORT, SHARED, PortPatterns, port_numbers
from .centres import phase_centres
from .doubts import by_position, grid_doubt, layout_doubt, power_doubt
from .radiation import SphereMeans, sphere_means
from .splines import FieldSplines

# If the phase centres spread over less than this share of the array, no phase holds a position.
_HUDDLED = 0.3
# In wavelengths. The sum over the sphere takes 80 directions times the square of the diameter.
_MAX_DIAMETER = 256
_PLACES_FIX = (
    "check their frequency and their unit. They are in metres, unless an index is headed as in "
    "X[mm], or an array is named positions_mm"
)
_ORIGIN_NOTES = {
    SHARED: "The fields' phase slopes show that all ports share one phase origin.",
    EACH_PORT: "The fields' phase slopes show that each port's phase is referred to its own place, "
    "so the array's spacing supplies the phases between them.",
}


@dataclass(frozen=True, eq=False)
class Placement:
    """An array's port patterns, in the order of its weights: (polarisation, row, column), flat."""

    numbers: Array  # each port's number in the files, from 0, as (polarisations, rows, columns)
    splines: FieldSplines
    means: SphereMeans
    notes: tuple[str, ...]  # what was assumed
    # Where the fields contradict what was stated: of the layout, the grid and the power, or "".
    doubt_of_each_kind: tuple[str, ...]

    @property
    def doubts(self) -> tuple[str, ...]:
        """Those that there are."""
        return tuple(filter(None, self.doubt_of_each_kind))

    @cached_property
    def centres(self) -> Array:
        """The ports' phase centres in the panel's frame, as (polarisations, rows, columns, 3)."""
        return (self.splines.centres @ self.splines.frame).reshape(*self.numbers.shape, 3)

    @property
    def port_powers(self) -> Array:
        """What each port radiates alone over what it is fed, as (polarisations, rows, columns)."""
        return self.means.overlaps.diagonal().real.reshape(self.numbers.shape)


def placement_of(array: URA) -> Placement:
    """The port patterns of an array that has them, at their places. Doubts are logged once.

    They keep their last placement, and take it along to any worker, so that it is fitted once.
    """
    patterns, lines = array.port_patterns, lines_of(array)
    assert patterns is not None
    placed = patterns._placed
    if placed is None or placed[0] != lines:
        placement = _fitted(patterns, lines)
        if patterns._power_doubt:  # which the loader has logged
            placement = replace(placement, notes=(*placement.notes, patterns._power_doubt))
        placed = vars(patterns)["_placed"] = lines, placement  # the class is frozen
        for doubt in placement.doubts:
            log.warning("%s", doubt)
    return placed[1]


@lru_cache(maxsize=4)  # for patterns that are loaded again, or that serve several spacings
def _fitted(patterns: PortPatterns, lines: Lines) -> Placement:
    places = positions(lines) @ patterns.frame.T  # in the solver's axes
    shape = lines[0].size, lines[1].size
    numbers = port_numbers(shape, patterns.port_order, patterns.dual_polarised)
    stated = np.empty((len(patterns), 3))
    stated[numbers] = places
    _check_diameter(stated, "by its spacing", "give the spacing in wavelengths")
    centres = phase_centres(patterns, stated)
    origin = patterns.phase_origin or _likely_origin(centres, stated, shape)
    origins = np.zeros_like(centres)
    if origin == EACH_PORT and patterns.locations is None and patterns.port_order == BY_POSITION:
        raise InputError(
            "port_order by-position needs the ports' places, and these fields do not hold them, "
            "since each one's phase is referred to its own port: set port_order to down-columns "
            "or along-rows, or give the positions"
        )
    if origin == EACH_PORT:
        origins = stated if patterns.locations is None else patterns.locations
    true_centres = (centres + origins) @ patterns.frame
    _check_diameter(true_centres, "by its ports' places", _PLACES_FIX)
    if patterns.port_order == BY_POSITION:
        numbers = by_position(numbers, true_centres)
    splines = FieldSplines.fit(patterns, numbers.ravel(), centres, origins)
    means = sphere_means(splines, numbers[0].size)
    names = [patterns.names[number] for number in numbers.flat]
    # A silent port has no phase to follow, so it is taken to be in its place.
    silent = numbers.ravel()[means.overlaps.diagonal().real < 1e-9]
    true_centres[silent] = _in_place(true_centres, stated @ patterns.frame, silent)
    doubts = (
        layout_doubt(patterns, lines, numbers, true_centres),
        grid_doubt(names, splines.roughness),
        power_doubt(names, means.overlaps),
    )
    notes = () if patterns.phase_origin or len(patterns) == 1 else (Aside(_ORIGIN_NOTES[origin]),)
    return Placement(numbers, splines, means, notes, doubts)


def _check_diameter(points: Array, measured: str, fix: str) -> None:
    diameter = np.linalg.norm(np.ptp(points, axis=0))
    if diameter > _MAX_DIAMETER:
        raise InputError(
            f"{measured} the array is {diameter:.4g} wavelengths across, over the limit of "
            f"{_MAX_DIAMETER} for port_patterns: {fix}"
        )


def _likely_origin(centres: Array, stated: Array, shape: tuple[int, int]) -> str:
    """Too large a spacing must not make an orderly array look huddled, so it counts as 0.5."""
    compact = positions((Line(shape[0], 0.5), Line(shape[1], 0.5))).reshape(-1, 3)
    spread, *expected = (np.sqrt(at.var(axis=0).sum()) for at in (centres, stated, compact))
    return EACH_PORT if spread < _HUDDLED * min(expected) else SHARED


def _in_place(centres: Array, stated: Array, ports: Array) -> Array:
    """The stated places of some ports, moved as far as the others' centres are from theirs."""
    return stated[ports] + np.median(centres - stated, axis=0)
