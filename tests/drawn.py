"""Read a figure as its reader would: by the coordinates on its axes."""

import numpy as np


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
