"""Where random numbers come from."""

from enum import IntEnum

import numpy as np

from .checks import check_integer


class Purpose(IntEnum):
    """The first word of a seed's key, so that no two uses share random numbers."""

    WEIGHTS = 0
    HARDWARE = 1
    TRIALS = 2
    DROPS = 3


def seeded(seed: int, *key: int) -> np.random.Generator:
    """The generator of one unit of work."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def generator(seed: int | np.random.Generator) -> np.random.Generator:
    """A caller's own generator, or a new one from their seed."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(check_integer("seed", seed, 0))
