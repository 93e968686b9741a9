"""Detectors for codes that are not orthogonal: maximum likelihood, and linear MMSE.

With G the real matrix from the symbols' parts x to what is received, y, both start from the matched
filter's outputs z = G^T y and from R = G^T G, at any common scale. The most likely x is the one
with the least x^T R x - 2 z^T x. R joins only the parts of a group, so each is detected alone.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.modulation import Modulation
from ..core.types import Array
from .structure import Structure, every_choice, exact_points

ML, MMSE = DETECTORS = "ml", "mmse"
DETECTOR_WORDS = {ML: "maximum likelihood", MMSE: "linear MMSE"}
DETECTOR_ALIASES = {"maximumlikelihood": ML, "lmmse": MMSE}

MAX_CANDIDATES = 2**16  # for the symbols of one group
MAX_SOFT_CANDIDATES = 2**12  # the same for soft outputs, which weigh every one
_BLOCK = 2**16  # candidates times trials, so that their costs stay in the cache


def check_search(structure: Structure, modulation: Modulation, most: int = MAX_CANDIDATES) -> None:
    """Refuse a search that would take too long."""
    symbols = max(map(len, structure.groups)) // structure.parts_a_symbol
    if 2 ** (symbols * modulation.bits) > most:
        raise InputError(
            f"maximum likelihood must search {symbols} symbols of {modulation.name} together, "
            f"which is 2^{symbols * modulation.bits} candidates, over the limit of {most:,}: set "
            f"detector to {MMSE}, or use a smaller modulation"
        )


class _Search(NamedTuple):
    """How a group is searched. Its parts are numbered within the group.

    The ``sliced`` parts do not meet each other. So once the ``tried`` ones have the values of a
    candidate, the best level for each of them is simply the nearest.
    """

    tried: Array
    sliced: list[int]
    candidates: Array  # (candidates, tried parts)
    squares: Array  # each candidate's products of two parts


@lru_cache(maxsize=32)
def _searches(structure: Structure, modulation: Modulation) -> list[_Search]:
    searches, points = [], exact_points(modulation)
    for parts in structure.groups:
        sliced: list[int] = []
        if modulation.family == "psk":  # a symbol's two parts cannot be chosen apart
            candidates = every_choice(points, len(parts) // 2)
        else:
            for number, part in enumerate(parts):
                if not structure.meets[part, parts[sliced]].any():
                    sliced.append(number)
            candidates = every_choice(np.unique(points)[:, None], len(parts) - len(sliced))
        squares = (candidates[:, :, None] * candidates[:, None]).reshape(len(candidates), -1)
        searches.append(
            _Search(np.delete(np.arange(len(parts)), sliced), sliced, candidates, squares)
        )
    return searches


def search_size(structure: Structure, modulation: Modulation) -> int:
    """The candidates that `most_likely` tries for each codeword."""
    return sum(len(search.candidates) for search in _searches(structure, modulation))


def most_likely(
    structure: Structure, modulation: Modulation, matched: Array, grams: Sequence[Array]
) -> Array:
    """Parts, as (parts, trials), whose nearest points are the most likely codeword's symbols."""
    found = np.empty_like(matched)
    for parts, search, gram in zip(
        structure.groups, _searches(structure, modulation), grams, strict=True
    ):
        step = max(1, _BLOCK // len(search.candidates))
        for start in range(0, matched.shape[1], step):
            block = slice(start, start + step)
            found[parts, block] = _best(search, modulation, matched[parts, block], gram[..., block])
    return found


def _best(search: _Search, modulation: Modulation, z: Array, gram: Array) -> Array:
    tried, trials = search.tried, z.shape[1]
    candidates, squares = search.candidates.astype(z.dtype), search.squares.astype(z.dtype)
    powers = gram[search.sliced, search.sliced].clip(1e-30)
    costs = squares @ gram[np.ix_(tried, tried)].reshape(-1, trials) - 2 * candidates @ z[tried]
    for part, power in zip(search.sliced, powers, strict=True):
        left = z[part] - candidates @ gram[part, tried]  # once each candidate is taken away
        level = _nearest_level(left / power, modulation)
        costs += level * (power * level - 2 * left)
    found = np.empty_like(z)
    found[tried] = best = candidates.T[:, costs.argmin(axis=0)]
    for part, power in zip(search.sliced, powers, strict=True):
        found[part] = (z[part] - (gram[part, tried] * best).sum(axis=0)) / power
    return found


def _nearest_level(values: Array, modulation: Modulation) -> Array:
    top = (modulation.levels - 1) / 2
    return (np.floor(values / modulation.step) + 0.5).clip(-top, top) * modulation.step


def least_mean_square(
    structure: Structure, matched: Array, grams: Sequence[Array], noise: Array
) -> Array:
    """Unbiased linear MMSE estimates, as (parts, trials).

    The noise on the matched filter's outputs has the covariance ``noise`` times R, in each trial.
    """
    found = np.empty_like(matched)
    for parts, gram in zip(structure.groups, grams, strict=True):
        # The floor keeps the inverse from resting on R's rounding, where R is singular.
        load = (noise * structure.parts_a_symbol).clip(1e-6 * np.trace(gram) + 1e-30)
        gram = gram.T.astype(float)
        inverse = np.linalg.inv(gram + load[:, None, None] * np.eye(len(parts)))
        biases = np.einsum("njk,nkj->jn", inverse, gram)
        found[parts] = np.einsum("njk,kn->jn", inverse, matched[parts]) / biases.clip(1e-30)
    return found


def as_parts(structure: Structure, symbols: Array) -> Array:
    """From (symbols, trials) to (parts, trials)."""
    both = np.stack([symbols.real, symbols.imag][: structure.parts_a_symbol], axis=1)
    return both.reshape(len(structure.units), -1)


def as_symbols(structure: Structure, parts: Array) -> Array:
    """From (parts, trials) to (symbols, trials)."""
    return parts + 0j if structure.parts_a_symbol == 1 else parts[::2] + 1j * parts[1::2]
