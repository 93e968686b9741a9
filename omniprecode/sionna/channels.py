"""Sionna's channel models, sampled for whole slots and reduced to the streams."""

import math
from collections.abc import Callable

import numpy as np
import torch
from scipy.interpolate import BarycentricInterpolator
from sionna.phy import config
from sionna.phy.channel import (
    RayleighBlockFading,
    cir_to_ofdm_channel,
    gen_single_sector_topology,
    subcarrier_frequencies,
    tr38901,
)

from ..golay.ring import Array
from .blocks import Precoder
from .settings import CDL_MODELS, ELEMENT_NAMES, SCENARIOS, Grid, Propagation

Response = tuple[torch.Tensor, torch.Tensor]  # Sionna's a and tau

_BATCH_RAY_SAMPLES = 2**22
_SECTOR_RAD = math.radians(120)


class Channel:
    """Draws frequency responses. Nothing is normalised, so a beam keeps its gain and its nulls."""

    def __init__(self, setting: Propagation, grid: Grid, path_loss: bool = False) -> None:
        self._setting, self._grid = setting, grid
        array, carrier = setting.array, setting.carrier_hz
        polarisation = ("dual", "cross") if setting.dual_polarised else ("single", "V")
        pattern = ELEMENT_NAMES[array.element][0]
        self._base = tr38901.AntennaArray(
            *array.shape, *polarisation, pattern, carrier, *array.steps
        )
        polarisation = ("dual", "VH") if setting.receive_antennas == 2 else ("single", "V")
        self._user = tr38901.Antenna(*polarisation, "omni", carrier)
        samples = setting.time_samples(grid)
        self._timing = samples, grid.spacing_hz * max(samples - 1, 1) / max(grid.symbols - 1, 1)
        self._interpolation = _tensor(_interpolation(samples, grid.symbols)) + 0j
        self.impulse_responses: Callable[[int], Response]
        if setting.model in SCENARIOS:
            model = {"umi": tr38901.UMi, "uma": tr38901.UMa, "rma": tr38901.RMa}[setting.model]
            self._scenario = model(
                carrier_frequency=carrier,
                ut_array=self._user,
                bs_array=self._base,
                direction="downlink",
                enable_pathloss=path_loss,
                enable_shadow_fading=path_loss,
                **({} if setting.model == "rma" else {"o2i_model": "low"}),
            )
            self.impulse_responses = self._dropped_users
        elif setting.model in CDL_MODELS:
            self.impulse_responses = self._clusters
        else:
            self.impulse_responses = self._direct if setting.model == "los" else self._rayleigh

    def draw(self, weights: Array, slots: int) -> torch.Tensor:
        """The streams' channel, ``[slots, 1, rx_ant, 1, streams, symbols, subcarriers]``."""
        precoder = Precoder(weights, self._setting.dual_polarised)
        frequencies = subcarrier_frequencies(self._grid.subcarriers, self._grid.spacing_hz)
        batch = max(1, _BATCH_RAY_SAMPLES // self._setting.ray_samples(self._grid))
        parts = []
        for start in range(0, slots, batch):
            a, tau = self.impulse_responses(min(batch, slots - start))
            a = precoder.effective_channel(a) @ self._interpolation
            parts.append(cir_to_ofdm_channel(frequencies, a, tau))
        return torch.cat(parts)

    def _azimuths(self, batch: int) -> torch.Tensor:
        if self._setting.azimuth_deg is None:
            return _tensor((config.np_rng.random(batch) - 0.5) * _SECTOR_RAD)
        return _tensor(np.full(batch, math.radians(self._setting.azimuth_deg)))

    def _clusters(self, batch: int) -> Response:
        """CDL's angles are fixed, so the array turns away from them instead."""
        setting = self._setting
        return tr38901.CDL(
            setting.model[-1].upper(),
            setting.delay_spread_s,
            setting.carrier_hz,
            self._user,
            self._base,
            bs_orientation=torch.nn.functional.pad(-self._azimuths(batch)[:, None], (0, 2)),
            min_speed=setting.speed_m_s,
            max_speed=setting.speed_m_s,
        )(batch, *self._timing)

    def _dropped_users(self, batch: int) -> Response:
        speed = self._setting.speed_m_s
        topology = gen_single_sector_topology(
            batch, 1, self._setting.model, min_ut_velocity=speed, max_ut_velocity=speed
        )
        users, bases, _, orientations, *_ = topology
        if self._setting.azimuth_deg is not None:
            x, y, _ = (users - bases).unbind(-1)
            orientations[..., 0] = torch.atan2(y, x) - self._azimuths(batch)[:, None]
        self._scenario.reset_topology()
        self._scenario.set_topology(*topology)
        return self._scenario(*self._timing)

    def _direct(self, batch: int) -> Response:
        """TR 38.901's line-of-sight term alone, from Sionna's own coefficient generator."""
        azimuth = self._azimuths(batch).reshape(batch, 1, 1)
        zero = torch.zeros_like(azimuth)
        zenith = zero + math.radians(90 - self._setting.elevation_deg)
        level = zero.expand(batch, 1, 3)
        topology = tr38901.Topology(
            velocities=level + _tensor(np.array([self._setting.speed_m_s, 0, 0])),
            moving_end="rx",
            los_aoa=azimuth + math.pi,
            los_aod=azimuth,
            los_zoa=math.pi - zenith,
            los_zod=zenith,
            los=zero == 0,
            distance_3d=zero,
            tx_orientations=level,
            rx_orientations=level,
        )
        cluster, ray = zero[..., None], zero[..., None, None] + 1
        silence = tr38901.Rays(cluster, cluster, ray, ray, ray, ray, ray)
        generator = tr38901.ChannelCoefficientsGenerator(
            self._setting.carrier_hz, self._base, self._user, subclustering=False
        )
        a, tau = generator(*self._timing, k_factor=zero + 1e12, rays=silence, topology=topology)
        return a.permute(0, 2, 4, 1, 5, 3, 6), tau

    def _rayleigh(self, batch: int) -> Response:
        fading = RayleighBlockFading(1, self._user.num_ant, 1, self._base.num_ant)
        return fading(batch, self._timing[0])


def _interpolation(samples: int, symbols: int) -> Array:
    """The matrix that takes evenly spaced samples of a slot to all its symbols."""
    if samples in (1, symbols):
        return np.eye(symbols) if samples == symbols else np.ones((1, symbols))
    basis = BarycentricInterpolator(np.linspace(0, 1, samples), np.eye(samples), rng=0)
    return basis(np.linspace(0, 1, symbols)).T


def _tensor(values: Array) -> torch.Tensor:
    return torch.tensor(values, dtype=config.dtype, device=config.device)
