"""The links from each case to each of a channel's directions, for the studies of users."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..baseband.model import Link, Pilots, make_link
from ..config.channels import Direction
from ..config.users import UsersConfig
from ..core.errors import blaming
from ..results.tables import Table
from ..results.verdicts import element_notes, idle_key_notes
from .cases import Case

SERVED_SHARE = 0.95


class Point(NamedTuple):
    """One case toward one direction."""

    case: Case
    direction: Direction
    link: Link

    @property
    def angles(self) -> dict[str, float]:
        """The direction, as columns."""
        return {name: float(angle) for name, angle in self.direction._asdict().items()}

    @property
    def area(self) -> float:
        """Its solid angle. A sweep's directions crowd toward the poles."""
        return math.cos(math.radians(np.nan_to_num(self.direction.elevation_deg)))


def points_of(
    config: UsersConfig,
    case: Case,
    modulation: str = "bpsk",
    pilots: Pilots | None = None,
    directions: Sequence[Direction] | None = None,
) -> list[Point]:
    """The case's link toward each direction, with its Eb/N0 still to be set."""
    constellation, points = case.modulation(modulation), []
    with blaming(case.title):
        for direction in directions or config.channel.directions():
            channel = config.channel.toward(direction)
            link = make_link(
                case.array, case.precoder, channel, constellation, config.receive_antennas, pilots
            )
            points.append(Point(case, direction, link))
    return points


def swept_angles(table: Table) -> list[str]:
    """The columns of angles that vary."""
    return [name for name in Direction._fields if np.unique(table[name]).size > 1]


def channel_notes(config: UsersConfig, points: Sequence[Point]) -> tuple[str, ...]:
    """What the channel leaves out, and where theory has no closed form."""
    channel = config.channel
    notes: list[str] = []
    if channel.kind == "rayleigh" or getattr(channel, "k_factor_db", None) is not None:
        notes += element_notes(config.array.port_name, channel.kind)
    if channel.kind == "rayleigh":
        idle = filter(config.is_changed, ["array.spacing", "array.downtilt_deg"])
        notes += idle_key_notes(list(idle), "rayleigh")
    if any(point.case.precoder.is_dual_polarised for point in points):
        notes.append(
            "Two polarisations fade apart and do not mix, and each receive antenna hears both."
        )
    if not all(point.link.reception.is_exact for point in points):
        notes.append(
            "The best of several fading beams has no closed form. Its theory is integrated "
            "numerically, and is left out where it could be off by 2%. The level that serves most "
            "directions is good to about 0.3 dB, and is left out for too rare a target."
        )
    return tuple(notes)
