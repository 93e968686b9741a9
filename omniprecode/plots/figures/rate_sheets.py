"""Figures of a rate against SNR or angle, for every study that has one."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from ...results.result import Result, served_noun
from ...results.tables import distinct, rows_where, some_of
from ..link_curves import EBNO, error_rates, level_of, rate_label, served_ebno, swept_columns
from ..style import shown_as
from .sheet import Panel, Sheet, curve_panel, entries, pages, panel_of

# How a column is named in a panel's title when it is held, and in a caption when it is swept.
_HELD_AT = {
    "ebno_db": EBNO + " {:g} dB",
    "snr_db": "SNR {:g} dB",
    "azimuth_deg": "azimuth {:g}°",
    "elevation_deg": "elevation {:g}°",
    "size": "{}",
}
_SWEPT_NAMES = {
    "ebno_db": "Eb/N0",
    "snr_db": "SNR",
    "azimuth_deg": "azimuth",
    "elevation_deg": "elevation",
}
SIMULATED = "Points: simulated, with 95% intervals. Lines: theory."
_BOUND_ENTRY = "No errors: upper bound", {"color": "0.35", "marker": "v", "mfc": "none", "ls": ""}


def rate_sheets(
    result: Result, rate: str, what: str, note: str, plot: Callable[..., Any] = error_rates
) -> Iterator[Sheet]:
    """A figure of the column ``rate`` against each swept column.

    ``what`` begins its caption, and ``note`` ends it. It has a panel for each size, and for up
    to three values of each of the other swept columns.
    """
    table = result.table
    values = {name: sorted(distinct(table[name])) for name in swept_columns(result, table)}
    if values.get("elevation_deg") == [0]:  # the horizon goes without saying
        del values["elevation_deg"]
    legend = entries(
        [
            rate_label(name, table, rows_where(table, precoder=label))
            for label, name in shown_as(result).items()
        ],
        marker=True,
    )
    # With nothing swept, the one point is drawn against the first column, Eb/N0 or SNR.
    for swept in [name for name in values if len(values[name]) > 1] or list(values)[:1]:
        choices = {
            "size": distinct(table["size"]),
            **{name: some_of(values[name]) for name in values if name != swept},
        }
        slices = [dict(zip(choices, held, strict=True)) for held in product(*choices.values())]
        for name, page in pages(f"{rate}_vs_{swept.partition('_')[0]}", slices):
            has_bounds = "upper_bound" in table and any(
                table["upper_bound"][rows_where(table, **held)].any() for held in page
            )
            yield Sheet(
                name,
                f"{what} against {_SWEPT_NAMES[swept]}. {note}",
                [_slice_panel(plot, result, rate, swept, held) for held in page],
                curve_panel(len(page)),
                legend=[*legend, _BOUND_ENTRY] if has_bounds else legend,
            )


def _slice_panel(
    plot: Callable[..., Any], result: Result, rate: str, swept: str, held: dict[str, Any]
) -> Panel:
    """The rate against one column, titled with the values at which the others are held."""
    return panel_of(
        plot,
        result,
        title=", ".join(_HELD_AT[name].format(value) for name, value in held.items()),
        rate=rate,
        against=swept,
        legend=False,
        **held,
    )


def served_sheets(result: Result, goal: str) -> Iterator[Sheet]:
    """Bars of the Eb/N0 or SNR that serves most directions, if the study worked it out."""
    table, level = result.tables.get("served"), level_of(result)
    sizes = distinct(table["size"]) if table else []
    whom = served_noun(result)
    for name, page in pages(f"{level.removesuffix('_db')}_to_serve", sizes):
        yield Sheet(
            name,
            f"The {_SWEPT_NAMES[level]} at which 95% of {whom} reach {goal}. Less is better.",
            [panel_of(served_ebno, result, title=size, size=size) for size in page],
            # An inch of the usual width goes to the precoders' names.
            panel=(curve_panel(len(page))[0] - 1, 0.3 * len(shown_as(result)) + 0.2),
            narrowest=1.6,
            hold_rows=True,
        )
