"""NEC-2's printed output, in which each frequency has a table of radiation patterns."""

import re

import numpy as np

from ...core.errors import InputError
from .record import FarField, frequency_index, implied_power_w
from .rows import Block, numbers_in, on_grid

FORMAT = "NEC output"
MARK = re.compile(r"NUMERICAL ELECTROMAGNETICS CODE")
_FREQUENCY = re.compile(r"FREQUENCY\s*[:=]\s*(\S+)\s*(?i:MHz)")
# The table's headings, which end with a line of units, and then its rows.
_TABLE = re.compile(
    r"RADIATION PATTERNS((?:.*\n){1,12}?\s*DEGREES.*)((?:\n*^[ \t]*-?\d*\.\d.*)*)", re.MULTILINE
)
_LAST_SCRAP = re.compile(r"[-.\d\s]*")  # nothing, or too little of a row to be taken for one
_SENSE = re.compile("LINEAR|RIGHT|LEFT")  # a word in each row, but for nulls


def read(text: str, frequency_ghz: float | None) -> FarField:
    """The field at one frequency, with the power that its column of totals implies."""
    frequencies = list(_FREQUENCY.finditer(text))
    tables = list(_TABLE.finditer(text, frequencies[0].end())) if frequencies else []
    if not tables:
        raise InputError("it holds no radiation pattern: add an RP card, and run NEC again")
    starts = [frequency.start() for frequency in frequencies]
    above = np.searchsorted(starts, [table.start() for table in tables]) - 1
    held_ghz = tuple(float(numbers_in(frequencies[n][1], 1, "frequency")[0] / 1e3) for n in above)
    index = frequency_index(frequency_ghz, held_ghz)
    table, headings = tables[index], tables[index][1]
    if _LAST_SCRAP.fullmatch(text, table.end()):
        raise InputError("it ends within its pattern, so it is cut short: run NEC again")

    rows_text = "\n" * text.count("\n", 0, table.start(2)) + _SENSE.sub("", table[2]) + "\n."
    rows = Block(rows_text, 0, len(rows_text) - 1).rows(11)
    fields = rows[:, [7, 9]] * np.exp(1j * np.radians(rows[:, [8, 10]]))
    if distance := re.search(r"RANGE\s*[:=]\s*(\S+)", headings):
        fields *= numbers_in(distance[1], 1, "range")
    theta, phi, e_theta, e_phi, totals = on_grid(rows[:, 0], rows[:, 1], *fields.T, rows[:, 4])
    power = "radiated" if "DIRECTIVE" in headings else "accepted"
    return FarField(
        FORMAT,
        theta,
        phi,
        e_theta,
        e_phi,
        held_ghz[index],
        held_ghz,
        powers_w={power: implied_power_w(e_theta, e_phi, totals)},
        power_source="from the column TOTAL",
        has_voltage_source=True,
    )
