"""Every shipped config and script runs, at a reduced budget."""

import runpy
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import omniprecode as op
from omniprecode.golay.solvers import pair_from_phases, seed_from_parts

ROOT = Path(__file__).parents[2]
CONFIGS = sorted([*ROOT.glob("configs/*.yaml"), *ROOT.glob("omniprecode/studies/*/starter.yaml")])
BUDGETS = {
    "beampattern": ["grid_step_deg=10", "export=csv"],
    "ber": ["max_bits=2000", "ebno_db=6"],
    "rate": ["trials=1000"],
    "detection": ["max_trials=100", "snr_db=10"],
    "impairments": ["trials=2"],
    "link": ["max_blocks=1", "drops=4", "ebno_db=6"],
    "coverage": ["rays=2e4"],
}
NEEDS = {"link": pytest.mark.sionna, "coverage": pytest.mark.ray_tracing}
# This config has the most kinds of precoder, so it keeps its detailed figures and all its beams.
KEPT_WHOLE = "sector"


def name_of(config):
    return config.parent.name if config.stem == "starter" else config.stem


def reduced(path):
    """The overrides that make a config quick. Other tests judge what the searches find."""
    config = op.load_config(path).resolved()
    overrides = [*BUDGETS.get(config["study"], ()), "figures.dpi=30"]
    if config["study"] == "beampattern" and name_of(path) != KEPT_WHOLE:
        overrides.append("details=false")
    if name_of(path) == "size_map":
        overrides.append("sizes.up_to=32")
    if name_of(path) == "coverage_users":
        overrides.append("traced_users=20")
    if name_of(path) == "own_users":
        overrides.append("snr_db=20")
    for number, precoder in enumerate(config.get("precoders", ())):
        if precoder["kind"] == "designed":
            overrides.append(f"precoders.{number}.time_budget_s=0")
        if precoder["kind"] == "beam-sweep" and name_of(path) != KEPT_WHOLE:
            overrides.append(f"precoders.{number}.beams=2")
    return overrides


def config_case(path):
    study = name_of(path).partition("_")[0]
    return pytest.param(path, id=name_of(path), marks=NEEDS.get(study, ()))


class Finished(NamedTuple):
    returncode: int
    stdout: str
    stderr: str


@pytest.fixture
def run_script(tmp_path, monkeypatch, capsys):
    """Runs a script as a command would, but in this process, which has loaded the libraries."""

    def run(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.syspath_prepend((ROOT / name).parent)
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        try:
            runpy.run_path(str(ROOT / name), run_name="__main__")
        except SystemExit as stop:
            return Finished(stop.code or 0, *capsys.readouterr())
        return Finished(0, *capsys.readouterr())

    return run


@pytest.mark.parametrize("config", [config_case(path) for path in CONFIGS])
def test_configs(config, tmp_path):
    result = op.run_study(op.load_config(config, reduced(config)), tmp_path, workers=1)
    np.testing.assert_equal(op.load_results(tmp_path).tables, result.tables)
    labels = {precoder["label"] for precoder in result.config.get("precoders", ())}
    assert labels <= set(result.table["precoder"])
    figures = list(tmp_path.glob("*.png"))
    assert (tmp_path / "report.html").read_text("utf-8").count("<figure><img") == len(figures) > 0


@pytest.mark.parametrize(
    ("script", "config", "said"),
    [
        ("beampattern", "demo", "lowest gain    0.00 dB"),
        ("compare_sizes", "compare_sizes", "16x16             0.00"),
        ("ber", "ber_alamouti", "Golay pair at 1x3: theory is in"),
        ("which_code", "which_code", "Rayleigh fading: Golay pair"),
    ],
)
def test_study_scripts(script, config, said, tmp_path, run_script):
    """`test_configs` runs the same configs with all of their precoders."""
    precoders = "precoders=[{kind: golay, label: Golay pair}, single-antenna]"
    changes = [
        f"--set={change}" for change in (*reduced(ROOT / f"configs/{config}.yaml"), precoders)
    ]
    done = run_script(f"sims/{script}.py", "--workers=1", *changes)
    assert (done.returncode, said in done.stdout) == (0, True), done.stdout + done.stderr
    assert (tmp_path / "results" / config / "report.html").exists()


def test_a_script_refuses_another_study_in_one_line(run_script):
    done = run_script("sims/ber.py", ROOT / "configs/demo.yaml")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "needs study: ber" in done.stderr


def test_the_paper_is_reproduced(tmp_path, run_script):
    (tmp_path / "small.yaml").write_text(
        "{longest: 100, binary_quads_within: 9, families_within: 20}"
    )
    done = run_script("sims/reproduce_paper.py", "small.yaml")
    assert done.returncode == 0
    assert "binary quads within 9x9 81 81" in " ".join(done.stdout.split())
    assert done.stdout.endswith("Every claim holds.\n")


def seed_rows(path):
    """The numbers of each length in a table of seeds."""
    rows = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    return {int(length): np.array(numbers, float) for length, *numbers in rows}


def test_the_seed_script_solves_the_lengths_that_ship(tmp_path, run_script):
    assert run_script("scripts/make_seeds.py", ".").returncode == 0
    builders = {
        "any_phase_pairs.txt": lambda length, phases: pair_from_phases(phases),
        "balanced_seeds.txt": seed_from_parts,
    }
    for name, build in builders.items():
        made = seed_rows(tmp_path / name)
        assert list(made) == list(seed_rows(ROOT / "omniprecode/golay/data" / name))
        for length, numbers in made.items():
            assert op.verify(build(length, numbers), 1e-12).complementary


@pytest.mark.parametrize(
    ("arguments", "said"),
    [(["15"], "orthogonal: 3x3, 3x5, 5x3, 5x5\n"), (["128", "300"], "300 bal")],
)
def test_the_feeds_pass_a_check_that_does_not_use_verify(arguments, said, run_script):
    done = run_script("scripts/check_feeds.py", *arguments)
    assert (done.returncode, said in done.stdout) == (0, True), done.stdout + done.stderr


@pytest.mark.parametrize(
    ("change", "said"),
    [("second: [[1, 1], [1, 1]]", "second must be a Golay pair"), ("third: 1", "'second'")],
)
def test_an_example_names_a_mistake_in_its_config_in_one_line(change, said, tmp_path, run_script):
    (tmp_path / "c.yaml").write_text(f"binary: &b [[1, 1], [1, -1]]\nfirst: *b\n{change}")
    done = run_script("sims/own_seeds.py", "c.yaml")
    assert (done.returncode, done.stderr.count("\n"), said in done.stderr) == (2, 1, True)


def test_the_example_of_ones_own_code_is_the_golden_code(tmp_path, run_script):
    (tmp_path / "c.yaml").write_text("{size: [2, 3], receive_antennas: 2, ebno_db: [0], seed: 1}")
    assert "diversity 2, least determinant 0.80" in run_script("sims/own_code.py", "c.yaml").stdout
    assert op.load_weights(tmp_path / "results/c/golden.mat").rate == 2


def test_two_published_results_follow_from_users(run_script):
    """The rates are those of a direct sum, which the published figure shows to 0.03."""
    for script, expected in (
        ("cell_rates", [1.67, 4.36, 7.59]),
        ("reflecting_surface", [23.68, 31.46]),
    ):
        _, *lines = run_script(f"sims/{script}.py").stdout.splitlines()
        _, published, ours = np.array([line.split() for line in lines], float).T
        assert ours.tolist() == expected and published == pytest.approx(ours, abs=0.035)
