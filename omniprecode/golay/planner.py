"""The one planner: a recipe for a request, or the reason that there is none."""

import math
from dataclasses import dataclass
from itertools import combinations, islice, product
from numbers import Integral

from ..core.checks import shown
from ..core.errors import InputError, NoConstruction
from ..core.shapes import MAX_ELEMENTS, Shape, SizeLike, as_shape, size_text, with_length
from .pair_search import Stock, smooth_lengths
from .recipe import ALPHABETS, COUNTS, Recipe, alphabet_name, full_name, set_name
from .set_search import find_set

_WIDEST_STOCK = {"binary": Stock.BINARY, "quaternary": Stock.QUATERNARY, "any": max(Stock)}

# The length up to which exhaustive search has found every sequence pair, and whose search it is.
_SEARCHED = {
    "binary": (100, "Borwein and Ferguson, 2004"),
    "quaternary": (28, "Bright, Kotsireas, Heinle and Ganesh, 2021"),
}


def plan(size: SizeLike, count: int | None = None, alphabet: str = "quaternary") -> Recipe:
    """Find the recipe of a Golay set without building it.

    ``size`` is (rows, columns), text such as ``"9x10"``, or a shape of another rank. ``count``
    is 2, 4, 8 or 16; without it the answer is a pair if there is one, else a quad.
    ``alphabet`` is the widest allowed: ``binary``, ``quaternary`` or ``any`` phase. The
    smallest that works is used. Raises `NoConstruction` when no rule reaches the size.

    >>> recipe = plan((36, 87), count=4)
    >>> recipe.shape, recipe.count
    ((36, 87), 4)
    >>> plan("7x8").count, plan("7x8", alphabet="any").count
    (4, 2)
    """
    shape = as_shape(size)
    if not isinstance(alphabet, str) or alphabet not in ALPHABETS:
        raise InputError(f"alphabet must be binary, quaternary or any, not {alphabet!r}")
    hint = f"; for rows x columns, write the size as ({shape[0]}, {count})" * (
        len(shape) == 1 and isinstance(count, Integral)
    )
    if count is not None and not (isinstance(count, Integral) and count in COUNTS):
        raise InputError(f"count must be 2, 4, 8 or 16, not {shown(count)}{hint}")
    for wanted in (2, 4) if count is None else (int(count),):
        if recipe := find(shape, wanted, alphabet):
            return recipe
    refusal = _Refusal(shape, wanted, alphabet)
    raise NoConstruction(refusal, "impossible" if refusal.proof() else "not known")


def find(shape: Shape, count: int, alphabet: str) -> Recipe | None:
    """`plan` for checked arguments, giving None in place of a refusal."""
    stocks = (stock for stock in Stock if stock <= _WIDEST_STOCK[alphabet])
    return next(filter(None, (find_set(shape, count, stock) for stock in stocks)), None)


@dataclass(frozen=True)
class _Refusal:
    """The message of a refusal. Alternatives take more planning, so they wait until it is read."""

    shape: Shape
    count: int
    alphabet: str

    def proof(self) -> str | None:
        if self.count != 2 or self.alphabet not in _SEARCHED:
            return None
        length = math.prod(self.shape)
        searched, authors = _SEARCHED[self.alphabet]
        if length <= searched and not find((length,), 2, self.alphabet):
            return (
                f"it would flatten to a pair of length {length}, "
                f"which exhaustive search rules out ({authors})"
            )
        sides = sorted(n for n in self.shape if n > 1)
        if self.alphabet == "binary" and sides in ([2, 5], [2, 13]):
            return "exhaustive search rules it out (Jedwab and Parker, 2007)"
        return None

    def __str__(self) -> str:
        wanted = f"{alphabet_name(self.alphabet)} {size_text(self.shape)} {set_name(self.count)}"
        proof = self.proof()
        verdict = f"impossible: {proof}" if proof else "not known: no construction reaches it"
        return f"The {wanted} is {verdict}.\nWhat works: {'; '.join(self._alternatives())}."

    def _alternatives(self) -> list[str]:
        options = []
        for alphabet in ALPHABETS[ALPHABETS.index(self.alphabet) + 1 :]:
            recipe = find(self.shape, self.count, alphabet)
            if recipe and recipe.alphabet == alphabet:
                options.append(f"the {full_name(alphabet, self.count)} (alphabet {alphabet})")
        for count, alphabet in product(COUNTS, ALPHABETS[ALPHABETS.index(self.alphabet) :]):
            if count > self.count and find(self.shape, count, alphabet):
                wider = "" if alphabet == self.alphabet else f", alphabet {alphabet}"
                options.append(f"a {set_name(count)} (count {count}{wider})")
                break
        nearest = (
            near for near in _neighbours(self.shape) if find(near, self.count, self.alphabet)
        )
        return [*options, "the nearest sizes " + ", ".join(map(size_text, islice(nearest, 3)))]


def _neighbours(shape: Shape) -> list[Shape]:
    """Likely sizes, nearest first. They include one of powers of two, which always works."""

    def lengths_near(n: int) -> set[int]:
        smooth = sorted(smooth_lengths(n.bit_length() + 1), key=lambda m: abs(m - n))
        return {*range(max(1, n - 2), n + 3), *smooth[:24]}

    near = [lengths_near(n) for n in shape]
    sizes = {tuple(2 ** (n.bit_length() - 1) for n in shape)}
    sizes.update(with_length(shape, 0, n) for n in near[0])
    for i, j in combinations(range(len(shape)), 2):
        sizes.update(with_length(with_length(shape, i, m), j, n) for m in near[i] for n in near[j])
    return sorted(
        (size for size in sizes if math.prod(size) <= MAX_ELEMENTS),
        key=lambda size: (sum(abs(m - n) for m, n in zip(size, shape, strict=True)), size),
    )
