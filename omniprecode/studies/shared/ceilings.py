"""Judge every case of a study by its keep-out regions."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from ...core.types import Array, Tally
from ...execution.runner import Job, Runner
from ...pattern.band import Band, Frequency
from ...pattern.keep_out import TOLERANCE_DB, KeepOut, keep_out_gains_db
from ...results.tables import Table, as_table
from .cases import Case

_LIGHT_JOBS = 40  # so few are not worth starting workers for


def highest_gains_db(
    cases: Sequence[Case], bands: Sequence[Band], keep_outs: Sequence[KeepOut], runner: Runner
) -> Array:
    """The highest gain at any frequency, as (cases, regions)."""
    jobs = [
        Job(partial(_measure, case, frequency, keep_outs))
        for case, band in zip(cases, bands, strict=True)
        for frequency in band.frequencies
    ]
    tallies = iter(runner.run("Keep-out regions", jobs, len(jobs) <= _LIGHT_JOBS))
    by_case = (islice(tallies, len(band.frequencies)) for band in bands)
    return np.array([np.max([tally["gain_db"] for tally in own], axis=0) for own in by_case])


def _measure(case: Case, frequency: Frequency, keep_outs: Sequence[KeepOut], unit: int) -> Tally:
    emission = case.emission.on(frequency.array, frequency.faults)
    return {"gain_db": keep_out_gains_db(emission, keep_outs)}


def keep_out_table(cases: Sequence[Case], keep_outs: Sequence[KeepOut], gains_db: Array) -> Table:
    """A row for each case and region, from those gains. A verdict reads this table and no other."""
    return as_table(
        [
            {
                **case.names,
                "region": str(keep_out.region),
                "max_gain_db": keep_out.max_gain_db,
                "keep_out_gain_db": gain_db,
                "keep_out_margin_db": keep_out.max_gain_db - gain_db,
                "keeps_ceiling": bool(keep_out.max_gain_db - gain_db >= -TOLERANCE_DB),
            }
            for case, own_db in zip(cases, gains_db, strict=True)
            for keep_out, gain_db in zip(keep_outs, own_db, strict=True)
        ]
    )


def keep_out_notes(cases: Sequence[Case]) -> Iterator[str]:
    """Say why a gain in a keep-out region may be above what maps show."""
    phrases = []
    for case in cases:
        airtime = case.emission.airtime
        if airtime.is_steady:
            continue
        if airtime.turns > 1:
            judged = "its strongest beam during that beam's own slot"
        elif airtime.is_one_at_a_time:
            judged = "its strongest matrix within that matrix's own resource block"
        else:
            judged = f"the strongest slot of the {case.precoder.space_time_code.name} code"
        phrases.append(f"{case.entry.label} is judged by {judged}")
    if phrases:
        listing = "; ".join(dict.fromkeys(phrases))
        yield f"In a keep-out region, {listing}. That is more than maps and cuts show."
