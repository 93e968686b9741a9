"""Matched quads, on which the quasi-orthogonal code is the same in every direction."""

from fractions import Fraction
from itertools import product

import numpy as np
import oracles
import pytest
from codes import codebook, coupling, jafarkhani
from hypothesis import given
from hypothesis import strategies as st

import omniprecode as op
from omniprecode.cli import main
from omniprecode.core.shapes import factorisations
from omniprecode.golay.planner import find

ANGLES = np.random.default_rng(1).uniform(-90, 90, (2, 200))
WORDS = codebook(jafarkhani, 4, "qpsk")[2]


def couplings(quad):
    return coupling(oracles.fields(np.array(quad), 0.5, *ANGLES))


def pair_or_none(size, alphabet="quaternary"):
    return op.golay_set(size, 2, alphabet) if find(size, 2, alphabet) else None


@given(st.integers(1, 24), st.integers(1, 24))
def test_any_phase_gives_every_size_a_quad_with_no_coupling(rows, columns):
    quad = op.golay_set((rows, columns), alphabet="any", matched=True)
    assert oracles.is_golay(quad.arrays, (rows, columns), 4, 1e-9)
    assert np.abs(couplings(quad)).max() < 1e-9


@pytest.mark.parametrize(("size", "alphabet"), [((7, 7), "any"), ((6, 7), "quaternary")])
def test_every_codeword_radiates_the_same_energy_in_all_directions(size, alphabet):
    def energies(quad):
        signals = np.einsum("wtn,nrc->wtrc", WORDS, quad.arrays)
        fields = np.einsum("wtrc,drc->wtd", signals, oracles.steering(size, 0.5, *ANGLES))
        return (np.abs(fields) ** 2).sum(axis=1), np.mean(np.abs(signals) ** 2, axis=(0, 1))

    by_direction, loads = energies(op.golay_set(size, alphabet=alphabet, matched=True))
    np.testing.assert_allclose(by_direction / by_direction[:, :1], 1, atol=1e-9)
    np.testing.assert_allclose(loads, 4, rtol=1e-6)
    unmatched, _ = energies(op.golay_set(size, 4))
    assert (unmatched.max(axis=1) / unmatched.min(axis=1)).max() > 2


@pytest.mark.parametrize(("side", "crossed", "either"), [(16, 176, 216), (32, 465, 757)])
def test_the_sizes_that_four_phases_reach(side, crossed, either):
    sizes = product(range(1, side + 1), repeat=2)
    rules = [r.rule for size in sizes if (r := find(size, 4, "quaternary", matched=True))]
    assert (rules.count("cross_pairs"), len(rules)) == (crossed, either)


@pytest.mark.parametrize("size", [(6, 7), (7, 12), (9, 14), (17, 10), (23, 19), (14, 14), (1, 19)])
def test_side_by_side_has_the_least_coupling(size):
    options = [
        Fraction(size[axis] - 2 * v, size[axis])
        for axis in (0, 1)
        for v in range(1, size[axis] // 2 + 1)
        if all(find((n, size[1 - axis]), 2, "quaternary") for n in (v, size[axis] - v))
    ]
    if min(options, default=1) > Fraction(1, 3):
        with pytest.raises(
            op.NoConstruction, match=r"matched quad is not known(?s:.*)alphabet any"
        ):
            op.plan(size, matched=True)
        return
    quad = op.golay_set(size, matched=True)
    assert oracles.is_golay(quad.arrays, size, 4) and op.verify(quad).exact
    assert np.abs(couplings(quad)) == pytest.approx(float(min(options)))


@pytest.mark.parametrize("size", [(3, 4), (6, 6), (12, 10), (3, 5), (9, 10), (6, 5), (3, 26)])
def test_no_other_crossed_quad_is_more_nearly_orthogonal(size):
    def determinant(quad):
        flat = quad.arrays.reshape(4, -1)
        return np.linalg.det(flat @ flat.conj().T / flat.shape[1]).real

    pairs = [(pair_or_none(outer), pair_or_none(inner)) for outer, inner in factorisations(size)]
    best = max(determinant(op.golay.cross_pairs(*both)) for both in pairs if all(both))
    assert determinant(op.golay_set(size, matched=True)) == pytest.approx(best)


def test_both_rules_take_ones_own_seeds():
    three, two = np.array([[1, 1, -1], [1, 1j, 1]]) * np.exp(0.3j), np.array([[1, 1], [1, -1]])
    crossed = op.golay.cross_pairs(three[:, :, None], two[:, None])
    joined = op.golay.pairs_side_by_side(two[:, None], three[:, None])
    assert oracles.is_golay(crossed.arrays, (3, 2), 4, 1e-12)
    assert couplings(crossed) == pytest.approx(0, abs=1e-12)
    assert couplings(joined) == pytest.approx(-1 / 5)
    assert op.verify(joined).coupling == pytest.approx((-1 / 5, -1 / 5))
    with pytest.raises(op.InputError, match="second must be a Golay pair"):
        op.golay.cross_pairs(two, [[1, 1], [1, 1]])


@pytest.mark.parametrize(("size", "panels"), [((6, 9), (2, 3)), ((8, 14), (2, 2))])
def test_they_stay_matched_across_the_gaps_between_panels(size, panels):
    array = op.URA(*size, panels=panels, panel_spacing=5.3)
    fields = op.stream_fields(array, op.precoders.golay(array, matched=True), *ANGLES)
    assert (np.abs(fields) ** 2).sum(axis=0) == pytest.approx(1)
    assert np.ptp(coupling(fields)) < 1e-8


def test_verify_gives_the_ends_of_the_coupling():
    weights = oracles.random_weights(4, 2, 3)
    every = coupling(np.fft.fft2(weights, (500, 500)))
    report = op.verify(weights)
    weights[:] = 0  # the report has its own copy
    assert report.coupling == pytest.approx((every.min(), every.max()), abs=2e-3)
    assert op.verify(op.golay_set((7, 7))).coupling == pytest.approx((-1, 1), abs=0.01)
    assert op.verify(op.golay_set((8, 8))).coupling is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"count": 2}, "remove count"),
        ({"feed": "split"}, "remove feed"),
        ({"matched": "no"}, "True"),
    ],
)
def test_a_matched_set_is_a_quad(keys, message):
    with pytest.raises(op.InputError, match=message):
        op.golay_set((8, 8), **{"matched": True} | keys)


def test_the_commands(tmp_path, capsys):
    def printed(*words):
        return main([*map(str, words)]), "".join(capsys.readouterr())

    path = tmp_path / "w.mat"
    assert (
        "matched quad exists:\nmatched quad 6x7: pairs_side"
        in printed("explain", "6x7", "--matched")[1]
    )
    assert "(alphabet any)" in printed("explain", "7x7", "--matched")[1]
    assert printed("build", "6x9", "--matched", "--panels", "2x3", "-o", path)[0] == 0
    assert "so the quad is matched" in printed("verify", path, "--panels", "2x3")[1]
    a, b = op.golay_set((2, 2))
    for quad, words in (op.golay_set((7, 7)), "is not matched"), ([a, b, -b, a], "over the 1/3"):
        op.save_weights(path, quad)
        assert words in printed("verify", path)[1]
