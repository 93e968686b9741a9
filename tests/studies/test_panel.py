"""The panel, through the studies that need no Sionna."""

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from oracles import PANEL, db, panel_gain

import omniprecode as op

WEIGHTS = oracles.random_weights(2, 2, 3)
REGION = {"azimuth_deg": [-10, 50], "elevation_deg": [-20, -5]}


def test_the_itu_panel_matches_pycraf():
    element = op.TR38901(6.4, 90, 65)
    panel = op.URA(4, 8, (0.7, 0.5), element, subarray="3x1", subarray_tilt_deg=3)
    angles = [20, 20, 0, -35, 50, 20], [-6, 0, -6, -12, 5, 22]
    gains = db(op.beampattern(panel, op.precoders.steered(panel, 20, -6), *angles))
    assert gains == pytest.approx([25.375, 8.816, 12.906, -11.805, -6.383, 6.530], abs=0.001)


@covers(
    "beampattern.array.{subarray,subarray_tilt_deg,downtilt_deg} beampattern.amplifier_dbm",
    "element.tr38901 element.tr38901.{gain_dbi,azimuth_beamwidth_deg,elevation_beamwidth_deg}",
)
def test_the_pattern_and_its_metrics():
    beam = {"kind": "steered", "azimuth_deg": 20, "elevation_deg": -13}
    keys = {"array": PANEL, "region": REGION, "grid_step_deg": 5, "amplifier_dbm": 30}
    result = run("beampattern", "2x3", precoders=[WEIGHTS, beam], **keys)
    arrays, table = result.arrays_for(precoder="Own weights"), result.table
    expected = panel_gain(WEIGHTS, arrays["azimuth_deg"], arrays["elevation_deg"][:, None])
    np.testing.assert_allclose(10 ** (arrays["gain_db"] / 10), expected, 1e-5, 1e-9)
    inside = panel_gain(WEIGHTS, *oracles.directions(**REGION))
    assert table["min_gain_db"][0] == pytest.approx(db(inside.min()), abs=0.01)
    assert table["p5_gain_db"][0] == pytest.approx(db(np.percentile(inside, 5)), abs=0.05)
    size = np.ptp(np.sin(np.radians([-20, -5]))) / 12
    share = size * inside.mean() / panel_gain(WEIGHTS, *oracles.directions(count=400)).mean()
    assert table["power_in_region"][0] == pytest.approx(share, rel=0.01)
    power = (abs(WEIGHTS) ** 2).sum(axis=0)
    total_dbm = 30 + db(power.sum() / power.max())
    assert table["eirp_dbm"][0] == pytest.approx(total_dbm + db(inside.max()), abs=0.01)
    assert table["min_eirp_dbm"][0] == pytest.approx(total_dbm + db(inside.min()), abs=0.01)
    # The beam's ports all arrive in phase at its angles, which are from the horizon.
    aimed = result.arrays_for(precoder="Steered beam")["weights"]
    assert panel_gain(aimed, 20, -13) == pytest.approx(6 * panel_gain(np.ones((1, 1, 1)), 20, -13))
    assert "points 11 degrees below the horizon" in result.notes[0]


def test_beamwidths():
    array = op.URA(16, 40, (0.6, 0.5))
    metrics = op.pattern_metrics(array, op.precoders.steered(array, 30), (0, 60), amplifier_dbm=0)
    ends = np.degrees(np.arcsin(0.5 + np.array([-1, 1]) * 0.44295 / 20))  # sinc squared is a half
    assert metrics.azimuth_beamwidth_deg == pytest.approx(np.ptp(ends), rel=0.002)
    assert metrics.elevation_beamwidth_deg == pytest.approx(np.degrees(0.8859 / 9.6), rel=0.01)
    assert metrics.eirp_dbm == pytest.approx(2 * db(640), abs=0.05)


@pytest.mark.parametrize(
    ("element", "widths_deg"), [(op.TR38901(5, 100, 30), [100, 30]), ("isotropic", [360, 360])]
)
def test_a_golay_set_has_its_elements_beamwidths(element, widths_deg):
    keys = {"array": {"element": element}, "grid_step_deg": 30}
    table = run("beampattern", "2x2", precoders="golay", **keys).table
    found = [table["azimuth_beamwidth_deg"][0], table["elevation_beamwidth_deg"][0]]
    assert found == pytest.approx(widths_deg, rel=0.003)


@covers("ber.array.{subarray,subarray_tilt_deg,downtilt_deg}")
def test_error_rates():
    los = {"kind": "los", "azimuth_deg": 25, "elevation_deg": [-12, 2]}
    table = run("ber", "2x3", precoders=WEIGHTS, array=PANEL, channel=los, ebno_db=-9).table
    exact = oracles.ber_in_noise("qpsk", -9 + db(panel_gain(WEIGHTS, 25, [-12, 2])))
    assert table["ber_theory"] == pytest.approx(exact) and oracles.within_interval(table, exact)


