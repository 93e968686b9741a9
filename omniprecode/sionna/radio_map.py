"""Ray-traced maps of path gain, and where their users stand."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..antenna.geometry import URA
from ..core.errors import InputError
from ..core.types import Array, Tally
from ..sending.precoder import Precoder
from .install import prepare_ray_tracing
from .rt_arrays import stream_arrays
from .scenes import load_scene

_LEVEL_M = 0.01  # users whose heights differ by no more than this stand on one plane
# Rays skim a plane if the mast's height over it is under this share of the furthest user's range.
_GRAZING = 0.02
_PROBES = 64  # rays along each side of the scene, in the search for its ground
_UP = np.array([0.0, 0.0, 1.0])

MAX_CELLS = 2**22
# The config keys that choose the paths to trace, and what RadioMapSolver calls them.
PATH_KEYS = {
    "max_depth": "max_depth",
    "through_walls": "refraction",
    "diffraction": "diffraction",
    "edge_diffraction": "edge_diffraction",
    "scattering": "diffuse_reflection",
}

LOCK = threading.Lock()


# Where a radio map's users stand, and the surfaces that count the rays reaching them.


@dataclass(frozen=True, eq=False)
class MapUsers:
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


def _place_users(
    scene: Any, centre: Array, size: Array, cell_m: float, height_m: float, ground_m: float | None
) -> MapUsers:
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
    return MapUsers(np.stack([x, y, z + height_m], axis=-1), normals, cell_m, height_m)


def bounds(scene: Any) -> Array:
    """The scene's lowest and highest corner, as (2, 3). Both are the origin if it is empty."""
    box = scene.mi_scene.bbox()
    return np.array([box.min, box.max], float) if scene.objects else np.zeros((2, 3))


def _sees_the_sky(scene: Any, mast: Array) -> bool:
    """Whether any of 500 rays that leave the mast upward, on a Fibonacci spiral, gets out."""
    z = np.linspace(0.2, 1, 500)
    turn = np.arange(z.size) * np.pi * (3 - np.sqrt(5))
    directions = np.array([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])
    return not np.array(scene.mi_scene.ray_test(_rays(mast.tolist(), directions))).all()


def is_covered(scene: Any, users: MapUsers) -> Array:
    """Whether each user, in a flat list, has a surface above it."""
    upward = _rays(users.positions.reshape(-1, 3).T.copy())
    return np.array(scene.mi_scene.ray_test(upward))


def _has_ground(scene: Any) -> bool:
    """Whether the scene's lowest surfaces are ground, and not the roofs of buildings alone.

    They are ground if they fill nine tenths of the scene, or if under half of them are roofs.
    """
    low, high = bounds(scene)
    fractions = (np.arange(_PROBES)[:, None] + 0.5) / _PROBES
    x, y = np.meshgrid(*(low + fractions * (high - low)).T[:2])
    heights, _ = _lowest_surface(scene, x, y)
    has_surface = np.isfinite(heights)
    if not 0 < has_surface.mean() < 0.9:
        return bool(has_surface.any())
    # A roof has upright walls all round it, down to the foot of the scene.
    foot = low[2] + 0.5
    origins = np.array([x[has_surface], y[has_surface], np.full(has_surface.sum(), foot)])
    is_roof = heights[has_surface] > foot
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


@dataclass(frozen=True)
class MapSetup:
    """A scene, a base station in it, the map, and the paths to trace.

    What is None is taken from the scene. ``paths`` holds a value for each of `PATH_KEYS`.
    """

    scene: str
    carrier_hz: float
    position_m: tuple[float, ...] | None
    azimuth_deg: float
    downtilt_deg: float
    centre_m: tuple[float, ...] | None
    size_m: tuple[float, ...] | None
    height_m: float
    ground_m: float | None
    cell_m: float
    paths: dict[str, Any]
    scattering_coefficient: float | None


