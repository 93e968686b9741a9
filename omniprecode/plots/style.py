"""The look that all plots share, and the helpers that give it."""

import re
import textwrap
from collections.abc import Iterator
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import Locator, NullFormatter

from ..core.checks import check_type
from ..core.errors import InputError
from ..core.precoder import DUAL_POLARISED
from ..core.types import Array
from ..results.result import Result
from ..results.tables import Table
from .fonts import fit_fonts

# Okabe and Ito's seven colours, which stay distinct for colour-blind readers, and three more.
COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#7F3C8D",
    "#8C8C00",
    "#808080",
)
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARKERS = "osD^P*Xh"
_DASHES = ("-", (0, (4, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (2.5, 2.5)))
_ANGLE_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45, 60, 90, 180)
_WIDTHS = (2.2, 1.6, 1.3)


class PaperFigure(Figure):
    """A figure that never embeds Type 3 fonts, which publishers refuse, whatever the settings."""

    def savefig(self, fname: Any, **options: Any) -> None:
        # A PdfPages embeds its fonts when it is closed, by the settings that hold then.
        is_book = hasattr(fname, "savefig")
        with mpl.rc_context({} if is_book else {"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(fname, **options)

    def draw(self, renderer: Any) -> None:
        """Where the font would be Type 3 all the same, letters are drawn as outlines."""
        settings: Any = mpl.rcParams
        if settings.get(f"{self.canvas.get_default_filetype()}.fonttype") == 3:
            renderer.draw_text = partial(RendererBase.draw_text, renderer)
        super().draw(renderer)


class AngleLocator(Locator):
    """Ticks at round angles, as many as have room."""

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        # Matplotlib allows for three letters a label, and -180 has four.
        most = max(2, min(8, int(0.8 * axis.get_tick_space()))) + 0.1
        step = next((own for own in _ANGLE_STEPS if high - low <= most * own), 360)
        return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)


def plain(text: object, width: int = 34) -> str:
    """A user's text, wrapped and kept from being read as mathematics."""
    return textwrap.fill(str(text), width).replace("$", r"\$")


def shown_as(result: Result) -> dict[str, str]:
    """Each precoder's label in a figure, which says if it has more hardware than the others."""
    is_dual = {p["label"]: p["scheme"] == DUAL_POLARISED for p in result.config["precoders"]}
    differ = not all(is_dual.values())
    return {
        label: label + " (twice the amplifiers)" * (differ and own)
        for label, own in is_dual.items()
    }


def look(number: int, marker: bool = False) -> dict[str, Any]:
    """The colour and dashes of a series. Where curves coincide, each is narrower than the last."""
    style: dict[str, Any] = {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
    }
    style |= {"linewidth": _WIDTHS[min(number, 2)]}
    open_marker = {"markerfacecolor": "none", "markersize": 4.5 + 2 * (number == 0)}
    return style | ({"marker": _MARKERS[number % len(_MARKERS)], **open_marker} if marker else {})


def axes_for(ax: Axes | None, *projections: str) -> Any:
    """The caller's axes, if they have one of the projections, or new ones in the first."""
    projections = projections or ("rectilinear",)
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained", FigureClass=PaperFigure)
        return figure.add_subplot(projection=projections[0])
    if check_type("ax", ax, Axes, "pyplot.subplots()[1]").name not in projections:
        raise InputError(
            f"this plot needs {projections[0]} axes: add_subplot(projection={projections[0]!r})"
        )
    return ax


def from_study(result: Result, *studies: str) -> Result:
    """Refuse anything but a result of one of the studies."""
    check_type("the first argument", result, Result, "run_study returns")
    if result.config["study"] not in studies:
        raise InputError(
            f"this plot is for the {' or '.join(studies)} study, not {result.config['study']}"
        )
    return result


def series_of(result: Result, table: Table, rows: Array) -> Iterator[tuple[int, str, Array]]:
    """Each precoder among some rows: its number in the study, its label, and its own rows."""
    for number, (label, name) in enumerate(shown_as(result).items()):
        if (own := rows[table["precoder"][rows] == label]).size:
            yield number, name, own


def series_label(text: object) -> str:
    """A user's text for a legend. Matplotlib would hide a label that starts with an underscore."""
    return re.sub("^_", " _", plain(text, 46))


def finish(ax: Any, legend: bool, **settings: Any) -> Axes:
    """Set the labels and limits, and add a legend if there is anything to name."""
    ax.set(**settings)
    ax.grid(True)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(
            **(
                {"loc": "upper center", "bbox_to_anchor": (0.5, -0.08)}
                if ax.name == "polar"
                else {}
            )
        )
    return fit_fonts(ax)


def log_scale(ax: Any) -> None:
    """A logarithmic y axis, labelled in plain text, which is far quicker than mathematics."""
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter(lambda y, _: "10" + f"{np.log10(y):z.0f}".translate(_RAISED))
    ax.yaxis.set_minor_formatter(NullFormatter())


def draw_cdf(ax: Any, samples: Array, label: object = None, **style: Any) -> None:
    """The share of the samples below each value."""
    fractions = np.linspace(0, 1, 401)
    ax.plot(
        np.quantile(samples, fractions), fractions, label=label and series_label(label), **style
    )


def stream_names(result: Result, row: int, shown: int) -> list[str]:
    """Names for the first streams in a row of a beampattern study, then for all together."""
    table = result.table
    entry = next(
        own for own in result.config["precoders"] if own["label"] == table["precoder"][row]
    )
    combining = entry.get("combining", "best" if entry["kind"] == "beam-sweep" else None)
    word = (
        "Polarisation" if entry["scheme"] == DUAL_POLARISED else "Beam" if combining else "Stream"
    )
    count, whole = table["matrices"][row], "Best" if combining == "best" else "Sum"
    together = f"Their {whole.lower()}" if count == shown else f"{whole} of all {count}"
    return [*(f"{word} {number + 1}" for number in range(shown)), together]
