"""Port patterns in closed form, and direct sums over an array's positions."""

import numpy as np

import omniprecode as op


def places(ports, step, panels=1, panel_step=0):
    """Along one axis, from its middle."""
    index, count = np.arange(ports), ports // panels
    along = index % count * step + index // count * panel_step
    return along - along.mean()


def direct_fields(weights, z, y, azimuth_deg, elevation_deg):
    """Isotropic ports in rows at heights z and columns at y, at a total power of 1."""
    az, el = np.radians(np.broadcast_arrays(azimuth_deg, elevation_deg))
    down = np.exp(2j * np.pi * np.multiply.outer(z, np.sin(el)))
    across = np.exp(2j * np.pi * np.multiply.outer(y, np.cos(el) * np.sin(az)))
    return np.einsum("nrc,r...,c...->n...", weights, down, across) / np.linalg.norm(weights)


def ideal_arrays(z, y, element=None, slants_deg=(0,), step=5):
    """What a solver would export for equal ports, numbered down the columns, a slant at a time."""
    theta, phi = np.arange(0, 181, step), np.arange(0, 361, step)
    azimuth, elevation = (phi + 180) % 360 - 180, 90 - theta[:, None]
    size = np.sqrt(element(azimuth, elevation)) if element else 1
    units = np.eye(len(z) * len(y)).reshape(-1, len(y), len(z)).swapaxes(1, 2)
    fields = size * direct_fields(units, z, y, azimuth, elevation) * len(units) ** 0.5
    return {
        "theta_deg": theta,
        "phi_deg": phi,
        "e_theta": np.concatenate([fields * np.cos(slant) for slant in np.radians(slants_deg)]),
        "e_phi": np.concatenate([fields * np.sin(slant) for slant in np.radians(slants_deg)]),
    }


def as_patterns(arrays, **settings):
    fields = np.stack([arrays["e_theta"], arrays["e_phi"]], axis=-1)
    return op.PortPatterns(arrays["theta_deg"], arrays["phi_deg"], fields, **settings)


def ideal_patterns(array, element=None, slants_deg=(0,), step=5):
    """The ports of an ideal array, with one polarisation or with two in blocks."""
    arrays = ideal_arrays(array.z, array.y, element, slants_deg, step)
    return as_patterns(arrays, dual_polarised="in-blocks" if len(slants_deg) == 2 else None)
