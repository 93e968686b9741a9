"""Theory at finer steps than the simulated points, so that it draws as a smooth curve."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..antenna.response import Response
from ..baseband.model import Link
from ..config.channels import Direction
from ..config.users import UsersConfig
from ..core.types import Tally
from ..results.tables import Table, as_table, some_of
from .runner import Job, Runner
from .users import Point, points_of

_THEORY_LEVELS, _THEORY_ANGLES, _THEORY_CASES = 33, 720, 100


def theory_table(
    config: UsersConfig,
    users: Sequence[Sequence[Point]],
    axis: str,
    levels: Sequence[float],
    theory: Callable[[Link, Sequence[float]], Mapping[str, Any]],
    runner: Runner,
) -> dict[str, Table]:
    """The theory between the simulated points, along each sweep, for the slices that figures show.

    ``theory`` gives columns for a link at some levels, and must be picklable.
    """
    sweeps = dict(zip(Direction._fields, config.channel.sweeps(), strict=True)) | {axis: levels}
    tasks = []
    for own, (along, values) in product(users, sweeps.items()):
        case, link = own[0].case, own[0].link
        count = _THEORY_LEVELS
        if along != axis:  # the pattern changes within a beamwidth, and the best of fades is slow
            beams = np.radians(np.ptp(values)) * max(Response(case.array).aperture)
            most = _THEORY_ANGLES // (
                1 + 5 * bool(link.channel.variances.size) + link.code.streams // 16
            )
            count = int(np.clip(24 * np.nan_to_num(beams), 91, most)) * link.reception.is_exact
        if not 1 < len(values) < count or len(users) > _THEORY_CASES:
            continue
        dense = {name: some_of(sorted(held)) for name, held in sweeps.items()}
        dense[along] = np.union1d(
            values, np.linspace(min(values), max(values), count).round(9)
        ).tolist()
        directions = [
            Direction(*angles) for angles in product(*(dense[name] for name in Direction._fields))
        ]
        points = points_of(config, case, link.modulation.name, link.pilots, directions)
        tasks.append((along, dense[axis], points))
    jobs = [
        Job(partial(_theory, theory, [point.link for point in points], at))
        for _, at, points in tasks
    ]
    is_light = all(
        own[0].link.channel.means.size * own[0].link.channel.variances.size < 2**12 for own in users
    )
    parts = [
        as_table(
            [
                point.case.names | point.angles | {"along": along, axis: level}
                for point in points
                for level in at
            ]
        )
        | tally
        for (along, at, points), tally in zip(
            tasks, runner.run("Smooth theory", jobs, is_light), strict=True
        )
    ]
    return (
        {"theory": {name: np.concatenate([own[name] for own in parts]) for name in parts[0]}}
        if parts
        else {}
    )


def _theory(
    theory: Callable[..., Mapping[str, Any]], links: list[Link], levels: list[float], unit: int
) -> Tally:
    found = [theory(link, levels) for link in links]
    return {name: np.array([own[name] for own in found], float).ravel() for name in found[0]}
