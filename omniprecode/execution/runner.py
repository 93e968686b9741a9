"""Run a study's jobs in parallel, with results that depend on neither workers nor interruptions.

A job is a numbered series of units, each seeded by its number. Their tallies are added strictly
in order, and the job ends at the first total that is enough. Idle workers run ahead, and whatever
they finish beyond that point is dropped.
"""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from functools import cache

from threadpoolctl import ThreadpoolController

from ..core.checks import check_callback, check_integer, check_type
from ..core.types import ProgressCallback, Tally
from .checkpoints import Checkpoints
from .executors import Pool, dask_pool, local_pool


@dataclass(frozen=True)
class Job:
    """``work`` takes a unit's number and must be picklable. ``enough`` may end the job early."""

    work: Callable[[int], Tally]
    units: int = 1
    enough: Callable[[Tally], bool] | None = None


@dataclass(eq=False)
class _State:
    job: Job
    name: str
    done: int
    total: Tally
    issued: int = 0
    waiting: dict[int, Tally] = field(default_factory=dict)
    finished: bool = False

    def settle(self) -> None:
        """Add the tallies that are next in order, stopping at the first total that is enough."""
        while not self._is_enough() and self.done in self.waiting:
            tally = self.waiting.pop(self.done)
            self.total = {key: self.total.get(key, 0) + value for key, value in tally.items()}
            self.done += 1
        self.finished = self._is_enough()
        self.issued = max(self.issued, self.done)

    def _is_enough(self) -> bool:
        enough = self.job.enough
        return self.done >= self.job.units or bool(self.done and enough and enough(self.total))


@dataclass(frozen=True)
class Runner:
    """Where jobs run, where their finished work is kept, and who hears of it."""

    workers: int | None = None
    scheduler: str | None = None
    checkpoints: Checkpoints | None = None
    progress: ProgressCallback = lambda text, done, total: None

    def __post_init__(self) -> None:
        check_workers(self.workers)
        if self.scheduler is not None:
            check_type("scheduler", self.scheduler, str, '"tcp://127.0.0.1:8786"')
        check_callback("progress", self.progress)

    def say(self, text: str) -> None:
        """Report work that has no count."""
        self.progress(text, 0, 0)

    def kept(self, name: str, work: Callable[[], Tally]) -> Tally:
        """Do one piece of work in this process, unless an interrupted run finished it."""
        done, tally = self.checkpoints.load(name) if self.checkpoints else (0, {})
        if not done:
            tally = work()
            if self.checkpoints:
                self.checkpoints.save(name, 1, tally)
        return tally

    def run(self, title: str, jobs: Sequence[Job], is_light: bool = False) -> list[Tally]:
        """Each job's total. ``title`` must differ between the calls of one study.

        Work that ``is_light`` would be over before local workers had started, so it stays here.
        """
        states = []
        for number, job in enumerate(jobs):
            name = f"{title.lower().replace(' ', '-')}-{number}"
            done, total = self.checkpoints.load(name) if self.checkpoints else (0, {})
            states.append(_State(job, name, done, total))
            states[-1].settle()
        units = sum(state.job.units - state.done for state in states if not state.finished)
        if units:
            opened = (
                dask_pool(self.scheduler)
                if self.scheduler
                else local_pool(1 if is_light else self.workers, units)
            )
            with opened as pool:
                self._work(title, states, pool)
        return [state.total for state in states]

    def _work(self, title: str, states: list[_State], pool: Pool) -> None:
        idle = deque(state for state in states if not state.finished)
        running: dict[Future[Tally], tuple[_State, int]] = {}
        left = len(idle)
        while left:
            self.progress(title, len(states) - left, len(states))
            capacity = pool.capacity()
            while len(running) < capacity:
                busy = [state for state, _ in running.values()]
                state = idle.popleft() if idle else _least_ahead(busy, 2 * capacity)
                if state is None:
                    break
                future = pool.executor.submit(_on_one_thread, state.job.work, state.issued)
                running[future] = state, state.issued
                state.issued += 1
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                state, unit = running.pop(future)
                if state.finished:
                    continue
                state.waiting[unit] = future.result()
                state.settle()
                if self.checkpoints:
                    self.checkpoints.save(state.name, state.done, state.total)
                left -= state.finished
                if not state.finished and state.issued == state.done:
                    idle.appendleft(state)
        for future in running:
            future.cancel()


def check_workers(workers: int | None) -> None:
    """A number of processes, or None for one a core."""
    if workers is not None:
        check_integer("workers", workers, 1, 4096)


def _least_ahead(busy: list[_State], reach: int) -> _State | None:
    """A job to run ahead on. The reach bounds the tallies that wait for their turn."""
    open_jobs = [s for s in busy if not s.finished and s.issued < min(s.job.units, s.done + reach)]
    return min(open_jobs, key=lambda state: state.issued - state.done, default=None)


def _on_one_thread(work: Callable[[int], Tally], unit: int) -> Tally:
    """One thread a unit keeps the cores from being shared and the rounding the same everywhere."""
    with _thread_pools().limit(limits=1):
        return work(unit)


_thread_pools = cache(ThreadpoolController)
