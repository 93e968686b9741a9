"""Files that format version 3 wrote. They are never remade: every later release must open them."""

import json
from pathlib import Path

import numpy as np
import pytest
from codes import GOLDEN, golden
from oracles import random_weights

import omniprecode as op

SAVED = Path(__file__).parents[1] / "fixtures/format_3"
PAIR = [[[1, 1, -1], [1, 1j, 1]], [[1, -1j, 1], [1, -1, -1]]]
ENDINGS = ["npz", "npy", "mat", "csv", "json"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_precoders(ending):
    saved, symbols = op.load_weights(SAVED / f"golden.{ending}"), random_weights(4)
    assert saved.code.name == "golden" and np.array_equal(saved.weights, PAIR)
    np.testing.assert_allclose(saved.code.encode(symbols), golden(symbols), atol=1e-12)
    real = op.SpaceTimeCode.from_table(["1 2", "-2 1"], "réel, 2x2", real_only=True)
    assert op.load_weights(SAVED / f"real.{ending}") == op.Precoder(PAIR, code=real)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_code_comes_back_to_the_last_digit(ending, tmp_path):
    for _ in range(2):  # the second time, the file in the way is known to be ours
        op.save_weights(tmp_path / f"w.{ending}", op.Precoder(PAIR, code=GOLDEN))
    (path,) = tmp_path.iterdir()
    assert op.load_weights(path).code == GOLDEN


def test_only_such_a_code_needs_the_version(tmp_path):
    path, quad = tmp_path / "w.json", op.golay_set((2, 2), matched=True)
    op.save_weights(path, op.Precoder(quad, code=op.space_time_code("quasi-orthogonal")))
    assert json.loads(path.read_text())["format_version"] == 2
    fields = json.loads((SAVED / "golden.json").read_text())
    assert fields["format_version"] == 3
    for lost in "code", "code_table", "code_symbols":
        path.write_text(json.dumps({key: fields[key] for key in fields if key != lost}))
        with pytest.raises(op.InputError, match="its code is damaged"):
            op.load_weights(path)
