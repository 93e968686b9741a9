"""A user's own channels: the rays that reach each user of a cell, or samples of their channels."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..antenna.geometry import URA
from ..antenna.response import Response, response_of
from ..core.checks import check_numbers
from ..core.errors import InputError
from ..core.messages import counted, log
from ..core.shapes import size_text
from ..core.types import Array, ArrayLike
from ..core.weights import WeightsLike, unit_power
from ..pattern.region import SPHERE, Region
from ..sending.precoder import as_precoder, with_uncorrelated_streams
from .models import Channel
from .user_fading import RayChannels, SampledChannels

WEAKEST_SHARE = 0.2  # it serves other users about as well as a smaller one, with a better median
MAX_RAYS = 2**22  # users times the most rays of any
MAX_SAMPLED = 2**26  # complex numbers

_MAX_FIELDS = 2**26  # of all streams, that a link holds
_BLOCK = 2**20  # of those, that are worked out at once
_OUTLYING_PERCENT = 2.5  # of the users, who lie beyond each side of their region


@dataclass(frozen=True, eq=False, repr=False)
class Users(Channel):
    r"""The users of a cell. Make them with `from_rays`, `from_channels` or `load_users`.

    They are accepted wherever a channel is, and each trial picks one. Their levels stand as given,
    so an SNR or an Eb/N0 is then the transmitter's, before the path loss.

    Rays serve every array. Stream $n$ is heard through

    $$h_n = \sum_r \sqrt{p_r} \, e^{j \varphi_r} \, g_n(\phi_r, \theta_r),$$

    where $g_n$ is its `stream_fields`. The phases $\varphi_r$ are drawn afresh for each trial,
    receive antenna and polarisation, so a user with one ray does not fade. Samples fit one size,
    and each trial picks one of its user's.

    A user that nothing reaches has a gain of 0. Links and designs leave it out, and log the count.
    ``len(users)`` counts them all, and ``users[::2]`` picks some, as from an array.

    Parameters
    ----------
    rays : ndarray or None
        The azimuths, the elevations and the powers, of shape (3, users, rays).
    samples : ndarray or None
        Of shape (users, samples, receive antennas, rows, columns).
    read_as : str
        How a file was read, if they came from one.

    Examples
    --------
    >>> Users.from_rays([[10, -35], [50, 0]], [[-5, -9], [-12, 0]], [[1, 0.2], [0.1, 0]])
    Users(2 users with up to 2 rays)
    """

    rays: Array | None = None
    samples: Array | None = None
    read_as: str = ""

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __post_init__(self) -> None:
        given = [each for each in (self.rays, self.samples) if each is not None]
        if len(given) != 1 or getattr(given[0], "ndim", 0) != (5 if self.rays is None else 3):
            raise InputError("make users with Users.from_rays, Users.from_channels or load_users")

    @classmethod
    def from_rays(cls, azimuth_deg: ArrayLike, elevation_deg: ArrayLike, power: ArrayLike) -> Self:
        """Users from the rays that leave the base station and reach each of them.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            Each ray's direction at the base station, from the array's boresight and from the
            horizon. All three arguments broadcast to (users, rays).
        power : array_like
            Each ray's linear path gain between isotropic antennas. Pad with 0, NaN or a mask.

        Returns
        -------
        Users

        Examples
        --------
        >>> len(op.Users.from_rays([[-40], [0], [40]], -10, 1e-9))
        3
        """
        named = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg, "power": power}
        if np.ma.isMaskedArray(power):
            named["power"] = np.ma.filled(power, 0)
        parts = [check_numbers(name, values) for name, values in named.items()]
        shapes = [part.shape for part in parts]
        fit = all(len({*sides} - {1}) < 2 for sides in zip(*filter(None, shapes), strict=False))
        if {*map(len, shapes)} - {0} != {2} or not fit or not all(map(np.size, parts)):
            raise InputError(
                f"the angles and the powers must each be (users, rays), not {shapes}: for one ray "
                "to a user, give columns such as azimuth_deg[:, None]"
            )
        check_ray_count(*np.broadcast_shapes(*shapes))
        rays = np.array(np.broadcast_arrays(*parts))
        rays[:, ~(rays[2] != 0) | np.isnan(rays[2])] = 0
        _check_rays(*rays)
        return cls(rays=rays)._locked()

    @classmethod
    def from_channels(cls, h: ArrayLike) -> Self:
        """Users from samples of their channels, such as subcarriers or instants.

        Stream n is heard through ``(h * w[n]).sum()``, with no conjugate. The samples hold the
        element and the tilt already. Two polarisations meet two different samples of one user.

        Parameters
        ----------
        h : array_like
            Complex, of shape (users, samples, rows, columns), or (users, samples, receive antennas,
            rows, columns). A user whose samples are all 0 or NaN is not reached.

        Returns
        -------
        Users

        Examples
        --------
        >>> op.Users.from_channels(np.ones((5, 12, 4, 8)))
        Users(5 users with 12 samples at 4x8)
        """
        if (count := getattr(h, "size", 0)) > MAX_SAMPLED:
            raise InputError(
                f"h has {count:,} numbers, over the limit of {MAX_SAMPLED:,}: take fewer samples "
                "or users, or give their rays"
            )
        samples = check_numbers("h", h, np.complex64).copy()
        if samples.ndim not in (4, 5) or not samples.size:
            raise InputError(
                "h must be (users, samples, rows, columns), or have the receive antennas after the "
                f"samples, not {samples.shape}"
            )
        samples = samples if samples.ndim == 5 else samples[:, :, np.newaxis]
        samples[np.isnan(samples).all(axis=(1, 2, 3, 4))] = 0
        if (is_bad := ~np.isfinite(samples).all(axis=(1, 2, 3, 4))).any():
            raise InputError(
                f"user {is_bad.argmax()} has some NaN or infinity in h: give every user as many "
                "finite samples"
            )
        return cls(samples=samples)._locked()

    def _locked(self) -> Self:
        if not self.path_gains.any():
            raise InputError(f"nothing reaches any of these {counted(len(self), 'user')}")
        self._numbers.flags.writeable = False
        return self

    @property
    def _numbers(self) -> Array:
        """The rays or the samples, with the users first."""
        return np.asarray(self.samples) if self.rays is None else self.rays.swapaxes(0, 1)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, which: Any) -> Self:
        numbers = np.atleast_1d(np.arange(len(self))[which])
        if not numbers.size:
            raise InputError(f"that picks none of the {counted(len(self), 'user')}: pick some")
        picked = self._numbers[numbers]
        if self.rays is None:
            return replace(self, samples=picked)
        return replace(self, rays=picked.swapaxes(0, 1))

    def __repr__(self) -> str:
        return f"Users({self})"

    def __str__(self) -> str:
        users, shape = counted(len(self), "user"), self._numbers.shape
        if self.rays is not None:
            return f"{users} with up to {counted(int((self.rays[2] > 0).sum(1).max()), 'ray')}"
        antennas = f" on {shape[2]} receive antennas" if shape[2] > 1 else ""
        return f"{users} with {counted(shape[1], 'sample')}{antennas} at {size_text(shape[3:])}"

    @cached_property
    def path_gains(self) -> Array:
        """Each user's mean linear gain from one isotropic antenna, or from one of the samples'."""
        if self.rays is not None:
            return self.rays[2].sum(axis=1)
        parts = np.ascontiguousarray(self._numbers).reshape(len(self), -1).view(np.float32)
        return 2 * np.einsum("uk,uk->u", parts, parts, dtype=float) / parts.shape[1]

    def gains(self, array: URA, weights: WeightsLike) -> Array:
        r"""Each user's mean linear gain, at one receive antenna.

        That is $\sum_n w_n^H R \, w_n$, where $R$ is the covariance of the user's channel from the
        ports. For a sweep whose receiver takes the best, it is the largest of those terms.

        Parameters
        ----------
        array : URA
            The antenna array.
        weights : array_like, GolaySet or Precoder
            Of shape (streams, rows, columns). They are used at a total power of 1.

        Returns
        -------
        ndarray
            Of shape (users,).

        Examples
        --------
        >>> users = op.Users.from_rays([[10, -35], [50, 0]], -10, [[1, 0.2], [0.1, 0]])
        >>> users.gains(op.URA(8, 8), op.golay_set((8, 8))).round(6)
        array([1.2, 0.1])
        """
        response = check_fit(self, response_of(array))
        precoder = with_uncorrelated_streams(as_precoder(weights, response.shape))
        response, streams = response.sending(precoder), unit_power(precoder)
        combine, gains = np.max if precoder.takes_best else np.sum, []
        for some in self._blocks(len(streams)):
            powers = np.abs(some._fields(response, streams)).astype(float) ** 2
            by_stream = powers.mean(axis=(1, 2)) if self.rays is None else powers.sum(axis=1)
            gains.append(combine(by_stream, axis=1))
        return np.concatenate(gains)

    def _blocks(self, streams: int) -> list[Self]:
        step = max(1, _BLOCK // (streams * self._depth))
        return [self[start : start + step] for start in range(0, len(self), step)]

    @property
    def _depth(self) -> int:
        """Each user's rays, or its samples at all its antennas."""
        return math.prod(self._numbers.shape[1:3]) if self.rays is None else self.rays.shape[2]

    def _fields(self, response: Response, streams: Array) -> Array:
        """As (users, rays, streams), or (users, samples, antennas, streams)."""
        if self.rays is None:
            return np.tensordot(self._numbers, streams.astype(np.complex64), ([3, 4], [1, 2]))
        is_ray = self.rays[2] > 0
        fields = np.zeros((*is_ray.shape, len(streams)), complex)
        if is_ray.any():
            azimuths, elevations, powers = self.rays[:, is_ray]
            fields[is_ray] = (response.fields(streams, azimuths, elevations) * np.sqrt(powers)).T
        return fields

    def _law(self, response: Response, streams: Array) -> RayChannels | SampledChannels:
        check_fit(self, response)
        if (count := len(self) * self._depth * len(streams)) > _MAX_FIELDS:
            raise InputError(
                f"{len(streams)} streams toward {self} make {count:,} fields, over the limit of "
                f"{_MAX_FIELDS:,}: use fewer users or beams"
            )
        if note := unreached_note(self):
            log.warning("%s", note)
        blocks = self[self.path_gains > 0]._blocks(len(streams))
        fields = [some._fields(response, streams).astype(np.complex64) for some in blocks]
        return (SampledChannels if self.rays is None else RayChannels)(np.concatenate(fields))


