"""Every precoder's highest gain in a keep-out region, against direct sums, and the masks drawn."""

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from drawn import legend
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.patches import Polygon
from oracles import db, random_weights
from ports import direct_fields, ideal_patterns, places

import omniprecode as op
from omniprecode.plots.masks import MASK_LABEL

SPACING = [0.7, 0.5]
BEAM = {"kind": "steered", "azimuth_deg": 25, "elevation_deg": -12, "label": "Beam"}
WEIGHTS = oracles.beam((4, 6), SPACING, 25, -12)
SKY = {"azimuth_deg": [-20, 70], "elevation_deg": [12, 40]}
PATCH = {"u": [-0.7, -0.1], "v": [-0.4, 0.1]}
KEEP_OUT = [SKY | {"max_gain_db": 3}, PATCH | {"max_gain_db": -2}]
KEYS = {"array": {"spacing": SPACING}, "precoders": ["golay", BEAM], "keep_out": KEEP_OUT}
SMALL = {"grid_step_deg": 15, "details": False}


def highest_db(gain):
    """In the two regions of KEEP_OUT."""
    return db([gain(*oracles.directions(**SKY)).max(), gain(*oracles.sine_grid(**PATCH)).max()])


def beam_gain(*angles):
    return oracles.gain(WEIGHTS, SPACING, *angles)


@covers("keep_out.{azimuth_deg,elevation_deg,u,v,max_gain_db}")
def test_a_study_judges_every_precoder():
    result, beam_db = run("beampattern", "4x6", **KEYS, **SMALL), highest_db(beam_gain)
    table, margins_db = result.tables["keep_out"], np.array([3, -2, 3, -2]) - [0, 0, *beam_db]
    assert table["keep_out_gain_db"] == pytest.approx([0, 0, *beam_db], abs=0.005)
    assert table["keep_out_margin_db"] == pytest.approx(margins_db, abs=0.005)
    assert table["keeps_ceiling"].tolist() == (margins_db > 0).tolist()
    assert table["region"][1] == "u -0.7 to -0.1 and v -0.4 to 0.1"
    assert result.table["keep_out_gain_db"] == pytest.approx([0, beam_db.max()], abs=0.005)
    most_db = -margins_db.min()
    assert f"ceilings: they are exceeded by up to {most_db:.1f} dB." in result.verdict


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        ("ber", {"ebno_db": 0, "max_bits": 10}),
        ("rate", {"snr_db": 0}),
        ("detection", {"snr_db": 0, "max_trials": 10}),
        ("impairments", {"sweep": {"phase_error_deg": 0}}),
    ],
)
def test_every_other_study_does_too(study, keys):
    result = run(study, "4x6", **KEYS | {"keep_out": SKY | {"max_gain_db": 0}}, **keys)
    expected = [0, highest_db(beam_gain)[0]]
    assert result.tables["keep_out"]["keep_out_gain_db"] == pytest.approx(expected, abs=0.005)
    assert result.verdict.startswith("Golay gives")
    assert f"keep-out ceiling, by up to {expected[1]:.1f} dB: Beam. Never" in result.verdict


@given(
    st.integers(1, 9), st.integers(2, 9), st.floats(-170, 100), st.floats(-85, 50), st.integers(0)
)
@settings(max_examples=25)
def test_no_direction_passes_the_highest_gain(rows, columns, left, low, seed):
    weights, ends = (
        random_weights(2, rows, columns, seed=seed),
        ((left, left + 60), (low, low + 35)),
    )
    keep_out = op.KeepOut(op.Region(*ends), 0)
    metrics = op.pattern_metrics(
        op.URA(rows, columns), weights, (0, 1), (0, 1), keep_out=[keep_out]
    )
    sampled_db = db(oracles.gain(weights, 0.5, *oracles.directions(*ends, count=120)).max())
    assert sampled_db - 0.002 <= metrics.keep_out_gain_db[0] <= sampled_db + 0.05


def test_with_panels_faults_power_and_a_band():
    array = {"spacing": SPACING, "panels": "2x3", "panel_spacing": [2.3, 1.9]}
    array["impairments"] = {"dead_antennas": [[0, 1], [3, 3]]}
    keys = {"power": "per-amplifier", "fractional_bandwidth": 0.1, "keep_out": KEEP_OUT}
    result = run("beampattern", "4x6", array=array, precoders=WEIGHTS, **keys, **SMALL)
    live, z, y = WEIGHTS.copy(), -places(4, 0.7, 2, 2.3), places(6, 0.5, 3, 1.9)
    live[0, [0, 3], [1, 3]] = 0

    def gain(*angles):
        fields = [direct_fields(live, z * f, y * f, *angles) for f in np.linspace(0.95, 1.05, 11)]
        return 22 / 24 * np.abs(fields) ** 2

    assert result.tables["keep_out"]["keep_out_gain_db"] == pytest.approx(
        highest_db(gain), abs=0.02
    )


def test_with_port_patterns():
    solved = op.URA(4, 6, SPACING, port_patterns=ideal_patterns(op.URA(4, 6, SPACING)))
    result = run("beampattern", "4x6", array=solved, precoders=WEIGHTS, keep_out=KEEP_OUT, **SMALL)
    found_db = result.tables["keep_out"]["keep_out_gain_db"]
    assert found_db == pytest.approx(highest_db(beam_gain), abs=0.02)


