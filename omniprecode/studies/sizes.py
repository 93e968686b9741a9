"""The sizes study: which sets exist at each size, and which to choose?"""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ..antenna.geometry import URA
from ..antenna.metrics import MAX_DIRECTIONS, grid_size, pattern_metrics, period_ripple_db
from ..baseband.codes import space_time_code
from ..config.sizes import SizeRange, SizesConfig
from ..core.errors import NoConstruction
from ..core.shapes import size_text
from ..core.types import Tally
from ..execution.runner import Job, Runner
from ..golay.build import golay_set
from ..golay.planner import find, plan
from ..golay.recipe import ALPHABETS, alphabet_name, full_name
from ..golay.verification import verify_built
from ..results.result import Result
from ..results.tables import as_table, columns

_COUNTS = (2, 4)
_ROWS_A_JOB = 128


def run(config: SizesConfig, runner: Runner) -> Result:
    """The choice is the highest code rate, then the smallest alphabet."""
    if isinstance(config.sizes, SizeRange):
        return _map(config, config.sizes.up_to, runner)
    options = [(size, option) for size in config.sizes for option in _options(size, config)]
    built = [(size, option) for size, option in options if option["status"] == "exists"]
    jobs, recipes = [], {}
    for size, option in built:
        array = config.array.of_size(size)
        jobs.append(Job(partial(_ripple, array, option["streams"], option["alphabet"])))
        recipe = plan(size, option["streams"], option["alphabet"])
        recipes["{precoder} at {size}".format(**option)] = str(recipe)
    for (_, option), tally in zip(built, runner.run("Options", jobs), strict=True):
        option["ripple_db"] = float(tally["ripple_db"])
    table = as_table([option for _, option in options])
    chosen = {option["size"]: option["precoder"] for _, option in options if option["chosen"]}
    choices = (f"{s}, {chosen.get(s, 'nothing known')}" for s in map(size_text, config.sizes[:12]))
    more = "; see the table for the rest" if len(config.sizes) > 12 else ""
    summary = columns(table, "size", "precoder", "status", "code_rate", "ripple_db", "chosen")
    verdict = f"Choose: {'; '.join(choices)}{more}."
    return Result(config.resolved(), verdict, {"results": table}, summary, recipes=recipes)


def _options(size: tuple[int, int], config: SizesConfig) -> list[dict[str, Any]]:
    """For each count, the alphabets up to the first that works."""
    options: list[dict[str, Any]] = []
    for count in _COUNTS:
        code = space_time_code(streams=count)
        for alphabet in config.alphabets:
            try:
                status, rule = "exists", plan(size, count, alphabet).rule
            except NoConstruction as refusal:
                status, rule = refusal.status, ""
            options.append(
                {
                    "size": size_text(size),
                    "precoder": full_name(alphabet, count),
                    "status": status,
                    "alphabet": alphabet,
                    "streams": count,
                    "stbc": code.name,
                    "code_rate": code.rate,
                    "ripple_db": None,
                    "recipe": rule,
                    "chosen": bool(rule) and not any(option["chosen"] for option in options),
                }
            )
            if rule:
                break
    return options


def _ripple(array: URA, count: int, alphabet: str, unit: int) -> Tally:
    arrays = golay_set(array.shape, count, alphabet).arrays
    verify_built(arrays)
    if math.prod(grid_size(array)) > MAX_DIRECTIONS:
        return {"ripple_db": np.array(period_ripple_db(arrays))}
    return {"ripple_db": np.array(pattern_metrics(array, arrays).ripple_db)}


def _map(config: SizesConfig, side: int, runner: Runner) -> Result:
    sides = range(1, side + 1)
    bands = [sides[start : start + _ROWS_A_JOB] for start in range(0, side, _ROWS_A_JOB)]
    jobs = [Job(partial(_plan_band, band, sides, config.alphabet)) for band in bands]
    levels = np.concatenate([tally["levels"] for tally in runner.run("Planning", jobs)], axis=1)
    names = np.array([*ALPHABETS, "none"])
    best = np.full((side, side), "none", dtype=object)
    counts = []
    for (count, level), (n, alphabet) in product(
        zip(_COUNTS, levels, strict=True), enumerate(config.alphabets)
    ):
        name, reached = full_name(alphabet, count), level <= n
        best[reached & (best == "none")] = name
        counts.append({"precoder": name, "sizes": reached.sum(), "fraction": reached.mean()})
    table = {
        "size": np.array([size_text(size) for size in product(sides, sides)]),
        "precoder": best.astype(str).ravel(),
        "pair_alphabet": names[levels[0]].ravel(),
        "quad_alphabet": names[levels[1]].ravel(),
    }
    pairs, quads = (levels < len(ALPHABETS)).mean(axis=(1, 2))
    verdict = (
        f"Of the {side**2:,} sizes within {side}x{side}, {pairs:.1%} have a pair and {quads:.1%} "
        f"have a quad with {alphabet_name(config.alphabet)} weights."
    )
    tables = {"results": table, "counts": as_table(counts)}
    arrays = {"pair": levels[0], "quad": levels[1]}
    return Result(config.resolved(), verdict, tables, tables["counts"], arrays)


def _plan_band(rows: range, sides: range, alphabet: str, unit: int) -> Tally:
    """The smallest alphabet's index for each count and size; one past the last where none."""
    recipes = (find((r, c), count, alphabet) for count, r, c in product(_COUNTS, rows, sides))
    levels = [ALPHABETS.index(r.alphabet) if r else len(ALPHABETS) for r in recipes]
    return {"levels": np.array(levels, np.int8).reshape(len(_COUNTS), len(rows), len(sides))}
