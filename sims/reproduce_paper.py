"""Recheck Du and Jiang's "Constructions of Polyphase Golay Complementary Arrays".

The paper's value comes from its text or its formulas. Ours counts only sets that were built and
passed the exact verification. The exit status is 1 if any claim differs.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product
from pathlib import Path

from ruamel.yaml import YAML, YAMLError

import omniprecode as op

PAPER_LIMITS = {"longest": 1000, "binary_quads_within": 78, "families_within": 128}

Size = tuple[int, ...]
Claim = tuple[str, object, object]  # what, the paper's value, ours


@cache
def built(size: Size, count: int, alphabet: str = "quaternary") -> bool:
    try:
        report = op.verify(op.golay_set(size, count, alphabet).arrays)
    except op.NoConstruction:
        return False
    in_alphabet = report.alphabet in ("binary", alphabet)
    return report.exact and report.complementary and report.unit_modulus and in_alphabet


def family(what: str, sizes: Iterable[Size], count: int, alphabet: str = "quaternary") -> Claim:
    sizes = set(sizes)
    return what, len(sizes), sum(built(size, count, alphabet) for size in sizes)


def products(factors: Iterable[int], limit: int) -> set[int]:
    """Every product of powers of the factors, up to a limit."""
    found = {1}
    for factor in factors:
        found = {n * factor**k for n in found for k in range(11) if n * factor**k <= limit}
    return found


def has_pair(*size: int) -> bool:
    """The corollary on quaternary pairs: a 2, 10 or 26 on some axis for each odd seed but one."""
    spare = 1
    for n in size:
        powers = {p: next(k for k in range(99) if n % p ** (k + 1)) for p in (2, 3, 5, 11, 13)}
        if n not in products(powers, n):
            return False
        tens_and_26s = min(powers[2], powers[5] + powers[13])
        spare += powers.pop(2) + tens_and_26s - sum(powers.values())
    return spare >= 0


def golay_numbers(longest: int) -> Iterator[Claim]:
    for alphabet, within, stated in (("binary", 100, 14), ("quaternary", 28, 17)):
        ours = sum(built((n,), 2, alphabet) for n in range(1, within + 1))
        yield f"{alphabet} Golay numbers within {within}", stated, ours
    lengths = range(1, longest + 1)
    for alphabet, formula in (
        ("binary", products((2, 10, 26), longest)),
        ("quaternary", set(filter(has_pair, lengths))),
    ):
        ours = {n for n in lengths if built((n,), 2, alphabet)}
        what = f"{alphabet} Golay numbers within {longest}, by its formula"
        yield what, len(formula), len(ours) if ours == formula else sorted(ours)


def families(side: int) -> Iterator[Claim]:
    sides, square = range(1, side + 1), f"within {side}x{side}"

    def times(first: set[Size], second: set[Size]) -> set[Size]:
        sizes = ((a * c, b * d) for a, b in first for c, d in second)
        return {size for size in sizes if max(size) <= side}

    pairs = {size for size in product(sides, sides) if has_pair(*size)}
    yield family(f"quaternary pairs {square}", pairs, 2)
    golay = products((2, 10, 26), side)
    m = {2 * s + 1 for s in {*range(39), *golay}} | {2 * (g + h) for g in golay for h in golay}
    cores = set(product(m, m)) | {(1, a * b) for a in m for b in m}
    sizes = times(cores, set(product(golay, golay)))
    yield family(f"binary quads gm x g'n and g x g'mn {square}", sizes, 4, "binary")
    sums = {(s, a + b) for s, a in pairs for b in sides if (s, b) in pairs and a + b <= side}
    sizes = times({(2 * s, 2 * n) for s, n in sums}, {(n, t) for t, n in sums})
    yield family(f"quads 2s1(t2+t3) x 2t1(s2+s3) {square}", sizes, 4)
    yield family(f"quads s1t1 x (s2+s3)t2 {square}", times(sums, pairs), 4)


def sums_of_lengths(longest: int) -> Iterator[Claim]:
    def missed(rows: int) -> list[int]:
        """Lengths that neither one pair of so many rows nor two side by side make up."""
        widths = {0} | {n for n in range(1, longest + 1) if built((rows, n), 2)}
        return [n for n in range(1, longest + 1) if not any(n - w in widths for w in widths)]

    stated = [n for n in (799, 959) if n <= longest]
    yield f"lengths within {longest} that no sum s2+s3 covers", stated, missed(8)
    if longest == PAPER_LIMITS["longest"]:
        yield "lengths that sums of sequence pairs miss", 173, len(missed(1))
        yield "of those, covered with one more binary factor", 146, len(missed(1)) - len(missed(2))
    yield family(f"quads 24xn for n within {longest}", ((24, n + 1) for n in range(longest)), 4)


def claims(longest: int, binary_quads_within: int, families_within: int) -> Iterator[Claim]:
    yield from golay_numbers(longest)
    yield family("the example pairs", [(2, 3), (9, 8), (9, 10), (12, 9), (12, 78)], 2)
    yield family("the example quads", [(9, 36), (36, 87), (1, 799), (4, 959), (12, 959)], 4)
    yield from families(families_within)
    sides = range(1, binary_quads_within + 1)
    what = f"binary quads within {sides[-1]}x{sides[-1]}"
    yield family(what, product(sides, sides), 4, "binary")
    yield from sums_of_lengths(longest)


def read_limits() -> dict[str, int]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", nargs="?", type=Path, default=Path(__file__).with_suffix(".yaml"))
    path = parser.parse_args().config
    try:
        limits = PAPER_LIMITS | (YAML(typ="safe").load(path) or {})
    except (OSError, YAMLError, TypeError) as error:
        parser.exit(2, f"error: cannot read {path}: {' '.join(str(error).split())}\n")
    for key, value in limits.items():
        if key not in PAPER_LIMITS:
            parser.exit(2, f"error: {path}: unknown key {key!r}; use {', '.join(PAPER_LIMITS)}\n")
        if not isinstance(value, int) or not 1 <= value <= 1000:
            parser.exit(2, f"error: {path}: {key} must be a whole number from 1 to 1000\n")
    return limits


if __name__ == "__main__":
    checks, differences = claims(**read_limits()), 0
    print(f"{'Claim':<56}{'Paper':>12}{'Ours':>12}")
    for what, paper, ours in checks:
        differences += paper != ours
        mark = "  DIFFERS" if paper != ours else ""
        print(f"{what:<56}{paper!s:>12}{ours!s:>12}{mark}", flush=True)
    print(f"{differences} claims differ." if differences else "Every claim holds.")
    sys.exit(bool(differences))