def check_ray_count(users: int, rays: int) -> None:
    """Refuse too many rays, before any memory goes to them."""
    if users * rays > MAX_RAYS:
        raise InputError(
            f"{users:,} users of up to {rays:,} rays are over the limit of {MAX_RAYS:,} in all: "
            "take fewer users, or only each one's strongest rays"
        )


def _check_rays(azimuths: Array, elevations: Array, powers: Array) -> None:
    faults = {
        "a negative power: give linear power, and not dB": powers < 0,
        "a power outside 1e-30 to 1e30: give linear power, and pad with 0 or NaN": (
            (powers > 1e30) | ((powers > 0) & (powers.sum(axis=1, keepdims=True) < 1e-30))
        ),
        "a power but no finite angles: pad its power too": ~np.isfinite(azimuths + elevations),
        "an elevation beyond 90 degrees: from the zenith, give 90 less the angle": (
            np.abs(elevations) > 90 + 1e-4
        ),
    }
    for fault, is_faulty in faults.items():
        if is_faulty.any():
            user, ray = np.argwhere(is_faulty)[0]
            raise InputError(f"ray {ray} of user {user}, counting from 0, has {fault}")
    np.clip(elevations, -90, 90, out=elevations)  # as single precision may just pass a pole


def check_fit(users: Users, response: Response) -> Response:
    """Refuse an array that the samples were not taken on."""
    if users.samples is None:
        return response
    if users.samples.shape[3:] != response.shape:
        raise InputError(
            f"these channels were sampled at {size_text(users.samples.shape[3:])}, and fit no "
            f"array of {size_text(response.shape)}: use that size, check their axes, or give rays"
        )
    if response.array.port_patterns:
        raise InputError("sampled channels hold the ports' patterns already: remove port_patterns")
    return response


