"""Whole figures, made of the plots: from a study's sheets to Matplotlib figures and files."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure

from ...config.figures import FiguresSection
from ...core.messages import log
from .layout import Page, compose
from .sheet import Sheet

# Without dates, the same result gives the same bytes.
_SAVE_OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


class Rendered(NamedTuple):
    """A figure's name, caption and warnings, and its bytes in each format."""

    name: str
    caption: str
    warnings: Sequence[str]
    files: dict[str, bytes]


def figures_from(sheets: Sequence[Sheet], settings: FiguresSection) -> dict[str, Figure]:
    """The sheets as Matplotlib figures, by name."""
    with _styled(settings):
        pages = {name: page for sheet in sheets for name, page in _pages(sheet, settings)}
    warn_of(pages.values())
    return {name: page.figure for name, page in pages.items()}


def warn_of(figures: Iterable[Page | Rendered]) -> None:
    """Log each warning once. Workers cannot, since nobody sees their logs."""
    for warning in dict.fromkeys(warning for each in figures for warning in each.warnings):
        log.warning("%s", warning)


def render(sheet: Sheet, settings: FiguresSection, formats: Sequence[str]) -> list[Rendered]:
    """A sheet's one figure, or its parts."""
    with _styled(settings):
        return [
            Rendered(
                name,
                page.caption,
                page.warnings,
                {each: _saved(page.figure, each, settings.dpi) for each in formats},
            )
            for name, page in _pages(sheet, settings)
        ]


def _pages(sheet: Sheet, settings: FiguresSection) -> Iterator[tuple[str, Page]]:
    for number, page in enumerate(compose(sheet, settings), 1):
        yield sheet.name if number == 1 else f"{sheet.name}_part{number}", page


def _saved(figure: Figure, file_format: str, dpi: int) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=file_format, dpi=dpi, **_SAVE_OPTIONS[file_format])
    return file.getvalue()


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
