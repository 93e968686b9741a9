"""The three meanings of equal power, and one stream on two polarisations, against direct sums."""

from pathlib import Path

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from drawn import value_at
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import db, random_weights
from ports import ideal_patterns

import omniprecode as op

SPACING = [0.4, 0.3]  # so close that the power radiated is far from the power fed
TAPER = np.outer([0.5, 1, 0.7], [0.3, 0.8, 1, 0.8, 0.3]) * oracles.beam((3, 5), SPACING, 25, -12)
REGION = {"azimuth_deg": [5, 45], "elevation_deg": [-25, -2]}
TOWARD = {"kind": "los", "azimuth_deg": 30, "elevation_deg": -10}
KEYS = {"array": {"spacing": SPACING}, "precoders": TAPER}
POWERS = ["total", "per-amplifier", "radiated"]


def factor(power, weights=TAPER, spacing=SPACING):
    loads = (np.abs(weights) ** 2).sum(axis=0)
    factors = 1, loads.mean() / loads.max(), 1 / oracles.radiated(weights, spacing)
    return factors[POWERS.index(power)]


def gain(power, *angles):
    return factor(power) * oracles.gain(TAPER, SPACING, *angles)


@given(st.integers(1, 3), st.integers(1, 4), st.integers(2, 5), st.floats(0.2, 0.9), st.integers(0))
@settings(max_examples=20)
def test_what_each_setting_holds_equal(streams, rows, columns, spacing, seed):
    array, weights = (
        op.URA(rows, columns, spacing),
        random_weights(streams, rows, columns, seed=seed),
    )
    directivity = oracles.sphere_mean(
        lambda *angles: op.beampattern(array, weights, *angles, power="radiated"), count=30
    )
    assert directivity == pytest.approx(1)
    # The strongest amplifier has its share of a total of 1, and the others have what is left them.
    # Three streams have no code but to take turns, so each has three times its power in its slot.
    powers = np.abs(weights) ** 2
    strongest = 3 * powers.max() if streams == 3 else powers.sum(axis=0).max()
    limited = weights / np.sqrt(rows * columns * strongest)
    fields = (limited * oracles.steering((rows, columns), spacing, 20, -35)).sum(axis=(1, 2))
    found = op.beampattern(array, weights, 20, -35, power="per-amplifier")
    assert found == pytest.approx((np.abs(fields) ** 2).sum())


@covers("beampattern.power")
@pytest.mark.parametrize("power", POWERS[1:])
def test_the_beampattern_study(power, tmp_path):
    keys = KEYS | {"region": REGION, "power": power, "amplifier_dbm": 20, "details": False}
    result = run("beampattern", "3x5", **keys, grid_step_deg=5, cut_elevation_deg=-10)
    table, arrays = result.table, result.arrays_for()
    inside_db = db(gain(power, *oracles.directions(**REGION)))
    expected = inside_db.min(), np.percentile(inside_db, 5), inside_db.max()
    metrics = op.pattern_metrics(op.URA(3, 5, SPACING), TAPER, **REGION, power=power)
    for name, value in zip(("min_gain_db", "p5_gain_db", "peak_gain_db"), expected, strict=True):
        assert [table[name][0], getattr(metrics, name)] == pytest.approx([value] * 2, abs=0.02)
    assert table["power_change_db"] == pytest.approx(db(factor(power)))
    assert table["radiated_power_db"] == pytest.approx(-db(factor("radiated")))
    # The amplifiers set the EIRP, whatever is held equal.
    eirp_dbm = 20 + db(15 * gain("per-amplifier", 25, -12))
    assert table["eirp_dbm"] == pytest.approx(eirp_dbm, abs=0.02)
    exact = gain(power, arrays["azimuth_deg"], arrays["elevation_deg"][:, None])
    np.testing.assert_allclose(10 ** (arrays["gain_db"] / 10), exact, 1e-5, 1e-9)
    exact = gain(power, arrays["cut_deg"], -10)
    np.testing.assert_allclose(10 ** (arrays["horizontal_cut_db"] / 10), exact, 1e-5, 1e-9)

    assert f"at equal {power} power" in result.verdict
    assert f"{db(factor(power)):+.2f} dB for Own weights" in " ".join(result.notes)
    assert ("excess" in result.verdict) == (power != "radiated")
    assert f"equal {power} power" in op.plots.gain_cdf(result).get_xlabel()


