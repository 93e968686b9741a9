"""The computation of the rate study."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ...baseband.intervals import percentile_interval
from ...baseband.model import Link
from ...baseband.rates import draw_powers, efficiency, ergodic_by_user
from ...core.seeds import Purpose, seeded
from ...core.types import Tally
from ...execution.cases import code_label
from ...execution.comparison import PERCENTILES, Comparison
from ...execution.runner import Job, Runner
from ...execution.theory import theory_table
from ...execution.users import Point, channel_notes, points_of, swept_angles
from ...results.result import Result
from ...results.tables import as_table, columns
from ...results.verdicts import FEW_TRIALS, efficiency_verdict
from .config import RateConfig

_PERCENTS = np.linspace(0, 100, 201)


def run(config: RateConfig, runner: Runner) -> Result:
    """Draw each case's channel toward each direction once, for every SNR."""
    comparison = Comparison.build(config, runner)
    cases = comparison.cases
    users = [points_of(config, case) for case in cases]
    points = [point for own in users for point in own]
    measure = partial(_measure, config.snr_db, config.outage, config.trials, config.seed)
    jobs = [Job(partial(measure, point.link, number)) for number, point in enumerate(points)]
    tallies = dict(zip((point.link for point in points), runner.run("Rates", jobs), strict=True))
    levels = list(enumerate(config.snr_db))
    table = as_table(
        [_row(config, point, tallies[point.link], n) for point in points for n, _ in levels]
    )
    spreads: list[dict[str, Any]] = []
    arrays = {}
    for own, (n, snr_db) in product(users, levels):
        # One direction has no spread of users, so its fades stand for them.
        key = "by_user" if config.has_several_users else "by_fade"
        rates = np.array([tallies[point.link][key][n] for point in own])
        if len(own) > 1:
            areas = [max(point.area, 1e-12) for point in own]
            rates = np.percentile(rates[:, 0], _PERCENTS, weights=areas, method="inverted_cdf")
        arrays[f"rate_percentiles_{len(spreads)}"] = rates = rates.ravel()
        named = {f"rate_{name}": rates[2 * percent] for name, percent in PERCENTILES.items()}
        spreads.append(own[0].case.names | {"snr_db": snr_db, "over": key[3:] + "s"} | named)
    tables = {"results": table, "users": as_table(spreads)} | comparison.design_table
    tables |= theory_table(
        config, users, "snr_db", config.snr_db, partial(_theory, config.outage), runner
    )
    shown = (
        *comparison.amplifier_column,
        *swept_angles(table),
        "snr_db",
        "ergodic_rate",
        "outage_rate",
    )
    summary = columns(table, "size", "precoder", *shown, "code_rate")
    notes = comparison.notes + channel_notes(config, points)
    if config.trials * config.outage < FEW_TRIALS:
        notes += (f"Few trials fell in outage: set trials to {FEW_TRIALS / config.outage:.0f}.",)
    verdict = efficiency_verdict(table, comparison.excess_by_row(table), config.outage)
    return comparison.result(verdict, tables, summary, notes, arrays)


def _measure(
    levels: Sequence[float],
    outage: float,
    trials: int,
    seed: int,
    link: Link,
    point: int,
    unit: int,
) -> Tally:
    powers = draw_powers(link, trials, seeded(seed, Purpose.TRIALS, point))
    low, high = percentile_interval(powers, 100 * outage)
    floors = np.array(
        [np.quantile(powers, outage), max(low, 0), high, link.reception.quantile(outage)]
    )
    fades, found = np.percentile(powers, _PERCENTS), []
    for snr_db in levels:
        rates, exact = efficiency(link, snr_db, powers), ergodic_by_user(link, snr_db)
        mean = rates.mean()
        # The floor covers the single precision of the draws, where nothing is random.
        margin = max(1.96 * rates.std(ddof=1) / math.sqrt(trials), 1e-6 * mean)
        found.append(
            {
                "ergodic_rate": [mean, max(mean - margin, 0), mean + margin, exact.mean()],
                "outage_rate": efficiency(link, snr_db, floors * [1, 1 - 1e-6, 1 + 1e-6, 1]),
                "by_user": np.percentile(exact, _PERCENTS),
                "by_fade": efficiency(link, snr_db, fades),
            }
        )
    return as_table(found)


def _theory(outage: float, link: Link, levels: Sequence[float]) -> dict[str, Any]:
    floor = link.reception.quantile(outage)
    return {
        "ergodic_rate_theory": [ergodic_by_user(link, level).mean() for level in levels],
        "outage_rate_theory": [efficiency(link, level, floor) for level in levels],
    }


def _row(config: RateConfig, point: Point, tally: Tally, level: int) -> dict[str, Any]:
    rates = {
        name + end: value
        for name in ("ergodic_rate", "outage_rate")
        for end, value in zip(("", "_low", "_high", "_theory"), tally[name][level], strict=True)
    }
    return {
        **point.case.names,
        "snr_db": float(config.snr_db[level]),
        **rates,
        **point.angles,
        "stbc": code_label(point.case.precoder.space_time_code),
        "code_rate": point.link.code_rate,
        "slots": point.case.precoder.slots,
        "trials": config.trials,
        "amplifiers": point.case.precoder.amplifiers,
    }
