"""What every study that compares precoders does with its cases."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..config.comparison import ComparisonConfig
from ..core.types import Array
from ..results.ports import port_results
from ..results.result import Result
from ..results.tables import Table, as_table
from ..results.verdicts import excess_notes
from .cases import Case, build_cases
from .runner import Runner

PERCENTILES = {"p5": 5, "median": 50, "p95": 95}  # by their names in a column


@dataclass(frozen=True)
class Comparison:
    """A config and its cases, with the tables and notes that come from the cases alone."""

    config: ComparisonConfig
    cases: list[Case]

    @classmethod
    def build(cls, config: ComparisonConfig, runner: Runner) -> "Comparison":
        """Make every precoder's weights at every size."""
        return cls(config, build_cases(config, runner))

    @property
    def notes(self) -> tuple[str, ...]:
        """How files were read, where a precoder could not do as asked, and any excess power."""
        notes = tuple(dict.fromkeys(note for case in self.cases for note in case.notes))
        excess_db = {}
        for case in self.cases:
            title = f"a beam of {case.title}" if case.radiated_powers.size > 1 else case.title
            excess_db[title] = case.most_excess_db
        return notes + excess_notes(excess_db)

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
            tuple(case.names.values()): case.excess_db(directions, direct_share)
            for case in self.cases
        }
        return np.array(
            [excess_db[names] for names in zip(table["size"], table["precoder"], strict=True)]
        )

    def result(
        self,
        verdict: str,
        tables: dict[str, Table],
        summary: Table,
        notes: Sequence[str],
        arrays: dict[str, Array] | None = None,
    ) -> Result:
        """The study's result, with the config, the recipes and how any ports differ added."""
        recipes = {case.title: case.ideal.recipe for case in self.cases if case.ideal.recipe}
        config = self.config.resolved()
        array_by_size = {case.array.shape: case.array for case in self.cases}
        port_tables, port_arrays = port_results(array_by_size.values())
        tables, arrays = tables | port_tables, (arrays or {}) | port_arrays
        return Result(config, verdict, tables, summary, arrays, recipes, tuple(notes))
