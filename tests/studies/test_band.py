"""Metrics over a band, against direct sums at each frequency."""

import logging
from dataclasses import replace
from functools import partial

import numpy as np
import oracles
import pytest
from config_keys import covers, run
from far_field_files import Source, ffs
from oracles import db, random_weights
from ports import direct_fields, ideal_arrays, places

import omniprecode as op

SPACING = np.array([0.7, 0.5])
WEIGHTS = oracles.beam((4, 10), SPACING, 45, -12)
REGION = {"azimuth_deg": [42, 50], "elevation_deg": [-16, -9]}
GRID = oracles.directions(**REGION, count=60)
KEYS = {"region": REGION, "fractional_bandwidth": 0.1}
SMALL = {"grid_step_deg": 15, "details": False}


def lowest_db(weights, ratio, spacing=SPACING):
    return db(oracles.gain(weights, spacing * ratio, *GRID).min())


@covers("beampattern.fractional_bandwidth")
def test_a_beam_squints_and_golay_does_not():
    keys = KEYS | SMALL | {"array": {"spacing": SPACING.tolist()}}
    result = run("beampattern", "4x10", **keys, precoders=["golay", WEIGHTS])
    band, table = result.tables["band"], result.table
    is_golay = band["precoder"] == "Golay"
    ratios = band["frequency_ratio"][~is_golay]
    assert ratios[[0, -1]] == pytest.approx([0.95, 1.05]) and 1 in ratios
    expected = [lowest_db(WEIGHTS, ratio) for ratio in ratios]
    assert band["min_gain_db"][~is_golay] == pytest.approx(expected, abs=0.005)
    assert band["min_gain_db"][is_golay] == pytest.approx(0, abs=1e-6)

    gains_db = db([oracles.gain(WEIGHTS, SPACING * ratio, *GRID).ravel() for ratio in ratios])
    worst = {
        "min_gain_db": gains_db.min(),
        "p5_gain_db": np.percentile(gains_db, 5, axis=1).min(),
        "peak_gain_db": gains_db.max(),
        "ripple_db": np.ptp(gains_db, axis=1).max(),
        "radiated_power_db": db(max(oracles.radiated(WEIGHTS, SPACING * r) for r in ratios)),
    }
    metrics = op.pattern_metrics(
        op.URA(4, 10, SPACING), WEIGHTS, **REGION, fractional_bandwidth=0.1
    )
    for name, value in worst.items():
        assert [table[name][1], getattr(metrics, name)] == pytest.approx([value] * 2, abs=0.05)
    assert "at the worst frequency of a band of 10%" in result.verdict

    for line in (
        op.make_figures(result)["gain_vs_frequency"].axes[0].lines[1],
        (op.plots.gain_over_band(metrics).lines[0]),
    ):
        np.testing.assert_allclose(line.get_data(), [100 * (ratios - 1), expected], atol=0.005)


@covers("impairments.fractional_bandwidth")
def test_the_impairments_study():
    keys = KEYS | {"array": {"spacing": SPACING.tolist()}, "sweep": {"phase_bits": 2}}
    weights = 1j ** np.round(np.angle(WEIGHTS) / (np.pi / 2))
    result = run("impairments", "4x10", **keys, precoders=weights)
    expected = min(lowest_db(weights, ratio) for ratio in (0.95, 1.05))
    assert result.table["min_gain_db"] == pytest.approx(expected, abs=0.005)
    assert "band of 10%" in result.verdict


def test_subarrays_squint_too():
    """The whole array is one of elements, whose weights stay fixed."""
    array = op.URA(2, 10, SPACING, subarray="4x1", subarray_tilt_deg=20)
    ports = oracles.beam((2, 10), SPACING * [4, 1], 45, -12)
    elements = np.kron(ports, oracles.beam((4, 1), SPACING, 0, -20))
    metrics = op.pattern_metrics(array, ports, **REGION, fractional_bandwidth=0.1)
    expected = [lowest_db(elements, ratio) for ratio in metrics.frequency_ratios]
    assert metrics.min_gain_by_frequency_db == pytest.approx(expected, abs=0.005)


