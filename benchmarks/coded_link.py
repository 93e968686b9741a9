"""One unit of the link study on CDL-C at 16x16, beside the usual way to precode in Sionna."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import torch
from measure import Row, agree, duel
from sionna.phy import config
from sionna.phy.channel import cir_to_ofdm_channel, subcarrier_frequencies, tr38901

import omniprecode as op
from omniprecode.baseband.energy import noise_power
from omniprecode.baseband.intervals import bounded_rate, moments_of
from omniprecode.baseband.modulation import MODULATIONS
from omniprecode.sionna import Precoder
from omniprecode.sionna.channels import ChannelSampler
from omniprecode.sionna.ofdm import Modem, count_errors
from omniprecode.sionna.settings import Grid, Propagation, Transmission

WEIGHTS = op.golay_set("16x16").arrays
GRID = Grid(subcarriers=48, symbols=14, spacing_hz=30e3, pilot_symbols=())
SENT = Transmission(
    GRID, op.space_time_code("alamouti"), False, MODULATIONS["qpsk"], "ldpc", 128, 256
)
SLOTS, BATCH, EBNO_DB, CARRIER_HZ, DELAY_SPREAD_S = 64, 4, 2.0, 3.5e9, 100e-9
SPEED_M_S = 30 / 3.6
SETTING = Propagation(
    "cdl-c", op.URA(16, 16), False, 2, CARRIER_HZ, DELAY_SPREAD_S, SPEED_M_S, 0, 0
)
WORK = "`link` study, CDL-C, 16x16, 30 km/h"


def ours() -> np.ndarray:
    return np.count_nonzero(count_errors(SENT, SETTING, WEIGHTS, EBNO_DB, range(SLOTS), 1), axis=1)


@torch.no_grad()
def sampling_alone(channel: ChannelSampler) -> None:
    for _ in range(SLOTS // BATCH):
        channel.impulse_responses(BATCH)


@torch.no_grad()
def precoding_last(modem: Modem) -> np.ndarray:
    """Every antenna's frequency response at every symbol, then the precoder and the same modem."""
    config.seed = 2
    base = tr38901.AntennaArray(16, 16, "single", "V", "omni", CARRIER_HZ)
    user = tr38901.Antenna("dual", "VH", "omni", CARRIER_HZ)
    model = tr38901.CDL(
        "C", DELAY_SPREAD_S, CARRIER_HZ, user, base, min_speed=SPEED_M_S, max_speed=SPEED_M_S
    )
    frequencies = subcarrier_frequencies(GRID.subcarriers, GRID.spacing_hz)
    precode = Precoder(WEIGHTS).effective_channel
    responses = (model(BATCH, GRID.symbols, GRID.spacing_hz) for _ in range(SLOTS // BATCH))
    h = torch.cat([precode(cir_to_ofdm_channel(frequencies, *cir)) for cir in responses])
    return np.count_nonzero(modem.bit_errors(h, noise_power(EBNO_DB, SENT.bits_per_use)), axis=1)


def rows() -> Iterator[Row]:
    torch.set_num_threads(1)
    ours()  # so that no import counts as memory
    timed = duel(ours, partial(precoding_last, Modem(SENT)), 5)
    first, second = (bounded_rate(moments_of(wrong), SENT.blocks) for wrong in timed.answers)
    agree(first.low < second.high and second.low < first.high, f"{first} and {second}")
    beside = "Sionna, precoding after the OFDM channel"
    yield timed.faster(WORK, beside, 3)
    timed = duel(ours, partial(sampling_alone, ChannelSampler(SETTING, GRID)), 5)
    yield Row(WORK, "Sionna's channel sampling alone", f"{timed.speedup:.0%} of that rate")
