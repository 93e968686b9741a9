"""Numbers that have no name are the weights themselves, unless they may well be something else.

Then nothing is guessed: the error shows what was seen, and names the option that settles it.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.shapes import size_text
from ...core.types import Array
from .cells import OWN_COLUMNS
from .names import Role
from .options import Options, option
from .parts import combined
from .table import is_counting

Value = Array | list[Array]

_MOST_INDEX_COLUMNS = 4
_AS_THEY_STAND = f"If they are the weights as they stand, add {option('amplitude_unit', 'linear')}"


class Reading(NamedTuple):
    """Values that are weights or pairs [re, im], the options for them, and how they were read."""

    values: list[Value]
    options: Options
    said: list[str]


def read_unnamed(values: list[Value], options: Options) -> Reading:
    """Take real numbers for phases, or for amplitudes and phases, where ``phase_unit`` says so."""
    numbers = _as_one_array(values)
    if numbers is None:
        return Reading(values, options, [])
    # Signs are no angles, so one phase_unit can serve a folder of mixed files.
    are_signs = np.isin(numbers, (-1, 0, 1)).all() and options.phase_unit in ("deg", "rad")
    if not options.phase_unit or are_signs:
        if not options.pairs and options.amplitude_unit != "linear":
            _refuse_possible_phases(numbers, options)
        return Reading(values, options, [])
    unit = options.phase_unit
    if not _are_amplitudes_and_phases(numbers, options):
        phasors = _mapped(values, lambda phases: _polar(None, phases, options))
        return Reading(phasors, options, [f"as phases ({unit})"])
    said = [f"as amplitudes and phases ({unit})"]
    if len(values) == 2:
        return Reading([_polar(numbers[..., 0], numbers[..., 1], options)], options, said)

    def rectangular(pairs: Array) -> Array:
        weights = _polar(pairs[..., 0], pairs[..., 1], options)
        return np.stack([weights.real, weights.imag], axis=-1)

    return Reading(_mapped(values, rectangular), replace(options, pairs=True), said)


def looks_polar(first: Array, second: Array) -> bool:
    """Whether two sets of numbers look like amplitudes, and phases in radians or degrees."""
    reach = np.abs(second).max()
    are_radians = 1.5 < reach < 7 and 0 <= first.min() <= first.max() <= 1
    return bool(are_radians or (22.5 <= reach <= 720 and reach > 2 * np.abs(first).max()))


def _as_one_array(values: list[Value]) -> Array | None:
    """The values, if they are finite and real. Several variables or columns make its last axis."""
    try:
        if len(values) > 1:
            numbers = np.stack([np.asarray(value) for value in values], axis=-1)
        elif isinstance(values[0], list):  # blocks or streams, one below another
            numbers = np.concatenate([np.atleast_2d(block) for block in values[0]])
        else:
            numbers = values[0]
    except ValueError:  # they are ragged, which is reported when they are arranged
        return None
    if np.iscomplexobj(numbers) or not numbers.size or not np.isfinite(numbers).all():
        return None
    return np.atleast_2d(numbers).astype(float)


def _mapped(values: list[Value], convert: Callable[[Array], Array]) -> list[Value]:
    return [list(map(convert, v)) if isinstance(v, list) else convert(v) for v in values]


def _polar(amplitudes: Array | None, phases: Array, options: Options) -> Array:
    parts = {"phase": phases} if amplitudes is None else {"amplitude": amplitudes, "phase": phases}
    roles = {kind: Role(kind) for kind in parts}
    return combined({kind: kind for kind in parts}, parts, roles, options)[0]


def _alternates(numbers: Array) -> bool:
    """Whether amplitudes and phases seem to take turns, along the rows or down the columns."""
    turned = (np.moveaxis(numbers, axis, 0) for axis in (-1, -2) if numbers.shape[axis] % 2 == 0)
    return any(looks_polar(lines[::2], lines[1::2]) for lines in turned)


def _are_amplitudes_and_phases(numbers: Array, options: Options) -> bool:
    """Rather than phases alone."""
    if options.pairs is False:
        return False
    has_pairs = numbers.shape[-1] == 2
    if has_pairs and (options.pairs or looks_polar(numbers[..., 0], numbers[..., 1])):
        return True
    if has_pairs:
        raise InputError(
            f"it has two numbers to a line, as in {_shown(numbers)}: if they are amplitude and "
            f"phase, add {option('pairs')}, and if both are phases, --no-pairs (pairs: false)"
        )
    if _alternates(numbers):
        raise InputError(
            f"amplitudes and phases seem to take turns, as in {_shown(numbers)}: name each column "
            "or row amplitude or phase. If all are phases, add --no-pairs (pairs: false)"
        )
    return False


def _refuse_possible_phases(numbers: Array, options: Options) -> None:
    seen = f"its numbers, such as {_shown(numbers)}, have no headings and may be"
    if options.pairs is None and _alternates(numbers):
        raise InputError(
            f"{seen} amplitude and phase: name them, or give the phase's unit with "
            f"{option('phase_unit')}. {_AS_THEY_STAND}"
        )
    sizes = np.abs(numbers @ [1, 1j] if numbers.shape[-1] == 2 else numbers)
    peak = np.abs(numbers).max()
    # A fixed-point pair, such as +-127, has one modulus, but so have the phases 0 and 180.
    is_fixed_point = peak % 45 and any(
        np.ptp(own[own > 0]) <= 0.02 * peak for own in (np.abs(numbers), sizes)
    )
    if 45 <= peak <= 360 and not is_fixed_point:
        raise InputError(
            f"{seen} phases in degrees: if so, add {option('phase_unit', 'deg')}. {_AS_THEY_STAND}"
        )
    bits = {3: 2, 7: 3}.get(peak)
    if bits and numbers.size >= 2 * 2**bits and set(numbers.flat) == set(range(2**bits)):
        raise InputError(
            f"{seen} a phase shifter's states: if so, add {option('phase_unit', f'{bits}-bit')}. "
            f"{_AS_THEY_STAND}"
        )


def _shown(numbers: Array) -> str:
    return ", ".join(f"{number:g}" for number in numbers.real.flat[:6])


def check_not_indexed(block: Array, options: Options) -> None:
    """Refuse a matrix whose first row or first columns only number or count the others."""
    first = block[0]
    if len(first) > 2 and first[0] in (0, 1) and (first == first[0] + np.arange(len(first))).all():
        raise InputError("its first row numbers the columns: delete it, or start it with #")
    if block.shape == options.size:
        return
    keep = f"If they are weights, ask for the size {size_text(block.shape)}"
    if _counts_the_rest(first, block[1:]):
        raise InputError(
            f"its first row, {_shown(first)}, seems to count the weights: delete it, or start it "
            f"with #. {keep}"
        )
    for count in range(1, min(block.shape[1], _MOST_INDEX_COLUMNS + 1)):
        if _are_indices(block[:, :count], block[:, count:]):
            which = f"{count} columns only number" if count > 1 else "column only numbers"
            raise InputError(
                f"its first {which} the weights, it seems, starting {_shown(first[:count])}: "
                "delete those, or add a row of headings, such as element,real,imag or "
                f"{','.join(OWN_COLUMNS)}. {keep}"
            )


def _counts_the_rest(first: Array, rest: Array) -> bool:
    if not rest.size or first.imag.any() or not is_counting(first.real):
        return False
    counts = {*first.real, first.real.prod()}
    return bool(first.real.max() > max(1, np.abs(rest).max()) and counts & {len(rest), rest.size})


def _are_indices(leading: Array, rest: Array) -> bool:
    index, height, sizes = leading.real, len(rest), np.abs(rest)
    if leading.imag.any() or not is_counting(index):
        return False
    counts = np.ptp(index, axis=0) + 1
    is_whole_grid = len(np.unique(index, axis=0)) == height == counts.prod()
    is_whole_grid &= bool((index.min(axis=0) <= 1).all())
    has_one_modulus = np.ptp(sizes) <= 0.01 * sizes.max()
    if is_whole_grid and (counts.max() > 2 or (has_one_modulus and counts[-1] == 2 < sizes.size)):
        return True
    if leading.shape[1] > rest.shape[1]:
        return False
    # Or they stand out: larger than any weight, and whole where the weights are not.
    is_like_the_rest = is_counting(rest) and not has_one_modulus
    return bool(index.max() > max(1, 1.5 * sizes.max()) and not is_like_the_rest)
