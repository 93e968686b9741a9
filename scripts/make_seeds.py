"""Solve the shipped any-phase seed pairs again: python scripts/make_seeds.py [OUTPUT]"""

import math
import sys
from pathlib import Path

from omniprecode.golay.pair_search import QUATERNARY_SEEDS, Stock
from omniprecode.golay.solver import solve_phases

TABLE = Path(__file__).parents[1] / "omniprecode/golay/data/any_phase_pairs.txt"
HEADER = """\
# Unit-modulus Golay pairs, solved for this project by scripts/make_seeds.py.
# Each line: an odd length 2m + 1, then the m phases in radians that solver.pair_from_phases takes.
"""

lines = [
    " ".join(map(repr, [length, *solve_phases(length, math.inf).tolist()]))
    for length in range(3, Stock.SHIPPED + 1, 2)
    if length not in QUATERNARY_SEEDS
]
output = Path(sys.argv[1]) if len(sys.argv) > 1 else TABLE
output.write_text(HEADER + "\n".join(lines) + "\n", encoding="utf-8")
print(f"Wrote {len(lines)} pairs to {output}")
