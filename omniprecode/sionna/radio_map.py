"""Ray-traced maps of path gain."""

import math
import threading
from functools import lru_cache
from typing import Any

import numpy as np

from ..antenna.geometry import URA
from ..errors import InputError
from ..golay.ring import Array
from .install import prepare_ray_tracing
from .settings import BUNDLED_SCENES, ELEMENT_NAMES, Survey
from .weights import rt_precoding_vectors

MAX_CELLS = 2**22

_LOCK = threading.Lock()


def trace(
    survey: Survey, array: URA, weights: Array, dual_polarised: bool, rays: int, seed: int
) -> dict[str, Array]:
    """The path ``gain`` (y, x) at total power 1, its ``extent_m``, and the base's ``position_m``.

    The streams are uncorrelated, so their maps add. Each is traced with the same rays, which is
    what lets their patterns cancel exactly.
    """
    with _LOCK:
        rt, scene = _scene(survey.scene, survey.carrier_hz)
        box = scene.mi_scene.bbox()
        low, high = np.array(box.min), np.array(box.max)
        centre = np.array(survey.centre or (low + high)[:2] / 2)
        extent = np.array(survey.extent or (high - low)[:2]).clip(survey.cell)
        if np.prod(extent / survey.cell) > MAX_CELLS:
            raise InputError(f"the map is over the limit of {MAX_CELLS:,} cells: raise cell_m")
        position = survey.position or (*centre, high[2] + 5)
        scene.tx_array = rt.PlanarArray(
            num_rows=array.rows,
            num_cols=array.columns,
            vertical_spacing=array.steps[0],
            horizontal_spacing=array.steps[1],
            pattern=ELEMENT_NAMES[array.element][1],
            polarization="cross" if dual_polarised else "V",
        )
        base = scene.get("base")
        base.position = list(map(float, position))
        base.orientation = [math.radians(survey.azimuth_deg), math.radians(survey.downtilt_deg), 0]
        gain = 0
        for vector in rt_precoding_vectors(weights, dual_polarised):
            radio_map = rt.RadioMapSolver()(
                scene,
                center=[*centre.tolist(), survey.height],
                orientation=[0, 0, 0],
                size=extent.tolist(),
                cell_size=[survey.cell, survey.cell],
                precoding_vec=vector,
                samples_per_tx=rays,
                max_depth=survey.max_depth,
                refraction=survey.through_walls,
                seed=seed,
            )
            gain += radio_map.path_gain.numpy()[0].astype(float)
        cells = radio_map.cell_centers.numpy()[..., :2]
    corners = np.array([cells[0, 0] - survey.cell / 2, cells[-1, -1] + survey.cell / 2])
    return {"gain": np.array(gain), "extent_m": corners.T.ravel(), "position_m": np.array(position)}


@lru_cache(maxsize=1)
def _scene(name: str, carrier_hz: float) -> tuple[Any, Any]:
    prepare_ray_tracing()
    import sionna.rt as rt

    try:
        scene = rt.load_scene(
            getattr(rt.scene, BUNDLED_SCENES[name]) if name in BUNDLED_SCENES else name
        )
        scene.frequency = carrier_hz
    except Exception as error:  # Sionna, Mitsuba and the XML parser each raise their own
        reason = " ".join(str(error).split())[:300]
        raise InputError(
            f"cannot use the scene {name} ({reason}): it must be a Mitsuba XML file whose radio "
            "materials cover carrier_ghz"
        ) from None
    scene.add(rt.Transmitter("base", position=[0, 0, 0]))
    return rt, scene
