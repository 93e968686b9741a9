"""Numbers that have no name are the weights themselves, unless they may well be something else.

Then nothing is guessed: the error shows what was seen, and names the option that settles it.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.types import Array
from ..contents import could_be_indices, looks_polar
from ..options import Options, option
from ..records import Matrices, Meaning, Value
from .names import Role
from .numbering import first_numbers
from .parts import combined, phasors_of_codes

_UNIT_WORDS = {"deg": "phases in degrees", "rad": "phases in radians"}
_AS_THEY_STAND = f"If they are the weights as they stand, add {option('amplitude_unit', 'linear')}"


class Reading(NamedTuple):
    """Values that are weights or pairs [re, im], the options for them, and how they were read."""

    values: list[Value]
    options: Options
    conversion: list[str]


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
    conversion = [f"as amplitudes and phases ({unit})"]
    if len(values) == 2:
        return Reading([_polar(numbers[..., 0], numbers[..., 1], options)], options, conversion)

    def rectangular(pairs: Array) -> Array:
        weights = _polar(pairs[..., 0], pairs[..., 1], options)
        return np.stack([weights.real, weights.imag], axis=-1)

    return Reading(_mapped(values, rectangular), replace(options, pairs=True), conversion)


def read_digits(digits: Array, options: Options) -> Meaning:
    """Digits as phase shifters' states. Only long lines that run up to 3 need no option."""
    if options.amplitude_unit == "linear" and not options.phase_unit:
        powers_of_ten = 10.0 ** np.arange(digits.shape[1])[::-1, None]
        return Meaning(Matrices(digits @ powers_of_ten), options, ["a number on each line"])
    is_sure = digits.max() == 3 and (digits.shape[1] >= 8 or not digits[:, 0].all())
    unit = options.phase_unit or ("2-bit" if is_sure else "")
    if not unit.endswith("-bit"):
        first = "".join(map(str, digits[0, :16]))
        likely = f"{max(1, int(digits.max()).bit_length())}-bit"
        raise InputError(
            f"its lines, such as {first}, look like bits or phase digits up to {digits.max()}: if "
            f"each is one phase shifter's state, say so with {option('phase_unit', likely)}. If a "
            f"line is one weight, add {option('amplitude_unit', 'linear')}"
        )
    # A line is a beam, unless the lines make just the size asked for.
    options = replace(options, stream_axis=options.stream_axis or "first")
    return Meaning(Matrices(phasors_of_codes(digits, unit)), options, [f"from {unit} phase digits"])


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
    """Whether the numbers are pairs of amplitude and phase, rather than phases alone."""
    if options.pairs is False:
        return False
    has_pairs, seen = numbers.shape[-1] == 2, first_numbers(numbers)
    if has_pairs and looks_polar(numbers[..., 1], numbers[..., 0]):
        raise InputError(
            f"its phases seem to come before its amplitudes, as in {seen}: name the "
            "columns phase and amplitude"
        )
    if has_pairs and (options.pairs or looks_polar(numbers[..., 0], numbers[..., 1])):
        return True
    if has_pairs:
        raise InputError(
            f"it has two numbers to a line, as in {seen}: if they are amplitude and "
            f"phase, add {option('pairs')}, and if both are phases, --no-pairs (pairs: false)"
        )
    if _alternates(numbers):
        raise InputError(
            f"amplitudes and phases seem to take turns, as in {seen}: name each column "
            "or row amplitude or phase. If all are phases, add --no-pairs (pairs: false)"
        )
    return False


def _refuse_possible_phases(numbers: Array, options: Options) -> None:
    seen = f"its numbers, such as {first_numbers(numbers)}, have no headings and may be"
    if options.pairs is None and _alternates(numbers):
        raise InputError(
            f"{seen} amplitude and phase: name them, or give the phase's unit with "
            f"{option('phase_unit')}. {_AS_THEY_STAND}"
        )
    if unit := _possible_phase_unit(numbers):
        raise InputError(
            f"{seen} {_UNIT_WORDS.get(unit, 'the states of phase shifters')}: if so, add "
            f"{option('phase_unit', unit)}. {_AS_THEY_STAND}"
        )


def _has_one_modulus(numbers: Array) -> bool:
    """To within 2%, apart from zeros, and whether or not a last axis of two is [re, im]."""
    readings = [numbers, numbers @ [1, 1j]] if numbers.shape[-1] == 2 else [numbers]
    moduli = [np.abs(values[values != 0]) for values in readings]
    return any(each.size and np.ptp(each) <= 0.02 * each.max() for each in moduli)


def _may_be_unwrapped(numbers: Array) -> bool:
    """Whether large numbers are more like degrees past a turn than like fixed-point weights.

    Those are whole numbers, and a taper of them does not peak at an end of the array.
    """
    sizes = np.abs(numbers)
    peaks_at_an_end = 1 in sizes.shape and sizes.max() in sizes.flat[[0, -1]]
    return bool((numbers % 1).any() or not (numbers % 15).any() or peaks_at_an_end)


def _possible_phase_unit(numbers: Array) -> str:
    """The unit in which the numbers would be plausible phases, if there is one."""
    peak, has_one_modulus = np.abs(numbers).max(), _has_one_modulus(numbers)
    # A fixed-point pair, such as +-127, has one modulus, but so have the phases 0 and 180.
    if has_one_modulus and 45 <= peak <= 360:
        return "" if peak % 45 else "deg"
    if 45 <= peak <= 360 or (peak > 360 and not has_one_modulus and _may_be_unwrapped(numbers)):
        return "deg"
    if could_be_indices(numbers):
        has_repeats = numbers.size >= 8 and np.unique(numbers).size < numbers.size
        are_states = has_repeats and numbers.min() == 0 and 2 <= peak < 45
        return f"{int(peak).bit_length()}-bit" if are_states else ""
    # Radians show as multiples of an eighth of a turn, or as many numbers that just fill a turn.
    eighths = numbers / (np.pi / 4)
    are_round = peak > 1.5 and np.allclose(eighths, eighths.round(), rtol=0, atol=0.005)
    turn = np.pi if numbers.min() < 0 else 2 * np.pi
    fill_a_turn = numbers.size >= 16 and 0.97 * turn < peak <= 1.001 * turn
    return "rad" if are_round or fill_a_turn else ""
