"""Arrays whose ports each have a pattern, against ideal arrays and coupled dipoles."""

import re
from dataclasses import replace

import numpy as np
import oracles
import pytest
from coupled_dipoles import Dipoles
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import db, random_weights
from ports import as_patterns, ideal_arrays, ideal_patterns

import omniprecode as op
from omniprecode.antenna.response import response_of
from omniprecode.antenna.solved.placement import placement_of

THETA, PHI = np.arange(0, 181, 5), np.arange(0, 361, 5)
SPACING, SECTOR = (0.7, 0.5), ((-20, 60), (-30, -5))
PLAIN = op.URA(2, 3, SPACING)
WEIGHTS = random_weights(2, 2, 3)
ANGLES = oracles.scattered(300)


def solved(dipoles, **settings):
    ports = op.PortPatterns(THETA, PHI, dipoles.port_fields(THETA, PHI), **settings)
    return op.URA(dipoles.rows, dipoles.columns, dipoles.spacing, port_patterns=ports)


def waves(weights):
    """As (streams, ports), down each column."""
    return np.reshape(np.asarray(weights), (len(weights), -1), order="F")


def doubts(patterns, *size, spacing=SPACING, **keys):
    return " ".join(placement_of(op.URA(*size, spacing, port_patterns=patterns, **keys)).doubts)


@settings(max_examples=15)
@given(st.integers(1, 3), st.integers(1, 4), st.floats(0.3, 1.2), st.floats(-30, 30), st.booleans())
def test_ideal_ports_give_the_ideal_array(rows, columns, step, tilt_deg, has_own_origins):
    ideal = op.URA(rows, columns, (step, 0.5), downtilt_deg=tilt_deg)
    scale = 0 if has_own_origins else 1  # which the phase slopes must find out
    patterns = as_patterns(ideal_arrays(scale * ideal.z, scale * ideal.y, step=10))
    array, weights = replace(ideal, port_patterns=patterns), random_weights(2, rows, columns)
    found, exact = (op.stream_fields(each, weights, *ANGLES) for each in (array, ideal))
    np.testing.assert_allclose(found, exact, atol=1e-3)
    radiated = response_of(array).radiation.power(weights)
    assert radiated == pytest.approx(oracles.radiated(weights, (step, 0.5)), rel=0.002)


@pytest.mark.parametrize("boresight", ["x", "-x", "y", "-y", "z", "-z"])
def test_the_gain_holds_up_to_a_ground_plane_in_any_frame(boresight):
    dipoles = Dipoles(2, 3)
    ahead = np.eye(3)["xyz".index(boresight[-1])] * (-1 if "-" in boresight else 1)
    up = np.eye(3)[1 if "z" in boresight else 2]
    frame = np.column_stack([ahead, np.cross(up, ahead), up])
    theta, phi = np.broadcast_arrays(*map(np.radians, (THETA[:, None], PHI)))

    def units(theta, phi):
        """Toward a direction, along its theta, and along its phi."""
        toward, along_theta = (
            np.stack([np.sin(t) * np.cos(phi), np.sin(t) * np.sin(phi), np.cos(t)], -1)
            for t in (theta, theta + np.pi / 2)
        )
        return np.stack([toward, along_theta, np.cross(toward, along_theta)], -2)

    solvers = units(theta, phi) @ frame
    x, y, z = np.moveaxis(solvers[..., 0, :], -1, 0)
    own = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    volts = np.array([dipoles.far_field(port, *np.degrees(own)) for port in np.eye(6)])
    turned = np.einsum("ntpk,tpkx,tplx->ntpl", volts, units(*own)[..., 1:, :], solvers[..., 1:, :])
    patterns = op.PortPatterns(THETA, PHI, turned / 59.9585**0.5, frame)
    angles = np.arange(-179, 180, 2), np.arange(-59, 60, 4)[:, None]
    gain = op.beampattern(op.URA(2, 3, dipoles.spacing, port_patterns=patterns), WEIGHTS, *angles)
    exact = dipoles.gain(waves(WEIGHTS), *angles)
    assert not gain[exact == 0].any()
    assert np.abs(db(gain[exact > 0.01] / exact[exact > 0.01])).max() < 0.05


