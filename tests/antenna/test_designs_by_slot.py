"""A design's ceilings bind each slot or resource block, judged by direct sums."""

from itertools import combinations

import numpy as np
import oracles
import pytest
from config_keys import run
from oracles import db
from ports import ideal_patterns

import omniprecode as op

REGION = {"azimuth_deg": [15, 55], "elevation_deg": [-25, -5]}
NEIGHBOUR = {"azimuth_deg": [-60, -5], "elevation_deg": [-30, 10]}
CEILING_DB, TOLERANCE_DB = -6, 0.05
KEEP_OUT = op.KeepOut(op.Region(**NEIGHBOUR), CEILING_DB)


@pytest.fixture(autouse=True)
def _one_start(monkeypatch):
    monkeypatch.setattr("omniprecode.precoders.designer.stages._MOST_STARTS", 1)


def highest_db(weights, at_once):
    """In the neighbour's region, of any so many streams that have the whole power between them."""
    weights = np.asarray(weights) / np.linalg.norm(weights)
    angles = oracles.directions(**NEIGHBOUR, count=100)
    powers = np.abs(oracles.fields(weights, 0.5, *angles)) ** 2
    most = max(np.sum(group, axis=0).max() for group in combinations(powers, at_once))
    return db(most * len(weights) / at_once)


@pytest.mark.search
@pytest.mark.parametrize(
    ("keys", "at_once", "unit", "has_patterns"),
    [
        ({"scheme": "cycling"}, 1, "resource block", False),
        ({"scheme": "cycling"}, 1, "resource block", True),
        ({"count": 4}, 3, "slot", False),
    ],
)
def test_a_ceiling_is_kept_at_every_moment(keys, at_once, unit, has_patterns):
    array = op.URA(2, 5)
    if has_patterns:
        array = op.URA(2, 5, port_patterns=ideal_patterns(array, step=6))
    beam = op.design(array, **REGION, keep_out=[KEEP_OUT], **keys)
    reached_db = highest_db(beam, at_once)
    assert beam.keeps_ceilings and reached_db <= CEILING_DB + TOLERANCE_DB
    assert beam.keep_out_gain_db == pytest.approx([reached_db], abs=0.02)
    assert f"dBi in its strongest {unit}" in beam.recipe and beam.min_gain_db <= beam.bound_db


@pytest.mark.search
@pytest.mark.parametrize(
    ("keys", "at_once"),
    [({"stbc": "repeat"}, 1), ({"combining": "all"}, 1), ({"stbc": "rate-1/2"}, 4)],
)
def test_a_studys_table_agrees_with_the_design_under_any_code(keys, at_once):
    limits = {"region": REGION, "keep_out": NEIGHBOUR | {"max_gain_db": CEILING_DB}}
    entry = {"kind": "designed", **keys}
    result = run("beampattern", "2x5", precoders=[entry], **limits, grid_step_deg=30, details=False)
    reached_db = highest_db(result.arrays["weights_0"], at_once)
    assert reached_db <= CEILING_DB + TOLERANCE_DB
    for table in "designs", "keep_out":
        assert result.tables[table]["keep_out_gain_db"] == pytest.approx([reached_db], abs=0.02)
    assert any("dBi in its strongest slot" in note for note in result.notes) == (at_once == 1)


def test_a_ceiling_that_only_the_mean_could_keep_is_not_claimed_or_called_impossible():
    """A Golay pair has 0 dBi everywhere, but two equal antennas alone peak at 3 dBi somewhere."""
    everywhere = op.KeepOut(op.Region(), 1)
    beam = op.design(op.URA(1, 2), scheme="cycling", keep_out=[everywhere])
    assert not beam.keeps_ceilings and beam.keep_out_gain_db == pytest.approx([db(2)], abs=0.01)
    assert "No proof was found" in beam.recipe