@covers("impairments.array.{subarray,subarray_tilt_deg,downtilt_deg}")
def test_errors_are_drawn_for_each_port():
    keys = {"array": PANEL, "region": REGION, "sweep": {"phase_error_deg": [0, 10]}, "trials": 60}
    table = run("impairments", "2x4", **keys).table
    grid, pair = oracles.directions(**REGION, count=30), op.golay_set("2x4").arrays
    rng = np.random.default_rng(0)
    port = panel_gain(np.ones((1, 1, 1)), *grid)
    assert table["min_gain_db"][0] == pytest.approx(db(port.min()), abs=0.01)
    errors = np.exp(1j * np.radians(10) * rng.standard_normal((400, 2, 4)))
    factors = np.array([panel_gain(pair * error, *grid) / port for error in errors])
    ripple = np.sqrt(np.mean(factors.var(axis=(1, 2)) / factors.mean(axis=(1, 2)) ** 2))
    assert [table["rms_ripple"][1], table["rms_ripple_theory"][1]] == pytest.approx(
        [ripple] * 2, rel=0.12
    )


@covers("element.table element.table.gain")
def test_a_panel_object_with_any_function_runs_saves_and_runs_again(tmp_path):
    def element(azimuth_deg, elevation_deg):
        return np.exp(-(((azimuth_deg - 20) / 50) ** 2) - ((elevation_deg + 10) / 30) ** 2)

    panel = op.URA(2, 3, 0.6, element, subarray="1x2")
    keys = {"array": panel, "grid_step_deg": 15, "details": False, "figures": {"dpi": 30}}
    result = run("beampattern", None, tmp_path, precoders=WEIGHTS, **keys)
    angles = result.arrays["azimuth_deg"][1:-1], result.arrays["elevation_deg"][:, None]
    expected = element(*angles) * oracles.gain(np.kron(WEIGHTS, [[1, 1]]), 0.6, *angles)
    np.testing.assert_allclose(
        10 ** (result.arrays["gain_db_0"][:, 1:-1] / 10), expected, 1e-5, 1e-9
    )
    np.testing.assert_allclose(op.beampattern(panel, WEIGHTS, *angles), expected, atol=1e-12)
    np.testing.assert_equal(
        op.run_study(op.load_results(tmp_path).config, workers=1).tables, result.tables
    )


@pytest.mark.parametrize(
    ("element", "said"),
    [
        (lambda az, el: -12 * (az / 65) ** 2, "not dB"),
        (lambda az, el: 1j + az, "not a complex field"),
        (lambda az: az, "takes NumPy arrays"),
    ],
)
def test_a_function_must_give_linear_power(element, said):
    with pytest.raises(op.InputError, match=said):
        op.URA(2, 2, element=element)


@covers("precoders.impairments.dead_antennas")
def test_the_panels_faults_meet_every_precoder_unless_it_has_its_own():
    faults = {"dead_antennas": [[0, 2], [1, 0]], "coupling_db": -200}
    faultier = {"kind": "steered", "impairments": {"dead_antennas": [1, 1], "coupling_db": -10}}
    keys = {"array": {"impairments": faults}, "grid_step_deg": 30}
    result = run("beampattern", "2x3", precoders=["steered", faultier], **keys)
    assert (abs(result.arrays["weights_0"][0]) > 1e-6).tolist() == [[1, 1, 0], [0, 1, 1]]
    # Amplifiers come before the coupling, through which a dead antenna still radiates.
    assert result.table["amplifier_utilisation"] == pytest.approx([4 / 6, 5 / 6])
    assert abs(result.arrays["weights_1"][0, 1, 1]) > 0.05
    direct = op.pattern_metrics(
        op.URA(2, 3),
        np.ones((2, 3)),
        amplifier_dbm=0,
        impairments=op.Impairments(**faultier["impairments"]),
    )
    assert direct.eirp_dbm == pytest.approx(db(5) + result.table["peak_gain_db"][1])
    with pytest.raises(op.InputError, match=r"\[0, 2\], which is outside 2x2"):
        run("beampattern", "2x2", **keys)


@pytest.mark.parametrize(
    ("study", "keys", "said"),
    [
        ("ber", {"array": {"subarray_tilt_deg": 3}}, "add subarray: 3x1"),
        ("sizes", {"array": {"subarray": "2x1"}}, "use study: beampattern"),
        ("link", {"array": {"downtilt_deg": 0}, "channel": {"downtilt_deg": 5}}, "beside array"),
        ("coverage", {"array": {"downtilt_deg": 3}, "transmitter": {"downtilt_deg": 5}}, "beside"),
        ("beampattern", {"export": "msi", "grid_step_deg": 2}, "every whole degree"),
        ("ber", {"array": {"impairments": {"dead_antennas": [[1, -1]]}}}, "pairs from 0"),
    ],
)
def test_refusals(study, keys, said):
    with pytest.raises(op.InputError, match=said):
        op.load_config({"study": study, "sizes": "2x2", **keys})