def test_the_metrics_are_those_of_the_dipoles_and_ripple_is_about_the_ports_mean():
    dipoles, angles = Dipoles(2, 3), oracles.directions(*SECTOR, count=120)
    metrics = op.pattern_metrics(solved(dipoles), WEIGHTS, *SECTOR)
    gain, mean = dipoles.gain(waves(WEIGHTS), *angles), dipoles.gain(np.eye(6), *angles)
    assert [metrics.min_gain_db, metrics.peak_gain_db, metrics.ripple_db] == pytest.approx(
        [db(gain.min()), db(gain.max()), np.ptp(db(gain / mean))], abs=0.02
    )
    accepted = sum(map(dipoles.accepted_watts, waves(WEIGHTS))) / np.linalg.norm(WEIGHTS) ** 2
    assert metrics.radiated_power_db == pytest.approx(db(accepted), abs=0.01)


def test_a_region_behind_the_ground_plane_is_refused():
    array, behind = solved(Dipoles(1, 2)), {"azimuth_deg": (120, 150)}
    for call in (
        lambda: op.pattern_metrics(array, [[1, 1]], **behind),
        lambda: op.design(array, **behind),
        lambda: op.design(array, **behind, goal="flat", shape="element"),
    ):
        with pytest.raises(op.InputError, match="almost nothing toward"):
            call()


@pytest.mark.parametrize(("slants_deg", "leakage"), [((45, -45), 0), ((45, -35), 0.1736)])
def test_two_polarisations_add_as_vectors(slants_deg, leakage):
    """Slants that are 80 degrees apart share cos(80 degrees) of their field."""
    array = replace(PLAIN, port_patterns=ideal_patterns(PLAIN, slants_deg=slants_deg))
    first, second = oracles.fields(WEIGHTS, SPACING, *ANGLES)
    exact = abs(first) ** 2 + abs(second) ** 2 + 2 * leakage * (first * second.conj()).real
    sent = op.Precoder(WEIGHTS, scheme="dual-polarised")
    assert op.beampattern(array, sent, *ANGLES) == pytest.approx(exact, abs=1e-3)
    # Under a code, both matrices go to the first polarisation.
    coded = oracles.gain(WEIGHTS, SPACING, *ANGLES)
    assert op.beampattern(array, WEIGHTS, *ANGLES) == pytest.approx(coded, abs=1e-3)


@pytest.mark.search
def test_a_design_for_two_polarisations_keeps_its_scheme_wherever_it_goes(tmp_path):
    dipoles = Dipoles(2, 3, slants_deg=(45, -45))
    array = solved(dipoles, dual_polarised="in-blocks")
    design = op.design(array, *SECTOR, scheme="dual-polarised")
    exact = dipoles.gain(waves(design).reshape(1, -1), *oracles.directions(*SECTOR, count=120))
    assert design.min_gain_db == pytest.approx(db(exact.min()), abs=0.02)
    assert design.min_gain_db < design.bound_db
    np.testing.assert_allclose(abs(design.arrays), abs(design.arrays[0, 0, 0]))
    assert op.pattern_metrics(array, design, *SECTOR).min_gain_db == pytest.approx(
        design.min_gain_db, abs=0.02
    )
    op.save_weights(tmp_path / "w.npz", design)
    config = op.load_config({"study": "ber", "array": array, "precoders": [design]})
    faulty = op.Impairments(phase_error_deg=3).apply(array, design)
    for kept in op.load_weights(tmp_path / "w.npz"), config.precoders[0], faulty:
        assert kept.scheme == "dual-polarised"


@pytest.mark.search
def test_toward_one_direction_the_bound_is_the_matched_filters_gain():
    dipoles = Dipoles(2, 3)
    design = op.design(solved(dipoles), (35, 35), (-20, -20), count=1)
    fields = dipoles.port_fields([110], [35])[:, 0, 0, 0]  # upright dipoles have no other part
    assert design.bound_db == pytest.approx(db(np.sum(abs(fields) ** 2)), abs=0.01)
    assert design.min_gain_db == pytest.approx(db(np.sum(abs(fields)) ** 2 / 6), abs=0.01)


