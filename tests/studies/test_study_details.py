"""Columns and tables beside a study's main result, each against a value worked out apart."""

import numpy as np
import oracles
import pytest
from config_keys import run
from oracles import db


def test_smooth_theory_along_each_angle_is_the_rate_in_that_direction():
    weights = np.array([[[1, 0.3], [0.6j, 0]]])  # with no nulls, and no symmetry up or across
    channel = {"kind": "los", "azimuth_deg": [10, 50], "elevation_deg": [-30, -5]}
    result = run("rate", "2x2", precoders=weights, channel=channel, snr_db=0, trials=1000)
    theory = result.tables["theory"]
    azimuths, elevations = theory["azimuth_deg"], theory["elevation_deg"]
    assert (azimuths.min(), azimuths.max()) == (10, 50)
    assert set(elevations[theory["along"] == "azimuth_deg"]) == {-30, -5}
    gains = oracles.gain(weights, 0.5, azimuths, elevations)
    assert theory["ergodic_rate_theory"] == pytest.approx(np.log2(1 + gains))


def test_the_snr_that_serves_is_the_ebno_times_the_bits_of_a_use():
    channel = {"kind": "los", "azimuth_deg": [0, 30]}
    result = run("ber", "2x2", precoders="golay", channel=channel, ebno_db=0, max_bits=4)
    expected = oracles.qpsk_ebno_for(1e-3) + db(2)
    assert result.tables["served"]["snr_db"] == pytest.approx([expected], abs=0.003)
