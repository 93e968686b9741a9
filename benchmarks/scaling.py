"""Time and memory at ten times the antennas, directions and bits."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from measure import Row, Work, duel

import omniprecode as op


def pattern(size: tuple[int, int], directions: int, scattered: bool = False) -> Work:
    if scattered:
        azimuth, elevation = np.random.default_rng(1).uniform(-90, 90, (2, directions))
    else:
        azimuth = np.linspace(-180, 180, 361)
        elevation = np.linspace(-90, 90, directions // 361)[:, None]
    return partial(op.beampattern, op.URA(*size), op.golay_set(size).arrays, azimuth, elevation)


def bits(size: tuple[int, int], count: float) -> Work:
    study = {"study": "ber", "sizes": [size], "precoders": "golay", "channel": "rayleigh"}
    study |= {"ebno_db": 6, "precision": 0, "max_bits": count}
    return partial(op.run_study, study, workers=1)


def rows() -> Iterator[Row]:
    small, large, grid = (128, 128), (320, 512), 181 * 361
    for work, once, tenfold in (
        ("Building, 10x the antennas", *(partial(op.golay_set, s) for s in (small, large))),
        ("Pattern, 10x the antennas", pattern(small, grid), pattern(large, grid)),
        ("Pattern, 10x the directions", pattern(small, grid), pattern(small, 10 * grid)),
        (
            "Pattern, 10x the scattered directions",
            pattern(small, grid, scattered=True),
            pattern(small, 10 * grid, scattered=True),
        ),
        ("Monte Carlo, 10x the antennas", bits(small, 4e6), bits(large, 4e6)),
        ("Monte Carlo, 10x the bits", bits(small, 4e6), bits(small, 4e7)),
    ):
        once()  # so that no import counts as memory
        timed = duel(tenfold, once)
        time, memory = 1 / timed.speedup, timed.memory_mb[0] / timed.memory_mb[1]
        result = f"{time:.1f}x the time, {memory:.1f}x the memory"
        yield Row(work, "ourselves", result, timed.memory_mb)
