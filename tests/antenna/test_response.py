"""The array's response, against sums over every port."""

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import omniprecode as op
from omniprecode.antenna.response import response_of
from omniprecode.pattern.grids import dense_grid, grid_size
from omniprecode.pattern.survey import survey, survey_batch

SPACING = 0.7, 0.4
REGION = op.Region((20, 130), (-40, 10))  # it reaches behind the panel


@given(st.integers(1, 5), st.integers(1, 5), st.sampled_from([0, 12]), st.integers(0, 99))
def test_the_samples_hold_the_array_factor_and_its_adjoint(rows, columns, downtilt_deg, seed):
    response = response_of(op.URA(rows, columns, SPACING, "tr38901", downtilt_deg=downtilt_deg))
    samples, weights = response.samples(REGION, 2), oracles.random_weights(2, rows, columns)
    weights /= np.linalg.norm(weights)
    angles = samples.azimuth_deg, samples.elevation_deg
    fields = samples.fields(weights)
    # The samples' phases are in single precision.
    expected = response.fields(weights, *angles)
    np.testing.assert_allclose(fields * response.port_field(*angles), expected, atol=1e-5)
    values = oracles.random_weights(*fields.shape, seed=seed)
    assert np.vdot(values, fields) == pytest.approx(np.vdot(samples.adjoint(values), weights))


@pytest.mark.parametrize("dead", [[], [(0, 2), (2, 1)]])
def test_the_dense_matrix_has_the_eigenvalues_of_the_sum(dead):
    live = np.ones((3, 4), bool)
    for place in dead:
        live[place] = False
    steering = oracles.steering((3, 4), SPACING, *REGION.sample(20))

    def operator(weights):
        return np.einsum("drc,dij,nij->nrc", steering.conj(), steering, weights)

    matrix = response_of(op.URA(3, 4, SPACING)).dense_matrix(operator, live)
    expected = np.linalg.eigvalsh(steering[:, live].conj().T @ steering[:, live])
    np.testing.assert_allclose(np.linalg.eigvalsh(matrix), expected, atol=1e-9)


@pytest.mark.parametrize("element", ["isotropic", "tr38901"])
def test_one_transmitter_and_a_batch_measure_the_same_flatness(element):
    response = response_of(op.URA(2, 3, SPACING, element))
    sent = [op.Precoder(oracles.random_weights(3, 2, 3, seed=seed)) for seed in range(2)]
    batch = survey_batch(response, sent, REGION, is_near_flat=False)
    directions = oracles.directions(REGION.azimuth_deg, REGION.elevation_deg)
    for number, precoder in enumerate(sent):
        factors = oracles.gain(precoder.weights, SPACING, *directions)
        gains_db = oracles.db(oracles.gain(precoder.weights, SPACING, *directions, element))
        for found, index in (batch, number), (survey(response, precoder, REGION), ()):
            # Each grid has 180 steps or more across a pattern of a few lobes.
            assert found.ripple_db[index] == pytest.approx(np.ptp(oracles.db(factors)), abs=0.01)
            assert found.min_gain_db[index] == pytest.approx(gains_db.min(), abs=0.01)
            assert found.rms_ripple[index] == pytest.approx(factors.std() / factors.mean(), 0.01)
            assert np.mean(gains_db < found.p5_gain_db[index]) == pytest.approx(0.05, abs=1 / 240)


def test_a_batch_counts_both_sides_of_the_panel_where_it_folds_them_together():
    """From 30 to 90 degrees each direction has a mirror image in the region, and the rest not."""
    ends = (-30, 150), (-40, 10)

    def element(azimuth_deg, elevation_deg):
        return 10 ** ((elevation_deg - abs(azimuth_deg)) / 10)

    weights = oracles.beam((1, 2), 0.15, 70, 0)
    response = response_of(op.URA(1, 2, 0.15, element))
    found = survey_batch(response, [op.Precoder(weights)], op.Region(*ends), is_near_flat=False)
    factors = oracles.gain(weights, 0.15, *oracles.directions(*ends))
    assert found.rms_ripple == pytest.approx(factors.std() / factors.mean(), rel=0.01)
    corner = oracles.gain(weights, 0.15, 150, -40) * element(150, -40)
    assert found.lowest_gain == pytest.approx(corner, rel=1e-6, abs=0)


def test_the_aperture_is_the_height_and_then_the_width():
    assert response_of(op.URA(2, 5, SPACING, subarray="3x1")).aperture == pytest.approx((4.2, 2))


def test_the_grid_keeps_eight_steps_to_a_beamwidth_of_a_tilted_column():
    """Tipped on its face, the column lies along boresight, and its pattern runs with azimuth."""
    column = response_of(op.URA(200, 1, downtilt_deg=90))
    horizon = op.Region(elevation_deg=(0, 0))
    azimuths = dense_grid(horizon, grid_size(column, horizon)).azimuth_deg
    assert np.abs(np.diff(np.cos(np.radians(azimuths)))).max() <= 1 / (8 * 100)


@pytest.mark.parametrize(("element", "share"), [("isotropic", 0), ("tr38901", 0.5)])
def test_the_samples_go_behind_the_panel_if_a_ports_gain_differs_there(element, share):
    samples = response_of(op.URA(3, 3, element=element)).samples(op.Region(), 4)
    grid_azimuths = samples.azimuth_deg[: samples.index.size]
    assert np.mean(np.abs(grid_azimuths) > 90) == share
