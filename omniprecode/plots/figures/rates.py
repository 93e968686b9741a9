"""Figures of a rate against SNR or angle, for every study that has one."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from ...results.result import Result
from ...results.tables import distinct, rows_where, some_of
from ..rates import EBNO, error_rates, level_of, rate_label, served_ebno, swept_columns
from ..style import shown_as
from .sheet import Sheet, curve_panel, entries, pages, titled

_PHRASES = {
    "ebno_db": EBNO + " {:g} dB",
    "snr_db": "SNR {:g} dB",
    "azimuth_deg": "azimuth {:g}°",
    "elevation_deg": "elevation {:g}°",
    "size": "{}",
}
_WORDS = {
    "ebno_db": "Eb/N0",
    "snr_db": "SNR",
    "azimuth_deg": "azimuth",
    "elevation_deg": "elevation",
}
SIMULATED = "Points: simulated, with 95% intervals. Lines: theory."
_BOUND = {"color": "0.35", "marker": "v", "mfc": "none", "ls": ""}


def rate_sheets(
    result: Result, rate: str, what: str, title: str, plot: Callable[..., Any] = error_rates
) -> Iterator[Sheet]:
    """A figure against each swept column, with a panel for each size and slice of the others."""
    table = result.table
    values = {name: sorted(distinct(table[name])) for name in swept_columns(result, table)}
    if values.get("elevation_deg") == [0]:
        del values["elevation_deg"]
    labels = [
        rate_label(name, table, rows_where(table, precoder=label))
        for label, name in shown_as(result).items()
    ]
    for swept in [name for name, own in values.items() if len(own) > 1] or list(values)[:1]:
        held = {name: some_of(own) for name, own in values.items() if name != swept}
        slices = [
            dict(zip(["size", *held], chosen, strict=True))
            for chosen in product(distinct(table["size"]), *held.values())
        ]
        for name, page in pages(f"{rate}_vs_{swept.partition('_')[0]}", slices):
            panels = [
                titled(plot, _title(own), result, rate=rate, against=swept, legend=False, **own)
                for own in page
            ]
            has_bounds = "upper_bound" in table and any(
                table["upper_bound"][rows_where(table, **own)].any() for own in page
            )
            legend = entries(labels, True) + [("No errors: upper bound", _BOUND)] * has_bounds
            caption = f"{what} against {_WORDS[swept]}."
            yield Sheet(name, caption, panels, curve_panel(len(page)), title=title, legend=legend)


def _title(held: dict[str, Any]) -> str:
    return ", ".join(_PHRASES[key].format(value) for key, value in held.items())


def served_sheets(result: Result, title: str) -> Iterator[Sheet]:
    """The level that serves most directions, if the study worked it out."""
    table, level = result.tables.get("served"), level_of(result)
    caption = f"The {_WORDS[level]} that serves most directions. Less is better."
    for name, sizes in (
        pages(f"{level.removesuffix('_db')}_to_serve", distinct(table["size"])) if table else ()
    ):
        panels = [titled(served_ebno, size, result, size=size) for size in sizes]
        height = 0.42 * len(shown_as(result)) + 0.2
        yield Sheet(
            name,
            caption,
            panels,
            (curve_panel(len(sizes))[0] - 1, height),
            title=title,
            narrowest=1.6,
            hold_rows=True,
        )
