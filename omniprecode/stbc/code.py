"""Orthogonal space-time block codes, described as data, with one encoder and one combiner."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..core.checks import check_numbers
from ..core.errors import InputError
from ..core.types import Array, ArrayLike
from ..core.weights import WeightsLike, unit_power

CODED = "stbc"  # the scheme in which each matrix is a stream of a code


class Cell(NamedTuple):
    """One nonzero entry of a codeword."""

    slot: int
    stream: int
    symbol: int
    negated: bool
    conjugated: bool


@dataclass(frozen=True)
class SpaceTimeCode:
    r"""An orthogonal space-time block code. Get one from `space_time_code`.

    It sends ``symbols`` symbols $s_k$ on ``streams`` streams in ``slots`` time slots. A codeword
    $X$ is scaled so that unit-energy symbols give each stream unit power on average. Then

    $$X^H X = \frac{\sum_k |s_k|^2}{\mathrm{rate}} \, I$$

    for every codeword (Tarokh, Jafarkhani and Calderbank, 1999). Other ``cells`` can be encoded,
    but combiners, links and theory all rest on that equation, and so refuse them.

    Parameters
    ----------
    name : str
        What tables call it.
    cells : tuple
        The nonzero entries of a codeword. Each names its slot, its stream and its symbol, and
        whether that is negated or conjugated.
    real_only : bool
        Whether it is orthogonal for real symbols only.

    Examples
    --------
    >>> code = op.space_time_code("rate-3/4")
    >>> code.slots, code.streams, code.symbols, code.rate
    (4, 4, 3, 0.75)
    """

    name: str
    cells: tuple[Cell, ...]
    real_only: bool = False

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

    @property
    def scale(self) -> float:
        """The magnitude of a nonzero entry over that of its symbol."""
        return math.sqrt(self.slots * self.streams / len(self.cells))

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
        for slot, stream, symbol, negated, conjugated in self.cells:
            value = self.scale * (
                symbols[..., symbol].conj() if conjugated else symbols[..., symbol]
            )
            codewords[..., slot, stream] = -value if negated else value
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
        """Estimate the symbols by maximum-ratio combining.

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
        y = check_numbers("received", received, complex)
        h = check_numbers("channel", channel, complex)
        self._check_shapes(y.shape, h.shape)
        check_orthogonal(self)
        sums = np.zeros((*np.broadcast_shapes(y.shape[:-2], h.shape[:-2]), self.symbols), complex)
        for slot, stream, symbol, negated, conjugated in self.cells:
            term = (h[..., stream].conj() * y[..., slot]).sum(axis=-1)
            term = term.conj() if conjugated else term
            sums[..., symbol] += -term if negated else term
        energy = (np.abs(h) ** 2).sum(axis=(-1, -2))[..., None] / (self.rate * self.scale)
        estimates = sums / np.where(energy > 0, energy, 1)
        return estimates.real if self.real_only else estimates

    def _check_shapes(self, received: tuple[int, ...], channel: tuple[int, ...]) -> None:
        leading_axes = zip(reversed(received[:-1]), reversed(channel[:-1]), strict=False)
        broadcasts = all(m == n or 1 in (m, n) for m, n in leading_axes)
        has_antennas = len(received) >= 2 and len(channel) >= 2
        ends_fit = received[-1:] == (self.slots,) and channel[-1:] == (self.streams,)
        if not (broadcasts and has_antennas and ends_fit):
            raise InputError(
                f"{self.name} needs received (..., antennas, {self.slots}) and channel "
                f"(..., antennas, {self.streams}), not {received} and {channel}"
            )


def unit_codewords(code: SpaceTimeCode) -> Array:
    """What each symbol's real and imaginary parts send, as (parts, symbols, slots, streams)."""
    parts = [1] if code.real_only else [1, 1j]
    return code.encode(np.multiply.outer(parts, np.eye(code.symbols)))


@cache
def is_orthogonal(code: SpaceTimeCode, real_symbols: bool = False) -> bool:
    """Whether the class's equation holds for all symbols, or for all that are real.

    For the codewords A and B of any two parts, A^H B + B^H A is then 0, and A^H A is I / rate.
    """
    if code.name == "repeat" and code == repeat_code(code.streams):
        return True  # it may have too many streams for a dense product
    if len({(cell.slot, cell.stream) for cell in code.cells}) < len(code.cells):
        return False  # an entry that is given twice is sent once, and combined twice
    units = np.concatenate(unit_codewords(code)[: 1 if real_symbols else 2])
    products = np.einsum("jtm,ktn->jkmn", units.conj(), units)
    wanted = np.multiply.outer(np.eye(len(units)), 2 * np.eye(code.streams) / code.rate)
    return np.allclose(products + products.swapaxes(0, 1), wanted)


def check_orthogonal(code: SpaceTimeCode, real_symbols: bool = False) -> None:
    """Refuse a code for which maximum-ratio combining, and the theory of it, would be wrong."""
    if is_orthogonal(code, real_symbols):
        return
    fix = f"use space_time_code(streams={code.streams}), or correct its cells"
    if is_orthogonal(code, real_symbols=True):
        fix = "it is so for real symbols only, so set real_only=True and send bpsk or 4pam"
    raise InputError(
        f"the {code.name} code is not orthogonal, which the combiner and the theory need: {fix}"
    )


def not_real(code: SpaceTimeCode, what: str = "complex symbols") -> InputError:
    """The error for giving a real code anything else."""
    return InputError(
        f"the {code.name} code is orthogonal for real symbols only, not {what}: "
        "use bpsk or 4pam, or the rate-3/4 code"
    )


def code_from_table(name: str, *rows: str, real_only: bool = False) -> SpaceTimeCode:
    """A row a slot and a column a stream; ``-2*`` is minus the conjugate of the second symbol."""
    cells = (
        Cell(slot, stream, int(entry.strip("-*")) - 1, entry[0] == "-", entry[-1] == "*")
        for slot, row in enumerate(rows)
        for stream, entry in enumerate(row.split())
        if entry != "."
    )
    return SpaceTimeCode(name, tuple(cells), real_only)


def repeat_code(streams: int) -> SpaceTimeCode:
    """One symbol on each stream in turn."""
    return SpaceTimeCode("repeat", tuple(Cell(n, n, 0, False, False) for n in range(streams)))


def check_streams(code: SpaceTimeCode, streams: int) -> SpaceTimeCode:
    """Refuse a code that drives another number of streams."""
    if code.streams != streams:
        raise InputError(f"{code.name} needs {code.streams} streams, not {streams}")
    return code
