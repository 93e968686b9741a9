"""Runs that write to one folder take turns, so that none loses another's work."""

import errno
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock

import omniprecode as op
from omniprecode.execution.runner import Checkpoints
from omniprecode.files import atomic, results

RESULT = op.load_results(Path(__file__).parents[1] / "fixtures/format_1/ber")


def save(out, name):
    result = replace(RESULT, verdict=name, arrays={name: np.ones(2)})
    results.save_results(out, result, lambda: {"figure.svg": name.encode()})


@pytest.fixture
def interleave(monkeypatch):
    """Stop the first task at a call, and go on once the second has either finished or must wait."""

    def both(first, owner, name, second):
        may_go_on, others, original = threading.Event(), [], getattr(owner, name)
        monkeypatch.setattr(atomic, "_QUIET_WAIT_S", 0)
        monkeypatch.setattr(atomic.log, "warning", lambda *words: may_go_on.set())
        with ThreadPoolExecutor(1) as thread:

            def stop(*given):
                monkeypatch.setattr(owner, name, original)
                others.append(thread.submit(second))
                others[0].add_done_callback(lambda _: may_go_on.set())
                assert may_go_on.wait(60)
                return original(*given)

            monkeypatch.setattr(owner, name, stop)
            first()
        others[0].result()

    return both


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_two_runs_that_finish_together_are_both_kept_whole(tmp_path, interleave):
    interleave(lambda: save(tmp_path, "a"), results, "write_folder", lambda: save(tmp_path, "b"))
    for folder, name in (tmp_path / "earlier/1", "a"), (tmp_path, "b"):
        assert op.load_results(folder).verdict == (folder / "figure.svg").read_text() == name
    assert names(tmp_path) == sorted(["earlier", *names(tmp_path / "earlier/1")])


def test_a_redraw_never_lands_on_another_runs_results(tmp_path, interleave):
    save(tmp_path, "a")
    drawn = op.load_results(tmp_path)

    def redraw():
        results.replace_drawings(tmp_path, {"figure.svg": b"a again"}, drawn)

    interleave(redraw, results, "write_folder", lambda: save(tmp_path, "b"))
    assert (tmp_path / "earlier/1/figure.svg").read_text() == "a again"
    with pytest.raises(op.InputError, match="another run has replaced the results"):
        redraw()
    assert op.load_results(tmp_path).verdict == (tmp_path / "figure.svg").read_text() == "b"


def test_a_run_that_finishes_does_not_break_its_twins_checkpoint(tmp_path, interleave):
    checkpoints = Checkpoints(tmp_path, "same")
    interleave(lambda: checkpoints.save("job", 1, {}), Path, "replace", checkpoints.clear)
    assert names(tmp_path) == []


def test_two_exports_to_one_name_are_both_kept(tmp_path, interleave):
    def export(gain):
        return lambda: op.save_pattern(
            tmp_path / "p.csv", op.URA(1, gain), np.ones((1, gain)), step_deg=30
        )

    interleave(export(2), Path, "replace", export(3))
    peaks = {path.name: op.load_pattern(path)(0, 0).round(2) for path in tmp_path.iterdir()}
    assert peaks == {"p.earlier1.csv": 2, "p.csv": 3}


def test_a_killed_process_frees_the_folder(tmp_path):
    hold = (
        "import sys, pathlib; from omniprecode.files.atomic import locked\n"
        "with locked(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, tmp_path], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(TimeoutError):
            FileLock(tmp_path / ".omniprecode.lock").acquire(timeout=0)
        holder.kill()
    save(tmp_path, "a")
    assert op.load_results(tmp_path).verdict == "a" and not list(tmp_path.glob(".*"))


def test_a_drive_with_no_locks_still_takes_the_results(tmp_path, monkeypatch):
    def refuse(*given, **keys):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(FileLock, "acquire", refuse)
    save(tmp_path, "a")
    assert op.load_results(tmp_path).verdict == "a"
