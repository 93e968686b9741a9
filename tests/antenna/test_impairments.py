import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import omniprecode as op
from omniprecode import Impairments
from omniprecode.pattern.ripple_theory import ripple_theory

RNG = np.random.default_rng


def rms_ripple(weights):
    return op.pattern_metrics(op.URA(*weights.shape[1:]), weights).rms_ripple


@pytest.mark.parametrize(
    ("size", "count", "region", "dual"),
    [
        ((16, 16), 2, ((-180, 180), (-90, 90)), False),
        ((9, 10), 2, ((10, 30), (-15, -5)), False),
        ((9, 10), 2, ((10, 30), (-15, -5)), True),
        ((15, 15), 4, ((150, 210), (-30, 0)), False),
    ],
)
@pytest.mark.parametrize(
    "faults",
    [
        Impairments(gain_error_db=0.3),
        Impairments(phase_error_deg=3),
        Impairments(dead_fraction=0.02),
    ],
)
def test_small_errors_match_the_closed_form(size, count, region, dual, faults):
    array, weights, rng = op.URA(*size, (0.7, 0.5)), op.golay_set(size, count).arrays, RNG(1)
    phases = oracles.steering(size, (0.7, 0.5), *oracles.directions(*region, count=40))
    drawn = np.array([faults.apply(array, weights, rng, dual) for _ in range(900)])
    gains = (np.abs(np.tensordot(drawn, phases, ((2, 3), (2, 3)))) ** 2).sum(axis=1)
    squares = gains.var(axis=(1, 2)) / gains.mean(axis=(1, 2)) ** 2
    margin = 4 * squares.std() / 30
    expected = (
        ripple_theory(
            array, op.Precoder(weights, "dual-polarised" if dual else None), op.Region(*region)
        ).rms_ripple(faults)
        ** 2
    )
    assert squares.mean() == pytest.approx(expected, abs=margin) and margin < 0.2 * expected


def test_the_closed_forms_terms_equal_their_definition():
    array, region = op.URA(2, 3, (0.7, 0.5)), ((-10, 50), (-30, 5))
    weights = op.golay_set("2x3").arrays / 12**0.5
    phases = oracles.steering((2, 3), (0.7, 0.5), *oracles.directions(*region)).reshape(-1, 6)
    between = phases[:, :, None] * phases[:, None].conj()
    flat = weights.reshape(2, 6)
    b = flat.T @ flat.conj() * (between - between.mean(axis=0))
    sums = np.abs(b.sum(axis=2)) ** 2, b.sum(axis=2) ** 2, np.abs(b) ** 2, b**2
    expected = [values.mean(axis=0).sum().real for values in sums]
    assert ripple_theory(array, op.Precoder(weights), op.Region(*region)) == pytest.approx(
        expected, rel=1e-3
    )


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


def test_a_sweep_stays_a_sweep_and_still_serves_as_an_array():
    array = op.URA(8, 8)
    beams = np.concatenate([oracles.beam((8, 8), 0.5, azimuth, -10) for azimuth in (-20, 35)])
    faulty = op.Impairments().apply(array, op.precoders.BeamSweep(beams))
    best = np.max(abs(oracles.fields(beams, 0.5, 25, -5)) ** 2)
    for same in faulty, faulty.copy(), 2 * faulty, faulty.conj().conj():
        rate = op.exact_rate(array, same, 10, op.LineOfSight(25, -5))
        assert rate == pytest.approx(np.log2(1 + 2 * 10 * best) / 2)
    np.testing.assert_allclose((2 * abs(faulty)).sum() + faulty.real, 256 + beams.real)
    faulty /= 2
    faulty[0] = 0
    assert faulty.combining == "best" and np.linalg.norm(faulty) == pytest.approx(4)
    assert type(op.Impairments().apply(array, beams)) is np.ndarray


@given(st.integers(1, 4), st.integers(2, 3), st.integers(0, 2**11))
def test_a_mask_kills_its_own_antennas_at_any_shape(rows, columns, bits):
    is_dead = [(bits >> antenna) & 1 == 1 for antenna in range(rows * columns - 1)]
    mask = np.reshape([False, *is_dead], (rows, columns))  # the first stays alive
    for dead in mask, mask.tolist(), np.argwhere(mask):
        left = op.Impairments(dead_antennas=dead).apply(op.URA(rows, columns), np.ones(mask.shape))
        assert ((left[0] == 0) == mask).all()
    for indices in np.where(mask), list(np.where(mask)):
        with pytest.raises(op.InputError, match=r"np\.argwhere\(mask\)"):
            op.Impairments(dead_antennas=indices)


def test_a_mask_in_a_study_and_masks_that_are_refused(tmp_path):
    mask = np.array([[0, 0], [0, 0], [0, 1]])
    (tmp_path / "c.yaml").write_text(
        "study: beampattern\nsizes: 3x2\nprecoders: steered\ngrid_step_deg: 30\n"
        "array: {impairments: {dead_antennas: [[false, false], [false, false], [false, true]]}}"
    )
    keys = op.load_config(tmp_path / "c.yaml").resolved()
    for faults in keys["array"]["impairments"], op.Impairments(dead_antennas=mask > 0):
        result = op.run_study(keys | {"array": {"impairments": faults}}, workers=1)
        assert np.argwhere(result.arrays["weights_0"][0] == 0).tolist() == [[2, 1]]
    for dead, said in (mask, "astype"), (np.where(mask), "argwhere"), (mask.T > 0, "a 2x3 mask"):
        with pytest.raises(op.InputError, match=said):
            op.run_study(keys | {"array": {"impairments": {"dead_antennas": dead}}}, workers=1)
