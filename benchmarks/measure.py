"""Time two ways of doing one job side by side, and find their peak memory."""

import ctypes
import gc
import statistics
import threading
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

Work = Callable[[], Any]


@dataclass(frozen=True)
class Row:
    """One line of the table. ``met`` is None where there is no target."""

    work: str
    beside: str
    result: str
    target: str = ""
    met: bool | None = None
    memory_mb: tuple[float, ...] = ()


@dataclass(frozen=True)
class Duel:
    """The median of the peer's time over ours, with each side's peak memory and answer."""

    speedup: float
    memory_mb: tuple[float, float]
    answers: tuple[Any, Any]

    def faster(self, work: str, beside: str, target: float | None = None) -> Row:
        """A row whose target is a least speed-up."""
        goal = (f"{target:g}x", self.speedup >= target) if target else ("", None)
        return Row(
            work, beside, f"{self.speedup:,.{_digits(self.speedup)}f}x", *goal, self.memory_mb
        )

    def slower(self, work: str, beside: str, target: float) -> Row:
        """A row whose target is a largest multiple of the peer's time."""
        result, goal = f"{1 / self.speedup:.1f}x the time", f"at most {target:g}x"
        return Row(work, beside, result, goal, 1 / self.speedup <= target, self.memory_mb)


def duel(ours: Work, peer: Work, rounds: int = 7) -> Duel:
    """Take turns, so that a busy machine slows both alike. The first turn only warms up."""
    answers, memory_mb = zip(_with_peak_memory(ours), _with_peak_memory(peer), strict=True)
    speedup = statistics.median(seconds(peer) / seconds(ours) for _ in range(rounds))
    return Duel(speedup, memory_mb, answers)


def seconds(work: Work) -> float:
    """The mean time of a call, over at least a tenth of a second."""
    start, calls = time.perf_counter(), 0
    while not calls or time.perf_counter() - start < 0.1:
        work()
        calls += 1
    return (time.perf_counter() - start) / calls


def agree(holds: Any, what: str) -> None:
    """Stop, since the speed of a wrong answer means nothing."""
    if not holds:
        raise SystemExit(f"the answers differ: {what}")


def _digits(ratio: float) -> int:
    return 0 if ratio >= 20 else 1 if ratio >= 3 else 2


def _with_peak_memory(work: Work) -> tuple[Any, float]:
    """Tracing sees NumPy's arrays exactly, and sampling the resident size sees torch's."""
    gc.collect()
    with suppress(OSError):  # glibc holds on to freed memory, which would hide the growth
        ctypes.CDLL("libc.so.6").malloc_trim(0)
    process, done = psutil.Process(), threading.Event()
    resident = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.002):
            resident.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    tracemalloc.start()
    try:
        answer = work()
        traced = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        done.set()
        watcher.join()
    return answer, max(traced, max(resident) - resident[0]) / 1e6
