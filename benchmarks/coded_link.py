"""The channel of one unit of the link study, beside the usual way to precode in Sionna."""

from collections.abc import Iterator
from functools import partial
from importlib.metadata import version

import numpy as np
import torch
from measure import Row, agree, duel
from sionna.phy import config
from sionna.phy.channel import cir_to_ofdm_channel, subcarrier_frequencies, tr38901

import omniprecode as op
from omniprecode.sionna.channels import ChannelSampler
from omniprecode.sionna.settings import Grid, Propagation

WEIGHTS = op.golay_set("16x16").arrays
PRECODER = op.Precoder(WEIGHTS)
GRID = Grid(subcarriers=48, symbols=14, spacing_hz=30e3, pilot_symbols=())
SLOTS, BATCH, CARRIER_HZ, DELAY_SPREAD_S, SPEED_M_S = 64, 4, 3.5e9, 100e-9, 30 / 3.6
SETTING = Propagation(
    "cdl-c", op.URA(16, 16), False, 2, CARRIER_HZ, DELAY_SPREAD_S, SPEED_M_S, 0, 0
)


@torch.no_grad()
def ours(channel: ChannelSampler) -> torch.Tensor:
    return torch.cat([channel.draw(PRECODER, BATCH) for _ in range(SLOTS // BATCH)])


@torch.no_grad()
def precoding_last() -> torch.Tensor:
    """Every antenna's frequency response at every symbol, then the precoder."""
    base = tr38901.AntennaArray(16, 16, "single", "V", "omni", CARRIER_HZ)
    user = tr38901.Antenna("dual", "VH", "omni", CARRIER_HZ)
    model = tr38901.CDL(
        "C", DELAY_SPREAD_S, CARRIER_HZ, user, base, min_speed=SPEED_M_S, max_speed=SPEED_M_S
    )
    frequencies = subcarrier_frequencies(GRID.subcarriers, GRID.spacing_hz)
    matrix = torch.tensor(
        WEIGHTS.reshape(2, -1, order="F") / np.linalg.norm(WEIGHTS), dtype=torch.complex64
    )
    responses = (model(BATCH, GRID.symbols, GRID.spacing_hz) for _ in range(SLOTS // BATCH))
    channels = (cir_to_ofdm_channel(frequencies, *response) for response in responses)
    return torch.cat([torch.einsum("na,...asf->...nsf", matrix, h) for h in channels])


def rows() -> Iterator[Row]:
    torch.set_num_threads(1)
    config.seed = 1
    timed = duel(partial(ours, ChannelSampler(SETTING, GRID)), precoding_last, 5)
    first, second = (h.abs().square().flatten(1).mean(1) for h in timed.answers)
    error = float((first.var() + second.var()) / SLOTS) ** 0.5
    agree(abs(first.mean() - second.mean()) < 4 * error, "the mean received power")
    beside = f"Sionna {version('sionna')}, precoding after the OFDM channel"
    yield timed.faster("The streams' channel on CDL-C, 16x16, 30 km/h", beside)
