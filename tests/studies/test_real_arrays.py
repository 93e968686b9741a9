"""Panels and port patterns, through the configs of the studies that need no Sionna."""

import gc
import json
from dataclasses import replace

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from coupled_dipoles import Dipoles
from oracles import db, random_weights
from ports import direct_fields, ideal_arrays, ideal_patterns, places

import omniprecode as op

SPACING = [0.7, 0.5]
PANELS = {"spacing": SPACING, "panels": "2x3", "panel_spacing": [2.3, 1.9]}
Z, Y = -places(4, 0.7, 2, 2.3), places(6, 0.5, 3, 1.9)
WEIGHTS = random_weights(2, 4, 6)
TOWARD = {"kind": "los", "azimuth_deg": 25, "elevation_deg": [-12, 2]}
REGION = {"azimuth_deg": [-10, 50], "elevation_deg": [-20, -5]}
BEAM = {"kind": "steered", "azimuth_deg": 25, "elevation_deg": -12}
SMALL = {"grid_step_deg": 15, "details": False}


def panel_gain(weights, *angles):
    return (np.abs(direct_fields(np.asarray(weights), Z, Y, *angles)) ** 2).sum(axis=0)


@covers("beampattern.array.{panels,panel_spacing}")
def test_the_pattern_of_panels():
    result = run("beampattern", "4x6", array=PANELS, precoders=[WEIGHTS, BEAM], region=REGION)
    arrays = result.arrays_for(precoder="Own weights")
    exact = panel_gain(WEIGHTS, arrays["azimuth_deg"], arrays["elevation_deg"][:, None])
    np.testing.assert_allclose(10 ** (arrays["gain_db"] / 10), exact, 1e-5, 1e-9)
    inside = panel_gain(WEIGHTS, *oracles.directions(**REGION))
    assert result.table["peak_gain_db"] == pytest.approx([db(inside.max()), db(24)], abs=0.05)


@covers("ber.array.{panels,panel_spacing} rate.array.{panels,panel_spacing}")
@covers("detection.array.{panels,panel_spacing}")
def test_the_links_of_panels():
    keys = {"array": PANELS, "precoders": WEIGHTS, "channel": TOWARD}
    gains = panel_gain(WEIGHTS, 25, [-12, 2])
    table = run("ber", "4x6", **keys, ebno_db=0).table
    assert oracles.within_interval(table, oracles.ber_in_noise("qpsk", db(gains)))
    assert run("rate", "4x6", **keys, snr_db=0).table["ergodic_rate_theory"] == pytest.approx(
        np.log2(1 + gains)
    )
    table = run("detection", "4x6", **keys, snr_db=10, max_trials=10).table
    assert table["miss_theory"] == pytest.approx(oracles.missed(10 * gains))


@covers("impairments.array.{panels,panel_spacing}")
def test_random_errors_on_panels():
    keys = {"array": PANELS, "region": REGION, "sweep": {"phase_error_deg": [0, 10]}, "trials": 100}
    table = run("impairments", "4x6", **keys).table
    pair = np.asarray(op.precoders.golay(op.URA(4, 6, **PANELS)))
    errors = np.exp(1j * np.radians(10) * np.random.default_rng(0).standard_normal((400, 4, 6)))
    grid = oracles.directions(**REGION, count=30)
    factors = np.array([panel_gain(pair * error, *grid) for error in errors])
    ripple = np.sqrt(np.mean(factors.var(axis=(1, 2)) / factors.mean(axis=(1, 2)) ** 2))
    assert table["ripple_db"][0] < 1e-3
    # One transmitter's rms ripple scatters by a quarter, so these are four deviations of the mean.
    assert table["rms_ripple"][1] == pytest.approx(ripple, rel=0.12)
    assert table["rms_ripple_theory"][1] == pytest.approx(ripple, rel=0.06)


def test_a_set_that_the_gaps_spoil_has_no_theory_of_a_flat_one():
    keys = {"array": {"panels": "1x2", "panel_spacing": 3.2}, "sweep": {"phase_error_deg": 0}}
    table = run("impairments", "6x10", precoders=[op.golay_set((6, 10))], **keys).table
    assert table["ripple_db"][0] == pytest.approx(8.0, abs=0.1)  # as in docs/multi-panel.md
    assert np.isnan(table["rms_ripple_theory"][0])


def test_notes_say_what_the_gaps_spoil():
    many = np.concatenate([op.golay_set((6, 10))] * 4)
    array = {"panels": "1x2", "panel_spacing": 2.3}
    result = run(
        "beampattern", "6x10", array=array, precoders=["golay", "zadoff-chu", many], **SMALL
    )
    spoilt = [note.split(" is made")[0] for note in result.notes if "evenly spaced" in note]
    assert spoilt == ["Zadoff-Chu", "Own weights"] and "autocorrelation_2" not in result.arrays
    assert "closer than if they abutted" in " ".join(result.notes)
    assert f"as narrow as {np.degrees(1 / 4.8):.0f} degrees" in " ".join(result.notes)