def test_a_wrong_order_is_named_with_the_one_that_fits(caplog):
    along_rows = ideal_patterns(PLAIN).fields[[0, 2, 4, 1, 3, 5]]
    assert "They fit along-rows" in doubts(op.PortPatterns(THETA, PHI, along_rows), 2, 3)
    assert "contradict port_order down-columns" in caplog.text
    shuffled = op.PortPatterns(THETA, PHI, along_rows[[3, 0, 5, 1, 4, 2]])
    assert "They fit by-position" in doubts(shuffled, 2, 3)
    for patterns in (
        op.PortPatterns(THETA, PHI, along_rows, port_order="along-rows"),
        replace(shuffled, port_order="by-position"),
    ):
        assert "contradict" not in doubts(patterns, 2, 3)
        gain = op.beampattern(replace(PLAIN, port_patterns=patterns), WEIGHTS, *ANGLES)
        assert gain == pytest.approx(oracles.gain(WEIGHTS, SPACING, *ANGLES), abs=1e-3)


def test_a_wrong_spacing_or_a_missing_gap_is_named():
    patterns = solved(Dipoles(2, 4, (0.9, 0.5))).port_patterns
    assert doubts(patterns, 2, 4, spacing=(0.9, 0.5)) == ""
    assert "wavelengths apart, where the array has 0.50" in doubts(patterns, 2, 4, spacing=0.5)
    gaps = {"panels": (1, 2), "panel_spacing": 2}
    tiled = ideal_patterns(op.URA(1, 4, **gaps))
    assert "columns 0.50 to 1.50 wavelengths apart" in doubts(tiled, 1, 4)
    assert "contradict" not in doubts(tiled, 1, 4, **gaps)


def test_patterns_that_no_passive_array_has_are_told():
    close = op.URA(1, 4, 0.25)
    most = np.linalg.eigvalsh(np.sinc(0.5 * np.subtract.outer(range(4), range(4)))).max()
    said = doubts(ideal_patterns(close), 1, 4, spacing=0.25)
    assert f"radiate {db(most):.1f} dB more than they are fed" in said
    twice = op.PortPatterns(THETA, PHI, ideal_patterns(PLAIN).fields[[0, 1, 2, 3, 4, 4]])
    with pytest.raises(op.InputError, match="port 5 and port 6 hold the same pattern"):
        op.beampattern(replace(PLAIN, port_patterns=twice), WEIGHTS, 0)


def test_a_noisy_field_is_told():
    fields = ideal_patterns(PLAIN).fields.copy()
    fields[3] += 0.1 * random_weights(*fields[3].shape)
    assert "port 4 is noisy" in doubts(op.PortPatterns(THETA, PHI, fields), 2, 3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"element": "tr38901"}, "already hold the element"),
        ({"subarray": "2x1"}, "already hold the subarray"),
        ({"columns": 4}, "holds 6 ports, and a 2x4 array has 8"),
        ({"rows": 1}, "set dual_polarised"),
        ({"port_patterns": "far/*.ffs"}, "load_port_patterns"),
    ],
)
def test_an_array_that_does_not_fit_its_patterns_is_refused(change, words):
    with pytest.raises(op.InputError, match=words):
        replace(PLAIN, **{"port_patterns": ideal_patterns(PLAIN, step=15)} | change)


@pytest.mark.parametrize("fault", [{"coupling_db": -20}, {"coupling_matrix": np.eye(6)}])
def test_a_second_coupling_is_refused(fault):
    array, faults = solved(Dipoles(2, 3)), op.Impairments(**fault)
    with pytest.raises(op.InputError, match="already hold the coupling"):
        faults.apply(array, WEIGHTS)
    with pytest.raises(op.InputError, match="already hold the coupling"):
        op.design(array, *SECTOR, impairments=faults)


@pytest.mark.parametrize("weights", [[[[1]], [[0]]], [[[0]], [[1j]]]])
def test_one_port_of_two_gains_no_diversity_from_its_scheme(weights):
    """Away from boresight, a slanted dipole's polarisation turns."""
    dipoles = Dipoles(1, 1, slants_deg=(45, -45))
    array, sent = (
        solved(dipoles, dual_polarised="in-blocks"),
        op.Precoder(weights, "dual-polarised"),
    )
    gain = dipoles.gain(np.reshape(weights, (1, 2)), 50, -20)
    cluster = op.Cluster(50, -20, 0.1, 0.1)
    exact = oracles.qpsk_in_rayleigh(20 + db(gain), branches=1)
    assert op.exact_ber(array, sent, 20, channel=cluster) == pytest.approx(exact, rel=0.01)
    first_alone = op.beampattern(array, [[1]], [50, 0], -20)
    assert first_alone == pytest.approx(dipoles.gain([[1, 0]], [50, 0], -20), rel=0.01)


def test_two_orthogonal_polarisations_keep_their_own_fields():
    array = replace(PLAIN, port_patterns=ideal_patterns(PLAIN, slants_deg=(45, -45)))
    fields = op.stream_fields(array, op.Precoder(WEIGHTS, "dual-polarised"), *ANGLES)
    np.testing.assert_allclose(fields, oracles.fields(WEIGHTS, SPACING, *ANGLES), atol=1e-3)


def test_fields_with_no_places_cannot_be_sorted_by_position():
    huddled = as_patterns(ideal_arrays(0 * PLAIN.z, 0 * PLAIN.y), port_order="by-position")
    with pytest.raises(op.InputError, match="by-position needs the ports' places"):
        op.beampattern(replace(PLAIN, port_patterns=huddled), WEIGHTS, 0)


def test_an_array_is_only_counted_when_it_is_made_and_its_doubts_are_logged_at_first_use(caplog):
    patterns = ideal_patterns(PLAIN)
    with pytest.raises(op.InputError, match="holds 6 ports"):
        op.URA(2, 2, port_patterns=patterns)
    array = replace(PLAIN, spacing=2 * np.array(PLAIN.steps), port_patterns=patterns)
    assert not caplog.records
    op.precoders.steered(array, 30)  # which goes by the spacing, and sums no field
    assert caplog.records
    arrays = [array, replace(PLAIN, port_patterns=patterns)]
    for each in 2 * arrays:
        op.beampattern(each, WEIGHTS, 0)
    said = [doubt for each in arrays for doubt in placement_of(each).doubts]
    assert [record.message for record in caplog.records] == said


def test_a_spacing_in_millimetres_does_not_move_the_phase_origin():
    patterns = ideal_patterns(PLAIN)
    assert "rows 0.70 wavelengths apart" in doubts(patterns, 2, 3, spacing=(60, 42.8))


def test_conjugated_fields_are_told_from_a_wrong_order():
    conjugated = op.PortPatterns(THETA, PHI, ideal_patterns(PLAIN).fields.conj())
    assert "exp(-jwt)" in doubts(conjugated, 2, 3)


def test_a_design_says_what_its_figures_leave_out():
    array = solved(Dipoles(1, 2, slants_deg=(45, -45)), dual_polarised="in-blocks")
    recipe = op.design(array, (45, 135), (-10, 0), shape="element", time_budget_s=0).recipe
    assert "No precoder on the first polarisation's ports can pass" in recipe
    assert re.search("leaves out 5[01]% of the region", recipe)


def test_a_turn_that_lacks_its_last_step_is_closed():
    whole = ideal_patterns(PLAIN)
    assert op.PortPatterns(THETA, PHI[:-1], whole.fields[:, :, :-1]).phi_deg.tolist() == [*PHI]
    array = replace(PLAIN, port_patterns=op.PortPatterns(THETA, PHI[:-1], whole.fields[:, :, :-1]))
    exact = oracles.gain(WEIGHTS, SPACING, -3, 10)
    assert op.beampattern(array, WEIGHTS, -3, 10) == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"theta_deg": THETA - 90}, "within 0 to 180"),
        ({"theta_deg": THETA[::-1]}, "rising angles"),
        ({"phi_deg": np.radians(PHI)}, "looks like radians"),
        ({"fields": np.ones((2, 73, 37, 2))}, r"shape \(ports, 37, 73, 2\)"),
        ({"fields": np.full((2, 37, 73, 2), np.nan)}, "must be finite"),
        ({"frame": "z"}, "frame"),
        ({"frame": -np.eye(3)}, "must be a rotation"),
        ({"port_order": "sideways"}, "port_order"),
        ({"dual_polarised": True}, "dual_polarised"),
        ({"names": ["a"]}, "each of the 2 ports"),
        ({"locations": np.zeros((2, 3))}, "for phase_origin each-port"),
    ],
)
def test_patterns_made_by_hand_are_checked(change, words):
    given = {"theta_deg": THETA, "phi_deg": PHI, "fields": np.ones((2, 37, 73, 2))}
    with pytest.raises(op.InputError, match=words):
        op.PortPatterns(**given | change)
