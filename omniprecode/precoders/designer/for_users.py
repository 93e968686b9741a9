"""A cell's users as a design's samples: each is one sample, whose parts are its rays or fades."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...antenna.impairments import Impairments
from ...antenna.interfaces import Fields
from ...antenna.response import Response
from ...channels.users import Users, check_fit, heard_by, port_gains, unreached_note
from ...core.errors import InputError
from ...core.shapes import size_text
from ...core.types import Array
from .problem import Sampled

# The users in the weakest share, over the root of the ports, that a design needs. In Munich at 8x8
# and 16x16, under half as many cost the other users 2 to 3 dB.
_NEEDED = 8


@dataclass(frozen=True, eq=False)
class Audience:
    """The ``users`` whom the ports can reach, of whom a design raises the weakest ``share``.

    The search works on gains over ``level``, the median gain from one port, which keeps them near
    1. ``notes`` say who was left out, and whether the rest are too few.
    """

    users: Users
    share: float
    level: float
    notes: tuple[str, ...]

    @classmethod
    def of(cls, users: Users, share: float, response: Response, frequencies: int) -> "Audience":
        """Refuse users who do not fit the array, or who would not fit in memory."""
        _check_size(users, check_fit(users, response), frequencies)
        is_heard = heard_by(users, response)
        if not is_heard.any():
            raise InputError("every ray leaves where the ports send nothing: check the bearing")
        notes = [unreached_note(users)]
        if unheard := int((users.path_gains > 0).sum() - is_heard.sum()):
            notes.append(
                f"The design leaves out {unheard:,} of the users, as all of their rays leave where "
                "the ports send nothing."
            )
        heard = users if is_heard.all() else users[is_heard]
        ports = math.prod(response.shape) * response.matrices_a_stream
        if len(heard) < (needed := math.ceil(_NEEDED * math.sqrt(ports) / share)):
            notes.append(
                f"A design of {ports:,} ports for the weakest {100 * share:.3g}% needs about "
                f"{needed:,} users or more, and this one has {len(heard):,}. It may serve the "
                "cell's other users far worse than its figures say."
            )
        level = float(np.median(port_gains(heard, response)))
        return cls(heard, share, level, tuple(filter(None, notes)))

    @property
    def level_db(self) -> float:
        """What turns the search's dB into path gains."""
        return 10 * math.log10(self.level)

    def __str__(self) -> str:
        return f"the weakest {100 * self.share:.3g}% of {len(self.users):,} users"

    def sampled(self, response: Response, faults: Impairments, most: int) -> Sampled:
        """Up to so many users. Each one's fields are over its gain from one port, its factor."""
        users = self.users
        if len(users) > most:
            users = users[np.random.default_rng(0).choice(len(users), most, replace=False)]
        gains = port_gains(users, response).clip(1e-30 * self.level)
        fields: _SampleFields | _RayFields
        if users.rays is None:
            fields, covariances = _SampleFields.of(users), None
        else:
            azimuths, elevations, powers = users.rays
            powers = powers * response.port_gain(azimuths, elevations) / gains[:, None]
            fields = _RayFields(response, azimuths, elevations, powers)
            covariances = response.covariances(azimuths, elevations, powers)
        return Sampled(
            response,
            faults,
            fields,
            (gains / self.level).astype(np.float32),
            raises_lowest=True,
            lowers_highest=False,
            share=self.share,
            depth=fields.depth,
            covariances=covariances,
        )


def _check_size(users: Users, response: Response, frequencies: int) -> None:
    if users.rays is None:
        if frequencies > 1:
            raise InputError(
                "sampled channels hold no directions, so they cannot follow a band: remove "
                "fractional_bandwidth, and give samples from all over the band"
            )
        return
    most = response.most_users(np.count_nonzero(users.rays[2]) / len(users)) // frequencies
    if len(users) > most:
        where = size_text(response.shape) + (" over this band" if frequencies > 1 else "")
        raise InputError(
            f"a design at {where} takes up to {most:,} such users, not {len(users):,}: take a "
            f"random sample of them, or users[::{math.ceil(len(users) / most)}]"
        )


@dataclass(frozen=True, eq=False)
class _RayFields:
    """A stream has a row for each of a user's rays. The arrays are (users, rays), with padding."""

    response: Response
    azimuth_deg: Array
    elevation_deg: Array
    power: Array

    @property
    def depth(self) -> int:
        return self.power.shape[1]

    @cached_property
    def _rays(self) -> tuple[Fields, Array, Array]:
        """Those that are no padding: their fields, amplitudes, and places in (rays, users)."""
        is_ray = self.power.T > 0
        toward = self.response.scattered(self.azimuth_deg.T[is_ray], self.elevation_deg.T[is_ray])
        return toward, np.sqrt(self.power.T[is_ray], dtype=np.float32), np.flatnonzero(is_ray)

    def fields(self, weights: Array) -> Array:
        toward, amplitudes, places = self._rays
        fields = toward.fields(weights.astype(np.complex64)) * amplitudes
        padded = np.zeros((len(fields), self.power.size), np.complex64)
        padded[:, places] = fields
        return padded.reshape(-1, len(self.power))

    def adjoint(self, values: Array) -> Array:
        toward, amplitudes, places = self._rays
        return toward.adjoint(values.reshape(-1, self.power.size).take(places, axis=1) * amplitudes)

    def powers(self, weights: Array) -> Array:
        return (np.abs(self.fields(weights)) ** 2).sum(axis=0, dtype=float)


@dataclass(frozen=True, eq=False)
class _SampleFields:
    """A stream has a row for each of a user's samples."""

    matrix: Array  # (ports, samples, users)
    size: tuple[int, ...]

    @property
    def depth(self) -> int:
        return self.matrix.shape[1]

    @classmethod
    def of(cls, users: Users) -> "_SampleFields":
        assert users.samples is not None
        size = users.samples.shape[3:]
        h = users.samples.reshape(len(users), -1, math.prod(size))
        scales = (users.path_gains * h.shape[1]) ** -0.5
        if h.shape[1] > h.shape[2]:  # as many rows as ports can hold the same covariance
            h = np.asarray(np.linalg.qr(h, mode="r"))
        return cls(np.multiply(h.T, scales.astype(np.float32), order="C"), size)

    def fields(self, weights: Array) -> Array:
        flat = weights.reshape(len(weights), -1).astype(np.complex64)
        return np.tensordot(flat, self.matrix, 1).reshape(-1, self.matrix.shape[2])

    def adjoint(self, values: Array) -> Array:
        conjugates = values.reshape(-1, self.matrix[0].size).conj().astype(np.complex64)
        flat = conjugates @ self.matrix.reshape(len(self.matrix), -1).T
        return flat.conj().reshape(-1, *self.size)

    def powers(self, weights: Array) -> Array:
        return (np.abs(self.fields(weights)) ** 2).sum(axis=0, dtype=float)
