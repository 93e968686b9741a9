"""Sionna blocks: batched, differentiable, and on the device of the tensors they are given.

A codeword takes consecutive positions of the last axis: time slots, or the subcarriers of a
resource grid. Leading axes are batch axes.
"""

from typing import Any

import numpy as np
import torch
from sionna.phy import Block

from ..core import precoder
from ..core.codes import SpaceTimeCode, not_real, space_time_code
from ..core.errors import InputError
from ..core.weights import WeightsLike
from .weights import phy_weights


class _FollowsInput(Block):
    """Sionna's blocks move inputs to the block's device. These move their constants instead."""

    def _convert(self, value: Any) -> Any:
        if isinstance(value, torch.Tensor):
            return value.to(self.cdtype if value.is_complex() else self.dtype)
        return super()._convert(value)


class Precoder(_FollowsInput):
    """Streams ``[..., streams, n]`` to antenna signals ``[..., antennas, n]``: x = W s.

    ``weights`` and ``dual_polarised`` are as for `phy_weights`, so unit-power streams radiate
    total power 1. ``axis`` is where the streams lie; use -3 for a resource grid. ``matrix`` is a
    buffer: replace it with a ``torch.nn.Parameter`` to train it.

    >>> Precoder(op.golay_set("9x10").arrays)(torch.ones(5, 2, 100)).shape
    torch.Size([5, 90, 100])
    """

    def __init__(
        self, weights: WeightsLike, dual_polarised: bool = False, axis: int = -2, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self._axis = axis
        matrix = phy_weights(weights, dual_polarised)
        self.register_buffer("matrix", torch.tensor(matrix, dtype=self.cdtype, device=self.device))

    def call(self, streams: torch.Tensor) -> torch.Tensor:
        return self._along(streams, self._axis, self.matrix.T, "streams")

    def effective_channel(self, a: torch.Tensor) -> torch.Tensor:
        """Sionna's ``[batch, rx, rx_ant, tx, tx_ant, ...]`` with streams in place of ``tx_ant``.

        Applied to an impulse response, it spares ``cir_to_ofdm_channel`` all the antennas.
        """
        return self._along(a, 4, self.matrix, "antennas")

    def _along(self, x: torch.Tensor, axis: int, matrix: torch.Tensor, what: str) -> torch.Tensor:
        if x.shape[axis] != len(matrix):
            raise InputError(f"axis {axis} must hold {len(matrix)} {what}, not {x.shape[axis]}")
        return (x.movedim(axis, -1).to(self.cdtype) @ matrix.to(x.device)).movedim(-1, axis)


class _Coded(_FollowsInput):
    def __init__(self, code: str | SpaceTimeCode | precoder.Precoder, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if isinstance(code, precoder.Precoder):
            code = code.space_time_code
        elif isinstance(code, str):
            code = space_time_code(code)
        self.code = code
        # Entry [0] weighs each symbol in each cell, and entry [1] weighs its conjugate.
        table = np.zeros((2, code.symbols, code.streams, code.slots))
        for cell in code.cells:
            sign = -1 if cell.negated else 1
            table[int(cell.conjugated), cell.symbol, cell.stream, cell.slot] = sign * code.scale
        self.register_buffer("_table", torch.tensor(table, dtype=self.cdtype, device=self.device))

    def _grouped(self, x: torch.Tensor, size: int) -> torch.Tensor:
        if x.shape[-1] % size:
            raise InputError(
                f"{self.code.name} needs a multiple of {size} on the last axis, not {x.shape[-1]}"
            )
        return x.to(self.cdtype).unflatten(-1, (-1, size))


class SpaceTimeEncoder(_Coded):
    """Symbols ``[..., n]`` to streams ``[..., streams, n / rate]``, each of unit mean power.

    ``code`` is a name or a `SpaceTimeCode`. The ``real`` code is for real symbols only.

    >>> SpaceTimeEncoder("rate-3/4")(torch.ones(5, 30)).shape
    torch.Size([5, 4, 40])
    """

    def call(self, symbols: torch.Tensor) -> torch.Tensor:
        grouped = self._grouped(symbols, self.code.symbols)
        if self.code.real_only and not grouped.is_meta and grouped.imag.any():
            raise not_real(self.code)
        both = torch.stack([grouped, grouped.conj()], dim=-2)
        return torch.einsum("...wck,cknt->...nwt", both, self._table.to(both.device)).flatten(-2)


class SpaceTimeCombiner(_Coded):
    """Maximum-ratio combining, for y = sum over streams of h x, plus noise of variance ``no``.

    Call it with ``y`` ``[..., rx_ant, n]``, ``h`` ``[..., rx_ant, streams, n or 1]``, and ``no``,
    which broadcasts against ``y``. It returns unbiased symbols ``[..., n x rate]`` and their noise
    variances, ready for a ``Demapper``. Interference from a channel that changes within a
    codeword is not counted in that variance.

    >>> x = SpaceTimeEncoder("alamouti")(torch.tensor([1 + 1j, 1 - 1j]))
    >>> h = torch.tensor([[[2 + 0j], [2j]]])
    >>> SpaceTimeCombiner("alamouti")((h * x).sum(-2), h, 1.0)
    (tensor([1.+1.j, 1.-1.j]), tensor([0.1250, 0.1250]))
    """

    def call(self, y: torch.Tensor, h: torch.Tensor, no: Any) -> tuple[torch.Tensor, torch.Tensor]:
        table, slots = self._table.to(y.device), self.code.slots
        if h.dim() < 3 or h.shape[-2] != self.code.streams:
            raise InputError(
                f"h must be [..., rx_ant, {self.code.streams}, n], not {list(h.shape)}"
            )
        no = torch.as_tensor(no, dtype=self.dtype).to(y.device).expand(y.shape)
        h = self._grouped(h.expand(*h.shape[:-1], y.shape[-1]), slots)
        matched = (h.conj() * self._grouped(y, slots).unsqueeze(-3)).sum(-4)
        plain, conjugated = torch.einsum("...nwt,cknt->c...wk", matched, table)
        power, usage = h.real**2 + h.imag**2, table.real.square().sum(0)
        noise_power = power * no.unflatten(-1, (-1, slots)).unsqueeze(-3)
        gain, noise = (
            torch.einsum("...nwt,knt->...wk", p.sum(-4), usage) for p in (power, noise_power)
        )
        # Where nothing is heard, the estimate is zero and its variance is huge but finite.
        heard = gain > 1e-30
        gain = torch.where(heard, gain, 1)
        symbols = (plain + conjugated.conj()) / gain
        if self.code.real_only:
            symbols = symbols.real.to(self.cdtype)
        return symbols.flatten(-2), torch.where(heard, noise / gain / gain, 1e30).flatten(-2)
