"""Bring any grid of theta and phi to the usual one, and sum over it."""

from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from .record import FarField, UnusableFields

_DECIMALS = 4  # of a degree, to which angles are told apart
_WIDEST_STEP_DEG = 45
_MOST_DIFFERENCE = 0.5  # between two measurements of the same directions, as a share of the field


class Grid(NamedTuple):
    """Rising angles: theta within 0 to 180 degrees, and phi with both ends of a whole turn."""

    theta_deg: Array
    phi_deg: Array

    @property
    def is_whole(self) -> bool:
        """Whether it covers the sphere."""
        return bool(np.ptp(self.theta_deg) == 180 and np.ptp(self.phi_deg) > 359.999)

    def shares(self) -> Array:
        """The share of the sphere that lies nearest to each sample, as (thetas, phis)."""
        bands = -np.diff(np.cos(np.radians(_edges(self.theta_deg)))) / 2
        return np.outer(bands, np.diff(_edges(self.phi_deg)) / 360)

    def mean(self, gain: Array) -> float:
        """A gain's mean over the sphere, which is the power radiated over the power fed."""
        return float((self.shares() * gain).sum())

    def matches(self, other: "Grid") -> bool:
        """Whether both have the same angles, up to a file's rounding."""
        return all(
            ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=0.006)
            for ours, theirs in zip(self, other, strict=True)
        )

    def __str__(self) -> str:
        theta, phi = self
        return (
            f"{theta.size} thetas from {theta[0]:g} to {theta[-1]:g} and "
            f"{phi.size} phis from {phi[0]:g} to {phi[-1]:g}"
        )

    def phrases(self) -> list[str]:
        """What a note says of it."""
        if self.is_whole:
            return [f"over the sphere on a grid of {self.theta_deg.size}x{self.phi_deg.size}"]
        return [f"over part of the sphere ({self})", "with no radiation outside its grid"]


def _edges(angles: Array) -> Array:
    return np.r_[angles[0], (angles[1:] + angles[:-1]) / 2, angles[-1]]


def on_usual_grid(field: FarField) -> tuple[Grid, Array]:
    """The grid, and the field on it as (thetas, phis, 2).

    A negative theta lies across the z axis, at phi + 180, where both unit vectors are reversed.
    """
    _check_angles(field)
    parts = np.stack([field.e_theta, field.e_phi], axis=-1)
    _check_finite(field, parts)
    theta = (180 - (180 - field.theta_deg.round(_DECIMALS)) % 360).round(_DECIMALS)
    # The rows, their phis and their sign. Where both sides have a direction, the later one stands.
    sides = [(theta >= 0, _within_a_turn(field.phi_deg), 1)]
    if (theta < 0).any():
        is_across = (theta <= 0) | (theta == 180)
        sides.insert(0, (is_across, _within_a_turn(field.phi_deg + 180), -1))
    thetas = np.unique(np.abs(theta))
    phis = np.unique([phi for _, phi, _ in sides])
    usual = np.full((thetas.size, phis.size, 2), np.nan, complex)
    for rows, phi, sign in sides:
        places = np.ix_(np.searchsorted(thetas, np.abs(theta[rows])), np.searchsorted(phis, phi))
        _check_agree(usual[places], sign * parts[rows])
        usual[places] = sign * parts[rows]
    columns, phis = _round_the_circle(phis)
    grid = Grid(thetas, phis)
    is_sparse = any(len(axis) < 3 or np.diff(axis).max() > _WIDEST_STEP_DEG for axis in grid)
    if is_sparse or np.isnan(usual).any():
        raise UnusableFields(
            f"its directions are cuts, or leave holes ({grid}): export the 3-D pattern, in steps "
            f"of at most {_WIDEST_STEP_DEG} degrees"
        )
    return grid, usual[:, columns]


def _check_angles(field: FarField) -> None:
    for name, angles in (("theta", field.theta_deg), ("phi", field.phi_deg)):
        if np.unique(angles).size < angles.size:
            raise InputError(f"it holds an angle {name} twice: give each once")
        if angles.size > 2 and np.ptp(angles) < 2 * np.pi + 0.01:
            raise InputError(
                f"its {name} spans only {np.ptp(angles):.3g} degrees: give degrees, or name an "
                f"array of radians {name}_rad"
            )
    if min(field.e_theta.shape) < 2:
        raise InputError("its directions are at most one cut: export the 3-D pattern")


def _check_finite(field: FarField, parts: Array) -> None:
    if not np.isfinite(parts).all():
        row, column, _ = np.argwhere(~np.isfinite(parts))[0]
        raise InputError(
            f"its field is NaN or infinite at theta {field.theta_deg[row]:g}, phi "
            f"{field.phi_deg[column]:g}: give a number there, or leave that angle out"
        )


def _check_agree(across: Array, direct: Array) -> None:
    """Directions that come on both sides of theta 0 must have one field. NaN marks the others."""
    is_twice = ~np.isnan(across)
    if not is_twice.any():
        return
    difference = np.linalg.norm((across - direct)[is_twice])
    noise = 0.01 * np.linalg.norm(direct)  # all that there is, if those directions are nulls
    if difference > _MOST_DIFFERENCE * np.linalg.norm(direct[is_twice]) + noise:
        raise UnusableFields(
            "its field at a negative theta is not that at the opposite phi: if theta is an "
            "elevation, give 90 minus it; or keep only theta from 0 to 180, with phi all round"
        )


def _within_a_turn(degrees: Array) -> Array:
    """Angles from 0 to under 360, rounded so that equal ones match. Rounding can reach 360."""
    return (degrees % 360).round(_DECIMALS) % 360


def _round_the_circle(phis: Array) -> tuple[Array, Array]:
    """The columns in order, and their angles.

    If the widest gap is an ordinary step, the circle is closed. Else they start after that gap.
    """
    gaps = np.diff(phis, append=phis[0] + 360)
    if phis.size > 1 and gaps.max() <= 1.01 * np.sort(gaps)[-2]:
        return np.append(np.arange(phis.size), 0), np.append(phis, phis[0] + 360)
    columns = np.roll(np.arange(phis.size), -(gaps.argmax() + 1))
    angles = np.unwrap(phis[columns], period=360)
    return columns, angles - 360 if angles[-1] > 360 else angles
