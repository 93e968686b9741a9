"""Soft outputs for any linear code."""

import numpy as np
import oracles
import pytest
import torch
from codes import FSTD, GOLDEN, H4, LOPSIDED, QUASI, TURNED, distances
from config_keys import covers, run
from oracles import random_weights
from scipy.special import logsumexp
from sionna.phy import mapping, mimo

import omniprecode as op
from omniprecode.sionna import SpaceTimeCombiner, SpaceTimeDetector, SpaceTimeEncoder

DOUBLE = {"precision": "double"}


def drawn(code, antennas=2, trials=20):
    y = random_weights(trials, antennas, code.slots, seed=1)
    return torch.tensor(y), torch.tensor(random_weights(trials, antennas, code.streams, 1, seed=2))


@pytest.mark.parametrize("code", [H4, TURNED, QUASI, LOPSIDED], ids=lambda code: code.name)
def test_the_blocks_take_any_factors(code):
    symbols = random_weights(3, code.symbols)
    sent = SpaceTimeEncoder(code, **DOUBLE)(torch.tensor(symbols))
    np.testing.assert_allclose(sent.mT, code.encode(symbols), atol=1e-12)
    if code.is_orthogonal:
        y, h = drawn(code)
        estimates, variances = SpaceTimeCombiner(code, **DOUBLE)(y, h, 1.0)
        np.testing.assert_allclose(estimates, code.combine(y, h[..., 0]), atol=1e-12)
        np.testing.assert_allclose(variances[:, 0], code.rate / h.abs().square().sum((1, 2, 3)))


@pytest.mark.parametrize(
    ("code", "modulation"),
    [(QUASI, "qpsk"), (FSTD, "4pam"), (LOPSIDED, "8psk"), (LOPSIDED, "16qam")],
)
def test_the_ratios_equal_a_sum_over_every_codeword(code, modulation):
    detector, (y, h) = SpaceTimeDetector(code, modulation, **DOUBLE), drawn(code)
    count = code.symbols * op.modulation(modulation).bits
    bits = np.arange(2**count)[:, None] >> np.arange(count) & 1
    symbols = mapping.Mapper(constellation=detector.constellation, **DOUBLE)(torch.tensor(bits))
    logits = -distances(code.encode(symbols), y.numpy(), h[..., 0].numpy()) / 0.7
    expected = [logsumexp(logits[:, b == 1], 1) - logsumexp(logits[:, b == 0], 1) for b in bits.T]
    np.testing.assert_allclose(detector(y, h, 0.7), np.transpose(expected), atol=1e-6)


def test_both_detectors_equal_sionnas_on_a_code_with_no_conjugates():
    y, h = drawn(GOLDEN)
    g = torch.einsum("ptn,kan->katp", torch.tensor(GOLDEN.encode(np.eye(4))), h[..., 0])
    heard = y.flatten(1), g.flatten(1, 2), 0.7 * torch.eye(4, dtype=y.dtype)
    peers = {
        "ml": mimo.MaximumLikelihoodDetector("bit", "app", 4, "qam", 2, **DOUBLE),
        "mmse": mimo.LinearDetector("lmmse", "bit", "app", "qam", 2, **DOUBLE),
    }
    for name, peer in peers.items():
        found = SpaceTimeDetector(GOLDEN, "qpsk", name, **DOUBLE)(y, h, 0.7)
        np.testing.assert_allclose(found, peer(*heard).flatten(1), atol=1e-6)


@pytest.mark.parametrize("detector", ["ml", "mmse"])
def test_where_nothing_is_heard_nothing_is_known(detector):
    y, h = drawn(QUASI)
    assert SpaceTimeDetector(QUASI, "qpsk", detector)(y, 0 * h, 1.0).abs().max() < 1e-6


LINK = {"coding": "none", "receiver": "single", "drops": 0, "precision": 0, "max_blocks": 600}
ENTRY = {"kind": "golay", "stbc": "quasi-orthogonal"}


@covers("link.detector")
def test_the_link_study_agrees_with_the_ber_study():
    """This quad has the coupling 3/5, which parts the two detectors."""
    quad = op.golay.pairs_side_by_side(op.golay_set((2, 4)), op.golay_set((2, 1)))
    entry = {"weights": quad, "stbc": "quasi-orthogonal"}
    keys = {"precoders": [entry, entry | {"detector": "ml"}], "detector": "mmse", "ebno_db": 4}
    keys["channel"] = {"kind": "los", "azimuth_deg": 20, "elevation_deg": -25}
    expected = run("ber", "2x5", precision=0.02, **keys).table["ber"]
    assert expected[0] > 1.4 * expected[1]
    table = run("link", "2x5", **LINK, **keys).table
    assert oracles.within_interval(table, expected, relative_width=0.2)


def test_a_coded_link_with_pilots_turns_the_code_for_its_modulation():
    keys = {"csi": "estimated", "modulation": "8psk", "ebno_db": [-5, 20], "channel": "los"}
    table = run("link", "4x6", precoders=ENTRY, drops=0, max_blocks=4, **keys).table
    assert table["block_errors"].tolist() == [table["blocks"][0], 0]
    with pytest.raises(op.InputError, match="4,096: set detector to mmse"):
        run("link", "4x6", precoders=ENTRY, modulation="256qam")


@pytest.mark.parametrize("code", [QUASI, H4], ids=lambda code: code.name)
@pytest.mark.parametrize("detector", ["ml", "mmse"])
def test_a_channel_that_changes_within_a_codeword_leaves_no_floor(code, detector):
    block = SpaceTimeDetector(code, "16qam", detector)
    bits = torch.tensor(np.random.default_rng(0).integers(2, size=(50, 8 * code.symbols)))
    x = SpaceTimeEncoder(code)(mapping.Mapper(constellation=block.constellation)(bits))
    h = torch.tensor(random_weights(50, 2, 4, 8))
    assert ((block((h * x[:, None]).sum(-2), h, 1e-4) > 0) == bits).all()


def test_an_orthogonal_code_may_have_a_detector_too():
    quad = {"kind": "golay", "count": 4}
    keys = {"channel": {"kind": "cdl-c", "delay_spread_ns": 3000}, "modulation": "64qam"}
    keys |= {"coding": "none", "ebno_db": 60, "drops": 0, "max_blocks": 20}
    result = run("link", "2x4", precoders=[quad, quad | {"detector": "mmse"}], **keys)
    assert result.table["errors"][0] > 20 * (1 + result.table["errors"][1])
    assert any("the combiner of Golay quad does not" in note for note in result.notes)
