"""Lower a problem's cost, among the weights that a feed allows."""

import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from ...core.errors import OutOfTime
from ...core.types import Array, StatusCallback
from .problem import Problem, Smooth


class Stage(NamedTuple):
    """A run of L-BFGS. A low p is smooth and finds the way, and a high p is near the true cost."""

    p: float
    steps: int


@dataclass
class Clock:
    """When to stop, whether that has happened, and who hears of the work."""

    deadline: float
    say: StatusCallback = lambda text: None
    ran_out: bool = field(default=False, init=False)

    @property
    def left_s(self) -> float:
        """The time until the deadline."""
        return max(0.0, self.deadline - time.monotonic())

    def is_over(self) -> bool:
        """Whether the time is up."""
        self.ran_out |= time.monotonic() > self.deadline
        return self.ran_out

    def check(self) -> None:
        """Stop work that is of no use unless it is finished."""
        if self.is_over():
            raise OutOfTime("the design's time_budget_s ran out")


@dataclass(frozen=True, eq=False)
class Drive:
    """Weights as a function of free complex variables, all (streams, rows, columns).

    Only the ``used`` entries are nonzero. They are scaled to length 1 along ``axis``: () gives each
    modulus 1, 0 gives each antenna power 1, and None leaves all but the total free. An entry that
    has a nonzero phasor in ``fixed`` keeps to that line.
    """

    used: Array
    axis: int | tuple[()] | None
    fixed: Array | None = None

    def weights(self, free: Array) -> Array:
        """The weights that the variables stand for."""
        return self.weights_and_chain_rule(free)[0]

    def weights_and_chain_rule(self, free: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The weights, and the map that takes a gradient by them to one by the variables."""
        kept = self._projected(free)
        powers = (kept.real**2 + kept.imag**2).sum(self.axis, keepdims=True)
        scales = 1 / np.sqrt(powers + 1e-60)  # dividing a complex array is slow
        weights = kept * scales

        def chain_rule(gradient: Array) -> Array:
            outward = (gradient * weights.conj()).real.sum(self.axis, keepdims=True)
            return self._projected((gradient - outward * weights) * scales)

        return weights, chain_rule

    def _projected(self, values: Array) -> Array:
        if self.fixed is not None:
            values = np.where(self.fixed, (values * self.fixed.conj()).real * self.fixed, values)
        return values if self._uses_all else values * self.used

    @cached_property
    def _uses_all(self) -> bool:
        return bool(self.used.all())


class Start(NamedTuple):
    """Weights to descend from, and what the feed leaves free."""

    drive: Drive
    weights: Array


def one_thread() -> AbstractContextManager[Any]:
    """A context that gives the same rounding, and so the same search, on any number of cores."""
    return _thread_pools().limit(limits=1)


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.optimize  # noqa: F401  (a limit reaches only a BLAS that is already loaded)

    return ThreadpoolController()


def descend(
    problem: Smooth, drive: Drive, start: Array, stages: Iterable[Stage], clock: Clock
) -> Array:
    """L-BFGS on the smoothed cost, stage by stage.

    A stage leaves out the radiated power if that is idle, and is run again if it does not stay so.
    """
    weights = drive.weights(start)
    for stage in stages:
        if clock.is_over():
            break
        if not isinstance(problem, Problem):
            weights = _run_stage(problem, drive, weights, stage, clock)
            continue
        quicker = problem.near(weights)
        found = _run_stage(quicker, drive, weights, stage, clock)
        left_out = problem.with_excess - quicker.with_excess
        if left_out and left_out & problem.near(found).with_excess and not clock.is_over():
            found = _run_stage(problem, drive, weights, stage, clock)
        weights = found
    return weights


def _run_stage(problem: Smooth, drive: Drive, start: Array, stage: Stage, clock: Clock) -> Array:
    from scipy.optimize import minimize

    def as_complex(parts: Array) -> Array:
        return parts.view(complex).reshape(start.shape)

    def cost(parts: Array) -> tuple[float, Array]:
        weights, chain_rule = drive.weights_and_chain_rule(as_complex(parts))
        value, gradient = problem.smoothed(weights, stage.p)
        return value, chain_rule(gradient).ravel().view(float)

    def stop_if_late(parts: Array) -> None:
        if clock.is_over():
            raise StopIteration

    found = minimize(
        cost,
        start.ravel().view(float),
        method="L-BFGS-B",
        jac=True,
        callback=stop_if_late,
        options={
            "maxiter": stage.steps,
            "maxfun": 2 * stage.steps,
            "maxcor": 8,
            "ftol": 0,
            "gtol": 0,
        },
    )
    return drive.weights(as_complex(found.x))
