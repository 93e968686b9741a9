"""The computation of the sizes study."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...antenna.geometry import URA
from ...antenna.grids import MAX_DIRECTIONS, grid_size
from ...antenna.metrics import period_ripple_db
from ...antenna.pattern import decibels
from ...antenna.region import SPHERE
from ...antenna.response import Response
from ...antenna.survey import survey
from ...baseband.envelope import peak_to_average
from ...core.codes import space_time_code
from ...core.errors import InputError, NoConstruction
from ...core.precoder import Precoder
from ...core.shapes import Shape, size_text
from ...core.types import Array, Tally
from ...core.weights import without_negative_zeros
from ...core.wording import counted
from ...execution.runner import Job, Runner
from ...golay.feeds import FEEDS, feeds_on
from ...golay.panels import Layout, plan_on, recipe_text
from ...golay.planner import find
from ...golay.recipe import ALPHABETS, alphabet_name, fed_name
from ...golay.verification import verify_built
from ...precoders.complementary import golay, layout_of
from ...results.result import Result
from ...results.tables import Table, as_table, columns
from ...results.verdicts import SINGLE_CARRIER_NOTE
from .config import SizeRange, SizesConfig


class _Kind(NamedTuple):
    """A kind of set, and the highest peak-to-average power that PSK gives it."""

    streams: int
    feed: str
    papr_db: float

    def alphabets(self, allowed: Sequence[str]) -> list[str]:
        """Those of the ``allowed`` alphabets that its feed can use."""
        return [name for name in allowed if name == "any" or not FEEDS[self.feed].needs_any_phase]

    def label(self, alphabet: str) -> str:
        """Its name in a table, with the alphabet unless the feed implies that."""
        name = fed_name(self.streams, self.feed)
        return name if FEEDS[self.feed].needs_any_phase else f"{alphabet_name(alphabet)} {name}"


# Each key also names that kind's array and column in a map of sizes.
_KINDS = {
    "pair": _Kind(2, "uniform", 10 * math.log10(2)),
    "quad": _Kind(4, "uniform", 10 * math.log10(3)),
    "balanced": _Kind(2, "balanced", 10 * math.log10(2)),
    "split": _Kind(2, "split", 0.0),
}
_BEST_FIRST = "split", "pair", "balanced", "quad"
_ROWS_A_JOB = 128  # of a map
_MAX_NAMED = 12  # sizes, in the verdict and in the notes


def run(config: SizesConfig, runner: Runner) -> Result:
    """Find the sets that exist at each size, and choose one.

    The choice is the highest code rate, then the lowest peaks, then the smallest alphabet.
    """
    if isinstance(config.sizes, SizeRange):
        return _map_sizes(config, config.sizes.up_to, runner)
    layouts = {size: layout_of(config.array.of_size(size)) for size in config.sizes}
    options = [(size, row) for size in layouts for row in _option_rows(layouts[size], config)]

    existing = [(size, row) for size, row in options if row["status"] == "exists"]
    jobs = [Job(partial(_measure, config.array.of_size(size), row)) for size, row in existing]
    for (_, row), tally in zip(existing, runner.run("Options", jobs), strict=True):
        row.update({name: float(value) for name, value in tally.items()})

    table = as_table([row for _, row in options])
    recipes = {
        f"{row['precoder']} at {row['size']}": _recipe(layouts[size], row) for size, row in existing
    }
    shown = "size", "precoder", "status", "code_rate", "papr_db", "ripple_db", "chosen"

    chosen = {size: row["precoder"] for size, row in options if row["chosen"]}
    verdict = _choice_verdict(config.sizes, config.array.panels, chosen)
    notes = (
        *_notes(config),
        *_panel_notes(config, list(layouts.values())),
        *_refusals(config, [layouts[size] for size in layouts if size not in chosen]),
    )
    return Result(
        config.resolved(), verdict, {"results": table}, columns(table, *shown), {}, recipes, notes
    )


def _usable_kinds(config: SizesConfig) -> list[str]:
    """The kinds that the hardware can feed, best first."""
    return [name for name in _BEST_FIRST if _KINDS[name].feed in feeds_on(config.hardware)]


def _option_rows(layout: Layout, config: SizesConfig) -> list[dict[str, Any]]:
    """For each kind, a row for each alphabet up to the first that works. The best is ``chosen``."""
    rows: list[dict[str, Any]] = []
    working = {}
    for name, kind in _KINDS.items():
        for alphabet in kind.alphabets(config.alphabets):
            rows.append(_option_row(layout, kind, alphabet))
            if rows[-1]["status"] == "exists":
                working[name] = rows[-1]
                break
    if best_first := [working[name] for name in _usable_kinds(config) if name in working]:
        best_first[0]["chosen"] = True
    return rows


def _option_row(layout: Layout, kind: _Kind, alphabet: str) -> dict[str, Any]:
    """Whether a set exists. Its ripple and its peaks are filled in once it has been built."""
    try:
        status, rule = "exists", plan_on(layout, kind.streams, alphabet, feed=kind.feed).rule
    except NoConstruction as refusal:
        status, rule = refusal.status, ""
    code = space_time_code(streams=kind.streams)
    return {
        "size": size_text(layout.size),
        "precoder": kind.label(alphabet),
        "status": status,
        "alphabet": alphabet,
        "streams": kind.streams,
        "stbc": code.name,
        "code_rate": code.rate,
        "ripple_db": None,
        "recipe": rule,
        "chosen": False,
        "feed": kind.feed,
        "papr_db": None,
    }


def _recipe(layout: Layout, row: dict[str, Any]) -> str:
    return recipe_text(plan_on(layout, row["streams"], row["alphabet"], feed=row["feed"]), layout)


def _measure(array: URA, row: dict[str, Any], unit: int) -> Tally:
    """Build and verify a row's set, and measure its ripple and its worst antenna's peaks."""
    arrays = golay(array, row["streams"], row["alphabet"], feed=row["feed"]).arrays
    on_lattice = layout_of(array).on_lattice(arrays)
    verify_built(on_lattice)
    response = Response(array)
    if math.prod(grid_size(response, SPHERE)) > MAX_DIRECTIONS:
        ripple_db = period_ripple_db(on_lattice)
    else:
        ripple_db = survey(response, Precoder(arrays), SPHERE).ripple_db
    papr_db = without_negative_zeros(decibels(peak_to_average(arrays).max()).round(5))
    return {"ripple_db": np.array(ripple_db), "papr_db": np.array(papr_db)}


def _choice_verdict(
    sizes: Sequence[tuple[int, int]], panels: tuple[int, int], chosen: dict[tuple[int, int], str]
) -> str:
    choices = [f"{size_text(size)}, {chosen.get(size, 'nothing known')}" for size in sizes]
    more = "; see the table for the rest" if len(sizes) > _MAX_NAMED else ""
    choose = "Choose" if panels == (1, 1) else f"For {size_text(panels)} panels, choose"
    return f"{choose}: {'; '.join(choices[:_MAX_NAMED])}{more}."


def _refusals(config: SizesConfig, layouts: list[Layout]) -> Iterator[str]:
    """The planner's reasons, for the first few of the sizes at which nothing could be chosen."""
    for layout in layouts[:_MAX_NAMED]:
        try:
            plan_on(layout, None, config.alphabet, feed=feeds_on(config.hardware)[0])
        except NoConstruction as refusal:
            yield str(refusal).replace("\n", " ")