def test_notes_say_when_panels_have_no_effect():
    keys = {"precoders": "steered", "max_bits": 10, "ebno_db": 0}
    assert "panels abut" in " ".join(run("ber", "4x6", array={"panels": "2x3"}, **keys).notes)
    notes = run("ber", "4x6", array=PANELS, channel="rayleigh", **keys).notes
    assert "array.panel_spacing does not enter the rayleigh channel here." in notes


# Port patterns.

SMALL_WEIGHTS = random_weights(2, 2, 3)
FAULTS = {"dead_antennas": [[0, 2]], "phase_bits": 3, "gain_error_db": 1}
PRECODERS = [
    "golay",
    BEAM | {"impairments": FAULTS},
    {"weights": SMALL_WEIGHTS, "scheme": "dual-polarised"},
    {"weights": SMALL_WEIGHTS, "combining": "best"},
]
CLUSTER = {"kind": "cluster", "azimuth_deg": 25, "elevation_deg": -12}


def element(azimuth_deg, elevation_deg):
    """Smooth, and stronger to the left and downward, so that no mirror image passes."""
    az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
    return 0.7 * (1 + 0.5 * np.cos(el) * np.cos(az - 0.4) - 0.2 * np.sin(el)) ** 2


@covers(
    "beampattern.array.port_patterns ber.array.port_patterns rate.array.port_patterns",
    "detection.array.port_patterns impairments.array.port_patterns port_patterns.from_python",
)
def test_ideal_ports_reproduce_the_ideal_array_in_every_study(few_users):
    ideal = op.URA(2, 3, SPACING, element, downtilt_deg=8)
    patterns = ideal_patterns(ideal, element, slants_deg=(45, -45), step=10)
    arrays = ideal, replace(ideal, element="isotropic", port_patterns=patterns)
    coded, sweep = PRECODERS[:3], {"phase_error_deg": 10, "dead_fraction": 0.3, "phase_bits": 2}
    studies = [
        ("beampattern", SMALL | {"region": REGION, "amplifier_dbm": 30}),
        ("impairments", {"region": REGION, "sweep": sweep, "trials": 5}),
        ("ber", {"channel": TOWARD, "ebno_db": 0, "max_bits": 100}),
        ("ber", {"channel": CLUSTER, "ebno_db": 0, "max_bits": 100, "precoders": coded}),
        ("rate", {"channel": TOWARD | {"kind": "rician"}, "snr_db": 0, "precoders": coded}),
        ("detection", {"channel": "sector", "snr_db": 10, "max_trials": 10, "precoders": coded}),
    ]
    for study, keys in studies:
        keys = {"precoders": PRECODERS} | keys
        exact, found = (run(study, "2x3", array=array, **keys).table for array in arrays)
        is_simulated = any(name.endswith("_low") for name in exact)  # then compare the theory
        names = [name for name in exact if exact[name].dtype.kind == "f"]
        names = [name for name in names if name.endswith("_theory") == is_simulated]
        assert names
        for name in names:
            close = {"abs": 0.02} if name.endswith(("_db", "_dbm")) else {"rel": 0.01, "abs": 1e-3}
            assert found[name] == pytest.approx(exact[name], nan_ok=True, **close), (study, name)


@pytest.mark.search
def test_ideal_ports_reproduce_the_ideal_arrays_searches():
    ideal = op.URA(2, 4, SPACING, element)
    solved = op.URA(2, 4, SPACING, port_patterns=ideal_patterns(ideal, element, step=10))
    keys = SMALL | {"region": REGION, "precoders": ["designed", "chirp", "beam-sweep"]}
    exact, found = (run("beampattern", None, array=a, **keys).table for a in (ideal, solved))
    assert found["min_gain_db"][0] == pytest.approx(exact["min_gain_db"][0], abs=0.1)
    assert found["bound_db"][0] == pytest.approx(exact["bound_db"][0], abs=0.1)
    assert found["p5_gain_db"] == pytest.approx(exact["p5_gain_db"], abs=0.3)


@pytest.fixture(scope="module")
def crossed(tmp_path_factory):
    """Two polarisations in turn, along the rows, as volts for 0.5 W at two frequencies."""
    dipoles, path = Dipoles(2, 3, slants_deg=(20, -70)), tmp_path_factory.mktemp("far") / "a.npz"
    theta, phi = np.arange(0, 181, 7.5), np.arange(0, 361, 7.5)
    volts = dipoles.port_fields(theta, phi)[[0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11]] * 29.979**0.5
    both = np.array([0.5 * volts, volts])
    fields = {"e_theta": both[..., 0], "e_phi": both[..., 1]}
    np.savez(path, theta_deg=theta, phi_deg=phi, frequency_ghz=[3, 3.5], **fields)
    keys = {"frequency_ghz": 3.5, "power_w": 0.5, "port_order": "along-rows", "boresight": "x"}
    return dipoles, keys | {"path": path, "dual_polarised": "in-turn", "phase_origin": "shared"}