@covers("ber.power rate.power detection.power impairments.power")
@pytest.mark.parametrize("power", POWERS[1:])
def test_the_other_studies(power):
    keys, toward = KEYS | {"power": power}, gain(power, 30, -10)
    ber = run("ber", "3x5", **keys, channel=TOWARD, ebno_db=-8)
    assert oracles.within_interval(ber.table, oracles.ber_in_noise("qpsk", db(toward) - 8))
    rate = run("rate", "3x5", **keys, channel=TOWARD, snr_db=0)
    assert rate.table["ergodic_rate"] == pytest.approx(np.log2(1 + toward))
    detection = run("detection", "3x5", **keys, channel=TOWARD, snr_db=0, max_trials=10)
    assert detection.table["miss_theory"] == pytest.approx(oracles.missed(toward, filters=1))
    faults = run("impairments", "3x5", **keys, region=REGION, sweep={"phase_error_deg": 0})
    lowest_db = db(gain(power, *oracles.directions(**REGION)).min())
    assert faults.table["min_gain_db"] == pytest.approx(lowest_db, abs=0.02)
    for result in ber, rate, detection, faults:
        assert f"equal {power} power" in result.verdict


@pytest.mark.parametrize(("power", "scatter"), [("per-amplifier",) * 2, ("radiated", "total")])
def test_scatter_with_no_direction_meets_the_amplifiers_but_no_pattern(power, scatter):
    table = run("ber", "3x5", **KEYS, power=power, channel="rayleigh", ebno_db=5).table
    expected = oracles.qpsk_in_rayleigh(5 + db(factor(scatter)), branches=1)
    assert table["ber_theory"] == pytest.approx(expected) and oracles.within_interval(
        table, expected
    )


def test_amplifiers_are_counted_before_coupling_and_radiation_after_it():
    array, mixing = op.URA(3, 5, SPACING), np.eye(15) + 0.1 * random_weights(15, 15)
    coupled = (mixing @ TAPER.ravel("F")).reshape(1, 3, 5, order="F")
    peak = oracles.gain(coupled, SPACING, *oracles.directions(**REGION)).max()
    faults = op.Impairments(coupling_matrix=mixing)
    for power, weights in ("per-amplifier", TAPER), ("radiated", coupled):
        metrics = op.pattern_metrics(array, TAPER, **REGION, impairments=faults, power=power)
        assert metrics.peak_gain_db == pytest.approx(db(peak * factor(power, weights)), abs=0.02)


def test_a_dead_antenna_costs_its_amplifiers_share():
    keys = {"precoders": "steered", "sweep": {"dead_fraction": 0.2}, "trials": 1}
    total, limited = (run("impairments", "3x5", **keys, power=p).table for p in POWERS[:2])
    live = 15 * 10 ** ((limited["p5_gain_db"] - total["p5_gain_db"]) / 10)
    assert live == pytest.approx(np.round(live), abs=0.01) and 1 <= live < 14.5


def test_directivity_takes_out_the_ports_own_loss():
    ideal = op.URA(3, 5, SPACING)
    patterns = ideal_patterns(ideal, lambda azimuth, elevation: 0.25 + 0 * azimuth * elevation)
    found = op.beampattern(
        op.URA(3, 5, SPACING, port_patterns=patterns), TAPER, 30, -10, power="radiated"
    )
    assert found == pytest.approx(gain("radiated", 30, -10), rel=1e-3)


def test_a_wrong_setting_is_named():
    with pytest.raises(op.InputError, match=r"power.*total, per-amplifier"):
        op.beampattern(op.URA(3, 5), TAPER, 0, power="eirp")
    with pytest.raises(op.InputError, match="own power: set that key"):
        op.plots.gain_cdf(run("beampattern", "3x5", grid_step_deg=30), power="radiated")


# Two polarisations.


def test_one_stream_on_both_polarisations_has_twice_the_amplifiers():
    array, both = op.URA(3, 5, SPACING), op.Precoder(TAPER, scheme="dual-polarised")
    single, dual = (op.pattern_metrics(array, each, amplifier_dbm=20) for each in (TAPER, both))
    assert dual.peak_gain_db == pytest.approx(single.peak_gain_db)
    assert dual.eirp_dbm == pytest.approx(20 + db(30 * gain("per-amplifier", 25, -12)), abs=0.02)
    assert (both.amplifiers, both.streams) == (30, 1)

    kinds = "steered", "chirp", "single-antenna", "zadoff-chu", "designed"
    entries = [{"kind": kind, "scheme": "dual-polarised"} for kind in kinds]
    for entry in entries[-2:]:
        entry["count"] = 1
    result = run("beampattern", "2x3", precoders=entries, region=REGION, grid_step_deg=30)
    assert result.table["amplifiers"].tolist() == [12] * 5
    for row in range(5):
        np.testing.assert_array_equal(*result.arrays[f"weights_{row}"])


def test_one_stream_on_both_polarisations_fades_apart():
    entry = {"weights": TAPER, "scheme": "dual-polarised"}
    table = run("ber", "3x5", precoders=entry, channel="rayleigh", ebno_db=5).table
    assert oracles.within_interval(table, oracles.qpsk_in_rayleigh(5, branches=2))


