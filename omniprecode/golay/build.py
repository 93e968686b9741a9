"""Build the set for a size."""

import time
from numbers import Real

from ..core.checks import check_callback, check_integer, shown
from ..core.errors import InputError, NoConstruction
from ..core.shapes import SizeLike
from ..core.types import Arrays, StatusCallback
from .assembly import build
from .built import GolaySet, as_golay_set
from .pair_search import SeedFamily
from .planner import plan
from .set_search import find_base_quad

TIME_BUDGET_S = 300.0


def golay_set(
    size: SizeLike,
    count: int | None = None,
    alphabet: str = "quaternary",
    *,
    feed: str = "uniform",
    matched: bool = False,
    time_budget_s: float = TIME_BUDGET_S,
    progress: StatusCallback | None = None,
) -> GolaySet:
    r"""Build arrays whose aperiodic autocorrelations sum to a single spike.

    $$\sum_n \sum_i A_n[i] \, \overline{A_n[i - d]} = 0 \quad \text{at every lag } d \ne 0$$

    So the power patterns of the arrays $A_n$ add to a constant. The constructions are those of
    `omniprecode.golay`, and `plan` chooses among them.

    Parameters
    ----------
    size : tuple of int, int or str
        (rows, columns), text such as ``"9x10"``, or a shape of another rank.
    count : {2, 4, 8, 16}, optional
        The number of arrays. Without it the answer is a pair if there is one, else a quad. Note
        that ``golay_set(8, 8)`` is eight sequences, and not 8x8.
    alphabet : {'binary', 'quaternary', 'any'}
        The widest set of phases allowed. The smallest that works is used.
    feed : {'uniform', 'balanced', 'split'}
        How the streams load each amplifier fully, as for `plan`.
    matched : bool
        Asks for a quad on which the quasi-orthogonal code is the same in every direction, as for
        `plan`.
    time_budget_s : float
        The seconds allowed for solving seeds. An any-phase recipe may need one that is longer
        than the shipped ones.
    progress : callable, optional
        Called with a line of text while a seed is being solved.

    Returns
    -------
    GolaySet
        Arrays of shape ``(count, *size)``, with their recipe.

    Raises
    ------
    NoConstruction
        If no rule reaches the size. The message names what would work.
    OutOfTime
        If a seed is not solved within the time budget.

    Examples
    --------
    >>> golay_set((1, 3)).arrays.tolist()
    [[[(1+0j), (1+0j), (-1+0j)]], [[(1+0j), 1j, (1+0j)]]]
    """
    recipe = plan(size, count, alphabet, feed=feed, matched=matched)
    if not (isinstance(time_budget_s, Real) and time_budget_s >= 0):
        raise InputError(f"time_budget_s must be 0 or more seconds, not {shown(time_budget_s)}")
    check_callback("progress", progress)
    return as_golay_set(build(recipe, time.monotonic() + time_budget_s, progress), recipe)


def base_sequences(k: int) -> Arrays:
    r"""The binary base sequences BS(k + 1, k).

    They are four sequences of $\pm 1$ whose aperiodic autocorrelations $R$ cancel:

    $$R_A[d] + R_B[d] + R_C[d] + R_D[d] = 0, \quad d \ne 0$$

    Parameters
    ----------
    k : int
        The shorter length. They are known for k up to 43, and wherever there is a binary pair
        of length k.

    Returns
    -------
    tuple of ndarray
        An uneven quad (A, B, C, D) of lengths k + 1, k + 1, k and k.

    Raises
    ------
    NoConstruction
        For any other k.

    Examples
    --------
    >>> [len(sequence) for sequence in base_sequences(7)]
    [8, 8, 7, 7]
    """
    k = check_integer("k", k, 1, 2**23)
    recipe = find_base_quad((2 * k + 1,), 0, SeedFamily.BINARY)
    if not recipe:
        message = f"BS({k + 1}, {k}) is not known here: use k up to 43, or a binary Golay number"
        raise NoConstruction(message, "not known")
    return tuple(sequence.astype(complex) for sequence in build(recipe))
