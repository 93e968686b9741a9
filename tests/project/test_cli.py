"""The command line: what it prints, what it writes, and its exit status."""

import json
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import jsonschema
import numpy as np
import pytest
from ruamel.yaml import YAML

import omniprecode as op
from omniprecode import terminal
from omniprecode.cli import main
from omniprecode.studies import STUDIES

CONFIGS = sorted((Path(__file__).parents[2] / "configs").glob("*.yaml"))


class Outcome(NamedTuple):
    status: int
    out: str
    error: str


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda line: Outcome(main(line.split()), *capsys.readouterr())


def test_verify_exits_0_1_or_2(command):
    assert command("build 9x10 -o w.mat").status == command("verify w.mat").status == 0
    np.savez("bad.npz", a=[[1, 1]], b=[[1, 1]])
    status, out, _ = command("verify bad.npz")
    assert status == 1 and "0.5 of the peak at lag (0, 1)" in out
    Path("w.mat").write_text("not a MATLAB file")
    assert command("verify w.mat").status == 2


def test_verify_does_not_misjudge_stacked_streams(command):
    Path("w.csv").write_text("1,1,-1\n1,i,1\n")
    status, _, error = command("verify w.csv")
    assert status == 2 and "--size 1x3" in error
    assert command("verify w.csv --size 1x3").status == 0


def test_explain_and_build_share_the_plan(command):
    recipe = str(op.plan("18x5", 2, "any"))
    for name in ("explain", "build"):
        assert recipe in command(f"{name} 18x5 --count 2 --alphabet any").out


@pytest.mark.parametrize("ending", ["npz", "npy", "mat", "csv", "json"])
def test_panels_get_their_own_set_in_every_format(command, ending):
    built = command(f"build 12x10 --panels 3x2 -o w.{ending}")
    axes = "3 panels down x 4 rows x 2 panels across x 5 columns"
    for out in (built.out, command("explain 12x10 --panels 3x2").out):
        assert str(op.plan((3, 4, 2, 5))) in out and axes in out
    array = op.URA(12, 10, panels=(3, 2), panel_spacing=4)
    np.testing.assert_allclose(
        op.load_weights(f"w.{ending}"), op.precoders.golay(array), atol=1e-12
    )
    assert command(f"verify w.{ending}").status == 0
    assert command(f"verify w.{ending} --panels 3x2").status == 0


def test_verify_fails_a_2d_set_on_panels(command):
    assert command("build 12x12 -o w.npz").status == command("verify w.npz").status == 0
    status, out, _ = command("verify w.npz --panels 3x3")
    assert status == 1 and "complementary: no" in out and "build with --panels 3x3" in out


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("build 12x12 --panels 5x3", "5x3 panels do not divide 12x12 ports"),
        ("explain 12x12 --panels 3", "panels: size 3 needs rows x columns"),
        ("explain 2x3x4 --panels 2x2", "rows x columns, not 2x3x4"),
        ("build 9x21 --panels 3x3", "quad for 3x3 panels of 3x7 ports"),
    ],
)
def test_panels_that_cannot_be_served(command, line, said):
    status, _, error = command(line)
    assert status == 2 and said in error


def test_run_writes_its_files_and_prints_a_summary(command):
    Path("mine.yaml").write_text("study: beampattern\nsizes: 3x3\ndetails: false\n")
    status, out, _ = command("run mine.yaml --set sizes=4x4 --workers 1")
    assert status == 0 and "4x4" in out and "report.html" in out
    run = json.loads(Path("results/mine/run.json").read_text())
    assert (run["format_version"], run["config"]["sizes"]) == (1, ["4x4"])
    assert run["versions"]["numpy"] == np.__version__
    assert {"results.csv", "report.html", "maps.png"} <= {
        p.name for p in Path("results/mine").iterdir()
    }


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("build -3x4", "1 or more"),
        ("build 5000x5000", "2^24"),
        ("build 8x8 --count two", "--count"),
        ("build 8x8 -o w.xlsx", ".csv"),
        ("build 1x499 --alphabet any --time-budget-s 0", "time budget"),
        ("explain 18x5 --count 2", "any-phase pair (alphabet any)"),
        ("explain 3x5 --count 2", "impossible"),
        ("run missing.yaml", "does not exist"),
        ("plot .", "holds no run.json"),
        ("init bre", "did you mean 'ber'"),
        ("frobnicate", "No such command"),
    ],
)
def test_a_mistake_is_a_line_or_two_and_status_2(command, line, said):
    status, out, error = command(line)
    assert (status, out) == (2, "")
    assert said in error and error.count("\n") <= 2


@pytest.mark.parametrize("study", STUDIES)
def test_init_writes_a_valid_commented_config_and_overwrites_nothing(command, study):
    assert command(f"init {study}").status == 0
    assert op.load_config(f"{study}.yaml").study == study
    assert Path(f"{study}.yaml").read_text().startswith("# ")
    assert command(f"init {study}").status == 2


def test_the_schema_accepts_every_config_and_refuses_a_wrong_key(command):
    schema = json.loads(command("schema").out)
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in CONFIGS:
        validator.validate(YAML(typ="safe", pure=True).load(path))
    assert not validator.is_valid({"study": "ber", "sizes": "8x8", "rays": 5})
    assert not validator.is_valid({"study": "ber", "sizes": "8x8", "precoders": ["golai"]})


