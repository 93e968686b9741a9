"""The computation of the sizes study."""

import math
from collections.abc import Sequence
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
from ...core.errors import NoConstruction
from ...core.precoder import Precoder
from ...core.shapes import size_text
from ...core.types import Tally
from ...execution.runner import Job, Runner
from ...golay.build import golay_set
from ...golay.feeds import FEEDS, feeds_on
from ...golay.planner import find, plan
from ...golay.recipe import ALPHABETS, alphabet_name, fed_name, full_name
from ...golay.verification import verify_built
from ...results.result import Result
from ...results.tables import as_table, columns
from ...results.verdicts import SINGLE_CARRIER_NOTE
from .config import SizeRange, SizesConfig


class _Kind(NamedTuple):
    """A kind of set, and the highest peak-to-average power that PSK gives it."""

    streams: int
    feed: str
    papr_db: float


# By the names of their maps.
_KINDS = {
    "pair": _Kind(2, "uniform", 10 * math.log10(2)),
    "quad": _Kind(4, "uniform", 10 * math.log10(3)),
    "balanced": _Kind(2, "balanced", 10 * math.log10(2)),
    "split": _Kind(2, "split", 0.0),
}
_BEST_FIRST = "split", "pair", "balanced", "quad"
_ROWS_A_JOB = 128


def run(config: SizesConfig, runner: Runner) -> Result:
    """The choice is the highest code rate, then the lowest peaks, then the smallest alphabet."""
    if isinstance(config.sizes, SizeRange):
        return _map(config, config.sizes.up_to, runner)
    options = [(size, option) for size in config.sizes for option in _options(size, config)]
    built = [(size, option) for size, option in options if option["status"] == "exists"]
    jobs, recipes = [], {}
    for size, option in built:
        asked = option["streams"], option["alphabet"]
        jobs.append(Job(partial(_measure, config.array.of_size(size), *asked, option["feed"])))
        recipes["{precoder} at {size}".format(**option)] = str(
            plan(size, *asked, feed=option["feed"])
        )
    for (_, option), tally in zip(built, runner.run("Options", jobs), strict=True):
        option |= {name: float(value) for name, value in tally.items()}
    table = as_table([option for _, option in options])
    chosen = {option["size"]: option["precoder"] for _, option in options if option["chosen"]}
    choices = (f"{s}, {chosen.get(s, 'nothing known')}" for s in map(size_text, config.sizes[:12]))
    more = "; see the table for the rest" if len(config.sizes) > 12 else ""
    shown = "size", "precoder", "status", "code_rate", "papr_db", "ripple_db", "chosen"
    verdict, summary = f"Choose: {'; '.join(choices)}{more}.", columns(table, *shown)
    notes = _notes(config)
    for size in [size for size in config.sizes if size_text(size) not in chosen][:12]:
        try:
            plan(size, None, config.alphabet, feed=feeds_on(config.hardware)[0])
        except NoConstruction as refusal:
            notes += (str(refusal).replace("\n", " "),)
    return Result(config.resolved(), verdict, {"results": table}, summary, {}, recipes, notes)


def _notes(config: SizesConfig) -> tuple[str, ...]:
    feeds = feeds_on(config.hardware)
    others = [f"{own.name} needs {own.hardware}" for own in FEEDS.values() if own.name not in feeds]
    choice = f"The choice is for hardware: {config.hardware}"
    narrow = "The balanced feed, which gives every size a pair, needs alphabet: any."
    return (
        f"{choice}; the feed {', and '.join(others)}." if others else f"{choice}, with any feed.",
        f"papr_db is the worst antenna's peak-to-average power with QPSK. {SINGLE_CARRIER_NOTE}",
    ) + (narrow,) * (config.alphabet != "any")


def _alphabets(kind: _Kind, allowed: Sequence[str]) -> Sequence[str]:
    return [own for own in allowed if own == "any" or not FEEDS[kind.feed].needs_any_phase]


def _candidates(config: SizesConfig) -> list[str]:
    return [name for name in _BEST_FIRST if _KINDS[name].feed in feeds_on(config.hardware)]


