"""Files that format version 1 wrote. They are never remade: every later release must open them."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import omniprecode as op
from omniprecode.cli import main

SAVED = Path(__file__).parents[1] / "fixtures/format_1"
PAIR = [[[1, 1, -1], [1, 1j, 1]], [[1, -1j, 1], [1, -1, -1]]]
STUDIES = ["beampattern", "ber", "sizes", "size_map", "impairments", "link", "coverage"]


@pytest.mark.parametrize("ending", ["npz", "npy", "mat", "csv", "json"])
def test_weights(ending):
    saved = op.load_weights(SAVED / f"pair.{ending}")
    assert saved.arrays.tolist() == PAIR
    assert saved.recipe.startswith("pair 2x3: multiply_by_binary\n")


@pytest.mark.parametrize("study", STUDIES)
def test_results_load_whole_redraw_and_hold_a_valid_config(study, tmp_path):
    folder = shutil.copytree(SAVED / study, tmp_path / study)
    result = op.load_results(folder)
    assert set(result.tables) == {path.stem for path in folder.glob("*.csv")}
    for name, table in result.tables.items():
        with (folder / f"{name}.csv").open() as file:
            header, *rows = csv.reader(file)
        assert header == list(table)
        for column, cells in zip(table.values(), zip(*rows, strict=True), strict=True):
            if column.dtype.kind in "fi":
                np.testing.assert_array_equal(column, [float(cell or "nan") for cell in cells])
    assert op.load_config(result.config).study == result.config["study"]
    assert main(["plot", str(folder)]) == 0
    assert b"data:image/png" in (folder / "report.html").read_bytes()
