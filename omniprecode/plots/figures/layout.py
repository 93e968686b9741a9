"""Lay a sheet out for a page's width. The figure's height follows from what it has to hold.

If that is too tall for the page, the panels go more to a row, and then get lower. If it is still
too tall, the sheet is split between several figures.

Matplotlib's own layout engines keep the size fixed, never wrap text, and take longer than the
drawing. Lengths here are in inches. Those that make room for text are given for 9-point text, and
multiplied by ``scale``, the font size over 9. A box is (left, bottom, width, height).
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from ...config.figures import FiguresSection
from ...core.types import Array
from ..fonts import fit_fonts
from ..style import OFF_SCALE, OFF_SCALE_LOOK, PaperFigure, off_scale_marks
from .overrides import remove_titles, set_limits
from .sheet import Bar, Entry, Sheet, pages

_PAD = 0.05  # around each panel's labels, and inside the figure's edge
_MAX_WIDTH = 13.0  # of a figure whose width is not set
_BAR_BESIDE_FROM = 5.0  # on a narrower figure, the colour bar goes below
_LABELS_HEIGHT, _KEY_HEIGHT = 0.5, 0.9  # about: those of a panel, and a legend or a colour bar
_SQUEEZED = 0.7  # of its narrowest width, or of its height, that a panel keeps on a full page
_SHORT_LABEL = 22  # letters, which fit beside a colour bar in one line
_LOWEST_CURVES = 1.15  # a panel's height


class Page(NamedTuple):
    """A figure, what the report says under it, and what could not be done as the settings ask."""

    figure: Figure
    caption: str
    warnings: Sequence[str]


def compose(sheet: Sheet, settings: FiguresSection) -> list[Page]:
    """Draw the panels at about their size, measure what surrounds them, and place it all.

    The font size is Matplotlib's current one. Without a width in the ``settings``, the figure is as
    wide as its panels need.
    """
    scale, most_height = rcParams["font.size"] / 9, settings.most_height_in
    width, grid_width, columns, panel_width = _plan_widths(sheet, settings, scale)
    figure = PaperFigure((width, 1), settings.dpi)  # the height is set once it is known
    FigureCanvasAgg(figure)  # which can measure text
    grid = _Grid(figure, sheet, columns, scale, panel_width)
    warnings = set_limits(sheet, grid.axes, settings.limits)
    caption, title = sheet.caption, None
    if not settings.titles:
        caption = f"{caption} {remove_titles(sheet, grid.axes)}".strip()
    elif sheet.title:
        title = figure.suptitle(sheet.title, va="top")
    entries = list(sheet.legend)
    if any(map(off_scale_marks, grid.axes)):
        entries.append((OFF_SCALE, OFF_SCALE_LOOK))
    legend = _legend(figure, entries) if entries else None
    fit_fonts(figure)
    if title:
        _wrap(title, width - 2 * _PAD)

    title_height = _PAD + (_extent(title).height + _PAD if title else 0)
    legend_height = _extent(legend).height + _PAD if legend else 0
    bar_height = 0.55 * scale if sheet.bar and width < _BAR_BESIDE_FROM else 0
    room = most_height - title_height - legend_height - bar_height
    boxes, grid_height = grid.arrange_within(grid_width, room)
    if grid_height > room and (parts := _split(sheet, columns, max(room, 0.1) / grid_height)):
        return [page for part in parts for page in compose(part, settings)]
    if grid_height > room:
        warnings.append(
            f"{sheet.name} is over {most_height:g} inches tall: use fewer precoders, shorter "
            "labels or smaller text."
        )
    height = round(title_height + grid_height + legend_height + bar_height, 2)
    figure.set_size_inches(width, height)

    boxes[:, 1] += height - title_height
    for ax, panel_box in zip(grid.axes, boxes, strict=True):
        ax.set_position(_as_fractions(figure, panel_box))
    if title:
        title.set_y(1 - _PAD / height)
    if sheet.bar and bar_height:
        box = 0.2 * width, legend_height + 0.43 * scale, 0.6 * width, 0.1 * scale
        _add_bar(figure, sheet.bar, box, "horizontal")
    elif sheet.bar:
        low, high = boxes[:, 1].min(), (boxes[:, 1] + boxes[:, 3]).max()
        length = min(high - low, 3.5)
        box = grid_width + _PAD, (low + high - length) / 2, 0.12 * scale, length
        _add_bar(figure, sheet.bar, box, "vertical")
    return [Page(figure, caption, warnings)]


def _split(sheet: Sheet, columns: int, share: float) -> list[Sheet]:
    """The fewest even parts of a sheet of which only a share fits. One row of panels has none."""
    if sheet.split:
        return sheet.split(math.ceil(1 / share))
    count, rows = len(sheet.panels), math.ceil(len(sheet.panels) / columns)
    if rows == 1:
        return []
    most = columns * max(1, math.floor(share * rows))
    # The panels that would share a row on a wide page belong together.
    group = sheet.columns if 0 < sheet.columns <= most else columns
    groups = math.ceil(count / group)
    size = group * math.ceil(groups / math.ceil(groups / (most // group)))
    return [replace(sheet, panels=panels) for _, panels in pages("", sheet.panels, size)]


def _plan_widths(
    sheet: Sheet, settings: FiguresSection, scale: float
) -> tuple[float, float, int, float]:
    """The figure's width, the part of it for panels, their columns, and a guess at their width.

    Nothing is drawn yet, so the room that labels take is estimated: ``gap`` for each column of
    panels, and ``margin`` at the left.
    """
    columns = min(sheet.columns or (2 if len(sheet.panels) == 4 else 3), len(sheet.panels))
    gap = scale * (0.2 if sheet.shares_axes else 0.6)
    margin = scale * (1.9 if sheet.hold_rows else 0.6)
    bar_width = 0.0
    if sheet.bar:  # a long label may need a second line
        bar_width = scale * (0.95 if len(sheet.bar.label) > _SHORT_LABEL else 0.8)
    usual_width = columns * (scale * sheet.panel[0] + gap) + margin + bar_width
    width = settings.width_in or min(_MAX_WIDTH, round(usual_width, 1))
    grid_width = width - bar_width if width >= _BAR_BESIDE_FROM else width
    room = grid_width - margin + gap  # the last column needs no gap after it

    def columns_of(narrowest: float) -> int:
        most = max(1, int(room / (scale * narrowest + gap)))
        # A divisor is best, since each row then breaks into whole rows.
        return max((n for n in range(2, most + 1) if columns % n == 0), default=min(most, columns))

    chosen = columns_of(sheet.narrowest)
    rows = math.ceil(len(sheet.panels) / chosen)
    row_height = (room / chosen - gap) * sheet.panel[1] / sheet.panel[0] + _LABELS_HEIGHT * scale
    is_too_tall = rows * _SQUEEZED * row_height > settings.most_height_in - _KEY_HEIGHT
    if is_too_tall and sheet.shares_axes and sheet.narrowest >= 2:  # maps would be too small
        chosen = columns_of(_SQUEEZED * sheet.narrowest)
    return width, grid_width, chosen, max(room / chosen - gap, 0.6)


class _Grid:
    """A sheet's panels, all of one size. They lie on top of each other while they are measured."""

    def __init__(
        self, figure: Figure, sheet: Sheet, columns: int, scale: float, panel_width: float
    ) -> None:
        self._figure, self._sheet, self._columns, self._scale = figure, sheet, columns, scale
        self._panel_width, self._names_height, self._most_height = panel_width, 0.0, math.inf
        self.axes: list[Any] = []
        for panel in sheet.panels:
            first = self.axes[0] if self.axes and sheet.shares_axes else None
            ax = figure.add_axes(
                self._trial_position(), projection=sheet.projection, sharex=first, sharey=first
            )
            # Else the number of ticks follows whatever font size is set when the figure is saved.
            ax.tick_params(labelsize=9 * scale)
            panel(ax)
            self.axes.append(ax)
        for number, ax in enumerate(self.axes):  # shared axes are labelled on the outside only
            if sheet.shares_axes and number % columns > 0:
                ax.set_ylabel("")
                ax.tick_params(labelleft=False)
            if sheet.shares_axes and number + columns < len(self.axes) and not ax.get_legend():
                ax.set_xlabel("")
                ax.tick_params(labelbottom=False)

    def arrange_within(self, width: float, height: float) -> tuple[Array, float]:
        """`_arrange` the panels to fill a width, and lower them to fit a height if they can."""
        rows = math.ceil(len(self.axes) / self._columns)
        for _ in range(4):
            boxes, whole_height = self._arrange(self._fit(width))
            if whole_height <= height or self._panel_height <= self._least_height:
                break
            self._most_height = self._panel_height - (whole_height - height) / rows - 0.02
            for ax in self.axes:
                ax.set_position(self._trial_position())
        return boxes, whole_height

    def _fit(self, room: float) -> Array:
        """Size the panels so that they and their labels fill a width.

        The ticks change with the size, and the margins with the ticks, so it takes a few rounds.
        It gives the margins: a row of left, below, right and above for each panel.
        """
        if self._sheet.hold_rows:
            for ax in self.axes:
                self._names_height = max(self._names_height, _wrap_names(ax, 0.45 * room))
                ax.set_position(self._trial_position())
        margins = np.zeros((len(self.axes), 4))
        for attempt in range(5):
            measured = np.array([self._margins(ax) for ax in self.axes])
            # After two rounds they may only grow, or two sets of ticks could alternate for ever.
            margins = measured if attempt < 2 else np.maximum(margins, measured)
            left, _, right, _ = self._column_margins(margins)
            spare = room - sum([*left, *right]) - 2 * self._columns * _PAD
            old_width, old_ticks = self._panel_width, self._ticks()
            self._panel_width = max(0.3, spare / self._columns)
            for ax in self.axes:
                ax.set_position(self._trial_position())
            is_close = abs(self._panel_width - old_width) < 0.04 * old_width
            if (is_close and self._ticks() == old_ticks) or not self.axes[0].axison:
                break
        return margins

    def _arrange(self, margins: Array) -> tuple[Array, float]:
        """Each panel's box, with the grid's top left corner as the origin, and the whole height."""
        left, _, right, _ = self._column_margins(margins)
        column_widths = left + right + self._panel_width + 2 * _PAD
        lefts, boxes, y = _PAD + np.cumsum(column_widths) - column_widths + left, [], 0.0
        for start in range(0, len(self.axes), self._columns):
            _, below, _, above = margins[start : start + self._columns].max(axis=0)
            y -= above + self._panel_height
            boxes += [(x, y, self._panel_width, self._panel_height) for x in lefts]
            y -= below + 2 * _PAD
        return np.array(boxes[: len(self.axes)]), -y  # the last row may not be full

    @property
    def _panel_height(self) -> float:
        return min(self._usual_height, max(self._most_height, self._least_height))

    @property
    def _least_height(self) -> float:
        if self._sheet.hold_rows:
            return max(_SQUEEZED * self._usual_height, self._names_height)
        if self._sheet.narrowest >= 2 and not self._sheet.projection:
            return _LOWEST_CURVES * self._scale
        is_one_row = len(self.axes) <= self._columns  # which cannot be split
        return (0.3 if is_one_row else _SQUEEZED) * self._usual_height

    @property
    def _usual_height(self) -> float:
        usual_width, usual_height = self._sheet.panel
        if self._sheet.hold_rows:
            return max(usual_height * self._scale, self._names_height)
        # Curves need some height to be read, however narrow they are.
        least = min(usual_height, 1.9 * self._scale) if self._sheet.narrowest >= 2 else 0
        return max(self._panel_width * usual_height / usual_width, least)

    def _trial_position(self) -> Any:
        return _as_fractions(self._figure, (0, 0, self._panel_width, self._panel_height))

    def _ticks(self) -> list[list[float]]:
        return [list(axis.get_majorticklocs()) for ax in self.axes for axis in (ax.xaxis, ax.yaxis)]

    def _column_margins(self, margins: Array) -> Array:
        """The widest margin on each side in each column, with shape (4, columns)."""
        return np.array([margins[n :: self._columns].max(axis=0) for n in range(self._columns)]).T

    def _margins(self, ax: Any) -> list[float]:
        """Wrap a panel's texts, and give how far they reach past it: left, below, right, above."""
        _wrap(ax.xaxis.label, 0.95 * self._panel_width + 0.1)
        _wrap(ax.yaxis.label, 0.95 * self._panel_height + 0.3)
        _wrap(ax.title, 0.95 * self._panel_width + 0.1)
        parts = ([ax.xaxis, ax.yaxis] if ax.axison else []) + [*ax.texts, ax.get_legend()]
        frame = _extent(ax.patch)
        whole = Bbox.union([frame, *filter(None, (_extent(part) for part in parts if part))])
        above = whole.y1 - frame.y1
        if ax.get_title():
            if ax.name == "polar":  # its title must clear the angles; the pad is in points
                ax.set_title(
                    ax.get_title(), y=1, pad=72 * above + 6, fontfamily=ax.title.get_fontfamily()
                )
            above = max(above, _extent(ax.title).y1 - frame.y1)
        return [frame.x0 - whole.x0, frame.y0 - whole.y0, whole.x1 - frame.x1, above]