def _options(size: tuple[int, int], config: SizesConfig) -> list[dict[str, Any]]:
    """For each kind, the alphabets up to the first that works."""
    options: list[dict[str, Any]] = []
    working = {}
    for name, kind in _KINDS.items():
        code = space_time_code(streams=kind.streams)
        for alphabet in _alphabets(kind, config.alphabets):
            try:
                status, rule = "exists", plan(size, kind.streams, alphabet, feed=kind.feed).rule
            except NoConstruction as refusal:
                status, rule = refusal.status, ""
            options.append(
                {
                    "size": size_text(size),
                    "precoder": _name(kind, alphabet),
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
            )
            if rule:
                working[name] = options[-1]
                break
    if best := next((working[name] for name in _candidates(config) if name in working), None):
        best["chosen"] = True
    return options


def _name(kind: _Kind, alphabet: str) -> str:
    is_implied = FEEDS[kind.feed].needs_any_phase
    return (
        fed_name(kind.streams, kind.feed)
        if is_implied
        else full_name(alphabet, kind.streams, kind.feed)
    )


def _measure(array: URA, count: int, alphabet: str, feed: str, unit: int) -> Tally:
    arrays = golay_set(array.shape, count, alphabet, feed=feed).arrays
    verify_built(arrays)
    response = Response(array)
    if math.prod(grid_size(response, SPHERE)) > MAX_DIRECTIONS:
        ripple_db = period_ripple_db(arrays)
    else:
        ripple_db = survey(response, Precoder(arrays), SPHERE).ripple_db
    papr_db = decibels(peak_to_average(arrays).max()).round(5) + 0.0
    return {"ripple_db": np.array(ripple_db), "papr_db": np.array(papr_db)}


def _map(config: SizesConfig, side: int, runner: Runner) -> Result:
    sides = range(1, side + 1)
    bands = [sides[start : start + _ROWS_A_JOB] for start in range(0, side, _ROWS_A_JOB)]
    jobs = [Job(partial(_plan_band, band, sides, config.alphabets)) for band in bands]
    tallies = runner.run("Planning", jobs)
    levels = {name: np.concatenate([tally[name] for tally in tallies]) for name in _KINDS}
    counts, best = [], np.full((side, side), "none", dtype=object)
    for name, kind in _KINDS.items():
        for alphabet in _alphabets(kind, config.alphabets):
            reached = levels[name] <= ALPHABETS.index(alphabet)
            counts.append(
                {
                    "precoder": _name(kind, alphabet),
                    "sizes": reached.sum(),
                    "fraction": reached.mean(),
                }
                | {"feed": kind.feed, "code_rate": space_time_code(streams=kind.streams).rate}
                | {"papr_db": kind.papr_db}
            )
    for name, (level, alphabet) in product(_candidates(config), enumerate(config.alphabets)):
        best[(levels[name] == level) & (best == "none")] = _name(_KINDS[name], alphabet)
    table = {
        "size": np.array([size_text(size) for size in product(sides, sides)]),
        "precoder": best.astype(str).ravel(),
    } | {
        f"{name}_alphabet": np.array([*ALPHABETS, "none"])[own].ravel()
        for name, own in levels.items()
    }
    share = {name: f"{(own < len(ALPHABETS)).mean():.1%}" for name, own in levels.items()}
    balanced = f"{share['balanced']} have a balanced pair, and " * (config.alphabet == "any")
    verdict = (
        f"Of the {side**2:,} sizes within {side}x{side}, {share['pair']} have a pair and "
        f"{share['quad']} have a quad with {alphabet_name(config.alphabet)} weights. With other "
        f"feeds, {balanced}{share['split']} have a split pair."
    )
    tables = {"results": table, "counts": as_table(counts)}
    return Result(config.resolved(), verdict, tables, tables["counts"], levels, {}, _notes(config))


def _plan_band(rows: range, sides: range, alphabets: Sequence[str], unit: int) -> Tally:
    """The smallest alphabet's index for each kind and size; one past the last where none."""

    def level(kind: _Kind, size: tuple[int, int]) -> int:
        working = (n for n, own in enumerate(alphabets) if find(size, kind.streams, own, kind.feed))
        return next(working, len(ALPHABETS))

    return {
        name: np.array([[level(kind, (r, c)) for c in sides] for r in rows], np.int8)
        for name, kind in _KINDS.items()
    }