@pytest.mark.parametrize(
    ("code", "unloaded"),
    [
        ("from omniprecode.cli import main; main(['--help'])", "numpy pydantic"),
        (
            "import omniprecode as op; op.verify(op.golay_set('9x10').arrays)",
            "matplotlib numba torch",
        ),
        (
            "import omniprecode as op; op.run_study({'study': 'ber', 'sizes': '2x2'}, workers=1)",
            "torch",
        ),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, unloaded):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "omniprecode" in loaded
    assert not set(unloaded.split()) & set(loaded)


@pytest.mark.parametrize("name", ["w.csv", "w.mat"])
def test_build_keeps_a_file_in_its_way_and_says_where(command, name):
    Path(name).write_text("my measurements")
    kept = name.replace(".", ".earlier1.")
    assert f"that was there before is now {kept}" in command(f"build 2x3 -o {name}").out
    assert "was there before" not in command(f"build 2x3 -o {name}").out
    assert sorted(path.name for path in Path().iterdir()) == sorted([name, kept])
    assert Path(kept).read_text() == "my measurements"
    op.save_weights(name, op.golay_set("4x4"))  # over our own, untouched file
    op.save_weights(kept, op.golay_set("4x4"))
    assert [path.read_text() for path in Path().glob("*.earlier1.earlier1.*")] == [
        "my measurements"
    ]
    assert len(list(Path().iterdir())) == 3


def test_verify_suggests_a_tolerance_for_rounded_weights_alone(command):
    pair = op.golay_set("7x8", alphabet="any").arrays
    np.save("rounded.npy", pair.round(4))
    status, out, _ = command("verify rounded.npy")
    suggestion = out[out.index("--tolerance") :]
    assert status == 1 and command(f"verify rounded.npy {suggestion}").status == 0
    np.save("other.npy", op.precoders.random_phases(op.URA(200, 200), 2))
    assert "--tolerance" not in command("verify other.npy").out


def test_verify_takes_every_option_of_the_readers(command):
    Path("w.txt").write_text("mag1 ph1 mag2 ph2\n0 0 0 0\n0 0 0 3.14159265358979\n")
    options = "--size 2x1 --phase-unit rad --amplitude-unit db --transpose --conjugate --no-pairs"
    status, out, _ = command(f"verify w.txt {options}")
    assert status == 0 and "mag2 (dB) and ph2 (rad), transposed, conjugated" in out


@pytest.mark.parametrize(
    "line", ["build 4096x4096 --count 16 -o w.mat", "build 2048x2048 -o w.csv", "verify long.csv"]
)
def test_what_is_too_large_is_refused_before_the_work(command, line, monkeypatch):
    Path("long.csv").write_text("1,1,1,1,1,1,1,1\n" * 600_000)
    monkeypatch.delattr("omniprecode.golay.build.build")
    monkeypatch.delattr("omniprecode.files.weights.cells._blocks")
    status, _, error = command(line)
    assert status == 2 and "use .npz" in error


def test_verifying_needs_no_copy_of_the_whole_set():
    arrays = op.golay_set((256, 256), 16).arrays.repeat(4, axis=0)
    op.verify(arrays[:1])
    tracemalloc.start()
    assert op.verify(arrays).complementary
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < arrays.nbytes / 2


def test_a_log_shows_signs_of_life_during_one_long_step(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "_FIRST_LOG_S", 0.01)
    said, deadline = "", time.monotonic() + 60
    with terminal.showing_progress() as progress:
        progress("Verifying", 1, 4)
        while "Verifying: 1 of 4" not in said:
            assert time.monotonic() < deadline
            said += capsys.readouterr().err


@pytest.mark.parametrize("verb", ["design", "build"])
@pytest.mark.parametrize("name", ["file/w.mat", "folder.mat", "w" * 300 + ".mat"], ids=range(3))
def test_an_unwritable_output_is_found_before_the_work(command, verb, name, monkeypatch):
    Path("file").touch()
    Path("folder.mat").mkdir()
    for work in "omniprecode.workflow.designed_case", "omniprecode.golay.build.golay_set":
        monkeypatch.setattr(work, lambda *given, **named: pytest.fail("the work began"))
    status, _, error = command(f"{verb} 8x8 -o {name}")
    assert status == 2 and "cannot write to" in error
    assert sorted(path.name for path in Path().iterdir()) == ["file", "folder.mat"]


def test_plot_takes_workers(tmp_path, capsys, monkeypatch):
    op.run_study({"study": "sizes", "sizes": "2x2", "figures": {"dpi": 30}}, tmp_path, workers=1)
    monkeypatch.setattr("loky.cpu_count", lambda: 8)
    monkeypatch.setattr("loky.ProcessPoolExecutor", lambda *_, **__: pytest.fail("a process began"))
    assert main(["plot", str(tmp_path), "--workers", "1"]) == 0
    assert main(["plot", str(tmp_path), "--workers", "0"]) == 2
    assert "workers must be" in capsys.readouterr().err
