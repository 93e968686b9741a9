"""What a study produces."""

from dataclasses import dataclass, field
from typing import Any

from ..core.types import Array
from .tables import Table


@dataclass(frozen=True, eq=False)
class Result:
    """A study's tables and arrays, with the resolved ``config`` and a one-sentence ``verdict``.

    A table maps each column's name to an array; a missing number is NaN. ``table`` is the main
    one, saved as ``results.csv``. ``recipes`` holds the recipe of each Golay set, and ``summary``
    the columns that the terminal shows. ``notes`` are sentences on what was assumed, and on what
    the model leaves out.

    >>> import omniprecode as op
    >>> result = op.run_study({"study": "beampattern", "sizes": "4x4"}, workers=1)
    >>> result.table["precoder"].tolist()
    ['Golay', 'Zadoff-Chu', 'Steered beam']
    """

    config: dict[str, Any]
    verdict: str
    tables: dict[str, Table]
    summary: Table
    arrays: dict[str, Array] = field(default_factory=dict)
    recipes: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> Table:
        """The main table: a row a point."""
        return self.tables["results"]
