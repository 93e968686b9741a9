"""A linear code as a list of terms, read from a table or a function and written as a table.

Every code that is linear over the reals is a sum of terms. Each sends a symbol, or its conjugate,
times a complex factor, on one stream in one slot.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.checks import check_integer, check_numbers, plain_signs, shown
from ..core.errors import InputError
from ..core.types import Array, ArrayLike

MAX_SYMBOLS, MAX_SLOTS, MAX_STREAMS = 64, 64, 32

_ENTRY = re.compile(r"(?:\([^()]*\)|[^\s,])+")  # up to a space or a comma that is not in brackets
_TERM = re.compile(r"([+-]?)([ij]|\([^()]+\))?[sx]?([1-9][0-9]{0,5})(\*?)")
_LINEAR = 1e-5  # how far a function may be from linear, which allows for single precision


class Cell(NamedTuple):
    """One term of a codeword, but for its factor."""

    slot: int
    stream: int
    symbol: int
    negated: bool
    conjugated: bool


Terms = Sequence[tuple[Cell, complex]]


def table_rows(table: str | Sequence[Any]) -> tuple[str, ...]:
    """A table's rows as text. They may come as lists of entries, or as the lines of one text."""
    if isinstance(table, str):
        table = [line for line in re.split("[;\n]", table) if line.strip()]
    if not isinstance(table, list | tuple) or not table:
        raise InputError(f'a table is a list of rows, as in ["1 2", "-2* 1*"], not {shown(table)}')
    return tuple(" ".join(map(str, r)) if isinstance(r, list | tuple) else str(r) for r in table)


def read_table(table: str | Sequence[Any]) -> Terms:
    """The terms of a table, which has a row for each slot and an entry for each stream."""
    rows = [_ENTRY.findall(plain_signs(text)) for text in table_rows(table)]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"the table is ragged, with {len(rows[0])} entries in row 1 and {len(row)} in row "
                f"{number}: give each row an entry for every stream, with . for a silent one, and "
                "put no space inside an entry"
            )
    terms = [
        _term(slot, stream, *term)
        for slot, row in enumerate(rows)
        for stream, entry in enumerate(row)
        for term in _read_entry(entry, slot)
    ]
    return _checked(
        terms, len(rows), len(rows[0]), max((c.symbol + 1 for c, _ in terms), default=0)
    )


def _read_entry(entry: str, slot: int) -> list[tuple[int, bool, complex]]:
    """Each term's symbol, whether that is conjugated, and its factor."""
    if entry in (".", "0"):
        return []
    found = list(_TERM.finditer(entry))
    is_sum = "".join(term[0] for term in found) == entry and all(term[1] for term in found[1:])
    try:
        factors = [complex(re.sub(r"\s", "", term[2] or "1").replace("i", "j")) for term in found]
    except ValueError:
        is_sum = False
    if not is_sum or not all(abs(factor) < 1e100 for factor in factors):
        raise InputError(
            f"row {slot + 1} of the table has {entry[:40]!r}: write a symbol's number, as in 2 or "
            "-2*, with any factor in front, as in j2 or (0.6+0.8j)2, or a sum, as in 1+j2*"
        )
    return [
        (int(term[3]) - 1, bool(term[4]), -factor if term[1] == "-" else factor)
        for term, factor in zip(found, factors, strict=True)
    ]


def _term(
    slot: int, stream: int, symbol: int, conjugated: bool, factor: complex
) -> tuple[Cell, complex]:
    """A term whose cell holds its sign, so that equal codes have equal terms."""
    negated = (factor.real, factor.imag) < (0, 0)
    return Cell(slot, stream, symbol, negated, conjugated), (-factor if negated else factor) + 0j


def _checked(terms: Terms, slots: int, streams: int, symbols: int) -> Terms:
    """The terms that are not zero, which must use every slot, stream and symbol."""
    terms = [(cell, factor) for cell, factor in terms if factor]
    counts = {"slot": slots, "stream": streams, "symbol": symbols}
    for (what, count), most in zip(
        counts.items(), (MAX_SLOTS, MAX_STREAMS, MAX_SYMBOLS), strict=True
    ):
        if count > most:
            raise InputError(f"the code has {count:,} {what}s, over the limit of {most}")
        if unused := set(range(count)) - {getattr(cell, what) for cell, _ in terms}:
            fault = "sent, so no receiver could decode it" if what == "symbol" else "used"
            raise InputError(
                f"{what} {min(unused) + 1} of {count} is never {fault}: use it, or remove it"
            )
    return terms