def _as_fractions(figure: Figure, box: Sequence[float]) -> Any:
    """A box in fractions of the figure's size, as Matplotlib takes it."""
    return tuple(np.divide(box, np.tile(figure.get_size_inches(), 2)))


def _extent(artist: Any) -> Any:
    """The `Bbox` that an artist covers, or None if it shows nothing."""
    box = artist.get_tightbbox(artist.figure.canvas.get_renderer())
    if box is None or not np.isfinite(box.extents).all():
        return None
    return box.transformed(artist.figure.dpi_scale_trans.inverted())


def _length(text: Any) -> float:
    """The length of a text's longest line, whether it runs across or up."""
    box = text.get_window_extent(text.figure.canvas.get_renderer())
    return float((box.height if text.get_rotation() else box.width) / text.figure.dpi)


def _wrap(text: Text, room: float) -> None:
    """Break a text's lines until none is longer than the room, or they are down to ten letters."""
    lines, letters = text.get_text().split("\n"), math.inf
    while text.get_text() and letters > 10 and (length := _length(text)) > room:
        longest = max(map(len, text.get_text().split("\n")))
        # Shorten the longest line in proportion, and by at least one letter.
        letters = max(10, min(longest - 1, int(longest * room / length) + 1))
        text.set_text(
            "\n".join(textwrap.fill(line, int(letters), break_on_hyphens=False) for line in lines)
        )


