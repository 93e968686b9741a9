"""The studies that need no Sionna, from a config to their tables."""

import numpy as np
import oracles
import pytest
from config_keys import run
from oracles import within_interval

import omniprecode as op

PAIR, QUAD = {"kind": "golay", "count": 2}, {"kind": "golay", "count": 4}


def test_beampattern_metrics_of_every_kind(tmp_path):
    op.save_weights(tmp_path / "mine.mat", op.golay_set("6x10"))
    flat = [
        PAIR,
        QUAD,
        {"kind": "golay", "scheme": "dual-polarised"},
        "single-antenna",
        "dft-sweep",
    ]
    flat += [{"kind": "file", "path": tmp_path / "mine.mat"}]
    rippled = ["steered", "zadoff-chu", "random", "sector"]
    table = run("beampattern", "6x10", precoders=flat + rippled, grid_step_deg=30).table
    assert (table["ripple_db"][:6] < 1e-9).all() and (table["ripple_db"][6:] > 10).all()
    assert table["streams"].tolist() == [2, 4, 1, 1, 60, 2, 1, 1, 1, 2]
    assert table["code_rate"][:5] == pytest.approx([1, 0.75, 1, 1, 1 / 60])
    assert table["amplifier_utilisation"] == pytest.approx([1, 1, 1, 1 / 60, *[1] * 6])
    assert table["peak_gain_db"][[6, 9]] == pytest.approx(10 * np.log10([60, 2]))


def test_a_sweep_sends_any_number_of_beams_in_turn_unless_given_a_code():
    sweeps = [{"kind": "dft-sweep", "beams": beams} for beams in ("1x2", "1x3", "2x2")]
    coded = sweeps[0] | {"stbc": "alamouti"}
    table = run("beampattern", "4x6", precoders=[*sweeps, coded], grid_step_deg=30).table
    assert table["code_rate"] == pytest.approx([1 / 2, 1 / 3, 1 / 4, 1])


def test_ripple_does_not_depend_on_the_plotted_grid_and_streams_sum_to_the_map():
    coarse, fine = (run("beampattern", "9x10", grid_step_deg=step) for step in (30, 2))
    np.testing.assert_array_equal(coarse.table["ripple_db"], fine.table["ripple_db"])
    np.testing.assert_allclose(
        (10 ** (fine.arrays["stream_gain_db_0"] / 10)).sum(axis=0), 1, atol=1e-5
    )


def test_a_flat_pattern_alone_still_gets_the_full_scale():
    result = run("beampattern", "4x4", precoders="golay", grid_step_deg=15, details=False)
    figures = op.make_figures(result)
    assert figures["maps"].axes[0].images[0].get_clim() == (-30, 10)
    assert figures["gain_cdf"].axes[0].get_xlim() == (-5, 5)


def test_a_study_verifies_what_it_builds(monkeypatch):
    monkeypatch.setattr("omniprecode.golay.ring.star", np.flip)
    for study in ("beampattern", "sizes", "ber", "impairments"):
        with pytest.raises(RuntimeError, match="failed verification"):
            run(study, "9x10")


@pytest.mark.parametrize(
    ("alphabet", "chosen"),
    [
        ("any", ["binary pair", "quaternary pair", "any-phase pair", "quaternary matched quad"]),
        ("binary", ["binary pair", "binary quad", "binary quad", "binary quad"]),
    ],
)
def test_sizes_chooses_the_highest_rate_then_the_smallest_alphabet(alphabet, chosen):
    table = run("sizes", ["8x8", "9x10", "7x8", "3x5"], alphabet=alphabet).table
    assert table["precoder"][table["chosen"]].tolist() == chosen
    assert (table["ripple_db"][table["status"] == "exists"] < 1e-9).all()


def test_the_size_map_counts():
    counts = run("sizes", {"up_to": 64}).tables["counts"]
    # The binary Golay numbers to 64 are 1, 2, 4, 8, 10, 16, 20, 26, 32, 40, 52 and 64.
    assert counts["sizes"][[0, 2, 3]].tolist() == [12**2, 64**2 - 31**2, 64**2]
    assert round(counts["fraction"][1], 2) == 0.24


