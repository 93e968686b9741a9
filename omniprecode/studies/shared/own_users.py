"""What a study reports of its own users: how they were read, and each precoder's gains at them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...antenna.response import response_of
from ...channels.users import WEAKEST_SHARE, Users, heard_by, unreached_note, weakest_mean
from ...config.users import Population
from ...core.errors import errors_about
from ...core.messages import Aside
from ...results.tables import Table, as_table
from .cases import Case


def gains_table(population: Population, cases: Sequence[Case], excess_db: Sequence[float]) -> Table:
    """Each case's gains on the users who judge it, and on any that designs were fitted to.

    They are at the levels as given, and without what a case gains by its excess power.
    """
    shares = [vars(case.entry)["weakest_share"] for case in cases if case.fits_users]
    share, everyone = shares[0] if shares else WEAKEST_SHARE, population.everyone
    rows: list[dict[str, Any]] = []
    for case, case_excess_db in zip(cases, excess_db, strict=True):
        with errors_about(case.title):
            judged = _figures(case, population.judged, share, case_excess_db)
            fitted = _figures(case, population.fitted, share, case_excess_db)
        left_out = {"unreached_users": int((everyone.path_gains == 0).sum())}
        left_out["unheard_users"] = len(everyone) - sum(
            [*left_out.values(), judged["users"], fitted["users"]]
        )
        named = {f"fitted_{name}": value for name, value in fitted.items()}
        rows.append(case.names | judged | named | left_out | {"share": share})
    return as_table(rows)


def _figures(case: Case, users: Users | None, share: float, excess_db: float) -> dict[str, Any]:
    is_heard = np.zeros(0, bool) if users is None else heard_by(users, response_of(case.array))
    if users is None or not is_heard.any():
        return {"weakest_gain_db": None, "median_gain_db": None, "users": 0}
    gains = case.emission.power_factor * users.gains(case.array, case.precoder)[is_heard]
    gains_db = 10 * np.log10(gains.clip(1e-40)) - excess_db
    return {
        "weakest_gain_db": float(weakest_mean(gains_db, share)),
        "median_gain_db": float(np.median(gains_db)),
        "users": int(is_heard.sum()),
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
    if population.fitted is None:
        return
    yield Aside(
        f"Designs are fitted to every second user who is reached, {len(population.fitted):,} in "
        f"all. Every precoder is judged on the other {len(population.judged):,}, in user_gains.csv."
    )
    for row, case in enumerate(cases):
        if case.fits_users and math.isfinite(table["weakest_gain_db"][row]):
            yield _design_note(table, row, cases)


def _design_note(table: Table, row: int, cases: Sequence[Case]) -> str:
    weakest_db, medians_db = table["weakest_gain_db"], table["median_gain_db"]
    own_db = [table[f"fitted_{name}_gain_db"][row] for name in ("weakest", "median")]
    note = (
        f"{cases[row].title}: on users that it was not fitted to, the weakest "
        f"{100 * table['share'][row]:.3g}% have a mean gain of {weakest_db[row]:z.1f} dB, and the "
        f"median user {medians_db[row]:z.1f} dB. On its own users those are {own_db[0]:z.1f} and "
        f"{own_db[1]:z.1f}."
    )
    rivals = [
        n
        for n, case in enumerate(cases)
        if case.array.shape == cases[row].array.shape and not case.fits_users
    ]
    if rivals:
        best = max(rivals, key=weakest_db.__getitem__)
        note += (
            f" Beside {cases[best].entry.label}, the best of those that were not fitted, it gives "
            f"the other users' weakest {weakest_db[row] - weakest_db[best]:+z.1f} dB and their "
            f"median {medians_db[row] - medians_db[best]:+z.1f} dB."
        )
    return note
