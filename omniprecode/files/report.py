"""One self-contained web page for a result."""

import base64
import io
from collections.abc import Mapping
from typing import Any

import jinja2
from ruamel.yaml import YAML

from ..results.result import Result
from ..results.tables import cell_text, length, rows_of

MAX_ROWS = 400


def render_report(
    result: Result, settings: dict[str, Any], pngs: Mapping[str, bytes], versions: Mapping[str, str]
) -> bytes:
    """The page, with the figures embedded and the config shown as ``settings``."""
    loader = jinja2.PackageLoader("omniprecode", "files")
    template = jinja2.Environment(loader=loader, autoescape=True).get_template("report.html")
    tables = [
        {
            "name": name,
            "columns": [(column, values.dtype.kind in "fiu") for column, values in table.items()],
            "rows": [list(map(cell_text, table, row)) for row in rows_of(table, MAX_ROWS)],
            "length": length(table),
        }
        for name, table in result.tables.items()
    ]
    yaml, config = YAML(), io.StringIO()
    yaml.default_flow_style, yaml.width = None, 4096
    yaml.dump(settings, config)
    return template.render(
        result=result,
        tables=tables,
        images={name: base64.b64encode(png).decode() for name, png in pngs.items()},
        config=config.getvalue(),
        versions=versions,
    ).encode()
