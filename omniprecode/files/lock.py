"""Let one process or thread at a time change a folder."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..core.log import log

_NAME = ".omniprecode.lock"
_QUIET_WAIT_S = 10


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for the folder, and hold it. The system frees it if this process is killed.

    Where no lock can be had, the block runs all the same: some network drives have none, and a
    folder that cannot be written is reported by the write. Such blocks must not be nested.
    """
    from filelock import FileLock, Timeout

    def remove_file() -> None:
        with suppress(OSError):  # while it is held, so that a waiter sees that it is gone
            (folder / _NAME).unlink()

    with ExitStack() as held:
        with suppress(OSError):
            lock = FileLock(folder / _NAME)
            try:
                held.enter_context(lock.acquire(timeout=_QUIET_WAIT_S))
            except Timeout:
                log.warning("Waiting for another run to finish writing to %s", folder)
                held.enter_context(lock.acquire())
            if os.name != "nt":  # on Windows, filelock removes it
                held.callback(remove_file)
        yield
