"""Feeds, panels, sweeps and repeated codes in the link study."""

import numpy as np
import oracles
import pytest
import torch
from config_keys import covers
from links import AHEAD, QPSK, powers, study
from oracles import db, within_interval
from scipy import stats
from sionna.phy.fec import ldpc, polar

import omniprecode as op
from omniprecode.sionna.coding import channel_code


@pytest.mark.parametrize(("size", "feed"), [("2x3", "split"), ("3x7", "balanced")])
def test_weights_with_zeros_or_tapers_are_flat_in_sionna_too(size, feed):
    power_db = powers(size, 30, precoders={"kind": "golay", "feed": feed}, channel="los")
    assert power_db == pytest.approx(np.zeros((1, 30)), abs=1e-3)


@covers("link.array.{subarray,subarray_tilt_deg,downtilt_deg}")
@pytest.mark.parametrize("scheme", ["stbc", "dual-polarised"])
def test_the_panel_in_line_of_sight(scheme):
    weights = oracles.random_weights(2, 2, 3)
    los = {"kind": "los", "azimuth_deg": 35, "elevation_deg": -14}
    keys = {"array": oracles.PANEL, "channel": los, "receiver": "dual-polarised", "ebno_db": -9}
    result = study("2x3", precoders={"weights": weights, "scheme": scheme}, drops=400, **keys)
    assert within_interval(result.table, QPSK(-9 + db(oracles.panel_gain(weights, 35, -14))))
    sector = db(oracles.panel_gain(weights, np.linspace(-60, 60, 2001), -14))
    assert stats.ks_2samp(result.arrays["power_db"][0], sector, method="asymp").pvalue > 1e-3


@pytest.mark.parametrize("kind", ["cdl-d", "uma"])
def test_a_subarray_is_sionnas_own_elements_fed_together(kind):
    """With the same users, since neither array is large enough to shrink the batch."""
    ports = oracles.random_weights(1, 1, 2)
    elements = np.kron(ports, oracles.beam((3, 1), 0.7, 0, -9))
    array = {"spacing": 0.7, "element": "tr38901"}
    panel = array | {"subarray": "3x1", "subarray_tilt_deg": 9, "downtilt_deg": 4}
    grouped = powers("1x2", 16, precoders=[ports], array=panel, channel=kind)
    tilted = {"kind": kind, "downtilt_deg": 4}
    assert grouped == pytest.approx(
        powers("3x2", 16, precoders=[elements], array=array, channel=tilted), abs=0.02
    )


@pytest.mark.parametrize("combining", ["best", "all"])
def test_a_sweep_sends_the_slot_on_each_beam(combining):
    beams, los = oracles.random_weights(3, 1, 4), {"kind": "los", "azimuth_deg": 20}
    each = np.abs(oracles.fields(beams, 0.5, 20, 0)) ** 2
    table = study(
        "1x4", precoders=op.precoders.BeamSweep(beams, combining), channel=los, ebno_db=3
    ).table
    assert within_interval(table, QPSK(3 + db(each.max() if combining == "best" else each.sum())))
    assert table["bits_per_use"] == pytest.approx([2 / 3])


def test_the_broadcast_code_repeats_its_mother_code_as_5g_does():
    bits = torch.tensor(np.random.default_rng(0).integers(2, size=(4, 32)), dtype=torch.float32)
    sent = channel_code("polar", 32, 864).encode(bits)
    # Sionna's own rate matching reaches 576 bits, of which the last 64 are repeats.
    assert torch.equal(sent[:, :576], polar.Polar5GEncoder(32, 576, channel_type="downlink")(bits))
    assert sent.shape == (4, 864) and torch.equal(sent[:, 512:], sent[:, :352])
    result = study(coding="pbch", channel=AHEAD, ebno_db=[-2, 7], max_blocks=60)
    assert result.table["bits_per_use"] == pytest.approx([2 * 32 / 864] * 2)
    assert result.table["bler"][0] > 0.7 and result.table["block_errors"][1] == 0
    assert "32 bits in 864, by repeating a code of 512" in result.notes[-2]


def test_repeating_ldpc_keeps_its_error_rate_at_the_same_ebno():
    keys = {"channel": AHEAD, "ebno_db": 2.5, "max_blocks": 1500, "ofdm": {"resource_blocks": 8}}
    coding = {"info_bits": 40, "iterations": 5}
    once, thrice = (study(coding=coding | {"rate": rate}, **keys).table for rate in (0.2, 0.2 / 3))
    assert within_interval(thrice, once["bler"], "bler", widths=3) and 0.05 < once["bler"] < 0.8


@pytest.mark.parametrize(("kind", "k", "n"), [("ldpc", 128, 256), ("polar", 64, 128)])
def test_stopping_early_decodes_as_sionnas_full_decoder_does(kind, k, n):
    rng, code = np.random.default_rng(1), channel_code(kind, k, n)
    bits = torch.tensor(rng.integers(2, size=(3, 60, k)), dtype=torch.float32)
    sigma = torch.tensor([0.5, 0.65, 0.8])[:, None, None]
    noise = torch.tensor(rng.standard_normal((3, 60, n))).float()
    llr = 2 * (2 * code.encode(bits) - 1 + sigma * noise) / sigma**2
    if kind == "ldpc":
        full = ldpc.LDPC5GDecoder(code.encode)
    else:
        full = polar.Polar5GDecoder(code.encode, "SCL")
    expected = full(llr)
    assert torch.equal(code.decode(llr), expected) and 0 < (expected != bits).any(-1).sum() < 90


@pytest.mark.parametrize(("k", "n", "sigma"), [(20, 40, 0.7), (128, 256, 0.7)])
def test_the_quick_ldpc_pass_does_not_trust_confidence_alone(k, n, sigma):
    """Overstated ratios, as a poor channel estimate gives, make wrong words look certain."""
    rng, code = np.random.default_rng(1), channel_code("ldpc", k, n)
    bits = torch.tensor(rng.integers(2, size=(1000, k)), dtype=torch.float32)
    noise = torch.tensor(rng.standard_normal((1000, n)), dtype=torch.float32)
    llr = 4 * 2 * (2 * code.encode(bits) - 1 + sigma * noise) / sigma**2
    beliefs = ldpc.LDPC5GDecoder(code.encode, num_iter=5, hard_out=False)(llr)
    is_wrong = ((beliefs > 0) != bits).any(-1)  # only these words can mislead it
    llr, beliefs = llr[is_wrong], beliefs[is_wrong]
    expected = ldpc.LDPC5GDecoder(code.encode)(llr)
    is_confident = (beliefs.abs() > 12).all(-1)
    assert (is_confident & ((beliefs > 0) != expected).any(-1)).any()  # the trap is there
    assert torch.equal(code.decode(llr), expected)
