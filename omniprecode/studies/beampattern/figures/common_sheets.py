"""What several of the study's figures share: sheets of maps and surfaces, and their texts."""

from collections.abc import Iterable, Sequence
from typing import Any

from ....core.types import Span
from ....pattern.metrics import NULL_DB
from ....plots.figures.sheet import (
    MAX_PANELS,
    Bar,
    Entry,
    Sheet,
    escaped,
    panel_of,
)
from ....plots.levels import BOUND_LABEL, BOUND_LOOK, Level, open_ends
from ....plots.patterns import SOLID_COLOURS, pattern_map, pattern_surface
from ....plots.style import power_of, shown_as
from ....results.result import Result
from ....results.tables import FLAT_DB, cell_text, one_row

# A panel's options for `panel_of`: its title, and the size, precoder and stream that it shows.
Pattern = dict[str, Any]


def map_sheet(
    name: str,
    caption: str,
    result: Result,
    patterns: Sequence[Pattern],
    scale_db: Span | None = None,
    title: str = "",
) -> Sheet:
    """A map of each pattern, with one colour bar."""
    level = Level.of(result, amplifier_dbm=patterns[0].get("amplifier_dbm"))
    return Sheet(
        name,
        caption,
        [
            panel_of(pattern_map, result, **pattern, scale_db=scale_db, colorbar=False)
            for pattern in patterns
        ],
        panel=(2.7, 1.45),
        title=title,
        bar=_bar(level, patterns, scale_db),
        narrowest=1.35,
    )


def surface_sheet(
    name: str,
    caption: str,
    result: Result,
    patterns: Sequence[Pattern],
    scale_db: Span,
    title: str = "",
) -> Sheet:
    """Each pattern in 3-D, with one colour bar."""
    return Sheet(
        name,
        f"{caption} The radius and the colour are both the gain in dB, and x is the boresight.",
        [
            panel_of(pattern_surface, result, **pattern, scale_db=scale_db, colorbar=False)
            for pattern in patterns
        ],
        panel=(2.3, 2.3),
        columns=len(patterns) if len(patterns) < MAX_PANELS else 0,
        title=title,
        bar=_bar(Level.of(result), patterns, scale_db, SOLID_COLOURS),
        narrowest=0.95,
    )


def _bar(
    level: Level, patterns: Sequence[Pattern], scale_db: Span | None, colours: Any = "viridis"
) -> Bar:
    """The colour bar of some patterns, with an arrow at its top if any passes that."""
    result: Any = level.source
    rows = [
        one_row(result.table, size=each["size"], precoder=each["precoder"]) for each in patterns
    ]
    peaks_db = [result.arrays[f"gain_db_{row}"].max() + level.offsets_db[row] for row in rows]
    scale = level.scale(scale_db, peaks_db, colours)
    return Bar(level.label, open_ends(peaks_db, scale.get_clim()), scale=scale)


def whole_pattern(result: Result, size: str, label: str) -> Pattern:
    """The pattern of all of a precoder's streams together, with its ripple in the title."""
    ripple = result.table["ripple_db"][one_row(result.table, size=size, precoder=label)]
    flatness, array = cell_text("ripple_db", float(ripple)), result.config["array"]
    if FLAT_DB <= ripple <= NULL_DB:
        flatness = f"ripple {ripple:.1f} dB"
    if "ports" in result.tables:
        flatness = flatness.replace("ripple", "relative ripple")  # to the mean of the ports
    elif (array["element"], array.get("subarray", "1x1")) != ("isotropic", "1x1"):
        flatness = f"array factor {flatness}"  # while the picture has the port's pattern too
    title = f"{escaped(shown_as(result)[label])}\n{size}, {flatness}"
    return {"title": title, "size": size, "precoder": label}


def quantity_text(result: Result, amplifier_dbm: float | None) -> str:
    """What a map or a cut shows, for its caption."""
    text = f"gain at equal {power_of(result)} power"
    if amplifier_dbm is not None:
        text = f"EIRP with {amplifier_dbm:g} dBm from its strongest amplifier"
    return f"{text}, at the centre frequency" if "band" in result.tables else text


def bound_entries(bounds: Iterable[float | None]) -> list[Entry]:
    """The legend's entry for a design's proven bound, if any panel has one."""
    return [(BOUND_LABEL, BOUND_LOOK)] if any(bound is not None for bound in bounds) else []
