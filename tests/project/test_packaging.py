"""An installed copy works away from the clone. Its dependencies come from this environment."""

import os
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import oracles
import pytest

import omniprecode as op

ROOT = Path(__file__).parents[2]
EXECUTE_NOTEBOOK = """
import nbclient, nbformat, sys
nbformat.write(nbclient.execute(nbformat.read(sys.argv[1], 4)), sys.stdout)
"""

pytestmark = pytest.mark.usefixtures("one_core")


def pip(command, *arguments):
    offline = "--quiet", "--no-deps", "--no-index", "--no-build-isolation"
    subprocess.run([sys.executable, "-m", "pip", command, *offline, *arguments], check=True)


def wheel(source):
    pip("wheel", "--wheel-dir", source / "dist", source)
    return next(source.glob("dist/*.whl"))


def git_url(source):
    author = "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    for step in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        subprocess.run(["git", *author, *step], cwd=source, check=True, capture_output=True)
    return f"git+{source.as_uri()}"


def install(package, folder):
    """Package a copy of the source, and install it. Gives the folder that holds it."""
    source, site = folder / "source", folder / "site"
    shutil.copytree(ROOT / "omniprecode", source / "omniprecode")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip("install", "--target", site, package(source))
    shutil.rmtree(source)
    return site


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    return install(wheel, tmp_path_factory.mktemp("wheel"))


@pytest.fixture
def from_git(tmp_path_factory):
    return install(git_url, tmp_path_factory.mktemp("git"))


def python(site, home, *arguments):
    """What Python prints, when it is run in the user's folder with an installed copy."""
    settings = os.environ | {"PYTHONPATH": str(site)}
    return subprocess.check_output([sys.executable, *arguments], cwd=home, env=settings, text=True)


@pytest.mark.parametrize("installed", ["from_wheel", "from_git"])
def test_an_installed_copy_runs_a_config_from_another_folder(installed, tmp_path, request):
    site, home = request.getfixturevalue(installed), tmp_path / "home"
    home.mkdir()
    run = partial(python, site, home)
    assert str(site) in run("-c", "import omniprecode; print(omniprecode.__file__)")
    assert (site / "omniprecode/py.typed").exists()
    run(site / "bin/omniprecode", "init", "sizes", "-o", "../mine.yaml")
    run(site / "bin/omniprecode", "run", "../mine.yaml", "--set", "figures.dpi=30")
    # Between them, these sets need every seed table.
    table = op.load_results(home / "results/mine").table
    chosen = table["precoder"][table["chosen"]].tolist()
    assert chosen == ["binary pair", "any-phase pair", "any-phase matched quad"]


def test_the_examples_run_from_a_wheel(from_wheel, tmp_path):
    run = partial(python, from_wheel, tmp_path)
    shutil.copytree(ROOT / "sims", tmp_path / "sims")
    rates = re.findall(r"counted (.*), exact (.*)", run("sims/alamouti.py"))
    counted, exact = np.array(rates, float).T
    # Four deviations, even if a codeword's bits all go wrong together.
    assert counted.size == 5 and (np.abs(counted - exact) < 4 * np.sqrt(exact / 200_000)).all()
    assert "ripple: 0.000 dB\nThe largest peak-to-average power: 7.3 dB" in run("sims/quad.py")
    assert "Complementary: True" in run("sims/own_seeds.py")
    assert oracles.is_golay(op.load_weights(tmp_path / "results/own_seeds/pair.mat"), (9, 10), 2)
    printed = run("sims/own_precoder.py")
    assert "Golay: 95% of the sector gets 0.0 dBi, and is served at 6.8 dB" in printed
    assert len({path.parent for path in tmp_path.glob("results/*/*.png")}) == 4


def test_the_notebook_runs_from_a_wheel(from_wheel, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    outputs = python(from_wheel, tmp_path, "-c", EXECUTE_NOTEBOOK, ROOT / "docs/tutorial.ipynb")
    assert outputs.count('"image/png"') == 3 and "Tapered is best" in outputs
