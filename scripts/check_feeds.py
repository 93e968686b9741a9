"""Build every balanced and split pair, and check it without `verify`.

python scripts/check_feeds.py [SIDE [SAMPLE]] covers every size within SIDE x SIDE, by default 128,
or a seeded sample of them. It exits with 1 if any pair fails.
"""

import sys
from itertools import product

import numpy as np

import omniprecode as op

LIMIT = 1e-12


def misses(pair: np.ndarray) -> tuple[float, float, float]:
    """The relative ripple, which bounds every sidelobe, and the spreads of power and of Gram."""
    grid = [1 << (2 * side - 2).bit_length() for side in pair.shape[1:]]
    pattern = (np.abs(np.fft.fft2(pair, grid)) ** 2).sum(axis=0)
    power = (np.abs(pair) ** 2).sum(axis=0)
    gram = np.linalg.svd(pair.reshape(2, -1), compute_uv=False) ** 2
    return np.ptp(pattern) / power.sum(), np.ptp(power) / power.mean(), np.ptp(gram) / gram.mean()


def main(side: int = 128, sample: int = 0) -> bool:
    sizes = list(product(range(1, side + 1), repeat=2))
    if sample:
        sizes = [sizes[n] for n in np.random.default_rng(1).choice(len(sizes), sample, False)]
    worst, splits, skewed, is_right = np.zeros(2), 0, [], True
    for size in sizes:
        pair = op.golay_set(size, feed="balanced").arrays
        *own, skew = misses(pair)
        worst, is_right = np.maximum(worst, own), is_right and pair.shape == (2, *size)
        if skew > LIMIT and min(size) > 1 and size[0] % 2 and size[1] % 2:
            skewed.append("{}x{}".format(*size))
        try:
            pair = op.golay_set(size, alphabet="any", feed="split").arrays
        except op.NoConstruction:
            continue
        worst, splits = np.maximum(worst, misses(pair)[:2]), splits + 1
        is_right = is_right and pair.shape == (2, *size) and not (pair[0] * pair[1]).any()
    print(f"{len(sizes):,} balanced pairs and {splits:,} split pairs")
    print(f"Worst relative ripple {worst[0]:.1e}, and spread of antenna power {worst[1]:.1e}")
    print(f"With both sides odd and above 1, not orthogonal: {', '.join(skewed) or 'none'}")
    return is_right and bool(worst.max() < LIMIT)


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
