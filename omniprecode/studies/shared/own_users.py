"""What a study reports of its own users: how they were read, and each precoder's gains at them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...antenna.response import response_of
from ...channels.users import (
    WEAKEST_SHARE,
    Users,
    count_twins,
    heard_by,
    unreached_note,
    weakest_mean,
)
from ...config.designed import DesignedSection
from ...config.users import Population
from ...core.errors import errors_about
from ...core.messages import Aside
from ...core.types import Array
from ...results.tables import Table, as_table
from .cases import Case

_RESAMPLES = 400


def gains_table(population: Population, cases: Sequence[Case], excess_db: Sequence[float]) -> Table:
    """Each case's gains on the users who judge it, and on any that designs were fitted to.

    They are at the levels as given, and without what a case gains by its excess power. The cases
    repeat for each share that a design raises.
    """
    unreached = int((population.everyone.path_gains == 0).sum())
    by_share: dict[float, list[dict[str, Any]]] = {share: [] for share in _shares(cases)}
    for case, case_excess_db in zip(cases, excess_db, strict=True):
        with errors_about(case.title):
            judged_db, fitted_db = (
                _gains_db(case, users) - case_excess_db
                for users in (population.judged, population.fitted)
            )
        unheard = len(population.everyone) - unreached - judged_db.size - fitted_db.size
        for share, rows in by_share.items():
            figures = _figures(judged_db, share) | _figures(fitted_db, share, "fitted_")
            left_out = {"unreached_users": unreached, "unheard_users": unheard}
            rows.append(case.names | figures | left_out | {"share": share})
    return as_table([row for rows in by_share.values() for row in rows])


def _share_of(case: Case) -> float:
    assert isinstance(case.entry, DesignedSection)
    return case.entry.weakest_share


def _shares(cases: Sequence[Case]) -> list[float]:
    return sorted({_share_of(case) for case in cases if case.fits_users}) or [WEAKEST_SHARE]


def _gains_db(case: Case, users: Users | None) -> Array:
    """At those of the users whom the ports can reach."""
    if users is None:
        return np.zeros(0)
    gains = case.emission.power_factor * users.gains(case.array, case.precoder)
    return 10 * np.log10(gains[heard_by(users, response_of(case.array))].clip(1e-40))


def _figures(gains_db: Array, share: float, prefix: str = "") -> dict[str, Any]:
    return {
        f"{prefix}weakest_gain_db": float(weakest_mean(gains_db, share)) if gains_db.size else None,
        f"{prefix}median_gain_db": float(np.median(gains_db)) if gains_db.size else None,
        f"{prefix}users": gains_db.size,
    }


def population_notes(population: Population, cases: Sequence[Case], table: Table) -> Iterator[str]:
    """Who was left out, who judges, and how each design does on both halves."""
    if note := unreached_note(population.everyone):
        yield note
    if unheard := table["unheard_users"].max():
        yield (
            f"For {unheard:,} of the users, every ray leaves where the ports send nothing. Designs "
            "and user_gains.csv leave them out, but links count them. Check the bearing."
        )
    if any(case.entry.kind in ("file", "weights") for case in cases):
        yield "If weights that you bring were fitted to any of these users, their figures flatter."
    if population.fitted is None:
        return
    yield Aside(
        f"Designs are fitted to every second user who is reached, {len(population.fitted):,} in "
        f"all. Every precoder is judged on the other {len(population.judged):,}, in user_gains.csv."
    )
    if twins := count_twins(population.judged, population.fitted):
        yield (
            f"Of the users who judge, {twins:,} are the same as a fitted one, which flatters a "
            "design: give each user once."
        )
    for row, case in enumerate(cases):
        if case.fits_users and math.isfinite(table["weakest_gain_db"][row]):
            at_its_share = table["share"] == _share_of(case)
            rows = {name: values[at_its_share] for name, values in table.items()}
            yield _design_note(population, rows, row, cases)


def _design_note(population: Population, table: Table, row: int, cases: Sequence[Case]) -> str:
    case, share = cases[row], table["share"][row]
    weakest_db, medians_db = table["weakest_gain_db"], table["median_gain_db"]
    own_db = [table[f"fitted_{name}_gain_db"][row] for name in ("weakest", "median")]
    note = (
        f"{case.title}: on users that it was not fitted to, the weakest {100 * share:.3g}% have a "
        f"mean gain of {weakest_db[row]:z.1f} dB, and the median user {medians_db[row]:z.1f} dB. "
        f"On its own users those are {own_db[0]:z.1f} and {own_db[1]:z.1f}."
    )
    rivals = [
        n
        for n, each in enumerate(cases)
        if each.array.shape == case.array.shape and not each.fits_users
    ]
    if rivals:
        best = max(rivals, key=weakest_db.__getitem__)
        lead_db = weakest_db[row] - weakest_db[best]
        both_db = np.array([_gains_db(each, population.judged) for each in (case, cases[best])])
        low_db, high_db = lead_db + _errors_of_a_lead(both_db, share)
        note += (
            f" Beside {cases[best].entry.label}, the best of those that this study did not fit, it "
            f"gives the other users' weakest {lead_db:+z.1f} dB ({low_db:+z.1f} to "
            f"{high_db:+z.1f}, over resamplings of the users) and their median "
            f"{medians_db[row] - medians_db[best]:+z.1f} dB."
        )
    return note


def _errors_of_a_lead(gains_db: Array, share: float) -> Array:
    """The 95% range of the first row's lead over the second, about its value, by the bootstrap."""
    rng, count = np.random.default_rng(0), gains_db.shape[1]
    picks = (rng.integers(count, size=count) for _ in range(_RESAMPLES))
    means_db = np.array([weakest_mean(gains_db[:, pick], share) for pick in picks])
    first_errors, second_errors = (means_db - weakest_mean(gains_db, share)).T
    return np.percentile(first_errors - second_errors, [2.5, 97.5])