def test_the_gaps_between_panels_grow_too():
    array = op.URA(4, 6, SPACING, panels=(2, 3), panel_spacing=(2.3, 1.9))
    z, y, weights = -places(4, 0.7, 2, 2.3), places(6, 0.5, 3, 1.9), random_weights(2, 4, 6)
    metrics = op.pattern_metrics(array, weights, **REGION, fractional_bandwidth=0.2)
    fields = [direct_fields(weights, z * f, y * f, *GRID) for f in metrics.frequency_ratios]
    expected = db((np.abs(fields) ** 2).sum(axis=1).min(axis=(1, 2)))
    assert metrics.min_gain_by_frequency_db == pytest.approx(expected, abs=0.05)
    flat = op.pattern_metrics(array, op.precoders.golay(array), fractional_bandwidth=0.2)
    assert flat.ripple_db < 1e-6


def test_directivity_is_each_frequencys_own():
    array = op.URA(4, 10, SPACING)
    metrics = op.pattern_metrics(
        array, WEIGHTS, **REGION, fractional_bandwidth=0.1, power="radiated"
    )
    expected = [
        lowest_db(WEIGHTS, ratio) - db(oracles.radiated(WEIGHTS, SPACING * ratio))
        for ratio in metrics.frequency_ratios
    ]
    assert metrics.min_gain_by_frequency_db == pytest.approx(expected, abs=0.005)


# Port patterns, from files.

SOURCES = [Source((0, y, z)) for y in (-0.5, 0, 0.5) for z in (0.35, -0.35)]  # down the columns
SMALL_WEIGHTS = oracles.beam((2, 3), SPACING, 20, -12)


def solved(folder, ghz):
    angles = np.arange(0, 181, 10.0), np.arange(0, 361, 10.0)
    for number, source in enumerate(SOURCES, 1):
        (folder / f"port_{number}.ffs").write_text(ffs(source, *angles, ghz=ghz))
    patterns = {"path": folder / "port_*.ffs", "frequency_ghz": 3.5, "boresight": "x"}
    return {"spacing": SPACING.tolist(), "port_patterns": patterns}


def solved_gain(weights, ghz, *angles):
    az, el = np.radians(np.broadcast_arrays(*(angles or GRID)))
    toward = np.stack([np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)], -1)
    by_port = np.asarray(weights).swapaxes(1, 2).reshape(len(weights), -1)
    fields = np.tensordot(by_port, [source.vector(toward, ghz) for source in SOURCES], 1)
    return (np.abs(fields) ** 2).sum(axis=(0, -1)) / np.linalg.norm(weights) ** 2


@pytest.mark.parametrize(
    ("ghz", "used", "said"),
    [
        ((3, 3.325, 3.5, 3.6, 3.675), (3.325, 3.5, 3.6, 3.675), "and not in between"),
        ((3.4, 3.5, 4), (3.4, 3.5), "3.4 to 3.5 GHz, do not span the band of 3.325 to 3.675"),
        ((3.5,), (3.5,), "no frequency but the centre"),
    ],
)
def test_port_patterns_use_their_own_frequencies(ghz, used, said, tmp_path):
    array = solved(tmp_path, ghz)
    result = run("beampattern", "2x3", array=array, precoders=SMALL_WEIGHTS, **KEYS, **SMALL)
    band = result.tables["band"]
    assert 3.5 * band["frequency_ratio"] == pytest.approx(used)
    expected = [db(solved_gain(SMALL_WEIGHTS, each).min()) for each in used]
    assert band["min_gain_db"] == pytest.approx(expected, abs=0.01)
    assert said in " ".join(result.notes)
    assert ("band of 10%" in result.verdict) == (len(used) == 4)


@pytest.mark.search
def test_a_design_for_the_band_of_port_patterns(tmp_path):
    ghz = 3.325, 3.5, 3.675
    files = solved(tmp_path, ghz)["port_patterns"]["path"]
    patterns = op.load_port_patterns(files, 3.5, boresight="x")
    array = op.URA(2, 3, SPACING, port_patterns=patterns)
    beam = op.design(array, **REGION, fractional_bandwidth=0.1)
    radiated = [oracles.sphere_mean(partial(solved_gain, beam.arrays, each), 30) for each in ghz]
    gains = [solved_gain(beam.arrays, each).min() for each in ghz]
    lowest = db(min(gains / np.maximum(1, radiated)))
    assert beam.min_gain_db == pytest.approx(lowest, abs=0.01)
    assert beam.min_gain_db <= beam.bound_db
    wider = op.design(array, **REGION, fractional_bandwidth=0.2).recipe
    assert "dBi over a band of 10%" in wider and "do not span" in wider


