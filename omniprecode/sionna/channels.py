"""Sionna's channel models, sampled for whole slots and reduced to the streams."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike
from scipy.interpolate import BarycentricInterpolator
from scipy.spatial.transform import Rotation
from sionna.phy import config
from sionna.phy.channel import (
    RayleighBlockFading,
    cir_to_ofdm_channel,
    gen_single_sector_topology,
    subcarrier_frequencies,
    tr38901,
)

from ..antenna.geometry import URA, port_field
from ..core.precoder import Precoder
from ..core.types import Array
from . import blocks
from .models import CDL_CENTRES, CDL_MODELS, SCENARIOS
from .settings import SECTOR_DEG, Grid, Propagation, own_element

Response = tuple[torch.Tensor, torch.Tensor]  # Sionna's a and tau

_UPRIGHT_DEG = (180, 0, 0)  # facing the array


class ChannelSampler:
    """Draws frequency responses. Nothing is normalised, so a beam keeps its gain and its nulls."""

    def __init__(self, setting: Propagation, grid: Grid, path_loss: bool = False) -> None:
        self._setting, self._grid, self._assumed = setting, grid, setting.assumed
        array, carrier = setting.array, setting.carrier_hz
        polarisation = ("dual", "cross") if setting.dual_polarised else ("single", "V")
        pattern = (own_element(array) or ["omni"])[0]
        self._base = tr38901.AntennaArray(
            *array.shape, *polarisation, pattern, carrier, *array.steps
        )
        if not own_element(array):
            for name in ("ant_pol1", "ant_pol2")[: 1 + setting.dual_polarised]:
                element = getattr(self._base, name)
                element.field = partial(_port_field, array, element.slant_angle)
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
                spec_version=self._assumed["tr38901_version"],
                **_surroundings(self._assumed),
            )
            self.impulse_responses = self._dropped_users
        elif setting.model in CDL_MODELS:
            self.impulse_responses = self._clusters
        else:
            self.impulse_responses = self._direct if setting.model == "los" else self._rayleigh

    def draw(self, precoder: Precoder, users: int) -> torch.Tensor:
        """The streams' channel for some new users."""
        return self.precoded(self.impulse_responses(users), precoder)

    def precoded(
        self, response: Response, precoder: Precoder, kept: slice = slice(None)
    ) -> torch.Tensor:
        """The streams' channel for those ``kept`` of a response's users, who get a slot each.

        Its shape is ``[slots, 1, rx_ant, 1, streams, symbols, subcarriers]``.
        """
        a, tau = response
        a = blocks.Precoder(precoder).effective_channel(a[kept])
        frequencies = subcarrier_frequencies(self._grid.subcarriers, self._grid.spacing_hz)
        return cir_to_ofdm_channel(frequencies, a @ self._interpolation, tau[kept])

    def _azimuths(self, batch: int) -> Array:
        """In radians."""
        if self._setting.azimuth_deg is None:
            return np.radians((config.np_rng.random(batch) - 0.5) * SECTOR_DEG)
        return np.full(batch, math.radians(self._setting.azimuth_deg))

    def _handsets(self, batch: int) -> torch.Tensor:
        """Bearing, downtilt and slant. Random ones are uniform within 90 degrees, as Sionna's."""
        handset = self._assumed["handset"]
        drawn = config.np_rng.uniform(-90, 90, (batch, 3))  # always, to keep the same users
        if handset != "random":
            drawn[:] = _UPRIGHT_DEG if handset == "upright" else handset
        return _tensor(np.radians(drawn))

    def _clusters(self, batch: int) -> Response:
        """CDL's angles are fixed, so the array turns away from them instead."""
        setting = self._setting
        centre = CDL_CENTRES[setting.model] if self._assumed["centred"] else (0, 0)
        user = _facing(self._azimuths(batch), math.radians(setting.elevation_deg))
        tilt = _facing(0, -math.radians(self._assumed["downtilt_deg"]))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Gimbal lock")  # the angles are right all the same
            orientations = (_facing(*np.radians(centre)) * user.inv() * tilt).as_euler("ZYX")
        return tr38901.CDL(
            setting.model[-1].upper(),
            setting.delay_spread_s,
            setting.carrier_hz,
            self._user,
            self._base,
            ut_orientation=self._handsets(batch),
            bs_orientation=_tensor(orientations),
            min_speed=setting.speed_m_s,
            max_speed=setting.speed_m_s,
        )(batch, *self._timing)

    def _dropped_users(self, batch: int) -> Response:
        speed, assumed = self._setting.speed_m_s, self._assumed
        users, bases, handsets, orientations, velocities, indoors = gen_single_sector_topology(
            batch,
            1,
            self._setting.model,
            min_bs_ut_dist=assumed["min_distance_m"],
            isd=assumed["site_distance_m"],
            bs_height=assumed["mast_height_m"],
            min_ut_height=assumed["user_height_m"],
            max_ut_height=assumed["user_height_m"],
            indoor_probability=assumed["indoor_fraction"],
            min_ut_velocity=speed,
            max_ut_velocity=speed,
        )
        if assumed["handset"] != "random":
            handsets = self._handsets(batch)[:, None]
        orientations[..., 1] = math.radians(assumed["downtilt_deg"])
        if self._setting.azimuth_deg is not None:
            x, y, _ = (users - bases).unbind(-1)
            orientations[..., 0] = torch.atan2(y, x) - math.radians(self._setting.azimuth_deg)
        on_foot = {"in_car": torch.zeros_like(indoors)} if assumed.get("cars") == "none" else {}
        self._scenario.reset_topology()
        self._scenario.set_topology(
            users, bases, handsets, orientations, velocities, indoors, **on_foot
        )
        return self._scenario(*self._timing)

    def _direct(self, batch: int) -> Response:
        """TR 38.901's line-of-sight term alone, from Sionna's own coefficient generator."""
        azimuth = _tensor(self._azimuths(batch)).reshape(batch, 1, 1)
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
            tx_orientations=level + _tensor(np.radians([0, self._setting.array.downtilt_deg, 0])),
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


