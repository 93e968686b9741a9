"""The coded OFDM link: Sionna's blocks around our space-frequency code."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import lru_cache
from typing import Any

import numpy as np
import torch
from sionna.phy import config, mapping, ofdm
from sionna.phy.channel import ApplyOFDMChannel

from ..baseband.link import noise_power
from ..core.types import Array
from ..sending.precoder import CYCLING
from .blocks import SpaceTimeCombiner, SpaceTimeDetector, SpaceTimeEncoder, constellation_of
from .channels import ChannelSampler, ImpulseResponse
from .coding import channel_code
from .settings import SUBCARRIERS_A_BLOCK, Link, Transmission

_CACHE_BYTES = 2**28  # in each worker. More would sample fewer users twice.
_cached_batches: dict[Any, tuple[ImpulseResponse, np.random.Generator]] = {}  # oldest first
_LOCK = threading.Lock()
_USERS, _NOISE = 1, 2  # parts of a seed, so that the two share no random numbers


def count_errors(link: Link, ebno_db: float, slots: range, seed: int) -> Array:
    """The wrong bits in each block of some slots, as (slots, blocks).

    Slot n goes to user n of the seed, whatever the precoder and however the slots are grouped.
    """
    with _seeded(0):  # pilots draw random numbers as they are made
        modem = _cached_modem(link.transmission)
    h = _channels(link, slots, seed, path_loss=False)
    with _seeded(seed, _NOISE, slots.start):
        return modem.bit_errors(h, noise_power(ebno_db, link.transmission.bits_per_use))


def received_power(link: Link, users: range, seed: int) -> Array:
    """Each dropped user's power over the power sent: its antennas' sum, averaged over the slot."""
    h = _channels(link, users, seed, path_loss=True)
    return h.abs().double().square().sum((1, 2, 3, 4)).mean((1, 2)).cpu().numpy()


def _channels(link: Link, users: range, seed: int, path_loss: bool) -> torch.Tensor:
    """The users' channels, as ``[users, 1, rx_ant, 1, streams, symbols, subcarriers]``.

    Users are drawn in whole batches, each seeded by the number of its first user, so a user is the
    same in any range. Those outside the range are left out.
    """
    grid, precoder = link.transmission.grid, link.precoder
    with _seeded(0):
        sampler = _cached_sampler(link.propagation, grid, path_loss)
    batch, parts = link.propagation.batch(grid), []
    for first in range(users.start - users.start % batch, users.stop, batch):
        with _seeded(seed, _USERS, first):
            kept = slice(max(users.start - first, 0), users.stop - first)
            response, rng = _batch_of_users(sampler, batch, seed, first)
            h = sampler.precoded(response, precoder, kept)
            if precoder.scheme == CYCLING:
                h = _cycled(h, deepcopy(rng).integers(len(precoder), size=(batch, 1))[kept])
            parts.append(_swept(h, precoder.combining) if precoder.combining else h)
    return torch.cat(parts)


def _batch_of_users(
    sampler: ChannelSampler, batch: int, seed: int, first: int
) -> tuple[ImpulseResponse, np.random.Generator]:
    """A batch's impulse response, and the random generator as it stood after drawing that.

    Both are cached, since every precoder and every Eb/N0 meets the same users. ``seed`` and
    ``first`` only name the batch: the caller has seeded Sionna with them.
    """
    if (key := (sampler, seed, first)) not in _cached_batches:
        response = sampler.impulse_responses(batch)
        while sum(a.nbytes for (a, _), _ in _cached_batches.values()) > _CACHE_BYTES:
            del _cached_batches[next(iter(_cached_batches))]
        _cached_batches[key] = response, deepcopy(config.np_rng)
    return _cached_batches[key]


@contextmanager
def _seeded(*key: int) -> Iterator[None]:
    """Run with Sionna seeded by a key, on one of torch's threads, and without gradients.

    The seed and the count of threads are global, so a lock lets in one caller at a time.
    """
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
    """The channel of one stream that takes the next matrix in each resource block.

    ``first`` holds the matrix that each slot starts with. The matrix in use gets all the power.
    """
    slots, streams, subcarriers = h.shape[0], h.shape[4], h.shape[6]
    turn = (first + np.arange(subcarriers) // SUBCARRIERS_A_BLOCK) % streams
    index = torch.as_tensor(turn, device=h.device).reshape(slots, 1, 1, 1, 1, 1, subcarriers)
    return streams**0.5 * torch.take_along_dim(h, index, dim=4)


def _swept(h: torch.Tensor, combining: str) -> torch.Tensor:
    """The channel of one stream that is sent on each beam in turn.

    Each beam's slot has its own noise, so combining all of them is like having more receive
    antennas. Otherwise each user hears only its strongest beam.
    """
    if combining == "all":
        return h.movedim(4, 2).flatten(2, 3).unsqueeze(4)
    best = h.abs().square().sum((1, 2, 3, 5, 6), keepdim=True).argmax(4, keepdim=True)
    return torch.take_along_dim(h, best, dim=4)


class Modem:
    """Transmitter and receiver for one kind of slot."""

    def __init__(self, transmission: Transmission) -> None:
        grid = transmission.grid
        self._transmission = transmission
        self._data_symbols = [n for n in range(grid.symbols) if n not in grid.pilot_symbols]
        resources = ofdm.ResourceGrid(
            grid.symbols,
            grid.subcarriers,
            grid.spacing_hz,
            num_streams_per_tx=transmission.code.streams,
            pilot_pattern="kronecker" if grid.pilot_symbols else "empty",
            pilot_ofdm_symbol_indices=list(grid.pilot_symbols) or None,
        )
        constellation = constellation_of(transmission.modulation)
        self._encode, self._decode = channel_code(
            transmission.coding,
            transmission.info_bits,
            transmission.coded_bits,
            transmission.iterations,
        )
        self._source = mapping.BinarySource()
        self._map = mapping.Mapper(constellation=constellation)
        self._space_time_encode = SpaceTimeEncoder(transmission.code)
        self._map_to_grid = ofdm.ResourceGridMapper(resources)
        self._apply_channel = ApplyOFDMChannel()
        self._estimate = ofdm.LSChannelEstimator(resources, "lin") if grid.pilot_symbols else None
        self._detect = _detector(transmission)
        # The interleaver spreads every block over the whole slot, and so over every precoder.
        self._interleaver = torch.as_tensor(
            np.random.default_rng(0).permutation(transmission.capacity)
        )

    def bit_errors(self, h: torch.Tensor, no: float) -> Array:
        """Send a slot through each channel, and count wrong bits as (slots, blocks)."""
        transmission, slots = self._transmission, len(h)
        blocks, coded_bits = transmission.blocks, transmission.coded_bits
        bits = self._source([slots, blocks, transmission.info_bits])
        filler = self._source([slots, transmission.capacity % coded_bits])
        payload = torch.cat([self._encode(bits).flatten(1), filler], dim=1)[:, self._interleaver]
        streams = self._space_time_encode(self._map(payload))
        y = self._apply_channel(self._map_to_grid(streams[:, None]), h, no)
        noise = torch.full(y.shape, no, device=y.device)
        if self._estimate:  # the error of each stream's estimate counts as more noise
            h, error = self._estimate(y, no)
            noise = noise + error.expand(h.shape).sum((3, 4))
        # Drop the axis of the one receiver, and lay the data symbols' elements along the last axis.
        y, h, noise = (x[:, 0][..., self._data_symbols, :].flatten(-2) for x in (y, h, noise))
        llr = self._detect(y, h[:, :, 0], noise)[:, self._interleaver.argsort()]
        decoded = self._decode(llr[:, : blocks * coded_bits].unflatten(1, (blocks, -1)))
        return (decoded != bits).sum(-1).cpu().numpy()


def _detector(transmission: Transmission) -> Callable[..., torch.Tensor]:
    """From what is received, the channel and the noise, to the bits' log-likelihood ratios."""
    code, modulation = transmission.code, transmission.modulation
    if transmission.detector:
        return SpaceTimeDetector(code, modulation, transmission.detector)
    combine = SpaceTimeCombiner(code)
    demap = mapping.Demapper("app", constellation=constellation_of(modulation))
    return lambda *heard: demap(*combine(*heard))


_cached_modem = lru_cache(maxsize=16)(Modem)
_cached_sampler = lru_cache(maxsize=64)(ChannelSampler)
