"""The width between the outermost half-power points, against a search of a fine cut."""

import numpy as np
import oracles
import pytest
from config_keys import run

import omniprecode as op

ANGLES = np.linspace(-90, 90, 18001)


def span_deg(gains):
    return np.ptp(ANGLES[gains >= gains.max() / 2])


def rippled(size, *directions):
    """One stream with a lobe toward each direction, of which the first is the strongest."""
    beams = [oracles.beam(size, 0.5, *toward) for toward in directions]
    return 0.15 * beams[0] + sum(beams)


def test_a_rippled_beam_is_as_wide_as_its_outermost_lobes(tmp_path):
    weights = rippled((2, 16), (10, 0), (-25, 0), (45, 0))
    keys = {"figures": {"only": "gain_cdf", "dpi": 30}, "grid_step_deg": 30}
    region = {"elevation_deg": [0, 0]}
    table = run("beampattern", "2x16", tmp_path, precoders=weights, region=region, **keys).table
    expected = span_deg(oracles.gain(weights, 0.5, ANGLES, 0))
    assert table["azimuth_outer_beamwidth_deg"] == pytest.approx(expected, abs=0.05)
    assert table["azimuth_beamwidth_deg"] < 10 and expected > 70
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "azimuth_outer_beamwidth_deg" in report and "azimuth_beamwidth_deg" not in report


@pytest.mark.parametrize("downtilt_deg", [0, 40, 90])
def test_the_front_tilts_with_the_panel(downtilt_deg):
    weights = rippled((12, 3), (0, -20), (0, 30))
    found = op.pattern_metrics(op.URA(12, 3, downtilt_deg=downtilt_deg), weights)
    expected = span_deg(oracles.gain(weights, 0.5, 0, ANGLES))
    assert found.elevation_outer_beamwidth_deg == pytest.approx(expected, abs=0.05)


def test_one_lobe_has_one_width_and_a_flat_pattern_fills_the_front():
    beam = op.pattern_metrics(op.URA(6, 10, element="cosine"), oracles.beam((6, 10), 0.5, 25, -10))
    outer = beam.azimuth_outer_beamwidth_deg, beam.elevation_outer_beamwidth_deg
    nearest = beam.azimuth_beamwidth_deg, beam.elevation_beamwidth_deg
    assert outer == pytest.approx(nearest, abs=0.01)
    flat = op.pattern_metrics(op.URA(2, 3), op.golay_set("2x3"), (-60, 60), (-30, 0))
    assert flat.azimuth_outer_beamwidth_deg == pytest.approx(180, abs=0.05)
