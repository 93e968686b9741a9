"""Whole figures, made of the plots. Each study has a module with a ``sheets(result)``."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from ...config.study import FiguresSection, figures_of
from ...core.checks import check_type
from ...results.result import Result
from .layout import Paper, compose
from .sheet import Sheet

# Without dates, the same result gives the same bytes.
_OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


def make_figures(
    result: Result, *, width: str | float | None = None, font_size: float | None = None
) -> dict[str, Figure]:
    """A result's figures by name, to restyle and save. They need no display and no pyplot.

    ``width`` and ``font_size`` replace the config's keys under ``figures``. However the figures are
    saved, they embed no Type 3 fonts.

    >>> result = op.run_study({"study": "sizes", "sizes": {"up_to": 8}}, workers=1)
    >>> float(make_figures(result, width="column")["size_map"].get_figwidth())
    3.5
    """
    check_type("result", result, Result, "run_study returns")
    paper = _paper(figures_of(result.config, width=width, font_size=font_size))
    with _styled(paper):
        return {sheet.name: compose(sheet, paper) for sheet in sheets_of(result)}


def sheets_of(result: Result) -> list[Sheet]:
    """What each of a result's figures holds."""
    return list(import_module(f"{__name__}.{result.config['study']}").sheets(result))


def render(sheet: Sheet, settings: FiguresSection, formats: Sequence[str]) -> dict[str, bytes]:
    """One figure's bytes in each format."""
    files, paper = {}, _paper(settings)
    with _styled(paper):
        figure = compose(sheet, paper)
        for file_format in formats:
            figure.savefig(
                buffer := io.BytesIO(), format=file_format, dpi=paper.dpi, **_OPTIONS[file_format]
            )
            files[file_format] = buffer.getvalue()
    return files


def _paper(settings: FiguresSection) -> Paper:
    return Paper(
        settings.width_in, settings.font_size or (8 if settings.width else 9), settings.dpi
    )


@contextmanager
def _styled(paper: Paper) -> Iterator[None]:
    with mpl.rc_context(paper.style), warnings.catch_warnings():
        # `fit_fonts` gives one hint in place of these.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield
