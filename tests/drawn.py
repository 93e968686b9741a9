"""Read a figure as its reader would: by the coordinates on its axes."""

from itertools import combinations

import numpy as np
from matplotlib.text import Text


def _pixels(ax):
    """An image's values, and the coordinates of the middles of its columns and rows."""
    image = ax.images[0]
    values = image.get_array()
    left, right, bottom, top = image.get_extent()
    ends = (left, right), (bottom, top) if image.origin == "lower" else (top, bottom)
    sides = zip(ends, values.shape[::-1], strict=True)
    return values, *(
        first + (np.arange(n) + 0.5) * (last - first) / n for (first, last), n in sides
    )


def peak_of(ax):
    values, x, y = _pixels(ax)
    row, column = np.unravel_index(values.argmax(), values.shape)
    return x[column], y[row]


def value_at(ax, at_x, at_y):
    values, x, y = _pixels(ax)
    return values[np.abs(y - at_y).argmin(), np.abs(x - at_x).argmin()]


def legend(figure):
    return [text.get_text().replace("\n", " ") for text in figure.legends[0].get_texts()]


def points_and_bars(ax, number):
    """A series' x and y, and the two ends of its error bars."""
    line, _, (bars,) = ax.containers[number]
    ends = np.array(bars.get_segments())
    return (*map(np.asarray, line.get_data()), ends[:, 0], ends[:, 1])


def _texts(figure):
    """Every text that is drawn, less ticks beyond their axis's ends."""
    hidden = set()
    for ax in figure.axes:
        for axis in ax.xaxis, ax.yaxis:
            low, high = sorted(axis.get_view_interval())
            shown = [
                t
                for t in axis.get_major_ticks()
                if low - 1e-9 * abs(low) <= t.get_loc() <= high + 1e-9 * abs(high)
            ]
            kept = {id(text) for tick in shown for text in (tick.label1, tick.label2)} | {
                id(axis.label)
            }
            ticks = (
                text
                for tick in [*axis.majorTicks, *axis.minorTicks]
                for text in (tick.label1, tick.label2)
            )
            hidden |= {
                id(text) for text in (*ticks, axis.label) if not ax.axison or id(text) not in kept
            }
    return [
        t
        for t in figure.findobj(Text)
        if t.get_visible() and t.get_text().strip() and id(t) not in hidden
    ]


def collisions(figure):
    """Texts that leave the page or overlap one another, and panels that overlap."""
    figure.draw_without_rendering()
    boxes = [
        (text.get_text(), text.get_window_extent().padded(-0.01 * figure.dpi))
        for text in _texts(figure)
    ]
    page = figure.bbox
    found = [
        (name, "the edge")
        for name, box in boxes
        if not (page.contains(*box.p0) and page.contains(*box.p1))
    ]
    panels = [("a panel", ax.bbox.padded(-1)) for ax in figure.axes]
    for group in boxes, panels:
        found += [
            (a, b) for (a, first), (b, second) in combinations(group, 2) if first.overlaps(second)
        ]
    return found
