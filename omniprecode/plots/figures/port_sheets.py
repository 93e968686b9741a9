"""The figure of how an array's ports differ, which any study of port patterns has."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from ...core.types import Array
from ...pattern.gain import decibels
from ...results.result import Result
from ...results.tables import Table, distinct, rows_where
from ..levels import GAIN
from ..style import COLOURS, AngleLocator, finish
from .sheet import Bar, Panel, Sheet, panel_of

_CUTS = {"azimuth": "port_horizontal_cut_db", "elevation": "port_vertical_cut_db"}
_CUT_RANGE_DB = 25
_LEAST_RANGE = 4  # of the maps' scale, in percent, so that equal ports look equal
_MOST_NUMBERED = 8  # rows or columns. In a larger map the ports' numbers have no room.
_PORT_LOOK: dict[str, Any] = {"color": COLOURS[0], "linewidth": 0.7}
_MEAN_LOOK: dict[str, Any] = {"color": "black", "linewidth": 1.6}
_CAPTION = (
    "How the ports differ, each fed alone. The cuts pass through the panel's own boresight, before "
    "any tilt. The map shows how much of the power fed to each port is radiated, with the port's "
    "number if there is room."
)


def port_sheets(result: Result) -> Iterator[Sheet]:
    """A row of panels for each polarisation: its ports' two cuts, and a map of them."""
    if "ports" not in result.tables:
        return
    table = result.tables["ports"]
    scale = _share_scale(100 * table["radiated_share"])
    for size in distinct(table["size"]):
        panels = []
        for polarisation in distinct(np.sort(table["polarisation"])):
            panels += _panels(result, size, polarisation, scale)
        yield Sheet(
            f"ports_{size}",
            _CAPTION,
            panels,
            panel=(2.4, 1.9),
            columns=3,
            legend=[("Each port", _PORT_LOOK), ("Their mean", _MEAN_LOOK)],
            bar=Bar("Power radiated (%)", scale=scale),
            shares_axes=False,
            narrowest=1.2,
        )


def _panels(result: Result, size: str, polarisation: int, scale: ScalarMappable) -> list[Panel]:
    table = result.tables["ports"]
    rows = rows_where(table, size=size, polarisation=polarisation)
    heading = f"Polarisation {polarisation}\n" if table["polarisation"].max() > 1 else ""
    panels = [
        panel_of(_draw_cuts, result, rows, "azimuth", title=f"{heading}At elevation 0°"),
        panel_of(_draw_cuts, result, rows, "elevation", title=f"{heading}At azimuth 0°"),
    ]
    ports = {name: column[rows] for name, column in table.items()}
    return [*panels, panel_of(_draw_map, ports, scale, title=f"{heading}Seen from the front")]


def _draw_cuts(result: Result, rows: Array, against: str, *, ax: Axes) -> None:
    """A thin line for each of some ports, and over them their mean power."""
    angles_deg, all_db = result.arrays[f"port_{against}_deg"], result.arrays[_CUTS[against]]
    # The more lines there are the fainter is each, so that they never merge into a block.
    alpha = float(np.clip(2.5 / np.sqrt(rows.size), 0.1, 0.9))
    ax.plot(angles_deg, all_db[rows].T, alpha=alpha, **_PORT_LOOK)
    ax.plot(angles_deg, decibels(np.mean(10 ** (all_db[rows] / 10), axis=0)), **_MEAN_LOOK)

    top_db = np.ceil(max(result.arrays[name].max() for name in _CUTS.values()) + 0.5)
    bottom_db = top_db - _CUT_RANGE_DB
    shows_back = (all_db[:, np.abs(angles_deg) > 90] > bottom_db).any()
    end = 180 if shows_back else 90
    ax.xaxis.set_major_locator(AngleLocator())
    ax.set(xlabel=f"{against.capitalize()} (degrees)", ylabel=GAIN)
    finish(ax, legend=False, xlim=(-end, end), ylim=(bottom_db, top_db))


def _draw_map(ports: Table, scale: ScalarMappable, *, ax: Axes) -> None:
    """The share that each of some ports radiates, at its row and column."""
    rows, columns = ports["row"], ports["column"]
    shares = np.empty((rows.max() + 1, columns.max() + 1))
    shares[rows, columns] = 100 * ports["radiated_share"]
    norm: Any = scale.norm
    ax.imshow(shares, scale.cmap, norm, origin="upper", aspect="auto", interpolation="nearest")
    if max(shares.shape) <= _MOST_NUMBERED:
        for port, row, column in zip(ports["port"], rows, columns, strict=True):
            colour = "black" if norm(shares[row, column]) > 0.55 else "white"
            ax.text(column, row, port, color=colour, size="x-small", ha="center", va="center")
    ax.locator_params(integer=True, min_n_ticks=1, nbins=4)
    ax.set(xlabel="Column", ylabel="Row")


def _share_scale(percents: Array) -> ScalarMappable:
    margin = max(0, _LEAST_RANGE - np.ptp(percents)) / 2
    return ScalarMappable(Normalize(percents.min() - margin, percents.max() + margin), "viridis")