def test_impairments_follow_the_closed_form_and_report_the_envelope():
    result = run(
        "impairments", "8x8", sweep={"phase_error_deg": [2, 6], "phase_bits": 1}, trials=60
    )
    table = result.table
    assert table["ripple_db"][0] < 1e-9 < table["ripple_db"][1] < table["ripple_db"][2]
    for row in (1, 2):
        squares = result.arrays[f"rms_ripple_{row}"] ** 2
        margin = 4 * squares.std() / 60**0.5
        assert table["rms_ripple"][row] ** 2 == pytest.approx(
            table["rms_ripple_theory"][row] ** 2, abs=margin
        )
    # Two QPSK streams in phase give twice the mean power.
    assert result.tables["papr_antennas"]["papr_db"] == pytest.approx([10 * np.log10(2)] * 64)


def test_a_coupling_matrix_comes_from_a_file(tmp_path):
    np.savetxt(tmp_path / "c.csv", [[1, 0], [0, 0]], delimiter=",")
    coupled = {"kind": "steered", "impairments": {"coupling_matrix": tmp_path / "c.csv"}}
    table = run("beampattern", "1x2", precoders=coupled).table
    assert table["ripple_db"] < 1e-9 and table["amplifier_utilisation"] == pytest.approx([1])


def test_golay_has_the_awgn_rate_at_every_angle_and_a_beam_has_its_gain():
    azimuths = np.array([-50, 0, 7, 30])
    channel = {"kind": "los", "azimuth_deg": azimuths, "elevation_deg": -10}
    result = run("ber", "9x10", precoders=[PAIR, QUAD, "steered"], channel=channel, ebno_db=3)
    gain = np.abs(oracles.fields(np.ones((1, 9, 10)), 0.5, azimuths, -10)[0]) ** 2
    expected = oracles.ber_in_noise("qpsk", 3 + oracles.db([*[1] * 8, *gain]))
    np.testing.assert_allclose(result.table["ber_theory"], expected, rtol=1e-6, atol=1e-300)
    assert within_interval(result.table, expected)
    assert result.tables["served"]["ebno_db"][:2] == pytest.approx([6.79] * 2, abs=0.005)


def test_each_precoder_has_its_own_modulation_and_pilots_cost_rate():
    precoders = [
        PAIR,
        QUAD | {"modulation": "16qam"},
        QUAD | {"stbc": "real", "modulation": "bpsk"},
    ]
    keys = {"precoders": precoders, "ebno_db": 5, "channel": "rayleigh"}
    assert run("ber", "8x8", **keys).table["bits_per_use"].tolist() == [2, 3, 1]
    table = run("ber", "8x8", csi="estimated", pilots={"codewords": 3}, **keys).table
    assert table["bits_per_use"].tolist() == [1.5, 2.25, 0.75]


def test_the_real_code_refuses_qpsk():
    with pytest.raises(op.InputError, match=r"Golay, real at 8x8: .*real symbols only, not qpsk"):
        run("ber", "8x8", precoders={"kind": "golay", "stbc": "real"})


def test_each_point_says_why_it_stopped_and_no_errors_is_a_bound():
    result = run("ber", "8x8", precoders="golay", ebno_db=[0, 8, 20], max_bits=1e5)
    table = result.table
    assert table["stopped_by"].tolist() == ["precision", "budget", "budget"]
    assert table["bits"][0] < table["bits"][1] == 100_000
    assert table["upper_bound"].tolist() == [False, False, True]
    assert table["errors"][2] == 0 < table["ber"][2] == table["ber_high"][2]
    assert "under" in result.verdict


def test_rare_errors_are_labelled_as_importance_sampled():
    result = run(
        "ber", "8x8", precoders="golay", channel="rayleigh", ebno_db=45, estimator="importance"
    )
    assert within_interval(result.table, oracles.qpsk_in_rayleigh(45, 2))
    assert (result.table["estimator"], result.table["stopped_by"]) == ("importance", "precision")
    assert "importance sampling" in result.verdict
