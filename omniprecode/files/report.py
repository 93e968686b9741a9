"""One self-contained web page for a result."""

import base64
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from ruamel.yaml import YAML

from ..results.result import Result
from ..results.tables import TABLES, USERS_HEADINGS, Table, cell_text, heading, length

MAX_ROWS = 400
_MAX_LETTERS = 135  # across a table, which is what fits a laptop's screen
_MAX_CELL_LETTERS = 30  # a longer cell wraps
# The columns that say which case a row is. Each part of a wide table repeats them.
_ROW_LABELS = (
    "size",
    "precoder",
    "port",
    "impairment",
    "value",
    "snr_db",
    "ebno_db",
    "azimuth_deg",
    "elevation_deg",
)


@dataclass
class _Column:
    """A table's column, as the page shows it."""

    name: str
    title: str
    cells: list[str]
    is_numeric: bool

    def width(self) -> int:
        """In letters, with two for the padding. A title wraps between its words."""
        longest_line = max(len(line) for cell in self.cells for line in cell.splitlines())
        longest_word = max(len(word) for word in self.title.split())
        return 2 + max(min(longest_line, _MAX_CELL_LETTERS), longest_word)


def render_report(
    result: Result,
    settings: dict[str, Any],
    figures: Sequence[tuple[str, str, bytes]],
    live: list[dict[str, Any]],
    versions: Mapping[str, str],
) -> bytes:
    """The page, from each figure's name, caption and PNG, with the config shown as ``settings``."""
    loader = jinja2.PackageLoader("omniprecode", "files")
    template = jinja2.Environment(loader=loader, autoescape=True).get_template("report.html")
    yaml, config = YAML(), io.StringIO()
    yaml.default_flow_style, yaml.width = None, 4096
    yaml.dump(settings, config)
    titles = USERS_HEADINGS if "user_gains" in result.tables else {}
    return template.render(
        result=result,
        tables=[
            _laid_out(name, table, titles.get(name, {}))
            for name, table in result.tables.items()
            if name in TABLES
        ],
        other_tables=[name for name in result.tables if name not in TABLES],
        figures=[(name, caption, base64.b64encode(png).decode()) for name, caption, png in figures],
        live=live,
        scripts=_scripts() if live else [],
        config=config.getvalue(),
        versions=versions,
    ).encode()


def _scripts() -> list[str]:
    """Plotly's own bundle, found without the second that importing it takes, and then ours."""
    (folder,) = find_spec("plotly").submodule_search_locations  # type: ignore[union-attr, misc]
    files = (
        Path(folder, "package_data", "plotly.min.js"),
        resources.files(__package__) / "report.js",
    )
    return [file.read_text("utf-8") for file in files]


def _laid_out(name: str, table: Table, titles: Mapping[str, str]) -> dict[str, Any]:
    """A table for the template, in parts that fit the page. A constant column is said only once."""
    constants, varying = [], []
    is_whole = 1 < length(table) <= MAX_ROWS
    for column in _readable_columns(table, titles):
        if is_whole and len(set(column.cells)) == 1 and column.name != "precoder":
            value_and_interval = column.cells[0].splitlines()
            constants.append(f"{column.title}: {' from '.join(value_and_interval)}")
        else:
            varying.append(column)
    parts = [
        {"columns": group, "rows": list(zip(*(column.cells for column in group), strict=True))}
        for group in _groups_that_fit(varying)
    ]
    return {
        "name": name,
        "title": TABLES[name],
        "parts": parts,
        "constants": "; ".join(constants),
        "length": length(table),
    }


def _readable_columns(table: Table, titles: Mapping[str, str]) -> list[_Column]:
    """The first rows as text, with each interval under its value, and without empty columns."""
    columns = {}
    for name, values in table.items():
        cells = [cell_text(name, value) for value in values[:MAX_ROWS].tolist()]
        title = titles.get(name) or heading(name)
        columns[name] = _Column(name, title, cells, values.dtype.kind in "fiu")
    for name in table:
        if name.endswith(("_low", "_low_db")):
            column = columns[name.replace("_low", "")]
            lows, highs = columns.pop(name), columns.pop(name.replace("_low", "_high"))
            column.title += ", with its 95% interval"
            column.cells = [
                f"{value}\n{low} to {high}"
                for value, low, high in zip(column.cells, lows.cells, highs.cells, strict=True)
            ]
        if "_outer_" in name:  # the width that stops at the first dip would mislead beside it
            del columns[name.replace("_outer_", "_")]
    return [column for column in columns.values() if any(column.cells)]


def _groups_that_fit(columns: list[_Column]) -> Iterator[list[_Column]]:
    """Groups of columns that fit across the page, each led by those that label the rows."""
    labels = [column for column in columns if column.name in _ROW_LABELS]
    others = [column for column in columns if column.name not in _ROW_LABELS]
    group: list[_Column] = []
    for column in others:
        if group and sum(map(_Column.width, [*labels, *group, column])) > _MAX_LETTERS:
            yield labels + group
            group = []
        group.append(column)
    yield labels + group
