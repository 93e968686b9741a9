"""Whole figures, made of the plots. Each study has a module with a ``figures(result)``."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

import matplotlib as mpl
from matplotlib.figure import Figure

from ...core.checks import check_type
from ...core.types import Say
from ...results.result import Result
from ..fonts import fit_fonts
from .layout import STYLE

# Without dates, the same result gives the same bytes.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def make_figures(result: Result) -> dict[str, Figure]:
    """A result's figures by name, to restyle and save. They need no display and no pyplot.

    >>> list(make_figures(op.run_study({"study": "sizes", "sizes": {"up_to": 8}}, workers=1)))
    ['size_map', 'feed_map']
    """
    check_type("result", result, Result, "run_study returns")
    with _styled():
        return dict(_figures(result))


def render_figures(
    result: Result, formats: Sequence[str], dpi: int, progress: Say
) -> dict[str, dict[str, bytes]]:
    """The bytes of every figure, by format and then by name."""
    rendered: dict[str, dict[str, bytes]] = {file_format: {} for file_format in formats}
    with _styled():
        for name, figure in _figures(result):
            progress(f"Drawing {name}")
            for file_format, files in rendered.items():
                buffer = io.BytesIO()
                metadata = _METADATA.get(file_format)
                figure.savefig(buffer, format=file_format, dpi=dpi, metadata=metadata)
                files[name] = buffer.getvalue()
    return rendered


def _figures(result: Result) -> Iterator[tuple[str, Figure]]:
    for name, figure in import_module(f"{__name__}.{result.config['study']}").figures(result):
        yield name, fit_fonts(figure)


@contextmanager
def _styled() -> Iterator[None]:
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph|Matplotlib currently does not support"
        )  # see `fit_fonts`
        yield
