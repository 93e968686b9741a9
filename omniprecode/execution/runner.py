"""Run jobs in parallel, with results that depend on neither workers nor interruptions.

A job is a numbered series of units, each seeded by its number. Their tallies are added strictly
in order, and the job ends at the first total that is enough. Idle workers run ahead, and whatever
they finish beyond that point is dropped.
"""

import shutil
from collections import deque
from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from ..core.checks import check_callback, check_integer, check_type
from ..core.types import ProgressCallback, Tally
from ..files.atomic import locked, replacing
from .executors import Pool, dask_pool, local_pool, run_unit


class Checkpoints:
    """A file for each job, in the folder ``out/.partial/fingerprint``.

    The fingerprint is a hash of all that shapes the numbers, so another config finds no files.
    Another run into ``out`` may clear its folders at any time, so changes are made under the lock.
    """

    def __init__(self, out: Path, fingerprint: str) -> None:
        self._out, self._folder = out, out / ".partial" / fingerprint

    def load(self, job: str) -> tuple[int, Tally]:
        """The units done and their total. A missing or damaged file means starting again."""
        try:
            with (self._folder / f"{job}.npz").open("rb") as file, np.load(file) as saved:
                tally = dict(saved)
            return int(tally.pop("_units")), tally
        except (OSError, ValueError, EOFError, KeyError, BadZipFile):
            return 0, {}

    def save(self, job: str, units: int, tally: Tally) -> None:
        """Replace a job's file with the number of units done and their total."""
        with locked(self._out), replacing(self._folder / f"{job}.npz", sync=False) as file:
            np.savez(file, _units=units, **tally)  # type: ignore[arg-type]

    def clear(self) -> None:
        """Remove this run's files once its results are safe."""
        with locked(self._out):
            shutil.rmtree(self._folder, ignore_errors=True)
            with suppress(OSError):  # another config's unfinished work may be there
                self._folder.parent.rmdir()


@dataclass(frozen=True)
class Job:
    """``work`` takes a unit's number and must be picklable. ``enough`` may end the job early.

    The numbers start at ``first_unit``, so that several jobs can share one ``work``.
    """

    work: Callable[[int], Tally]
    units: int = 1
    enough: Callable[[Tally], bool] | None = None
    first_unit: int = 0


@dataclass(eq=False)
class _JobState:
    """How far a job has got."""

    job: Job
    name: str  # of its checkpoint
    done: int  # the units that are in the total
    total: Tally
    issued: int = 0  # the units that have been handed to a pool, or are done
    waiting: dict[int, Tally] = field(default_factory=dict)  # tallies ahead of their turn, by unit
    finished: bool = False

    def add_waiting(self) -> None:
        """Add the tallies that are next in order, stopping at the first total that is enough."""
        while not self._is_enough() and self.done in self.waiting:
            tally = self.waiting.pop(self.done)
            self.total = tally | {key: total + tally[key] for key, total in self.total.items()}
            self.done += 1
        self.finished = self._is_enough()
        self.issued = max(self.issued, self.done)

    def _is_enough(self) -> bool:
        if self.done >= self.job.units:
            return True
        return self.done > 0 and self.job.enough is not None and bool(self.job.enough(self.total))


# The job and the unit's number behind each future that a pool holds.
_Running = dict[Future[Tally], tuple[_JobState, int]]


@dataclass(frozen=True)
class Runner:
    """Runs jobs, saves their finished work in any ``checkpoints``, and reports its ``progress``.

    The jobs go to a ``pool`` that is already open, or else to the Dask ``scheduler``, or else to
    local ``workers``. Light ones are shared with any ``standby`` workers, which are running.
    """

    workers: int | None = None
    scheduler: str | None = None
    checkpoints: Checkpoints | None = None
    progress: ProgressCallback = lambda text, done, total: None
    pool: Pool | None = None
    standby: Pool | None = None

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
        done, tally = self._load(name)
        if not done:
            tally = work()
            if self.checkpoints:
                self.checkpoints.save(name, 1, tally)
        return tally

    def run(self, title: str, jobs: Sequence[Job], is_light: bool = False) -> list[Tally]:
        """Each job's total. ``title`` must differ between the calls of one study.

        Work that ``is_light`` would be over before local workers had started, so it starts none.
        """
        states = []
        for number, job in enumerate(jobs):
            name = f"{title.lower().replace(' ', '-')}-{number}"
            state = _JobState(job, name, *self._load(name))
            state.add_waiting()
            states.append(state)
        units_left = sum(state.job.units - state.done for state in states if not state.finished)
        if units_left:
            with self._open_pool(units_left, is_light) as pool:
                self._finish(title, states, pool)
        return [state.total for state in states]

    def _load(self, name: str) -> tuple[int, Tally]:
        return self.checkpoints.load(name) if self.checkpoints else (0, {})

    def _open_pool(self, units: int, is_light: bool) -> AbstractContextManager[Pool]:
        if self.pool:
            return nullcontext(self.pool)
        if self.scheduler:
            return dask_pool(self.scheduler)
        if is_light and self.standby:
            return nullcontext(self.standby)
        return local_pool(1 if is_light else self.workers, units)

    def _finish(self, title: str, states: list[_JobState], pool: Pool) -> None:
        """Hand out units and add up their tallies until every job has finished."""
        idle = deque(state for state in states if not state.finished)  # jobs with no unit out
        running: _Running = {}
        jobs_left = len(idle)
        while jobs_left:
            self.progress(title, len(states) - jobs_left, len(states))
            _fill(pool, idle, running)
            for future in _next_to_collect(pool, running):
                state, unit = running.pop(future)
                if state.finished:
                    continue
                if pool.caller_works and (future.cancelled() or future.exception()):
                    state.waiting[unit] = run_unit(state.job.work, state.job.first_unit + unit)
                else:
                    state.waiting[unit] = future.result()
                state.add_waiting()
                if self.checkpoints:
                    self.checkpoints.save(state.name, state.done, state.total)
                if state.finished:
                    jobs_left -= 1
                elif state.issued == state.done:
                    idle.appendleft(state)
        for future in running:
            future.cancel()


def check_workers(workers: int | None) -> None:
    """Refuse anything but a number of processes, or None for one a core."""
    if workers is not None:
        check_integer("workers", workers, 1, 4096)


def _fill(pool: Pool, idle: deque[_JobState], running: _Running) -> None:
    """Submit units up to the pool's capacity: first of idle jobs, then ahead on busy ones."""
    capacity = pool.capacity()
    while len(running) < capacity:
        state = idle.popleft() if idle else _least_ahead(running, max_lead=2 * capacity)
        if state is None:
            return
        future = pool.submit(state.job.work, state.job.first_unit + state.issued)
        running[future] = state, state.issued
        state.issued += 1


def _least_ahead(running: _Running, max_lead: int) -> _JobState | None:
    """A busy job to run ahead on. ``max_lead`` bounds the tallies that wait for their turn."""
    candidates = [
        state
        for state, _ in running.values()
        if not state.finished and state.issued < min(state.job.units, state.done + max_lead)
    ]
    return min(candidates, key=lambda state: state.issued - state.done, default=None)


def _next_to_collect(pool: Pool, futures: Collection[Future[Tally]]) -> Iterable[Future[Tally]]:
    """Futures that have ended, or one that is cancelled so that this process can do its unit.

    The wait is a second at most, so that the runner notices workers that join a cluster.
    """
    if pool.caller_works:
        for future in futures:
            if future.done() or future.cancel():
                return [future]
    return wait(futures, timeout=1, return_when=FIRST_COMPLETED).done
