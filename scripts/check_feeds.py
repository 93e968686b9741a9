"""Build every balanced and split pair, and check it without `verify`.

python scripts/check_feeds.py [SIDE [SAMPLE]] covers every size within SIDE x SIDE, by default 128,
or a seeded sample of them. It exits with 1 if any pair fails.
"""

import sys
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

import omniprecode as op

LIMIT = 1e-12


class Errors(NamedTuple):
    """How far a pair is from ideal. Each is a peak-to-peak spread, relative to its mean."""

    ripple: float  # of the summed power pattern, which bounds every sidelobe
    power_spread: float  # over the antennas
    gram_spread: float  # of the two eigenvalues: zero for orthogonal streams of equal power


def errors_of(pair: np.ndarray) -> Errors:
    """Measure a pair of shape (2, rows, columns)."""
    grid = [1 << (2 * side - 2).bit_length() for side in pair.shape[1:]]
    pattern = (np.abs(np.fft.fft2(pair, grid)) ** 2).sum(axis=0)
    power = (np.abs(pair) ** 2).sum(axis=0)
    gram = np.linalg.svd(pair.reshape(2, -1), compute_uv=False) ** 2
    return Errors(
        np.ptp(pattern) / power.sum(), np.ptp(power) / power.mean(), np.ptp(gram) / gram.mean()
    )


def main(side: int = 128, sample: int = 0) -> bool:
    """Print the worst errors, and say whether every pair passed."""
    sizes = list(product(range(1, side + 1), repeat=2))
    if sample:
        chosen = np.random.default_rng(1).choice(len(sizes), sample, replace=False)
        sizes = [sizes[n] for n in chosen]
    balanced, split, not_orthogonal, well_formed = [], [], [], True
    for size in sizes:
        pair = op.golay_set(size, feed="balanced").arrays
        balanced.append(errors_of(pair))
        well_formed &= pair.shape == (2, *size)
        if balanced[-1].gram_spread > LIMIT and all(n > 1 and n % 2 for n in size):
            not_orthogonal.append("{}x{}".format(*size))
        with suppress(op.NoConstruction):
            pair = op.golay_set(size, alphabet="any", feed="split").arrays
            split.append(errors_of(pair))
            well_formed &= pair.shape == (2, *size) and not (pair[0] * pair[1]).any()
    worst = Errors(*np.max([Errors(0, 0, 0), *balanced, *split], axis=0))
    print(f"{len(balanced):,} balanced pairs and {len(split):,} split pairs")
    print(
        f"Worst relative ripple {worst.ripple:.1e}, "
        f"and spread of antenna power {worst.power_spread:.1e}"
    )
    print(f"With both sides odd and above 1, not orthogonal: {', '.join(not_orthogonal) or 'none'}")
    return well_formed and worst.ripple < LIMIT and worst.power_spread < LIMIT


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
