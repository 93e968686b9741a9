"""A result's figures and report as bytes, drawn on all cores."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module

from .config.packed import abridged
from .config.study import FiguresSection
from .core.log import log
from .core.types import ProgressCallback
from .execution.helpers import Helpers
from .results.result import Result


def warm_up() -> None:
    """Load Matplotlib in a helper, and leave it to the main process to give any hint."""
    log.setLevel(logging.ERROR)
    import_module(f"{__package__}.plots.figures")


def drawings(
    result: Result,
    versions: Mapping[str, str],
    figures: FiguresSection,
    team: Helpers,
    progress: ProgressCallback,
) -> dict[str, bytes]:
    """Every figure in each format, and the report, by file name."""
    from .files.report import render_report
    from .plots.figures import sheets_of
    from .plots.fonts import check_fonts
    from .plots.live import live_figures

    sheets = sheets_of(result)
    check_fonts(str(own["label"]) for own in result.config.get("precoders", ()))
    rendered = team.share(
        partial(_painter, result, figures),
        len(sheets),
        lambda done: progress("Drawing", done, len(sheets)),
    )
    pairs = list(zip(sheets, rendered, strict=True))
    files = {f"{sheet.name}.{kind}": own[kind] for kind in figures.format for sheet, own in pairs}
    shown = [(sheet.name, sheet.caption, own["png"]) for sheet, own in pairs]
    return files | {
        "report.html": render_report(
            result, abridged(result.config), shown, live_figures(result), versions
        )
    }


def _painter(result: Result, figures: FiguresSection) -> Callable[[int], dict[str, bytes]]:
    from .plots.figures import render, sheets_of

    sheets, formats = sheets_of(result), list(dict.fromkeys(["png", *figures.format]))
    return lambda number: render(sheets[number], figures, formats)
