"""Whole figures, made of the plots: from a study's sheets to Matplotlib figures and files."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from ...config.study import FiguresSection
from .layout import Paper, compose
from .sheet import Sheet

# Without dates, the same result gives the same bytes.
_OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


def figures_from(sheets: Sequence[Sheet], settings: FiguresSection) -> dict[str, Figure]:
    """Each sheet as a Matplotlib figure, by name."""
    paper = _paper(settings)
    with _styled(paper):
        return {sheet.name: compose(sheet, paper) for sheet in sheets}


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
