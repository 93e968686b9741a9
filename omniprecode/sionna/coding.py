"""Sionna's 5G channel codes, refused unless they work."""

import warnings
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import torch
from sionna.phy import config
from sionna.phy.fec import ldpc, polar

from ..core.errors import InputError
from .models import LDPC_ITERATIONS, POLAR_LIST_SIZE, unrepeated_bits

_CERTAIN_LLR = 20.0
_TEST_BLOCKS = 32
_FIRST_ITERATIONS, _SETTLED_LLR = 5, 12.0
_AT_ONCE = 64  # blocks, whose messages then stay in cache


class ChannelCode(NamedTuple):
    """Bits to coded bits, and their log-likelihood ratios back to bits."""

    encode: Callable[[torch.Tensor], torch.Tensor]
    decode: Callable[[torch.Tensor], torch.Tensor]


@lru_cache(maxsize=16)
def channel_code(kind: str, k: int, n: int, iterations: int = LDPC_ITERATIONS) -> ChannelCode:
    """The code of k bits in n. If it fails, the error names the nearest lower rate that works."""
    if kind == "none":
        return ChannelCode(lambda bits: bits, lambda llr: (llr > 0).to(llr.dtype))
    if (new := unrepeated_bits(kind, k, n)) < n:
        return _repeated(channel_code(kind, k, new, iterations), new, n)
    try:
        return _working_code(kind, k, n, iterations)
    except ValueError as error:
        reason = str(error).rstrip(".")
    advice = "raise coding.iterations" if iterations < LDPC_ITERATIONS else "use a longer block"
    for percent in range(int(100 * k / n), 19, -1):
        try:
            _working_code(kind, k, round(k / (percent / 100)), iterations)
        except ValueError:
            continue
        advice = f"set coding.rate to {percent / 100:g} or a little less, or {advice}"
        break
    raise InputError(f"the 5G {kind} code of {k} bits in {n} cannot be used ({reason}): {advice}")


def _repeated(code: ChannelCode, new: int, n: int) -> ChannelCode:
    """Sionna's codes stop short of repetition. The copies' log-likelihood ratios add."""
    places = torch.arange(n) % new

    def decode(llr: torch.Tensor) -> torch.Tensor:
        return code.decode(
            llr.new_zeros(*llr.shape[:-1], new).index_add(-1, places.to(llr.device), llr)
        )

    return ChannelCode(lambda bits: code.encode(bits)[..., places], decode)


def _ldpc(k: int, n: int, iterations: int) -> ChannelCode:
    """Most blocks soon pass their parity checks with confidence. Only the rest get every pass."""
    encoder = ldpc.LDPC5GEncoder(k, n)
    full = ldpc.LDPC5GDecoder(encoder, num_iter=iterations)
    if iterations < 2 * _FIRST_ITERATIONS:
        return ChannelCode(encoder, full)
    # The 5G decoder hides the bits that are never sent, and the parity checks need them too.
    first = ldpc.LDPCBPDecoder(full.pcm, num_iter=_FIRST_ITERATIONS, hard_out=False)
    check_count, length = full.pcm.shape
    checks, members = (torch.tensor(ends, dtype=torch.long) for ends in full.pcm.nonzero())
    fillers = torch.arange(k, encoder.k_ldpc)  # known to be 0
    sent = torch.tensor(np.r_[2 * encoder.z : k, encoder.k_ldpc : length][:n])

    def quick(llr: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        whole = llr.new_zeros(len(llr), length)
        whole[:, sent], whole[:, fillers] = llr, -_CERTAIN_LLR
        beliefs = first(whole)
        word = (beliefs > 0).to(llr.dtype)
        sums = llr.new_zeros(len(llr), check_count)
        sums.index_add_(1, checks.to(llr.device), word[:, members])
        is_settled = (beliefs[:, :k].abs() > _SETTLED_LLR).all(dim=-1)
        return word[:, :k].clone(), is_settled & (sums % 2 == 0).all(dim=-1)

    return ChannelCode(encoder, partial(_in_two_stages, quick, full))


def _polar(k: int, n: int) -> ChannelCode:
    """The list decoder is needed only where successive cancellation fails the 24-bit CRC."""
    encoder = polar.Polar5GEncoder(k, n, channel_type="downlink")
    quick = polar.Polar5GDecoder(encoder, dec_type="SC", return_crc_status=True)
    full = polar.Polar5GDecoder(encoder, dec_type="SCL", list_size=POLAR_LIST_SIZE)
    return ChannelCode(encoder, partial(_in_two_stages, quick, full))


def _in_two_stages(
    quick: Callable[..., Any], full: Callable[..., Any], llr: torch.Tensor
) -> torch.Tensor:
    blocks = llr.flatten(0, -2)
    bits, is_done = quick(blocks)
    for open_ in torch.nonzero(~is_done.flatten()).flatten().split(_AT_ONCE):
        if len(open_):
            bits[open_] = full(blocks[open_])
    return bits.unflatten(0, llr.shape[:-1])


def _working_code(kind: str, k: int, n: int, iterations: int) -> ChannelCode:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Effective coderate")  # the trial below is the judge
        warnings.filterwarnings("ignore", "5G Polar codes use an integrated CRC")  # the list does
        code = _ldpc(k, n, iterations) if kind == "ldpc" else _polar(k, n)
    # At a high rate, so many bits are punctured that the decoder cannot fill them in.
    words = np.random.default_rng(0).integers(2, size=(_TEST_BLOCKS, k))
    bits = torch.tensor(words, dtype=config.dtype, device=config.device)
    if (code.decode(_CERTAIN_LLR * (2 * code.encode(bits) - 1)) != bits).any():
        raise ValueError("it fails even without noise")
    return code
