"""Planning and building Golay sets."""

import random
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import product

import numpy as np
from measure import Row, agree, duel

import omniprecode as op
from omniprecode.core import shapes
from omniprecode.golay import pair_search, seeds, set_search
from omniprecode.golay.planner import find

_IMPORT = "from time import perf_counter as now; t = now(); import numpy; print(now() - t)"
_SAMPLED_SIZES = 3000


def forget() -> None:
    """Empty every cache of the planner, and make it read its seed tables again."""
    for module in (pair_search, set_search, shapes, seeds):
        for function in vars(module).values():
            getattr(function, "cache_clear", lambda: None)()


def cold_seconds(size: tuple[int, int], alphabet: str) -> float:
    forget()
    start = time.perf_counter()
    with suppress(op.NoConstruction):  # a refusal is an answer too
        op.plan(size, alphabet=alphabet)
    return time.perf_counter() - start


def rows() -> Iterator[Row]:
    for count, name in ((2, "pair"), (4, "quad")):
        build = partial(op.golay_set, (1024, 1024), count)
        timed = duel(build, partial(np.ones, (count, 1024, 1024), complex))
        agree(op.verify(timed.answers[0].arrays).complementary, f"the {name} is complementary")
        yield timed.slower(f"Building a 1024x1024 {name}", "`numpy.ones`")

    # Sizes with many divisors have the most to search, so they join a random sample.
    rng, sides = random.Random(1), range(1, 1001)
    rich = sorted(sides, key=lambda n: -len(shapes.divisors(n)))[:8]
    sizes = [tuple(rng.choices(sides, k=2)) for _ in range(_SAMPLED_SIZES)]
    sizes += product(rich, [*rich, 799, 959, 983, 991, 997])
    requests = sorted(product(sizes, ("quaternary", "any")), key=lambda r: -cold_seconds(*r))
    slowest = max(min(cold_seconds(*request) for _ in range(5)) for request in requests[:20])
    command = [sys.executable, "-c", _IMPORT]
    import_s = min(float(subprocess.check_output(command)) for _ in range(5))
    work = f"Planning one size from cold, slowest of {len(sizes):,} within 1000x1000"
    yield Row(work, "importing NumPy", f"{slowest / import_s:.2f}x the time")

    forget()
    start, sides = time.perf_counter(), range(1, 129)
    pairs = [find(size, 2, "any") for size in product(sides, sides)]
    quads = [find(size, 4, "any") for size in product(sides, sides)]
    elapsed = time.perf_counter() - start
    agree(all(quads) and pairs.count(None) == 63**2, "all but odd x odd sizes have a pair")
    yield Row(
        "Planning every pair and quad within 128x128",
        "importing NumPy",
        f"{elapsed / import_s:.0f}x the time",
    )
