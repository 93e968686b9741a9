"""What the designer reaches, for the manual's tables: python benchmarks/designs.py"""

import numpy as np

import omniprecode as op

SECTOR = (-60, 60), (-30, 0)
CASES = [(size, SECTOR) for size in ((4, 8), (8, 8), (7, 9), (16, 16), (32, 32))]
CASES.append(((36, 64), ((-14, 14), (-14, 14))))
KINDS = [{"count": 1}, {"feed": "split"}, {"feed": "uniform"}, {"feed": "balanced"}]


def row(*cells: object) -> None:
    print("|", " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells), "|")


for size, region in CASES:
    beams = [op.design(op.URA(*size), *region, **kind) for kind in KINDS]
    where = "; ".join(f"{low} to {high}" for low, high in region)
    row("{}x{}".format(*size), where, *(beam.min_gain_db for beam in beams), beams[-1].bound_db)

for side in (8, 16):
    array = op.URA(side, side)
    dead = np.random.default_rng(1).permutation(list(np.ndindex(side, side)))[: round(side**2 / 20)]
    faults = {
        "`coupling_db: -20`": op.Impairments(coupling_db=-20),
        "5% dead": op.Impairments(dead_antennas=dead),
    }
    for name, own in faults.items():
        pairs = [op.golay_set(array.shape)]
        pairs += [op.design(array, goal="flat", impairments=own, **kind) for kind in KINDS[2:]]
        row(
            f"{side}x{side}",
            name,
            *(op.pattern_metrics(array, own.apply(array, w)).ripple_db for w in pairs),
        )
