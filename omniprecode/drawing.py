"""A result's figures and report as bytes, drawn on all cores."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from .config.packed import abridged
from .config.study import FiguresSection
from .core.types import ProgressCallback, Tally
from .execution.executors import Pool, standby_pool
from .execution.runner import Job, Runner
from .results.result import Result


def drawing_pool(workers: int | None) -> AbstractContextManager[Pool]:
    """Workers for `drawings`. Open it before the study, and they load Matplotlib meanwhile."""
    return standby_pool(workers, [__name__, f"{__package__}.figures"])


def drawings(
    result: Result,
    versions: Mapping[str, str],
    figures: FiguresSection,
    pool: Pool,
    progress: ProgressCallback,
) -> dict[str, bytes]:
    """Every figure in each format, and the report, by file name."""
    from .figures import live_figures
    from .files.report import render_report
    from .plots.fonts import check_fonts

    painter = _Painter(result, figures)
    check_fonts(str(precoder["label"]) for precoder in result.config.get("precoders", ()))
    jobs = [Job(painter, first_unit=number) for number in range(len(painter.sheets))]
    tallies = Runner(progress=progress, pool=pool).run("Drawing", jobs)
    drawn = list(zip(painter.sheets, tallies, strict=True))
    files = {}
    for file_format in figures.format:
        for sheet, images in drawn:
            files[f"{sheet.name}.{file_format}"] = images[file_format].tobytes()
    shown = [(sheet.name, sheet.caption, images["png"].tobytes()) for sheet, images in drawn]
    files["report.html"] = render_report(
        result, abridged(result.config), shown, live_figures(result), versions
    )
    return files


class _Painter:
    """Draws a result's figures by number, in the formats asked for and as PNG for the report."""

    def __init__(self, result: Result, figures: FiguresSection) -> None:
        from .figures import sheets_of

        self.result, self.figures, self.sheets = result, figures, sheets_of(result)

    def __call__(self, number: int) -> Tally:
        from .plots.figures import render

        formats = list(dict.fromkeys(["png", *self.figures.format]))
        images = render(self.sheets[number], self.figures, formats)
        # A tally holds arrays, so each file travels as an array of bytes.
        return {name: np.frombuffer(image, np.uint8) for name, image in images.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        """Sheets hold closures, so a worker is sent the result and makes its own."""
        return _Painter, (self.result, self.figures)
