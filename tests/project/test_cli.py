import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from ruamel.yaml import YAML

import omniprecode as op
from omniprecode.cli import main
from omniprecode.config import STUDIES

CONFIGS = sorted((Path(__file__).parents[2] / "configs").glob("*.yaml"))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_verify_exits_0_1_or_2(command):
    assert command("build 9x10 -o w.mat")[0] == command("verify w.mat")[0] == 0
    np.savez("bad.npz", a=[[1, 1]], b=[[1, 1]])
    status, out, _ = command("verify bad.npz")
    assert status == 1 and "0.5 of the peak at lag (0, 1)" in out
    Path("w.mat").write_text("not a MATLAB file")
    assert command("verify w.mat")[0] == 2


def test_verify_does_not_misjudge_stacked_streams(command):
    Path("w.csv").write_text("1,1,-1\n1,i,1\n")
    status, _, error = command("verify w.csv")
    assert status == 2 and "--size 1x3" in error
    assert command("verify w.csv --size 1x3")[0] == 0


def test_explain_and_build_share_the_plan(command):
    recipe = str(op.plan("18x5", 2, "any"))
    for name in ("explain", "build"):
        assert recipe in command(f"{name} 18x5 --count 2 --alphabet any")[1]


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
    assert command(f"init {study}")[0] == 0
    assert op.load_config(f"{study}.yaml").study == study
    assert Path(f"{study}.yaml").read_text().startswith("# ")
    assert command(f"init {study}")[0] == 2


def test_the_schema_accepts_every_config_and_refuses_a_wrong_key(command):
    schema = json.loads(command("schema")[1])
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
