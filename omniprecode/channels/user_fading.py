"""How the streams fade for a user's own rays or samples. Neither law is Gaussian."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..core.errors import InputError
from ..core.messages import log
from ..core.types import Array
from .fading import MAX_FADES, MAX_GAINS, Law, quasi_random

_MAX_STATES = 2**20  # over all users and fades
_BLOCK = 2**20  # phases or fields at once


@dataclass(frozen=True, eq=False)
class UserChannels(Law):
    """Each user's ``fields``, with the users on the first axis and the streams on the last."""

    fields: Array
    is_dual_polarised: bool = False

    variances = np.zeros(0)

    @property
    def users(self) -> int:
        return len(self.fields)

    @property
    def streams(self) -> int:
        return self.fields.shape[-1]

    @property
    @abstractmethod
    def mean_powers(self) -> Array:
        """Each user's mean of ||h||^2, at one antenna."""

    def scaled(self, direct: float, scattered: float) -> Self:
        return replace(self, fields=math.sqrt(direct) * self.fields)

    def on_two_polarisations(self) -> Self:
        return replace(self, is_dual_polarised=True)

    def of_users(self, which: Array) -> Self:
        """The law of some of the users."""
        return replace(self, fields=self.fields[which])


class RayChannels(UserChannels):
    """Fields of (users, rays, streams), which add with uniform and independent phases."""

    @cached_property
    def is_listed(self) -> bool:
        """It is if every user has one ray, whose phase then changes no power."""
        return bool(self.fields.any(axis=2).sum(axis=1).max() <= 1)

    @property
    def mean_powers(self) -> Array:
        return (np.abs(self.fields).astype(float) ** 2).sum(axis=(1, 2))

    def realise(self, rng: np.random.Generator, normals: Array) -> Array:
        (_, antennas, trials), (_, rays, streams) = normals.shape, self.fields.shape
        h = np.empty((streams, antennas, trials), np.complex64)
        step = max(1, _BLOCK // (rays * max(streams, antennas)))
        for start in range(0, trials, step):
            fields = self.fields[rng.integers(self.users, size=min(step, trials - start))]
            for group in self._groups:
                phases = 2 * np.pi * rng.random((len(fields), antennas, rays), np.float32)
                turns = np.cos(phases) + 1j * np.sin(phases)
                h[group, :, start : start + step] = (turns @ fields[..., group]).T
        return h

    def states(self, antennas: int, most: int) -> Array:
        if self.is_listed:
            return self.fields.sum(axis=1)[:, None, None].repeat(antennas, axis=2)
        users, rays, streams = self.fields.shape
        shape = len(self._groups), antennas, rays
        most = min(most, _MAX_STATES, MAX_GAINS // (antennas * streams))
        fades = min(MAX_FADES, most // users, MAX_GAINS // math.prod(shape))
        points, rng = quasi_random(fades, math.prod(shape))
        turns = np.exp(2j * np.pi * points).astype(np.complex64).reshape(-1, *shape)
        h = np.empty((users, len(points), antennas, streams), np.complex64)
        for number, group in enumerate(self._groups):
            for antenna in range(antennas):
                shifts = np.exp(2j * np.pi * rng.random((users, rays, 1))).astype(np.complex64)
                h[:, :, antenna, group] = turns[:, number, antenna] @ (
                    shifts * self.fields[..., group]
                )
        return h

    @property
    def _groups(self) -> list[slice]:
        """The streams that share their rays' phases."""
        return [slice(0, 1), slice(1, 2)] if self.is_dual_polarised else [slice(None)]


class SampledChannels(UserChannels):
    """Fields of (users, samples, antennas, streams), which are the channels themselves."""

    is_listed = True

    @property
    def mean_powers(self) -> Array:
        return (np.abs(self.fields).astype(float) ** 2).sum(axis=3).mean(axis=(1, 2))

    def on_two_polarisations(self) -> Self:
        """The second polarisation meets the sample that lies half of them further on."""
        if self.fields.shape[1] == 1:
            log.warning("With one sample for each user, two polarisations get no diversity.")
        fields = self.fields.copy()
        fields[..., 1] = np.roll(fields[..., 1], fields.shape[1] // 2, axis=1)
        return replace(self, fields=fields, is_dual_polarised=True)

    def realise(self, rng: np.random.Generator, normals: Array) -> Array:
        _, antennas, trials = normals.shape
        users, samples = (rng.integers(count, size=trials) for count in self.fields.shape[:2])
        return np.ascontiguousarray(self.states(antennas)[users, samples].T)

    def states(self, antennas: int, most: int = 0) -> Array:
        self.check_antennas(antennas)
        return self.fields[:, :, :antennas]

    def check_antennas(self, antennas: int) -> None:
        """Refuse more receive antennas than were sampled."""
        if antennas > (held := self.fields.shape[2]):
            raise InputError(
                f"receive_antennas is {antennas}, but these channels were sampled at {held}: "
                f"lower it to {held}"
            )


def antenna_note(held: int, used: int) -> str:
    """Say so if a link uses fewer receive antennas than the samples hold."""
    if held <= used:
        return ""
    return (
        f"The channels were sampled at {held} receive antennas, of which the link takes the first "
        f"{used}: to use all, set receive_antennas."
    )
