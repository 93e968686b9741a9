"""Power patterns of single elements, relative to an isotropic antenna.

An element is any function of azimuth and elevation, in degrees from its own boresight.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.checks import check_number, shown
from ..core.errors import InputError
from ..core.types import Array

Element = Callable[[Array, Array], Array]

# The limits of each parameter, for `TR38901` and for the config.
LIMITS = {
    "gain_dbi": (-50, 50),
    "azimuth_beamwidth_deg": (1, 360),
    "elevation_beamwidth_deg": (1, 360),
}


def isotropic(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """The same in every direction."""
    return np.ones(())


def cosine(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """Lossless, with power 4 cos(angle from boresight) in front and none behind: 6 dBi."""
    return 4 * np.cos(np.radians(azimuth_deg)).clip(0) * np.cos(np.radians(elevation_deg))


@dataclass(frozen=True)
class TR38901:
    r"""The element of 3GPP TR 38.901, Table 7.3-1.

    $$G = G_0 - \min\left(12 (\phi / \phi_{3})^2 + 12 (\theta / \theta_{3})^2,\ 30\right)$$

    in dBi, at azimuth $\phi$ and elevation $\theta$. Call it with those angles in degrees for the
    linear gain.

    Parameters
    ----------
    gain_dbi : float
        The gain $G_0$ at boresight.
    azimuth_beamwidth_deg, elevation_beamwidth_deg : float
        The half-power beamwidths $\phi_3$ and $\theta_3$.

    Examples
    --------
    >>> panel = op.URA(4, 8, element=TR38901(gain_dbi=6.4, azimuth_beamwidth_deg=90))
    >>> (10 * np.log10(op.beampattern(panel, op.golay_set((4, 8)), [0, 45]))).round(6)
    array([6.4, 3.4])
    """

    gain_dbi: float = 8.0
    azimuth_beamwidth_deg: float = 65.0
    elevation_beamwidth_deg: float = 65.0

    def __post_init__(self) -> None:
        for name, limits in LIMITS.items():
            check_number(name, getattr(self, name), *limits)

    def __call__(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """The linear gain."""
        across = wrapped(azimuth_deg) / self.azimuth_beamwidth_deg
        up = np.asarray(elevation_deg) / self.elevation_beamwidth_deg
        return 10 ** ((self.gain_dbi - np.minimum(12 * (across**2 + up**2), 30)) / 10)


ELEMENTS: dict[str, Element] = {
    "isotropic": isotropic,
    "cosine": cosine,
    "tr38901": TR38901(),
}


def wrapped(azimuth_deg: Array) -> Array:
    """The same azimuths, from -180 up to 180."""
    return (np.asarray(azimuth_deg) + 180) % 360 - 180


def element_gain(element: str | Element, azimuth_deg: Array, elevation_deg: Array) -> Array:
    """The gain of a named element, or of a user's function once its answer is checked."""
    if isinstance(element, str):
        return ELEMENTS[element](azimuth_deg, elevation_deg)
    if isinstance(element, TR38901):
        return element(azimuth_deg, elevation_deg)
    angles = np.broadcast_arrays(wrapped(azimuth_deg), elevation_deg)
    return checked_power("the element", element, "azimuth_deg and elevation_deg", *angles)


def checked_power(what: str, function: Callable[..., Array], takes: str, *angles: Array) -> Array:
    """What a user's function of angles gives, if that is a linear power for each direction."""
    try:
        power = np.broadcast_to(function(*map(np.array, angles)), angles[0].shape)
        is_power = np.isrealobj(power) and bool((np.isfinite(power) & (power >= 0)).all())
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{what} must be a function that takes NumPy arrays of {takes}, and gives an array of "
            f"their shape: {shown(error)}"
        ) from error
    if not is_power:
        raise InputError(
            f"{what} must give linear power, finite and 0 or more: not dB, and not a complex field"
        )
    return power.astype(float)