@covers(
    "port_patterns.{path,frequency_ghz,power_w,port_order,boresight,up}",
    "port_patterns.{dual_polarised,polarisation,phase_origin}",
)
def test_each_key_reaches_the_reader(crossed):
    dipoles, files = crossed
    # With -z up, the array is seen upside down: its ports run backward, and so do both angles.
    files = files | {"polarisation": 2, "up": "-z", "port_order": "by-position"}
    array = {"spacing": dipoles.spacing, "port_patterns": files}
    keys = {"precoders": SMALL_WEIGHTS, "channel": TOWARD, "snr_db": 0}
    result = run("rate", "2x3", array=array, **keys)
    waves = np.pad(SMALL_WEIGHTS[:, ::-1, ::-1].reshape(2, 6, order="F"), ((0, 0), (6, 0)))
    gains = dipoles.gain(waves, -25, np.array([12, -2]))
    assert result.table["ergodic_rate_theory"] == pytest.approx(np.log2(1 + gains), abs=0.005)
    assert "keeping polarisation 2" in result.notes[0] and "0.5 W" in result.notes[0]


@pytest.mark.parametrize(
    ("keys", "sign", "spacing"),
    [({"up": "-z", "port_order": "by-position"}, -1, 0.5), ({"phase_origin": "each-port"}, 1, 1)],
)
def test_the_axes_and_the_phase_origin_are_taken_at_their_word(keys, sign, spacing, tmp_path):
    """Upside down, the element is mirrored. Phases that are counted twice double the spacing."""
    np.savez(tmp_path / "a.npz", **ideal_arrays([0], [-0.25, 0.25], element, step=10))
    array = {"port_patterns": {"path": tmp_path / "a.npz", "boresight": "x"} | keys}
    weights, angles = random_weights(1, 1, 2), (25, np.array([-12, 2]))
    table = run("rate", "1x2", array=array, precoders=weights, channel=TOWARD, snr_db=0).table
    gains = element(*(sign * angle for angle in angles)) * oracles.gain(weights, spacing, *angles)
    assert table["ergodic_rate_theory"] == pytest.approx(np.log2(1 + gains), abs=0.005)


def test_a_link_hears_the_leakage_between_two_polarisations(crossed):
    dipoles, files = crossed
    sent = {"weights": SMALL_WEIGHTS, "scheme": "dual-polarised"}
    array = {"spacing": dipoles.spacing, "port_patterns": files}
    table = run("ber", "2x3", array=array, precoders=sent, channel=TOWARD, ebno_db=0).table
    waves = SMALL_WEIGHTS.swapaxes(1, 2).reshape(1, 12)
    exact = oracles.ber_in_noise("qpsk", db(dipoles.gain(waves, 25, np.array([-12, 2]))))
    assert table["ber_theory"] == pytest.approx(exact, rel=0.01)
    assert oracles.within_interval(table, exact)


def test_streams_on_ports_of_different_polarisations_fade_apart_in_a_narrow_cluster():
    both = ideal_patterns(op.URA(1, 2), slants_deg=(0, 90), step=15)
    array = op.URA(
        1, 2, port_patterns=replace(both, fields=both.fields[[0, 3]], dual_polarised=None, names=())
    )
    narrow = CLUSTER | {"azimuth_spread_deg": 0.1, "elevation_spread_deg": 0.1}
    keys = {"precoders": [np.eye(2).reshape(2, 1, 2)], "channel": narrow, "max_bits": 100}
    table = run("ber", None, array=array, ebno_db=10, **keys).table
    assert table["ber_theory"] == pytest.approx(oracles.qpsk_in_rayleigh(10, branches=2), rel=0.01)


def test_notes_say_what_is_driven_and_what_the_fields_contradict(crossed):
    array = {"spacing": [0.6, 0.9], "port_patterns": crossed[1]}
    notes = " ".join(run("beampattern", "2x3", array=array, precoders="golay", **SMALL).notes)
    assert "Golay drives only the first polarisation's ports" in notes
    assert "contradict the spacing" in notes and "Ripple is that of the gain over" in notes


