"""Users for tests, and their gains by a direct sum."""

import numpy as np
import oracles

import omniprecode as op


def random_rays(users=40, rays=3, seed=0):
    """Azimuths, elevations and powers of a cell that lies off to one side, with some padding."""
    rng, shape = np.random.default_rng(seed), (users, rays)
    azimuths = rng.normal(rng.uniform(0, 60, (users, 1)), 15, shape)
    elevations = rng.uniform(-40, -5, shape)
    powers = 10 ** rng.normal(-10, 0.5, (users, 1)) * rng.exponential(size=shape)
    return azimuths, elevations, powers * (np.arange(rays) <= rng.integers(rays, size=(users, 1)))


def random_users(*arguments, **keys):
    return op.Users.from_rays(*random_rays(*arguments, **keys))


def gains(weights, azimuths, elevations, powers, spacing=0.5):
    """On isotropic antennas."""
    by_ray = oracles.gain(np.array(weights), spacing, azimuths.ravel(), elevations.ravel())
    return (powers * by_ray.reshape(powers.shape)).sum(axis=1)


def weakest_db(gains, share=0.2):
    return np.sort(oracles.db(gains))[: round(share * len(gains))].mean()
