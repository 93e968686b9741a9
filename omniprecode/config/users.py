"""The channels that bring a user's own rays or samples, and who of them a study fits and judges."""

from functools import cached_property
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import WithJsonSchema, model_validator

from ..channels.users import Users, median_path_gain, region_of
from ..core.errors import InputError
from ..files.users import ALIASES, CHOICES, load_users
from ..pattern.region import Region
from .packed import packed_text, unpack
from .sections import Azimuth, Section
from .values import Choice, FilePath, Size, one_or_many


class Population(NamedTuple):
    """All of a study's own users, at their levels as given.

    Of those who are reached, designs are ``fitted`` to some, and all are ``judged`` on the rest.
    """

    everyone: Users
    fitted: Users | None
    judged: Users

    @classmethod
    def of(cls, users: Users, has_designs: bool) -> "Population":
        """Every second user is fitted, so a file sorted by place or level splits evenly."""
        is_reached = users.path_gains > 0
        if not has_designs:
            return cls(users, None, users[is_reached])
        if is_reached.sum() < 2:
            raise InputError(
                "a design is fitted to some users and judged on the others, so it needs two or "
                "more: give more, or give the design a region"
            )
        reached = users[is_reached]
        return cls(users, reached[::2], reached[1::2])


class OwnUsers(Section):
    """What both ways of giving users share."""

    shift_to_median: bool = True
    """Multiply all levels by one factor, so that an SNR is that of the median user from one
    isotropic antenna. With false, it is the transmitter's, before any path loss."""

    @cached_property
    def given(self) -> Users:
        """The users, at their levels as given."""
        raise NotImplementedError

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        _ = self.given
        return self

    @cached_property
    def users_region(self) -> Region:
        """Where most of their strongest rays leave."""
        return region_of(self.given)

    def on_antennas(self, count: int) -> Users:
        """The users, with no more receive antennas than a link takes."""
        samples = self.given.samples
        if samples is None or samples.shape[2] <= count:
            return self.given
        return Users.from_channels(samples[:, :, :count])

    def shift(self, users: Users) -> float:
        """The factor on every user's power."""
        return 1 / median_path_gain(users) if self.shift_to_median else 1.0


def _option(key: str) -> Choice:
    return Choice(key, CHOICES[key], **ALIASES)


class UsersFile(OwnUsers):
    """The keys of `load_users`."""

    path: FilePath
    """A .npz, a .mat, or a table with a line for each ray, relative to the config."""
    bearing_deg: Azimuth | None = None
    """The azimuth of the array's boresight among the file's. By default the file's own, or 0."""
    variables: Annotated[tuple[str, ...], one_or_many(str)] | None = None
    """The names of the rays' azimuth, elevation and power, or the one name of the channels."""
    axes: Annotated[tuple[str, ...], one_or_many(str)] | None = None
    """What each axis counts: users and rays; or users, samples, receive, and either rows and
    columns, or antennas."""
    angle_unit: Annotated[str, _option("angle_unit")] | None = None
    """The unit of angles whose names give none."""
    power_unit: Annotated[str, _option("power_unit")] | None = None
    """The unit of a power whose name gives none."""
    elevation_from: Annotated[str, _option("elevation_from")] | None = None
    """Where the rays' second angle is measured from."""
    size: Size | None = None
    """The array's size, for channels with an axis of antennas."""
    antenna_order: Annotated[str, _option("antenna_order")] | None = None
    """How that axis runs, from the top left antenna."""
    conjugate: bool = False
    """Whether the file's channels meet the weights with a conjugate."""

    @cached_property
    def given(self) -> Users:
        keys = UsersFile.model_fields.keys() - OwnUsers.model_fields.keys()
        options = {key: getattr(self, key) for key in keys}
        options["axes"] = ",".join(self.axes or ())  # which may be one text, or a list
        return load_users(**options)


class PackedUsers(OwnUsers):
    """Users from Python, packed as text so that the config stays plain data."""

    packed: Annotated[str, WithJsonSchema({"x-type": "text that a run saved", "type": "string"})]
    """Their rays or samples. From Python, give the `Users` themselves, here or as the channel."""

    @classmethod
    def keys_of(cls, value: Any) -> dict[str, Any]:
        return {"packed": value}

    @model_validator(mode="before")
    @classmethod
    def _pack(cls, keys: Any) -> Any:
        keys = cls.keys_of(keys) if isinstance(keys, Users) else keys
        if isinstance(keys, dict) and isinstance(users := keys.get("packed"), Users):
            numbers = users.samples if users.rays is None else users.rays
            return keys | {"packed": packed_text(np.asarray(numbers))}
        return keys

    @cached_property
    def given(self) -> Users:
        numbers = unpack(self.packed)
        is_rays = numbers.ndim == len(numbers) == 3
        return Users.from_rays(*numbers) if is_rays else Users.from_channels(numbers)
