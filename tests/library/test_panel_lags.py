"""On panels with gaps, the autocorrelation figure shows the lags that decide the pattern."""

import numpy as np
import oracles
import pytest
from config_keys import run
from drawn import collisions, value_at

import omniprecode as op

PANELS = {"panels": "1x2", "panel_spacing": 3.2}


def figures_of(weights):
    result = run("beampattern", "6x10", array=PANELS, precoders=[weights], grid_step_deg=30)
    return result, op.make_figures(result, width="page")


def test_a_set_that_is_complementary_only_without_the_gaps_shows_its_sidelobes():
    weights = np.asarray(op.golay_set((6, 10)))
    result, drawn = figures_of(weights)
    assert result.table["ripple_db"][0] > 1
    first, _, total, _ = drawn["autocorrelation_6x10_1"].axes
    lags = [oracles.autocorrelation(stream.reshape(6, 2, 5)) / 120 for stream in weights]
    assert np.abs(sum(lags)).sum() > 1.1
    assert total.images[0].get_array().sum() == pytest.approx(np.abs(sum(lags)).sum())
    # Each lag between panels has a block of 9 lags, and its tick stands in the middle of it.
    assert first.get_xticks().tolist() == [-9, 0, 9]
    for rows, panels, columns in (2, 1, -3), (-1, -1, 2), (3, 0, 1):
        expected = abs(lags[0][5 + rows, 1 + panels, 4 + columns])
        assert value_at(first, 9 * panels + columns, rows) == pytest.approx(expected)
    assert (first.get_xlabel(), first.get_ylabel()) == ("Lag in columns of panels", "Lag in rows")
    assert collisions(drawn["autocorrelation_6x10_1"]) == []
