"""The computation of the sizes study."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...antenna.geometry import URA
from ...antenna.response import response_of
from ...baseband.envelope import peak_to_average
from ...core.errors import NoConstruction
from ...core.messages import list_text
from ...core.shapes import size_text
from ...core.types import Tally
from ...core.weights import without_negative_zeros
from ...execution.runner import Job, Runner
from ...golay.feeds import feeds_on
from ...golay.panels import Layout, plan_on, recipe_text
from ...golay.verification import verify_built
from ...pattern.gain import decibels
from ...pattern.grids import MAX_DIRECTIONS, grid_size
from ...pattern.metrics import period_ripple_db
from ...pattern.region import SPHERE
from ...pattern.survey import survey
from ...precoders.complementary import golay, layout_of
from ...results.result import Result
from ...results.tables import as_table, columns
from ...sending.precoder import Precoder
from .config import SizeRange, SizesConfig
from .kinds import KINDS, MAX_NAMED, SetKind, choice_notes, panel_notes, usable_kinds
from .size_map import map_sizes


def run(config: SizesConfig, runner: Runner) -> Result:
    """Find the sets that exist at each size, and choose one.

    The choice is the highest code rate, then the lowest peaks, then the smallest alphabet.
    """
    if isinstance(config.sizes, SizeRange):
        return map_sizes(config, config.sizes.up_to, runner)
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

    chosen = {size: row for size, row in options if row["chosen"]}
    verdict = _choice_verdict(config.sizes, config.array.panels, list(chosen.values()))
    notes = (
        *choice_notes(config),
        *panel_notes(config, list(layouts.values())),
        *_refusals(config, [layouts[size] for size in layouts if size not in chosen]),
    )
    return Result(
        config.resolved(), verdict, {"results": table}, columns(table, *shown), {}, recipes, notes
    )


def _option_rows(layout: Layout, config: SizesConfig) -> list[dict[str, Any]]:
    """For each kind, a row for each alphabet up to the first that works. The best is ``chosen``."""
    rows: list[dict[str, Any]] = []
    working = {}
    for name, kind in KINDS.items():
        for alphabet in kind.alphabets(config.alphabets):
            rows.append(_option_row(layout, kind, alphabet))
            if rows[-1]["status"] == "exists":
                working[name] = rows[-1]
                break
    if best_first := [working[name] for name in usable_kinds(config) if name in working]:
        best_first[0]["chosen"] = True
    return rows


def _option_row(layout: Layout, kind: SetKind, alphabet: str) -> dict[str, Any]:
    """Whether a set exists. Its ripple and its peaks are filled in once it has been built."""
    try:
        status, rule = (
            "exists",
            plan_on(layout, kind.streams, alphabet, feed=kind.feed, matched=kind.matched).rule,
        )
    except NoConstruction as refusal:
        status, rule = refusal.status, ""
    return {
        "size": size_text(layout.size),
        "precoder": kind.label(alphabet),
        "status": status,
        "alphabet": alphabet,
        "streams": kind.streams,
        "stbc": kind.code.name,
        "code_rate": kind.code.rate,
        "ripple_db": None,
        "recipe": rule,
        "chosen": False,
        "feed": kind.feed,
        "papr_db": None,
        "matched": kind.matched,
        "coupling": None,
    }


def _recipe(layout: Layout, row: dict[str, Any]) -> str:
    return recipe_text(plan_on(layout, **_request(row)), layout)


def _request(row: dict[str, Any]) -> dict[str, Any]:
    """The arguments that ask for a row's set."""
    return {"count": row["streams"]} | {key: row[key] for key in ("alphabet", "feed", "matched")}


def _measure(array: URA, row: dict[str, Any], unit: int) -> Tally:
    """Build and verify a row's set, and measure its ripple and its worst antenna's peaks."""
    arrays = golay(array, **_request(row)).arrays
    on_lattice = layout_of(array).on_lattice(arrays)
    report = verify_built(on_lattice)
    coupling = np.abs(report.coupling or ()).max() if row["matched"] else np.nan
    response = response_of(array)
    if math.prod(grid_size(response, SPHERE)) > MAX_DIRECTIONS:
        ripple_db = period_ripple_db(on_lattice)
    else:
        ripple_db = survey(response, Precoder(arrays), SPHERE).ripple_db
    papr_db = without_negative_zeros(decibels(peak_to_average(arrays, row["stbc"]).max()).round(5))
    return {
        "ripple_db": np.array(ripple_db),
        "papr_db": np.array(papr_db),
        "coupling": np.array(coupling),
    }


def _choice_verdict(
    sizes: Sequence[tuple[int, int]], panels: tuple[int, int], chosen: list[dict[str, Any]]
) -> str:
    """The set to choose at each size, and the sizes that cost code rate or have none."""
    by_set: dict[str, list[str]] = {}
    for row in chosen:
        by_set.setdefault(row["precoder"], []).append(row["size"])
    choose = "Choose" if panels == (1, 1) else f"For {size_text(panels)} panels, choose"
    choices = [f"the {name} at {list_text(names)}" for name, names in by_set.items()]
    sentences = [f"{choose} {list_text(choices, most=len(choices))}."] if chosen else []
    if slower := [row["size"] for row in chosen if row["code_rate"] < 1]:
        sentences.append(
            f"For want of a pair or a matched quad, code rate is lost at {list_text(slower)}."
        )
    known = {row["size"] for row in chosen}
    if missing := [size for size in map(size_text, sizes) if size not in known]:
        sentences.append(f"Nothing is known at {list_text(missing, 'or')}.")
    return " ".join(sentences)


def _refusals(config: SizesConfig, layouts: list[Layout]) -> Iterator[str]:
    """The planner's reasons, for the first few of the sizes at which nothing could be chosen."""
    for layout in layouts[:MAX_NAMED]:
        try:
            plan_on(layout, None, config.alphabet, feed=feeds_on(config.hardware)[0])
        except NoConstruction as refusal:
            yield str(refusal).replace("\n", " ")
