"""The computation of the rate study."""

import math
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np

from ...baseband.efficiency import draw_gains, efficiency, ergodic_by_user, outage_rates
from ...baseband.intervals import percentile_interval
from ...baseband.link import Link
from ...core.messages import Aside
from ...core.randomness import Purpose, seeded
from ...core.types import Array, Tally
from ...execution.runner import Job, Runner
from ...results.notes import FEW_TRIALS
from ...results.result import Result
from ...results.scores import efficiency_ranking
from ...results.tables import Table, as_table, columns
from ..shared.cases import code_label
from ..shared.comparison import PERCENTILES, Comparison
from ..shared.users import Point, channel_notes, points_of, swept_angles, theory_table
from .config import RateConfig

_PERCENTS = np.linspace(0, 100, 201)  # at which a distribution of rates is kept
_ROUNDING = 1e-6  # the least relative margin of an interval, since draws have single precision
_OWN_INFORMATION = (
    "A code that is not orthogonal gets its own mutual information, which the best receiver can "
    "reach. In fading, its theory is integrated numerically, to about 2%, and is left out for too "
    "rare an outage."
)


def run(config: RateConfig, runner: Runner) -> Result:
    """Draw each case's channel toward each direction once, for every SNR."""
    comparison = Comparison.build(config, runner)
    by_case = [points_of(config, case) for case in comparison.cases]
    points = list(chain(*by_case))

    measure = partial(_measure, config.snr_db, config.outage, config.trials, config.seed)
    excess_db = comparison.excess_by_row(as_table([point.case.names for point in points]))
    jobs = [Job(partial(measure, point.link, excess_db[n], n)) for n, point in enumerate(points)]
    tallies = dict(zip((point.link for point in points), runner.run("Rates", jobs), strict=True))

    table = as_table(
        [
            _row(config, point, tallies[point.link], level)
            for point, level in product(points, range(len(config.snr_db)))
        ]
    )
    users, arrays = _distributions(config, by_case, tallies)
    tables = {
        "results": table,
        "users": users,
        **comparison.design_table,
        **theory_table(
            config, by_case, "snr_db", config.snr_db, partial(_theory, config.outage), runner
        ),
    }
    names = "size", "precoder", *comparison.amplifier_column, *swept_angles(table)
    summary = columns(table, *names, "snr_db", "ergodic_rate", "outage_rate", "code_rate")

    fair_rates = np.concatenate([tallies[point.link]["fair_outage_rate"] for point in points])
    ranking = efficiency_ranking(
        table, fair_rates, excess_db.repeat(len(config.snr_db)), config.outage, config.power
    )
    notes = [*comparison.notes, *channel_notes(config, points)]
    if not all(point.link.code.is_orthogonal for point in points):
        notes.append(Aside(_OWN_INFORMATION))
    if config.trials < (enough := math.ceil(FEW_TRIALS / config.outage)):
        notes.append(f"Few trials fell in outage: set trials to {enough}.")
    return comparison.result(ranking, tables, summary, notes, arrays)


def _measure(
    levels: tuple[float, ...],
    outage: float,
    trials: int,
    seed: int,
    link: Link,
    excess_db: float,
    number: int,
    unit: int,
) -> Tally:
    """One point's rates, with a row for each SNR.

    The ergodic and outage rates each hold the estimate, the ends of its 95% interval, and the
    theory. ``by_user`` and ``by_fade`` hold percentiles. ``fair_outage_rate`` is without what the
    case gains by radiating ``excess_db`` more than it is fed. It is the theory, where known.
    """
    gains = draw_gains(link, trials, seeded(seed, Purpose.TRIALS, number))
    with_fair = [*levels, *(snr_db - excess_db for snr_db in levels)]
    at_outage, fair = outage_rates(link, with_fair, outage).reshape(2, -1)
    rows = []
    for level, (snr_db, exact) in enumerate(
        zip(levels, ergodic_by_user(link, levels), strict=True)
    ):
        rates = np.sort(efficiency(link, snr_db, gains))
        mean = rates.mean()
        margin = max(1.96 * rates.std(ddof=1) / np.sqrt(trials), _ROUNDING * mean)
        low, high = percentile_interval(rates, 100 * outage)
        interval = low.clip(0) * (1 - _ROUNDING), high * (1 + _ROUNDING)
        if np.isnan(fair[level]):
            fair[level] = np.quantile(efficiency(link, snr_db - excess_db, gains), outage)
        rows.append(
            {
                "ergodic_rate": [mean, max(mean - margin, 0), mean + margin, exact.mean()],
                "outage_rate": [np.quantile(rates, outage), *interval, at_outage[level]],
                "fair_outage_rate": fair[level],
                "by_user": np.percentile(exact, _PERCENTS),
                "by_fade": np.percentile(rates, _PERCENTS),
            }
        )
    return as_table(rows)


def _distributions(
    config: RateConfig, by_case: list[list[Point]], tallies: dict[Link, Tally]
) -> tuple[Table, dict[str, Array]]:
    """The table ``users``, with a row for each case and SNR, and each row's rate percentiles.

    They are taken over the users. Where there is only one user, they are taken over the fades.
    """
    over, key = ("users", "by_user") if config.has_several_users else ("fades", "by_fade")
    rows, arrays = [], {}
    for row, (points, level) in enumerate(product(by_case, range(len(config.snr_db)))):
        rates = tallies[points[0].link][key][level]
        if len(points) > 1:  # a sweep, with one user and so one rate toward each direction
            by_direction = [tallies[point.link][key][level, 0] for point in points]
            areas = [max(point.area, 1e-12) for point in points]
            rates = np.percentile(by_direction, _PERCENTS, weights=areas, method="inverted_cdf")
        arrays[f"rate_percentiles_{row}"] = rates
        # There are two steps to each per cent.
        named = {f"rate_{name}": rates[2 * percent] for name, percent in PERCENTILES.items()}
        rows.append(points[0].case.names | {"snr_db": config.snr_db[level], "over": over} | named)
    return as_table(rows), arrays


def _theory(outage: float, link: Link, levels: list[float]) -> list[dict[str, Any]]:
    both = zip(ergodic_by_user(link, levels), outage_rates(link, levels, outage), strict=True)
    return [
        {"ergodic_rate_theory": by_user.mean(), "outage_rate_theory": at_outage}
        for by_user, at_outage in both
    ]


def _row(config: RateConfig, point: Point, tally: Tally, level: int) -> dict[str, Any]:
    """A point's row at one SNR, where ``level`` is that SNR's index."""
    rates = {
        name + suffix: value
        for name in ("ergodic_rate", "outage_rate")
        for suffix, value in zip(("", "_low", "_high", "_theory"), tally[name][level], strict=True)
    }
    return {
        **point.case.names,
        "snr_db": float(config.snr_db[level]),
        **rates,
        **point.angles,
        "stbc": code_label(point.case.precoder.space_time_code),
        "code_rate": point.link.code_rate,
        "slots": point.case.slots,
        "trials": config.trials,
        "amplifiers": point.case.precoder.amplifiers,
    }