def _notes(config: SizesConfig) -> Iterator[str]:
    """What the hardware and the alphabet rule out, and what the peaks mean."""
    usable = feeds_on(config.hardware)
    others = [f"{name} needs {feed.hardware}" for name, feed in FEEDS.items() if name not in usable]
    choice = f"The choice is for hardware: {config.hardware}"
    yield f"{choice}; the feed {', and '.join(others)}." if others else f"{choice}, with any feed."
    yield f"papr_db is the worst antenna's peak-to-average power with QPSK. {SINGLE_CARRIER_NOTE}"
    if config.alphabet != "any":
        reach = "most layouts" if config.array.panel_spacing else "every size"
        yield f"The balanced feed, which gives {reach} a pair, needs alphabet: any."


def _panel_notes(config: SizesConfig, layouts: Sequence[Layout]) -> Iterator[str]:
    """Say where the sets are those of evenly spaced ports, although there are panels."""
    if config.array.panels == (1, 1):
        return
    if not config.array.panel_spacing:
        yield "With no panel_spacing the panels abut, so these sets need not be flat across gaps."
        return
    abutting = [size_text(layout.size) for layout in layouts if _abuts(layout)]
    if abutting:
        more = " and more" if len(abutting) > _MAX_NAMED else ""
        yield (
            f"At {', '.join(abutting[:_MAX_NAMED])}{more} the panels abut on one side or both, so "
            "those sets need not be flat at another panel_spacing."
        )


def _abuts(layout: Layout) -> bool:
    """Whether its set has fewer axes than the same panels need at any spacing."""
    return layout.shape != Layout(layout.panels, layout.ports).shape