def write_table(terms: Terms, slots: int, streams: int) -> tuple[str, ...]:
    """Rows that `read_table` turns into the same terms, to the last digit."""
    entries = [["" for _ in range(streams)] for _ in range(slots)]
    for cell, factor in terms:
        number = str(factor if factor.imag else factor.real).strip("()")
        in_front = "" if factor == 1 else "j" if factor == 1j else f"({number})"
        sign, star = "-" if cell.negated else "+", "*" if cell.conjugated else ""
        entries[cell.slot][cell.stream] += f"{sign}{in_front}{cell.symbol + 1}{star}"
    return tuple(" ".join(entry.removeprefix("+") or "." for entry in row) for row in entries)


def turned(terms: Terms, turn_deg: ArrayLike) -> Terms:
    """The terms of the code that first turns each symbol by its own angle."""
    angles, symbols = check_numbers("turn_deg", turn_deg), 1 + max(c.symbol for c, _ in terms)
    if angles.shape != (symbols,) or not np.isfinite(angles).all():
        raise InputError(
            f"turn_deg needs an angle for each of the {symbols} symbols, not {shown(turn_deg)}"
        )
    turns = np.exp(1j * np.radians(angles)).round(15).tolist()  # so that 90 degrees is just j
    turned_terms = []
    for (slot, stream, symbol, negated, conjugated), factor in terms:
        factor *= turns[symbol].conjugate() if conjugated else turns[symbol]
        turned_terms.append(_term(slot, stream, symbol, conjugated, -factor if negated else factor))
    return turned_terms


def read_function(encode: Callable[[Array], ArrayLike], symbols: int, real_only: bool) -> Terms:
    """The terms of an encoder, from what it gives for each symbol's two parts alone."""
    if not callable(encode):
        raise InputError(f"encode must be a function of the symbols, not {shown(encode)}")
    symbols = check_integer("symbols", symbols, 1, MAX_SYMBOLS)
    parts = np.array([1.0] if real_only else [1, 1j])
    alone = np.kron(np.eye(symbols), parts[:, None])
    # Zeros find a constant. Random symbols of three sizes find a product, a limiter or a lookup.
    mixes = np.random.default_rng(0).standard_normal((4, len(alone))) * [[0], [0.1], [1], [10]]
    units, answers = np.split(_codewords(encode, [*alone, *(mixes @ alone)]), [len(alone)])
    for mix, answer in zip(mixes, answers, strict=True):
        allowed = _LINEAR * np.abs(units).max() * max(np.abs(mix).sum(), 0.1)
        if np.abs(answer - np.tensordot(mix, units, 1)).max() > allowed:
            fault = "the codeword of a sum is not the sum of the codewords"
            raise InputError(
                f"encode is not linear, since {fault if mix.any() else 'zeros give a signal'}: it "
                "may only add the symbols and their conjugates, times constants"
            )
    return terms_of_units(units, real_only)


def _codewords(encode: Callable[[Array], ArrayLike], inputs: Sequence[Array]) -> Array:
    try:
        answers = [np.array(encode(symbols.copy()), complex) for symbols in inputs]
    except Exception as error:  # the user's own code may raise anything
        raise InputError(
            f"encode must turn a vector of {len(inputs[0])} symbols into a matrix of numbers, but "
            f"that gave {type(error).__name__}: {error}"
        ) from error
    shapes = {answer.shape for answer in answers}
    if len(shapes) > 1 or answers[0].ndim != 2 or not answers[0].size:
        raise InputError(
            "encode must always give a matrix of one shape, (slots, streams), but gave "
            + " and ".join(map(str, sorted(shapes)))
        )
    if not np.isfinite(answers).all():
        raise InputError(
            "encode is not linear, since it gave NaN or infinity: leave out any scaling by the "
            "symbols' own power"
        )
    return np.array(answers)


def terms_of_units(units: Array, real_only: bool) -> Terms:
    """From the codeword of each part alone, as (parts, slots, streams).

    A term p s + q conj(s) sends p + q for the part 1, and j (p - q) for the part j.
    """
    factors: Mapping[bool, Array] = {False: units}
    if not real_only:
        real, imaginary = units[::2], units[1::2]
        factors = {False: (real - 1j * imaginary) / 2, True: (real + 1j * imaginary) / 2}
    (symbols, slots, streams), floor = factors[False].shape, 1e-12 * np.abs(units).max()
    terms = [
        _term(slot, stream, symbol, conjugated, complex(values[symbol, slot, stream]))
        for conjugated, values in factors.items()
        for symbol, slot, stream in np.argwhere(np.abs(values) > floor).tolist()
    ]
    return _checked(sorted(terms, key=lambda term: term[0]), slots, streams, symbols)
