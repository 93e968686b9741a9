import numpy as np
import oracles
import pytest

import omniprecode as op
from omniprecode.antenna.impairments import Impairments, rms_ripple

RNG = np.random.default_rng


def test_rms_ripple_is_the_patterns_deviation_over_one_period():
    weights = oracles.random_weights(2, 4, 5)
    gain = (np.abs(np.fft.fft2(weights, (16, 16))) ** 2).sum(axis=0)
    assert rms_ripple(weights) == pytest.approx(gain.std() / gain.mean())


@pytest.mark.parametrize(("size", "count"), [((16, 16), 2), ((9, 10), 2), ((15, 15), 4)])
@pytest.mark.parametrize(
    "faults",
    [
        Impairments(gain_error_db=0.3),
        Impairments(phase_error_deg=3),
        Impairments(dead_fraction=0.02),
    ],
)
def test_small_errors_match_the_closed_form(size, count, faults):
    weights, rng = op.golay_set(size, count).arrays, RNG(1)
    squares = [rms_ripple(faults.apply(op.URA(*size), weights, rng)) ** 2 for _ in range(400)]
    margin = 4 * np.std(squares) / 20
    assert np.mean(squares) == pytest.approx(faults.expected_rms_ripple(weights) ** 2, abs=margin)


def test_two_bits_hold_a_quaternary_set_but_not_an_any_phase_one():
    def ripple(size, bits):
        weights = op.golay_set(size, alphabet="any").arrays
        return rms_ripple(Impairments(bits).apply(op.URA(*size), weights, RNG(0)))

    assert ripple((9, 10), 2) < 1e-12
    assert ripple((7, 8), 2) > ripple((7, 8), 6) > ripple((7, 8), 12) > 1e-6


def test_coupling_by_distance_equals_its_explicit_matrix():
    array, weights = op.URA(3, 4, (0.7, 0.5)), oracles.random_weights(2, 3, 4)
    column, row = np.divmod(np.arange(12), 3)
    distance = np.hypot(0.7 * (row - row[:, None]), 0.5 * (column - column[:, None]))
    matrix = 0.1 * 0.5 / (distance + np.eye(12)) * np.exp(-2j * np.pi * distance)
    np.fill_diagonal(matrix, 1)
    by_distance = Impairments(coupling_db=-20).apply(array, weights, RNG(0))
    np.testing.assert_allclose(
        by_distance, Impairments(coupling_matrix=matrix).apply(array, weights, RNG(0))
    )


def test_a_coupling_matrix_multiplies_the_weights_in_antenna_order():
    matrix = np.eye(6)
    matrix[1, 2] = 0.5  # into row 1, column 0, from row 0, column 1
    coupled = Impairments(coupling_matrix=matrix).apply(op.URA(2, 3), np.ones((1, 2, 3)), RNG(0))
    assert coupled.tolist() == [[[1, 1, 1], [1.5, 1, 1]]]
