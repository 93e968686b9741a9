"""The feeds, from a config to patterns, error rates, envelopes and advice."""

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from drawn import captions, value_at

import omniprecode as op

BALANCED, SPLIT = ({"kind": "golay", "feed": feed} for feed in ("balanced", "split"))


@covers("precoders.golay.feed")
@pytest.mark.parametrize(
    "channel", [{"kind": "los", "azimuth_deg": 37, "elevation_deg": -9}, "rayleigh"]
)
def test_a_7x7_balanced_pair_has_the_error_rates_of_alamouti(channel):
    result = run("ber", "7x7", precoders=BALANCED, channel=channel, ebno_db=[0, 6], precision=0.03)
    table, ebno = result.table, np.array([0, 6])
    is_faded = channel == "rayleigh"
    exact = oracles.qpsk_in_rayleigh(ebno, 2) if is_faded else oracles.ber_in_noise("qpsk", ebno)
    assert oracles.within_interval(table, exact, relative_width=0.07)
    assert table["ber_theory"] == pytest.approx(exact, rel=1e-6) and not result.notes
    assert (table["bits_per_use"] == 2).all() and table["precoder"][0] == "Golay balanced pair"


def test_a_study_says_where_a_balanced_pair_is_not_orthogonal():
    (note,) = run("ber", ["3x3", "3x7"], precoders=BALANCED, max_bits=1000, ebno_db=0).notes
    assert "at 3x3: the streams are not orthogonal (Gram eigenvalues 0.889 to 1.111)" in note


@covers("precoders.sector.feed")
@pytest.mark.parametrize(("size", "feed"), [((6, 14), "balanced"), ((4, 6), "split")])
def test_a_sector_with_any_feed_radiates_its_subarrays_beam(size, feed):
    aim = {"subarray": "2x2", "azimuth_deg": 25, "elevation_deg": -10, "feed": feed}
    result = run("beampattern", [size], precoders={"kind": "sector", **aim}, grid_step_deg=10)
    arrays = result.arrays_for()
    angles = arrays["azimuth_deg"], arrays["elevation_deg"][:, None]
    expected = oracles.gain(oracles.beam((2, 2), 0.5, 25, -10), 0.5, *angles)
    np.testing.assert_allclose(10 ** (arrays["gain_db"] / 10), expected, 1e-5, 1e-9)
    assert op.verify(arrays["weights"]).feed == feed and result.table["code_rate"] == 1
    direct = op.precoders.sector(op.URA(*size), **aim)
    np.testing.assert_allclose(direct / np.linalg.norm(direct), arrays["weights"], atol=1e-12)


def test_zeros_stay_zeros_under_faults_and_in_the_phase_plot():
    faults = {"phase_bits": 2, "phase_error_deg": 9, "gain_error_db": 1}
    result = run("beampattern", "2x6", precoders=SPLIT | {"impairments": faults}, grid_step_deg=30)
    assert (result.arrays["weights_0"][0] != 0).tolist() == [[True] * 3 + [False] * 3] * 2
    figure = op.make_figures(result)["phases_2x6"]
    assert (
        value_at(figure.axes[0], 4, 0) is np.ma.masked
        and "hatched" in captions(result)["phases_2x6"]
    )
    assert value_at(figure.axes[1], 4, 0) is not np.ma.masked


def test_envelopes_and_ripple_theory_of_a_split_pair():
    schemes = [SPLIT | {"scheme": name} for name in ("stbc", "dual-polarised", "cycling")]
    sweep = {"phase_error_deg": 5}
    result = run("impairments", "4x6", precoders=schemes, sweep=sweep, trials=100)
    # Under cycling, an antenna is silent half of the time.
    assert result.tables["papr"]["papr_max_db"] == pytest.approx([0, 0, 3.0103], abs=1e-4)
    assert np.isfinite(result.tables["papr_antennas"]["papr_db"]).all()
    assert result.table["rms_ripple"] == pytest.approx(result.table["rms_ripple_theory"], rel=0.08)


@pytest.mark.parametrize(
    ("hardware", "choices"),
    [
        pytest.param(
            "digital",
            ["binary split pair", "balanced pair", "quaternary pair"],
            marks=covers("sizes.hardware"),
        ),
        ("shifter-per-stream", ["binary pair", "any-phase matched quad", "quaternary pair"]),
        ("one-shifter", ["binary split pair", "none", "none"]),
    ],
)
def test_the_choice_suits_the_hardware(hardware, choices):
    sizes = ["2x4", "3x7", "6x3"]
    table = run("sizes", sizes, hardware=hardware).table
    assert table["precoder"][table["chosen"]].tolist() == [c for c in choices if c != "none"]
    peaks = dict(zip(table["precoder"][:4], table["papr_db"][:4].round(2), strict=True))
    assert peaks == {"binary pair": 3.01, "binary quad": 4.77, "balanced pair": 3.01} | {
        "binary split pair": 0
    }
    mapped = run("sizes", {"up_to": 7}, hardware=hardware)
    best = dict(zip(mapped.table["size"], mapped.table["precoder"], strict=True))
    assert [best[size] for size in sizes] == choices and "OFDM hides" in mapped.notes[1]
    balanced, split = op.make_figures(mapped)["feed_map"].axes
    assert [value_at(ax, 7, rows) for ax in (balanced, split) for rows in (3, 2)] == [2, 2, 3, 2]
