"""Our array as the base station of Sionna's channel models."""

from functools import partial

import numpy as np
import torch
from sionna.phy.channel import tr38901

from ..antenna.geometry import URA, lines_of, port_field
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


def _our_angles(theta: torch.Tensor, phi: torch.Tensor) -> tuple[Array, Array]:
    """Azimuths and elevations in degrees, from Sionna's zeniths and azimuths in radians."""
    zenith, azimuth = (np.degrees(angle.cpu().numpy().astype(float)) for angle in (theta, phi))
    return azimuth, (90 - zenith).clip(-90, 90)
