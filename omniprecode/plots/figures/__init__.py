"""Whole figures, made of the plots: from a study's sheets to Matplotlib figures and files."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from ...config.study import FiguresSection
from .layout import compose
from .sheet import Sheet

# Without dates, the same result gives the same bytes.
_SAVE_OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


def figures_from(sheets: Sequence[Sheet], settings: FiguresSection) -> dict[str, Figure]:
    """Each sheet as a Matplotlib figure, by name."""
    with _styled(settings):
        return {sheet.name: compose(sheet, settings.width_in, settings.dpi) for sheet in sheets}


def render(sheet: Sheet, settings: FiguresSection, formats: Sequence[str]) -> dict[str, bytes]:
    """One figure's bytes in each format."""
    files = {file_format: io.BytesIO() for file_format in formats}
    with _styled(settings):
        figure = compose(sheet, settings.width_in, settings.dpi)
        for file_format, file in files.items():
            figure.savefig(file, format=file_format, dpi=settings.dpi, **_SAVE_OPTIONS[file_format])
    return {file_format: file.getvalue() for file_format, file in files.items()}


@contextmanager
def _styled(settings: FiguresSection) -> Iterator[None]:
    """Matplotlib's settings while a figure is made, in place of a user's that would upset it."""
    font_size = settings.font_size or (8 if settings.width else 9)
    style: dict[Any, Any] = {
        "font.size": font_size,
        "axes.titlesize": font_size,
        "axes.titley": 1.0,  # which saves a search for room
        "axes.titlepad": 0.5 * font_size,
        "axes.labelpad": 0.3 * font_size,
        "figure.titlesize": font_size,
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
        "grid.alpha": 0.35,
        "legend.frameon": False,
        "savefig.bbox": "standard",
        "text.usetex": False,
        "text.parse_math": True,
        "svg.hashsalt": "omniprecode",
    }
    with mpl.rc_context(style), warnings.catch_warnings():
        # `fit_fonts` gives one hint about missing characters, in place of a warning for each.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield
