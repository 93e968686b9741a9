"""Where units of work run: in this process, on local cores, or on a Dask cluster.

Each place is a `Pool`. The `Runner` decides what a pool is given, and collects the answers.
"""

import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module
from typing import Any, NamedTuple

from threadpoolctl import ThreadpoolController

from ..core.errors import InputError
from ..core.garbage import collect_garbage_rarely
from ..core.messages import log

Work = Callable[[int], Any]  # takes a unit's number

_CONNECT_TIMEOUT_S = 10
_MAX_STANDBY_WORKERS = 7  # each holds its own copy of the work, and starts even for a small run
_RESUME = "run the same command again to resume"
# By default loky takes 300 MB of growth for a leak, so loading Sionna would restart a worker.
_WORKER_ENV = {"LOKY_MAX_MEMORY_LEAK_SIZE": "4e9"}

_thread_pools = cache(ThreadpoolController)


class Pool(NamedTuple):
    """A place to run units of work.

    ``submit(work, unit)`` queues a unit, and ``capacity()`` is how many may be out at present. If
    ``caller_works``, the calling process does any unit that no worker has begun or that one failed.
    """

    submit: Callable[[Work, int], Future[Any]]
    capacity: Callable[[], int]
    caller_works: bool = False


# Nobody ever begins these futures, so the calling process does every unit.
_NO_WORKERS = Pool(lambda work, unit: Future(), lambda: 1, caller_works=True)


def run_unit(work: Work, unit: int) -> Any:
    """Do a unit on one thread, so that workers share no core and all round alike."""
    with _thread_pools().limit(limits=1):
        return work(unit)


@contextmanager
def local_pool(workers: int | None, units: int) -> Iterator[Pool]:
    """Processes on this machine, one a core by default, which stay a minute for the next run.

    loky starts them without importing the user's script, so it needs no ``__main__`` guard.
    """
    import loky

    workers = min(workers or loky.cpu_count(), units)
    if workers <= 1:
        yield _NO_WORKERS
        return
    executor = loky.get_reusable_executor(
        workers, timeout=60, initializer=_follow_parent, initargs=(os.getpid(),), env=_WORKER_ENV
    )
    try:
        with warnings.catch_warnings():
            # An idle worker of the last run may retire just as this one starts. loky replaces it
            # and loses no job, whereas a worker that is killed raises an error.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
            # One unit more than the workers, so that the first to finish has its next at hand.
            yield Pool(partial(executor.submit, run_unit), lambda: workers + 1)
    except BaseException as error:
        executor.shutdown(wait=True, kill_workers=True)
        if isinstance(error, BrokenExecutor):
            raise InputError(
                f"a worker was killed, most likely for memory: with fewer --workers, {_RESUME}"
            ) from error
        raise


@contextmanager
def standby_pool(workers: int | None, modules: Sequence[str]) -> Iterator[Pool]:
    """Processes that start at once and import ``modules``, for short work that comes later.

    The calling process counts as one of the ``workers``. It never waits for the others to start,
    since a unit stays in the queue, where the caller can take it back, until a worker is free.
    """
    import loky

    count = min((workers or loky.cpu_count()) - 1, _MAX_STANDBY_WORKERS)
    if not count:
        yield _NO_WORKERS
        return
    standby = [_StandbyWorker(modules) for _ in range(count)]
    unclaimed, this_thread = iter(standby), threading.local()

    def claim_worker() -> None:
        this_thread.worker = next(unclaimed)
        this_thread.worker.started.exception()  # waits, and leaves any error to the first unit

    def pass_on(work: Work, unit: int) -> Any:
        return this_thread.worker.run(work, unit)

    # loky's own queue lets no unit be taken back, so a thread passes them to each worker singly.
    threads = ThreadPoolExecutor(count, initializer=claim_worker)
    try:
        yield Pool(
            submit=lambda work, unit: threads.submit(pass_on, work, unit),
            capacity=lambda: sys.maxsize,
            caller_works=True,
        )
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in standby:
            worker.process.shutdown(wait=False, kill_workers=True)


class _StandbyWorker:
    """A process that keeps the last work it was sent, since the work may hold a whole result."""

    def __init__(self, modules: Sequence[str]) -> None:
        import loky

        self.process = loky.ProcessPoolExecutor(
            1, initializer=_follow_parent, initargs=(os.getpid(),), env={"OMP_NUM_THREADS": "1"}
        )
        self.started = self.process.submit(_warm_up, modules)
        self._sent: Work | None = None

    def run(self, work: Work, unit: int) -> Any:
        if work is not self._sent:
            self.process.submit(_keep, work).result()
            self._sent = work
        return self.process.submit(_run_kept, unit).result()


_kept: dict[str, Work] = {}  # in a standby worker


def _warm_up(modules: Sequence[str]) -> None:
    collect_garbage_rarely()
    log.setLevel(logging.ERROR)  # the calling process gives any hint, once
    for module in modules:
        import_module(module)


def _keep(work: Work) -> None:
    _kept["work"] = work


def _run_kept(unit: int) -> Any:
    return run_unit(_kept["work"], unit)


def _follow_parent(parent_pid: int) -> None:
    """Make this worker leave Ctrl-C to its parent, and exit if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_once_orphaned() -> None:
        while os.getppid() == parent_pid:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=exit_once_orphaned, daemon=True).start()


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """The workers of a Dask scheduler, which may come and go during the run."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('--scheduler needs the dask extra: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}): check the address and the port"
        ) from None
    try:
        # Dask logs pages of tracebacks when it loses its scheduler.
        with _silenced("distributed"), _silenced("distributed.client"), client:
            executor = client.get_executor(pure=False)
            yield Pool(partial(executor.submit, run_unit), _dask_capacity(client, address))
    except KilledWorker:
        raise InputError(
            f"this work keeps killing Dask's workers, most likely for memory: {_RESUME}"
        ) from None
    except Exception as error:
        is_from_dask = type(error).__module__.startswith("distributed")
        if is_from_dask or isinstance(error, CancelledError | OSError):
            raise InputError(
                f"the Dask scheduler at {address} was lost: restart it, and {_RESUME}"
            ) from None
        raise


def _dask_capacity(client: Any, address: str) -> Callable[[], int]:
    """A cluster's `Pool.capacity`, which warns once whenever it finds no workers."""
    had_workers = True

    def capacity() -> int:
        nonlocal had_workers
        if client.status != "running":
            raise OSError("the scheduler is gone")
        threads = sum(client.nthreads().values())
        if had_workers and not threads:
            log.warning("Waiting for workers to join the scheduler at %s", address)
        had_workers = threads > 0
        return threads + 1

    return capacity


@contextmanager
def _silenced(logger_name: str) -> Iterator[None]:
    logger = logging.getLogger(logger_name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
