"""Our array as the base station of Sionna's channel models."""

from functools import partial

import numpy as np
import torch
from sionna.phy.channel import tr38901

from ..antenna.geometry import URA, by_antenna, lines_of, port_field
from ..antenna.solved.placement import placement_of
from ..core.types import Array
from .settings import has_built_in_pattern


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
