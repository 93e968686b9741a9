"""Ray-traced maps of path gain."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..antenna.geometry import URA
from ..core.errors import InputError
from ..core.types import Array, Tally
from ..sending.precoder import Precoder
from .install import prepare_ray_tracing
from .receivers import Users, bounds, place_users, sees_the_sky, share_under_cover
from .rt_arrays import stream_arrays
from .scenes import load_scene

MAX_CELLS = 2**22
# The config keys that choose the paths to trace, and what RadioMapSolver calls them.
PATH_KEYS = {
    "max_depth": "max_depth",
    "through_walls": "refraction",
    "diffraction": "diffraction",
    "edge_diffraction": "edge_diffraction",
    "scattering": "diffuse_reflection",
}

_LOCK = threading.Lock()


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
    with _LOCK:
        prepare_ray_tracing()
        import sionna.rt as rt

        scene = load_scene(setup.scene, setup.carrier_hz)
        _set_scattering(scene, setup)
        mast, users = _place_mast_and_users(scene, setup)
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
            "covered": np.array(share_under_cover(scene, users)),
            "is_enclosed": np.array(not sees_the_sky(scene, mast)),
        }


def _direct_rays(users: Users, mast: Array, rays: int, on_plane: bool) -> Array:
    """How many rays would cross the median cell in the open, from its solid angle at the mast."""
    offsets = users.positions - mast
    distances = np.linalg.norm(offsets, axis=-1).clip(users.cell_m)
    # From the mast, a level cell looks foreshortened, and a screen is as tall as the user stands.
    depth = users.cell_m * abs(offsets[..., 2]) / distances if on_plane else abs(users.height_m)
    areas = users.cell_m * np.minimum(depth, users.cell_m)
    return np.median(rays * areas / (4 * np.pi * distances**2), keepdims=True)


def _place_mast_and_users(scene: Any, setup: MapSetup) -> tuple[Array, Users]:
    """The mast and the users, with whatever the config leaves open taken from the scene."""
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
    return mast, place_users(scene, centre, size, setup.cell_m, setup.height_m, setup.ground_m)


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
