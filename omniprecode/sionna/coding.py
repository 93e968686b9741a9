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
from .settings import LDPC_ITERATIONS, POLAR_LIST_SIZE, unrepeated_bits

_CERTAIN_LLR = 20.0  # stands for a bit that is known
_TEST_BLOCKS = 32  # decoded without noise, to see that a code works
# LDPC's quick pass, and how sure of every bit it must be. Lower values save time, but risk a word
# that the full decoder would have changed.
_QUICK_ITERATIONS, _SETTLED_LLR = 5, 12.0
_BLOCKS_AT_ONCE = 64  # for the full decoder, so that its messages stay in the processor's cache


class ChannelCode(NamedTuple):
    """Bits to coded bits, and their log-likelihood ratios back to bits."""

    encode: Callable[[torch.Tensor], torch.Tensor]
    decode: Callable[[torch.Tensor], torch.Tensor]


@lru_cache(maxsize=16)
def channel_code(kind: str, k: int, n: int, iterations: int = LDPC_ITERATIONS) -> ChannelCode:
    """The code of k bits in n. If it fails, the error names the nearest lower rate that works."""
    if kind == "none":
        return ChannelCode(lambda bits: bits, lambda llr: (llr > 0).to(llr.dtype))
    if (unrepeated := unrepeated_bits(kind, k, n)) < n:
        return _repeated(channel_code(kind, k, unrepeated, iterations), unrepeated, n)
    try:
        return _working_code(kind, k, n, iterations)
    except ValueError as error:
        reason = str(error).rstrip(".")
    advice = "raise coding.iterations" if iterations < LDPC_ITERATIONS else "use a longer block"
    # Polar's blocks are short, and LDPC's limit on the rate holds at every length.
    is_no_cure = kind == "polar" or k > 0.95 * n
    for percent in range(int(100 * k / n), 19, -1):  # down to rate 1/5
        try:
            _working_code(kind, k, round(k / (percent / 100)), iterations)
        except ValueError:
            continue
        lower = f"set coding.rate to {percent / 100:g} or a little less"
        advice = lower if is_no_cure else f"{lower}, or {advice}"
        break
    raise InputError(f"the 5G {kind} code of {k} bits in {n} cannot be used ({reason}): {advice}")


def _repeated(code: ChannelCode, length: int, n: int) -> ChannelCode:
    """Repeat a code's ``length`` bits in turn to fill n, which Sionna's codes do not do.

    The decoder adds the log-likelihood ratios of each bit's copies.
    """
    places = torch.arange(n) % length

    def decode(llr: torch.Tensor) -> torch.Tensor:
        return code.decode(
            llr.new_zeros(*llr.shape[:-1], length).index_add(-1, places.to(llr.device), llr)
        )

    return ChannelCode(lambda bits: code.encode(bits)[..., places], decode)


def _ldpc(k: int, n: int, iterations: int) -> ChannelCode:
    """5G's LDPC code, with a quick pass that settles most blocks before the full decoder.

    A block is settled if it passes every parity check, and every information bit is near certain.
    """
    encoder = ldpc.LDPC5GEncoder(k, n)
    full = ldpc.LDPC5GDecoder(encoder, num_iter=iterations)
    if iterations < 2 * _QUICK_ITERATIONS:
        return ChannelCode(encoder, full)
    # The 5G decoder hides the bits that are never sent, and the parity checks need them too.
    propagate = ldpc.LDPCBPDecoder(full.pcm, num_iter=_QUICK_ITERATIONS, hard_out=False)
    check_count, length = full.pcm.shape
    # Each edge of the code's graph joins a parity check to a bit.
    edge_checks, edge_bits = (torch.tensor(ends, dtype=torch.long) for ends in full.pcm.nonzero())
    fillers = torch.arange(k, encoder.k_ldpc)  # known to be 0
    # Neither the fillers nor the first 2 z bits are sent.
    sent = torch.tensor(np.r_[2 * encoder.z : k, encoder.k_ldpc : length][:n])

    def quick(llr: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        whole = llr.new_zeros(len(llr), length)
        whole[:, sent], whole[:, fillers] = llr, -_CERTAIN_LLR
        beliefs = propagate(whole)
        word = (beliefs > 0).to(llr.dtype)
        sums = llr.new_zeros(len(llr), check_count)
        sums.index_add_(1, edge_checks.to(llr.device), word[:, edge_bits])
        is_certain = (beliefs[:, :k].abs() > _SETTLED_LLR).all(dim=-1)
        return word[:, :k].clone(), is_certain & (sums % 2 == 0).all(dim=-1)

    return ChannelCode(encoder, partial(_in_two_stages, quick, full))


def _polar(k: int, n: int) -> ChannelCode:
    """5G's Polar code, with a list only where successive cancellation fails the 24-bit CRC."""
    encoder = polar.Polar5GEncoder(k, n, channel_type="downlink")
    quick = polar.Polar5GDecoder(encoder, dec_type="SC", return_crc_status=True)
    full = polar.Polar5GDecoder(encoder, dec_type="SCL", list_size=POLAR_LIST_SIZE)
    return ChannelCode(encoder, partial(_in_two_stages, quick, full))


def _in_two_stages(
    quick: Callable[..., Any], full: Callable[..., Any], llr: torch.Tensor
) -> torch.Tensor:
    """Decode every block with ``quick``, and with ``full`` those that it leaves unsettled."""
    blocks = llr.flatten(0, -2)
    bits, is_settled = quick(blocks)
    for unsettled in torch.nonzero(~is_settled.flatten()).flatten().split(_BLOCKS_AT_ONCE):
        if len(unsettled):  # an empty tensor splits into one empty part
            bits[unsettled] = full(blocks[unsettled])
    return bits.unflatten(0, llr.shape[:-1])


def _working_code(kind: str, k: int, n: int, iterations: int) -> ChannelCode:
    """A code that has decoded some blocks without noise. Otherwise it raises ValueError."""
    with warnings.catch_warnings():
        # Neither warning applies: the rate is tested below, and the list decoder uses the CRC.
        warnings.filterwarnings("ignore", "Effective coderate|5G Polar codes use an integrated CRC")
        code = _ldpc(k, n, iterations) if kind == "ldpc" else _polar(k, n)
    # At a high rate, so many bits are punctured that the decoder cannot fill them in.
    words = np.random.default_rng(0).integers(2, size=(_TEST_BLOCKS, k))
    bits = torch.tensor(words, dtype=config.dtype, device=config.device)
    if (code.decode(_CERTAIN_LLR * (2 * code.encode(bits) - 1)) != bits).any():
        raise ValueError("it fails even without noise")
    return code
