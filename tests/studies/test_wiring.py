"""Details that a flat pattern, a symmetric coupling or a healthy array would hide."""

import numpy as np
import oracles
import pytest
from config_keys import run

import omniprecode as op
from omniprecode.antenna.impairments import coupled, coupled_adjoint


def test_a_regions_share_of_the_power_counts_every_beam_of_a_sweep():
    beams = oracles.random_weights(3, 2, 3)
    sweep, ends = op.Precoder(beams, combining="best"), ((0, 70), (-30, 0))
    in_region = oracles.gain(beams, 0.5, *oracles.directions(*ends)).mean() * (70 / 360) / 4
    found = op.pattern_metrics(op.URA(2, 3), sweep, *ends).power_in_region
    assert found == pytest.approx(in_region / oracles.radiated(beams, 0.5), rel=1e-3)


def test_the_amplifiers_are_loaded_before_any_coupling():
    coupling = op.Impairments(coupling_db=-10)
    metrics = op.pattern_metrics(op.URA(2, 3), np.ones((2, 3)), impairments=coupling)
    assert metrics.amplifier_utilisation == pytest.approx(1)


def test_a_gradient_goes_back_through_a_coupling_that_is_not_reciprocal():
    array = op.URA(2, 3)
    faults = op.Impairments(coupling_db=-10, coupling_matrix=oracles.random_weights(6, 6))
    x, y = oracles.random_weights(2, 1, 2, 3, seed=1)
    forward = np.vdot(y, coupled(array, faults, x))
    assert np.vdot(coupled_adjoint(array, faults, y), x) == pytest.approx(forward)


def test_each_stream_shown_has_its_share_of_all_the_streams_power():
    streams = np.ones((6, 1, 1))
    result = run("beampattern", "1x1", precoders=streams, grid_step_deg=30)
    np.testing.assert_allclose(result.arrays_for()["stream_gain_db"], oracles.db(1 / 6), atol=1e-5)


def test_a_split_design_shares_the_live_antennas_equally():
    dead = op.Impairments(dead_antennas=[[0, 0], [0, 1], [0, 2], [0, 3]])
    found = op.design(
        op.URA(1, 8), (0, 20), (0, 0), feed="split", impairments=dead, time_budget_s=0
    )
    assert np.count_nonzero(found.arrays, axis=(1, 2)).tolist() == [2, 2]


def test_the_bound_allows_a_dead_antenna_to_radiate_by_coupling():
    """This coupling turns the one live port into a uniform beam of two: 3 dBi at boresight."""
    faults = op.Impairments(dead_antennas=[0, 1], coupling_matrix=[[1, 0], [1, 1]])
    found = op.design(op.URA(1, 2), (0, 0), (0, 0), count=1, impairments=faults)
    assert found.min_gain_db == pytest.approx(oracles.db(2), abs=1e-3)
    assert found.bound_db >= found.min_gain_db


def test_all_precoders_of_a_size_meet_the_same_hardware():
    panel = {"impairments": {"phase_error_deg": 20}}
    ideal = oracles.random_weights(2, 1, 2, 3)
    result = run("beampattern", "2x3", array=panel, precoders=list(ideal), grid_step_deg=30)
    first, second = (np.angle(result.arrays[f"weights_{n}"] / ideal[n]) for n in range(2))
    np.testing.assert_allclose(first, second)
    assert np.ptp(first) > 0


def test_a_row_of_weights_takes_part_at_the_size_of_a_column_too():
    precoders = [{"weights": np.ones((1, 3)), "label": "Row"}, "golay"]
    table = run("beampattern", ["3x1", "2x2"], precoders=precoders, grid_step_deg=30).table
    assert table["size"][table["precoder"] == "Row"].tolist() == ["3x1"]