def unreached_note(users: Users) -> str:
    """Count any users whom nothing reaches, and any who seem to be such but have a floor."""
    reached, sentences = users.path_gains[users.path_gains > 0], []
    if count := len(users) - len(reached):
        sentences.append(
            f"Nothing reaches {count:,} of the {len(users):,} users, who are left out."
        )
    lowest = reached.min(initial=np.inf)
    if (count := int((reached == lowest).sum())) > 2 and lowest < 1e-3 * np.median(reached):
        sentences.append(
            f"The weakest {count:,} users all have a gain of exactly {10 * np.log10(lowest):.1f} "
            "dB. If that is a floor for those whom nothing reaches, give them 0 or NaN."
        )
    return " ".join(sentences)


def port_gains(users: Users, response: Response) -> Array:
    """Each user's mean gain from one port. It is 0 if all its rays leave in the port's nulls."""
    if users.rays is None:
        return users.path_gains
    azimuths, elevations, powers = users.rays
    return (powers * response.port_gain(azimuths, elevations)).sum(axis=1)


def heard_by(users: Users, response: Response) -> Array:
    """Whether anything from these ports can reach each user."""
    return port_gains(users, response) > 1e-12 * users.path_gains


def count_twins(users: Users, others: Users) -> int:
    """How many of the users have just the rays or the samples of one of the others."""
    known = {hash(numbers.tobytes()) for numbers in others._numbers}
    return sum(hash(numbers.tobytes()) in known for numbers in users._numbers)


