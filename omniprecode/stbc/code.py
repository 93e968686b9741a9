"""A linear space-time block code, described as data, with its encoder and its receivers."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self, TypeVar

import numpy as np

from ..core.checks import check_inherited, check_numbers, check_type, shown
from ..core.errors import InputError
from ..core.messages import list_text
from ..core.modulation import Modulation, modulation_named
from ..core.types import Array, ArrayLike
from ..core.weights import WeightsLike, unit_power
from . import detectors
from .structure import Structure
from .table import Cell, Terms, read_function, read_table, terms_of_units, turned, write_table

CODED = "stbc"  # the scheme in which each matrix is a stream of a code
REPEAT = "repeat"  # the code that sends one symbol on each stream in turn

_LONGEST_NAME = 40
_Code = TypeVar("_Code", bound="SpaceTimeCode")


@dataclass(frozen=True)
class SpaceTimeCode:
    r"""A linear space-time block code. Get one from `space_time_code`, or make your own.

    It sends ``symbols`` symbols $s_k$ on ``streams`` streams in ``slots`` time slots. Each entry of
    a codeword $X$ is a sum of symbols and their conjugates, times constants. $X$ is scaled so that
    unit-energy symbols give the mean entry unit power. The code is *orthogonal* if

    $$X^H X = \frac{\sum_k |s_k|^2}{\mathrm{rate}} \, I$$

    for every codeword (Tarokh, Jafarkhani and Calderbank, 1999). Only then does it have a linear
    combiner and exact error rates. `from_table` and `from_function` fill in the parameters.

    Parameters
    ----------
    name : str
        What tables call it.
    cells : tuple
        The terms of a codeword. Each names its slot, its stream and its symbol, and whether that is
        negated or conjugated.
    real_only : bool
        Whether it is for real symbols only.
    factors : tuple of complex
        One for each cell, or none if all are 1.

    Examples
    --------
    >>> code = op.space_time_code("rate-3/4")
    >>> code.slots, code.streams, code.symbols, code.rate
    (4, 4, 3, 0.75)
    """

    name: str
    cells: tuple[Cell, ...]
    real_only: bool = False
    factors: tuple[complex, ...] = ()

    @classmethod
    def from_table(
        cls,
        table: str | Sequence[Any],
        name: str = "own",
        *,
        real_only: bool = False,
        turn_deg: ArrayLike | None = None,
    ) -> Self:
        """Make a code from its codeword, as a paper prints it.

        Parameters
        ----------
        table : list of str
            A row for each slot, with an entry for each stream. ``2`` is the second symbol, ``-2*``
            is minus its conjugate, and ``.`` or ``0`` sends nothing. A factor goes in front, as in
            ``j2`` or ``(0.6+0.8j)2``, and terms add, as in ``1+j2*``. The scale does not matter.
        name : str
            What tables call it.
        real_only : bool
            Whether it is for real symbols only.
        turn_deg : array_like, optional
            An angle for each symbol, in degrees, by which it is turned before it is sent.

        Returns
        -------
        SpaceTimeCode

        Examples
        --------
        >>> op.SpaceTimeCode.from_table(["1 2", "-2* 1*"], name="mine").is_orthogonal
        True
        """
        terms = read_table(table)
        return cls._of_terms(
            name, terms if turn_deg is None else turned(terms, turn_deg), real_only
        )

    @classmethod
    def from_function(
        cls,
        encode: Callable[[Array], ArrayLike],
        symbols: int,
        name: str = "own",
        *,
        real_only: bool = False,
    ) -> Self:
        """Make a code from its encoder, which is called only here.

        Parameters
        ----------
        encode : callable
            Turns a vector of symbols into a codeword of shape (slots, streams), at any scale. It
            must be linear over the reals, so it may conjugate, or take real and imaginary parts.
        symbols : int
            How many symbols it takes.
        name : str
            What tables call it.
        real_only : bool
            Whether it is for real symbols only.

        Returns
        -------
        SpaceTimeCode

        Examples
        --------
        >>> op.SpaceTimeCode.from_function(lambda s: [[s[0], 1j * s[1]], [s[1], s[0]]], 2).table
        ('1 j2', '2 1')
        """
        return cls._of_terms(name, read_function(encode, symbols, real_only), real_only)

    @classmethod
    def _of_terms(cls, name: str, terms: Terms, real_only: bool) -> Self:
        is_line = isinstance(name, str) and name.isprintable() and name == name.strip('",;| ')
        if not is_line or not 0 < len(name) <= _LONGEST_NAME or name == REPEAT:
            raise InputError(
                f"a code's name is 1 to {_LONGEST_NAME} characters on one line, with no space or "
                f"separator at its ends, and is not {REPEAT}: change {shown(name)}"
            )
        if not terms:
            raise InputError('the code sends nothing: give a table such as ["1 2", "-2* 1*"]')
        cells, factors = zip(*terms, strict=True)
        real_only = bool(check_type("real_only", real_only, bool, "True or False"))
        return check_decodable(cls(name, cells, real_only, factors if set(factors) != {1} else ()))

    @cached_property
    def slots(self) -> int:
        """Time slots, or subcarriers, in a codeword."""
        return 1 + max(cell.slot for cell in self.cells)

    @cached_property
    def streams(self) -> int:
        """Precoders that the code drives."""
        return 1 + max(cell.stream for cell in self.cells)

    @cached_property
    def symbols(self) -> int:
        """Symbols in a codeword."""
        return 1 + max(cell.symbol for cell in self.cells)

    @property
    def rate(self) -> float:
        """Symbols a slot."""
        return self.symbols / self.slots

    @cached_property
    def scale(self) -> float:
        """What multiplies the table, to give the mean entry unit power."""
        sums: dict[tuple[int, ...], complex] = defaultdict(complex)
        for cell, factor in signed_terms(self):
            sums[*cell[:3], cell.conjugated and not self.real_only] += factor
        energy = sum(abs(factor) ** 2 for factor in sums.values())
        return math.sqrt(self.slots * self.streams / (energy or 1))

    @property
    def table(self) -> tuple[str, ...]:
        """The codeword, as `from_table` reads it."""
        factors = self.factors or (1,) * len(self.cells)
        return write_table(list(zip(self.cells, factors, strict=True)), self.slots, self.streams)

    @cached_property
    def is_orthogonal(self) -> bool:
        """Whether the class's equation holds, to 1e-4, for all the symbols that it takes."""
        return is_repeat(self) or structure_of(self).is_orthogonal

    @property
    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The symbols that must be detected together, counted from 0. Groups never interfere."""
        if is_repeat(self):
            return ((0,),)
        structure = structure_of(self)
        step = structure.parts_a_symbol
        return tuple(tuple((parts[::step] // step).tolist()) for parts in structure.groups)

    def for_modulation(self, modulation: str | Modulation) -> "SpaceTimeCode":
        """The code as links and studies send it with a modulation.

        For BPSK and PAM, a code that is not orthogonal becomes one for real symbols, and is scaled
        for them. ``quasi-orthogonal`` also takes the turn that suits the modulation: 90 degrees for
        those, 45 for QPSK and QAM, and 22.5 for 8PSK. Any other code stays as it is.

        Parameters
        ----------
        modulation : str or Modulation
            The constellation.

        Returns
        -------
        SpaceTimeCode

        Examples
        --------
        >>> op.space_time_code("quasi-orthogonal").for_modulation("bpsk").table[0]
        '1 2 j3 j4'
        """
        is_real = check_modulation(self, modulation).family == "pam"
        return replace(self, real_only=True) if is_real and not self.is_orthogonal else self

    def diversity(self, modulation: str | Modulation = "qpsk") -> int:
        """The least rank of the difference between two codewords.

        In Rayleigh fading, with maximum likelihood, rare errors fall as the SNR to minus this
        power, for each receive antenna. Full diversity is the number of streams.

        Parameters
        ----------
        modulation : str or Modulation
            The constellation. The code is that of `for_modulation`.

        Returns
        -------
        int

        Examples
        --------
        >>> [op.space_time_code(name).diversity() for name in ("quasi-orthogonal", "sfbc-fstd")]
        [4, 2]
        """
        return self._worst_difference(modulation)[0]

    def least_determinant(self, modulation: str | Modulation = "qpsk") -> float:
        r"""The least $\det(D^H D)$, where $D$ is the difference between two codewords.

        Symbols have unit energy, and the mean entry of a codeword has unit power. Among codes with
        as many streams and bits a slot, the largest gives the fewest errors at a high SNR.

        Parameters
        ----------
        modulation : str or Modulation
            The constellation. The code is that of `for_modulation`.

        Returns
        -------
        float
            Zero, unless the code has full diversity.

        Examples
        --------
        >>> round(op.space_time_code("alamouti").least_determinant("qpsk"), 9)
        4.0
        """
        return self._worst_difference(modulation)[1]

    def _worst_difference(self, modulation: str | Modulation) -> tuple[int, float]:
        found = modulation_named(modulation)
        structure = structure_of(self.for_modulation(found), found.family == "pam")
        return structure.worst_difference(found)

    def encode(self, symbols: ArrayLike) -> Array:
        """Turn symbols into codewords.

        Parameters
        ----------
        symbols : array_like
            Of shape (..., symbols).

        Returns
        -------
        ndarray
            Of shape (..., slots, streams).

        Examples
        --------
        >>> op.space_time_code("alamouti").encode([1 + 2j, 3 + 4j])
        array([[ 1.+2.j,  3.+4.j],
               [-3.+4.j,  1.-2.j]])
        """
        symbols = check_numbers("symbols", symbols, complex)
        if self.real_only and symbols.imag.any():
            raise not_real(self)
        if symbols.shape[-1:] != (self.symbols,):
            raise InputError(
                f"{self.name} takes {self.symbols} symbols on the last axis, not {symbols.shape}"
            )
        codewords = np.zeros((*symbols.shape[:-1], self.slots, self.streams), complex)
        for (slot, stream, symbol, _, conjugated), factor in signed_terms(self):
            value = symbols[..., symbol].conj() if conjugated else symbols[..., symbol]
            codewords[..., slot, stream] += self.scale * factor * value
        return codewords

    def antenna_signals(self, symbols: ArrayLike, weights: WeightsLike) -> Array:
        r"""What each antenna sends: $x_k(t) = \sum_n W_n[k] \, X[t, n]$.

        Parameters
        ----------
        symbols : array_like
            Of shape (..., symbols).
        weights : array_like, GolaySet or Precoder
            A matrix for each stream, which are used at a total power of 1. A `Precoder` must not
            name another code or scheme.

        Returns
        -------
        ndarray
            Of shape (..., slots, rows, columns).

        Examples
        --------
        >>> op.space_time_code("alamouti").antenna_signals([1, 1j], op.golay_set("9x10")).shape
        (2, 9, 10)
        """
        streams, scheme = unit_power(weights), getattr(weights, "scheme", CODED)
        if scheme != CODED:
            raise InputError(f"the {scheme} scheme has no code: remove one of them")
        check_streams(self, len(streams))
        is_set = getattr(weights, "code", None) or getattr(weights, "combining", None)
        if is_set and getattr(weights, "space_time_code", self) != self:  # a Precoder's own
            raise InputError(f"{weights!r} names its code already: give numpy.array(weights)")
        return np.tensordot(self.encode(symbols), streams, axes=1)

    def combine(self, received: ArrayLike, channel: ArrayLike) -> Array:
        """Estimate an orthogonal code's symbols by maximum-ratio combining.

        The model is ``received = channel @ codeword.T + noise``.

        Parameters
        ----------
        received : array_like
            Of shape (..., receive antennas, slots).
        channel : array_like
            Of shape (..., receive antennas, streams).

        Returns
        -------
        ndarray
            Unbiased estimates, of shape (..., symbols). A zero channel gives zeros.

        Examples
        --------
        >>> code, channel = op.space_time_code("alamouti"), np.array([[0.3 - 1j, 2j]])
        >>> code.combine(channel @ code.encode([1 + 1j, 2 - 1j]).T, channel).round(9)
        array([1.+1.j, 2.-1.j])
        """
        y, h = self._checked(received, channel)
        check_orthogonal(self, "use detect")
        energy = (np.abs(h) ** 2).sum(axis=(-1, -2))[..., None]
        estimates = self._matched_filter(y, h) / np.where(energy > 0, energy, 1)
        return estimates.real if self.real_only else estimates

    def detect(
        self, received: ArrayLike, channel: ArrayLike, modulation: str | Modulation = "qpsk"
    ) -> Array:
        """Find the symbols of the most likely codeword, for any code.

        The model is that of `combine`, with white noise. The codewords are those of `encode`.

        Parameters
        ----------
        received : array_like
            Of shape (..., receive antennas, slots).
        channel : array_like
            Of shape (..., receive antennas, streams).
        modulation : str or Modulation
            The constellation. Each of the `groups` may have up to 65,536 candidates.

        Returns
        -------
        ndarray
            Points of the constellation, of shape (..., symbols).

        Examples
        --------
        >>> code, channel = op.space_time_code("quasi-orthogonal"), np.array([[1, 2j, -1, 0.5]])
        >>> code.detect(channel @ code.encode([1, -1, -1, 1]).T, channel, "bpsk").real
        array([ 1., -1., -1.,  1.])
        """
        (y, h), found = self._checked(received, channel), check_modulation(self, modulation)
        if self.is_orthogonal:
            return found.modulate(found.demodulate(self.combine(y, h)))
        structure = structure_of(check_decodable(self), found.family == "pam")
        detectors.check_search(structure, found)
        matched = self._matched_filter(y, h)
        shape = *np.broadcast_shapes(y.shape[:-1], h.shape[:-1]), self.streams
        grams = structure.grams(np.broadcast_to(h, shape).reshape(-1, *shape[-2:]).T)
        parts = detectors.as_parts(structure, matched.reshape(-1, self.symbols).T)
        parts = detectors.most_likely(structure, found, parts, grams)
        estimates = detectors.as_symbols(structure, parts).T.reshape(matched.shape)
        return found.modulate(found.demodulate(estimates))

    def _matched_filter(self, y: Array, h: Array) -> Array:
        """Its outputs times the rate, which gives an orthogonal code's symbols the gain ||h||^2."""
        sums = np.zeros((*np.broadcast_shapes(y.shape[:-2], h.shape[:-2]), self.symbols), complex)
        for (slot, stream, symbol, _, conjugated), factor in signed_terms(self):
            term = ((factor * h[..., stream]).conj() * y[..., slot]).sum(axis=-1)
            sums[..., symbol] += term.conj() if conjugated else term
        return self.rate * self.scale * sums

    def _checked(self, received: ArrayLike, channel: ArrayLike) -> tuple[Array, Array]:
        y = check_numbers("received", received, complex)
        h = check_numbers("channel", channel, complex)
        leading_axes = zip(reversed(y.shape[:-1]), reversed(h.shape[:-1]), strict=False)
        broadcasts = all(m == n or 1 in (m, n) for m, n in leading_axes)
        ends_fit = y.shape[-1:] == (self.slots,) and h.shape[-1:] == (self.streams,)
        if not (broadcasts and min(y.ndim, h.ndim) >= 2 and ends_fit):
            raise InputError(
                f"{self.name} needs received (..., antennas, {self.slots}) and channel "
                f"(..., antennas, {self.streams}), not {y.shape} and {h.shape}"
            )
        return y, h


