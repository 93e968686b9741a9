"""The coded OFDM link: Sionna's blocks around our space-frequency code."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import lru_cache
from typing import Any

import numpy as np
import torch
from sionna.phy import config, mapping, ofdm
from sionna.phy.channel import ApplyOFDMChannel

from ..baseband.energy import noise_power
from ..baseband.modulation import Modulation
from ..core.precoder import CYCLING, Precoder
from ..core.types import Array
from .blocks import SpaceTimeCombiner, SpaceTimeEncoder
from .channels import ChannelSampler, Response
from .coding import channel_code
from .settings import SUBCARRIERS_A_BLOCK, Propagation, Transmission

_KEPT_BYTES = 2**28
_kept: dict[Any, tuple[Response, np.random.Generator]] = {}
_LOCK = threading.Lock()
_USERS, _NOISE = 1, 2  # so that the two share no random numbers


def count_errors(
    sent: Transmission,
    setting: Propagation,
    precoder: Precoder,
    ebno_db: float,
    slots: range,
    seed: int,
) -> Array:
    """The wrong bits in each block of some slots, as (slots, blocks).

    Slot n goes to user n of the seed, whatever the precoder and however the slots are grouped.
    """
    with _seeded(0):  # pilots draw random numbers as they are made
        modem = _modem(sent)
    h = _channels(sent, setting, precoder, slots, seed, path_loss=False)
    with _seeded(seed, _NOISE, slots.start):
        return modem.bit_errors(h, noise_power(ebno_db, sent.bits_per_use))


def received_power(
    sent: Transmission, setting: Propagation, precoder: Precoder, users: range, seed: int
) -> Array:
    """Each dropped user's power over the slot and its antennas, relative to the power sent."""
    h = _channels(sent, setting, precoder, users, seed, path_loss=True)
    return h.abs().double().square().sum((1, 2, 3, 4)).mean((1, 2)).cpu().numpy()


def _channels(
    sent: Transmission,
    setting: Propagation,
    precoder: Precoder,
    users: range,
    seed: int,
    path_loss: bool,
) -> torch.Tensor:
    """Users come in whole batches, each seeded by its place. Those not asked for are dropped."""
    with _seeded(0):
        channel = _channel(setting, sent.grid, path_loss)
    batch, parts = setting.batch(sent.grid), []
    for first in range(users.start - users.start % batch, users.stop, batch):
        with _seeded(seed, _USERS, first):
            kept = slice(max(users.start - first, 0), users.stop - first)
            response, rng = _sampled(channel, batch, seed, first)
            h = channel.precoded(response, precoder, kept)
            if precoder.scheme == CYCLING:
                h = _cycled(h, deepcopy(rng).integers(len(precoder), size=(batch, 1))[kept])
            parts.append(_swept(h, precoder.combining) if precoder.combining else h)
    return torch.cat(parts)


def _sampled(
    channel: ChannelSampler, batch: int, *place: int
) -> tuple[Response, np.random.Generator]:
    """A batch of users, kept since every point meets them, and the generator as they left it."""
    if (key := (channel, *place)) not in _kept:
        response = channel.impulse_responses(batch)
        while _kept and sum(own[0].nbytes for own, _ in _kept.values()) > _KEPT_BYTES:
            del _kept[next(iter(_kept))]
        _kept[key] = response, deepcopy(config.np_rng)
    return _kept[key]


@contextmanager
def _seeded(*key: int) -> Iterator[None]:
    """Sionna's generators and torch's threads are global, so one unit holds them at a time."""
    with _LOCK, torch.no_grad():
        threads, earlier = torch.get_num_threads(), config.seed
        torch.set_num_threads(1)
        config.seed = int(np.random.SeedSequence(key).generate_state(1, np.uint64)[0] >> 1)
        try:
            yield
        finally:
            torch.set_num_threads(threads)
            config.seed = earlier


def _cycled(h: torch.Tensor, first: Array) -> torch.Tensor:
    """One stream, which hears each slot's ``first`` precoder, then the next in each block."""
    slots, streams, subcarriers = h.shape[0], h.shape[4], h.shape[6]
    turn = (first + np.arange(subcarriers) // SUBCARRIERS_A_BLOCK) % streams
    index = torch.as_tensor(turn, device=h.device).reshape(slots, 1, 1, 1, 1, 1, subcarriers)
    return math.sqrt(streams) * torch.take_along_dim(h, index, dim=4)


def _swept(h: torch.Tensor, combining: str) -> torch.Tensor:
    """One stream. Each beam's slot has its own noise, so combining them adds antennas."""
    if combining == "all":
        return h.movedim(4, 2).flatten(2, 3).unsqueeze(4)
    best = h.abs().square().sum((1, 2, 3, 5, 6), keepdim=True).argmax(4, keepdim=True)
    return torch.take_along_dim(h, best, dim=4)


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
        self._encode, self._decode = channel_code(
            sent.coding, sent.info_bits, sent.coded_bits, sent.iterations
        )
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


_modem = lru_cache(maxsize=16)(Modem)
_channel = lru_cache(maxsize=64)(ChannelSampler)