def test_port_patterns_given_from_python_keep_their_frequencies(tmp_path):
    ideal, ratios = op.URA(2, 3, SPACING), np.array([0.95, 1, 1.05])
    arrays = [ideal_arrays(ideal.z * ratio, ideal.y * ratio, step=10) for ratio in ratios]
    stacked = {name: np.stack([each[name] for each in arrays]) for name in ("e_theta", "e_phi")}
    np.savez(tmp_path / "ports.npz", **arrays[0] | stacked, frequency_ghz=3.5 * ratios)
    patterns = op.load_port_patterns(tmp_path / "ports.npz", 3.5, boresight="x")
    keys = {"array": replace(ideal, port_patterns=patterns), "precoders": SMALL_WEIGHTS}
    result = run("beampattern", "2x3", **keys, **KEYS, **SMALL)
    expected = [lowest_db(SMALL_WEIGHTS, ratio) for ratio in ratios]
    assert result.tables["band"]["min_gain_db"] == pytest.approx(expected, abs=0.01)


# Coupling.

START, SLOPE = 0.05 * random_weights(2, 6, 6)


def touchstone(folder, ghz):
    rows = [
        f"{each} " + "\n".join(" ".join(f"{s.real} {s.imag}" for s in row) for row in scatter(each))
        for each in ghz
    ]
    (folder / "c.s6p").write_text("\n".join(["# GHz S RI R 50", *rows, ""]))
    return {"path": folder / "c.s6p", "frequency_ghz": 3.5}


def scatter(ghz):
    return START + SLOPE * (ghz - 3.5) * 2


def coupled_db(ratio, ghz):
    weights = (np.eye(6) - scatter(ghz)) @ SMALL_WEIGHTS.ravel("F")
    return lowest_db(weights.reshape(1, 2, 3, order="F"), ratio)


@pytest.mark.parametrize("ghz", [(3.3, 3.4, 3.5, 3.6, 3.7), (3.4, 3.45, 3.5, 3.55)])
def test_a_touchstone_file_uses_its_own_frequencies(ghz, tmp_path):
    coupling = touchstone(tmp_path, ghz)
    array = {"spacing": SPACING.tolist(), "impairments": {"coupling_matrix": coupling}}
    result = run("beampattern", "2x3", array=array, precoders=SMALL_WEIGHTS, **KEYS, **SMALL)
    ratios = result.tables["band"]["frequency_ratio"]
    expected = [coupled_db(ratio, np.clip(3.5 * ratio, ghz[0], ghz[-1])) for ratio in ratios]
    assert result.tables["band"]["min_gain_db"] == pytest.approx(expected, abs=0.01)
    assert np.abs(3.5 * ratios - 3.4).min() < 1e-9
    assert ("3.4 to 3.55 GHz, do not span" in " ".join(result.notes)) == (len(ghz) == 4)

    faults = op.Impairments(coupling_matrix=op.load_coupling(coupling["path"], "2x3", 3.5))
    metrics = op.pattern_metrics(
        op.URA(2, 3, SPACING), SMALL_WEIGHTS, **REGION, impairments=faults, fractional_bandwidth=0.1
    )
    assert metrics.min_gain_by_frequency_db == pytest.approx(expected, abs=0.01)


def test_a_plain_coupling_matrix_is_held_with_a_warning(caplog):
    array, faults = op.URA(2, 3, SPACING), op.Impairments(coupling_matrix=np.eye(6) - START)
    with caplog.at_level(logging.WARNING):
        metrics = op.pattern_metrics(
            array, SMALL_WEIGHTS, **REGION, impairments=faults, fractional_bandwidth=0.1
        )
    assert "coupling matrix is of one frequency" in caplog.text
    assert metrics.min_gain_by_frequency_db[0] == pytest.approx(coupled_db(0.95, 3.5), abs=0.01)