def signed_terms(code: SpaceTimeCode) -> Terms:
    """Each cell with its whole factor, which includes its sign but not the code's scale."""
    factors = code.factors or (1,) * len(code.cells)
    return [(c, -f if c.negated else f) for c, f in zip(code.cells, factors, strict=True)]


@lru_cache(maxsize=64)
def structure_of(code: SpaceTimeCode, real_symbols: bool = False) -> Structure:
    """The code's matrices. They are dense, so spare a ``repeat``, which may have many streams."""
    parts = np.array([[1]] if code.real_only or real_symbols else [[1], [1j]])
    return Structure(code.encode(np.kron(np.eye(code.symbols), parts)), len(parts))


def repeat_code(streams: int) -> SpaceTimeCode:
    """One symbol on each stream in turn."""
    return SpaceTimeCode(REPEAT, tuple(Cell(n, n, 0, False, False) for n in range(streams)))


def is_repeat(code: SpaceTimeCode) -> bool:
    """Whether it is that code, and not merely so named."""
    return code.name == REPEAT and code == repeat_code(code.streams)


@lru_cache(maxsize=64)
def whitened(code: SpaceTimeCode) -> tuple[SpaceTimeCode, Array | None]:
    """A code whose streams are uncorrelated and equal in power, and a mix for the matrices.

    That code on the mixed matrices sends just what this one does on the matrices as they are. There
    is no mix if this is such a code already, as every built-in one is.
    """
    covariance = None if code.is_orthogonal else structure_of(code).stream_covariance
    if covariance is None:
        return code, None
    powers, axes = np.linalg.eigh(covariance)
    is_used = powers > 1e-9 * powers[-1]
    mix = np.sqrt(powers[is_used])[:, None] * axes[:, is_used].conj().T
    if is_used.all():  # of all such mixes, this keeps each matrix nearest to what it was
        mix = axes @ mix
    terms = terms_of_units(structure_of(code).units @ np.linalg.pinv(mix), code.real_only)
    cells, factors = zip(*terms, strict=True)
    return SpaceTimeCode(code.name, cells, code.real_only, factors), mix


