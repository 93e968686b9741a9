"""The look that all plots share, and the helpers that give it."""

import re
import textwrap
from functools import partial
from typing import Any, Literal, cast

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import Locator, NullFormatter

from ..core.checks import check_integer, check_type
from ..core.errors import InputError
from ..core.types import Array, Span
from ..pattern.emission import TOTAL
from ..pattern.wanted_shape import LEVEL
from ..results.result import Result, sent_of
from ..results.tables import Table, chosen_rows, one_value
from ..sending.precoder import DUAL_POLARISED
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
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARKERS = "osD^P*Xh"
_DASHES = ("-", (0, (4, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (2.5, 2.5)))
_ANGLE_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45, 60, 90, 180)
_WIDTHS = (2.2, 1.6, 1.3)  # in points: of the first series, the second, and all the rest
_LEGEND_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.08)}

OFF_SCALE = "Off the scale"
OFF_SCALE_LOOK: dict[str, Any] = {"color": "0.35", "marker": "v", "linestyle": ""}
_ARROWS = {(0, -1): "<", (0, 1): ">", (1, -1): "v", (1, 1): "^"}  # by axis and side


class PaperFigure(Figure):
    """A figure that never embeds Type 3 fonts, which publishers refuse, whatever the settings."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save with TrueType fonts, which Matplotlib calls type 42."""
        # A PdfPages embeds its fonts when it is closed, by the settings that hold then.
        is_pdf_pages = hasattr(fname, "savefig")
        with mpl.rc_context({} if is_pdf_pages else {"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(fname, **options)

    def draw(self, renderer: Any) -> None:
        """Where the font would be Type 3 all the same, letters are drawn as outlines."""
        if cast(Any, mpl.rcParams).get(f"{self.canvas.get_default_filetype()}.fonttype") == 3:
            renderer.draw_text = partial(RendererBase.draw_text, renderer)
        super().draw(renderer)


class AngleLocator(Locator):
    """Ticks at round angles, as many as have room."""

    def __call__(self) -> Any:
        """The ticks for the present limits, in degrees."""
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        # Matplotlib allows for three letters a label, and -180 has four.
        most_steps = max(2, min(8, int(0.8 * axis.get_tick_space()))) + 0.1
        step = next((step for step in _ANGLE_STEPS if high - low <= most_steps * step), 360)
        return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)


def plain(text: object, width: int = 34) -> str:
    """A user's text, wrapped and kept from being read as mathematics."""
    return textwrap.fill(str(text), width).replace("$", r"\$")


def shown_as(result: Result) -> dict[str, str]:
    """Each precoder's label in a figure, which says if it has more hardware than the others."""
    is_dual = {p["label"]: p["scheme"] == DUAL_POLARISED for p in result.config["precoders"]}
    note = "" if all(is_dual.values()) else " (twice the amplifiers)"
    return {label: label + note if is_dual[label] else label for label in is_dual}


def look(number: int, marker: bool = False) -> dict[str, Any]:
    """The style of a series. The first ones are wider, so that they show under equal curves."""
    line = {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "linewidth": _WIDTHS[min(number, 2)],
    }
    open_marker = {
        "marker": _MARKERS[number % len(_MARKERS)],
        "markerfacecolor": "none",
        "markersize": 6.5 if number == 0 else 4.5,
    }
    return line | open_marker if marker else line


def axes_for(ax: Axes | None, projections: tuple[str, ...] = ("rectilinear",)) -> Any:
    """The caller's axes, if they have one of the projections, or new ones in the first."""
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


def rows_to_plot(table: Table, *fixed: str, **wanted: Any) -> Array:
    """The rows that a caller asks for, which must agree in each ``fixed`` column to fit a plot."""
    rows = chosen_rows(table, **wanted)
    one_value(table, rows, *fixed)
    return rows


def one_stream(streams: Any, stream: int) -> Any:
    """The weights or the map of the stream that a caller asks for."""
    return streams[check_integer("stream", stream, 0, len(streams) - 1)]


def series_of(result: Result, table: Table, rows: Array) -> list[tuple[int, str, Array]]:
    """Each precoder among some rows: its number in the study, its name in figures, and its rows."""
    labels = table["precoder"][rows]
    return [
        (number, name, rows[labels == label])
        for number, (label, name) in enumerate(shown_as(result).items())
        if label in labels
    ]


def points_along(table: Table, rows: Array, against: str) -> Table:
    """Some rows of a table, in the order of the column ``against``."""
    in_order = rows[np.argsort(table[against][rows])]
    return {name: column[in_order] for name, column in table.items()}


def series_label(text: object) -> str | None:
    """A user's text for a legend. Matplotlib would hide a label that starts with an underscore."""
    return None if text is None else re.sub("^_", " _", plain(text, 46))


def finish(ax: Axes, legend: bool, grid: Literal["both", "x"] = "both", **settings: Any) -> Axes:
    """Set the labels, limits and grid, and add a legend if there is anything to name."""
    ax.set(**settings)
    ax.grid(True, axis=grid)
    mark_off_scale(ax, value_axis="x" if grid == "x" else "y")
    handles = ax.get_legend_handles_labels()[0]
    if off_scale_marks(ax):
        handles.append(Line2D([], [], label=OFF_SCALE, **OFF_SCALE_LOOK))
    if legend and handles:
        ax.legend(handles=handles, **_LEGEND_BELOW if ax.name == "polar" else {})
    return fit_fonts(ax)


def with_colorbar(ax: Axes, colorbar: bool, scale: Any, **options: Any) -> Axes:
    """The axes, with a colour bar for an image or a ``ScalarMappable`` if one is wanted."""
    if colorbar:
        ax.figure.colorbar(scale, ax=ax, **options)
    return ax


def log_scale(ax: Axes) -> None:
    """A logarithmic y axis, labelled in plain text, which is far quicker than mathematics."""
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter(lambda y, _: "10" + f"{np.log10(y):z.0f}".translate(_SUPERSCRIPTS))
    ax.yaxis.set_minor_formatter(NullFormatter())


def draw_cdf(ax: Axes, samples: Array, label: object = None, **style: Any) -> None:
    """The share of the samples below each value."""
    fractions = np.linspace(0, 1, 401)
    ax.plot(np.quantile(samples, fractions), fractions, label=series_label(label), **style)


def finish_cdf(ax: Axes, legend: bool, limits: Span, x_label: str, counted: str) -> Axes:
    """Label a distribution over what is ``counted``, such as users."""
    return finish(
        ax, legend, xlim=limits, ylim=(0, 1), xlabel=x_label, ylabel=f"Fraction of {counted} below"
    )


def with_power(label: str, power: str, usual: str = TOTAL) -> str:
    """An axis's name, with the meaning of equal power unless that is the ``usual`` one."""
    return label if power == usual else f"{label} at equal {power} power"


def has_shape(source: object) -> bool:
    """Whether it is a result whose lowest gains and percentiles are relative to a shape."""
    return isinstance(source, Result) and source.config.get("shape", LEVEL) != LEVEL


def with_shape(label: str, source: object) -> str:
    """The name of an axis of such gains."""
    return label.replace("(dBi)", "over the shape (dB)") if has_shape(source) else label


def power_of(source: object) -> str:
    """What a result held equal. A plot of anything else is at equal total power."""
    return str(source.config["power"]) if isinstance(source, Result) else TOTAL


def stream_names(result: Result, row: int, shown: int) -> list[str]:
    """Names for the first streams in a row of a beampattern study, then for all together."""
    sent, count = sent_of(result), result.table["matrices"][row]
    combining = sent["combining"][row]
    word = "Stream" if combining == "none" else "Beam"
    if sent["scheme"][row] == DUAL_POLARISED:
        word = "Polarisation"
    whole = "Best" if combining == "best" else "Sum"
    together = f"Their {whole.lower()}" if count == shown else f"{whole} of all {count}"
    return [*(f"{word} {number + 1}" for number in range(shown)), together]


# Mark what lies beyond the ends of an axis, so that it is neither lost nor taken for a value.


def mark_off_scale(ax: Axes, value_axis: str = "y") -> None:
    """Put a filled triangle on the frame for each point beyond it, in place of any earlier ones.

    A curve with no markers gets one only if none of it shows.
    """
    if ax.name != "rectilinear":
        return
    for mark in off_scale_marks(ax):
        mark.remove()
    limits = np.sort([ax.get_xlim(), ax.get_ylim()]).T  # (low or high, x or y)
    for line in ax.lines:
        if line.get_transform() is ax.transData:
            points, sides = _lost_points(line, limits, "xy".index(value_axis))
            for (axis, side), arrow in _ARROWS.items():
                if (is_here := sides[:, axis] == side).any():
                    look: dict[str, Any] = {"marker": arrow, "color": line.get_color(), "s": 28}
                    ax.scatter(*points[is_here].T, **look, clip_on=False, zorder=5, gid=OFF_SCALE)


def off_scale_marks(ax: Axes) -> list[Any]:
    """Those that `mark_off_scale` has drawn."""
    return [each for each in ax.collections if each.get_gid() == OFF_SCALE]


def _lost_points(line: Line2D, limits: Any, value_axis: int) -> tuple[Any, Any]:
    """Where to mark a line, and for each mark, -1, 0 or 1 on each axis for the side it left by."""
    points = np.asarray(line.get_xydata())
    points = points[~np.isnan(points).any(axis=1)]
    slack = 1e-9 * np.abs(limits)
    sides = (points > limits[1] + slack[1]).astype(int) - (points < limits[0] - slack[0])
    if line.get_marker() not in ("None", "", None):
        # A point beyond the ends of what is swept was only cropped.
        lost = np.flatnonzero((sides[:, value_axis] != 0) & (sides[:, 1 - value_axis] == 0))
    else:
        lost = np.array([], int)
        for axis in range(2):
            in_view = np.flatnonzero(sides[:, 1 - axis] == 0)
            if in_view.size and abs(sides[in_view, axis].sum()) == in_view.size:
                lost = in_view[[in_view.size // 2]]
    return points[lost].clip(*limits), sides[lost]