def trace(
    setup: MapSetup, array: URA, precoder: Precoder, rays: int, seed: int, unit: int = 0
) -> Tally:
    """The path ``gain`` (y, x) at total power 1, and the layout that is needed to judge it.

    That is the map's ``extent_m``, the base's ``position_m``, each user's height ``user_z_m``, the
    ``direct_rays`` that would cross a cell in the open, the share of users who are ``covered``
    by a surface, and whether the base ``is_enclosed``.

    The streams are uncorrelated, so their maps add, unless a sweep's best counts. Each is traced
    with the same rays, which is what lets their patterns cancel exactly. A map is one unit of
    work, so the ``unit`` that a `Job` passes is not used.
    """
    with LOCK:
        prepare_ray_tracing()
        import sionna.rt as rt

        scene, mast, users = scene_of(setup)
        facing = np.radians([setup.azimuth_deg, setup.downtilt_deg, 0]).tolist()
        scene.add(rt.Transmitter("base", position=mast.tolist(), orientation=facing))
        plane = users.plane(mast)
        surface = plane or {"measurement_surface": users.screens(mast)}
        paths = {PATH_KEYS[key]: value for key, value in setup.paths.items()}
        gain = np.zeros(users.positions.shape[:2])
        for antennas, vector in stream_arrays(array, precoder):
            scene.tx_array = antennas
            radio_map = rt.RadioMapSolver()(
                scene, precoding_vec=vector, samples_per_tx=rays, seed=seed, **surface, **paths
            )
            # A screen has a value for each of its two triangles, and a plane has one a cell.
            stream_gain = radio_map.path_gain.numpy()[0].reshape(*gain.shape, -1).mean(axis=-1)
            gain = np.maximum(gain, stream_gain) if precoder.takes_best else gain + stream_gain
        return {
            "gain": gain,
            "extent_m": users.extent_m,
            "position_m": mast,
            "user_z_m": users.positions[..., 2],
            "direct_rays": _direct_rays(users, mast, rays, on_plane=plane is not None),
            "covered": np.array(is_covered(scene, users).mean()),
            "is_enclosed": np.array(not _sees_the_sky(scene, mast)),
        }


def _direct_rays(users: MapUsers, mast: Array, rays: int, on_plane: bool) -> Array:
    """How many rays would cross the median cell in the open, from its solid angle at the mast."""
    offsets = users.positions - mast
    distances = np.linalg.norm(offsets, axis=-1).clip(users.cell_m)
    # From the mast, a level cell looks foreshortened, and a screen is as tall as the user stands.
    depth = users.cell_m * abs(offsets[..., 2]) / distances if on_plane else abs(users.height_m)
    areas = users.cell_m * np.minimum(depth, users.cell_m)
    return np.median(rays * areas / (4 * np.pi * distances**2), keepdims=True)


def scene_of(setup: MapSetup) -> tuple[Any, Array, MapUsers]:
    """The scene, the mast and the users, with whatever the config leaves open taken from it."""
    scene = load_scene(setup.scene, setup.carrier_hz)
    _set_scattering(scene, setup)
    if not scene.objects and not (setup.position_m and setup.size_m):
        raise InputError(
            f"the scene {setup.scene} is empty, so it is free space with no size of its own: "
            "give transmitter.position_m and map.size_m"
        )
    low, high = bounds(scene)
    centre = np.array(setup.centre_m or (low + high)[:2] / 2)
    size = np.array(setup.size_m or (high - low)[:2]).clip(setup.cell_m)
    if np.prod(size / setup.cell_m) > MAX_CELLS:
        raise InputError(f"the map is over the limit of {MAX_CELLS:,} cells: raise cell_m")
    mast = np.array(setup.position_m or (*centre, high[2] + 5), float)
    return (
        scene,
        mast,
        _place_users(scene, centre, size, setup.cell_m, setup.height_m, setup.ground_m),
    )


def _set_scattering(scene: Any, setup: MapSetup) -> None:
    """Give every material the scattering coefficient, and refuse scattering with no effect."""
    materials = scene.radio_materials.values()
    if setup.scattering_coefficient is not None:
        for material in materials:
            material.scattering_coefficient = setup.scattering_coefficient
    if setup.paths["scattering"] and not any(
        np.any(material.scattering_coefficient.numpy()) for material in materials
    ):
        raise InputError(
            f"scattering has no effect, since no material in the scene {setup.scene} scatters: "
            "add a scattering_coefficient, such as 0.3"
        )
