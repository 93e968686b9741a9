"""An installed copy works away from the clone. Its dependencies come from this environment."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import oracles
import pytest

import omniprecode as op

ROOT = Path(__file__).parents[2]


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


def installed(package, tmp_path):
    """The folder that holds it, the user's folder, and a way to run Python there."""
    source, site, home = (tmp_path / name for name in ("source", "site", "home"))
    shutil.copytree(ROOT / "omniprecode", source / "omniprecode")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip("install", "--target", site, package(source))
    shutil.rmtree(source)
    home.mkdir()

    def run(*command):
        settings = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output(
            [sys.executable, *command], cwd=home, env=settings, text=True
        )

    return site, home, run


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_runs_a_config_from_another_folder(package, tmp_path):
    site, home, run = installed(package, tmp_path)
    assert str(site) in run("-c", "import omniprecode; print(omniprecode.__file__)")
    assert (site / "omniprecode/py.typed").exists()
    run(site / "bin/omniprecode", "init", "sizes", "-o", "../mine.yaml")
    run(site / "bin/omniprecode", "run", "../mine.yaml", "--workers", "1")
    # Between them, these sets need every seed table.
    table = op.load_results(home / "results/mine").table
    chosen = table["precoder"][table["chosen"]].tolist()
    assert chosen == ["binary pair", "any-phase pair", "binary quad"]


def test_the_examples_and_the_notebook_run_from_a_wheel(tmp_path, monkeypatch):
    _, home, run = installed(wheel, tmp_path)
    shutil.copytree(ROOT / "sims", home / "sims")
    counted, exact = np.array(
        re.findall(r"counted (.*), exact (.*)", run("sims/alamouti.py")), float
    ).T
    # Four deviations, even if a codeword's bits all go wrong together.
    assert counted.size == 5 and (np.abs(counted - exact) < 4 * np.sqrt(exact / 200_000)).all()
    assert "ripple: 0.000 dB\nThe largest peak-to-average power: 7.3 dB" in run("sims/quad.py")
    assert "Complementary: True" in run("sims/own_seeds.py")
    assert oracles.is_golay(op.load_weights(home / "results/own_seeds/pair.mat"), (9, 10), 2)
    assert "Golay: 95% of the sector gets 0.0 dBi, and is served at 6.8 dB" in run(
        "sims/own_precoder.py"
    )
    assert len({path.parent for path in home.glob("results/*/*.png")}) == 4

    monkeypatch.delenv("MPLBACKEND")
    execute = "import nbclient, nbformat, sys; book = nbformat.read(sys.argv[1], 4); "
    execute += "nbformat.write(nbclient.execute(book), sys.stdout)"
    outputs = run("-c", execute, ROOT / "docs/tutorial.ipynb")
    assert outputs.count('"image/png"') == 3 and "best first: Tapered" in outputs