def test_the_dual_polarised_literatures_comparison_by_a_direct_sum():
    result = op.run_study(Path(__file__).parents[2] / "configs/equal_amplifiers.yaml", workers=1)
    azimuths, n = np.linspace(-60, 60, 2401), np.arange(7)
    element = 10 ** (0.8 - 1.2 * (azimuths / 90) ** 2)
    phases = np.exp(1j * np.pi * np.outer(n, np.sin(np.radians(azimuths))))
    phase_taper = np.exp(1j * np.radians(180 * n + 80 * np.abs(n - 3) ** 3))
    outer = [-0.1042 + 0.0116j, 0.0073 + 0.453j, 1]
    amplitude_taper = np.array([*outer, -0.0167 - 0.8769j, *outer[::-1]])
    pair = result.arrays["weights_0"][:, 0]
    assert oracles.is_golay(pair * np.sqrt(14), (7,), 2, 1e-9)

    pairs = [pair * np.sqrt(14), *([each] * 2 for each in (phase_taper, amplitude_taper, n**0))]
    # Each of the 14 amplifiers gives at most 1 W, which is 30 dBm.
    eirps_dbm = 30 + db([element * (np.abs(each @ phases) ** 2).sum(axis=0) for each in pairs])
    table = result.table
    assert table["eirp_dbm"] == pytest.approx(eirps_dbm.max(axis=1), abs=0.02)
    assert table["peak_gain_db"] == pytest.approx(eirps_dbm.max(axis=1) - 30 - db(14), abs=0.02)
    assert table["min_eirp_dbm"][:3] == pytest.approx(eirps_dbm[:3].min(axis=1), abs=0.05)
    assert table["power_change_db"] == pytest.approx([0, 0, -3.40, 0], abs=0.005)
    assert "Complementary pair is best" in result.verdict


# Plots.


def cut_at(ax, azimuth_deg):
    angles, levels = ax.lines[0].get_data()
    return np.interp(np.radians(azimuth_deg), angles, levels)


@pytest.mark.parametrize("power", POWERS)
def test_plots_of_an_array_take_the_setting(power):
    array, expected = op.URA(3, 5, SPACING), db(gain(power, 30, -10))
    drawn = op.plots.pattern_map(array, TAPER, power=power)
    assert value_at(drawn, 30, -10) == pytest.approx(expected, abs=0.01)
    assert (power in drawn.figure.axes[-1].get_ylabel()) == (power != "total")
    drawn = op.plots.pattern_cut(array, TAPER, at_deg=-10, power=power)
    assert cut_at(drawn, 30) == pytest.approx(expected, abs=0.01)
    drawn = op.plots.gain_cdf(array, TAPER, power=power)
    assert drawn.lines[0].get_xdata().max() == pytest.approx(db(gain(power, 25, -12)), abs=0.05)


@pytest.mark.parametrize("power", POWERS)
def test_cuts_and_maps_show_the_eirp(power):
    sent = op.Precoder(TAPER, scheme="dual-polarised")
    keys = KEYS | {"precoders": sent, "power": power, "cut_elevation_deg": -10}
    result = run("beampattern", "3x5", **keys, grid_step_deg=10)
    expected = 23 + db(30 * gain("per-amplifier", 30, -10))
    for source, cut in ((result,), {}), ((op.URA(3, 5, SPACING), sent), {"at_deg": -10}):
        drawn = op.plots.pattern_map(*source, amplifier_dbm=23)
        assert value_at(drawn, 30, -10) == pytest.approx(expected, abs=0.01)
        assert drawn.figure.axes[-1].get_ylabel() == "EIRP (dBm)"
        drawn = op.plots.pattern_cut(*source, **cut, amplifier_dbm=23)
        assert cut_at(drawn, 30) == pytest.approx(expected, abs=0.01)


def test_a_sweeps_eirp_is_that_of_its_own_slot():
    beams = np.concatenate([oracles.beam((2, 4), 0.5, azimuth, 0) for azimuth in (30, -30)])
    sweep = op.Precoder(beams, combining="best")
    result = run("beampattern", "2x4", precoders=sweep, amplifier_dbm=10, grid_step_deg=10)
    for source in (result,), (op.URA(2, 4), sweep):
        drawn = op.plots.pattern_cut(*source, amplifier_dbm=10)
        assert cut_at(drawn, 30) == pytest.approx(10 + db(8 * 8), abs=0.01)
    assert {"eirp_maps", "eirp_cuts_2x4"} < set(op.make_figures(result))


def test_a_sweep_is_limited_by_its_amplifiers_in_each_slot():
    """One antenna at a time is one amplifier at a time, however evenly they share the work."""
    sweep = op.Precoder(np.eye(4).reshape(4, 1, 4), combining="best")
    metrics = op.pattern_metrics(op.URA(1, 4), sweep, amplifier_dbm=30)
    assert (metrics.eirp_dbm, metrics.amplifier_utilisation) == pytest.approx((30, 0.25))
