"""Lower a problem's cost, among the weights that a feed and its phase shifters allow."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.types import Array, StatusCallback
from .problem import Problem

_ROUNDS = 12  # in which phases are fixed, the nearest to a step first
_MOVES = 600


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

    def weights(self, free: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The weights, and the map that takes their gradient back to the variables."""
        kept = self._projected(free)
        lengths = np.sqrt((kept.real**2 + kept.imag**2).sum(self.axis, keepdims=True)).clip(1e-30)
        weights = kept / lengths

        def back(gradient: Array) -> Array:
            outward = (gradient * weights.conj()).real.sum(self.axis, keepdims=True)
            return self._projected((gradient - outward * weights) / lengths)

        return weights, back

    def _projected(self, values: Array) -> Array:
        if self.fixed is not None:
            values = np.where(self.fixed, (values * self.fixed.conj()).real * self.fixed, values)
        return values * self.used


def one_thread() -> threadpool_limits:
    """A context that gives the same rounding, and so the same search, on any number of cores."""
    import scipy.optimize  # noqa: F401  (the limit reaches only a BLAS that is already loaded)

    return threadpool_limits(1)


def descend(
    problem: Problem, drive: Drive, start: Array, stages: Iterable[tuple[float, int]], clock: Clock
) -> Array:
    """L-BFGS on the smoothed cost, for each stage's p and number of steps."""
    from scipy.optimize import minimize

    def cost(parts: Array, p: float) -> tuple[float, Array]:
        weights, back = drive.weights(parts.view(complex).reshape(start.shape))
        value, gradient = problem.smoothed(weights, p)
        return value, back(gradient).ravel().view(float)

    def watch(parts: Array) -> None:
        if clock.is_over():
            raise StopIteration

    weights = drive.weights(start)[0]
    for p, steps in stages:
        if not clock.is_over():
            options = {"maxiter": steps, "maxfun": 2 * steps, "maxcor": 8, "ftol": 0, "gtol": 0}
            parts = weights.ravel().view(float)
            found = minimize(cost, parts, (p,), "L-BFGS-B", True, callback=watch, options=options)
            weights = drive.weights(found.x.view(complex).reshape(start.shape))[0]
    return weights


def quantised(problem: Problem, drive: Drive, weights: Array, bits: int, clock: Clock) -> Array:
    """Fix the phases a few at a time, and let the rest make up for them. Then try single steps."""
    step, fixed = 2 * np.pi / 2**bits, np.zeros(weights.shape, complex)

    def nearest(values: Array) -> Array:
        return np.exp(1j * step * np.round(np.angle(values) / step))

    rounded = np.abs(weights) * nearest(weights)
    for done in range(1, _ROUNDS + 1):
        clock.say(f"fixing the phases, round {done} of {_ROUNDS}")
        misses = np.where(fixed, -1, np.abs(np.angle(weights * nearest(weights).conj())))
        share = 1 - (1 - done / _ROUNDS) ** 2
        is_fixed = misses <= np.quantile(misses[drive.used], share)
        fixed = np.where(is_fixed, nearest(weights), 0)
        weights = descend(
            problem, replace(drive, fixed=fixed), weights, [(16, 30), (64, 30)], clock
        )
    weights = min(np.abs(weights) * nearest(weights), rounded, key=problem.cost)
    return min(_stepped(problem, weights, step, clock), weights, key=problem.cost)


def _stepped(problem: Problem, weights: Array, step: float, clock: Clock) -> Array:
    """Turn one phase at a time by a step, those that the gradient favours first."""
    (cost, gradient), tried = problem.smoothed(weights, 64), np.zeros(weights.size, bool)
    for _ in range(_MOVES):
        turns = np.exp(1j * step * np.array([[1], [-1]]))
        changes = (gradient.conj().ravel() * weights.ravel() * (turns - 1)).real
        changes[:, tried | (weights.ravel() == 0)] = np.inf
        way, entry = np.unravel_index(changes.argmin(), changes.shape)
        if np.isinf(changes[way, entry]) or clock.is_over():
            break
        trial, tried[entry] = weights.copy(), True
        trial.flat[entry] *= turns[way, 0]
        if (outcome := problem.smoothed(trial, 64))[0] < cost:
            weights, (cost, gradient), tried[:] = trial, outcome, False
    return weights