def test_an_msi_export_takes_the_ports_frequency(crossed, tmp_path):
    array = {"port_patterns": crossed[1] | {"frequency_ghz": 3}}
    config = op.load_config({"study": "beampattern", "sizes": "2x3", "array": array})
    assert config.known_carrier_ghz == 3
    op.save_pattern(tmp_path / "a.msi", config.array.of_size((2, 3)), SMALL_WEIGHTS)
    assert "FREQUENCY 3000" in (tmp_path / "a.msi").read_text()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"array": {"element": "cosine"}}, "array.element: port_patterns already hold the element"),
        ({"array": {"subarray": "2x1"}}, "array.subarray: port_patterns already hold the subarray"),
        ({"array": {"impairments": {"coupling_db": -20}}}, "coupling_db: .* hold the coupling"),
        (
            {"precoders": BEAM | {"impairments": {"coupling_matrix": np.eye(6)}}},
            "hold the coupling",
        ),
        ({"study": "impairments", "sweep": {"coupling_db": -20}}, "sweep.coupling_db: .* hold"),
        ({"sizes": ["2x3", "3x2"]}, "those of one array"),
        ({"study": "sizes"}, "array.port_patterns: it has no effect"),
        ({"array": {"port_patterns": "none_*.ffs"}}, "path: .*matches no file"),
        ({"array": {"port_patterns": {"boresight": "x"}}}, "path: this key is required"),
    ],
)
def test_what_does_not_go_with_port_patterns_is_refused_before_any_is_read(keys, words, tmp_path):
    (tmp_path / "a.ffs").write_text("never read")
    array = {"port_patterns": tmp_path / "a.ffs"} | keys.get("array", {})
    with pytest.raises(op.InputError, match=words):
        op.load_config({"study": "beampattern", "sizes": "2x3"} | keys | {"array": array})


def test_the_files_are_read_with_progress_and_count_as_inputs(tmp_path):
    Dipoles(1, 2).write(tmp_path / "far", step_deg=15)
    (tmp_path / "c.yaml").write_text(
        "study: rate\nsizes: 1x2\nsnr_db: 0\narray:\n  port_patterns: far\\port_*.ffs\n"
    )
    config, seen = op.load_config(tmp_path / "c.yaml"), []
    assert [path.name for path in config.input_files()] == ["port_1.ffs", "port_2.ffs"]
    op.run_study(config, workers=1, progress=lambda *step: seen.append(step))
    assert seen[:2] == [("Reading port patterns", 1, 2), ("Reading port patterns", 2, 2)]


def test_patterns_from_python_are_named_and_not_copied(tmp_path):
    def rates(config, *overrides):
        return op.run_study(op.load_config(config, overrides), workers=1).table[
            "ergodic_rate_theory"
        ]

    arrays = ideal_arrays([0], [-0.25, 0.25], element, step=15)
    np.savez(tmp_path / "a.npz", **arrays)
    read = op.load_port_patterns(tmp_path / "a.npz", boresight="x")
    halved = replace(read, fields=read.fields / 2**0.5)  # which no file holds
    keys = {"study": "rate", "precoders": "golay", "snr_db": 0, "channel": "los"}
    saved = [
        json.dumps(op.load_config(keys | {"array": op.URA(1, 2, port_patterns=p)}).resolved())
        for p in (read, halved)
    ]
    from_file, from_numbers = map(json.loads, saved)
    assert max(map(len, saved)) < 2000
    assert rates(from_numbers) == pytest.approx(np.log2(1 + element(0, 0) / 2), abs=1e-3)
    turned = rates(from_file, "array.port_patterns.boresight=-x")
    assert turned == pytest.approx(np.log2(1 + element(180, 0)), abs=1e-3)

    del read, halved
    for step in 20, 30, 45, 60:  # the last four that were used are cached
        other = op.URA(1, 1, port_patterns=ideal_patterns(op.URA(1, 1), step=step))
        op.beampattern(other, [[1]], 0)
    gc.collect()
    assert rates(from_file) == pytest.approx(np.log2(1 + element(0, 0)), abs=1e-3)
    with pytest.raises(op.InputError, match="came from Python as numbers"):
        op.load_config(from_numbers)


@covers("element.file.{frequency_ghz,power_w}")
def test_one_far_field_serves_as_the_element(tmp_path):
    lone = Dipoles(1, 1, slants_deg=(30,))
    lone.write_port(tmp_path / "one.ffs", 0, step_deg=5)
    file = {"path": tmp_path / "one.ffs", "frequency_ghz": 3.5, "power_w": 1}  # twice the stated
    keys = {"precoders": SMALL_WEIGHTS, "channel": TOWARD, "snr_db": 0}
    table = run("rate", "2x3", array={"element": file}, **keys).table
    angles = 25, np.array([-12, 2])
    gains = lone.gain([[1]], *angles) / 2 * oracles.gain(SMALL_WEIGHTS, 0.5, *angles)
    assert table["ergodic_rate_theory"] == pytest.approx(np.log2(1 + gains), abs=0.01)
