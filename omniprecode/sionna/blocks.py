"""Sionna blocks: batched, differentiable, and on the device of the tensors they are given.

A codeword takes consecutive positions of the last axis: time slots, or the subcarriers of a
resource grid. Leading axes are batch axes.
"""

from typing import Any

import numpy as np
import torch
from sionna.phy import Block, mapping

from ..core.checks import choose
from ..core.errors import InputError
from ..core.modulation import Modulation
from ..core.shapes import SizeLike
from ..core.weights import HoldsWeights, WeightsLike
from ..sending import precoder
from ..stbc import detectors, space_time_code
from ..stbc.code import (
    SpaceTimeCode,
    check_decodable,
    check_modulation,
    check_not_replaced,
    check_orthogonal,
    not_real,
    signed_terms,
    structure_of,
)
from ..stbc.structure import every_choice
from .antenna_order import phy_weights

_BLOCK = 2**22  # candidates times codewords, which bounds a search's memory


class _FollowsInput(Block):
    """Sionna's blocks move inputs to the block's device. These move their constants instead."""

    def _convert(self, value: Any) -> Any:
        if isinstance(value, torch.Tensor):
            return value.to(self.cdtype if value.is_complex() else self.dtype)
        return super()._convert(value)


class Precoder(_FollowsInput):
    r"""A block that turns streams ``[..., streams, n]`` into signals ``[..., antennas, n]``.

    $$x = P s$$

    $P$ is the matrix of `phy_weights`, so uncorrelated streams of unit power radiate a total power
    of 1. It is the buffer ``matrix``, of shape ``[antennas, streams]``: replace that with a
    ``torch.nn.Parameter`` to train it.

    Parameters
    ----------
    weights : array_like, GolaySet or op.Precoder
        Of shape (streams, rows, columns), at any scale. An ``op.Precoder`` brings its scheme, so a
        dual-polarised one needs no other argument. The matrices of a sweep or of a cycling
        precoder are columns of $P$, as for any streams: sending them in turn is up to you. Its
        code is applied by a `SpaceTimeEncoder`, and not here.
    dual_polarised : bool, optional
        Makes one stream of a pair, on twice the antennas, as in `phy_weights`.
    axis : int
        The axis of the input that holds the streams. Use -3 for a resource grid.
    panels : str or (int, int)
        The rows and columns of panels in Sionna's ``PanelArray``, as in `phy_weights`.
    **kwargs
        For Sionna's ``Block``, such as ``precision``.

    Examples
    --------
    >>> Precoder(op.golay_set("9x10").arrays)(torch.ones(5, 2, 100)).shape
    torch.Size([5, 90, 100])
    """

    def __init__(
        self,
        weights: WeightsLike,
        dual_polarised: bool | None = None,
        axis: int = -2,
        *,
        panels: SizeLike = (1, 1),
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self._axis = axis
        matrix = phy_weights(weights, dual_polarised, panels=panels)
        self.register_buffer("matrix", torch.tensor(matrix, dtype=self.cdtype, device=self.device))

    def call(self, streams: torch.Tensor) -> torch.Tensor:
        """Precode the streams. Calling the block runs this.

        Parameters
        ----------
        streams : torch.Tensor
            ``[..., streams, n]``, or any shape with the streams on ``axis``.

        Returns
        -------
        torch.Tensor
            Complex, of the same shape with the antennas in place of the streams.

        Examples
        --------
        >>> Precoder(op.golay_set("9x10"), axis=-3)(torch.ones(2, 14, 12)).shape
        torch.Size([90, 14, 12])
        """
        return self._along(streams, self._axis, self.matrix.T, "streams")

    def effective_channel(self, a: torch.Tensor) -> torch.Tensor:
        """The channel from each stream, $h P$, given the channel $h$ from each antenna.

        Apply it to an impulse response, and ``cir_to_ofdm_channel`` has only the streams to work
        on, and not all the antennas.

        Parameters
        ----------
        a : torch.Tensor
            Sionna's ``[batch, rx, rx_ant, tx, tx_ant, ...]``: the coefficients of paths, or a
            frequency response.

        Returns
        -------
        torch.Tensor
            ``[batch, rx, rx_ant, tx, streams, ...]``.

        Examples
        --------
        >>> Precoder(op.golay_set("9x10")).effective_channel(torch.ones(5, 1, 2, 1, 90, 24)).shape
        torch.Size([5, 1, 2, 1, 2, 24])
        """
        return self._along(a, 4, self.matrix, "antennas")

    def _along(self, x: torch.Tensor, axis: int, matrix: torch.Tensor, what: str) -> torch.Tensor:
        """Multiply one axis of ``x`` by a matrix. ``what`` names that axis in the error."""
        if x.shape[axis] != len(matrix):
            raise InputError(f"axis {axis} must hold {len(matrix)} {what}, not {x.shape[axis]}")
        return (x.movedim(axis, -1).to(self.cdtype) @ matrix.to(x.device)).movedim(-1, axis)


class _Coded(_FollowsInput):
    """A block that holds a space-time code as a tensor of coefficients.

    In the einsums, ``w`` is the codeword, ``k`` the symbol, ``n`` the stream and ``t`` the slot.
    ``c`` is 0 for a symbol and 1 for its conjugate, and the table's axes are ``cknt``.
    """

    def __init__(self, code: str | SpaceTimeCode | precoder.Precoder, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if isinstance(code, HoldsWeights):
            code = precoder.Precoder(code).space_time_code
        self.code = code = space_time_code(code) if isinstance(code, str) else code
        check_not_replaced(code)
        table = np.zeros((2, code.symbols, code.streams, code.slots), complex)
        for cell, factor in signed_terms(code):
            is_conjugate = cell.conjugated and not code.real_only
            table[int(is_conjugate), cell.symbol, cell.stream, cell.slot] += factor * code.scale
        self.register_buffer("_table", torch.tensor(table, dtype=self.cdtype, device=self.device))

    def _by_codeword(self, x: torch.Tensor, size: int) -> torch.Tensor:
        """Split the last axis into codewords of ``size`` entries."""
        if x.shape[-1] % size:
            raise InputError(
                f"{self.code.name} needs a multiple of {size} on the last axis, not {x.shape[-1]}"
            )
        return x.to(self.cdtype).unflatten(-1, (-1, size))

    def _channel(self, y: torch.Tensor, h: torch.Tensor) -> torch.Tensor:
        """The channel in every slot, as ``[..., rx_ant, streams, codewords, slots]``."""
        if h.dim() < 3 or h.shape[-2] != self.code.streams:
            raise InputError(
                f"h must be [..., rx_ant, {self.code.streams}, n], not {list(h.shape)}"
            )
        return self._by_codeword(h.expand(*h.shape[:-1], y.shape[-1]), self.code.slots)


class SpaceTimeEncoder(_Coded):
    r"""A block that turns symbols ``[..., n]`` into streams ``[..., streams, n / rate]``.

    Each group of ``code.symbols`` symbols $s_k$ becomes a codeword $X$ of slots by streams, as in
    `SpaceTimeCode.encode`. Symbols of unit energy give the mean stream unit power. A codeword takes
    consecutive positions of the last axis: time slots, or subcarriers. The attribute ``code`` is
    the `SpaceTimeCode` in use.

    Parameters
    ----------
    code : str, SpaceTimeCode or op.Precoder
        A name that `space_time_code` takes, or a code. An ``op.Precoder`` gives its
        ``space_time_code``, which has one stream if it is dual-polarised or cycling, and is
        ``repeat`` for a sweep. The ``real`` code is for real symbols only. To have
        ``quasi-orthogonal`` turned for other than QAM, give its ``for_modulation``.
    **kwargs
        For Sionna's ``Block``, such as ``precision``.

    Examples
    --------
    >>> SpaceTimeEncoder("rate-3/4")(torch.ones(5, 30)).shape
    torch.Size([5, 4, 40])
    >>> SpaceTimeEncoder(op.Precoder(op.golay_set("9x10"))).code.name
    'alamouti'
    """

    def call(self, symbols: torch.Tensor) -> torch.Tensor:
        """Encode the symbols. Calling the block runs this.

        Parameters
        ----------
        symbols : torch.Tensor
            ``[..., n]``, where n is a multiple of ``code.symbols``.

        Returns
        -------
        torch.Tensor
            Complex, ``[..., streams, n / rate]``.

        Examples
        --------
        >>> SpaceTimeEncoder("alamouti")(torch.tensor([1 + 2j, 3 + 4j]))
        tensor([[ 1.+2.j, -3.+4.j],
                [ 3.+4.j,  1.-2.j]])
        """
        grouped = self._by_codeword(symbols, self.code.symbols)
        if self.code.real_only and not grouped.is_meta and grouped.imag.any():
            raise not_real(self.code)
        both = torch.stack([grouped, grouped.conj()], dim=-2)
        return torch.einsum("...wck,cknt->...nwt", both, self._table.to(both.device)).flatten(-2)


class SpaceTimeCombiner(_Coded):
    r"""A block that undoes an orthogonal code's `SpaceTimeEncoder` by maximum-ratio combining.

    In slot $t$, receive antenna $r$ hears

    $$y_r(t) = \sum_n h_{r,n}(t) \, X[t, n] + z_r(t),$$

    where $X$ is a codeword, $h$ is the channel from each stream, and the noise $z$ has the variance
    ``no``. Call the block with ``y``, ``h`` and ``no``. It returns unbiased symbols and their noise
    variances, ready for a ``Demapper``. If the channel and ``no`` are constant, each variance is

    $$\frac{\mathrm{rate} \cdot \mathrm{no}}{\sum_{r,n} |h_{r,n}|^2}.$$

    Interference from a channel that changes within a codeword is not counted in that variance.

    Parameters
    ----------
    code : str, SpaceTimeCode or op.Precoder
        A name that `space_time_code` takes, or a code. An ``op.Precoder`` gives its
        ``space_time_code``, which has one stream if it is dual-polarised or cycling, and is
        ``repeat`` for a sweep that combines all. One that takes the best beam is refused. With the
        ``real`` code, the estimates are real.
    **kwargs
        For Sionna's ``Block``, such as ``precision``.

    Examples
    --------
    >>> x = SpaceTimeEncoder("alamouti")(torch.tensor([1 + 1j, 1 - 1j]))
    >>> h = torch.tensor([[[2 + 0j], [2j]]])
    >>> SpaceTimeCombiner("alamouti")((h * x).sum(-2), h, 1.0)
    (tensor([1.+1.j, 1.-1.j]), tensor([0.1250, 0.1250]))
    """

    def __init__(self, code: str | SpaceTimeCode | precoder.Precoder, **kwargs: Any) -> None:
        _refuse_best_beam(code)
        super().__init__(code, **kwargs)
        check_orthogonal(self.code, "use SpaceTimeDetector")

    def call(self, y: torch.Tensor, h: torch.Tensor, no: Any) -> tuple[torch.Tensor, torch.Tensor]:
        """Estimate the symbols. Calling the block runs this.

        Parameters
        ----------
        y : torch.Tensor
            What is received, ``[..., rx_ant, n]``, where n is a multiple of ``code.slots``.
        h : torch.Tensor
            The channel from each stream, ``[..., rx_ant, streams, n or 1]``.
        no : float or torch.Tensor
            The variance of the complex noise. It broadcasts against ``y``.

        Returns
        -------
        symbols, variances : torch.Tensor
            Each ``[..., n x rate]``. Where the channel is zero, the symbol is 0 and its variance
            is 1e30.

        Examples
        --------
        >>> SpaceTimeCombiner("alamouti")(torch.ones(1, 2), torch.zeros(1, 2, 1), 1.0)
        (tensor([0.+0.j, 0.+0.j]), tensor([1.0000e+30, 1.0000e+30]))
        """
        table, slots = self._table.to(y.device), self.code.slots
        no = torch.as_tensor(no, dtype=self.dtype).to(y.device).expand(y.shape)
        h = self._channel(y, h)
        # The matched filter, summed over the receive antennas and then over each symbol's cells.
        matched = (h.conj() * self._by_codeword(y, slots).unsqueeze(-3)).sum(-4)
        plain, conjugated = torch.einsum("...nwt,cknt->c...wk", matched, table.conj())
        # The same sums give each symbol's gain, and the power of the noise on it.
        power, cell_powers = h.real**2 + h.imag**2, table.abs().square().sum(0)
        noise_power = power * no.unflatten(-1, (-1, slots)).unsqueeze(-3)
        gain, noise = (
            torch.einsum("...nwt,knt->...wk", p.sum(-4), cell_powers) for p in (power, noise_power)
        )
        # Where nothing is heard, the estimate is zero and its variance is huge but finite.
        heard = gain > 1e-30
        gain = torch.where(heard, gain, 1)
        symbols = (plain + conjugated.conj()) / gain
        if self.code.real_only:
            symbols = symbols.real.to(self.cdtype)
        return symbols.flatten(-2), torch.where(heard, noise / gain / gain, 1e30).flatten(-2)


class SpaceTimeDetector(_Coded):
    r"""A block that gives the bits' log-likelihood ratios under any linear code.

    The model is that of `SpaceTimeCombiner`, and the block takes the place of that and of a
    ``Demapper``. Each of the code's ``groups`` of symbols is detected alone. With ``ml``, every
    candidate $X$ for a group is weighed by

    $$\exp\left(-\sum_{r,t} \frac{|y_r(t) - \sum_n h_{r,n}(t) \, X[t, n]|^2}{\mathrm{no}}\right),$$

    which gives the exact ratios. With ``mmse``, what the linear filter leaves is taken as Gaussian.
    A channel that changes within a codeword makes the groups interfere. Both detectors then filter
    the other groups out as Gaussian noise, which the combiner does not.

    Parameters
    ----------
    code : str, SpaceTimeCode or op.Precoder
        The same as the `SpaceTimeEncoder`'s.
    modulation : str or Modulation
        The constellation. The attribute ``constellation`` holds it for Sionna's ``Mapper``.
    detector : {"ml", "mmse"}
        With ``ml``, a group may have up to 4,096 candidates.
    **kwargs
        For Sionna's ``Block``, such as ``precision``.

    Examples
    --------
    >>> x = SpaceTimeEncoder("quasi-orthogonal")(torch.tensor([1.0, -1, -1, 1]))
    >>> h = torch.tensor([[[1], [2j], [-1], [0.5]]])
    >>> (SpaceTimeDetector("quasi-orthogonal", "bpsk")((h * x).sum(-2), h, 0.1) > 0).int()
    tensor([0, 1, 1, 0], dtype=torch.int32)
    """

    def __init__(
        self,
        code: str | SpaceTimeCode | precoder.Precoder,
        modulation: str | Modulation = "qpsk",
        detector: str = "ml",
        **kwargs: Any,
    ) -> None:
        _refuse_best_beam(code)
        super().__init__(code, **kwargs)
        found = check_modulation(self.code, modulation)
        self._structure = structure_of(check_decodable(self.code), found.family == "pam")
        detector = choose("detector", detector, detectors.DETECTORS, **detectors.DETECTOR_ALIASES)
        self._searches = detector == detectors.ML
        if self._searches:
            detectors.check_search(self._structure, found, detectors.MAX_SOFT_CANDIDATES)
        settings = {"precision": self.precision, "device": self.device}
        self.constellation = constellation_of(found, **settings)
        self._to_ratios = mapping.SymbolLogits2LLRs("app", found.bits, **settings)
        points = torch.view_as_real(self.constellation().detach())
        self.register_buffer("_points", points[:, : self._structure.parts_a_symbol])

    def call(self, y: torch.Tensor, h: torch.Tensor, no: Any) -> torch.Tensor:
        """Detect the bits. Calling the block runs this.

        Parameters
        ----------
        y : torch.Tensor
            What is received, ``[..., rx_ant, n]``, where n is a multiple of ``code.slots``.
        h : torch.Tensor
            The channel from each stream, ``[..., rx_ant, streams, n or 1]``.
        no : float or torch.Tensor
            The variance of the complex noise. It broadcasts against ``y``.

        Returns
        -------
        torch.Tensor
            ``[..., n x rate x bits a symbol]``: the log of the chance of a 1 over that of a 0.

        Examples
        --------
        >>> SpaceTimeDetector("sfbc-fstd", "16qam")(torch.ones(1, 8), torch.ones(1, 4, 1), 1).shape
        torch.Size([32])
        """
        structure, slots = self._structure, self.code.slots
        units = torch.tensor(structure.units, dtype=self.cdtype, device=y.device)
        no = torch.as_tensor(no, dtype=self.dtype).to(y.device).expand(y.shape)
        weights = no.clamp(min=1e-20).rsqrt().unflatten(-1, (-1, slots))
        # What each part p alone would be heard as, and what is heard, in noise of unit power.
        alone = (
            torch.einsum("...rnwt,ptn->...rwtp", self._channel(y, h), units) * weights[..., None]
        )
        heard = self._by_codeword(y, slots) * weights
        matched = torch.einsum("...rwtp,...rwt->...wp", alone.conj(), heard).real
        gram = torch.einsum("...rwtp,...rwtq->...wpq", alone.conj(), alone).real
        z, gram = matched.flatten(0, -2).double(), gram.flatten(0, -3).double()
        # The noise over a part's energy. The floor keeps an inverse from resting on rounding.
        load = (1e-7 * gram.diagonal(dim1=1, dim2=2).sum(1)).clamp(min=structure.parts_a_symbol / 2)
        loaded = gram + load[:, None, None] * torch.eye(z.shape[1], device=z.device)
        logits, numbers = [], []
        for own in map(list, structure.groups):
            others = [part for part in range(z.shape[1]) if part not in own]
            leak = gram[:, others][..., own]  # zero, unless the channel changes in a codeword
            cancel = torch.linalg.solve(loaded[:, others][..., others], leak).mT
            own_z = z[:, own] - (cancel @ z[:, others, None])[..., 0]
            own_gram = gram[:, own][..., own] - cancel @ leak
            if self._searches:
                logits.append(self._weigh_candidates(own_z.to(self.dtype), own_gram.to(self.dtype)))
            else:
                logits.append(self._weigh_estimates(own_z, own_gram, load[:, None, None]))
            numbers += own[:: structure.parts_a_symbol]
        in_order = torch.cat(logits, dim=1)[:, np.argsort(numbers)]
        return self._to_ratios(in_order).reshape(*matched.shape[:-2], -1)

    def _weigh_candidates(self, matched: torch.Tensor, gram: torch.Tensor) -> torch.Tensor:
        """The log-likelihoods of a group's symbols, as (codewords, symbols, points)."""
        points = self._points.to(matched.device)
        symbols = matched.shape[1] // points.shape[1]
        x = points[every_choice(np.arange(len(points))[:, None], symbols)].flatten(1)
        squares, step = (x[:, :, None] * x[:, None]).flatten(1), _BLOCK // len(x)
        blocks = []
        for z, r in zip(matched.split(step), gram.flatten(1).split(step), strict=True):
            joint = (2 * z @ x.T - r @ squares.T).unflatten(1, [len(points)] * symbols)
            by_symbol = (
                joint.movedim(1 + k, -1).reshape(len(z), -1, len(points)) for k in range(symbols)
            )
            blocks.append(torch.stack([each.logsumexp(1) for each in by_symbol], dim=1))
        return torch.cat(blocks)

    def _weigh_estimates(
        self, matched: torch.Tensor, gram: torch.Tensor, load: torch.Tensor
    ) -> torch.Tensor:
        """The same from the MMSE estimates of the parts.

        Each is b times its part, in noise of the variance b (1 - b) times a part's energy.
        """
        points = self._points.to(matched.device).double()
        energy = 1 / points.shape[1]
        inverse = torch.linalg.inv(gram + load * torch.eye(gram.shape[1], device=gram.device))
        estimates = inverse @ matched[..., None]
        misses = (load * inverse).diagonal(dim1=1, dim2=2)[..., None]  # 1 - b
        x = points.T.repeat(matched.shape[1] // points.shape[1], 1)
        logits = (2 * estimates * x - (1 - misses) * x**2) / (2 * energy * misses)
        return logits.unflatten(1, (-1, points.shape[1])).sum(2).to(self.dtype)


def _refuse_best_beam(code: str | SpaceTimeCode | precoder.Precoder) -> None:
    if getattr(code, "combining", None) == "best":
        raise InputError(
            "this block combines every beam, and this sweep's receiver takes the best: use its "
            "space_time_code, with h set to zero for the other beams"
        )


def constellation_of(modulation: Modulation, **settings: Any) -> mapping.Constellation:
    """Sionna's own QAM or PAM, or our points for PSK."""
    if modulation.family != "psk":
        return mapping.Constellation(modulation.family, modulation.bits, **settings)
    return mapping.Constellation("custom", modulation.bits, points=modulation.points, **settings)