def _map_sizes(config: SizesConfig, side: int, runner: Runner) -> Result:
    """Plan every size within a square, and build none.

    A size's *level* for a kind is the index in `ALPHABETS` of the smallest alphabet that gives it a
    set, or one past the last if none does. Levels are indexed by the rows and the columns of one
    panel, less 1.
    """
    by_rows, by_columns = _growing_panels(config, side, 0), _growing_panels(config, side, 1)
    downs = [layout.axes(0) for layout in by_rows]
    acrosses = [layout.axes(1) for layout in by_columns]
    jobs = [
        Job(partial(_plan_band, downs[start : start + _ROWS_A_JOB], acrosses, config.alphabets))
        for start in range(0, len(downs), _ROWS_A_JOB)
    ]
    tallies = runner.run("Planning", jobs)
    levels = {name: np.concatenate([tally[name] for tally in tallies]) for name in _KINDS}

    counts = as_table(
        [
            _count_row(kind, alphabet, levels[name])
            for name, kind in _KINDS.items()
            for alphabet in kind.alphabets(config.alphabets)
        ]
    )
    sizes = list(product(map(math.prod, downs), map(math.prod, acrosses)))
    tables = {"results": _map_table(config, sizes, levels), "counts": counts}

    share = {name: f"{(level < len(ALPHABETS)).mean():.1%}" for name, level in levels.items()}
    balanced = f"{share['balanced']} have a balanced pair, and " if config.alphabet == "any" else ""
    in_panels = (
        "" if config.array.panels == (1, 1) else f" in {size_text(config.array.panels)} panels"
    )
    verdict = (
        f"Of the {len(sizes):,} sizes within {size_text(sizes[-1])}{in_panels}, "
        f"{share['pair']} have a pair and "
        f"{share['quad']} have a quad with {alphabet_name(config.alphabet)} weights. With other "
        f"feeds, {balanced}{share['split']} have a split pair."
    )
    notes = (*_notes(config), *_map_notes(config, side, by_rows, by_columns))
    return Result(config.resolved(), verdict, tables, counts, levels, {}, notes)


def _growing_panels(config: SizesConfig, longest: int, side: int) -> list[Layout]:
    """Panels of 1, 2, 3... rows (side 0) or columns (side 1), while they fit and do not overlap."""
    down, across = config.array.panels
    layouts = []
    for length in range(config.array.panels[side], longest + 1, config.array.panels[side]):
        try:
            array = config.array.of_size((down, length) if side else (length, across))
        except InputError:  # the panels overlap
            break
        layouts.append(layout_of(array))
    return layouts


def _map_notes(
    config: SizesConfig, longest: int, by_rows: list[Layout], by_columns: list[Layout]
) -> Iterator[str]:
    """Where the panels' spacing ends the map, and where it leaves no gaps."""
    if not config.array.panel_spacing:
        yield from _panel_notes(config, ())
        return
    for side, (name, layouts) in enumerate({"row": by_rows, "column": by_columns}.items()):
        if len(layouts) < longest // config.array.panels[side]:
            yield (
                f"The map ends at {counted(len(layouts), name)} in a panel, since more would "
                "overlap the next panel: raise panel_spacing to go further."
            )
        for layout in filter(_abuts, layouts):
            yield (
                f"Panels of {layout.ports[side]} {name}s abut, so their sets need not be flat at "
                "another panel_spacing."
            )


def _plan_band(
    downs: Sequence[Shape], acrosses: Sequence[Shape], alphabets: Sequence[str], unit: int
) -> Tally:
    """Each kind's levels in some rows of the map, given the lattice's axes along each side."""

    def level(kind: _Kind, size: Shape) -> int:
        working = (
            index
            for index, name in enumerate(alphabets)
            if find(size, kind.streams, name, kind.feed)
        )
        return next(working, len(ALPHABETS))

    return {
        name: np.array(
            [[level(kind, down + across) for across in acrosses] for down in downs], np.int8
        )
        for name, kind in _KINDS.items()
    }


def _map_table(config: SizesConfig, sizes: Sequence[Shape], levels: Tally) -> Table:
    """A row for each size, with the best choice there and each kind's smallest alphabet."""
    best = np.full(levels["pair"].shape, "none", dtype=object)
    for name, (level, alphabet) in product(_usable_kinds(config), enumerate(config.alphabets)):
        best[(levels[name] == level) & (best == "none")] = _KINDS[name].label(alphabet)
    alphabets = np.array([*ALPHABETS, "none"])
    return {
        "size": np.array([size_text(size) for size in sizes]),
        "precoder": best.astype(str).ravel(),
        **{f"{name}_alphabet": alphabets[levels[name]].ravel() for name in _KINDS},
    }


def _count_row(kind: _Kind, alphabet: str, levels: Array) -> dict[str, Any]:
    """How many sizes have a set of one kind within one alphabet."""
    has_set = levels <= ALPHABETS.index(alphabet)
    return {
        "precoder": kind.label(alphabet),
        "sizes": has_set.sum(),
        "fraction": has_set.mean(),
        "feed": kind.feed,
        "code_rate": space_time_code(streams=kind.streams).rate,
        "papr_db": kind.papr_db,
    }
