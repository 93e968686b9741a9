"""What every study that compares precoders does with its cases, keep-out regions included."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice

import numpy as np

from ...config.comparison import ComparisonConfig
from ...config.users import Population
from ...core.messages import Aside
from ...core.types import Array, Tally
from ...execution.runner import Job, Runner
from ...pattern.band import Band, Frequency, band_of
from ...pattern.emission import RADIATED, TOTAL
from ...pattern.gain import decibels
from ...pattern.keep_out import TOLERANCE_DB, KeepOut, keep_out_gains_db
from ...results.notes import excess_notes
from ...results.port_report import port_results
from ...results.ranking import Ranking
from ...results.result import Result
from ...results.tables import Table, as_table, rows_where
from .cases import Case, build_cases, slot_notes
from .own_users import gains_table, population_notes
from .verdict import verdict_of

PERCENTILES = {"p5": 5, "median": 50, "p95": 95}  # by their names in a column

_LIGHT_JOBS = 40  # so few are not worth starting workers for


@dataclass(frozen=True)
class Comparison:
    """A config and its cases, with the tables and notes that come from the cases alone."""

    config: ComparisonConfig
    cases: list[Case]
    bands: list[Band]  # of each case
    keep_out: Table | None  # if there are any such regions
    population: Population | None  # if the study has users of its own

    @classmethod
    def build(
        cls, config: ComparisonConfig, runner: Runner, traced: Population | None = None
    ) -> "Comparison":
        """Make every precoder's weights at every size, and judge them by any ceilings.

        The study's own users are those of its config, or those that it has ``traced``.
        """
        population, keep_outs = traced or config.population, config.all_keep_outs
        cases = build_cases(config, runner, population.fitted if population else None)
        bands = [band_of(case.array, case.impairments, config.bandwidth) for case in cases]
        if not keep_outs:
            return cls(config, cases, bands, None, population)
        gains_db = _highest_gains_db(cases, bands, keep_outs, runner)
        return cls(config, cases, bands, keep_out_table(cases, keep_outs, gains_db), population)

    @property
    def notes(self) -> tuple[str, ...]:
        """How files were read, where a precoder could not do as asked, and any excess power."""
        return self.notes_with_excess(self.most_excess_db())

    def most_excess_db(self) -> list[float]:
        """How much more each case radiates than it is fed, at its worst frequency."""
        return [
            max(case.excess_at(frequency).most_db for frequency in band.frequencies)
            for case, band in zip(self.cases, self.bands, strict=True)
        ]

    def notes_with_excess(self, most_excess_db: Sequence[float]) -> tuple[str, ...]:
        """The study's notes, given each case's excess power at its worst frequency."""
        notes = [note for case in self.cases for note in case.notes]
        notes += [*slot_notes(self.cases), *self._sine_notes()]
        notes += [note for band in self.bands for note in band.notes + band.shortfalls]
        notes += self._power_notes()
        if self.population:
            notes += population_notes(self.population, self.cases, self._user_gains)
        if self.keep_out:
            notes += _keep_out_notes(self.cases)
        excess_db = {}
        for case, amount_db in zip(self.cases, most_excess_db, strict=True):
            title = (
                f"{case.title}, in one of its slots,"
                if case.excess.radiated_powers.size > 1
                else case.title
            )
            excess_db[title] = amount_db
        return (*dict.fromkeys(notes), *excess_notes(excess_db))

    @cached_property
    def _user_gains(self) -> Table:
        assert self.population
        excess_db = self.excess_by_row(as_table([case.names for case in self.cases]))
        return gains_table(self.population, self.cases, excess_db.tolist())

    def _sine_notes(self) -> Iterator[str]:
        """Say that a region's u and v do not tilt with the panel, as those of a map do."""
        regions = [self.config.requirements.region, *(k.region for k in self.config.all_keep_outs)]
        if self.cases[0].array.downtilt_deg and any(region and region.u for region in regions):
            yield (
                "A region's u and v are measured from the horizon. Those of uv_maps are measured "
                "from the tilted panel's boresight, so the region is drawn shifted there."
            )

    def _power_notes(self) -> Iterator[str]:
        """What a ``power`` other than the total did to each case."""
        if self.config.power == TOTAL or not self.config.is_changed("power"):
            return
        changes_db = {case.title: decibels(case.emission.power_change) for case in self.cases}
        changes = [
            f"{db:+.2f} dB for {title}" for title, db in changes_db.items() if abs(db) > 0.005
        ]
        start = f"Compared with equal total power, equal {self.config.power} power changes"
        yield (
            f"{start} the gain by {'; '.join(changes)}." if changes else Aside(f"{start} no gain.")
        )
        if self.config.power == RADIATED and self.config.direct_share < 1:
            yield "Scatter that has no direction meets no pattern, so it keeps equal total power."

    @property
    def judged_bandwidth(self) -> float:
        """The study's bandwidth, or as much of it as the files of any port patterns span."""
        return round(float(np.ptp(self.bands[0].ratios)), 4)

    def keep_out_columns(self, case: Case) -> dict[str, float]:
        """A case's highest gain in any keep-out region, and its least margin under a ceiling."""
        if not self.keep_out:
            return {}
        rows = rows_where(self.keep_out, **case.names)
        return {
            "keep_out_gain_db": self.keep_out["keep_out_gain_db"][rows].max(),
            "keep_out_margin_db": self.keep_out["keep_out_margin_db"][rows].min(),
        }

    @property
    def design_table(self) -> dict[str, Table]:
        """The table ``designs``, of what each design reached, if there are any."""
        rows = [case.names | case.design for case in self.cases if case.design]
        return {"designs": as_table(rows)} if rows else {}

    @property
    def amplifier_column(self) -> list[str]:
        """The terminal shows the amplifiers wherever they are not one an antenna."""
        return ["amplifiers"] if any(case.precoder.is_dual_polarised for case in self.cases) else []

    def excess_by_row(self, table: Table) -> Array:
        """For each row of a table, the dB that its case gains by radiating more than it is fed.

        A fair verdict takes them off before it ranks the cases.
        """
        directions, direct_share = self.config.user_directions(), self.config.direct_share
        excess_db = {
            tuple(case.names.values()): case.excess.gained_db(directions, direct_share)
            for case in self.cases
        }
        return np.array(
            [excess_db[names] for names in zip(table["size"], table["precoder"], strict=True)]
        )

    def result(
        self,
        verdict: Ranking | str,
        tables: dict[str, Table],
        summary: Table,
        notes: Sequence[str],
        arrays: dict[str, Array] | None = None,
    ) -> Result:
        """The study's result, with the config, the recipes, what is sent, any ports and ceilings.

        A `Ranking` is put in words.
        """
        recipes = {case.title: case.ideal.recipe for case in self.cases if case.ideal.recipe}
        config = self.config.resolved()
        array_by_size = {case.array.shape: case.array for case in self.cases}
        port_tables, port_arrays = port_results(array_by_size.values())
        tables, arrays = tables | port_tables, (arrays or {}) | port_arrays
        if self.keep_out:
            tables["keep_out"] = self.keep_out
        if self.population:
            tables["user_gains"] = self._user_gains
        tables["sent"] = as_table([case.sent_row for case in self.cases])
        if isinstance(verdict, Ranking):
            verdict = verdict_of(verdict, self.config, self.cases, self.keep_out)
        return Result(config, verdict, tables, summary, arrays, recipes, tuple(notes))


# Judge every case of a study by its keep-out regions.


def _highest_gains_db(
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


def _keep_out_notes(cases: Sequence[Case]) -> Iterator[str]:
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
