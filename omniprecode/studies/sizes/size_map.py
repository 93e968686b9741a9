"""The map of which sets exist at every size within a square."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.messages import counted
from ...core.shapes import Shape, size_text
from ...core.types import Array, Tally
from ...execution.runner import Job, Runner
from ...golay.panels import Layout
from ...golay.planner import find
from ...golay.recipe import ALPHABETS, alphabet_name
from ...precoders.complementary import layout_of
from ...results.result import Result
from ...results.tables import Table, as_table
from .config import SizesConfig
from .kinds import KINDS, SetKind, abuts, choice_notes, panel_notes, usable_kinds

_ROWS_A_JOB = 128  # of a map


def map_sizes(config: SizesConfig, side: int, runner: Runner) -> Result:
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
    levels = {name: np.concatenate([tally[name] for tally in tallies]) for name in KINDS}

    counts = as_table(
        [
            _count_row(kind, alphabet, levels[name])
            for name, kind in KINDS.items()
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
        f"feeds, {balanced}{share['split']} have a split pair. A matched quad, which has "
        f"rate 1, exists at {share['matched']}."
    )
    notes = (*choice_notes(config), *_map_notes(config, side, by_rows, by_columns))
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
        yield from panel_notes(config, ())
        return
    for side, (name, layouts) in enumerate({"row": by_rows, "column": by_columns}.items()):
        if len(layouts) < longest // config.array.panels[side]:
            yield (
                f"The map ends at {counted(len(layouts), name)} in a panel, since more would "
                "overlap the next panel: raise panel_spacing to go further."
            )
        for layout in filter(abuts, layouts):
            yield (
                f"Panels of {layout.ports[side]} {name}s abut, so their sets need not be flat at "
                "another panel_spacing."
            )


def _plan_band(
    downs: Sequence[Shape], acrosses: Sequence[Shape], alphabets: Sequence[str], unit: int
) -> Tally:
    """Each kind's levels in some rows of the map, given the lattice's axes along each side."""

    def level(kind: SetKind, size: Shape) -> int:
        working = (
            index
            for index, name in enumerate(alphabets)
            if find(size, kind.streams, name, kind.feed, kind.matched)
        )
        return next(working, len(ALPHABETS))

    return {
        name: np.array(
            [[level(kind, down + across) for across in acrosses] for down in downs], np.int8
        )
        for name, kind in KINDS.items()
    }


def _map_table(config: SizesConfig, sizes: Sequence[Shape], levels: Tally) -> Table:
    """A row for each size, with the best choice there and each kind's smallest alphabet."""
    best = np.full(levels["pair"].shape, "none", dtype=object)
    for name, (level, alphabet) in product(usable_kinds(config), enumerate(config.alphabets)):
        best[(levels[name] == level) & (best == "none")] = KINDS[name].label(alphabet)
    alphabets = np.array([*ALPHABETS, "none"])
    return {
        "size": np.array([size_text(size) for size in sizes]),
        "precoder": best.astype(str).ravel(),
        **{f"{name}_alphabet": alphabets[levels[name]].ravel() for name in KINDS},
    }


def _count_row(kind: SetKind, alphabet: str, levels: Array) -> dict[str, Any]:
    """How many sizes have a set of one kind within one alphabet."""
    has_set = levels <= ALPHABETS.index(alphabet)
    return {
        "precoder": kind.label(alphabet),
        "sizes": has_set.sum(),
        "fraction": has_set.mean(),
        "feed": kind.feed,
        "code_rate": kind.code.rate,
        "papr_db": kind.papr_db,
    }
