"""What is radiated in each slot is settled once, and ceilings, EIRP and exports all follow it."""

import numpy as np
import oracles
import pytest
from oracles import db

import omniprecode as op

SKY = op.KeepOut(op.Region((10, 70), (15, 50)), 1)


def highest_db(weights, shares):
    """The highest gain in `SKY` of any row of ``shares``, which holds each matrix's power."""
    angles = np.meshgrid(np.linspace(10, 70, 241), np.linspace(15, 50, 141))
    powers = np.abs(oracles.fields(np.asarray(weights), 0.5, *angles)) ** 2
    return db(np.tensordot(shares, powers, 1).max())


@pytest.mark.parametrize(
    ("count", "settings", "shares"),
    [
        (2, {}, [[1, 1]]),
        (2, {"scheme": "dual-polarised"}, [[1, 1]]),
        (2, {"scheme": "cycling"}, 2 * np.eye(2)),
        (3, {}, 3 * np.eye(3)),
        (3, {"combining": "all"}, 3 * np.eye(3)),
        (4, {"code": "rate-1/2"}, [[1, 1, 1, 1]]),
        (4, {}, 4 / 3 * (1 - np.eye(4))),  # the rate-3/4 code rests one stream in each slot
    ],
)
def test_a_ceiling_binds_each_slot_and_each_resource_block(count, settings, shares):
    weights = oracles.random_weights(count, 2, 3)
    found = op.pattern_metrics(op.URA(2, 3), op.Precoder(weights, **settings), keep_out=SKY)
    assert found.keep_out_gain_db == pytest.approx([highest_db(weights, shares)], abs=0.005)
