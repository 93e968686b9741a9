"""Decide whether real numbers with a last axis of two are pairs [re, im], or say what would."""

import numpy as np

from ....core.errors import InputError
from ....core.types import Array
from ....golay.verification import verify
from ..options import Options, option
from ..records import Matrices, Value
from .streams import as_streams


def read_pairs(found: Matrices, options: Options) -> Matrices | None:
    """The complex numbers that the pairs make, or None if the numbers are weights as they stand."""
    parts = _in_twos(found.value)
    if options.pairs and parts is None:
        raise InputError("it holds no real numbers in pairs on a last axis: drop the option pairs")
    if parts is None or options.pairs is False or found.is_certain:
        return None
    numbers = parts @ np.array([1, 1j])
    paired = found._replace(value=list(numbers) if isinstance(found.value, list) else numbers)
    if options.pairs:
        return paired
    if _streams_or_none(paired, options) is None or not np.isfinite(parts).all() or not parts.any():
        return None
    plain = _streams_or_none(found, options)
    if plain is not None and (options.stream_axis or _is_surely_plain(plain, parts, found)):
        return None
    if found.favours_pairs and (plain is None or plain.ndim > 3 or _has_one_modulus(numbers)):
        return paired
    if plain is None and not options.size:
        return None  # the plain reading's own error is the more useful one
    otherwise = "" if plain is None else ", and otherwise with --no-pairs (pairs: false)"
    raise InputError(
        "its last axis has two real numbers, so it is ambiguous: if they are [re, im], say so with "
        f"{option('pairs')}{otherwise}. For amplitude and phase, add {option('phase_unit')} too"
    )


def _in_twos(value: Value) -> Array | None:
    """The numbers as one array, if they are real and its last axis has two."""
    if isinstance(value, list) and len({matrix.shape for matrix in value}) != 1:
        return None
    parts = np.asarray(value)
    return parts if parts.ndim > 1 and parts.shape[-1] == 2 and np.isrealobj(parts) else None


def _streams_or_none(found: Matrices, options: Options) -> Array | None:
    try:
        return as_streams(found, options)
    except InputError:
        return None


def _is_surely_plain(plain: Array, parts: Array, found: Matrices) -> bool:
    """Whether real numbers in twos are weights as they stand, which makes the streams ``plain``."""
    if _has_one_modulus(parts) or (found.are_blocks and found.has_unread_text):
        return True
    if len(plain) > 1 and plain.ndim == 3 and verify(plain, 1e-3).complementary:
        return True
    # The risk is that re and im become two streams. Any other misreading gives the wrong size,
    # which is noticed.
    splits_the_twos = len(plain) == 2 and np.array_equal(
        np.sort(plain[0].real, None), np.sort(parts[..., 0], None)
    )
    return not (found.favours_pairs or splits_the_twos)


def _has_one_modulus(values: Array) -> bool:
    """To within 1%, which allows for rounded digits."""
    moduli = np.abs(values + 0.0)  # adding 0.0 turns booleans and integers into floats
    return bool(np.ptp(moduli) <= 0.01 * moduli.max())
