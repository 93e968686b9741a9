"""The coded OFDM link: Sionna's blocks around our space-frequency code."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import torch
from sionna.phy import config, mapping, ofdm
from sionna.phy.channel import ApplyOFDMChannel
from sionna.phy.fec import ldpc, polar

from ..errors import InputError
from ..golay.ring import Array
from ..link.modulation import Modulation
from .blocks import SpaceTimeCombiner, SpaceTimeEncoder
from .channels import Channel
from .settings import SUBCARRIERS_A_BLOCK, Propagation, Transmission

_LOCK = threading.Lock()


def count_errors(
    sent: Transmission, setting: Propagation, weights: Array, ebno_db: float, slots: int, seed: int
) -> tuple[Array, Array]:
    """The wrong blocks and the wrong bits in each of some independent slots."""
    with _seeded(0):  # pilots draw random numbers as they are made
        modem, channel = _modem(sent), _channel(setting, sent.grid, False)
    with _seeded(seed):
        h = channel.draw(weights, slots)
        wrong = modem.bit_errors(_cycled(h) if sent.cycling else h, sent.noise_power(ebno_db))
    return np.count_nonzero(wrong, axis=1), wrong.sum(axis=1)


def received_power(
    sent: Transmission, setting: Propagation, weights: Array, users: int, seed: int
) -> Array:
    """Each dropped user's power over the slot and its antennas, relative to the power sent."""
    with _seeded(0):
        channel = _channel(setting, sent.grid, True)
    with _seeded(seed):
        h = channel.draw(weights, users)
        h = _cycled(h) if sent.cycling else h
        return h.abs().double().square().sum((1, 2, 3, 4)).mean((1, 2)).cpu().numpy()


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Sionna's generators and torch's threads are global, so one unit holds them at a time."""
    with _LOCK, torch.no_grad():
        threads, earlier = torch.get_num_threads(), config.seed
        torch.set_num_threads(1)
        config.seed = seed
        try:
            yield
        finally:
            torch.set_num_threads(threads)
            config.seed = earlier


def _cycled(h: torch.Tensor) -> torch.Tensor:
    """One stream, which hears the next precoder at full power in each resource block."""
    slots, streams, subcarriers = h.shape[0], h.shape[4], h.shape[6]
    first = config.np_rng.integers(streams, size=(slots, 1))
    turn = (first + np.arange(subcarriers) // SUBCARRIERS_A_BLOCK) % streams
    index = torch.as_tensor(turn, device=h.device).reshape(slots, 1, 1, 1, 1, 1, subcarriers)
    return math.sqrt(streams) * torch.take_along_dim(h, index, dim=4)


class Modem:
    """Transmitter and receiver for one kind of slot."""

    def __init__(self, sent: Transmission) -> None:
        grid = sent.grid
        self._sent = sent
        self._data_symbols = [n for n in range(grid.symbols) if n not in grid.pilot_symbols]
        resources = ofdm.ResourceGrid(
            grid.symbols,
            grid.subcarriers,
            grid.spacing_hz,
            num_streams_per_tx=sent.code.streams,
            pilot_pattern="kronecker" if grid.pilot_symbols else "empty",
            pilot_ofdm_symbol_indices=list(grid.pilot_symbols) or None,
        )
        constellation = _constellation(sent.modulation)
        self._encode, self._decode = _channel_code(sent)
        self._source = mapping.BinarySource()
        self._map = mapping.Mapper(constellation=constellation)
        self._spread = SpaceTimeEncoder(sent.code)
        self._place = ofdm.ResourceGridMapper(resources)
        self._apply = ApplyOFDMChannel()
        self._estimate = ofdm.LSChannelEstimator(resources, "lin") if grid.pilot_symbols else None
        self._combine = SpaceTimeCombiner(sent.code)
        self._demap = mapping.Demapper("app", constellation=constellation)
        # The interleaver spreads every block over the whole slot, and so over every precoder.
        self._order = torch.as_tensor(np.random.default_rng(0).permutation(sent.capacity))

    def bit_errors(self, h: torch.Tensor, no: float) -> Array:
        """Send a slot through each channel, and count wrong bits as (slots, blocks)."""
        sent, slots = self._sent, len(h)
        bits = self._source([slots, sent.blocks, sent.info_bits])
        filler = self._source([slots, sent.capacity % sent.coded_bits])
        payload = torch.cat([self._encode(bits).flatten(1), filler], dim=1)[:, self._order]
        y = self._apply(self._place(self._spread(self._map(payload))[:, None]), h, no)
        noise = torch.full(y.shape, no, device=y.device)
        if self._estimate:
            h, error = self._estimate(y, no)
            noise = noise + error.expand(h.shape).sum((3, 4))
        y, h, noise = (x[:, 0][..., self._data_symbols, :].flatten(-2) for x in (y, h, noise))
        llr = self._demap(*self._combine(y, h[:, :, 0], noise))[:, self._order.argsort()]
        blocks = llr[:, : sent.blocks * sent.coded_bits].unflatten(1, (sent.blocks, -1))
        return (self._decode(blocks) != bits).sum(-1).cpu().numpy()


def _constellation(modulation: Modulation) -> mapping.Constellation:
    if modulation.family != "psk":
        return mapping.Constellation(modulation.family, modulation.bits)
    return mapping.Constellation("custom", modulation.bits, points=modulation.points)


def _channel_code(sent: Transmission) -> tuple[Any, Any]:
    k, n = sent.info_bits, sent.coded_bits
    try:
        if sent.coding == "ldpc":
            encoder = ldpc.LDPC5GEncoder(k, n)
            return encoder, ldpc.LDPC5GDecoder(encoder)
        if sent.coding == "polar":
            encoder = polar.Polar5GEncoder(k, n, channel_type="downlink")
            return encoder, polar.Polar5GDecoder(encoder, dec_type="SCL", list_size=8)
    except (ValueError, AssertionError) as error:
        raise InputError(
            f"there is no 5G {sent.coding} code of {k} bits in {n} ({error}): "
            "change coding.info_bits or coding.rate"
        ) from None
    return (lambda bits: bits), (lambda llr: (llr > 0).to(llr.dtype))


_modem = lru_cache(maxsize=16)(Modem)
_channel = lru_cache(maxsize=16)(Channel)
