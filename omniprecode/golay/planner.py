"""The one planner: a recipe for a request, or the reason that there is none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product
from numbers import Integral

from ..core.checks import check_type, shown
from ..core.errors import InputError, NoConstruction
from ..core.shapes import MAX_ELEMENTS, Shape, SizeLike, as_shape, size_text, with_length
from .feeds import FEEDS, feed_named
from .matched_search import find_matched, most_orthogonal
from .pair_search import SeedFamily, smooth_lengths
from .recipe import ALPHABETS, COUNTS, Recipe, alphabet_name, fed_name, full_name

_SEED_FAMILIES = {
    "binary": (SeedFamily.BINARY,),
    "quaternary": (SeedFamily.BINARY, SeedFamily.QUATERNARY),
    "any": tuple(SeedFamily),
}

# The length up to which exhaustive search has found every sequence pair, and whose search it is.
_SEARCHED = {
    "binary": (100, "Borwein and Ferguson, 2004"),
    "quaternary": (28, "Bright, Kotsireas, Heinle and Ganesh, 2021"),
}


def plan(
    size: SizeLike,
    count: int | None = None,
    alphabet: str = "quaternary",
    *,
    feed: str = "uniform",
    matched: bool = False,
) -> Recipe:
    """Find the recipe of a Golay set without building it.

    Parameters
    ----------
    size : tuple of int, int or str
        (rows, columns), text such as ``"9x10"``, or a shape of another rank.
    count : {2, 4, 8, 16}, optional
        The number of arrays. Without it the answer is a pair if there is one, else a quad.
    alphabet : {'binary', 'quaternary', 'any'}
        The widest set of phases allowed. The smallest that works is used.
    feed : {'uniform', 'balanced', 'split'}
        How the streams load each amplifier fully. With ``uniform``, every stream has modulus 1
        at every antenna. With ``balanced``, their powers add to the same, which gives every
        size within 512x512 a pair; it widens the default alphabet to any phase. With ``split``,
        each antenna carries one stream alone, and halves of the array come before a smaller
        alphabet. With either of the last two and no ``count``, the answer is a pair or a
        refusal.
    matched : bool
        Asks for a quad on which the quasi-orthogonal code is the same in every direction. That is
        the most nearly orthogonal `cross_pairs` of the smallest alphabet that has any, as any
        phase does at every size within 511x511. Otherwise it is the `pairs_side_by_side` with the
        least coupling, up to 1/3.

    Returns
    -------
    Recipe
        The tree of constructions that `golay_set` follows.

    Raises
    ------
    NoConstruction
        If no rule reaches the size. The message names what would work.

    Examples
    --------
    >>> recipe = plan((36, 87), count=4)
    >>> recipe.shape, recipe.count
    ((36, 87), 4)
    >>> plan("7x8").count, plan("7x8", alphabet="any").count
    (4, 2)
    >>> plan("7x7").count, plan("7x7", feed="balanced").count
    (4, 2)
    >>> plan("6x7", matched=True).rule, plan("6x7", alphabet="any", matched=True).rule
    ('pairs_side_by_side', 'cross_pairs')
    """
    shape = as_shape(size)
    if not isinstance(alphabet, str) or alphabet not in ALPHABETS:
        raise InputError(f"alphabet must be binary, quaternary or any, not {alphabet!r}")
    if count is not None and not (isinstance(count, Integral) and count in COUNTS):
        message = f"count must be 2, 4, 8 or 16, not {shown(count)}"
        if len(shape) == 1 and isinstance(count, Integral):
            message += f"; for rows x columns, write the size as ({shape[0]}, {count})"
        raise InputError(message)
    feed = feed_named(feed).name
    if _implies_any_phase(feed, alphabet):
        alphabet = "any"
    if check_type("matched", matched, bool, "True or False"):
        if count not in (None, 4) or feed == "split":
            raise InputError(
                f"a matched set is a quad of unit modulus, and not a {fed_name(count or 4, feed)}: "
                f"remove {'count' if count not in (None, 4) else 'feed'}, or do not ask for matched"
            )
        if recipe := find_matched(shape, _SEED_FAMILIES[alphabet]):
            return most_orthogonal(recipe, _SEED_FAMILIES[alphabet])
        raise NoConstruction(Refusal(shape, 4, alphabet, "uniform", matched), "not known")
    # The other feeds are asked for in order to have a pair, so they do not fall back on a quad.
    default_counts = [2, 4] if feed == "uniform" else [2]
    for wanted in [int(count)] if count else default_counts:
        if recipe := find(shape, wanted, alphabet, feed):
            return recipe
    refusal = Refusal(shape, wanted, alphabet, feed, matched)
    raise NoConstruction(refusal, "impossible" if refusal.proof() else "not known")


def find(
    shape: Shape, count: int, alphabet: str, feed: str = "uniform", matched: bool = False
) -> Recipe | None:
    """A recipe for a checked request, or None if no rule reaches it."""
    if matched:
        return find_matched(shape, _SEED_FAMILIES[alphabet])
    return FEEDS[feed].find(shape, count, _SEED_FAMILIES[alphabet])


def _implies_any_phase(feed: str, alphabet: str) -> bool:
    """Whether the feed widens the alphabet. A request for binary is always kept."""
    return FEEDS[feed].needs_any_phase and alphabet != "binary"


@dataclass(frozen=True)
class Refusal:
    """The message of a refusal. Alternatives take more planning, so they wait until it is read."""

    shape: Shape
    count: int
    alphabet: str
    feed: str
    matched: bool

    def find_at(self, shape: Shape, alphabet: str) -> Recipe | None:
        """The same kind of set, at some size and in some alphabet."""
        return find(shape, self.count, alphabet, self.feed, self.matched)

    def proof(self) -> str | None:
        """Why the set is impossible, or None if it is only not known."""
        length = math.prod(self.shape)
        if self.feed == "split" and length < self.count:
            return "each stream needs an antenna of its own"
        if self.count != 2 or self.alphabet not in _SEARCHED:
            return None
        # The sum and the difference of a split pair are an ordinary pair.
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

    def wanted(self) -> str:
        """The set that was asked for, in words."""
        kind = fed_name(self.count, self.feed, self.matched)
        return f"{alphabet_name(self.alphabet)} {size_text(self.shape)} {kind}"

    def __str__(self) -> str:
        proof = self.proof()
        verdict = f"impossible: {proof}" if proof else "not known: no construction reaches it"
        return f"The {self.wanted()} is {verdict}.\nWhat works: {'; '.join(self._alternatives())}."

    def _alternatives(self) -> list[str]:
        """What would work: wider alphabets or else another feed, more streams, and near sizes."""
        if self.matched:
            has_quad = find(self.shape, 4, self.alphabet)
            plain = ["a quad that is not matched"] if has_quad else []
            return self._wider_alphabets() + plain + self.nearest()
        options = self._wider_alphabets() or self._other_set(["uniform", "balanced"], [self.count])
        options += self._other_set(["uniform"], [n for n in COUNTS if n > self.count])
        return options + self.nearest()

    def nearest(self) -> list[str]:
        """The alternative of another size, if any is near."""
        nearest = (size for size in neighbours(self.shape) if self.find_at(size, self.alphabet))
        sizes = ", ".join(map(size_text, islice(nearest, 3)))
        return [f"the nearest sizes {sizes}"] if sizes else []

    def _wider_alphabets(self) -> list[str]:
        """The same set in each wider alphabet that reaches it."""
        options = []
        for alphabet in ALPHABETS[ALPHABETS.index(self.alphabet) + 1 :]:
            recipe = self.find_at(self.shape, alphabet)
            if recipe and recipe.alphabet == alphabet:
                name = full_name(alphabet, self.count, self.feed, self.matched)
                options.append(f"the {name} (alphabet {alphabet})")
        return options

    def _other_set(self, feeds: Sequence[str], counts: Sequence[int]) -> list[str]:
        """The first of these sets that exists at this size, if any, and how to ask for it."""
        alphabets = ALPHABETS[ALPHABETS.index(self.alphabet) :]
        for feed, count, alphabet in product(feeds, counts, alphabets):
            if find(self.shape, count, alphabet, feed):
                request = {"feed": feed, "count": count, "alphabet": alphabet}
                if _implies_any_phase(feed, self.alphabet):
                    del request["alphabet"]
                changes = (
                    f"{key} {value}" for key, value in request.items() if value != vars(self)[key]
                )
                return [f"a {fed_name(count, feed)} ({', '.join(changes)})"]
        return []


def neighbours(shape: Shape) -> list[Shape]:
    """Sizes that are likely to have a set, nearest first.

    They differ from the shape on one or two axes. One more has sides that are powers of two, and
    so always works.
    """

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
