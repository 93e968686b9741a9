"""The ports' fields between the samples of their grid, by cubic splines.

A far port's phase turns fast from one sample to the next. So each port's field is interpolated
about its own phase centre, and the phase of that point is put back exactly. For a solved 4x8 array
on a 5 degree grid, linear interpolation of the fields as they come is 0.8 dB off, and this 0.003.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.types import Array
from ..directions import unit_vectors
from ..port_patterns import ROUNDING_DEG, PortPatterns

_WRAP = 5  # samples that are repeated beyond each end of a whole turn
_NO_FIELD = 1e-5  # of the largest field, which is 100 dB down


def grid_directions(theta_deg: Array, phi_deg: Array) -> Array:
    """The unit vectors of a grid, as (thetas, phis, 3)."""
    return np.stack(np.broadcast_arrays(*unit_vectors(phi_deg, 90 - theta_deg[:, None])), axis=-1)


@dataclass(frozen=True, eq=False)
class FieldSplines:
    """Some ports' fields toward any direction. Vectors are in wavelengths, in the solver's axes."""

    frame: Array  # our boresight, left and up, as columns
    centres: Array  # (ports, 3), whose phases are put back
    theta_deg: Array
    phi_deg: Array
    bases: tuple[Any, Any]  # a SciPy spline on each axis, for its knots and its degree
    coefficients: Array  # (thetas x phis, 2, ports)
    # Each port's fourth differences over its field, both rms. Cubic splines err in step with them.
    roughness: Array

    @classmethod
    def fit(
        cls, patterns: PortPatterns, numbers: Array, centres: Array, origins: Array
    ) -> "FieldSplines":
        """For the ports so numbered. ``centres`` are measured from the phases' own ``origins``."""
        from scipy.interpolate import make_interp_spline

        rows, columns = _fitted_axes(patterns)
        theta, phi = rows.angles_deg, columns.angles_deg
        directions, samples = grid_directions(theta, phi), np.ix_(rows.samples, columns.samples)
        coefficients = np.empty((theta.size * phi.size, 2, len(numbers)), np.complex64)
        roughness = np.empty(len(numbers))
        for port, number in enumerate(numbers):
            turns = np.exp(-2j * np.pi * (directions @ centres[number]))
            smooth = patterns.fields[number][samples] * turns[..., None]
            across = make_interp_spline(phi, smooth, min(3, phi.size - 1), axis=1)
            down = make_interp_spline(theta, across.c, min(3, theta.size - 1), axis=1)
            coefficients[..., port] = down.c.reshape(-1, 2)
            roughness[port] = _roughness(smooth)
        true_centres = (centres + origins)[numbers]
        covered = rows.covered_deg, columns.covered_deg
        return cls(patterns.frame, true_centres, *covered, (down, across), coefficients, roughness)

    def toward(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """The fields toward a list of the panel's own angles, as (directions, 2, ports).

        The two parts are vertical and horizontal: TR 38.901's along theta and along phi.
        """
        vectors = self.frame @ unit_vectors(azimuth_deg, elevation_deg)
        theta = np.degrees(np.arctan2(np.hypot(*vectors[:2]), vectors[2]))
        phi = np.degrees(np.arctan2(vectors[1], vectors[0]))
        phi = (phi - self.phi_deg[0] + ROUNDING_DEG) % 360 + self.phi_deg[0] - ROUNDING_DEG
        is_pole = np.abs(theta - 90) > 90 - ROUNDING_DEG
        phi[is_pole] = self.phi_deg[0]  # any phi names a pole, so take one that the grid has
        is_inside = (theta >= self.theta_deg[0] - ROUNDING_DEG) & (
            (theta <= self.theta_deg[-1] + ROUNDING_DEG) & (phi <= self.phi_deg[-1] + ROUNDING_DEG)
        )
        # Each direction's matrix from the solver's two parts to ours.
        ours = self.frame @ _across(90 - elevation_deg, azimuth_deg)
        rotations = ours.swapaxes(1, 2) @ _across(theta, phi) * is_inside[:, None, None]
        parts = rotations.astype(np.float32) @ self._smooth_parts(theta, phi)
        phases = (2 * np.pi * (vectors.T @ self.centres.T)).astype(np.float32)
        turns = np.empty(phases.shape, np.complex64)
        turns.real, turns.imag = np.cos(phases), np.sin(phases)
        return parts.view(np.complex64) * turns[:, None]

    def _smooth_parts(self, theta_deg: Array, phi_deg: Array) -> Array:
        """The splines' values, as (directions, 2, 2 x ports) with real and imaginary in turn."""
        from scipy.sparse import csr_array

        down, across = self.bases
        rows, row_weights = _basis_values(down, theta_deg)
        columns, column_weights = _basis_values(across, phi_deg)
        index = rows[:, :, None] * len(across.c) + columns[:, None]
        weights = (row_weights[:, :, None] * column_weights[:, None]).astype(np.float32)
        starts = np.arange(len(index) + 1) * (down.k + 1) * (across.k + 1)
        table = self.coefficients.reshape(len(self.coefficients), -1).view(np.float32)
        mixing = csr_array((weights.ravel(), index.ravel(), starts), (len(index), len(table)))
        return (mixing @ table).reshape(len(index), 2, -1)


def _basis_values(spline: Any, angles: Array) -> tuple[Array, Array]:
    """Which of a spline's coefficients each angle needs, and their weights, a row for each."""
    within = angles.clip(spline.t[0], spline.t[-1])
    matrix = spline.design_matrix(within, spline.t, spline.k, extrapolate=True)
    return matrix.indices.reshape(-1, spline.k + 1), matrix.data.reshape(-1, spline.k + 1)


def _across(theta_deg: Array, phi_deg: Array) -> Array:
    """The unit vectors along theta and along phi, as (directions, 3, 2)."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    along_theta = np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)
    along_phi = -np.sin(phi), np.cos(phi), np.zeros_like(phi)
    return np.array([along_theta, along_phi]).T


def _roughness(field: Array) -> float:
    down, across = (np.linalg.norm(np.diff(field, 4, axis)) for axis in (0, 1))
    return float(np.hypot(down, across) / max(np.linalg.norm(field), 1e-30))


# Which samples of a solver's grid the splines pass through.
#
# A spline needs a smooth field. Behind an infinite ground plane the field is zero, so it has a
# corner or a step at the plane, at which a spline would ring. The grid is cut off there. A grid
# that goes all the way round is carried on past its ends instead, so that it has no seam.


class _FittedAxis(NamedTuple):
    """The samples to fit along theta or phi."""

    samples: Array  # in the solver's grid
    angles_deg: Array  # rising
    covered_deg: Array  # the same, less any that are repeated. There is no field outside them.


def _fitted_axes(patterns: PortPatterns) -> tuple[_FittedAxis, _FittedAxis]:
    """Along theta, and along phi."""
    sizes = sum(np.abs(field).max(axis=-1) for field in patterns.fields)
    has_field: Any = sizes > _NO_FIELD * np.max(sizes)
    theta, phi = patterns.theta_deg, patterns.phi_deg
    down = _in_front_of_ground(theta, has_field.any(axis=1), starts_deg=(0, 90), span_deg=90)
    down = down or _FittedAxis(np.arange(theta.size), theta, theta)
    if np.ptp(phi) < 360 - ROUNDING_DEG:
        return down, _FittedAxis(np.arange(phi.size), phi, phi)
    is_off_pole = np.abs(theta - 90) < 90 - ROUNDING_DEG  # a pole has every phi
    by_phi = has_field[is_off_pole, :-1].any(axis=0)
    across = _in_front_of_ground(phi[:-1], by_phi, starts_deg=(0, 90, 180, 270), span_deg=180)
    turns, index = np.divmod(np.arange(-_WRAP, phi.size + _WRAP), phi.size - 1)
    return down, across or _FittedAxis(index, phi[index] + 360 * turns, phi)


def _in_front_of_ground(
    angles_deg: Array, has_field: Array, starts_deg: tuple[float, ...], span_deg: float
) -> _FittedAxis | None:
    """The half of an axis that holds all the field, if one does and has a sample at each end."""
    for start_deg in starts_deg:
        offsets = (angles_deg - start_deg + ROUNDING_DEG) % 360 - ROUNDING_DEG
        index = np.flatnonzero(offsets < span_deg + ROUNDING_DEG)
        index = index[np.argsort(offsets[index])]
        is_whole_half = index.size > 1 and np.ptp(offsets[index]) > span_deg - ROUNDING_DEG
        if is_whole_half and has_field[index].sum() == has_field.sum():
            kept_deg = start_deg + offsets[index]
            return _FittedAxis(index, kept_deg, kept_deg)
    return None
