"""Power patterns of single elements, relative to an isotropic antenna.

Each takes azimuth and elevation in degrees, which broadcast against each other.
"""

from collections.abc import Callable

import numpy as np

from ..core.types import Array


def isotropic(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """The same in every direction."""
    return np.ones(())


def cosine(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """Lossless, with power 4 cos(angle from boresight) in front and none behind: 6 dBi."""
    return 4 * np.cos(np.radians(azimuth_deg)).clip(0) * np.cos(np.radians(elevation_deg))


def tr38901(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """3GPP TR 38.901, Table 7.3-1: 8 dBi, 65 degrees wide, at most 30 dB down."""
    wrapped = (azimuth_deg + 180) % 360 - 180
    loss_db = np.minimum(12 * (wrapped**2 + elevation_deg**2) / 65**2, 30)
    return 10 ** ((8 - loss_db) / 10)


ELEMENTS: dict[str, Callable[[Array, Array], Array]] = {
    "isotropic": isotropic,
    "cosine": cosine,
    "tr38901": tr38901,
}
