"""Where a radio map's users stand, and the surfaces that count the rays reaching them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.types import Array

_LEVEL_M = 0.01  # users whose heights differ by no more than this stand on one plane
# Rays skim a plane if the mast's height over it is under this share of the furthest user's range.
_GRAZING = 0.02
_PROBES = 64  # rays along each side of the scene, in the search for its ground
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Users:
    """One user in the middle of each cell, as (y, x, 3), and the ground's normal below each."""

    positions: Array
    normals: Array
    cell_m: float
    height_m: float

    @property
    def extent_m(self) -> Array:
        """The map's edges: left, right, bottom and top."""
        first, last = self.positions[0, 0, :2], self.positions[-1, -1, :2]
        return np.column_stack([first - self.cell_m / 2, last + self.cell_m / 2]).ravel()

    def plane(self, mast: Array) -> dict[str, Any] | None:
        """Sionna's arguments for a level map, or None if the ground slopes or rays skim it."""
        heights, offsets = self.positions[..., 2], self.positions - mast
        reach = np.hypot(offsets[..., 0], offsets[..., 1]).max()
        if np.ptp(heights) > _LEVEL_M or abs(offsets[0, 0, 2]) <= _GRAZING * reach:
            return None
        left, right, bottom, top = self.extent_m.tolist()
        return {
            "center": [(left + right) / 2, (bottom + top) / 2, float(heights.mean())],
            "orientation": [0, 0, 0],
            # Sionna rounds up to whole cells.
            "size": [right - left - self.cell_m / 2, top - bottom - self.cell_m / 2],
            "cell_size": [self.cell_m, self.cell_m],
        }

    def screens(self, mast: Array) -> Any:
        """A mesh of two equal triangles a cell, which make a rectangle that faces the mast.

        Sionna averages the power over a surface from the rays that cross it, whichever way it
        faces. Each is as wide as its cell, and low enough to stay clear of the ground.
        """
        import mitsuba as mi

        centres, normals = self.positions.reshape(-1, 3), self.normals.reshape(-1, 3)
        toward = _unit(mast - centres, _UP)
        across = _unit(np.cross(normals, toward), np.array([1.0, 0.0, 0.0]))
        along = np.cross(toward, across)
        # Shorten a steep screen, so that it spans no more than the user's height above the ground.
        rise = np.abs((along * normals).sum(axis=1, keepdims=True))
        length = np.minimum(self.cell_m, max(abs(self.height_m), 0.02) / rise.clip(1e-9))
        u, v = across * self.cell_m / 2, along * length / 2
        corners = np.stack([centres - u - v, centres + u - v, centres + u + v, centres - u + v], 1)
        faces = 4 * np.arange(len(centres))[:, None] + [0, 1, 2, 0, 2, 3]
        properties = mi.Properties()
        properties.set_id("omniprecode-users")
        mesh = mi.Mesh("users", 4 * len(centres), 2 * len(centres), props=properties)
        parameters = mi.traverse(mesh)
        parameters["vertex_positions"] = mi.Float(corners.ravel().astype(np.float32))
        parameters["faces"] = mi.UInt32(faces.ravel().astype(np.uint32))
        parameters.update()
        return mesh


def place_users(
    scene: Any, centre: Array, size: Array, cell_m: float, height_m: float, ground_m: float | None
) -> Users:
    """Stand a user in each cell, on level ground at ``ground_m`` or else on the scene's own."""
    counts = np.ceil(size / cell_m - 1e-6)  # so that rounding adds no cell
    x, y = (c + cell_m * (np.arange(n) - (n - 1) / 2) for c, n in zip(centre, counts, strict=True))
    x, y = np.meshgrid(x, y)
    z, normals = np.full(x.shape, ground_m or 0.0), np.broadcast_to(_UP, (*x.shape, 3))
    if ground_m is None and scene.objects and _has_ground(scene):
        heights, surface_normals = _lowest_surface(scene, x, y)
        if not (is_missing := np.isnan(heights)).all():
            from scipy.ndimage import distance_transform_edt

            # Beyond its edge, the ground goes on at the height where it ended.
            nearest = distance_transform_edt(
                is_missing, return_distances=False, return_indices=True
            )
            z, normals = heights[*nearest], np.where(is_missing[..., None], _UP, surface_normals)
    return Users(np.stack([x, y, z + height_m], axis=-1), normals, cell_m, height_m)


def bounds(scene: Any) -> Array:
    """The scene's lowest and highest corner, as (2, 3). Both are the origin if it is empty."""
    box = scene.mi_scene.bbox()
    return np.array([box.min, box.max], float) if scene.objects else np.zeros((2, 3))


def sees_the_sky(scene: Any, mast: Array) -> bool:
    """Whether any of 500 rays that leave the mast upward, on a Fibonacci spiral, gets out."""
    z = np.linspace(0.2, 1, 500)
    turn = np.arange(z.size) * np.pi * (3 - np.sqrt(5))
    directions = np.array([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])
    return not np.array(scene.mi_scene.ray_test(_rays(mast.tolist(), directions))).all()


def share_under_cover(scene: Any, users: Users) -> float:
    """The share of users with a surface above them."""
    upward = _rays(users.positions.reshape(-1, 3).T.copy())
    return float(np.mean(np.array(scene.mi_scene.ray_test(upward))))


def _has_ground(scene: Any) -> bool:
    """Whether the scene's lowest surfaces are ground, and not the roofs of buildings alone.

    They are ground if they fill nine tenths of the scene, or if under half of them are roofs.
    """
    low, high = bounds(scene)
    fractions = (np.arange(_PROBES)[:, None] + 0.5) / _PROBES
    x, y = np.meshgrid(*(low + fractions * (high - low)).T[:2])
    heights, _ = _lowest_surface(scene, x, y)
    is_covered = np.isfinite(heights)
    if not 0 < is_covered.mean() < 0.9:
        return bool(is_covered.any())
    # A roof has upright walls all round it, down to the foot of the scene.
    foot = low[2] + 0.5
    origins = np.array([x[is_covered], y[is_covered], np.full(is_covered.sum(), foot)])
    is_roof = heights[is_covered] > foot
    for direction in (1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0):
        hits = scene.mi_scene.ray_intersect(_rays(origins, direction))
        is_roof &= np.array(hits.is_valid()) & (np.abs(np.array(hits.n.z)) < 0.1)
    return bool(is_roof.mean() < 0.5)


def _lowest_surface(scene: Any, x: Array, y: Array) -> tuple[Array, Array]:
    """The height and the normal of the first surface met from below; NaN where there is none."""
    below = np.full(x.size, float(scene.mi_scene.bbox().min[2]) - 1)
    hits = scene.mi_scene.ray_intersect(_rays(np.array([x.ravel(), y.ravel(), below])))
    heights = np.where(np.array(hits.is_valid()), np.array(hits.p.z, float), np.nan)
    return heights.reshape(x.shape), np.array(hits.n, float).T.reshape(*x.shape, 3)


def _rays(origins: Any, directions: Any = (0, 0, 1)) -> Any:
    """Mitsuba's rays, by default straight up. Each argument is (3, rays), or one [x, y, z]."""
    import mitsuba as mi

    return mi.Ray3f(mi.Point3f(origins), mi.Vector3f(directions))


def _unit(vectors: Array, fallback: Array) -> Array:
    """Vectors scaled to length 1, with ``fallback`` in place of any that is zero."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.where(lengths > 1e-9, vectors / lengths.clip(1e-9), fallback)
