"""Processes that warm up during a study, and then share a list of tasks with this one."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .executors import serve_parent

_MOST = 7
Work = Callable[[int], Any]
_work: list[Work] = []  # in a helper


class Helpers:
    """None is ever waited for while it starts, and whatever one fails at is done here instead."""

    def __init__(self, count: int, warm_up: Callable[[], Any]) -> None:
        import loky

        options = {
            "initializer": serve_parent,
            "initargs": (os.getpid(),),
            "env": {"OMP_NUM_THREADS": "1"},
        }
        self._pools = [loky.ProcessPoolExecutor(1, **options) for _ in range(count)]
        self._ready = [pool.submit(warm_up) for pool in self._pools]

    def share(
        self, prepare: Callable[[], Work], count: int, progress: Callable[[int], None]
    ) -> list[Any]:
        """The answers to ``count`` tasks. Each process calls ``prepare`` once, for its work."""
        waiting, answers, busy = deque(range(count)), {}, [threading.Lock() for _ in self._pools]

        def taken() -> Iterator[int]:
            with suppress(IndexError):
                while True:
                    yield waiting.popleft()

        def feed(pool: Any, ready: Any, lock: Any) -> None:
            with suppress(Exception):  # the task is then done here, where its error can be seen
                ready.result()
                pool.submit(_prepare, prepare).result()
                with lock:
                    for task in taken():
                        answers[task] = pool.submit(_do, task).result()

        for own in zip(self._pools, self._ready, busy, strict=True):
            threading.Thread(target=feed, args=own, daemon=True).start()
        work = prepare()
        for task in taken():
            progress(len(answers))
            answers[task] = work(task)
        for lock in busy:
            lock.acquire()
        return [answers[task] if task in answers else work(task) for task in range(count)]

    def close(self) -> None:
        """End the processes at once."""
        for pool in self._pools:
            pool.shutdown(wait=False, kill_workers=True)


@contextmanager
def helpers(workers: int | None, warm_up: Callable[[], Any]) -> Iterator[Helpers]:
    """One fewer than the workers, since this process works too."""
    import loky

    team = Helpers(min((workers or loky.cpu_count()) - 1, _MOST), warm_up)
    try:
        yield team
    finally:
        team.close()


def _prepare(prepare: Callable[[], Work]) -> None:
    _work[:] = [prepare()]


def _do(task: int) -> Any:
    return _work[0](task)
