"""An installed copy works away from the clone. Its dependencies come from this environment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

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


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_runs_a_config_from_another_folder(package, tmp_path):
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

    assert str(site) in run("-c", "import omniprecode; print(omniprecode.__file__)")
    assert (site / "omniprecode/py.typed").exists()
    run(site / "bin/omniprecode", "init", "sizes", "-o", "../mine.yaml")
    run(site / "bin/omniprecode", "run", "../mine.yaml", "--workers", "1")
    # Between them, these sets need every seed table.
    table = op.load_results(home / "results/mine").table
    chosen = table["precoder"][table["chosen"]].tolist()
    assert chosen == ["binary pair", "any-phase pair", "binary quad"]