def test_swept_faults_fill_in_a_null():
    """Phase errors of s radians scatter about s^2 of the power evenly, into any null."""
    null = {"azimuth_deg": [30, 30], "elevation_deg": [0, 0], "max_gain_db": -30}
    keys = {"precoders": "steered", "keep_out": null, "region": {"u": [0, 0.1], "v": [0, 0.1]}}
    result = run("impairments", "2x8", **keys, sweep={"phase_error_deg": [0, 5]}, trials=200)
    table = result.table
    assert "No precoder keeps the keep-out ceilings" in result.verdict
    assert table["keep_out_gain_db"][0] < -100
    # That power is at most chi-squared of two degrees, whose median is ln 2 of its mean. The median
    # of 200 scatters by 0.44 dB.
    median_db = db(np.radians(5) ** 2 * np.log(2))
    assert table["keep_out_gain_db"][1] == pytest.approx(median_db, abs=4 * 0.44)
    assert table["keep_out_margin_db"] == pytest.approx(-30 - table["keep_out_gain_db"])


@pytest.mark.parametrize("combining", ["best", "all"])
def test_a_sweep_is_judged_in_each_beams_own_slot(combining):
    beams = np.concatenate([WEIGHTS, oracles.beam((4, 6), SPACING, 10, 20)])
    keys = KEYS | {"precoders": {"weights": beams, "combining": combining}}
    result = run("beampattern", "4x6", **keys, **SMALL)
    assert result.tables["keep_out"]["keep_out_gain_db"][0] == pytest.approx(db(24), abs=0.005)
    assert "during that beam's own slot" in " ".join(result.notes)


def test_cuts_and_maps_show_the_mask():
    result = run("beampattern", "4x6", **KEYS, grid_step_deg=15, cut_elevation_deg=20)
    ceiling = [
        line for line in op.plots.pattern_cut(result).lines if line.get_label() == MASK_LABEL
    ]
    angles, levels = ceiling[0].get_data()
    assert np.degrees(angles[[0, -1]]) == pytest.approx([-20, 70]) and set(levels) == {3}
    ax = op.plots.pattern_map(result, precoder="Beam")
    hatched = [each.get_path() for each in ax.findobj(Polygon) if each.get_hatch()]
    for direction, is_kept_out in ((60, 20), True), ((-30, -10), True), ((30, -10), False):
        assert any(path.contains_point(direction) for path in hatched) == is_kept_out
    assert {"Ceiling 3 dBi", "Ceiling −2 dBi"} <= {text.get_text() for text in ax.texts}
    assert MASK_LABEL in legend(op.make_figures(result)["cuts_4x6"])


@pytest.mark.parametrize(
    ("keep_out", "said"),
    [
        (SKY, "max_gain_db"),
        (SKY | PATCH | {"max_gain_db": 0}, "angles, or else u and v"),
        (SKY | {"max_gain_db": "low"}, "max_gain_db"),
    ],
)
def test_a_wrong_entry_is_named(keep_out, said):
    with pytest.raises(op.InputError, match=said):
        op.load_config({"study": "beampattern", "sizes": "4x6", "keep_out": [keep_out]})


def test_python_takes_keep_outs_alone():
    with pytest.raises(op.InputError, match=r"op\.KeepOut\(op\.Region"):
        op.pattern_metrics(op.URA(4, 6), WEIGHTS, keep_out=[op.Region(**SKY)])
    with pytest.raises(op.InputError, match="region must be"):
        op.KeepOut((15, 90), -10)
    objects = [op.KeepOut(op.Region(**SKY), 3), op.KeepOut(op.Region(**PATCH), -2)]
    config = {"study": "beampattern", "sizes": "4x6"}
    assert op.load_config(config | {"keep_out": objects}).resolved() == (
        op.load_config(config | {"keep_out": KEEP_OUT}).resolved()
    )


def test_a_peak_high_on_a_grid_of_several_strips_is_found():
    """The grid of a 64x64 array is too large to hold at once."""
    beam, everywhere = oracles.beam((64, 64), 0.5, 25, 50), op.KeepOut(op.Region(), 0)
    region = op.Region((0, 1), (0, 1))
    metrics = op.pattern_metrics(op.URA(64, 64), beam, region=region, keep_out=[everywhere])
    assert metrics.keep_out_gain_db == pytest.approx([oracles.db(64**2)], abs=0.01)


def test_a_designs_own_ceiling_is_drawn_on_its_rivals_cuts():
    ceiling = {"azimuth_deg": [-50, -20], "elevation_deg": [-30, 30], "max_gain_db": -7}
    design = {"kind": "designed", "keep_out": ceiling, "time_budget_s": 0}
    keys = {"region": {"azimuth_deg": [10, 40], "elevation_deg": [-10, 10]}, "grid_step_deg": 30}
    result = run("beampattern", "1x4", precoders=["golay", design], **keys)
    ax = op.plots.pattern_cut(result, precoder="Golay")
    (line,) = [line for line in ax.lines if line.get_label() == "Keep-out ceiling"]
    assert set(line.get_ydata()) == {-7}
