"""Ray-traced maps of path gain."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..antenna.geometry import URA, port_field
from ..antenna.views import map_grid
from ..core.errors import InputError
from ..core.precoder import Precoder
from ..core.types import Array
from .install import prepare_ray_tracing
from .receivers import Users, bounds, place_users, sees_the_sky, share_under_cover
from .scenes import load_scene
from .settings import own_element
from .weights import rt_precoding_vectors

MAX_CELLS = 2**22

_PATTERN_STEPS = 720  # from pole to pole
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Survey:
    """A scene, a base station in it, the map, and the paths to trace. Lengths are in metres."""

    scene: str
    carrier_hz: float
    position: tuple[float, ...] | None
    azimuth_deg: float
    downtilt_deg: float
    centre: tuple[float, ...] | None
    extent: tuple[float, ...] | None
    height: float
    ground: float | None
    cell: float
    max_depth: int
    through_walls: bool
    diffraction: bool
    edge_diffraction: bool
    scattering: bool
    scattering_coefficient: float | None


def trace(survey: Survey, array: URA, precoder: Precoder, rays: int, seed: int) -> dict[str, Array]:
    """The path ``gain`` (y, x) at total power 1, and what is needed to judge it.

    That is the map's ``extent_m``, the base's ``position_m``, each user's height ``user_z_m``, the
    ``direct_rays`` that would cross a cell in the open, the share of users who are ``covered``
    by a surface, and whether the base ``is_enclosed``.

    The streams are uncorrelated, so their maps add, unless a sweep's best counts. Each is traced
    with the same rays, which is what lets their patterns cancel exactly.
    """
    with _LOCK:
        prepare_ray_tracing()
        import sionna.rt as rt

        scene = load_scene(survey.scene, survey.carrier_hz)
        _roughen(scene, survey)
        mast, users = _layout(scene, survey)
        polarisation = "cross" if precoder.is_dual_polarised else "V"
        scene.tx_array = rt.PlanarArray(
            num_rows=array.rows,
            num_cols=array.columns,
            vertical_spacing=array.steps[0],
            horizontal_spacing=array.steps[1],
            pattern=(own_element(array) or ["iso"])[-1],
            polarization=polarisation,
        )
        if not own_element(array):
            scene.tx_array.antenna_pattern = rt.PolarizedAntennaPattern(
                v_pattern=_port_pattern(array), polarization=polarisation
            )
        facing = [math.radians(survey.azimuth_deg), math.radians(survey.downtilt_deg), 0]
        scene.add(rt.Transmitter("base", position=mast.tolist(), orientation=facing))
        plane = users.plane(mast)
        surface = plane or {"measurement_surface": users.screens(mast)}
        gain = np.zeros(users.positions.shape[:2])
        for vector in rt_precoding_vectors(precoder):
            radio_map = rt.RadioMapSolver()(
                scene,
                **surface,
                precoding_vec=vector,
                samples_per_tx=rays,
                max_depth=survey.max_depth,
                refraction=survey.through_walls,
                diffraction=survey.diffraction,
                edge_diffraction=survey.edge_diffraction,
                diffuse_reflection=survey.scattering,
                seed=seed,
            )
            own = radio_map.path_gain.numpy()[0].reshape(*gain.shape, -1).mean(axis=-1)
            gain = np.maximum(gain, own) if precoder.takes_best else gain + own
        is_enclosed, covered = not sees_the_sky(scene, mast), share_under_cover(scene, users)
    offsets = users.positions - mast
    distances = np.linalg.norm(offsets, axis=-1).clip(survey.cell)
    depth = survey.cell * abs(offsets[..., 2]) / distances if plane else abs(survey.height)
    areas = survey.cell * np.minimum(depth, survey.cell)  # as the mast sees them
    return {
        "gain": gain,
        "extent_m": users.extent_m,
        "position_m": mast,
        "user_z_m": users.positions[..., 2],
        "direct_rays": np.median(rays * areas / (4 * np.pi * distances**2), keepdims=True),
        "covered": np.array(covered),
        "is_enclosed": np.array(is_enclosed),
    }


def _port_pattern(array: URA) -> Callable[[Any, Any], Any]:
    """Our port's field as a table, since the tracer compiles its patterns and cannot call NumPy."""
    import drjit as dr
    import mitsuba as mi

    azimuths, elevations = map_grid(_PATTERN_STEPS)
    field = port_field(array, azimuths, -elevations[:, None]) + 0 * azimuths * elevations[:, None]
    table = mi.Float(field.ravel().astype(np.float32))

    def pattern(theta: Any, phi: Any) -> Any:
        turns = phi / dr.two_pi + 0.5
        places = theta / dr.pi * _PATTERN_STEPS, (turns - dr.floor(turns)) * 2 * _PATTERN_STEPS
        row, column = (
            dr.minimum(mi.UInt32(dr.maximum(place, 0)), count - 2)
            for place, count in zip(places, field.shape, strict=True)
        )

        def along(own_row: Any) -> Any:
            ends = (
                dr.gather(mi.Float, table, own_row * azimuths.size + column + n) for n in (0, 1)
            )
            return dr.lerp(*ends, places[1] - mi.Float(column))

        return mi.Complex2f(dr.lerp(along(row), along(row + 1), places[0] - mi.Float(row)), 0)

    return pattern


def _layout(scene: Any, survey: Survey) -> tuple[Array, Users]:
    """The mast and the users, with whatever the config leaves open taken from the scene."""
    corners = bounds(scene)
    if not corners and not (survey.position and survey.extent):
        raise InputError(
            f"the scene {survey.scene} is empty, so it is free space with no size of its own: "
            "give transmitter.position_m and map.size_m"
        )
    low, high = corners or (np.zeros(3), np.zeros(3))
    centre = np.array(survey.centre or (low + high)[:2] / 2)
    extent = np.array(survey.extent or (high - low)[:2]).clip(survey.cell)
    if np.prod(extent / survey.cell) > MAX_CELLS:
        raise InputError(f"the map is over the limit of {MAX_CELLS:,} cells: raise cell_m")
    mast = np.array(survey.position or (*centre, high[2] + 5), float)
    return mast, place_users(scene, centre, extent, survey.cell, survey.height, survey.ground)


def _roughen(scene: Any, survey: Survey) -> None:
    materials = scene.radio_materials.values()
    if survey.scattering_coefficient is not None:
        for material in materials:
            material.scattering_coefficient = survey.scattering_coefficient
    if survey.scattering and not any(np.any(m.scattering_coefficient.numpy()) for m in materials):
        raise InputError(
            f"scattering has no effect, since no material in the scene {survey.scene} scatters: "
            "add a scattering_coefficient, such as 0.3"
        )
