"""Where random numbers come from."""

from enum import IntEnum

import numpy as np


class Purpose(IntEnum):
    """The first word of a seed's key, so that no two uses share random numbers."""

    WEIGHTS = 0
    HARDWARE = 1
    TRIALS = 2
    DROPS = 3


def seeded(seed: int, *key: int) -> np.random.Generator:
    """The generator of one unit of work."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))
