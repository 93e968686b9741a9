"""Lay a sheet out for a page's width. The figure's height follows from what it has to hold.

Matplotlib's own layout engines keep the size fixed, never wrap text, and take longer than the
drawing. Lengths here are in inches.
"""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from ...core.types import Array
from ..fonts import fit_fonts
from ..style import PaperFigure
from .sheet import Entry, Sheet

_PAD = 0.05
_MOST_INCHES = 13.0
_BAR_BESIDE_FROM = 5.0  # on a narrower figure, the colour bar goes below


class Paper(NamedTuple):
    """The figures' width, if one is set, their text's size in points, and their resolution."""

    width: float | None
    font_size: float
    dpi: int

    @property
    def style(self) -> dict[Any, Any]:
        """Matplotlib's settings while a figure is made."""
        return {
            "font.size": self.font_size,
            "axes.titlesize": self.font_size,
            "axes.titley": 1.0,  # which saves a search for room
            "axes.titlepad": 0.5 * self.font_size,
            "axes.labelpad": 0.3 * self.font_size,
            "figure.titlesize": self.font_size,
            "figure.autolayout": False,
            "figure.constrained_layout.use": False,
            "grid.alpha": 0.35,
            "legend.frameon": False,
            "savefig.bbox": "standard",
            "text.usetex": False,
            "text.parse_math": True,
            "svg.hashsalt": "omniprecode",
        }


def compose(sheet: Sheet, paper: Paper) -> Figure:
    """Draw the panels at about their size, measure what surrounds them, and place it all."""
    scale, count = paper.font_size / 9, len(sheet.panels)
    columns = sheet.columns or (2 if count == 4 else min(count, 3))
    margins = scale * (0.2 if sheet.shares_axes else 0.6), scale * (0.6 + 1.3 * sheet.hold_rows)
    bar = 0.8 * scale * bool(sheet.bar)
    width = paper.width or min(
        _MOST_INCHES, round(columns * (scale * sheet.panel[0] + margins[0]) + margins[1] + bar, 1)
    )
    room = width - bar * (width >= _BAR_BESIDE_FROM)
    if (
        fit := max(
            1, int((room - margins[1] + margins[0]) / (scale * sheet.narrowest + margins[0]))
        )
    ) < columns:
        columns = max((n for n in range(2, fit + 1) if columns % n == 0), default=fit)
    figure = PaperFigure((width, 1), paper.dpi)
    FigureCanvasAgg(figure)
    grid = _Grid(
        figure, sheet, columns, scale, (room - margins[1] + margins[0]) / columns - margins[0]
    )
    title = figure.suptitle(sheet.title, va="top") if sheet.title else None
    legend = _legend(figure, sheet.legend) if sheet.legend else None
    fit_fonts(figure)
    if title:
        _wrap(title, width - 2 * _PAD)
    top = _PAD + (_box(title).height + _PAD if title else 0)
    bottom = _PAD + (_box(legend).height if legend else 0)
    boxes, height = grid.fit(room)
    bar_below = 0.55 * scale + 0.1 if sheet.bar and room == width else 0
    figure.set_size_inches(width, total := math.ceil(10 * (top + height + bottom + bar_below)) / 10)
    boxes[:, 1] += total - top
    for ax, box in zip(grid.axes, boxes / ([width, total] * 2), strict=True):
        ax.set_position(box)
    if title:
        title.set_y(1 - _PAD / total)
    if sheet.bar:
        low, high = boxes[:, 1].min(), (boxes[:, 1] + boxes[:, 3]).max()
        length = min(high - low, 3.5)
        beside = room + 0.05, (low + high - length) / 2, 0.12 * scale, length
        below = 0.2 * width, bottom + 0.45 * scale, 0.6 * width, 0.1 * scale
        cax = figure.add_axes(tuple(np.divide(below if bar_below else beside, [width, total] * 2)))
        orientation = "horizontal" if bar_below else "vertical"
        figure.colorbar(
            grid.axes[0].images[0] if sheet.bar.scale is None else sheet.bar.scale,
            cax,
            label=sheet.bar.label,
            extend=sheet.bar.extend,
            ticks=sheet.bar.ticks or MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True),
            orientation=orientation,
        )
    return figure