def _port_field(
    array: URA, slant: torch.Tensor, theta: torch.Tensor, phi: torch.Tensor
) -> tuple[torch.Tensor, torch.Tensor]:
    """Our port's pattern in place of Sionna's element, with the same model of polarisation."""
    zenith, azimuth = (np.degrees(angle.cpu().numpy().astype(float)) for angle in (theta, phi))
    field = _tensor(port_field(array, azimuth, (90 - zenith).clip(-90, 90)) + 0 * zenith)
    return field * torch.cos(slant), field * torch.sin(slant)


def _surroundings(assumed: dict[str, Any]) -> dict[str, Any]:
    """Sionna's arguments for the walls, streets and cars of a scenario."""
    if "building_loss" in assumed:
        return {"o2i_model": assumed["building_loss"]}
    return {
        "average_street_width": assumed["street_width_m"],
        "average_building_height": assumed["building_height_m"],
        "car_window_type": "metallized" if assumed["cars"] == "metallized" else "ordinary",
    }


def _facing(azimuth: ArrayLike, elevation: float) -> Rotation:
    """The turn, with no roll, that takes +x to a direction given in radians."""
    return Rotation.from_euler("ZY", np.stack(np.broadcast_arrays(azimuth, -elevation), axis=-1))


def _interpolation(samples: int, symbols: int) -> Array:
    """The matrix that takes evenly spaced samples of a slot to all its symbols."""
    if samples in (1, symbols):
        return np.eye(symbols) if samples == symbols else np.ones((1, symbols))
    basis = BarycentricInterpolator(np.linspace(0, 1, samples), np.eye(samples), rng=0)
    return basis(np.linspace(0, 1, symbols)).T


def _tensor(values: Array) -> torch.Tensor:
    return torch.tensor(values, dtype=config.dtype, device=config.device)
