"""What a verdict says of several sizes, where theory knows the answer."""

from pathlib import Path

import numpy as np
import pytest
from config_keys import run
from oracles import db

import omniprecode as op
from omniprecode.cli import main

SMALL = {"grid_step_deg": 30, "details": False}
AHEAD = {"azimuth_deg": [0, 0], "elevation_deg": [0, 0]}


def test_the_shipped_config_answers_in_one_figure_and_three_lines():
    result = op.run_study(Path(__file__).parents[2] / "configs/compare_sizes.yaml", workers=1)
    choice, trends, costs = result.verdict.splitlines()
    assert choice.startswith("Choose 4x8, 9x10 or 16x16 with Golay, for 0.0 dBi (flat).")
    assert choice.endswith("16x16 can give the most EIRP.")
    assert trends.startswith("From 4x8 to 16x16, Golay stays at 0.0 dBi. Zadoff-Chu pair ")
    assert costs.startswith("Golay has no pair at 7x7, where its code rate is 0.75.")
    assert list(op.make_figures(result)) == ["size_comparison"]


def test_a_beam_improves_with_its_antennas_whatever_the_order_of_the_sizes():
    sizes, precoders = ["1x8", "1x2", "2x2"], ["golay", "steered", "dft-sweep"]
    result = run("beampattern", sizes, precoders=precoders, region=AHEAD, **SMALL)
    choice, trends, costs = result.verdict.splitlines()
    assert choice.startswith(f"Choose 1x8 with Steered beam, for {db(8):.1f} dBi")
    assert f"Steered beam improves from {db(2):.1f} dBi to {db(8):.1f} dBi" in trends
    assert costs == "DFT sweep loses code rate at 1x8 and 2x2, down to 0.125."


def test_a_gain_that_rises_and_falls_names_both_ends():
    """Toward 30 degrees, n antennas in phase have a gain of sin(n pi / 4)^2 / (n / 2)."""
    aside = AHEAD | {"azimuth_deg": [30, 30]}
    result = run("beampattern", ["1x2", "1x5", "1x6"], precoders="steered", region=aside, **SMALL)
    assert f"varies from {db(1 / 5):.1f} dBi at 1x5 to 0.0 dBi at 1x2" in result.verdict


@pytest.mark.parametrize(
    ("study", "keys", "figure"),
    [
        ("rate", {"snr_db": 0}, f"{np.log2(1 + 8):.2f} bit/s/Hz"),
        ("detection", {"snr_db": 0, "max_trials": 10}, " dB (1 slot)"),
        ("ber", {"ebno_db": -6, "max_bits": 1e4}, "e-02"),
    ],
)
def test_the_other_studies_compare_sizes_too(study, keys, figure):
    result = run(study, ["1x8", "1x2"], precoders="steered", channel="los", **keys)
    choice, trends = result.verdict.splitlines()  # with no line on costs, since there are none
    assert choice.startswith("Choose 1x8 with Steered beam") and figure in choice
    assert trends.startswith("From 1x2 to 1x8, Steered beam improves")


def test_error_rates_that_chance_cannot_tell_apart_tie():
    precoders = ["golay", "single-antenna"]
    result = run("ber", "2x2", precoders=precoders, channel="los", ebno_db=0, max_bits=4000)
    assert "tie for best" in result.verdict and "is best" not in result.verdict


def test_a_ripple_of_rounding_error_is_printed_as_flat(tmp_path, capsys, one_core):
    config = tmp_path / "c.yaml"
    config.write_text("study: beampattern\nsizes: 9x10\nfigures: {only: gain_cdf, dpi: 30}")
    assert main(["run", str(config), "--set", "precoders=golay", "--out", str(tmp_path / "r")]) == 0
    assert capsys.readouterr().out.splitlines()[2].split()[:3] == ["9x10", "Golay", "flat"]
    assert 0 < op.load_results(tmp_path / "r").table["ripple_db"][0] < 1e-9


def test_with_amplifiers_the_verdict_names_the_size_of_the_most_eirp():
    """Golay's gain is the same at each size, so its EIRP follows the number of amplifiers."""
    result = run("beampattern", ["3x3", "2x2"], precoders="golay", amplifier_dbm=20, **SMALL)
    choice = result.verdict.splitlines()[0]
    assert choice.startswith("Choose 2x2")  # for its full code rate
    assert choice.endswith(f"the best is {20 + db(9):.1f} dBm, from 3x3 with Golay.")


def test_a_directional_element_is_not_called_flat():
    result = run("beampattern", "2x2", precoders="golay", array={"element": "tr38901"}, **SMALL)
    assert result.verdict.startswith("Golay gives -22.0 dBi (flat array factor).")
