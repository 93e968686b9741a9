"""The rays that reach some of a radio map's users, for a design to be fitted to."""

import numpy as np

from ..antenna.directions import angles_of, tipped, unit_vectors
from ..core.types import Tally
from .install import prepare_ray_tracing
from .radio_map import LOCK, PATH_KEYS, MapSetup, is_covered, scene_of

USERS_A_JOB = 1000
_MOST_RAYS = 64  # the strongest of each user, since rough surfaces give thousands


def trace_users(
    setup: MapSetup, turn_deg: float, which: slice, samples: int, seed: int, unit: int = 0
) -> Tally:
    """The ``rays`` of some of the map's cells in a seeded order, as (3, users, rays).

    Those are the cells in the open, or all of them if rays pass through walls. The angles are from
    the array's boresight, and from a horizon that is tilted down by ``turn_deg``.
    """
    with LOCK:
        prepare_ray_tracing()
        import sionna.rt as rt

        scene, mast, cells = scene_of(setup)
        positions = cells.positions.reshape(-1, 3)
        if not setup.paths["through_walls"]:
            positions = positions[~is_covered(scene, cells)]
        positions = np.random.default_rng(seed).permutation(positions)[which]
        rays = np.zeros((3, len(positions), _MOST_RAYS))
        if not len(positions):
            return {"rays": rays}
        one = {"num_rows": 1, "num_cols": 1, "pattern": "iso"}
        scene.tx_array = rt.PlanarArray(polarization="V", **one)
        scene.rx_array = rt.PlanarArray(polarization="VH", **one)  # as the map hears both
        scene.add(rt.Transmitter("base", position=mast.tolist()))
        for number, position in enumerate(positions.tolist()):
            scene.add(rt.Receiver(f"omniprecode-user-{number}", position=position))
        kinds = {PATH_KEYS[key]: value for key, value in setup.paths.items()}
        paths = rt.PathSolver(deterministic=True)(
            scene, samples_per_src=samples, seed=seed, **kinds
        )
        if not paths.tau.shape[-1]:
            return {"rays": rays}
        powers = np.square([part.numpy() for part in paths.a], dtype=float).sum(axis=(0, 2, 3, 4))
        azimuths, zeniths = (
            np.degrees(each.numpy()[:, 0]) for each in (paths.phi_t, paths.theta_t)
        )
    angles = angles_of(*tipped(unit_vectors(azimuths - setup.azimuth_deg, 90 - zeniths), turn_deg))
    strongest = np.argsort(-powers, kind="stable")[None, :, :_MOST_RAYS]
    rays[..., : strongest.shape[2]] = np.take_along_axis(np.array([*angles, powers]), strongest, 2)
    return {"rays": rays}