def _wrap_names(ax: Any, room: float) -> float:
    """Wrap the names of a panel's rows, and give the panel's height that keeps them apart."""
    labels = ax.get_yticklabels()
    if max(map(_length, labels), default=0) > room:
        for label in labels:
            label.set_text(label.get_text().replace("\n", " "))
            _wrap(label, room)
        ax.set_yticks(ax.get_yticks(), [label.get_text() for label in labels])
    tallest = max((_extent(label).height for label in labels), default=0)
    span = np.ptp(ax.get_ylim())
    closest = np.diff(np.sort(ax.get_yticks())).min(initial=span)
    return float((tallest + _PAD) * span / closest)


def _add_bar(figure: Figure, bar: Bar, box: Sequence[float], orientation: str) -> None:
    colour_bar = figure.colorbar(
        figure.axes[0].images[0] if bar.scale is None else bar.scale,
        figure.add_axes(_as_fractions(figure, box)),
        label=bar.label,
        extend=bar.extend,
        ticks=bar.ticks or MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True),
        orientation=orientation,
    )
    if orientation == "vertical":
        _wrap(colour_bar.ax.yaxis.label, box[3] + 0.3)


def _legend(figure: Figure, entries: Sequence[Entry]) -> Any:
    """A legend below everything, in as few rows as fit, with its columns evenly filled."""
    texts = [fit_fonts(figure.text(0, 0, text)) for text, _ in entries]  # only to be measured
    em, room = texts[0].get_fontsize() / 72, figure.get_figwidth() - 2 * _PAD  # type: ignore[operator]
    lengths = []
    for text in texts:
        _wrap(text, room - 5 * em)
        lengths.append(_length(text) + 4.2 * em)  # with the handle and the two spaces set below
        text.remove()

    def fits(columns: int) -> bool:
        return sum(map(max, np.array_split(lengths, columns))) + 0.2 * em <= room

    most = next((n for n in range(len(entries), 1, -1) if fits(n)), 1)
    even = math.ceil(len(entries) / math.ceil(len(entries) / most))  # the fewest for as many rows
    return figure.legend(
        [Line2D([], [], **style) for _, style in entries],
        [text.get_text() for text in texts],
        loc="lower center",
        ncols=even if fits(even) else most,
        handlelength=2.4,
        handletextpad=0.6,
        columnspacing=1.2,
        borderaxespad=0.2,
    )
