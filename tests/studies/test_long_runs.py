"""The numbers depend on neither workers, a cluster, nor interruptions."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import distributed
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import omniprecode as op
from omniprecode.execution import curves
from omniprecode.execution.stopping import Schedule

STUDY = {
    "study": "ber",
    "sizes": "4x4",
    "precoders": ["golay", "random"],
    "channel": "rayleigh",
    "ebno_db": [0, 10, 25],
    "precision": 0.01,
    "max_bits": 5e7,
    "figures": {"dpi": 30},
}


@pytest.fixture(scope="module")
def alone():
    table = op.run_study(STUDY, workers=1).table
    assert set(table["stopped_by"]) == {"precision", "budget"}
    return table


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


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_resumes_after_a_signal(alone, tmp_path, stop):
    (tmp_path / "c.yaml").write_text(json.dumps(STUDY))
    command = [sys.executable, "-m", "omniprecode", "run", "c.yaml", "--workers", "2"]
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    # A shell leaves Ctrl-C ignored in what it starts in the background.
    heed = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, preexec_fn=heed, **options) as process:
        wait_until(lambda: len(list(tmp_path.glob("results/c/.partial/*/*.npz"))) >= 2)
        # Ctrl-C reaches the workers too. A kill does not, and their pipe closes once they notice.
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        said = process.communicate(timeout=60)[1]
    if stop == signal.SIGINT:
        assert (process.returncode, "resumes" in said, "Traceback" in said) == (130, True, False)
    assert not (tmp_path / "results/c/results.csv").exists()
    subprocess.run(command, check=True, **options)
    np.testing.assert_equal(op.load_results(tmp_path / "results/c").table, alone)
    assert not (tmp_path / "results/c/.partial").exists()


def test_finished_units_are_not_redone_unless_the_config_or_its_files_changed(
    tmp_path, monkeypatch
):
    weights, simulate, units = tmp_path / "w.npz", curves._simulate, []
    study = STUDY | {"precoders": {"kind": "file", "path": weights}, "ebno_db": 25, "max_bits": 1e6}

    def units_run(study, stop_at=None):
        def spy(*arguments):
            if arguments[-1] == stop_at:
                raise KeyboardInterrupt
            units.append(arguments[-1])
            return simulate(*arguments)

        units.clear()
        monkeypatch.setattr(curves, "_simulate", spy)
        with suppress(KeyboardInterrupt):
            op.run_study(study, tmp_path / "out", workers=1)
        return units

    op.save_weights(weights, op.golay_set("4x4"))
    assert units_run(study, stop_at=3) == [0, 1, 2]
    assert units_run(study | {"seed": 2}, stop_at=3) == [0, 1, 2]
    assert units_run(study, stop_at=4) == [3]
    op.save_weights(weights, np.ones((2, 4, 4)))
    assert units_run(study, stop_at=3) == [0, 1, 2]


def test_a_dask_cluster_counts_the_same_though_a_worker_is_killed(alone, tmp_path):
    with ExitStack() as stack:

        def start(*arguments):
            shared = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
            command = [sys.executable, "-m", "dask", *arguments, *shared]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "cluster.json")
        found = str(tmp_path / "cluster.json")
        client = stack.enter_context(distributed.Client(scheduler_file=found, set_as_default=False))
        address = client.scheduler.address
        victim, _ = (start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2))
        client.wait_for_workers(2, timeout=120)

        def kill_midway(text, done, total):
            if 0 < done < total:
                victim.kill()

        table = op.run_study(STUDY, scheduler=address, progress=kill_midway).table
        assert victim.wait(10) == -signal.SIGKILL
        assert len(client.nthreads()) == 1
    np.testing.assert_equal(table, alone)


def test_a_run_says_that_it_waits_for_workers_and_a_lost_scheduler_is_one_line(tmp_path):
    (tmp_path / "c.yaml").write_text(json.dumps(STUDY))
    options = (
        "--host",
        "127.0.0.1",
        "--port",
        "0",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    )
    with ExitStack() as stack:

        def start(*arguments, **pipes):
            process = stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-m", *arguments], cwd=tmp_path, text=True, **pipes
                )
            )
            stack.callback(process.kill)
            return process

        scheduler, found = (
            start("dask", "scheduler", *options, "--scheduler-file", "s.json"),
            tmp_path / "s.json",
        )
        wait_until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        address = json.loads(found.read_text())["address"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        run = start("omniprecode", "run", "c.yaml", "--scheduler", address, **pipes)
        assert run.stdout.readline() == f"Waiting for workers to join the scheduler at {address}\n"
        scheduler.kill()
        said = [
            line for line in run.communicate(timeout=90)[1].splitlines() if not line.endswith(" s)")
        ]
    assert run.returncode == 2 and len(said) == 1 and "was lost: restart it" in said[0], said
