"""One self-contained web page for a result."""

import base64
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from ruamel.yaml import YAML

from ..results.headings import TABLES, heading
from ..results.result import Result
from ..results.tables import Table, cell_text, length, rows_of

MAX_ROWS = 400
_MAX_LETTERS = 135  # across a table, which is what fits a laptop's screen
_KEYS = (
    "size",
    "precoder",
    "impairment",
    "value",
    "snr_db",
    "ebno_db",
    "azimuth_deg",
    "elevation_deg",
)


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
    return template.render(
        result=result,
        tables=[_shown(name, result.tables[name]) for name in result.tables if name in TABLES],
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
    return [own.read_text("utf-8") for own in files]


def _shown(name: str, table: Table) -> dict[str, Any]:
    """A table for reading: what never changes is said once, and an interval joins its value."""
    cells = dict(zip(table, zip(*rows_of(table, MAX_ROWS), strict=True), strict=True))
    texts = {key: [cell_text(key, value) for value in own] for key, own in cells.items()}
    titles = {key: heading(key) for key in texts}
    for low in [key for key in texts if re.search("_low(_db)?$", key)]:
        key, ends = (
            low.replace("_low", ""),
            zip(texts.pop(low), texts.pop(low.replace("_low", "_high")), strict=True),
        )
        texts[key] = [
            f"{value}\n{a} to {b}" for value, (a, b) in zip(texts[key], ends, strict=True)
        ]
        titles[key] += ", with its 95% interval"
    texts = {key: own for key, own in texts.items() if any(own)}
    is_whole = 1 < length(table) <= MAX_ROWS
    same = {
        key: own[0]
        for key, own in texts.items()
        if is_whole and len(set(own)) == 1 and key != "precoder"
    }
    varying = {key: own for key, own in texts.items() if key not in same}
    parts = [
        {
            "columns": [(titles[key], key, table[key].dtype.kind in "fiu") for key in keys],
            "rows": list(zip(*(varying[key] for key in keys), strict=True)),
        }
        for keys in _fitting(varying, titles)
    ]
    same_text = "; ".join(
        f"{titles[key]}: {' from '.join(own.splitlines())}" for key, own in same.items()
    )
    return {
        "name": name,
        "title": TABLES[name],
        "parts": parts,
        "same": same_text,
        "length": length(table),
    }


def _fitting(texts: Mapping[str, list[str]], titles: Mapping[str, str]) -> Iterator[list[str]]:
    """Groups of columns that fit across the page, each led by those that name the row."""

    def letters(key: str) -> int:
        lines = (line for text in texts[key] for line in text.splitlines())
        return 2 + max(min(30, max(map(len, lines))), *map(len, titles[key].split()))

    leading = [key for key in texts if key in _KEYS]
    group = list(leading)
    for key in (key for key in texts if key not in leading):
        if group != leading and sum(map(letters, [*group, key])) > _MAX_LETTERS:
            yield group
            group = list(leading)
        group.append(key)
    yield group
