"""Sionna's channel models around our array, sampled for whole slots and reduced to the streams."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import torch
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

from ..antenna.geometry import URA, by_antenna, lines_of, port_field
from ..antenna.solved.placement import placement_of
from ..core.types import Array, ArrayLike
from ..sending.precoder import Precoder
from . import blocks
from .settings import (
    CDL_CENTRES,
    CDL_MODELS,
    SCENARIOS,
    SECTOR_DEG,
    Grid,
    Propagation,
    assumptions,
    has_built_in_pattern,
)

ImpulseResponse = tuple[torch.Tensor, torch.Tensor]  # Sionna's a and tau: paths' gains and delays

_UPRIGHT_DEG = (180, 0, 0)  # the bearing, downtilt and slant of a handset that faces the array
_SCENARIO_CLASSES = {"umi": tr38901.UMi, "uma": tr38901.UMa, "rma": tr38901.RMa}


class ChannelSampler:
    """Draws users' channels. Nothing is normalised, so a beam keeps its gain and its nulls.

    Sionna computes a few instants of each slot, and its symbols are interpolated between them.
    ``path_loss`` brings in the path loss and shadowing of UMi, UMa and RMa.
    """

    def __init__(self, propagation: Propagation, grid: Grid, path_loss: bool = False) -> None:
        self._propagation = propagation
        self._assumed = assumptions(propagation.model, dict(propagation.chosen))
        build = panel_array if propagation.array.port_patterns is None else SolvedArray
        self._base_array = build(
            propagation.array, propagation.dual_polarised, propagation.carrier_hz
        )
        polarisation = ("dual", "VH") if propagation.receive_antennas == 2 else ("single", "V")
        self._user_array = tr38901.Antenna(*polarisation, "omni", propagation.carrier_hz)
        self._frequencies = subcarrier_frequencies(grid.subcarriers, grid.spacing_hz)
        samples = propagation.time_samples(grid)
        # The number of time samples, and the rate at which they span the slot's symbols.
        self._timing = samples, grid.spacing_hz * max(samples - 1, 1) / max(grid.symbols - 1, 1)
        self._interpolation = _tensor(_interpolation(samples, grid.symbols)).to(config.cdtype)
        # The method that draws a batch of users from this model.
        self._draw_users = {
            "los": self._line_of_sight,
            "rayleigh": self._rayleigh,
            **dict.fromkeys(CDL_MODELS, self._cdl),
            **dict.fromkeys(SCENARIOS, self._dropped_users),
        }[propagation.model]
        if propagation.model in SCENARIOS:
            self._scenario = _SCENARIO_CLASSES[propagation.model](
                carrier_frequency=propagation.carrier_hz,
                ut_array=self._user_array,
                bs_array=self._base_array,
                direction="downlink",
                enable_pathloss=path_loss,
                enable_shadow_fading=path_loss,
                spec_version=self._assumed["tr38901_version"],
                **_surroundings(self._assumed),
            )

    def impulse_responses(self, users: int) -> ImpulseResponse:
        """The paths from each port to some new users."""
        a, tau = self._draw_users(users)
        if isinstance(self._base_array, SolvedArray):
            a = self._base_array.joined(a)
        return a, tau

    def draw(self, precoder: Precoder, users: int) -> torch.Tensor:
        """The streams' channel for some new users."""
        return self.precoded(self.impulse_responses(users), precoder)

    def precoded(
        self, response: ImpulseResponse, precoder: Precoder, kept: slice = slice(None)
    ) -> torch.Tensor:
        """The streams' channel for the ``kept`` users of an impulse response, one slot each.

        Its shape is ``[slots, 1, rx_ant, 1, streams, symbols, subcarriers]``.
        """
        a, tau = response
        panels = self._base_array.num_rows, self._base_array.num_cols
        a = blocks.Precoder(precoder, panels=panels).effective_channel(a[kept])
        return cir_to_ofdm_channel(self._frequencies, a @ self._interpolation, tau[kept])

    def _azimuths(self, batch: int) -> Array:
        """Each user's azimuth, in radians."""
        if self._propagation.azimuth_deg is None:
            return np.radians((config.np_rng.random(batch) - 0.5) * SECTOR_DEG)
        return np.full(batch, np.radians(self._propagation.azimuth_deg))

    def _handsets(self, batch: int) -> torch.Tensor:
        """Each handset's bearing, downtilt and slant, in radians.

        Random ones are uniform within 90 degrees, as Sionna's are. They are drawn even if they are
        not used, so that the handset does not change the random numbers that follow.
        """
        handset = self._assumed["handset"]
        drawn = config.np_rng.uniform(-90, 90, (batch, 3))
        if handset != "random":
            drawn[:] = _UPRIGHT_DEG if handset == "upright" else handset
        return _tensor(np.radians(drawn))

    def _cdl(self, batch: int) -> ImpulseResponse:
        """Users on a CDL model. Its angles are fixed, so to move a user, the array is turned."""
        propagation = self._propagation
        centre = CDL_CENTRES[propagation.model] if self._assumed["centred"] else (0, 0)
        user = _facing(self._azimuths(batch), np.radians(propagation.elevation_deg))
        tilt = _facing(0, -np.radians(self._assumed["downtilt_deg"]))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Gimbal lock")  # the angles are right all the same
            orientations = (_facing(*np.radians(centre)) * user.inv() * tilt).as_euler("ZYX")
        return tr38901.CDL(
            propagation.model[-1].upper(),
            propagation.delay_spread_s,
            propagation.carrier_hz,
            self._user_array,
            self._base_array,
            ut_orientation=self._handsets(batch),
            bs_orientation=_tensor(orientations),
            min_speed=propagation.speed_m_s,
            max_speed=propagation.speed_m_s,
        )(batch, *self._timing)

    def _dropped_users(self, batch: int) -> ImpulseResponse:
        """Users dropped in one sector of UMi, UMa or RMa."""
        speed, assumed = self._propagation.speed_m_s, self._assumed
        users, bases, handsets, orientations, velocities, indoors = gen_single_sector_topology(
            batch,
            1,
            self._propagation.model,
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
        # The array's orientation is its bearing, downtilt and slant.
        orientations[..., 1] = np.radians(assumed["downtilt_deg"])
        if self._propagation.azimuth_deg is not None:  # turn each array so that its user is there
            x, y, _ = (users - bases).unbind(-1)
            orientations[..., 0] = torch.atan2(y, x) - np.radians(self._propagation.azimuth_deg)
        on_foot = {"in_car": torch.zeros_like(indoors)} if assumed.get("cars") == "none" else {}
        self._scenario.reset_topology()
        self._scenario.set_topology(
            users, bases, handsets, orientations, velocities, indoors, **on_foot
        )
        return self._scenario(*self._timing)

    def _line_of_sight(self, batch: int) -> ImpulseResponse:
        """TR 38.901's line-of-sight term alone, from Sionna's own coefficient generator.

        The generator needs a cluster, so it gets one of no power, and a K-factor of 120 dB.
        """
        propagation = self._propagation
        azimuth = _tensor(self._azimuths(batch)).reshape(batch, 1, 1)
        zenith = torch.full_like(azimuth, np.radians(90 - propagation.elevation_deg))
        topology = tr38901.Topology(
            velocities=_tensor([propagation.speed_m_s, 0, 0]).repeat(batch, 1, 1),
            moving_end="rx",
            los_aoa=azimuth + np.pi,
            los_aod=azimuth,
            los_zoa=np.pi - zenith,
            los_zod=zenith,
            los=torch.ones_like(azimuth, dtype=torch.bool),
            distance_3d=torch.zeros_like(azimuth),
            tx_orientations=_tensor(np.radians([0, propagation.array.downtilt_deg, 0])).repeat(
                batch, 1, 1
            ),
            rx_orientations=azimuth.new_zeros(batch, 1, 3),
        )
        zeros, ones = azimuth.new_zeros(batch, 1, 1, 1), azimuth.new_ones(batch, 1, 1, 1, 1)
        silence = tr38901.Rays(
            delays=zeros, powers=zeros, aoa=ones, aod=ones, zoa=ones, zod=ones, xpr=ones
        )
        generator = tr38901.ChannelCoefficientsGenerator(
            propagation.carrier_hz, self._base_array, self._user_array, subclustering=False
        )
        a, tau = generator(
            *self._timing, k_factor=torch.full_like(azimuth, 1e12), rays=silence, topology=topology
        )
        # To [batch, rx, rx_ant, tx, tx_ant, paths, time], as the other models give it.
        return a.permute(0, 2, 4, 1, 5, 3, 6), tau

    def _rayleigh(self, batch: int) -> ImpulseResponse:
        """Independent fading at every antenna, constant over the slot."""
        fading = RayleighBlockFading(1, self._user_array.num_ant, 1, self._base_array.num_ant)
        return fading(batch, *self._timing)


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
    if samples == 1:
        return np.ones((1, symbols))
    basis = BarycentricInterpolator(np.linspace(0, 1, samples), np.eye(samples), rng=0)
    return basis(np.linspace(0, 1, symbols)).T


def _tensor(values: ArrayLike) -> torch.Tensor:
    return torch.tensor(values, dtype=config.dtype, device=config.device)


# Our array as the base station of Sionna's channel models.


def panel_array(array: URA, dual_polarised: bool, carrier_hz: float) -> tr38901.PanelArray:
    """The array with the pattern of our ports. Panels with no gap between them count as one."""
    down, across = lines_of(array)
    polarisation = ("dual", "cross") if dual_polarised else ("single", "V")
    base = tr38901.PanelArray(
        down.count,
        across.count,
        *polarisation,
        antenna_pattern="38.901" if array.element == "tr38901" else "omni",
        carrier_frequency=carrier_hz,
        num_rows=down.panels,
        num_cols=across.panels,
        panel_vertical_spacing=down.panel_step if down.has_gaps else None,
        panel_horizontal_spacing=across.panel_step if across.has_gaps else None,
        element_vertical_spacing=down.step,
        element_horizontal_spacing=across.step,
    )
    if not has_built_in_pattern(array):
        for element in [base.ant_pol1, base.ant_pol2] if dual_polarised else [base.ant_pol1]:
            element.field = partial(_port_field, array, element.slant_angle)
    return base


def _port_field(
    array: URA, slant: torch.Tensor, theta: torch.Tensor, phi: torch.Tensor
) -> tuple[torch.Tensor, torch.Tensor]:
    """Our port's pattern in place of Sionna's element, with the same model of polarisation."""
    field = np.broadcast_to(port_field(array, *_our_angles(theta, phi)), theta.shape)
    amplitude = theta.new_tensor(field)
    return amplitude * torch.cos(slant), amplitude * torch.sin(slant)


class SolvedArray(tr38901.AntennaArray):
    """An array with port patterns. All its antennas share one point, as the fields hold the phases.

    Sionna takes only real fields, and a channel is linear in the field. So each port is two
    antennas, one for the real part of its field and one for the imaginary part, which `joined`
    makes one again. The ports are in the order of one panel.
    """

    def __init__(self, array: URA, dual_polarised: bool, carrier_hz: float) -> None:
        placement = placement_of(array)
        # Where each port lies in the placement. One polarisation drives only the first's ports.
        places = np.arange(placement.numbers.size).reshape(placement.numbers.shape)
        order = by_antenna(places[: 2 if dual_polarised else 1]).ravel()
        super().__init__(2 * order.size, 1, "single", "V", "omni", carrier_hz, vertical_spacing=0)
        self._splines, self._order = placement.splines, order

    def element_field(self, theta: torch.Tensor, phi: torch.Tensor) -> torch.Tensor:
        """F_theta and F_phi, as (antennas, *angles, 2). Sionna's generator looks for this name."""
        azimuth, elevation = _our_angles(theta, phi)
        fields = self._splines.toward(azimuth.ravel(), elevation.ravel())
        by_port = np.moveaxis(fields, -1, 0)[self._order]
        parts = np.concatenate([by_port.real, by_port.imag])
        return theta.new_tensor(parts).reshape(self.num_ant, *theta.shape, 2)

    @staticmethod
    def joined(a: torch.Tensor) -> torch.Tensor:
        """Paths' gains from each port, given Sionna's ``a``, whose axis 4 holds the antennas."""
        of_real, of_imaginary = a.chunk(2, dim=4)
        return of_real + 1j * of_imaginary


def _our_angles(theta: torch.Tensor, phi: torch.Tensor) -> tuple[Array, Array]:
    """Azimuths and elevations in degrees, from Sionna's zeniths and azimuths in radians."""
    zenith, azimuth = (np.degrees(angle.cpu().numpy().astype(float)) for angle in (theta, phi))
    return azimuth, (90 - zenith).clip(-90, 90)
