"""Files that format version 2 wrote. They are never remade: every later release must open them."""

from pathlib import Path

import pytest

import omniprecode as op

SAVED = Path(__file__).parents[1] / "fixtures/format_2"
PAIR = [[[1, 1, -1], [1, 1j, 1]], [[1, -1j, 1], [1, -1, -1]]]
SETTINGS = {"dual": {"scheme": "dual-polarised"}, "sweep": {"code": "repeat", "combining": "best"}}


@pytest.mark.parametrize("ending", ["npz", "npy", "mat", "csv", "json"])
@pytest.mark.parametrize("name", SETTINGS)
def test_precoders(name, ending):
    saved = op.load_weights(SAVED / f"{name}.{ending}")
    assert saved == op.Precoder(PAIR, **SETTINGS[name])
    assert saved.recipe.startswith("pair 2x3: multiply_by_binary\n")