# Refusals.


@pytest.mark.parametrize("study", ["ber", "rate", "detection", "link", "coverage"])
def test_a_study_of_one_frequency_refuses_a_band_by_name(study):
    with pytest.raises(op.InputError, match=r"(?s)fractional_bandwidth.*only the beampattern"):
        op.load_config({"study": study, "sizes": "2x3", "fractional_bandwidth": 0.1})


def test_a_percentage_is_not_taken_for_a_fraction():
    with pytest.raises(op.InputError, match=r"for 10%, write 0\.1"):
        op.pattern_metrics(op.URA(4, 10), WEIGHTS, fractional_bandwidth=10)
    with pytest.raises(op.InputError, match=r"for 10%, write 0\.1"):
        op.load_config({"study": "beampattern", "sizes": "2x3", "fractional_bandwidth": 10})
    with pytest.raises(op.InputError, match="set fractional_bandwidth"):
        op.plots.gain_over_band(run("beampattern", "2x3", **SMALL))


@pytest.mark.parametrize("size", [(1, 64), (64, 1)])
def test_a_bands_steps_follow_the_longer_side(size):
    """The beam squints over the direction at 1.0125 of the centre, which eight steps would miss."""
    steered, met = np.degrees(np.arcsin([0.8, 0.8 / 1.0125]))
    along = (lambda angle: (angle, 0)) if size[0] == 1 else (lambda angle: (0, angle))
    spot = op.Region(*((angle, angle) for angle in along(met)))
    keys = {"region": spot, "keep_out": [op.KeepOut(spot, 0)], "fractional_bandwidth": 0.2}
    metrics = op.pattern_metrics(op.URA(*size), oracles.beam(size, 0.5, *along(steered)), **keys)
    assert metrics.keep_out_gain_db == pytest.approx([db(64)], abs=0.1)


def test_an_array_does_not_turn_to_follow_its_strongest_radiation():
    """One port faces +x at the centre frequency, and +y at the band's edges."""
    theta, phi = np.arange(0, 181, 10.0), np.arange(0, 361, 10.0)
    facing_deg = np.array([90, 0, 90])[:, None, None, None]
    ahead = np.sin(np.radians(theta))[:, None] * np.cos(np.radians(phi - facing_deg))
    field = ((1 + ahead) / 2) ** 2 + 0j
    arrays = {"theta": theta, "phi": phi, "frequency_ghz": [3.325, 3.5, 3.675]}
    patterns = op.load_port_patterns(arrays | {"e_theta": field, "e_phi": 0 * field}, 3.5)
    keys = {"region": op.Region((0, 0), (0, 0)), "fractional_bandwidth": 0.1}
    metrics = op.pattern_metrics(op.URA(1, 1, port_patterns=patterns), [[1]], **keys)
    assert metrics.min_gain_db == pytest.approx(db(0.5**4), abs=0.01)


def test_a_coarse_touchstone_sweep_holds_its_nearest_matrix_and_says_so(tmp_path, caplog):
    """S21 turns half a circle from each frequency to the next, so no path between is known."""
    couplings = {3.0: 0.5, 3.5: -0.1, 4.0: 0.3}
    lines = [f"{ghz} 0 0 {s} 0 {s} 0 0 0" for ghz, s in couplings.items()]
    (tmp_path / "two.s2p").write_text("\n".join(["# GHz S RI R 50", *lines]))
    faults = op.Impairments(coupling_matrix=op.load_coupling(tmp_path / "two.s2p", "1x2", 3.5))
    keys = {"region": op.Region((0, 0), (0, 0)), "fractional_bandwidth": 0.2}
    metrics = op.pattern_metrics(op.URA(1, 2), [[1, 0]], impairments=faults, **keys)
    assert metrics.min_gain_db == pytest.approx(db(0.5**2 / 1.25), abs=1e-6)
    assert "too coarse to interpolate" in caplog.text
    keys["fractional_bandwidth"] = 0.1  # all of which is nearest to the centre
    metrics = op.pattern_metrics(op.URA(1, 2), [[1, 0]], impairments=faults, **keys)
    assert metrics.min_gain_db == pytest.approx(db(1.1**2 / 1.01), abs=1e-6)
