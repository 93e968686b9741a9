"""The sequences that constructions start from. Their sources are credited in ``data/``.

Binary seeds are int8 and quaternary ones complex64. Both hold the small Gaussian integers of
every construction exactly.
"""

from functools import cache
from importlib.resources import files

import numpy as np

from ..core.types import Array, Arrays, StatusCallback
from .solvers import pair_from_phases, seed_from_parts, solve_parts, solve_phases

_SYMBOLS = {"+": 1, "-": -1, "i": 1j, "j": -1j}
SOLVERS = {"any_phase_pairs.txt": solve_phases, "balanced_seeds.txt": solve_parts}
_solved: dict[tuple[str, int], Array] = {}


@cache
def _table(name: str) -> dict[int, list[str]]:
    """The rows of a file in ``data/``, by the number that each starts with."""
    lines = (files(__package__) / "data" / name).read_text("utf-8").splitlines()
    rows = [line.split() for line in lines if not line.startswith("#")]
    return {int(row[0]): row[1:] for row in rows}


def _decode(words: list[str]) -> Arrays:
    """Sequences from words such as ``++-`` and ``+i+``, where i is 1j and j is -1j."""
    dtype = np.int8 if set("".join(words)) <= {"+", "-"} else np.complex64
    return [np.array([_SYMBOLS[symbol] for symbol in word], dtype) for word in words]


def exact_pair(length: int) -> Arrays:
    """The binary seed of length 1, 2, 10 or 26, or the quaternary one of 3, 5, 11 or 13."""
    return _decode(["+", "+"] if length == 1 else _table("golay_pairs.txt")[length])


def has_base_sequences(k: int) -> bool:
    """Whether the table holds BS(k + 1, k)."""
    return k in _table("base_sequences.txt")


def base_sequences(k: int) -> Arrays:
    """The binary base sequences BS(k + 1, k)."""
    return _decode(_table("base_sequences.txt")[k])


def any_phase_pair(length: int, deadline: float, progress: StatusCallback | None) -> Arrays:
    """A unit-modulus pair of odd length."""
    return pair_from_phases(_numerical("any_phase_pairs.txt", length, deadline, progress))


def balanced_seed(length: int, deadline: float, progress: StatusCallback | None) -> Arrays:
    """The seed of odd length that `balance_pair` takes."""
    return seed_from_parts(length, _numerical("balanced_seeds.txt", length, deadline, progress))


def _numerical(table: str, length: int, deadline: float, progress: StatusCallback | None) -> Array:
    """A seed's numbers: from the table if it is there, else solved and kept for the process."""
    if length in _table(table):
        return np.array(_table(table)[length], float)
    if (table, length) not in _solved:
        _solved[table, length] = SOLVERS[table](length, deadline, progress)
    return _solved[table, length]
