"""Follow the recipes of docs/extending.md on a copy of the package, and use what they add."""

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
TITLED_BLOCK = re.compile(r'(?ms)^```(\w+) title="(.*?)"\n(.*?)^```$')
# The three recipes in one run: the new study, of the new precoder, on the new element.
# Then the page's own test.
USE_ALL_THREE = """
import runpy

from omniprecode.cli import main

assert main(["init", "reach"]) == 0
changes = [
    "array.element=dipole",
    "precoders=[golay, {kind: staircase, step_deg: -70}]",
    "region={azimuth_deg: [0, 50], elevation_deg: [-60, 10]}",
    "figures.dpi=30",
]
run = ["run", "reach.yaml", "--out", "out", "--workers", "1"]
assert main([*run, *(f"--set={change}" for change in changes)]) == 0
assert main(["plot", "out", "--workers", "1"]) == 0
runpy.run_path("tests/studies/test_staircase.py")["test_a_staircase_steers_in_azimuth"]()
"""


def follow(language, path, text):
    """A diff changes a file. Any other block is a new file, or the end of one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    before = path.read_text("utf-8") if path.exists() else ""
    if language != "diff":
        path.write_text(f"{before}\n\n{text}".lstrip(), "utf-8")
        return
    lines = text.splitlines(keepends=True)
    old = "".join(line[1:] for line in lines if line[0] != "+")
    new = "".join(line[1:] for line in lines if line[0] != "-")
    assert before.count(old) == 1, f"the recipe no longer fits {path.name}"
    path.write_text(before.replace(old, new), "utf-8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    copy = tmp_path_factory.mktemp("recipes")
    shutil.copytree(
        ROOT / "omniprecode", copy / "omniprecode", ignore=shutil.ignore_patterns("__pycache__")
    )
    page = (ROOT / "docs/extending.md").read_text("utf-8")
    for language, path, text in TITLED_BLOCK.findall(page):
        follow(language, copy / path, text)
    command = [sys.executable, "-c", USE_ALL_THREE]
    settings = {"PYTHONPATH": f"{copy}{os.pathsep}{ROOT / 'tests'}"}
    done = subprocess.run(command, cwd=copy, env=os.environ | settings, capture_output=True)
    assert done.returncode == 0, done.stdout.decode() + done.stderr.decode()
    return copy / "out"


def test_the_new_study_saves_its_figure_and_report(folder):
    assert [path.name for path in folder.glob("*.png")] == ["reach.png"]
    assert "The share of the region that gets" in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("label", "weights"),
    [
        ("Golay", op.golay_set((4, 8)).arrays),
        ("Staircase", np.ones((1, 4, 1)) * np.exp(-1j * np.radians(70) * np.arange(8))),
    ],
)
def test_the_new_study_measures_the_new_precoder_on_the_new_element(folder, label, weights):
    def gain(azimuths, elevations):
        dipole = 1.5 * np.cos(np.radians(elevations)) ** 2
        return dipole * oracles.gain(weights, 0.5, azimuths, elevations)

    gains_db = oracles.db(gain(*oracles.directions((0, 50), (-60, 10))))
    table = op.load_results(folder).table
    rows = oracles.rows_of(table, table["precoder"] == label)
    expected = [np.mean(gains_db >= level) for level in rows["gain_db"]]
    # Either count can be out by a row or two of the oracle's 240.
    np.testing.assert_allclose(rows["share"], expected, atol=2 / 240)
    assert np.ptp(expected) > 0.2
