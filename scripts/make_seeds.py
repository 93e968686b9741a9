"""Solve the shipped numerical seeds again.

Usage: python scripts/make_seeds.py [FOLDER]
"""

import math
import sys
from pathlib import Path

from omniprecode.golay.pair_search import QUATERNARY_SEEDS, SeedFamily
from omniprecode.golay.seeds import SOLVERS

DATA = Path(__file__).parents[1] / "omniprecode/golay/data"
HEADERS = {
    "any_phase_pairs.txt": """\
# Unit-modulus Golay pairs, solved for this project by scripts/make_seeds.py.
# Each line: an odd length 2m + 1, then the m phases in radians that solver.pair_from_phases takes.
""",
    "balanced_seeds.txt": """\
# Seeds of balanced pairs, solved for this project by scripts/make_seeds.py.
# Each line: an odd length, then the numbers that balanced_solver.seed_from_parts takes.
""",
}

for name, header in HEADERS.items():
    lines = [
        " ".join(map(repr, [length, *SOLVERS[name](length, math.inf).tolist()]))
        for length in range(3, SeedFamily.SHIPPED + 1, 2)
        # A pair of a quaternary length is exact, so it needs no solving.
        if name.startswith("balanced") or length not in QUATERNARY_SEEDS
    ]
    output = Path(sys.argv[1] if len(sys.argv) > 1 else DATA) / name
    output.write_text(header + "\n".join(lines) + "\n", encoding="utf-8")
    print(f"Wrote {len(lines)} seeds to {output}")
