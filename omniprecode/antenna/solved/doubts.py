"""Where the ports' fields contradict what was said of them, in sentences for the user."""

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from ..lines import Lines, positions
from ..port_patterns import ALONG_ROWS, BY_POSITION, DOWN_COLUMNS, PortPatterns, port_numbers

# Coupling pulls an edge port's phase centre inward: by 0.06 wavelengths in a solved 4x8 array of
# dipoles, whose inner ports were within 0.02. So a line's length may be off by this much.
_SLACK_WAVELENGTHS, _SLACK_SHARE = 0.2, 0.02
_ROUGH = 1.0  # from which splines miss a field by about 1% of its rms
_ALIKE = 0.9999  # the correlation of two ports that are one
_PASSIVE_DB = 0.5  # solvers miss their own power by a few per cent


def layout_doubt(patterns: PortPatterns, lines: Lines, numbers: Array, centres: Array) -> str:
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
    if _is_in_order(centres[by_position(numbers, centres)]):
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


def by_position(numbers: Array, centres: Array) -> Array:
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


def grid_doubt(names: list[str], roughness: Array) -> str:
    """Say if a port's field changes too much from one sample to the next to be interpolated."""
    if roughness.max() < _ROUGH:
        return ""
    return (
        f"The field of {names[roughness.argmax()]} is noisy, or its grid is too coarse for it, so "
        "gains between the grid's directions may be off by over 0.1 dB: export a finer grid."
    )


def power_doubt(names: list[str], overlaps: Array) -> str:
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