class _Grid:
    """A sheet's panels, drawn."""

    def __init__(
        self, figure: Figure, sheet: Sheet, columns: int, scale: float, width: float
    ) -> None:
        self._sheet, self._columns, self._scale, self._width = (
            sheet,
            columns,
            scale,
            max(width, 0.6),
        )
        self._names_height = 0.0
        self.axes: list[Any] = []
        for panel in sheet.panels:
            first = self.axes[0] if self.axes and sheet.shares_axes else None
            self.axes.append(
                figure.add_axes(
                    self._first_box(figure), projection=sheet.projection, sharex=first, sharey=first
                )
            )
            # Else the number of ticks follows whatever font size is set when the figure is saved.
            self.axes[-1].tick_params(labelsize=9 * scale)
            panel(self.axes[-1])
        for number, ax in enumerate(self.axes if sheet.shares_axes else ()):
            if number % columns:
                ax.set_ylabel("")
                ax.tick_params(labelleft=False)
            if number + columns < len(self.axes) and not ax.get_legend():
                ax.set_xlabel("")
                ax.tick_params(labelbottom=False)

    @property
    def _height(self) -> float:
        usual_width, usual_height = self._sheet.panel
        if self._sheet.hold_rows:
            return max(usual_height * self._scale, self._names_height)
        # Curves need some height to be read, however narrow they are.
        least = min(usual_height, 1.9 * self._scale) if self._sheet.narrowest >= 2 else 0
        return max(self._width * usual_height / usual_width, least)

    def _first_box(self, figure: Figure) -> tuple[float, float, float, float]:
        return 0, 0, self._width / figure.get_figwidth(), self._height / figure.get_figheight()

    def fit(self, room: float) -> tuple[Array, float]:
        """Each panel's left, bottom, width and height, from the top left, and the whole height."""
        columns, figure = self._columns, self.axes[0].figure
        for ax in self.axes if self._sheet.hold_rows else ():
            self._names_height = max(self._names_height, _wrap_names(ax, 0.45 * room))
            ax.set_position(self._first_box(figure))
        sides = np.zeros((len(self.axes), 4))
        for turn in range(5):  # the ticks, and so the margins, change with the size
            # Margins soon only grow, or two sets of ticks could take turns for ever.
            sides = np.maximum(sides * (turn > 1), [self._overhang(ax) for ax in self.axes])
            left, right = (
                [sides[n::columns, side].max() for n in range(columns)] for side in (0, 2)
            )
            guess, self._width = (
                self._width,
                max(0.3, (room - sum(left + right) - (2 * columns) * _PAD) / columns),
            )
            ticks = self._ticks()
            for ax in self.axes:
                ax.set_position(self._first_box(figure))
            is_settled = abs(self._width - guess) < 0.04 * guess and ticks == self._ticks()
            if is_settled or not self.axes[0].axison:
                break
        steps = np.add(left, right) + self._width + 2 * _PAD
        lefts, boxes, y = _PAD + np.cumsum(steps) - steps + left, [], 0.0
        for start in range(0, len(self.axes), columns):
            _, below, _, above = sides[start : start + columns].max(axis=0)
            y -= above + self._height
            boxes += [
                (x, y, self._width, self._height)
                for x, _ in zip(lefts, self.axes[start:], strict=False)
            ]
            y -= below + 2 * _PAD
        return np.array(boxes), -y

    def _ticks(self) -> list[list[float]]:
        return [list(axis.get_majorticklocs()) for ax in self.axes for axis in (ax.xaxis, ax.yaxis)]

    def _overhang(self, ax: Any) -> Array:
        """How far an axes' texts reach past it: left, below, right and above."""
        _wrap(ax.xaxis.label, 0.95 * self._width + 0.1)
        _wrap(ax.yaxis.label, 0.95 * self._height + 0.3)
        _wrap(ax.title, 0.95 * self._width + 0.1)
        parts = [ax.xaxis, ax.yaxis] * ax.axison + [*ax.texts, ax.get_legend()]
        own = _box(ax.patch)
        whole = Bbox.union([own, *filter(None, (_box(part) for part in parts if part))])
        above = whole.y1 - own.y1
        if ax.get_title():
            if ax.name == "polar":  # its title must clear the angles
                ax.set_title(
                    ax.get_title(), y=1, pad=72 * above + 6, fontfamily=ax.title.get_fontfamily()
                )
            above = max(above, _box(ax.title).y1 - own.y1)
        return np.array([own.x0 - whole.x0, own.y0 - whole.y0, whole.x1 - own.x1, above])


def _box(artist: Any) -> Any:
    """What an artist covers, or None."""
    figure = artist.figure
    box = artist.get_tightbbox(figure.canvas.get_renderer())
    return box and box.transformed(figure.dpi_scale_trans.inverted())


def _length(text: Any) -> float:
    box = text.get_window_extent(text.figure.canvas.get_renderer())
    return float((box.height if text.get_rotation() else box.width) / text.figure.dpi)


def _wrap(text: Text, room: float) -> None:
    """Break a text's lines until none is longer than the room."""
    lines, letters = text.get_text().split("\n"), math.inf
    while text.get_text() and letters > 10 and (length := _length(text)) > room:
        longest = max(map(len, text.get_text().split("\n")))
        letters = max(10, min(longest - 1, int(longest * room / length) + 1))
        text.set_text(
            "\n".join(textwrap.fill(line, int(letters), break_on_hyphens=False) for line in lines)
        )


def _wrap_names(ax: Any, room: float) -> float:
    """The same for the names of a panel's rows. Gives the height that keeps them apart."""
    labels = ax.get_yticklabels()
    if max(map(_length, labels), default=0) > room:
        for label in labels:
            label.set_text(label.get_text().replace("\n", " "))
            _wrap(label, room)
        ax.set_yticks(ax.get_yticks(), [label.get_text() for label in labels])
    tallest = max((_box(label).height for label in labels), default=0)
    span = np.ptp(ax.get_ylim())
    closest = np.diff(np.sort(ax.get_yticks())).min(initial=span)
    return float((tallest + _PAD) * span / closest)


def _legend(figure: Figure, keys: Sequence[Entry]) -> Any:
    """Below everything, in as many even columns as fit."""
    texts = [fit_fonts(figure.text(0, 0, text)) for text, _ in keys]
    em, room = texts[0].get_fontsize() / 72, figure.get_figwidth() - 2 * _PAD  # type: ignore[operator]
    for text in texts:
        _wrap(text, room - 5 * em)
    lengths = [_length(text) + 4.2 * em for text in texts]

    def fits(columns: int) -> bool:
        return bool(sum(own.max() for own in np.array_split(lengths, columns)) + 0.2 * em <= room)

    most = next((n for n in range(len(keys), 1, -1) if fits(n)), 1)
    even = math.ceil(len(keys) / math.ceil(len(keys) / most))
    for text in texts:
        text.remove()
    return figure.legend(
        [Line2D([], [], **style) for _, style in keys],
        [text.get_text() for text in texts],
        loc="lower center",
        ncols=even if fits(even) else most,
        handlelength=2.4,
        handletextpad=0.6,
        columnspacing=1.2,
        borderaxespad=0.2,
    )
