"""What the command line prints. Users' text goes out as text, never as markup."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from rich import box, progress
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from .core.messages import Aside, counted
from .golay.verification import Verification, is_orthogonal
from .results.result import Result, served_noun
from .results.tables import Table, length, text_rows

_MAX_ROWS = 60
_SERVED_COLUMNS = "size", "precoder", "ebno_db", "snr_db", "time_slots"
_FIRST_LOG_S, _LOG_INTERVAL_S = 3, 10
# N unrelated weights have sidelobes of about 1 / sqrt(N). Under this share of that level, they are
# more likely a complementary set that was rounded.
_ROUNDED_SIDELOBE_SHARE = 0.2
_MATCHED_SPREAD = 1e-3  # of a quad's coupling, which allows for weights that were rounded


def print_table(table: Table) -> None:
    """A table's first rows."""
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, column in table.items():
        justify = "right" if column.dtype.kind in "fiu" else "left"
        heading = name.replace("_", " ").replace(" db", " dB")
        shown.add_column(heading, justify=justify, overflow="fold")  # type: ignore[arg-type]
    for cells in text_rows(table, _MAX_ROWS):
        shown.add_row(*map(Text, cells))
    console = Console()
    if not console.is_terminal:
        console.width = 400  # a log or a pipe keeps each row on its line
    console.print(shown)
    if length(table) > _MAX_ROWS:
        console.print(f"... and {length(table) - _MAX_ROWS} more rows", highlight=False)


def print_outcome(result: Result) -> None:
    """The summary, what it takes to serve most directions, the verdict and the main notes."""
    print_table(result.summary)
    if served := result.tables.get("served"):
        print(f"\nTo serve {served['share'][0]:.0%} of the {served_noun(result)}:")
        print_table({name: served[name] for name in _SERVED_COLUMNS if name in served})
    lines = [f"Note: {note}" for note in result.notes if not isinstance(note, Aside)]
    if asides := len(result.notes) - len(lines):
        lines.append(f"The report has {counted(asides, 'further note')}.")
    print(f"\n{result.verdict}", *lines, sep="\n", flush=True)


def print_verification(report: Verification, weight_count: int = 0) -> None:
    """The verdict and its evidence. Given the number of weights, say if they just look rounded."""
    method = "exact" if report.exact else "to a tolerance"
    where = f" at lag {report.worst_lag}" if report.worst_lag else ""
    eigenvalues = " ".join(f"{value:.4f}" for value in report.gram_eigenvalues)
    print(f"complementary: {'yes' if report.complementary else 'no'} ({method})")
    print(f"alphabet: {report.alphabet}")
    print(f"unit modulus: {'yes' if report.unit_modulus else 'no'}")
    print(f"feed: {report.feed or 'none, since the antennas differ in power'}")
    print(f"worst sidelobe: {report.worst_sidelobe:.3g} of the peak{where}")
    print(f"Gram eigenvalues: {eigenvalues}")
    if len(report.gram_eigenvalues) > 1:
        print(f"orthogonal streams of equal power: {'yes' if is_orthogonal(report) else 'no'}")
    if report.coupling:
        print(f"coupling of the quasi-orthogonal code: {_coupling_text(report, *report.coupling)}")
    missed_tolerance = not report.complementary and not report.exact
    sidelobe_share = report.worst_sidelobe * weight_count**0.5
    if weight_count and missed_tolerance and sidelobe_share < _ROUNDED_SIDELOBE_SHARE:
        enough = 10.0 ** math.ceil(math.log10(report.worst_sidelobe))
        print(f"The weights look rounded: they pass with --tolerance {enough:.0e}")


def _coupling_text(report: Verification, low: float, high: float) -> str:
    if high - low >= _MATCHED_SPREAD:
        return f"{low:z.3f} to {high:z.3f} by the direction, so the quad is not matched"
    steady = f"{low:z.3f} in every direction"
    if abs(low) > 1 / 3 + _MATCHED_SPREAD:
        return f"{steady}, which is over the 1/3 that the code bears well"
    return f"{steady}, so the quad is matched" if report.complementary else steady


def showing_progress() -> AbstractContextManager[Callable[..., None]]:
    """Show progress on standard error: a bar at a terminal, and elsewhere a line now and then.

    The context gives a function to call with a line of text and, if known, the work done and
    its total.
    """
    console = Console(stderr=True)
    return _progress_bar(console) if console.is_terminal else _progress_log(console)


@contextmanager
def _progress_log(console: Console) -> Iterator[Callable[..., None]]:
    """A thread prints the latest status, so that even one long step shows signs of life."""
    status, start, finished = "Starting", time.monotonic(), threading.Event()

    def update(text: str, done: int = 0, total: int = 0) -> None:
        nonlocal status
        status = f"{text}: {done} of {total}" if total else text

    def print_until_finished() -> None:
        wait_s = _FIRST_LOG_S
        while not finished.wait(wait_s):
            console.print(Text(f"{status} ({time.monotonic() - start:.0f} s)"), soft_wrap=True)
            wait_s = _LOG_INTERVAL_S

    threading.Thread(target=print_until_finished, daemon=True).start()
    try:
        yield update
    finally:
        finished.set()


@contextmanager
def _progress_bar(console: Console) -> Iterator[Callable[..., None]]:
    with progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.fields[count]}"),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
    ) as bar:
        task = bar.add_task("Starting", count="")

        def update(text: str, done: int = 0, total: int = 0) -> None:
            count = f"{done}/{total}" if total else ""
            bar.update(task, description=text, completed=done, total=total or 1, count=count)

        yield update
