"""What the ber, rate and detection studies share: a link from each case toward each direction.

They simulate the config's directions and levels, and `theory_table` fills in the curves between.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product, starmap
from typing import Any, NamedTuple

import numpy as np

from ...antenna.response import response_of
from ...baseband.link import Link, Pilots, make_link, with_more_power
from ...channels.user_fading import antenna_note
from ...config.channels import Direction, OwnUsersSection, UsersConfig
from ...core.errors import errors_about
from ...core.messages import Aside, muted
from ...core.types import Tally
from ...execution.runner import Job, Runner
from ...results.notes import diversity_notes, element_notes, idle_key_notes
from ...results.tables import Table, as_table, some_of, stacked
from .cases import Case, coded_streams

SERVED_SHARE = 0.95  # of the directions, which must meet the target in a table named served

_PLACING_KEYS = "array.spacing", "array.downtilt_deg", "array.panels", "array.panel_spacing"
_SMOOTH_LEVELS = 33  # along a sweep of Eb/N0 or SNR
_MAX_SMOOTH_CASES = 100  # a study with more gets no smooth theory
_LIGHT_TERMS = 2**12  # users x streams x modes, below which theory is not worth starting workers

# Gives a row of theory for a link at each level in dB. It must be picklable.
Theory = Callable[[Link, list[float]], list[dict[str, Any]]]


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
        """The relative solid angle that it stands for, which shrinks toward the poles."""
        return math.cos(math.radians(np.nan_to_num(self.direction.elevation_deg)))


def points_of(
    config: UsersConfig,
    case: Case,
    pilots: Pilots | None = None,
    directions: Sequence[Direction] | None = None,
) -> list[Point]:
    """The case's link toward each direction, by default the config's, with Eb/N0 still unset."""
    link_through = partial(
        make_link,
        case.array,
        case.precoder,
        modulation=config.modulation_of(case.entry),
        receive_antennas=config.receive_antennas,
        pilots=pilots,
        detector=config.detector_of(case.entry),
    )
    # Only a cluster's scatter has directions, and so meets the pattern.
    direct = case.emission.power_factor
    scattered = direct if config.channel.kind == "cluster" else case.emission.scatter_factor
    points, own = [], config.population
    if own and isinstance(config.channel, OwnUsersSection):
        direct *= config.channel.shift(own.everyone)
    with errors_about(case.title), muted():  # the study's notes say what a link would log
        for direction in directions or config.channel.directions():
            link = link_through(own.judged if own else config.channel.toward(direction))
            points.append(Point(case, direction, with_more_power(link, direct, scattered)))
    return points


def swept_angles(table: Table) -> list[str]:
    """The columns of angles that vary."""
    return [name for name in Direction._fields if np.unique(table[name]).size > 1]


def channel_notes(config: UsersConfig, points: Sequence[Point]) -> Iterator[str]:
    """What the channel leaves out, who loses diversity, and where theory has no closed form."""
    channel = config.channel
    if channel.kind == "rayleigh" or getattr(channel, "k_factor_db", None) is not None:
        yield from element_notes(config.array.port_name, channel.kind)
    if config.population and isinstance(channel, OwnUsersSection):
        yield from channel.notes(config.population.everyone)
        yield (
            f"Intervals and ties are for these {len(config.population.judged):,} users. Other "
            "users of the same cell can give figures well outside them, most of all the weakest."
        )
    if isinstance(channel, OwnUsersSection) and (samples := channel.given.samples) is not None:
        yield from filter(None, [antenna_note(samples.shape[2], config.receive_antennas)])
        placing = type(config.array).model_fields.keys() - {"impairments"}
        if any(config.is_changed(f"array.{key}") for key in placing):
            yield (
                "Sampled channels hold the element, the spacing and the tilt already. The keys of "
                "array only set how precoders are made, and what they radiate."
            )
    if channel.kind == "rayleigh":
        idle = [key for key in _PLACING_KEYS if config.is_changed(key)]
        yield from idle_key_notes(idle, "rayleigh")
    fading = dict.fromkeys(point.case for point in points if point.link.channel.variances.size)
    yield from diversity_notes(coded_streams(list(fading)))
    is_dual = any(point.case.precoder.is_dual_polarised for point in points)
    if config.array.port_patterns and channel.kind != "rayleigh":
        yield Aside(
            "The port patterns give both polarisations of the field, and each receive antenna "
            "hears both."
        )
    elif is_dual and config.population and config.population.everyone.samples is not None:
        yield (
            "A second polarisation meets the user's sample that lies half of them further on. So "
            "it gains no diversity if the samples are alike, or if there is only one."
        )
    elif is_dual:
        yield Aside(
            "Two polarisations fade apart and do not mix, and each receive antenna hears both."
        )
    is_coupled = any(not point.link.code.is_orthogonal for point in points)
    if is_coupled and config.array.port_patterns and channel.kind not in ("rayleigh", "cluster"):
        yield (
            "A code that is not orthogonal depends on the streams' phases, which here are those of "
            "the ports' main polarisation. That is exact only where the other one is weak."
        )
    if not all(point.link.reception.is_exact for point in points):
        what = "A sum of rays" if config.population else "The best of several fading beams"
        yield Aside(
            f"{what} has no closed form. Its theory is integrated "
            "numerically, and is left out where it could be off by 2%. The level that serves most "
            f"{config.user_noun} is good to about 0.3 dB, and is left out for too rare a target."
        )


def theory_table(
    config: UsersConfig,
    by_case: Sequence[Sequence[Point]],
    axis: str,
    levels: Sequence[float],
    theory: Theory,
    runner: Runner,
) -> dict[str, Table]:
    """The table ``theory``, at finer steps than were simulated, so that it draws as smooth curves.

    ``axis`` is the column of the ``levels``. Each sweep that is too coarse is refined in turn,
    while the others keep only the values that figures show. If none is, there is no table.
    """
    sweeps = dict(zip(Direction._fields, config.channel.sweeps(), strict=True)) | {axis: levels}
    first_points = [points[0] for points in by_case]
    jobs, labels = [], []
    for (case, _, link), (along, values) in product(first_points, sweeps.items()):
        count = _SMOOTH_LEVELS if along == axis else _smooth_angles(case, link, values)
        if not 1 < len(values) < count or len(by_case) > _MAX_SMOOTH_CASES:
            continue
        fine = np.union1d(values, np.linspace(min(values), max(values), count).round(9)).tolist()
        grid = {name: fine if name == along else some_of(sorted(sweeps[name])) for name in sweeps}
        directions = list(starmap(Direction, product(grid["azimuth_deg"], grid["elevation_deg"])))
        points = points_of(config, case, link.pilots, directions)
        jobs.append(Job(partial(_evaluate, theory, [point.link for point in points], grid[axis])))
        rows = [
            case.names | point.angles | {"along": along, axis: level}
            for point, level in product(points, grid[axis])
        ]
        labels.append(as_table(rows))
    is_light = all(
        link.channel.users * link.channel.streams * link.channel.variances.size < _LIGHT_TERMS
        for _, _, link in first_points
    )
    tallies = runner.run("Smooth theory", jobs, is_light)
    parts = [label | tally for label, tally in zip(labels, tallies, strict=True)]
    if not parts:
        return {}
    return {"theory": stacked(parts)}


def _smooth_angles(case: Case, link: Link, angles_deg: Sequence[float]) -> int:
    """How many angles draw a sweep smoothly: 24 to a beamwidth, from 91 to at most 720.

    Fading and many streams make each angle slower, so they lower the upper limit. Theory with no
    closed form is too slow to refine at all. A channel with no direction has NaN for its angle.
    """
    span = np.radians(np.nan_to_num(np.ptp(angles_deg)))
    beamwidths = span * max(response_of(case.array).aperture)
    cost = (6 if link.channel.variances.size else 1) + link.code.streams // 16
    is_exact = link.reception.is_exact and (
        link.code.is_orthogonal or not link.channel.variances.size
    )
    return int(np.clip(24 * beamwidths, 91, 720 // cost)) if is_exact else 0


def _evaluate(theory: Theory, links: list[Link], levels: list[float], unit: int) -> Tally:
    return as_table([row for link in links for row in theory(link, levels)])
