"""A table as a CSV file in which text stays text."""

import csv
import io
import math
import re
from typing import Any

from ..results.tables import Table, rows_of

# Text that a spreadsheet would run as a formula, or turn into a number or a date.
_NOT_KEPT_AS_TEXT = re.compile(r"\s*[=+\-@']|\d[\d\s.,:/%eE+-]*$")


def as_csv(table: Table) -> bytes:
    """The file's bytes."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(table)
    writer.writerows(map(_csv_cell, row) for row in rows_of(table))
    text = buffer.getvalue()
    # Excel needs the byte-order mark to read UTF-8, and other readers are happier without it.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _NOT_KEPT_AS_TEXT.match(value) else value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if math.isnan(value) else value