# What a code must be for its use.


def check_decodable(code: _Code) -> _Code:
    """Refuse a code in which different symbols give the same codeword."""
    structure = structure_of(code)
    parts = structure.confused_parts()
    if not parts.size:
        return code
    numbers = [str(symbol + 1) for symbol in np.unique(parts // structure.parts_a_symbol)]
    fix = "send each in a different way"
    if not structure_of(code, real_symbols=True).confused_parts().size:
        fix += ", or set real_only if the symbols are real"
    raise InputError(
        f"no receiver could decode the {code.name} code, since different values of symbol"
        f"{'s' if len(numbers) > 1 else ''} {list_text(numbers)} give the same codeword: {fix}"
    )


def check_not_replaced(code: SpaceTimeCode) -> None:
    """Refuse a subclass with methods of its own, since links and files go by the table alone."""
    fix = "give its encoder to SpaceTimeCode.from_function"
    check_inherited(code, SpaceTimeCode, ["encode", "combine", "detect"], fix)


def checked_table(code: SpaceTimeCode) -> tuple[str, ...]:
    """The table, once it is known that a file or a config which holds it will give the code."""
    check_not_replaced(code)
    return SpaceTimeCode.from_table(code.table, code.name, real_only=code.real_only).table


def check_orthogonal(code: SpaceTimeCode, fix: str) -> None:
    """Refuse a code for which maximum-ratio combining, and the theory of it, would be wrong."""
    if code.is_orthogonal:
        return
    if structure_of(code, real_symbols=True).is_orthogonal:
        fix += ". It is orthogonal for real symbols, so you may also set real_only=True"
    raise InputError(f"the {code.name} code is not orthogonal, which this needs: {fix}")


def check_streams(code: SpaceTimeCode, streams: int) -> SpaceTimeCode:
    """Refuse a code that drives another number of streams."""
    if code.streams != streams:
        raise InputError(
            f"{code.name} needs {code.streams} streams, not {streams}: change the code or the count"
        )
    return code


def check_modulation(code: SpaceTimeCode, name: str | Modulation) -> Modulation:
    """The constellation, unless the code cannot carry it."""
    found = modulation_named(name)
    if code.real_only and found.family != "pam":
        raise not_real(code, found.name)
    return found


def not_real(code: SpaceTimeCode, what: str = "complex symbols") -> InputError:
    """The error for giving a real code anything else."""
    other = "the rate-3/4 code" if code.streams == 4 else "a code for complex symbols"
    return InputError(
        f"the {code.name} code is for real symbols only, not {what}: use bpsk or 4pam, or {other}"
    )
