"""The pattern of a pair on a one-degree grid."""

from collections.abc import Iterator
from functools import partial

import finufft
import numpy as np
from measure import Row, agree, duel
from phased_array import array_factor_vectorized

import omniprecode as op

AZIMUTH_DEG, ELEVATION_DEG = np.meshgrid(np.linspace(-180, 180, 361), np.linspace(-90, 90, 181))
WORK = "Pattern of a pair on 181x361 directions, {0}x{0}"


def ours(weights: np.ndarray) -> np.ndarray:
    return op.beampattern(op.URA(*weights.shape[1:]), weights, AZIMUTH_DEG, ELEVATION_DEG)


def phased_array(weights: np.ndarray) -> np.ndarray:
    array = op.URA(*weights.shape[1:])
    y, z = (position.ravel() for position in np.meshgrid(array.y, array.z))
    zenith, azimuth = np.radians(90 - ELEVATION_DEG), np.radians(AZIMUTH_DEG)
    fields = (
        array_factor_vectorized(zenith, azimuth, 0 * y, y, stream, 2 * np.pi, z)
        for stream in weights
    )
    return sum(np.abs(field) ** 2 for field in fields) / weights.size


def nufft(weights: np.ndarray) -> np.ndarray:
    az, el = np.radians(AZIMUTH_DEG).ravel(), np.radians(ELEVATION_DEG).ravel()
    steps = -np.pi * np.sin(el), np.pi * np.cos(el) * np.sin(az)
    fields = finufft.nufft2d2(*steps, np.array(weights), eps=1e-12, isign=1, nthreads=1)
    return (np.abs(fields) ** 2).sum(axis=0).reshape(AZIMUTH_DEG.shape) / weights.size


def rows() -> Iterator[Row]:
    pairs = {side: op.golay_set((side, side)).arrays for side in (16, 32, 256)}
    timed = duel(partial(ours, pairs[256]), partial(ours, pairs[16]), 15)
    agree(np.allclose(*timed.answers, rtol=0, atol=1e-9), "both are flat")
    yield timed.slower(WORK.format(256), "ourselves at 16x16", 3)
    peak = timed.memory_mb[0]
    yield Row(WORK.format(256), "", f"{peak:.0f} MB", "under 300 MB", peak < 300)
    for side, peer, name, target in (
        (256, nufft, "FINUFFT", None),
        (16, phased_array, "phased-array-modeling", 100),
        (32, phased_array, "phased-array-modeling", 500),
    ):
        # A flat sum would agree whatever the geometry, so compare one ragged stream too.
        stream = pairs[side][:1]
        agree(np.allclose(ours(stream), peer(stream), rtol=0, atol=1e-9), f"{name}, one stream")
        timed = duel(partial(ours, pairs[side]), partial(peer, pairs[side]), 3)
        agree(np.allclose(*timed.answers, rtol=0, atol=1e-9), name)
        yield timed.faster(WORK.format(side), name, target)
