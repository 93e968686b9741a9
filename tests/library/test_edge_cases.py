"""Rare inputs and limits, each of which has a branch of its own."""

from dataclasses import replace

import numpy as np
import oracles
import pytest
from oracles import db
from ports import ideal_patterns

import omniprecode as op
from omniprecode.antenna.response import response_of
from omniprecode.pattern.views import stream_gain
from omniprecode.precoders.designer.problem import Problem

ARRAY, BEAM = op.URA(2, 5), oracles.beam((2, 5), 0.5, 25, -10)
PAIR, ALAMOUTI = op.golay_set("2x5"), op.space_time_code("alamouti")
SECTOR = (15, 35), (-20, 0)


@pytest.mark.parametrize("scale", [1e-170, 1e170])
def test_weights_whose_power_is_no_float_keep_their_pattern(scale):
    assert op.beampattern(ARRAY, scale * BEAM, 25, -10) == pytest.approx(10)


def test_a_cluster_with_no_spread_is_one_fading_ray():
    ber = op.exact_ber(ARRAY, BEAM, 3, op.Cluster(25, -10, 0, 0))
    assert ber == pytest.approx(oracles.qpsk_in_rayleigh(3 + db(10), 1), rel=1e-4)


def test_no_ebno_serves_a_user_in_a_null():
    assert op.ebno_to_serve(op.URA(1, 2), [[1, -1]], op.LineOfSight()) == np.inf


def test_a_burst_takes_no_notice_of_a_code_of_ones_own():
    own = op.Precoder(PAIR, code=op.SpaceTimeCode("mine", ALAMOUTI.cells[:2]))
    assert op.exact_miss(ARRAY, own, 5) == pytest.approx(op.exact_miss(ARRAY, PAIR, 5))


def test_the_most_that_solved_ports_radiate_is_the_largest_eigenvalue():
    array = op.URA(1, 3, 0.25, port_patterns=ideal_patterns(op.URA(1, 3, 0.25)))
    most = np.linalg.eigvalsh(np.sinc(0.5 * np.subtract.outer(range(3), range(3)))).max()
    assert response_of(array).radiation.most_power == pytest.approx(most, rel=1e-3)


def test_patterns_of_part_of_a_turn_are_interpolated_within_it():
    theta, phi = np.arange(0, 181, 5.0), np.arange(-80, 61, 5.0)
    field = np.sin(np.radians(theta))[:, None] * np.cos(np.radians(phi - 20))
    patterns = op.PortPatterns(theta, phi, np.stack([field, 0 * field], axis=-1)[None])
    gains = op.beampattern(op.URA(1, 1, port_patterns=patterns), [[1]], [-32, 43, 150])
    assert gains == pytest.approx([*np.cos(np.radians([52, 23])) ** 2, 0], abs=1e-3)


def test_a_silent_stream_has_no_gain():
    sent = op.Precoder([np.reshape(BEAM, (2, 5)), np.zeros((2, 5))])
    assert stream_gain(response_of(ARRAY), sent, 1)(25, -10) == 0


def test_one_matrix_is_designed_for_both_polarisations(monkeypatch):
    """On equal ports they never mix, so it reaches what one stream does, down a true gradient."""
    problems, smoothed = [], Problem.smoothed
    monkeypatch.setattr(Problem, "smoothed", lambda *of: problems.append(of[0]) or smoothed(*of))
    ports = replace(ideal_patterns(op.URA(1, 4), slants_deg=(45, -45)), dual_polarised="in-blocks")
    array = op.URA(1, 4, port_patterns=ports)
    beam = op.design(array, (30, 30), (0, 0), count=1, scheme="dual-polarised")
    assert beam.min_gain_db == pytest.approx(db(4), abs=0.02)
    weights, step = oracles.random_weights(2, 1, 1, 4) * np.reshape([1, 0.01], (2, 1, 1, 1))
    before, after = (smoothed(problems[0], weights + way * step, 4)[0] for way in (-1, 1))
    slope = np.vdot(smoothed(problems[0], weights, 4)[1], step).real
    assert (after - before) / 2 == pytest.approx(slope, rel=0.02)


def test_of_many_ceilings_a_design_names_the_tightest():
    spots = [op.Region((angle, angle), (0, 0)) for angle in range(-60, -10, 10)]
    ceilings = [op.KeepOut(spot, 30 - n) for n, spot in zip([0, 0, 20, 0, 0], spots, strict=True)]
    recipe = op.design(op.URA(1, 1), *SECTOR, count=1, keep_out=ceilings).recipe
    assert f"5 ceilings, of which the tightest is the ceiling of {ceilings[2]}" in recipe


def test_a_precoder_is_not_equal_to_what_is_no_precoder():
    assert op.Precoder(PAIR) != "stbc"


TWICE = op.SpaceTimeCode("twice", (*ALAMOUTI.cells[:2], ALAMOUTI.cells[0]))
SWEEP = op.Precoder(PAIR, combining="best")
STEEP = op.URA(2, 2, subarray="2x1", subarray_tilt_deg=80)
ALL_DEAD = op.Impairments(dead_antennas=np.ones((2, 5), bool))
SPARSE = op.URA(4, 4, panels=(2, 2), panel_spacing=5000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ALAMOUTI.antenna_signals([1, 1], SWEEP), "names its code already"),
        (lambda: ALAMOUTI.antenna_signals([1, 1], BEAM), "needs 2 streams, not 1"),
        (lambda: op.exact_ber(ARRAY, PAIR, 5, code=TWICE), "not orthogonal"),
        (
            lambda: op.simulate_ber(ARRAY, SWEEP, 5, op.Rician(25), estimator="importance"),
            "cannot take the best of fading beams",
        ),
        (lambda: op.pattern_metrics(STEEP, np.eye(2), fractional_bandwidth=0.2), "past the vert"),
        (lambda: op.pattern_metrics(SPARSE, np.eye(4)), "lower panel_spacing"),
        (lambda: op.pattern_metrics(ARRAY, BEAM, *SECTOR, shape=lambda el: 0 * el), "above 0"),
        (lambda: op.design(ARRAY, keep_out=33 * [op.KeepOut(op.Region(), 9)]), "at most 32"),
        (lambda: ALL_DEAD.apply(ARRAY, BEAM), "leave one alive"),
        (lambda: op.Impairments(coupling_matrix=np.eye(4)).apply(ARRAY, BEAM), "must be 10x10"),
    ],
)
def test_what_would_give_a_wrong_number_is_refused(call, message):
    with pytest.raises(op.InputError, match=message):
        call()
