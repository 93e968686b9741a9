"""Levenberg-Marquardt from random starts, for the seeds that are solved numerically.

It is written out here because a search lives on abandoning stalled starts early, which SciPy's
version cannot do.
"""

import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from ..core.errors import OutOfTime
from ..core.types import Array, StatusCallback

# A start is abandoned once this many steps have cut its cost by less than a tenth. More steps would
# save some slow starts, and waste more time on the hopeless ones.
_STALL_STEPS = 20


class Equations(NamedTuple):
    """Real equations, which are solved once no residual is over ``tolerance``.

    ``damping`` is the Levenberg-Marquardt damping that each start begins with.
    """

    residuals: Callable[[Array], Array]
    jacobian: Callable[[Array], Array]
    tolerance: float
    damping: float


def solve(
    equations: Equations,
    start: Callable[[], Array],
    what: str,
    deadline: float,
    progress: StatusCallback | None,
) -> Array:
    """The first solution that any ``start()`` leads to.

    ``what`` names the seed in messages, and ``deadline`` is on `time.monotonic`.
    """
    attempts, article = count(1), "an" if what[0] in "aeiou" else "a"
    while time.monotonic() < deadline:
        if progress:
            progress(f"Solving {article} {what}, start {next(attempts)}")
        if (solution := _descend(equations, start(), deadline)) is not None:
            return solution
    raise OutOfTime(
        f"no {what} was found within the time budget: "
        "raise time_budget_s (--time-budget-s), or ask for a quad with count 4"
    )


def _descend(equations: Equations, point: Array, deadline: float) -> Array | None:
    """Follow one start to a solution, or give None once it stalls."""
    identity, damping = np.eye(point.size), float(equations.damping)
    residual = equations.residuals(point)
    costs = [residual @ residual]
    while np.abs(residual).max() > equations.tolerance:
        stalled = len(costs) > _STALL_STEPS and costs[-1] > 0.9 * costs[-_STALL_STEPS]
        if stalled or time.monotonic() > deadline:
            return None
        jacobian = equations.jacobian(point)
        # Spare freedom makes the normal matrix singular, so the damping has a floor.
        normal = jacobian.T @ jacobian + damping * identity
        trial = point - np.linalg.solve(normal, jacobian.T @ residual)
        trial_residual = equations.residuals(trial)
        if trial_residual @ trial_residual < costs[-1]:
            point, residual, damping = trial, trial_residual, max(damping / 3, 1e-10)
        else:
            damping *= 4
        costs.append(residual @ residual)
    return point
