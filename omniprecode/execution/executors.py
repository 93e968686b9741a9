"""Where units of work run: in this process, on local cores, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..core.errors import InputError
from ..core.log import log

_CONNECT_TIMEOUT_S = 10
_RESUME = "run the same command again to resume"
# By default loky takes 300 MB of growth for a leak, so loading Sionna would restart a worker.
_WORKER_ENV = {"LOKY_MAX_MEMORY_LEAK_SIZE": "4e9"}


class Pool(NamedTuple):
    """An executor, and how many units to keep in its hands just now."""

    executor: Executor
    capacity: Callable[[], int]


class _InProcess(Executor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@contextmanager
def local_pool(workers: int | None, units: int) -> Iterator[Pool]:
    """Processes on this machine, all its cores by default. Scripts need no main guard."""
    import loky

    workers = min(workers or loky.cpu_count(), units)
    if workers <= 1:
        yield Pool(_InProcess(), lambda: 1)
        return
    executor = loky.get_reusable_executor(
        workers, timeout=60, initializer=serve_parent, initargs=(os.getpid(),), env=_WORKER_ENV
    )
    try:
        with warnings.catch_warnings():
            # An idle worker of the last run may retire just as this one starts. loky replaces it
            # and loses no job, whereas a worker that is killed raises an error.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
            yield Pool(executor, lambda: workers + 1)
    except BaseException as error:
        executor.shutdown(wait=True, kill_workers=True)
        if isinstance(error, BrokenExecutor):
            raise InputError(
                f"a worker was killed, most likely for memory: with fewer --workers, {_RESUME}"
            ) from error
        raise


def serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """The workers of a scheduler, which may come and go during the run."""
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

    was_idle = False

    def capacity() -> int:
        nonlocal was_idle
        if client.status != "running":
            raise OSError("the scheduler is gone")
        threads = sum(client.nthreads().values())
        if not threads and not was_idle:
            log.warning("Waiting for workers to join the scheduler at %s", address)
        was_idle = not threads
        return 1 + threads

    # Dask logs pages of tracebacks when it loses its scheduler.
    talk = logging.getLogger("distributed")
    levels = {own: own.level for own in (talk, talk.getChild("client"))}
    for own in levels:
        own.setLevel(logging.CRITICAL + 1)
    try:
        with client:
            yield Pool(client.get_executor(pure=False), capacity)
    except Exception as error:
        if isinstance(error, KilledWorker):
            raise InputError(
                f"this work keeps killing Dask's workers, most likely for memory: {_RESUME}"
            ) from None
        if isinstance(error, CancelledError | OSError) or type(error).__module__.startswith(
            "distributed"
        ):
            raise InputError(
                f"the Dask scheduler at {address} was lost: restart it, and {_RESUME}"
            ) from None
        raise
    finally:
        for own, level in levels.items():
            own.setLevel(level)
