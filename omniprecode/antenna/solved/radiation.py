"""The power that weights radiate through the ports' own patterns."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.types import Array
from ..directions import angles_of
from ..interfaces import Radiation
from .splines import FieldSplines, grid_directions

_FINEST_STEP_DEG = 2  # between the nodes for the ports' own patterns, on average
_BLOCK = 2**20  # fields that are held at once


class SphereMeans(NamedTuple):
    """What one pass over the sphere finds."""

    overlaps: Array  # B, for all ports
    peak_port_gain: float  # the highest mean of the ports' gains
    co_polar: Array  # the first ports' main polarisation, as a unit vector (vertical, horizontal)


def sphere_means(splines: FieldSplines, first_ports: int) -> SphereMeans:
    """Integrate by Gauss and Legendre's rule, over just the angles that the grid covers."""
    diameter = float(np.linalg.norm(np.ptp(splines.centres, axis=0)))
    theta, heights = _nodes(splines.theta_deg, diameter)
    phi, widths = _nodes(splines.phi_deg, diameter)
    shares = np.outer(heights * np.sin(np.radians(theta)), widths).ravel() / (4 * np.pi)
    azimuths, elevations = angles_of(
        *(grid_directions(theta, phi).reshape(-1, 3) @ splines.frame).T
    )
    ports = len(splines.centres)
    overlaps, parts, peak = np.zeros((ports, ports), complex), np.zeros((2, 2), complex), 0.0
    for block in np.array_split(np.arange(shares.size), 1 + shares.size * ports // _BLOCK):
        fields = splines.toward(azimuths[block], elevations[block])
        peak = max(peak, float((np.abs(fields) ** 2).sum(axis=1).mean(axis=1).max()))
        fields *= np.sqrt(shares[block], dtype=np.float32)[:, None, None]
        overlaps += fields.reshape(-1, ports).conj().T @ fields.reshape(-1, ports)
        first = fields[..., :first_ports].swapaxes(0, 1).reshape(2, -1)
        parts += first @ first.conj().T
    main = np.linalg.eigh(parts).eigenvectors[:, -1]
    return SphereMeans(overlaps, peak, main / np.sign(main[np.abs(main).round(4).argmax()]))


def _nodes(grid_deg: Array, diameter: float) -> tuple[Array, Array]:
    """Angles in degrees, and their weights in radians."""
    span = float(np.radians(np.ptp(grid_deg)))
    for_ports = min(2 * grid_deg.size, math.ceil(np.ptp(grid_deg) / _FINEST_STEP_DEG) + 2)
    # Two ports' phases part at up to 2 pi x diameter radians a radian, and a node takes 4 of those.
    places, weights = np.polynomial.legendre.leggauss(for_ports + math.ceil(2 * diameter * span))
    return grid_deg[0] + np.ptp(grid_deg) * (places + 1) / 2, weights * span / 2


@dataclass(frozen=True, eq=False)
class PortRadiation(Radiation):
    """The matrix B itself. On two polarisations, each pair of matrices is one stream."""

    overlaps: Array

    def power(self, weights: Array) -> float:
        """Radiated over fed power, for weights (streams, rows, columns) at any scale."""
        return max(
            0.0, float((np.vdot(weights, self.times(weights)) / np.vdot(weights, weights)).real)
        )

    def product_powers(self, down: Array, across: Array) -> Array:
        """Radiated over fed power for each row of ``down`` times each row of ``across``."""
        rows, columns = down.shape[1], across.shape[1]
        matrix = self.overlaps.reshape(rows, columns, rows, columns)
        pairs_down = (down.conj()[:, :, None] * down[:, None]).reshape(len(down), -1)
        pairs_across = (across.conj()[:, :, None] * across[:, None]).reshape(len(across), -1)
        powers = pairs_down @ matrix.swapaxes(1, 2).reshape(rows**2, -1) @ pairs_across.T
        return powers.real / (rows * columns)

    def times(self, weights: Array) -> Array:
        """B w, for each stream."""
        return (weights.reshape(-1, len(self.overlaps)) @ self.overlaps.T).reshape(weights.shape)

    @cached_property
    def most_power(self) -> float:
        """No weights radiate more than this."""
        return float(np.linalg.eigvalsh(self.overlaps)[-1])