def median_path_gain(users: Users) -> float:
    """Of those who are reached."""
    return float(np.median(users.path_gains[users.path_gains > 0]))


def main_directions(users: Users) -> tuple[Array, Array] | None:
    """The azimuth and the elevation of each reached user's strongest ray. Samples have none."""
    if users.rays is None:
        return None
    rays = users.rays[:, users.path_gains > 0]
    azimuths, elevations, _ = rays[:, np.arange(rays.shape[1]), rays[2].argmax(axis=1)]
    return azimuths, elevations


def region_of(users: Users) -> Region:
    """The ranges that hold 95% of those azimuths and 95% of those elevations, in whole degrees."""
    if not (directions := main_directions(users)):
        return SPHERE
    azimuths, elevations = directions
    middle = np.angle(np.exp(1j * np.radians(azimuths)).sum(), deg=True)
    about_the_middle = (azimuths - middle + 180) % 360 - 180 + middle
    percents = _OUTLYING_PERCENT, 100 - _OUTLYING_PERCENT
    (left, right), (low, high) = (
        np.percentile(angles, percents).round().tolist()
        for angles in (about_the_middle, elevations)
    )
    return Region((left, right), (low, high))


def weakest_mean(values: Array, share: float) -> Array:
    """The mean of the lowest share of the values on the last axis. The last may count in part."""
    count = share * values.shape[-1]
    last = math.ceil(count) - 1
    lowest = np.partition(values, last, axis=-1)
    return (lowest[..., :last].sum(axis=-1) + (count - last) * lowest[..., last]) / count
