"""What a whole figure holds, described without drawing it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from ...results.result import Result
from ...results.tables import distinct
from ..style import look, plain, shown_as

MAX_PANELS = 6  # along either side of a figure; more go on further pages

Panel = Callable[[Any], Any]  # draws on the axes that it is given
Entry = tuple[str, dict[str, Any]]  # of a legend: plain text, and a line's style
_Item = TypeVar("_Item")


class Bar(NamedTuple):
    """A colour bar. Without a ``scale``, it has that of the first panel's image."""

    label: str
    extend: str = "neither"
    ticks: Sequence[float] | None = None
    scale: Any = None


@dataclass(frozen=True)
class Sheet:
    """``panel`` is the usual width and height of each panel's axes, in inches with 9-point text.

    On a narrow page the panels keep that shape, or that height if they ``hold_rows`` of text, and
    go fewer to a row rather than shrink below ``narrowest``.
    """

    name: str
    caption: str
    panels: Sequence[Panel]
    panel: tuple[float, float]
    columns: int = 0  # by default up to three, but four make a square
    title: str = ""
    legend: Sequence[Entry] = ()
    bar: Bar | None = None
    shares_axes: bool = True
    projection: str | None = None
    narrowest: float = 2.0
    hold_rows: bool = False


def titled(plot: Callable[..., Any], title: str, *arguments: Any, **options: Any) -> Panel:
    """A panel that calls a plot, and then gives it a title that is already plain."""
    return lambda ax: plot(*arguments, ax=ax, **options).set_title(title)


def curve_panel(count: int) -> tuple[float, float]:
    """The usual size of each of so many panels of curves."""
    return (5.2, 3.1) if count == 1 else (3.1, 2.3)


def entries(labels: Iterable[str], marker: bool = False) -> list[Entry]:
    """A legend with a series for each label."""
    return [(plain(label, 999), look(number, marker)) for number, label in enumerate(labels)]


def pages(
    name: str, items: Sequence[_Item], size: int = MAX_PANELS
) -> Iterator[tuple[str, Sequence[_Item]]]:
    """Items in groups that fit a figure, each with its file name."""
    for page, start in enumerate(range(0, len(items), size), 1):
        yield name if page == 1 else f"{name}_page{page}", items[start : start + size]


def by_size(
    name: str,
    caption: str,
    result: Result,
    plot: Callable[..., Any],
    title: str = "",
    keys: Sequence[Entry] = (),
) -> Iterator[Sheet]:
    """A panel for each size, with a series for each precoder."""
    legend = [*entries(shown_as(result).values()), *keys]
    for page, sizes in pages(name, distinct(result.table["size"])):
        panels = [titled(plot, size, result, size=size, legend=False) for size in sizes]
        yield Sheet(page, caption, panels, curve_panel(len(sizes)), title=title, legend=legend)
