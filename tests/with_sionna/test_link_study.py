"""The link study as a whole: against the NumPy link, on every model, and on workers."""

import subprocess
import sys

import numpy as np
import oracles
import pytest
from oracles import within_interval

import omniprecode as op
from omniprecode.sionna.settings import CDL_MODELS, SCENARIOS

PAIR = {"kind": "golay", "count": 2}
SMALL = {"study": "link", "sizes": "2x3", "precoders": [PAIR], "precision": 0, "drops": 0}


def run(workers=1, **keys):
    return op.run_study(SMALL | keys, workers=workers)


@pytest.mark.parametrize("channel", ["los", "rayleigh"])
def test_the_uncoded_link_matches_the_numpy_link_and_theory(channel):
    shared = {"sizes": "9x10", "channel": channel, "ebno_db": 6, "precision": 0}
    shared["precoders"] = [
        PAIR,
        PAIR | {"modulation": "16qam"},
        {"kind": "golay", "stbc": "rate-3/4", "modulation": "8psk"},
        {"kind": "golay", "stbc": "real", "modulation": "4pam"},
        {"kind": "golay", "stbc": "rate-1/2"},
    ]
    slot = {"resource_blocks": 2, "symbols": 2}
    coding = {"kind": "none", "info_bits": 48}
    table = run(receiver="single", coding=coding, ofdm=slot, max_blocks=8000, **shared).table
    plain = op.run_study({"study": "ber", "max_bits": 4e6, **shared}, workers=1).table
    sent = ("qpsk", 2), ("16qam", 2), ("8psk", 4), ("4pam", 4), ("qpsk", 4)
    grid_db = np.linspace(-50, 30, 801)
    fades = np.random.default_rng(0).exponential(size=(10**6, 4))
    expected = []
    for name, count in sent:  # the quad is not orthogonal, so its branches differ
        streams = op.golay_set("9x10", count).arrays.reshape(count, -1)
        power = fades[:, :count] @ np.linalg.svd(streams, compute_uv=False) ** 2 / streams.size
        snr_db = 6 + oracles.db(power if channel == "rayleigh" else 1)
        expected.append(np.interp(snr_db, grid_db, oracles.ber_in_noise(name, grid_db)).mean())
    assert plain["ber_theory"][0] == pytest.approx(
        2.388e-3 if channel == "los" else 2.39e-2, rel=2e-3
    )
    assert plain["ber_theory"] == pytest.approx(expected, rel=0.01)
    assert within_interval(table, expected) and within_interval(table, plain["ber"])
    assert (table["ber_high"] < 1.15 * table["ber"]).all()  # far finer than a 3 dB slip


def test_two_polarisations_have_the_awgn_rate_and_cycling_does_not():
    schemes = [PAIR | {"scheme": scheme} for scheme in ("dual-polarised", "cycling")]
    table = run(precoders=schemes, channel="los", coding="none", ebno_db=4, max_blocks=2000).table
    expected = oracles.q(np.sqrt(2 * 10**0.4))
    assert within_interval(oracles.rows_of(table, 0), expected)
    assert table["ber_low"][1] > 2 * expected


@pytest.mark.parametrize("coding", ["ldpc", "polar"])
def test_codes_have_a_waterfall_and_estimation_costs_energy(coding):
    keys = {"channel": "los", "coding": coding, "ebno_db": [-2, 3, 9], "max_blocks": 100}
    known, estimated = (run(csi=csi, **keys).table for csi in ("perfect", "estimated"))
    assert known["bler"][0] > 0.9
    assert known["bler_high"][1] < estimated["bler_low"][1]
    assert known["upper_bound"][2] and estimated["upper_bound"][2]
    assert estimated["bits_per_use"] == pytest.approx(known["bits_per_use"] * 12 / 14)


@pytest.mark.parametrize("model", CDL_MODELS + SCENARIOS)
def test_every_model_carries_data_to_moving_users(model):
    result = run(
        channel={"kind": model, "speed_kmh": 30}, ebno_db=[-15, 25], max_blocks=50, drops=20
    )
    assert result.table["bler"][0] > 0.9 and result.table["block_errors"][1] == 0
    median = result.tables["power"]["power_median_db"][0]
    if model in SCENARIOS:  # which have path loss
        assert -170 < median < -60
    else:
        assert abs(median) < 3


def test_workers_do_not_change_the_counts():
    """Each point's 70 slots are two units of work."""
    keys = {"ebno_db": [2, 4], "max_blocks": 280, "csi": "estimated", "drops": 10}
    keys["coding"] = {"iterations": 3}
    np.testing.assert_equal(*(run(workers, **keys).tables for workers in (1, 2)))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak from /proc")
def test_a_32x32_array_stays_under_4_gb():
    study = SMALL | {"sizes": "32x32", "ebno_db": 3, "max_blocks": 40}
    study |= {"precoders": PAIR | {"scheme": "dual-polarised"}, "channel": {"speed_kmh": 500}}
    code = f"import omniprecode as op; op.run_study({study}, workers=1)\n"
    code += "print(open('/proc/self/status').read())"
    status = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert int(status.partition("VmHWM:")[2].split()[0]) * 1024 < 4e9
