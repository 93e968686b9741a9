"""The numbers depend on neither workers, a cluster, nor interruptions."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from functools import partial

import distributed
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

import omniprecode as op
from omniprecode.cli import main
from omniprecode.execution.executors import standby_pool
from omniprecode.execution.runner import Checkpoints, Job, Runner
from omniprecode.execution.stopping import Schedule
from omniprecode.studies.shared import error_curves

STUDY = {
    "study": "ber",
    "sizes": "4x4",
    "precoders": ["golay", "random"],
    "channel": "rayleigh",
    "ebno_db": [0, 10, 25],
    "precision": 0.04,
    "max_bits": 3e6,
    "figures": {"dpi": 30},
}
ON_LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture(scope="module")
def alone():
    """The table from one process, in which points stop for both reasons."""
    table = op.run_study(STUDY, workers=1).table
    assert set(table["stopped_by"]) == {"precision", "budget"}
    return table


@pytest.fixture
def start(tmp_path):
    """Starts ``python -m ...`` beside the study's c.yaml, and kills it after the test."""
    (tmp_path / "c.yaml").write_text(json.dumps(STUDY))
    with ExitStack() as stack:

        def start(*arguments, **options):
            command = [sys.executable, "-m", *arguments]
            process = subprocess.Popen(command, cwd=tmp_path, text=True, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def scheduler(start, tmp_path):
    """The process and the address of a Dask scheduler with no workers."""
    file = tmp_path / "scheduler.json"
    process = start("dask", "scheduler", "--port", "0", "--scheduler-file", file, *ON_LOOPBACK)
    wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    return process, json.loads(file.read_text())["address"]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@given(st.integers(1, 50), st.integers(0, 500), st.integers(1, 5000))
def test_a_schedule_spends_exactly_its_budget(first, more, total):
    schedule = Schedule(first, first + more, total)
    sizes = [schedule.trials(unit) for unit in range(schedule.units)]
    assert sum(sizes) == total and 0 < min(sizes) <= max(sizes) <= first + more


def test_many_workers_count_the_same(alone):
    np.testing.assert_equal(op.run_study(STUDY, workers=3).table, alone)


def test_the_impairments_study_draws_the_same_on_many_workers():
    study = {"study": "impairments", "sizes": "2x4", "trials": 60, "sweep": {"dead_fraction": 0.1}}
    np.testing.assert_equal(*(op.run_study(study, workers=n).arrays for n in (1, 2)))


def test_standby_workers_share_the_units_and_the_caller_redoes_their_failures(tmp_path):
    caller = os.getpid()

    def work(unit):
        if os.getpid() == caller:
            wait_until((tmp_path / "failed").exists)
        elif (tmp_path / "worked").exists():
            (tmp_path / "failed").touch()
            raise MemoryError
        else:
            (tmp_path / "worked").touch()
        return {"square": unit**2, "by_caller": os.getpid() == caller}

    with standby_pool(2, []) as pool:
        tallies = Runner(pool=pool).run("Squares", [Job(work, first_unit=n) for n in range(5)])
    assert [tally["square"] for tally in tallies] == [0, 1, 4, 9, 16]
    assert sum(tally["by_caller"] for tally in tallies) == 4


def test_the_caller_never_waits_for_a_standby_worker_to_start(tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text("import time; time.sleep(60)")
    monkeypatch.syspath_prepend(tmp_path)
    began = time.monotonic()
    with standby_pool(2, ["slow_to_import"]) as pool:
        totals = Runner(pool=pool).run("Sum", [Job(lambda unit: {"sum": unit}, units=5)])
    assert totals == [{"sum": 10}] and time.monotonic() - began < 30


def test_each_figure_is_saved_under_its_name(tmp_path):
    study = {"study": "beampattern", "sizes": "2x2", "grid_step_deg": 15, "details": False}
    result = op.run_study(study | {"figures": STUDY["figures"]}, tmp_path, workers=1)
    figures = op.make_figures(result)
    assert len(figures) > 1
    for name, figure in figures.items():
        figure.savefig(tmp_path / "expected.png", dpi=30)
        saved, expected = (imread(tmp_path / f"{stem}.png") for stem in (name, "expected"))
        np.testing.assert_array_equal(saved, expected)


def heed_ctrl_c():
    """A shell leaves Ctrl-C ignored in what it starts in the background."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_resumes_after_a_signal(alone, start, tmp_path, monkeypatch, stop):
    command, out = ["run", "c.yaml", "--workers", "2"], tmp_path / "results/c"
    process = start(
        "omniprecode",
        *command,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    )
    wait_until(lambda: len(list(out.glob(".partial/*/*.npz"))) >= 2)
    if stop == signal.SIGINT:
        os.killpg(process.pid, stop)  # Ctrl-C reaches the workers too
    else:
        process.send_signal(stop)
    _, said = process.communicate(timeout=60)  # the pipe closes only once every worker has ended
    if stop == signal.SIGINT:
        assert (process.returncode, "resumes" in said, "Traceback" in said) == (130, True, False)
    assert not (out / "results.csv").exists()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("omniprecode.workflow.drawings", lambda *given: {})  # to save time
    assert main(command) == 0
    np.testing.assert_equal(op.load_results(out).table, alone)
    assert not (out / ".partial").exists()


def test_finished_units_are_not_redone_unless_the_config_or_its_files_changed(
    tmp_path, monkeypatch
):
    weights, simulate, units = tmp_path / "w.npz", error_curves._simulate, []
    study = STUDY | {"precoders": {"kind": "file", "path": weights}, "ebno_db": 25, "max_bits": 1e6}

    def units_run(study, stop_at=None):
        def spy(*arguments):
            if arguments[-1] == stop_at:
                raise KeyboardInterrupt
            units.append(arguments[-1])
            return simulate(*arguments)

        units.clear()
        monkeypatch.setattr(error_curves, "_simulate", spy)
        with suppress(KeyboardInterrupt):
            op.run_study(study, tmp_path / "out", workers=1)
        return units

    op.save_weights(weights, op.golay_set("4x4"))
    assert units_run(study, stop_at=3) == [0, 1, 2]
    assert units_run(study | {"seed": 2}, stop_at=3) == [0, 1, 2]
    assert units_run(study, stop_at=4) == [3]
    op.save_weights(weights, np.ones((2, 4, 4)))
    assert units_run(study, stop_at=3) == [0, 1, 2]


def test_kept_work_is_done_once(tmp_path):
    for value in 1, 2:
        runner = Runner(checkpoints=Checkpoints(tmp_path, "fingerprint"))
        assert runner.kept("weights", partial(dict, value=value)) == {"value": 1}


def test_a_dask_cluster_counts_the_same_though_a_worker_is_killed(alone, start, scheduler):
    _, address = scheduler
    worker = "dask", "worker", address, "--nthreads", "1", "--no-nanny", *ON_LOOPBACK
    victim = start(*worker)
    start(*worker)

    def kill_midway(text, done, total):
        if 0 < done < total:
            victim.kill()

    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        table = op.run_study(STUDY, scheduler=address, progress=kill_midway).table
        assert victim.wait(10) == -signal.SIGKILL
        assert len(client.nthreads()) == 1
    np.testing.assert_equal(table, alone)


def test_a_run_says_that_it_waits_for_workers_and_a_lost_scheduler_is_one_line(start, scheduler):
    process, address = scheduler
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    run = start("omniprecode", "run", "c.yaml", "--scheduler", address, **pipes)
    assert run.stdout.readline() == f"Waiting for workers to join the scheduler at {address}\n"
    process.kill()
    _, errors = run.communicate(timeout=90)
    said = [line for line in errors.splitlines() if not line.endswith(" s)")]  # less the progress
    assert run.returncode == 2 and len(said) == 1 and "was lost: restart it" in said[0], said
