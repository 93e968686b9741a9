"""Put each port's pattern at its place in the array, and check that the fields agree."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ...core.errors import InputError
from ...core.messages import Aside, log
from ...core.types import Array
from ..geometry import URA, lines_of
from ..lines import Line, Lines, positions
from ..port_patterns import (
    ALONG_ROWS,
    BY_POSITION,
    DOWN_COLUMNS,
    EACH_PORT,
    SHARED,
    PortPatterns,
    port_numbers,
)
from .centres import phase_centres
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

# Coupling pulls an edge port's phase centre inward: by 0.06 wavelengths in a solved 4x8 array of
# dipoles, whose inner ports were within 0.02. So a line's length may be off by this much.
_SLACK_WAVELENGTHS, _SLACK_SHARE = 0.2, 0.02
_ROUGH = 1.0  # from which splines miss a field by about 1% of its rms
_ALIKE = 0.9999  # the correlation of two ports that are one
_PASSIVE_DB = 0.5  # solvers miss their own power by a few per cent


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
        """Each way in which the fields contradict what was stated, in a sentence."""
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
    last_lines, placement, logged = patterns._placed
    if last_lines != lines:
        placement = _fitted(patterns, lines)
        if patterns._power_doubt:  # which the loader has logged
            placement = replace(placement, notes=(*placement.notes, patterns._power_doubt))
        vars(patterns)["_placed"] = lines, placement, {*logged, lines}  # the class is frozen
        if lines not in logged:
            for doubt in placement.doubts:
                log.warning("%s", doubt)
    return placement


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
        numbers = _by_position(numbers, true_centres)
    splines = FieldSplines.fit(patterns, numbers.ravel(), centres, origins)
    means = sphere_means(splines, numbers[0].size)
    names = [patterns.names[number] for number in numbers.flat]
    # A silent port has no phase to follow, so it is taken to be in its place.
    silent = numbers.ravel()[means.overlaps.diagonal().real < 1e-9]
    true_centres[silent] = _in_place(true_centres, stated @ patterns.frame, silent)
    doubts = (
        _layout_doubt(patterns, lines, numbers, true_centres),
        _grid_doubt(names, splines.roughness),
        _power_doubt(names, means.overlaps),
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


def _layout_doubt(patterns: PortPatterns, lines: Lines, numbers: Array, centres: Array) -> str:
    """Compare the phase centres, (ports, 3) in the panel's frame, with the array's places."""
    found = centres[numbers]
    if _is_in_order(found):
        return _spacing_doubt(found, lines)
    stated = f"The fields' phase slopes contradict port_order {patterns.port_order}"
    if patterns.port_order == BY_POSITION:
        stated = "The fields' phase slopes do not fit the array's rows and columns"
    _, width, height = np.ptp(centres, axis=0)
    if max(width, height) < _SLACK_WAVELENGTHS:
        return (
            "The fields' phase slopes put every port at one point. If each port's phase is "
            "referred to its own place, set phase_origin to each-port."
        )
    fix = "Check the size, boresight, up and dual_polarised."
    if _is_in_order(centres[_by_position(numbers, centres)]):
        fix = "They fit by-position, which sorts the ports: check boresight and up too."
    for order in (DOWN_COLUMNS, ALONG_ROWS):
        other = port_numbers(numbers.shape[1:], order, patterns.dual_polarised)
        if _is_in_order(centres[other]):
            fix = f"They fit {order}."
        elif _is_in_order(centres[other[:, ::-1, ::-1]]):
            fix = (
                f"They fit {order} backward. If the fields are for a time factor of exp(-jwt), as "
                "some test ranges give, conjugate them. Otherwise check up, or take by-position."
            )
    return (
        f"{stated}: the ports span {height:.2f} wavelengths in height and {width:.2f} in width, "
        f"but not in that order. {fix} Until then, steered and Golay weights reach the wrong ports."
    )


def _by_position(numbers: Array, centres: Array) -> Array:
    """Sort each polarisation's ports into rows from the top, and each row toward +y."""
    _, across, up = centres.T
    polarisations, rows, columns = numbers.shape
    ports = numbers.reshape(polarisations, -1)
    in_rows = np.take_along_axis(ports, np.argsort(-up[ports]), -1).reshape(-1, rows, columns)
    return np.take_along_axis(in_rows, np.argsort(across[in_rows]), -1)


def _is_in_order(found: Array) -> bool:
    """Whether rows fall and columns advance, and each port is nearest to its own row and column."""
    for places in (-found[..., 2], found[..., 1].swapaxes(1, 2)):  # (polarisations, line, along)
        middles = places.mean(axis=(0, 2))
        steps = np.diff(middles)
        slack = steps.min() / 2 if steps.size else 2 * _SLACK_WAVELENGTHS
        if slack < 0.02 or np.abs(places - middles[:, None]).max() > slack:
            return False
    return True


def _spacing_doubt(found: Array, lines: Lines) -> str:
    stated = positions(lines)
    axes = {
        "rows": (stated[:, 0, 2], found[..., 2].mean(axis=(0, 2))),
        "columns": (stated[0, :, 1], found[..., 1].mean(axis=(0, 1))),
    }
    phrases = []
    for name, (places, middles) in axes.items():
        if np.ptp(middles - places) > _SLACK_WAVELENGTHS + _SLACK_SHARE * np.ptp(places):
            seen, given = (_steps_text(np.abs(np.diff(line))) for line in (middles, places))
            phrases.append(f"the {name} {seen} wavelengths apart, where the array has {given}")
    if not phrases:
        return ""
    return (
        f"The fields' phase slopes contradict the spacing. They put {', and '.join(phrases)}. "
        "Gains follow the fields, but beams are steered by the spacing: correct it."
    )


def _steps_text(steps: Array) -> str:
    if np.ptp(steps) < _SLACK_WAVELENGTHS:
        return f"{np.median(steps):.2f}"
    return f"{steps.min():.2f} to {steps.max():.2f}"


def _grid_doubt(names: list[str], roughness: Array) -> str:
    """Say if a port's field changes too much from one sample to the next to be interpolated."""
    if roughness.max() < _ROUGH:
        return ""
    return (
        f"The field of {names[roughness.argmax()]} is noisy, or its grid is too coarse for it, so "
        "gains between the grid's directions may be off by over 0.1 dB: export a finer grid."
    )


def _power_doubt(names: list[str], overlaps: Array) -> str:
    """Refuse a port that is there twice, and say if some weights radiate more than they are fed.

    The second is no error, since the patterns of an ideal array do so too.
    """
    sizes = np.sqrt(overlaps.diagonal().real.clip(1e-30))
    correlations = np.triu(np.abs(overlaps) / np.outer(sizes, sizes), 1)
    first, second = np.unravel_index(correlations.argmax(), correlations.shape)
    if correlations[first, second] > _ALIKE:
        raise InputError(
            f"{names[first]} and {names[second]} hold the same pattern, so together they would "
            "radiate more than they are fed. Export each with its own port driven alone; or if "
            "each phase is referred to its port's own place, set phase_origin to each-port"
        )
    most_db = 10 * np.log10(max(np.linalg.eigvalsh(overlaps)[-1], 1e-30))
    if most_db < _PASSIVE_DB:
        return ""
    return (
        f"Some weights on these port patterns radiate {most_db:.1f} dB more than they are fed, "
        "which no passive array does. The patterns may be those of elements on their own, with "
        "no coupling, or their phase_origin or power_w may be wrong."
    )
